"""Problems, which refuse an input, and notices, which only warn of it."""

import difflib
import importlib.util
from collections.abc import Iterable, Sequence
from typing import NamedTuple

MOST_PROBLEMS_SHOWN = 100


def printable(text: str) -> str:
    """With line breaks and control characters written as escapes."""
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


class Place(NamedTuple):
    """A line of a file, or a cell of a table when `column` is set."""

    file: str
    line: int = 0
    column: str | None = None

    def __str__(self) -> str:
        if self.column is None:
            return f"{self.file}:{self.line}" if self.line else self.file
        return f"{self.file}, row {self.line}" + (f', column "{self.column}"' if self.column else "")


class Problem(NamedTuple):
    place: Place
    where: str
    message: str

    def __str__(self) -> str:
        return printable(": ".join(part for part in (str(self.place), self.where, self.message) if part))


class Notice(NamedTuple):
    """A warning. `where` is a PATH into the job, or empty."""

    code: str
    where: str
    message: str

    def __str__(self) -> str:
        return f"{self.where}: {self.message}" if self.where else self.message


class JobError(ValueError):
    """Bad input. Its text has a line for each problem, which says where it is and how to fix it."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(dict.fromkeys(problems))
        super().__init__(self.problems)

    def __str__(self) -> str:
        lines = [str(problem) for problem in self.problems[:MOST_PROBLEMS_SHOWN]]
        if len(self.problems) > len(lines):
            lines.append(f"and {len(self.problems) - len(lines):,} more")
        return "\n".join(lines)


def refusal(place: Place, message: str, where: str = "") -> JobError:
    return JobError([Problem(place, where, message)])


def quote(text: object) -> str:
    """A user's text for a message: on one line, and short."""
    shown = printable(str(text)[:61])
    return f"'{shown[:60]}...'" if len(shown) > 60 else f"'{shown}'"


def listed(items: Sequence[str], most: int = 10) -> str:
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + more


def nearest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    folded = {name.casefold(): name for name in known}
    close = difflib.get_close_matches(word[:200].casefold(), folded, n=1, cutoff=cutoff)
    return folded[close[0]] if close else None


def suggestion(word: str, known: Iterable[str]) -> str:
    """What to write in place of a word that is not among the known ones."""
    names = list(known)
    if close := nearest(word, names):
        return f"did you mean {quote(close)}?"
    if not names:
        return "there is none to choose from"
    return "use one of " + ", ".join(names[:30]) + (", ..." if len(names) > 30 else "")


def require_report_extra(place: Place, purpose: str, *modules: str) -> None:
    if missing := [module for module in modules if importlib.util.find_spec(module) is None]:
        raise refusal(
            place,
            f"{purpose} needs {' and '.join(missing)}, from the report extra (tevg[report]); "
            "in tevg's clone, run: pip install '.[report]'",
        )
