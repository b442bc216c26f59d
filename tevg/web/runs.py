"""One answer, worked out in a thread of its own while the page asks how far it is."""

import secrets
import shlex
import threading
from typing import NamedTuple

from tevg.job.loader import Job
from tevg.model.reduce import line_of
from tevg.model.result import Result
from tevg.model.today import tools_without_today
from tevg.report.commands.check.plans import command_for, every_plan, side_by_side
from tevg.solver.solve import solve_line
from tevg.studies.check.comparison import Check, CheckOptions, check, with_front
from tevg.studies.runner import Runner
from tevg.text.errors import JobError
from tevg.web.uploads import Upload


class Offer(NamedTuple):
    """A plan to print, and the command that gives it."""

    name: str
    result: Result
    command: str


def has_today(job: Job) -> bool:
    return not tools_without_today(line_of(job))


def fault_message(error: Exception) -> str:
    return (
        str(error)
        if isinstance(error, JobError)
        else f"A fault in tevg: {error!r}. Please report it with the job."
    )


class Run:
    """`check`, or `solve` for a job without today's settings. The front comes last, as no figure needs it."""

    def __init__(self, files: Upload, job: Job, options: CheckOptions, time_limit: float) -> None:
        self.id, self.files, self.job, self.options = secrets.token_hex(6), files, job, options
        self.answer: Check | Result | None = None
        self.fault = ""
        self.percent: int | None = None
        self.stopped, self.answered, self.done = threading.Event(), threading.Event(), threading.Event()
        runner = Runner(time_limit, self.stopped.is_set, self._count)
        threading.Thread(target=self._work, args=[runner], daemon=True).start()

    def _count(self, done: int, total: int | None) -> None:
        self.percent = 100 * done // total if total else None

    def _work(self, runner: Runner) -> None:
        try:
            if has_today(self.job):
                self.answer = checked = check(self.job, self.options, runner)
                self.answered.set()
                self.answer = with_front(checked, runner)
            else:
                self.answer = solve_line(line_of(self.job), watch=runner.watch())
        except Exception as error:
            self.fault = fault_message(error)
        finally:
            self.done.set()
            self.answered.set()

    @property
    def command(self) -> str:
        if not isinstance(self.answer, Check):
            return shlex.join(["tevg", "solve", self.files.name])
        holds = [word for each in self.options.holds for word in ("--hold", each)]
        trial = ["--trial", str(self.options.trial)] if self.options.trial else []
        return shlex.join(["tevg", "check", self.files.name, *holds, *trial])

    def offers(self) -> list[Offer]:
        """Those that the user asked for come first."""
        answer = self.answer
        if not isinstance(answer, Check):
            return [Offer("the plan", answer, self.command)] if answer and answer.plan else []
        plans = {column.heading: each for column, each in side_by_side(answer).items()} | every_plan(answer)
        offers = [Offer(name, each, command_for(answer, each)) for name, each in plans.items()]
        return sorted(
            offers, key=lambda each: (each.result is not answer.trial, each.result is not answer.held)
        )
