"""The command as a real subprocess: streams, files and exit statuses."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import tevg
from tests.support.jobs import DRILL_YAML, LINE, ROOT, cli, command, drill, one_head, run, write
from tests.support.lines import shop_line
from tevg.cli import commands

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals and terminals")


@pytest.fixture
def hard(tmp_path):
    """Far too many sets of stops to rule out."""
    return write(tmp_path, shop_line(1, 10, 10, 600, 2, ceilings=True, shared=True))


def test_init_then_solve_in_an_empty_folder(tmp_path):
    assert run("init", cwd=tmp_path).returncode == 0
    done = run("solve", "line.yaml", cwd=tmp_path)
    assert (done.returncode, done.stderr) == (0, "") and "Proven optimal" in done.stdout
    (tmp_path / "line.yaml").write_text("mine")
    assert run("init", cwd=tmp_path).returncode == 2
    assert (tmp_path / "line.yaml").read_text() == "mine"


@pytest.mark.parametrize("objective", ["cost", "time", "tool-cost"])
def test_sweep_as_typed_from_the_root(objective):
    done = run("sweep", "--objective", objective)
    assert (done.returncode, done.stderr) == (0, "") and str(Path("jobs", "line.yaml")) in done.stdout


def test_json_is_the_same_bytes_each_time_and_equals_the_api():
    first, second = (
        run("solve", LINE, "--format", "json", env={"PYTHONHASHSEED": seed}).stdout for seed in "12"
    )
    assert first == second
    assert json.loads(first) == tevg.solve(tevg.load(LINE)).to_dict()


def test_standard_input():
    assert "(<stdin>)" in run("solve", "-", stdin=DRILL_YAML).stdout


def test_trace_goes_to_standard_error():
    done = run("solve", "paper-gap.yaml", "--method", "paper", "--trace", "--format", "json")
    assert (done.returncode, json.loads(done.stdout)["status"]) == (0, "feasible")
    assert done.stderr.count("lambda =") > 2 and all(f"B{step}:" in done.stderr for step in range(4))


def test_bad_input_has_no_traceback(tmp_path):
    done = run("validate", LINE, write(tmp_path, DRILL_YAML.replace("50", "x")), "missing.yaml")
    assert done.returncode == 2 and "valid" in done.stdout
    assert [line.split()[0] for line in done.stderr.splitlines()] == ["error:"] * 2


def test_an_ascii_terminal_gets_escapes(tmp_path):
    done = run("solve", write(tmp_path, one_head(drill(name="Ø8,5"))), env={"PYTHONIOENCODING": "ascii"})
    assert done.returncode == 0 and "\\xd88,5" in done.stdout


def status_with_no_reader(*arguments, both_streams=False):
    reader, writer = os.pipe()
    os.close(reader)
    try:
        errors = writer if both_streams else subprocess.DEVNULL
        return subprocess.run(command(*arguments), stdout=writer, stderr=errors, timeout=120).returncode
    finally:
        os.close(writer)


@posix_only
@pytest.mark.parametrize("both_streams", [False, True])
@pytest.mark.parametrize("words", [("solve",), ("solve", "--format", "json"), ("batch",)])
def test_a_closed_pipe_keeps_the_exit_status(words, both_streams):
    too_many = ("--set", "line.min_parts_per_hour=500")
    assert status_with_no_reader(*words, LINE, *too_many, both_streams=both_streams) == 3


@posix_only
def test_a_closed_pipe_does_not_end_the_work(tmp_path):
    assert status_with_no_reader("validate", LINE, write(tmp_path, "heads: 3")) == 2
    assert status_with_no_reader("sweep", LINE, "--plot", tmp_path / "sweep.svg") == 0
    assert "<svg" in (tmp_path / "sweep.svg").read_text(encoding="utf-8")
    assert status_with_no_reader("schema") == 0


def test_out_of_time_prints_the_best_plan(hard):
    done = run("solve", hard, "--time-limit", 0.5, "--format", "json")
    result = json.loads(done.stdout)
    assert (done.returncode, result["status"]) == (4, "feasible")
    assert 0 <= result["bound"] < result["value"]


@posix_only
def test_ctrl_c_on_a_terminal_shows_the_best_plan_and_spares_the_file(hard, tmp_path):
    import pty

    kept = write(tmp_path, "kept", "plan.json")
    terminal, far_end = pty.openpty()
    environment = os.environ | {"TERM": "xterm"}
    with subprocess.Popen(
        command("solve", hard, "--output", kept),
        stdout=subprocess.PIPE,
        stderr=far_end,
        text=True,
        env=environment,
    ) as process:
        os.close(far_end)
        shown = b""
        while b"best so far" not in shown:
            shown += os.read(terminal, 4096)
        process.send_signal(signal.SIGINT)
        output = process.communicate(timeout=60)[0]
    os.close(terminal)
    assert (process.returncode, kept.read_text()) == (130, "kept")
    assert "Not proven optimal" in output


def test_a_failed_write_keeps_the_old_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    kept = write(tmp_path, "kept", "plan.json")
    monkeypatch.setattr(os, "fsync", full)
    done = cli("solve", LINE, "--output", kept)
    assert done.exit_code == 2 and "No space left" in done.stderr
    assert (list(tmp_path.iterdir()), kept.read_text()) == ([kept], "kept")


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (["--output", "job.json"], "would be overwritten"),
        (["--output", "plan.doc"], "names no format"),
        (["--output", "plan.csv", "--format", "json"], "drop one"),
        (["--output", "none/plan.csv"], "does not exist"),
        (["--time-limit", "nan"], "not a number"),
    ],
)
def test_bad_options(options, said, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    done = cli("solve", write(tmp_path, one_head(), "job.json"), *options)
    assert done.exit_code == 2 and said in done.stderr


@pytest.mark.parametrize(
    ("module", "arguments"),
    [
        ("matplotlib", ["front", "--plot"]),
        ("jinja2", ["solve", "--output"]),
        ("openpyxl", ["solve", "--output"]),
    ],
)
def test_without_the_extra_the_install_command_is_named(module, arguments, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    ending = {"matplotlib": "png", "jinja2": "html", "openpyxl": "xlsx"}[module]
    done = cli(*arguments, tmp_path / f"out.{ending}", LINE)
    assert done.exit_code == 2 and "pip install '.[report]'" in done.stderr


def test_a_plan_that_fails_its_re_check_is_never_shown(monkeypatch):
    from tevg.solver.cutting.region import Region

    best_speed = Region.best_speed
    monkeypatch.delenv("TEVG_DEBUG", raising=False)
    monkeypatch.setattr(Region, "best_speed", lambda *arguments: best_speed(*arguments) - 0.01)
    done = cli("solve", LINE)
    assert (done.exit_code, done.stdout) == (1, "") and "re-check" in done.stderr


@pytest.mark.parametrize(
    ("arguments", "heavy"),
    [
        (["--version"], {"numpy", "pydantic"}),
        (["solve"], {"scipy", "matplotlib", "jinja2", "openpyxl", "flask", "tevg.web"}),
    ],
)
def test_heavy_imports_stay_off_the_start_up_path(arguments, heavy):
    done = run(*arguments, cwd=ROOT, env={"PYTHONPROFILEIMPORTTIME": "1"})
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert done.returncode == 0 and "click" in imported and not heavy & imported


def test_help_lists_each_command_once_under_its_task():
    text = cli("--help").stdout
    assert "Find a plan:\n  check " in text and "Commands:" not in text
    assert all(text.count(f"\n  {name}  ") == 1 for name in commands.commands)
