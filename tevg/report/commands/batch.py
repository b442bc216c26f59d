"""The summary of `batch`, and its JUnit file."""

from collections import Counter
from typing import Any
from xml.etree import ElementTree

from tevg.job.schema.job import FORMAT_VERSION
from tevg.model.exits import Exit
from tevg.report.document import Block, Bullets, Cell, Column, Document, Figure, Listing, Paragraph, figure
from tevg.report.formats.plain import CsvRows
from tevg.studies.batch.jobs import JobOutcome, as_unicode
from tevg.text.errors import printable

_KEYS = ("status", "objective", "value", "cost_per_part", "time_per_part")


def _against_baseline(entry: JobOutcome) -> str:
    return "new" if entry.is_new else "moved" if entry.moved else "same"


def batch_document(entries: list[JobOutcome], compared: bool) -> Document:
    rows: list[list[Cell]] = []
    for entry in entries:
        result = entry.result
        figures: list[Cell] = ["", "", ""]
        if result["value"] is not None:
            figures = [
                figure(result["value"], 5),
                figure(60 / result["time_per_part"]),
                Figure(len(result["groups"])),
            ]
        rows.append([printable(entry.stem), result["status"], result["objective"] or "", *figures])
        rows[-1] += [_against_baseline(entry)] * compared
    columns = [Column("job"), Column("status"), Column("objective"), Column("value", "per part")]
    columns += [Column("output", "parts/h"), Column("groups"), *[Column("baseline")] * compared]
    counts = Counter(entry.result["status"] for entry in entries)
    tally = ", ".join(f"{count} {status}" for status, count in counts.items())
    if compared:
        tally += f"; {sum(bool(entry.moved) for entry in entries)} moved from the baseline"
    failed = [entry for entry in entries if entry.exit]
    blocks: list[Block] = [Paragraph(f"{tally or 'None finished'}.", "bad" if failed else "good")]
    if rows:
        blocks.append(Listing("Jobs", columns, rows))
    if details := [printable(f"{entry.stem}: {each}") for entry in failed for each in entry.messages]:
        blocks.append(Bullets("Details", details))
    return Document(f"Batch of {len(entries)} job{'s' * (len(entries) != 1)}", "", blocks)


def batch_dict(entries: list[JobOutcome], compared: bool) -> dict[str, Any]:
    jobs = [
        {"file": as_unicode(entry.path), "stem": as_unicode(entry.stem), "exit": int(entry.exit)}
        | {key: entry.result.get(key) for key in _KEYS}
        | {"baseline": _against_baseline(entry) if compared else None, "messages": entry.messages}
        for entry in entries
    ]
    return {"version": FORMAT_VERSION, "jobs": jobs}


def batch_rows(entries: list[JobOutcome], compared: bool) -> CsvRows:
    yield ["file", "stem", "exit", *_KEYS, "baseline", "messages"]
    for job in batch_dict(entries, compared)["jobs"]:
        cells = (job | {"messages": "; ".join(job["messages"])}).values()
        yield [printable(cell) if isinstance(cell, str) else cell for cell in cells]


def junit(entries: list[JobOutcome]) -> bytes:
    kinds = [
        None if not entry.exit else "error" if entry.exit in (Exit.FAULT, Exit.BAD_INPUT) else "failure"
        for entry in entries
    ]
    counts = {"tests": len(entries), "failures": kinds.count("failure"), "errors": kinds.count("error")}
    totals = {key: str(count) for key, count in counts.items()}
    # XML cannot hold control characters even as entities, hence `printable`.
    root = ElementTree.Element("testsuites", totals)
    suite = ElementTree.SubElement(root, "testsuite", totals, name="tevg")
    for entry, kind in zip(entries, kinds, strict=True):
        names = {"classname": "tevg", "name": printable(entry.stem), "file": printable(entry.path)}
        case = ElementTree.SubElement(suite, "testcase", names, time=f"{entry.seconds:.3f}")
        if kind:
            messages = [printable(message) for message in entry.messages]
            fault = ElementTree.SubElement(case, kind, message=messages[0], type=entry.exit.name.lower())
            fault.text = "\n".join(messages)
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)) + b"\n"
