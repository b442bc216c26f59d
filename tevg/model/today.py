"""Today's plan, from the settings that the job holds."""

from tevg.model.line import TOLERANCE, Line, Tool
from tevg.model.plan import Plan, evaluate


def tools_without_today(line: Line) -> list[Tool]:
    return list({cut.tool.path: cut.tool for cut in line.cuts() if not cut.today}.values())


def today_plan(line: Line) -> Plan | None:
    """None unless every tool has a `today`. The plan may break the job's limits."""
    if tools_without_today(line):
        return None
    settings = [cut.today for cut in line.cuts() if cut.today]
    drive_rpm = {drive.name: drive.today or drive.steps[0] for drive in line.drives}
    plan = evaluate(line, settings, drive_rpm)
    if not (steps := line.cycle_steps):
        return plan
    # The step that the cams give, or else the first that no head passes.
    if by_cams := sorted(
        each.time / each.head.cam + each.head.aux_time for each in plan.heads if each.head.cam
    ):
        cycle = steps.nearest(by_cams[len(by_cams) // 2])
    else:
        cycle = steps.around(plan.cycle_time * (1 - TOLERANCE))[-1]
    return evaluate(line, settings, drive_rpm, cycle.value)
