"""The changes from today to one plan, as old and new."""

from tevg.model.gearing import with_label
from tevg.model.plan import Plan
from tevg.report.blocks.machine_tables import gear_settings, machine_counter
from tevg.report.blocks.plan_tables import HEAD, TOOL, feed_rate_figures, rpm_figure
from tevg.report.document import Cell, Cells, Column, Listing, listing
from tevg.studies.check.changes import changes
from tevg.text import quantities


def gear_changes(today: Plan, plan: Plan, name: str) -> Listing:
    old, new = (
        {what: with_label(shown, steps, value) for what, shown, steps, value in gear_settings(each)}
        for each in (today, plan)
    )
    rows: list[list[Cell]] = [
        [what, old.get(what, ""), new[what]] for what in new if old.get(what) != new[what]
    ]
    return Listing(f"Gears for the {name}", [Column("setting"), Column("old"), Column("new")], rows)


def setting_changes(today: Plan, plan: Plan, name: str) -> Listing:
    """One row for each cut that changes. A setting that stays has no new value.

    A tool's counter stands with its first cut.
    """
    line, changed = today.line, {change[:4] for change in changes(today, plan)}
    old_rates, new_rates = feed_rate_figures(today), feed_rate_figures(plan)
    units = {"feed_rate": quantities.FEED_RATE.label(line.system), "rpm": "", "interval": "parts"}
    titles = {"feed_rate": "feed rate", "rpm": "rpm", "interval": "counter"}
    rows: list[Cells] = []
    for (head, old_tool, old), (_, new_tool, new) in zip(today.cuts(), plan.cuts(), strict=True):
        cut = old.cut
        pairs: dict[str, tuple[Cell, Cell]] = {
            "rpm": (rpm_figure(line, old), rpm_figure(line, new)),
            "feed_rate": (old_rates[cut.path], new_rates[cut.path]),
            "interval": (machine_counter(old_tool), machine_counter(new_tool)),
        }
        owners = [(None, None), (cut.tool.name, cut.name or None)]
        if old is old_tool.cuts[0]:
            owners.append((cut.tool.name, None))
        else:
            pairs["interval"] = ("", "")
        moves = [key for key in pairs if any((head.name, *owner, key) in changed for owner in owners)]
        row: dict[Column, Cell] = {HEAD: head.name, TOOL: cut.label}
        for key, (now, then) in pairs.items():
            row[Column(f"old {titles[key]}", units[key])] = now
            row[Column(f"new {titles[key]}", units[key])] = then if key in moves else ""
        if moves:
            rows.append(row)
    doubled = any(head.machines > 1 for head in line.heads)
    note = "A counter is in one machine's own parts." if doubled else ""
    return listing(f"What to change for the {name}", rows, note, sectioned=True)
