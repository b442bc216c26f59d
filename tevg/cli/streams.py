"""The standard streams, progress and Ctrl-C."""

import os
import signal
import sys
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

import click

from tevg.job.errors import Notice

if TYPE_CHECKING:
    from rich.progress import Progress

_QUIET_SECONDS = 0.5


@contextmanager
def writing_to(stream: TextIO) -> Iterator[None]:
    """A reader such as `head` may leave early. The command still ends its work, with its own status."""
    try:
        yield
        stream.flush()
    except BrokenPipeError:
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())


def say(text: str | bytes) -> None:
    with writing_to(sys.stdout):
        click.echo(text, nl=False)


def complain(text: str) -> None:
    with writing_to(sys.stderr):
        print(text, file=sys.stderr)


def warn(warnings: Iterable[Notice], about: str = "") -> None:
    for warning in warnings:
        complain(f"warning: {about}{warning}")


class Session:
    """A long piece of work: the first Ctrl-C asks it to stop, and a terminal shows how far it is."""

    def __init__(self, title: str, quiet_seconds: float = _QUIET_SECONDS) -> None:
        self.title, self.interrupted = title, False
        self._display: Progress | None = None
        self._next_draw = time.monotonic() + quiet_seconds

    def cancelled(self) -> bool:
        return self.interrupted

    def on_interrupt(self, *_: object) -> None:
        if self.interrupted:
            raise KeyboardInterrupt
        self.interrupted = True

    def count(self, done: int, total: int | None) -> None:
        self._draw(f"{done}/{total}" if total else str(done), done, total)

    def best(self, value: float) -> None:
        self._draw(f"best so far {value:.6g}", 0, None)

    def _draw(self, note: str, done: int, total: int | None) -> None:
        if time.monotonic() < self._next_draw or not sys.stderr.isatty():
            return
        self._next_draw = time.monotonic() + 0.1
        if self._display is None:
            from rich.console import Console
            from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

            columns = (
                TextColumn(self.title),
                BarColumn(),
                TextColumn("{task.description}"),
                TimeElapsedColumn(),
            )
            self._display = Progress(
                *columns, console=Console(stderr=True), transient=True, auto_refresh=False
            )
            self._display.add_task(note, total=total)
            self._display.start()
        self._display.update(
            self._display.task_ids[0], description=note, completed=done, total=total, refresh=True
        )

    def close(self) -> None:
        if self._display:
            self._display.stop()


@contextmanager
def session(title: str, quiet_seconds: float = _QUIET_SECONDS) -> Iterator[Session]:
    work = Session(title, quiet_seconds)
    in_main = threading.current_thread() is threading.main_thread()
    before = signal.signal(signal.SIGINT, work.on_interrupt) if in_main else None
    try:
        yield work
    finally:
        if in_main:
            signal.signal(signal.SIGINT, before)
        work.close()
