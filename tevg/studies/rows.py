"""The outcome of a sweep or a front: rows, each a result."""

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeVar

from tevg.job.errors import Notice
from tevg.job.schema import FORMAT_VERSION, Objective
from tevg.model.line import Line
from tevg.model.result import Result

Item = TypeVar("Item")


class Row(NamedTuple):
    result: Result
    best: bool = False
    inputs: dict[str, float | str] | None = None
    price: float | None = None  # money per part for each extra part per hour, against the next slower row


@dataclass(frozen=True)
class Study:
    kind: Literal["cycle", "front", "vary"]
    line: Line
    objective: Objective
    rows: list[Row]
    warnings: tuple[Notice, ...] = ()
    thinned: bool = False
    cut_short: bool = False

    def to_dict(self) -> dict[str, Any]:
        def extra(row: Row) -> dict[str, Any]:
            if self.kind == "vary":
                return {"inputs": row.inputs}
            return {"best": row.best} | ({"price_of_output": row.price} if self.kind == "front" else {})

        return {
            "version": FORMAT_VERSION,
            "rows": [row.result.to_dict() | extra(row) for row in self.rows],
            "thinned": self.thinned,
            "warnings": [warning._asdict() for warning in self.warnings],
        }


def spread(items: list[Item], most: int, keep: int | None) -> list[Item]:
    """At most `most` items (0 for all), evenly spaced, with the one at `keep` among them."""
    if not most or len(items) <= most:
        return items
    chosen = [round(step * (len(items) - 1) / max(most - 1, 1)) for step in range(most)]
    if keep is not None and keep not in chosen:
        inner = chosen[1:-1] or chosen
        chosen[chosen.index(min(inner, key=lambda index: abs(index - keep)))] = keep
    return [items[index] for index in sorted(chosen)]
