"""The report of `check`."""

from collections.abc import Callable

from tevg.job.plan_file import SETTING_KINDS
from tevg.model.gearing import with_label
from tevg.model.plan import Plan
from tevg.model.result import Result
from tevg.model.trust import named
from tevg.report.blocks.machine_tables import gear_settings
from tevg.report.blocks.plan_tables import HEAD, TOOL, feed_rate_figures, rpm_figure
from tevg.report.document import Bullets, Cells, Column, Document, Figure, Listing, Paragraph, figure, listing
from tevg.report.formats.plain import CsvRows
from tevg.report.words import MEASURES, assumptions, counted, time_scale, unit_of_measure
from tevg.studies.check.comparison import Check
from tevg.studies.check.hold import difference
from tevg.text import quantities

_NO_SAVING = 1e-3  # of the value: what rounding the settings for print can move
_RUNGS = {"settings": "new intervals only", "rpm": "new feed rates too", None: "everything"}


def _cannot_be_had(check: Check, today: Plan) -> list[Paragraph]:
    worn = [tool for each in check.violations if each.code == "life" and (tool := each.cause.tool)]
    if not worn:
        return []
    why = f"{named(worn, today.line)} would wear out before {'their changes' if worn[1:] else 'its change'}"
    measure = MEASURES[check.today.objective]
    return [Paragraph(f"Today's {measure} cannot be had: by the job's life laws, {why}.", "bad")]


def _measure(check: Check, today: Plan) -> tuple[Callable[[float | None], Figure | str], str]:
    """How to show an amount of the objective, to the decimals of today's; and its unit."""
    objective = check.today.objective
    scale, unit = time_scale(today.time_per_part) if objective == "time" else (1.0, today.line.currency)
    decimals = figure(scale * today.value(objective)).decimals
    return lambda value: "" if value is None else Figure(scale * value, decimals), unit


def _saving(check: Check, today: Plan) -> Paragraph:
    best, saving = check.optimum, check.saving
    if best.plan is None or saving is None:
        return Paragraph("There is no optimum to compare with; the warnings say why.", "bad")
    name = "The optimum" if best.status == "optimal" else "The best plan found"
    measure, unit = MEASURES[best.objective], unit_of_measure(best.objective, best.line)
    if not saving or (abs(saving) <= _NO_SAVING * (best.value or 0) and not any(check.changes())):
        return Paragraph(f"{name} offers no saving in {measure}.")
    each, thousand = (f"{figure(abs(saving) * parts, 3)} {unit}".strip() for parts in (1, 1000))
    output = Figure(best.plan.parts_per_hour - today.parts_per_hour, figure(today.parts_per_hour).decimals)
    effect = f"Output changes by {'+' if output.value > 0 else ''}{output} parts/h."
    if saving > 0:
        return Paragraph(f"{name} saves {each} a part, or {thousand} per 1,000 parts. {effect}", "good")
    if _cannot_be_had(check, today):
        least = f"a {measure} of {figure(best.value or 0.0)} {unit}".strip()
        return Paragraph(f"{name}, with every tool lasting its interval, has {least}. {effect}")
    return Paragraph(
        f"{name} holds every limit and interval to the letter, and so takes {each} a part more,"
        f" or {thousand} per 1,000 parts. {effect}"
    )


def _remark(result: Result) -> str:
    if not result.plan:
        return "no plan: " + ("out of time" if result.cut_short else f"see {result.reasons[0].where}")
    remarks = {"misses the output": not result.plan.meets_output, "not proven": result.status != "optimal"}
    return ", ".join(remark for remark, applies in remarks.items() if applies)


