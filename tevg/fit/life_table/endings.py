"""Whether each tool's life ended, or was cut short while the tool could still cut."""

import re
import unicodedata

from tevg.fit.life_table.columns import LifeColumn
from tevg.fit.life_table.source import LifeSource
from tevg.tables.header_rows import Header
from tevg.tables.table import Row
from tevg.text.errors import JobError, Notice, Problem, quote

_ENDED = re.compile(
    r"\b(?:worn|wore|wear\w*|dull\w*|blunt|broken?|breakage|tool break|chip(?:ped|ping)|fractur\w+|crack\w*"
    r"|snapped|fail\w*|burn(?:t|ed)|crater\w*|notch\w*|end of life|(?:poor|bad) finish|out of tolerance"
    r"|(?:over|under)size|flank|bue|built up edge|uncensored|износ\w*|поломка|скол)\b"
)
_CUT_SHORT = re.compile(
    r"\b(?:schedul\w+|planned|prevent\w+|routine|pm|censored|suspen\w+|running|good|ok|surviv\w+|intact"
    r"|still (?:cutting|sharp)|unworn|in use|cut short|change ?over|(?:job|shift|batch|product) change"
    r"|end of (?:the )?(?:job|shift|batch|run|order|test)|(?:job|shift|batch|run|order) (?:end\w*|done)"
    r"|(?:pulled|removed|stopped|changed) early|планов\w+)\b"
)
# These say that a tool came out, so a cause beside them goes first.
_TAKEN_OUT = re.compile(r"\b(?:stopped|pulled|removed|aborted|interrupted)\b")
_VAGUE = ("ok", "good")  # alone, these may be said of the part, or of the test
_DENIAL = re.compile(r"\b(?:not|no|never|without|before|didn't)\b")
_FLAGS = {
    **dict.fromkeys(("yes", "y", "true", "t", "1", "1.0", "x", "\u2713", "ja", "да"), True),
    **dict.fromkeys(("no", "n", "false", "f", "0", "0.0", "nein", "нет"), False),
}
_REASON = re.compile(r"\b(?:reason|why|cause|failure mode|причина)\b")
_WORN_OUT = re.compile(r"\b(?:worn|wear\w*|dull|blunt|fail\w*|end of life|uncensored|износ\w*)\b")
_STATE = re.compile(r"\b(?:status|state|outcome|result|condition|ending|end|ended|type)\b")


def _words(text: str) -> str:
    return " ".join(re.sub(r"[_?-]", " ", unicodedata.normalize("NFKC", text).casefold()).split())


def _is_cut_short(text: str) -> bool | None:
    """None if the words do not settle it."""
    words = _words(text)
    answers: set[bool | None] = set()
    for clause in re.split(r"[,;/]", words):
        denied = bool(_DENIAL.search(clause))
        if _ENDED.search(clause):
            answers.add(denied)
        if _CUT_SHORT.search(_ENDED.sub("", clause)):
            # "Not scheduled" and "no good" name no cause; "scheduled not worn" does.
            answers.add(True if not denied or _ENDED.search(clause) else None)
    if not answers and _TAKEN_OUT.fullmatch(words):
        return True
    return answers.pop() if len(answers) == 1 else None


def _yes_is_cut_short(header: Header) -> bool | None:
    """What yes means under a title such as `worn out` or `censored`."""
    title = _words(header.key)
    if _REASON.search(title) or title in _VAGUE:
        return None
    return False if title in ("event", "complete", "completed") else _is_cut_short(title)


def _is_one_failure(header: Header) -> bool:
    """A no under `broken` leaves open whether the tool was worn out."""
    return bool(_ENDED.search(title := _words(header.key))) and not _WORN_OUT.search(title)


def is_ending(header: Header) -> bool:
    return bool(_REASON.search(_words(header.key))) or _yes_is_cut_short(header) is not None


def _read(header: Header, text: str) -> bool | None:
    if header.key == "failure_mode" and _is_cut_short(text) is None:
        return _words(text) in ("", "none", "no", "n/a")  # any other word names a way to fail
    flag, meaning = _FLAGS.get(text.casefold()), _yes_is_cut_short(header)
    return _is_cut_short(text) if flag is None or meaning is None else flag == meaning


