"""Names, units and digits that several reports share."""

import math
from collections.abc import Iterable

from tevg.job.errors import Notice
from tevg.job.schema import Objective
from tevg.job.units import Kind
from tevg.model.line import LifeLaw, Line, PowerLaw, Tool
from tevg.report.document import Bullets, Figure, figure

MEASURES: dict[Objective, str] = {
    "cost": "cost per part",
    "time": "time per part",
    "tool-cost": "tool cost per part",
}
_ROUNDING_SHARE = 0.002  # of any life or limit, well inside the 1% that `check` allows


def unit_of_measure(objective: Objective, line: Line) -> str:
    return "min" if objective == "time" else line.currency


def steepness(tool: Tool) -> float:
    """The most by which rounding a feed rate or a speed is magnified in the tool's life or limits."""
    laws: list[LifeLaw | PowerLaw | None] = [*tool.life, tool.power, tool.thrust]
    laws += [limit.law for limit in tool.limits]
    return max(max(abs(law.feed_exp) + 1, abs(law.speed_exp - law.feed_exp)) for law in laws if law)


def setting(value: float, kind: Kind, line: Line, steep: float) -> Figure:
    """With enough decimals that the printed setting still keeps every limit."""
    shown = kind.from_metric(value, line.system)
    return Figure(shown, max(0, math.ceil(-math.log10(2 * _ROUNDING_SHARE * shown / steep))))


def quantity(value: float, kind: Kind, line: Line) -> Figure:
    return figure(kind.from_metric(value, line.system))


def group_name(index: int) -> str:
    """A, B, ... Z, AA, AB."""
    return (group_name(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def assumptions(warnings: Iterable[Notice]) -> list[Bullets]:
    items = [warning.message for warning in warnings if warning.code == "assumption"]
    return [Bullets("Assumptions", items)] if items else []
