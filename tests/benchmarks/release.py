"""This tree against the last release, taking turns so that both meet the same load."""

import compileall
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.benchmarks.timing import CASES, ROOT, process

RELEASE = "2117159"
SOLVE = """
import sys, time, tevg
job, times = tevg.load(sys.argv[1]), []
for _ in range(9):
    started = time.perf_counter()
    tevg.solve(job)
    times.append(time.perf_counter() - started)
print(sorted(times)[4])
"""


def _row(name, measure, trees, rounds):
    times = [[measure(tree) for tree in trees] for _ in range(rounds)]
    old, new = (statistics.median(column) for column in zip(*times, strict=True))
    ratio = statistics.median(now / then for then, now in times)
    print(f"| {name} | {old * 1000:.0f} ms | {new * 1000:.0f} ms | {ratio:.2f} |")


def release():
    print("| work | release | now | ratio |")
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", RELEASE, "tevg", "jobs"], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        trees = Path(folder), ROOT
        for tree in trees:
            compileall.compile_dir(tree / "tevg", quiet=1)
        for name in ("speed-200", "speed-200-limit", "speed-200-ceiling", "speed-200-shared"):
            command = [sys.executable, "-c", SOLVE, CASES / f"{name}.yaml"]
            _row(
                name,
                lambda tree, command=command: float(subprocess.check_output(command, cwd=tree)),
                trees,
                15,
            )
        for name, job in (
            ("each one's own", "line.yaml"),
            ("the release's", trees[0] / "jobs" / "line.yaml"),
        ):
            _row(
                f"`solve line.yaml`, {name}",
                lambda tree, job=job: process("solve", job, runs=1, tree=tree)[0],
                trees,
                31,
            )
