"""`sweep`, `front` and `batch`."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import click

from tevg.cli import options
from tevg.cli.options import Pairs
from tevg.cli.output import Destination, Report, check_writable, picture_form, save, write_file
from tevg.cli.plan_commands import tell_reasons
from tevg.cli.streams import complain, session, warn
from tevg.job.errors import Notice, Place, refusal
from tevg.model.exits import Exit

if TYPE_CHECKING:
    from tevg.job.loader import Job
    from tevg.job.schema import Objective
    from tevg.model.result import Method
    from tevg.studies.rows import Study
    from tevg.studies.runner import Runner

_DEFAULT_POINTS = 25


def _run(
    make: "Callable[[Job, Runner], Study]",
    job: str,
    sets: Pairs,
    time_limit: float,
    form: str | None,
    output: str | None,
    plot: str | None,
) -> Exit:
    destination, picture = Destination(form, output), picture_form(plot)
    loaded = options.read_job(job, sets)
    destination.protect(*loaded.files_read)
    from tevg.report.study_report import study_document, study_rows
    from tevg.studies.runner import Runner

    with session("solving") as work:
        study = make(loaded, Runner(time_limit, work.cancelled, work.count))
    destination.warn(study.warnings)
    first = study.rows[0].result
    no_plan = study.kind != "vary" and first.plan is None
    if no_plan:
        tell_reasons(first, destination)
    destination.send(
        Report(lambda: study_document(study), study.to_dict, lambda: study_rows(study)), work.interrupted
    )
    if work.interrupted:
        return Exit.INTERRUPTED
    if plot and not any(row.result.plan for row in study.rows):
        complain(f"warning: there is no plan to draw, so {plot} was not written")
    elif plot:
        from tevg.report.plots import study_plot

        save(plot, study_plot(study, picture))
    return Exit.OUT_OF_TIME if study.cut_short else Exit.NO_PLAN if no_plan else Exit.DONE


@click.command()
@options.job
@options.objective()
@click.option(
    "--vary",
    metavar="PATH=VALUES",
    multiple=True,
    callback=options.pairs,
    help="Solve for each of a,b,c or from:to:step. Several form a grid.",
)
@options.points
@options.plot
@options.sets
@options.time_limit
@options.form
@options.output
def sweep(
    job: str,
    objective: "Objective | None",
    vary: Pairs,
    points: int | None,
    plot: str | None,
    sets: Pairs,
    time_limit: float,
    form: str | None,
    output: str | None,
) -> Exit:
    """Tabulate optima over cycle times, or over values of the job."""

    def make(loaded: "Job", runner: "Runner") -> "Study":
        from tevg.model.reduce import line_of
        from tevg.studies import tradeoffs
        from tevg.studies import vary as grid

        if vary:
            return grid.vary(loaded, [grid.axis_of(*pair) for pair in vary], objective, points or 0, runner)
        line, most = line_of(loaded), _DEFAULT_POINTS if points is None else points
        return tradeoffs.trade_off("cycle", line, objective or line.objective, most, runner)

    return _run(make, job, sets, time_limit, form, output, plot)


@click.command()
@options.job
@options.objective("cost", "tool-cost")
@options.points
@options.plot
@options.sets
@options.time_limit
@options.form
@options.output
def front(
    job: str,
    objective: "Objective | None",
    points: int | None,
    plot: str | None,
    sets: Pairs,
    time_limit: float,
    form: str | None,
    output: str | None,
) -> Exit:
    """Show the trade-off between money and time per part."""

    def make(loaded: "Job", runner: "Runner") -> "Study":
        from tevg.model.reduce import line_of
        from tevg.studies.tradeoffs import trade_off

        line, most = line_of(loaded), _DEFAULT_POINTS if points is None else points
        money: Objective = objective or ("cost" if line.objective == "time" else line.objective)
        return trade_off("front", line, money, most, runner)

    return _run(make, job, sets, time_limit, form, output, plot)


def _make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise refusal(
            Place(str(folder)), f"cannot be made a folder: {error.strerror}; name another"
        ) from None


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@click.command()
@click.argument("paths", metavar="PATH...", nargs=-1, required=True)
@click.option(
    "--out", type=click.Path(path_type=Path), metavar="DIR", help="Write DIR/STEM.json for each job."
)
@click.option(
    "--baseline", type=click.Path(path_type=Path), metavar="DIR", help="Compare with an earlier --out."
)
@click.option("--junit", metavar="FILE", help="Write a JUnit test case for each job.")
@click.option("--workers", type=click.IntRange(min=1), metavar="N", help="[default: one for each core]")
@options.objective()
@options.method
@options.sets
@options.time_limit
@options.form
@options.output
def batch(
    paths: tuple[str, ...],
    out: Path | None,
    baseline: Path | None,
    junit: str | None,
    workers: int | None,
    objective: "Objective | None",
    method: "Method",
    sets: Pairs,
    time_limit: float,
    form: str | None,
    output: str | None,
) -> Exit:
    """Solve many jobs, or folders of them, as in CI."""
    from tevg.job.files import job_files
    from tevg.report import batch_report
    from tevg.report.formats import as_json
    from tevg.studies.batch import Order, check_stems, read_baselines, run_batch
    from tevg.studies.runner import Runner

    files = job_files(paths)
    check_stems(files)
    baselines = read_baselines(baseline, files) if baseline else None
    if out:
        _make_folder(out)
        for file in files:
            check_writable(str(out / f"{Path(file).stem}.json"), [file])
    if junit:
        _make_folder(Path(junit).parent)
        check_writable(junit, files)
    destination = Destination(form, output)
    destination.protect(*files)
    orders = [Order(file, objective, method, options.overrides(sets), time_limit) for file in files]
    finished = {}
    with session("solving jobs", quiet_seconds=0) as work:
        for entry in run_batch(
            orders, baselines, workers or _cores(), Runner(time_limit, work.cancelled, work.count)
        ):
            finished[entry.path] = entry
            if out:
                write_file(out / f"{entry.stem}.json", as_json(entry.result).encode())
    entries, compared = [finished[file] for file in files if file in finished], baselines is not None
    for entry in entries:
        warn((Notice(**warning) for warning in entry.result["warnings"]), about=f"{entry.path}: ")
        for error in entry.result.get("errors", ()):
            complain(f"error: {error}" if entry.exit == Exit.BAD_INPUT else f"error: {entry.path}: {error}")
    if work.interrupted:
        complain(f"interrupted: {len(entries)} of {len(files)} jobs were finished")
    stems = {Path(file).stem for file in files}
    if baseline and (gone := sorted(path.name for path in baseline.glob("*.json") if path.stem not in stems)):
        complain(f"warning: no job was given for these results of the baseline: {', '.join(gone)}")
    if junit and not work.interrupted:
        write_file(junit, batch_report.junit(entries))
    report = Report(
        lambda: batch_report.batch_document(entries, compared),
        lambda: batch_report.batch_dict(entries, compared),
        lambda: batch_report.batch_rows(entries, compared),
    )
    destination.send(report, work.interrupted)
    return (
        Exit.INTERRUPTED if work.interrupted else min((e.exit for e in entries if e.exit), default=Exit.DONE)
    )