def _says_endings(source: LifeSource, column: LifeColumn) -> bool:
    header = source.table.headers[column.at]
    cells = [row.cells[column.at] for row in source.table.rows if column.at in row.cells]
    read = [_read(header, cell) is not None for cell in cells]
    title = _words(header.key)
    if _REASON.search(title):
        return bool(cells)
    if _yes_is_cut_short(header) is not None:
        return any(cell.casefold() in _FLAGS for cell in cells if not cell[0].isdigit()) or (
            bool(cells) and all(read)
        )
    if _STATE.search(title) and cells and all(cell.casefold() in _FLAGS for cell in cells):
        return "status" in title and len(set(cells)) > 1  # it may mean either, so it is refused
    telling = any(_is_cut_short(cell) is not None and _words(cell) not in _VAGUE for cell in cells)
    if _STATE.search(title):
        return telling and (2 * sum(read) >= len(read) or any(map(_is_cut_short, cells)))
    return telling and len(cells) == len(source.table.rows) and all(read)


class Endings:
    def __init__(self, source: LifeSource) -> None:
        self.source = source
        taken = {column.at for role, column in source.columns.items() if role != "wear"}
        spare = [each for each in source.spare_columns() if each.at not in taken]
        found = [each for each in spare if _says_endings(source, each)]
        # A column of yes and no needs no reading of words, so it goes before a column of reasons.
        flags = [each for each in found if self._flags_in(each) and self._meaning(each) is not None]
        if all(_is_one_failure(source.table.headers[each.at]) for each in flags):
            found, flags = [each for each in found if each not in flags], []
        self.columns = flags or found[:1]
        for column in self.columns:
            source.mark_read(column)
            if "wear" in source.columns and source.columns["wear"].at == column.at:
                del source.columns["wear"]
        if not self.columns:
            self._warn_of_notes(spare)

    def _meaning(self, column: LifeColumn) -> bool | None:
        return _yes_is_cut_short(self.source.table.headers[column.at])

    def _flags_in(self, column: LifeColumn) -> set[bool]:
        texts = (row.cells.get(column.at, "").casefold() for row in self.source.table.rows)
        return {_FLAGS[text] for text in texts if text in _FLAGS}

    def _warn_of_notes(self, spare: list[LifeColumn]) -> None:
        for column in spare:
            cells = (row.cells.get(column.at) for row in self.source.table.rows)
            for cell in cells:
                if cell and _is_cut_short(cell) and _words(cell) not in _VAGUE:
                    message = (
                        f"{cell.place}: {quote(cell)} suggests a life cut short, but it counts as "
                        "a whole one; add a column 'worn out' with yes or no"
                    )
                    self.source.warnings.append(Notice("unread-ending", "", message))
                    break

    def _in_column(self, column: LifeColumn, row: Row, may_be_blank: bool, flags: set[bool]) -> bool | None:
        meaning, cell = self._meaning(column), row.cells.get(column.at)
        if cell is None and may_be_blank:
            return None
        if cell is None and meaning is not None and len(flags) == 1:
            blank = True not in flags
            self.source.assume(f"read an empty cell under {quote(column.text)} as {'yes' if blank else 'no'}")
            return blank == meaning
        if cell is not None and (answer := _read(self.source.table.headers[column.at], cell)) is not None:
            return answer
        fault = (
            "is empty" if cell is None else f"{quote(cell)} does not say whether the tool's life had ended"
        )
        if meaning is not None:
            raise ValueError(f"{fault}; write yes or no")
        if cell is not None and cell.casefold() in _FLAGS:
            raise ValueError(f"{fault}; head the column 'worn out' or 'censored'")
        raise ValueError(
            f"{fault}; write worn or broken if it had, and scheduled if the tool could still cut"
        )

    def cut_short(self, rows: list[Row], may_be_blank: bool = False) -> list[bool | None]:
        """For each row; None where the table does not say."""
        flags = {column: self._flags_in(column) for column in self.columns}
        answers, problems = [], []
        for row in rows:
            said = set()
            for column in self.columns:
                try:
                    answer = self._in_column(column, row, may_be_blank, flags[column])
                except ValueError as error:
                    problems.append(Problem(row.place._replace(column=column.text), "", str(error)))
                else:
                    said.add((answer, self._meaning(column)))
            # Under `worn` and `broken`, one yes ends the life, whatever the other column says.
            ended = (False, False) in said or {answer for answer, _ in said} == {False}
            stated_short = self.source.says_at_least(row) or (True, True) in said
            if ended and stated_short:
                problems.append(
                    Problem(row.place, "", "says both that the life ended and was cut short; keep one")
                )
            answers.append(False if ended else stated_short or any(answer for answer, _ in said) or None)
        if problems:
            raise JobError(problems)
        return answers
