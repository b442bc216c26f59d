"""Whether each tool's life ended, or was cut short while the tool could still cut.

A reason is read as a whole phrase: "flank wear" ends a life, and "minimal wear" is not known.
"""

import re
import unicodedata
from collections.abc import Mapping

from tevg.fit.life_table.columns import ENDING_KEYS, LifeColumn, named_columns
from tevg.fit.life_table.source import LifeSource
from tevg.tables.table import Row
from tevg.tables.vocabulary import FLAGS
from tevg.text.errors import JobError, Notice, Problem, quote

_TOOL = r"(?:(?:tool|edge|insert|drill|tap|cutter) )?"
_WORN = (
    r"(?:worn|wore)(?: out)?|(?:(?:flank|normal|excessive) )?wear|dull(?:ed)?|blunt|fail(?:ed|ure)?"
    r"|end of life|uncensored|износ"
)
_ONE_FAILURE = (
    r"broken?|breakage|tool break|chip(?:ped|ping)|fractured?|crack(?:ed|s)?|snapped|burn(?:t|ed)|flank|bue"
    r"|(?:crater|notch)(?: wear)?|(?:poor|bad) finish|out of tolerance|(?:over|under)size|built up edge"
    r"|поломка|скол"
)
_CUT_SHORT = (
    r"(?:scheduled?|planned|prevent(?:at)?ive|routine)(?: (?:tool )?change)?|censored|suspen(?:ded|sion)"
    r"|survived|(?:still )?running|still (?:cutting|sharp|good|ok)|unworn|cut short|change ?over|планов\w+"
    r"|(?:job|shift|batch|product) change|(?:pulled|removed|stopped|changed) early|stopped|pulled|removed"
    r"|end of (?:the )?(?:job|shift|batch|run|order|test)|(?:job|shift|batch|run|order) (?:end|ended|done)"
    rf"|(?:not|no) (?:{_WORN}|{_ONE_FAILURE})"
)
# These are also said of chips, parts and cuts, so they count only in a column of reasons.
_VAGUE = "good|ok|intact|in use|pm|interrupted|aborted"
_FLAG_KEYS = {"worn": _WORN, "censored": _CUT_SHORT, "broken": _ONE_FAILURE}
_NO_FAILURE = ("none", "no", "n/a")


def _phrase(text: str) -> str:
    return " ".join(re.sub(r"[_?-]", " ", unicodedata.normalize("NFKC", text).casefold()).split()).rstrip(
        ".!"
    )


def _is(pattern: str, text: str) -> bool:
    return bool(re.fullmatch(rf"{_TOOL}(?:{pattern}) ?{_TOOL}", f"{_phrase(text)} "))


def _is_cut_short(text: str, cut_short: str = _CUT_SHORT) -> bool | None:
    """None unless it is a known reason, or a list of them that agree. A semicolon may set off a remark."""

    def answer(phrase: str) -> bool | None:
        return True if _is(cut_short, phrase) else False if _is(f"{_WORN}|{_ONE_FAILURE}", phrase) else None

    lists = [{answer(phrase) for phrase in re.split("[,/]", part)} for part in text[:200].split(";")]
    answers = {each for found in lists if found != {None} for each in found}
    return answers.pop() if len(answers) == 1 else None


def flag_key(title: str) -> str:
    """A column that is headed by a reason holds yes or no. Empty for any other header."""
    return next((key for key, pattern in _FLAG_KEYS.items() if _is(pattern, title)), "")