def _ladder(check: Check, today: Plan) -> Listing:
    objective, line = check.today.objective, today.line
    amount, unit = _measure(check, today)
    sound = not _cannot_be_had(check, today)
    # Where only a figure that cannot be had beats the optimum, the first sound rung stands in for it.
    rungs = [] if sound or (check.saving or 0.0) > 0 else check.ladder.values()
    base = next((each for each in rungs if each.plan), check.today)

    def row(name: str, result: Result, remark: str) -> Cells:
        plan, saving = result.plan, difference(base, result)
        if result is check.today or result is base or (not sound and (saving or 0.0) < 0):
            saving = None
        if plan and line.cycle_steps and abs(plan.cycle_time / today.cycle_time - 1) > _NO_SAVING:
            cycle = line.cycle_steps.nearest(plan.cycle_time).shown(quantities.TIME, line.system)
            remark = ", ".join(filter(None, [f"at a cycle of {cycle}", remark]))
        return {
            Column("step"): name,
            Column(MEASURES[objective], unit): amount(plan.value(objective) if plan else None),
            Column("saving", unit): amount(saving),
            Column("output", "parts/h"): figure(plan.parts_per_hour) if plan else "",
            Column(""): remark,
        }

    remark = "cannot be had" if not sound else "" if today.meets_output else "misses the output"
    rows = [row("today", check.today, remark)]
    rows += [row(_RUNGS[hold], each, _remark(each)) for hold, each in check.ladder.items()]
    note = "" if base is check.today else "Savings are against the first step that has a plan. "
    note += f"For a step's plan: tevg solve {line.file} --from {check.plan_file} --hold settings (or rpm)."
    if off_grid := {each.source for each in check.violations if each.source}:
        flags = " ".join(f"--set {key}=none" for key in sorted(off_grid))
        note += f" If the machine can be set between the job's round numbers, add {flags}."
    return listing("The way to the optimum", rows, note)


def _losses(check: Check, today: Plan) -> Listing:
    amount, unit = _measure(check, today)
    rows: list[Cells] = [
        {
            HEAD: head,
            Column("lost a part", unit): amount(loss),
            Column("output", "parts/h"): figure(result.plan.parts_per_hour) if result.plan else "",
            Column(""): _remark(result),
        }
        for head, result, loss in check.losses
    ]
    note = "Each row keeps one head's feed rate and speeds, and plans the rest (--hold heads.NAME)."
    if any(each.result.plan and not each.result.plan.meets_output for each in check.losses):
        note += " Where that misses the output, the loss is against the best plan at any output."
    if missing := len(today.heads) - len(rows):
        note += f" The time limit left {missing} head(s) out."
    return listing("If a head stays as it is", rows, note)


def _comparison(today: Plan, best: Plan | None) -> Listing:
    currency, (scale, clock) = today.line.currency, time_scale(today.time_per_part)
    figures = {
        "cost_per_part": (1.0, currency),
        "tool_cost_per_part": (1.0, currency),
        "time_per_part": (scale, clock),
        "parts_per_hour": (1.0, ""),
        "cycle_time": (scale, clock),
        **({"early_failures": (1.0, "per 1,000 parts")} if today.line.has_scatter else {}),
    }
    titles = ("figure", "today", *(("optimum", "change") if best else ()), "unit")
    table = Listing("Today and the optimum" if best else "Today", [Column(title) for title in titles], [])
    for key, (factor, unit) in figures.items():
        now = figure(factor * getattr(today, key))
        others = (factor * getattr(best, key), factor * getattr(best, key) - now.value) if best else ()
        table.rows.append([key.replace("_", " "), now, *(Figure(x, now.decimals) for x in others), unit])
    return table


def _gear_changes(today: Plan, best: Plan) -> Listing:
    now, new = (
        {what: with_label(shown, steps, value) for what, shown, steps, value in gear_settings(plan)}
        for plan in (today, best)
    )
    columns = [Column("setting"), Column("today"), Column("optimum")]
    changed = [what for what in new if now.get(what) != new[what]]
    return Listing("Gears to change", columns, [[what, now.get(what, ""), new[what]] for what in changed])


