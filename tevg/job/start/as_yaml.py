"""A job as YAML. A draft names its table."""

from collections.abc import Iterable, Iterator

from tevg.job.checks.blanks import BLANK
from tevg.job.entries import joined
from tevg.job.start.draft import Draft, Question
from tevg.job.workbook.sheets import SETTINGS
from tevg.text.nodes import Map, Seq, Text, name_of
from tevg.text.yaml_writer import as_flow

_ORDER = ("line", "changeover", "defaults", "allow", "drives", "heads")
_NOTES = {path: topic.note for path, topic in SETTINGS.items() if path.startswith(("line.", "changeover."))}
_NOTES |= {
    "sequence": "Its tools cut in turn.",
    "geared": "One motor turns its spindles, in today's ratios.",
    "drives": "If gears limit a drive's speeds, add them, as in rpm: {steps: [355, 500, 710]}",
}
_COMMENT_COLUMN = 30


def as_yaml(draft: Draft, table_path: str) -> bytes:
    """`table_path` leads from the job's folder to the table."""
    return tree_as_yaml(draft.job.replacing("today_file", Text(table_path)), draft.questions)


def tree_as_yaml(job: Map, asked: Iterable[Question] = ()) -> bytes:
    questions = {question.path: question for question in asked}
    lines = [f"# Replace each {BLANK} with a value, and keep the unit after it."] if questions else []
    lines += _lines(job.without(*_ORDER), "", questions)
    for key in (key for key in _ORDER if key in job):
        lines += ["", *_lines(Map([(key, job[key])]), "", questions)]
    return "\n".join([*lines, ""]).encode()


def _lines(node: Map, path: str, questions: dict[str, Question], indent: str = "") -> Iterator[str]:
    for key, value in node.items():
        own, start = joined(path, key), f"{indent}{as_flow(Text(key), 'name')}:"
        if question := questions.get(own):
            choices = f" One of {', '.join(question.choices)}." if question.choices else ""
            note = f"FILL IN: {question.label}.{choices} {question.note}"
            yield _with_note(f"{start} {BLANK} {question.unit}".rstrip(), note)
        elif isinstance(value, Map) and value and (not path or own == "defaults.life"):
            yield start
            yield from _lines(value, own, questions, f"{indent}  ")
        elif (
            isinstance(value, Seq)
            and value
            and not path
            and all(isinstance(each, Map) and each for each in value)
        ):
            yield _with_note(start, _NOTES.get(key, ""))
            for item in (item for item in value if isinstance(item, Map)):
                first, *rest = _lines(item, f"{own}.{name_of(item)}", questions, "    ")
                yield from (f"  - {first.lstrip()}", *rest)
        elif isinstance(value, Seq) and value and key == "tools":
            yield from (start, *(f"{indent}  - {as_flow(tool)}" for tool in value))
        else:
            note = _NOTES.get(own) or _NOTES.get(key, "")
            yield _with_note(f"{start} {as_flow(value, 'name' if path == 'columns' else key)}", note)


def _with_note(line: str, note: str) -> str:
    return f"{line:<{_COMMENT_COLUMN - 1}} # {note}" if note else line
