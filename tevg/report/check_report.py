"""The report of `check`."""

from tevg.job.plan_file import SETTING_KINDS
from tevg.model.plan import Plan
from tevg.report.document import (
    Block,
    Bullets,
    Cell,
    Column,
    Document,
    Figure,
    Paragraph,
    Table,
    decimals_for,
    figure,
)
from tevg.report.formats import CsvRows
from tevg.report.words import MEASURES, assumptions, setting, steepness, unit_of_measure
from tevg.studies.check import Check

_NO_SAVING = 1e-3  # of the value: what rounding the settings for print can move


def _saving(check: Check, today: Plan) -> Paragraph:
    best, saving = check.optimum, check.saving
    if best.plan is None or saving is None:
        return Paragraph("There is no optimum to compare with; the warnings say why.", "bad")
    name = "The optimum" if best.status == "optimal" else "The best plan found"
    measure, unit = MEASURES[best.objective], unit_of_measure(best.objective, best.line)
    if not saving or (abs(saving) <= _NO_SAVING * (best.value or 0) and not any(check.changes())):
        return Paragraph(f"{name} offers no saving in {measure}.")
    each, thousand = (f"{figure(abs(saving) * parts, 3)} {unit}".strip() for parts in (1, 1000))
    output = Figure(best.plan.parts_per_hour - today.parts_per_hour, decimals_for(today.parts_per_hour, 4))
    effect = f"Output changes by {'+' * (output.value > 0)}{output} parts/h."
    if saving < 0:
        return Paragraph(
            f"{name} holds every limit and interval to the letter, and so takes {each} a part more,"
            f" or {thousand} per 1,000 parts. {effect}"
        )
    return Paragraph(f"{name} saves {each} a part, or {thousand} per 1,000 parts. {effect}", "good")


def _comparison(today: Plan, best: Plan | None) -> Table:
    currency = today.line.currency
    figures = {
        "cost_per_part": currency,
        "tool_cost_per_part": currency,
        "time_per_part": "min",
        "parts_per_hour": "",
        "cycle_time": "min",
    }
    rows: list[list[Cell]] = []
    for key, unit in figures.items():
        now = figure(getattr(today, key))
        others = (getattr(best, key), getattr(best, key) - now.value) if best else ()
        rows.append([key.replace("_", " "), now, *(Figure(value, now.decimals) for value in others), unit])
    titles = ("figure", "today", *(("optimum", "change") if best else ()), "unit")
    return Table("Today and the optimum" if best else "Today", [Column(title) for title in titles], rows)


def _changes(check: Check) -> Table:
    line = check.today.line
    steep: dict[tuple[str, str | None], float] = {}
    for each in line.heads:
        steep |= {(each.name, tool.name): steepness(tool) for tool in each.tools}
        steep[each.name, None] = max(map(steepness, each.tools))
    rows: list[list[Cell]] = []
    for head, tool, key, *values in check.changes():
        kind = SETTING_KINDS[key]
        figures = [
            Figure(v) if key == "interval" else setting(v, kind, line, steep[head, tool]) for v in values
        ]
        rows.append([head, tool or "(the head)", key.replace("_", " "), *figures, kind.label(line.system)])
    titles = ("head", "tool", "setting", "today", "optimum", "unit")
    return Table("What to change", [Column(title) for title in titles], rows, sectioned=True)


def check_document(check: Check) -> Document:
    today, broken = check.today.plan, check.violations
    assert today
    share = f"{100 * check.tolerance:.6g}%"
    if broken:
        verdict = Paragraph(
            f"The plan breaks {len(broken)} limit{'s' * (len(broken) > 1)} by more than {share}.", "bad"
        )
    else:
        verdict = Paragraph(f"The plan keeps every limit, to within {share}.", "good")
    blocks: list[Block] = [verdict, _saving(check, today), _comparison(today, check.optimum.plan)]
    if broken:
        blocks.append(Bullets("Limits broken", [str(each) for each in broken]))
    if unlisted := [str(each) for each in check.today.warnings if each.code == "interval-not-listed"]:
        blocks.append(Bullets("Intervals outside the job's list", unlisted))
    changes = _changes(check)
    blocks += [*[changes] * bool(changes.rows), *assumptions(check.today.warnings)]
    return Document(today.line.name, f"{today.line.file}, plan {check.plan_file}", blocks)


def check_rows(check: Check) -> CsvRows:
    """The saving, the limits broken and the changes, in one metric table."""
    today, best = check.today, check.optimum
    yield ["kind", "head", "tool", "item", "unit", "today", "optimum", "allowed"]
    unit = unit_of_measure(today.objective, today.line)
    yield ["value", "", "", MEASURES[today.objective], unit, today.value, best.value, ""]
    for each in check.violations:
        yield ["violation", "", "", each.where, "", each.value, "", each.allowed]
    for head, tool, key, now, then in check.changes():
        yield ["change", head, tool, key, SETTING_KINDS[key].metric, now, then, ""]