class Endings:
    """`phrases` are the user's own reasons, each with whether it cuts a life short."""

    def __init__(self, source: LifeSource, phrases: Mapping[str, bool]) -> None:
        self.source, self.table = source, source.table
        self.phrases = {_phrase(phrase): is_short for phrase, is_short in phrases.items()}
        self.columns = self._find_columns()
        self.answers: dict[int, dict[str, bool | None]] = {}
        for column in self.columns:
            texts = dict.fromkeys(row.cells.get(column.at, "") for row in self.table.rows)
            self.answers[column.at] = {text: self._answer(column, text) for text in texts}
            source.mark_read(column, "ending")
            if "wear" in source.columns and source.columns["wear"].at == column.at:
                del source.columns["wear"]
        for phrase in self.phrases.keys() - {
            _phrase(text) for each in self.answers.values() for text in each
        }:
            source.warnings.append(Notice("unused-option", "", f"no life has the --ending {quote(phrase)}"))

    def _find_columns(self) -> list[LifeColumn]:
        """The user's choice, or else those of yes and no, or else the first of reasons."""
        source = self.source
        keys = {each.at: each.key for each in named_columns(self.table, source.vocabulary)}
        taken = {column.at for role, column in source.columns.items() if role != "wear"}
        spare = []
        for column in source.spare_columns():
            key, titled = keys.get(column.at, ""), flag_key(self.table.headers[column.at].key)
            if column.at not in taken and (titled,) not in source.vocabulary.stated:
                spare.append(column._replace(key=key if key in ("worn", "censored") else titled or key))
        stated = {keys[0]: text for keys, text in source.vocabulary.stated.items() if keys[0] in ENDING_KEYS}
        if "ending" in stated or any(stated.values()):
            chosen = [self.table.column_named(text) for text in stated.values() if text]
            return [each for each in spare if each.at in chosen]
        flags = [each for each in spare if each.key in _FLAG_KEYS and self._holds_flags(each)]
        # A no under `broken` leaves open whether the tool was worn out.
        if any(each.key != "broken" for each in flags):
            return flags
        reasons = [each for each in spare if each.key in ("ending", "failure_mode")]
        if found := reasons or [each for each in spare if self._holds_reasons(each)]:
            return found[:1]
        for column in spare:
            if cell := next(filter(_is_cut_short, self.table.cells_in(column.at)), None):
                message = (
                    f"{cell.place}: {quote(cell)} suggests a life cut short, but it counts as a whole one; "
                    f"to read this column, add --column ending={quote(column.text)}"
                )
                source.warnings.append(Notice("unread-ending", "", message))
        return []

    def _holds_flags(self, column: LifeColumn) -> bool:
        """Under `scheduled` or `wear` may as well stand numbers."""
        texts = {cell.casefold() for cell in self.table.cells_in(column.at)}
        return bool(texts) and (
            texts <= FLAGS.keys() or any(not t[0].isdigit() for t in texts & FLAGS.keys())
        )

    def _holds_reasons(self, column: LifeColumn) -> bool:
        """A status may be the test's, so some cell must be a plain reason. Under another header, all must."""
        cells = self.table.cells_in(column.at)
        answers = {self.phrases.get(_phrase(text), _is_cut_short(text)) for text in set(cells)}
        if column.key == "status":
            # Its yes and no may mean either, so they are taken in order to be refused.
            is_flag = column.text.casefold() == "status" and self._holds_flags(column) and len(set(cells)) > 1
            return is_flag or bool(answers - {None})
        return len(cells) == len(self.table.rows) and None not in answers and False in answers

    def _answer(self, column: LifeColumn, text: str) -> bool | None:
        """Whether this text of the column cuts a life short, if it says."""
        if (phrase := _phrase(text)) in self.phrases:
            return self.phrases[phrase]
        if column.key in _FLAG_KEYS:
            flag = FLAGS.get(phrase)
            seen = set() if text else {FLAGS.get(cell.casefold()) for cell in self.table.cells_in(column.at)}
            if len(seen) == 1:  # only one of yes and no is ever written
                flag = True not in seen
                self.source.assume(
                    f"read an empty cell under {quote(column.text)} as {'yes' if flag else 'no'}"
                )
            if flag is not None:
                return flag == (column.key == "censored")
        answer = _is_cut_short(text, f"{_CUT_SHORT}|{_VAGUE}")
        if answer is None and column.key == "failure_mode":
            answer = phrase in _NO_FAILURE or (not text and self.table.headers[column.at].key == column.key)
        elif answer is None or ";" not in text:
            return answer
        shown, how = quote(text) if text else "an empty cell", "cut short" if answer else "ended"
        message = (
            f"{shown} under {quote(column.text)} was counted as {how}; if it is not, say so with --ending"
        )
        self.source.warnings.append(Notice("doubtful-ending", "", message))
        return answer

    def cut_short(self, rows: list[Row], may_be_blank: bool = False) -> list[bool | None]:
        """For each row; None where the table does not say."""
        answers, problems = [], []
        for row in rows:
            ended: list[str] = []  # the keys of the columns that say so
            short = ["censored"] if self.source.says_at_least(row) else []
            for column in self.columns:
                cell = row.cells.get(column.at)
                if cell is None and may_be_blank:
                    continue
                answer = self.answers[column.at][cell or ""]
                if fault := (cell and cell.fault) or (_unknown(column, cell or "") if answer is None else ""):
                    problems.append(Problem(row.place._replace(column=column.text), "", fault))
                else:
                    (short if answer else ended).append(column.key)
            # Under `worn` and `broken`, one yes ends the life, whatever the other column says.
            has_ended = bool(ended) and ({*ended} != {"censored"} or {*short} <= {"censored"})
            if has_ended and "censored" in short:
                message = "says both that the life ended and was cut short; keep one"
                problems.append(Problem(row.place, "", message))
            answers.append(False if has_ended else bool(short) or None)
        if problems:
            raise JobError(problems)
        return answers


def _unknown(column: LifeColumn, text: str) -> str:
    fault = f"{quote(text)} does not say whether the tool's life had ended" if text else "is empty"
    if column.key in _FLAG_KEYS:
        return f"{fault}; write yes or no"
    if text.casefold() in FLAGS:
        return f"{fault}; head the column 'worn out' or 'censored', or name it with --column worn=HEADER"
    return (
        f"{fault}; add --ending {quote(f'{text}=ended')} if the tool was spent, "
        f"or --ending {quote(f'{text}=cut-short')} if it could still cut"
    )
