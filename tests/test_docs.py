"""The docs, the schema and the examples agree with the program."""

import json
import re
import runpy
import shlex
import shutil

import jsonschema
import pytest
import yaml

import tevg
from tests.support.jobs import JOBS, ROOT, cli, cli_json, drill, one_head, write

README = (ROOT / "README.md").read_text()
STARTER = ROOT / "tevg" / "job" / "starter.yaml"


def blocks(text, language):
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


def page(name):
    return (ROOT / "docs" / name).read_text()


@pytest.fixture(scope="module")
def schema():
    printed = json.loads(cli("schema").stdout)
    jsonschema.Draft202012Validator.check_schema(printed)
    return jsonschema.Draft202012Validator(printed)


@pytest.mark.parametrize("path", [*sorted(JOBS.glob("*.yaml")), STARTER], ids=lambda path: path.stem)
def test_examples_fit_the_schema_and_solve(path, schema):
    schema.validate(yaml.safe_load(path.read_text()))
    result = tevg.solve(tevg.load(path)).to_dict()
    assert result["status"] == "optimal"
    assert {warning["code"] for warning in result["warnings"]} <= {"assumption"}


@pytest.mark.parametrize(
    "changes", [{"diameter": None}, {"diamter": 9}, {"speed": [1, 2, 3]}, {"life": {"law": "x"}}]
)
def test_schema_refuses_a_bad_tool(changes, schema):
    assert schema.is_valid(one_head()) and not schema.is_valid(one_head(drill(**changes)))


def test_starter_is_short_and_has_the_editor_hint():
    lines = STARTER.read_text().splitlines()
    assert len(lines) < 50 and lines[0].startswith("# yaml-language-server: $schema=")


def test_readme_shows_real_output(monkeypatch):
    monkeypatch.chdir(ROOT)
    output = cli("solve", "jobs/line.yaml").stdout
    assert all(piece in output for piece in blocks(README, "text")[0].split("...\n"))


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize(
    "text", [README, page("commands.md"), page("first-plan.md")], ids=["readme", "commands", "guide"]
)
def test_documented_commands_run(text, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(JOBS, "jobs")
    if tool_lists := blocks(text, "csv"):
        write(tmp_path, tool_lists[0], "tools.csv")
        write(tmp_path, blocks(text, "yaml")[0], "line.yaml")
    lines = [line for block in blocks(text, "sh") for line in block.splitlines() if line.startswith("tevg ")]
    assert len(lines) > 3
    for line in lines:
        assert cli(*shlex.split(line, comments=True)[1:]).exit_code == 0, line


def test_job_in_the_manual_solves(tmp_path):
    assert cli("solve", write(tmp_path, blocks(page("job-file.md"), "yaml")[0])).exit_code == 0


def test_recipes_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    recipes = page("machines.md").partition("## Recipe")[2]
    write(tmp_path, blocks(recipes, "yaml")[0], "lathe.yaml")
    night = "tevg solve lathe.yaml " + re.search(r"`(--set .*?)`", recipes)[1]
    for line in (*blocks(recipes, "sh")[0].splitlines(), night):
        result = cli_json(*shlex.split(line)[1:])
        assert result["status"] == "optimal", line
        assert {warning["code"] for warning in result["warnings"]} <= {"assumption", "interval-list"}, line


def test_list_of_keys_is_current():
    assert page("keys.md") == runpy.run_path(str(ROOT / "docs" / "make_keys.py"))["page"]()


def test_public_names():
    assert tevg.__all__ == ["Job", "JobError", "Result", "__version__", "load", "solve"]
    assert all(getattr(tevg, name) for name in tevg.__all__)
