"""The public functions."""

import json
import os
from collections.abc import Mapping
from typing import get_args

from tevg.job.loader import Job, load_job
from tevg.job.paths import REMOVE, Override
from tevg.job.schema.job import Objective
from tevg.model.reduce import line_of
from tevg.model.result import Method, Result
from tevg.solver.solve import solve_line
from tevg.solver.watch import DEFAULT_TIME_LIMIT, Watch
from tevg.text.errors import Place, quote, refusal, suggestion


def load(path: str | os.PathLike[str] = "line.yaml", *, overrides: Mapping[str, object] | None = None) -> Job:
    """Read and check a job. Bad input raises `JobError`.

    `overrides` maps PATHs to values, as `--set` does; the value None removes a key.
    """
    texts = [Override(key, _as_text(value), "overrides") for key, value in (overrides or {}).items()]
    return load_job(os.fspath(path), texts)


def _as_text(value: object) -> str:
    if isinstance(value, list | tuple | dict):
        return json.dumps(value, default=str)
    return REMOVE if value is None else str(value)


def solve(
    job: Job,
    objective: Objective | None = None,
    *,
    method: Method = "exact",
    time_limit: float = DEFAULT_TIME_LIMIT,
) -> Result:
    """The best plan for the job's objective, or for `objective`. With no plan, the result says why."""
    if not isinstance(job, Job):
        raise TypeError("solve takes a job, as in tevg.solve(tevg.load('line.yaml'))")
    for name, value, known in (("objective", objective or "cost", Objective), ("method", method, Method)):
        if value not in get_args(known):
            raise refusal(
                Place("solve"), f"{quote(value)} is unknown; {suggestion(str(value), get_args(known))}", name
            )
    if not time_limit > 0:
        raise refusal(Place("solve"), "must be more than 0 seconds", "time_limit")
    return solve_line(line_of(job), objective, method, Watch(time_limit))
