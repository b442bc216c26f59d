"""Commands that help to write a job: `init`, `validate` and `schema`."""

import os
import shlex
from pathlib import Path

import click

from tevg.cli import options
from tevg.cli.options import Pairs
from tevg.cli.output import save
from tevg.cli.streams import complain, say, warn
from tevg.cli.writing import check_writable, is_stream, write_file
from tevg.text.errors import JobError, Place, Problem, refusal


@click.command()
@click.argument("file", default="line.yaml")
@click.option("--force", is_flag=True, help="Overwrite FILE if it exists.")
def init(file: str, force: bool) -> None:
    """Write a commented starter job."""
    from importlib.resources import files

    starter = files("tevg.job").joinpath("starter.yaml").read_bytes()
    if file == "-":
        say(starter)
        return
    check_writable(file)
    if os.path.lexists(file) and not force and not is_stream(file):
        raise refusal(Place(file), "this file exists; name another, or add --force to overwrite it")
    write_file(Path(file), starter)
    complain(f"wrote {file}; edit it, then run: tevg solve {shlex.quote(file)}")


@click.command()
@click.argument("jobs", metavar="JOB...", nargs=-1)
@options.sets
def validate(jobs: tuple[str, ...], sets: Pairs) -> None:
    """Check jobs, or folders of them, without solving."""
    from tevg.model.oddities import oddities
    from tevg.model.reduce import line_of
    from tevg.report.words import counted
    from tevg.text.files import job_files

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
