"""Commands that help to write a job: `init`, `validate` and `schema`."""

import os
import shlex
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

import click

from tevg.cli import options
from tevg.cli.options import Pairs
from tevg.cli.output import save
from tevg.cli.streams import complain, say, warn
from tevg.cli.writing import check_writable, claim, is_stream, protect, write_file
from tevg.text.errors import JobError, Place, Problem, refusal, require_report_extra
from tevg.text.files import STANDARD_INPUT, job_files, label_of, read_bytes

if TYPE_CHECKING:
    from tevg.job.start.draft import Draft


@click.command()
@click.argument("file", metavar="[JOB]", default="line.yaml")
@click.option("--from", "table", metavar="TABLE", help="Your table of today's settings: CSV, TSV or xlsx.")
@click.option(
    "--column", "columns", metavar="KEY=HEADER", multiple=True, callback=options.named_pairs,
    help="The column that holds a key, such as head, id, rpm, feed or interval. KEY=none reads none.",
)  # fmt: skip
@options.sets
@click.option("--force", is_flag=True, help="Overwrite JOB if it exists.")
def init(file: str, table: str | None, columns: dict[str, str], sets: Pairs, force: bool) -> None:
    """Write a job for your own table, or a starter.

    JOB is a workbook if it ends in .xlsx, and else YAML. With --from, it marks the few values that no table
    holds; fill them in there, or give them with --set.
    """
    if not table and (columns or sets):
        raise click.UsageError("--column and --set go with --from TABLE")
    place, ending = Place(file), Path(file).suffix.lower()
    if ending in (".xls", ".xlsm", ".ods", ".csv", ".tsv"):
        raise refusal(place, "a job is written as .xlsx or .yaml; name your table after --from")
    if ending == ".xlsx":
        require_report_extra(place, "writing xlsx", "openpyxl")
    elif table == STANDARD_INPUT:
        raise refusal(place, "a YAML job names its table, so that must be a file; name one, or write .xlsx")
    if file != "-":
        claim(file)
        protect(filter(None, [table]))
        if os.path.lexists(file) and not force and not is_stream(file):
            raise refusal(place, "this file exists; name another, or add --force to overwrite it")
    is_piped = file == "-" or is_stream(file)
    draft = _draft(table, columns, sets, "" if is_piped else Path(file).stem) if table else None
    data = _as_workbook(draft) if ending == ".xlsx" else _as_yaml(draft, table or "", file)
    if file == "-":
        say(data)
    else:
        write_file(Path(file), data)
    if draft:
        from tevg.report.commands.init import draft_summary

        # The job itself may be on its way to standard output.
        (complain if is_piped else say)(draft_summary(draft))
        warn(draft.warnings)
    if file != "-":
        marked = "fill in its yellow cells, then " if ending == ".xlsx" else "fill in each ___, then "
        step = "edit it, then " if not draft else marked if draft.questions else ""
        command = "check" if draft or ending == ".xlsx" else "solve"
        complain(f"wrote {file}; {step}run: tevg {command} {shlex.quote(file)}")


def _draft(table: str, columns: dict[str, str], sets: Pairs, name: str) -> "Draft":
    from tevg.job.start.draft import draft_job

    return draft_job(read_bytes(table), label_of(table), columns, options.overrides(sets), name)


def _as_workbook(draft: "Draft | None") -> bytes:
    from tevg.job.start.as_workbook import as_workbook
    from tevg.job.start.example import example_draft

    return as_workbook(draft or example_draft())


def _as_yaml(draft: "Draft | None", table: str, file: str) -> bytes:
    if not draft:
        from importlib.resources import files

        return files("tevg.job").joinpath("starter.yaml").read_bytes()
    from tevg.job.start.as_yaml import as_yaml

    path = os.path.realpath(table)
    with suppress(ValueError):  # on Windows, no relative path leads to another drive
        path = os.path.relpath(path, os.path.realpath("." if is_stream(file) else Path(file).parent))
    return as_yaml(draft, Path(path).as_posix())


@click.command()
@click.argument("jobs", metavar="JOB...", nargs=-1)
@options.sets
def validate(jobs: tuple[str, ...], sets: Pairs) -> None:
    """Check jobs, or folders of them, without solving."""
    from tevg.model.oddities import oddities
    from tevg.model.reduce import line_of
    from tevg.report.words import counted

    problems: list[Problem] = []
    for path in job_files(jobs or ["line.yaml"]):
        try:
            line = line_of(options.read_job(path, sets))
        except JobError as error:
            problems += error.problems
            continue
        warn([*line.warnings, *oddities(line)], about=f"{line.file}: ")
        counts = {"head": len(line.heads), "tool": len(list(line.tools())), "interval": len(line.intervals)}
        size = ", ".join(counted(n, noun) for noun, n in counts.items())
        say(f"{line.file}: valid; {size}\n")
    if problems:
        raise JobError(problems)


@click.command()
@click.option("-o", "--output", metavar="FILE", help="Write to a file.")
def schema(output: str | None) -> None:
    """Print the JSON Schema of a job, for editors."""
    from tevg.job.schema.json_schema import job_schema
    from tevg.report.formats.plain import as_json

    text = as_json(job_schema())
    if output and output != "-":
        check_writable(output)
        save(output, text.encode())
    else:
        say(text)