def _changes(check: Check, today: Plan, best: Plan) -> Listing:
    """One row for each cut that changes. A setting that stays has no new value."""
    line, changed = today.line, {change[:3] for change in check.changes()}
    rank = {each.head: index for index, each in enumerate(check.losses)}
    old_rates, new_rates = feed_rate_figures(today), feed_rate_figures(best)
    units = {"feed_rate": quantities.FEED_RATE.label(line.system), "rpm": "", "interval": "parts"}
    rows: list[Cells] = []
    cuts = zip(today.cuts(), best.cuts(), strict=True)
    by_loss = sorted(cuts, key=lambda pair: rank.get(pair[0][0].name, len(rank)))
    for (head, old_tool, old), (_, new_tool, new) in by_loss:
        cut = old.cut
        pairs = {
            "feed_rate": (old_rates[cut.path], new_rates[cut.path]),
            "rpm": (rpm_figure(line, old), rpm_figure(line, new)),
            "interval": (Figure(old_tool.interval), Figure(new_tool.interval)),
        }
        owners = (None, cut.tool.name, cut.label)
        moves = [key for key in pairs if any((head.name, owner, key) in changed for owner in owners)]
        row: dict[Column, Figure | str] = {HEAD: head.name, TOOL: cut.label}
        for key, (now, then) in pairs.items():
            row[Column(f"today's {key.replace('_', ' ')}", units[key])] = now
            row[Column(f"new {key.replace('_', ' ')}", units[key])] = then if key in moves else ""
        if moves:
            rows.append(row)
    return listing("What to change", rows, sectioned=True)


def check_document(check: Check) -> Document:
    today, best, broken = check.today.plan, check.optimum.plan, check.violations
    assert today
    share = f"{100 * check.tolerance:.6g}%"
    if broken:
        verdict = Paragraph(f"The plan breaks {counted(len(broken), 'limit')} by more than {share}.", "bad")
    elif best and not best.meets_output and not today.meets_output:
        others = f"It keeps the other limits, to within {share}."
        verdict = Paragraph(f"The plan misses the required output, as every plan does. {others}", "bad")
    else:
        verdict = Paragraph(f"The plan keeps every limit, to within {share}.", "good")
    moves = any(check.changes())
    unlisted = [str(each) for each in check.today.warnings if each.code == "interval-not-listed"]
    blocks: list[Paragraph | Bullets | Listing] = [verdict]
    blocks += [*_cannot_be_had(check, today), _saving(check, today)]
    if moves or not best:
        blocks.append(_ladder(check, today))
    if moves and len(today.heads) > 1:
        blocks.append(_losses(check, today))
    blocks.append(Bullets("Limits broken", [str(each) for each in broken]))
    blocks += [Bullets("Intervals outside the job's list", unlisted), _comparison(today, best)]
    if best and moves:
        doubts = Bullets("Where the optimum leaves the data", [each.message for each in check.doubts])
        blocks += [_gear_changes(today, best), _changes(check, today, best), doubts]
    blocks += assumptions(check.today.warnings)
    return Document(today.line.name, f"{today.line.file}, plan {check.plan_file}", blocks)


def check_rows(check: Check) -> CsvRows:
    """The saving, the limits broken, the changes and the ladder, in one metric table."""
    today, best = check.today, check.optimum
    yield ["kind", "head", "tool", "item", "unit", "today", "optimum", "allowed"]
    unit = unit_of_measure(today.objective, today.line)
    yield ["value", "", "", MEASURES[today.objective], unit, today.value, best.value, ""]
    for each in check.violations:
        yield ["violation", "", "", each.where, "", each.value, "", each.allowed]
    for head, tool, key, now, then in check.changes():
        yield ["change", head, tool, key, SETTING_KINDS[key].metric, now, then, ""]
    for hold, result in check.ladder.items():
        yield ["ladder", "", "", _RUNGS[hold], unit, today.value, result.value, ""]
    for head, result, _ in check.losses:
        yield ["held", head, "", "the best with this head as it is", unit, today.value, result.value, ""]
