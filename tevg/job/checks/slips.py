"""Warnings for values that are valid, but are what a common slip would give."""

# ruff: noqa: RUF001  The Cyrillic letters are meant.

import re
from collections.abc import Iterator

from tevg.job.schema.job import ToolSpec
from tevg.job.schema.laws import GeneralLife, HandbookLife, LifeForm, ReferenceLife, TaylorLife
from tevg.text import quantities
from tevg.text.errors import Notice, quote
from tevg.text.nodes import Cell, Commented, Map, Text
from tevg.text.numbers import split_quantity
from tevg.text.quantities import System
from tevg.text.sizes import gauge_drill, thread_of, without_marks

# In m/min, and well past usual practice, so that a sound job gets no warning.
_MOST_HSS_SPEED = 150
_MOST_SPEED = 2000
_MOST_HSS_N = 0.15
_LEAST_SCATTER = 0.01
_FRACTION_SIGN = re.compile("[/\u2044¼-¾⅛-⅞]")


def cut_names(node: Map, path: str) -> Iterator[Notice]:
    for key in ("name", "id"):
        if isinstance(name := node.get(key), Commented):
            whole = quote(f"{name} {name.comment}")
            message = f"is {quote(name)}, as # starts a comment; if you mean {whole}, put it in quotes"
            yield Notice("doubtful", f"{path}.{key}".lstrip("."), message)


def inch_sizes(node: Map, path: str, system: System) -> Iterator[Notice]:
    """Fractions that are read in mm."""
    for key in ("diameter", "cut_length", "stroke", "pitch"):
        text = node.get(key)
        if not isinstance(text, Text) or not _FRACTION_SIGN.search(text):
            continue
        if key == "diameter" and (thread_of(text) or gauge_drill(without_marks(text)[0])):
            continue
        size = without_marks(text)[0] if key == "diameter" else str(text)
        value, own_unit = split_quantity(Cell(size, decimal_mark=getattr(text, "decimal_mark", "")))
        unit = (text.unit if isinstance(text, Cell) else "") or quantities.LENGTH.label(system)
        if not own_unit and _FRACTION_SIGN.search(size) and quantities.spelling(unit) == "mm":
            message = f"{quote(text)} is read as {value:.6g} mm; if inches are meant, write {size} in"
            yield Notice("doubtful", f"{path}.{key}", message)


def cutting_slips(tool: ToolSpec, path: str, system: System) -> Iterator[Notice]:
    """For a plain tool, or one edge."""
    for law in tool.life:
        for key, message in _exponent_slips(law):
            yield Notice("doubtful", f"{path}.life.{key}", message)
    known_speeds = [law.speed for law in tool.life if isinstance(law, ReferenceLife)]
    for key, speed in (("speed", tool.speed and tool.speed.min), *(("life.speed", v) for v in known_speeds)):
        if speed and speed > _MOST_HSS_SPEED and (speed > _MOST_SPEED or _is_hss(tool, speed)):
            what = "any tool" if speed > _MOST_SPEED else "HSS"
            other = "" if system == "inch" else ", and if it is in ft/min, add the unit"
            message = (
                f"{quantities.SPEED.show(speed, system)} is very fast for {what}; "
                f"if it is a spindle speed, write `rpm` for `speed`{other}"
            )
            yield Notice("doubtful", f"{path}.{key}", message)
    if tool.scatter and tool.scatter < _LEAST_SCATTER:
        message = f"is read as {tool.scatter:.3g}, which leaves almost no margin; 30% is 0.3"
        yield Notice("doubtful", f"{path}.scatter", message)


def _is_hss(tool: ToolSpec, speed: float) -> bool:
    materials = {getattr(law, "material", None) for law in tool.life} - {None}
    if materials:
        return "hss" in materials
    if re.search(r"(?i)(?<![a-z])hss|р6м5|р18", f"{tool.name} {tool.type}"):
        return True
    # An exponent is weaker evidence than a name, so it takes a higher speed.
    return speed > 1.5 * _MOST_HSS_SPEED and any(0 < _taylor_n(law) <= _MOST_HSS_N for law in tool.life)


def _taylor_n(law: LifeForm) -> float:
    """0 if the law states none."""
    if isinstance(law, ReferenceLife):
        return law.n.high if law.n else 0.0
    return law.n if isinstance(law, TaylorLife) else law.m if isinstance(law, HandbookLife) else 0.0


def _exponent_slips(law: LifeForm) -> Iterator[tuple[str, str]]:
    if isinstance(law, GeneralLife):
        if 0 < law.speed_exp <= 0.5 and not law.offset:
            yield (
                "speed_exp",
                f"{law.speed_exp:g} looks like Taylor's n; if it is, write {1 / law.speed_exp:.4g}",
            )
        elif law.speed_exp <= -1:
            yield "speed_exp", f"makes life grow with speed; the law divides by v, so try {-law.speed_exp:g}"
    elif (n := _taylor_n(law)) > 1:
        key = "m" if isinstance(law, HandbookLife) else "n"
        yield key, f"{n:g} is far above the usual 0.1 to 0.5; if it is 1/{key}, write 1/{n:g} = {1 / n:.4g}"
