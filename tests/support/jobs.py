"""Tiny named jobs, and ways to run the command."""

import copy
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from click.testing import CliRunner
from pytest import approx

from tevg.cli import commands

ROOT = Path(__file__).parents[2]
JOBS = ROOT / "jobs"
CASES = ROOT / "tests" / "cases"
LINE = JOBS / "line.yaml"
# Free spindles and a productivity limit that binds. It never changes, so tests may know its figures.
FREE_LINE = ROOT / "tests" / "stored" / "v1" / "line.yaml"
# A cam automatic whose threading head has a die and no cam, and the plan that it runs today.
AUTOMATIC = ROOT / "tests" / "studies" / "files" / "automatic.yaml"
AUTOMATIC_TODAY = AUTOMATIC.with_name("automatic-today.csv")
each_example = pytest.mark.parametrize(
    "job",
    [JOBS / f"{name}.yaml" for name in ("gearbox-heads", "cam-automatic", "cnc-line")],
    ids=lambda job: job.stem,
)

DRILL = {
    "name": "drill",
    "diameter": 10,
    "cut_length": 30,
    "speed": [10, 40],
    "feed": [0.1, 0.3],
    "change_time": 1,
    "edge_cost": 2,
    "life": {"constant": 2e5, "feed_exp": 3, "speed_exp": 4},
}

# The PATH of the drill in `one_head`.
TOOL = "heads.H1.tools.drill"
GEARS = {"steps": {"20-40": 500, "24-36": 667, "30-30": 1000}}
EDGES = [{"name": "hole"}, {"name": "step", "diameter": 14, "cut_length": 8}]

DRILL_YAML = """\
line:
  cost_per_minute: 1
  aux_time: 0.2
changeover:
  intervals: [100, 200, 400]
  stop_time: 5
heads:
  - name: H1
    stroke: 50
    tools:
      - name: drill
        diameter: 10
        cut_length: 30
        speed: [10, 40]
        feed: [0.1, 0.3]
        change_time: 1
        edge_cost: 2
        life: {constant: 200000, feed_exp: 3, speed_exp: 4}
"""


def drill(**changes):
    """The drill with keys changed; None removes one."""
    return {key: value for key, value in (copy.deepcopy(DRILL) | changes).items() if value is not None}


SHORT_LIFE = drill(name="weak", edge_cost=9, life={"constant": 2e4, "feed_exp": 3, "speed_exp": 4})


def one_head(*tools, head=None, line=None, changeover=None, **top):
    job = yaml.safe_load(DRILL_YAML) | top
    job["heads"][0] |= {"tools": list(tools or [drill()]), **(head or {})}
    job["line"] |= line or {}
    job["changeover"] |= changeover or {}
    return job


def driven(*tools, rpm=GEARS, **more):
    return one_head(
        *tools, head={"drive": "box"} | more.pop("head", {}), drives=[{"name": "box", "rpm": rpm}], **more
    )


def station(*tools, **more):
    job = one_head(*tools, head={"sequence": True} | more.pop("head", {}), **more)
    del job["heads"][0]["stroke"]
    return job


def write(folder, job, name="job.yaml"):
    path = Path(folder, name)
    content = job if isinstance(job, str | bytes) else json.dumps(job)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def first_tool(result):
    return result["heads"][0]["tools"][0]


def settings(result):
    """Every figure that a setter or a manager takes from a result."""
    figures = [result["value"], result["time_per_part"]]
    for head in result["heads"]:
        figures += [head["feed_rate"] or 0, head.get("power", 0), head.get("thrust", 0)]
        for tool in head["tools"]:
            figures += [tool["interval"], tool["life_parts"]]
            figures += [cut[key] for cut in tool.get("cuts", [tool]) for key in ("speed", "feed")]
    return figures


def assert_same_plan(result, twin):
    assert result["status"] == twin["status"] == "optimal"
    assert settings(result) == approx(settings(twin), rel=1e-6)


def cli(*arguments, stdin=None):
    """In this process, which is quick."""
    return CliRunner().invoke(commands, [str(each) for each in arguments], input=stdin)


def cli_json(*arguments, status=0):
    done = cli(*arguments, "--format", "json")
    assert done.exit_code == status, done.output
    return json.loads(done.stdout)


def fix_options(result):
    """The fixes of a result with no plan, as options of the command."""
    values = {reason["mend"]["path"]: reason["mend"]["value"] for reason in result["reasons"]}
    return [
        f"--set={path}={value if isinstance(value, str) else json.dumps(value)}"
        for path, value in values.items()
    ]


def command(*arguments):
    return [sys.executable, "-m", "tevg", *map(str, arguments)]


def run(*arguments, cwd=ROOT, env=None, stdin=None):
    """As a real subprocess."""
    environment = os.environ | (env or {})
    return subprocess.run(
        command(*arguments),
        cwd=cwd,
        env=environment,
        input=stdin,
        capture_output=True,
        encoding="utf-8",
        timeout=120,
    )
