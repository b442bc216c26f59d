"""The names that a tool list's columns go by, and the keys of a tool that each stands for."""

import re
from difflib import SequenceMatcher
from functools import cache
from typing import NamedTuple

from tevg.job.paths import keys_of, unit_of
from tevg.job.schema.forms import RANGE_KEYS
from tevg.job.schema.laws import LIFE_FORMS
from tevg.tables.table import Header, header_of
from tevg.text import quantities
from tevg.text.currencies import is_currency
from tevg.text.quantities import Quantity

Keys = tuple[str, ...]

# Of two that a table has, the earlier is read.
_SYNONYMS = {
    "head": "head name, station, kopf, spindelkopf, головка, позиция",
    "name": "tool, tool name, werkzeug, werkzeugname, инструмент, bezeichnung, наименование, название",
    "count": "spindles, number of spindles, no of spindles, spindle count, spindeln, spindelanzahl, "
    "число шпинделей, qty, quantity, anzahl, anz, menge, stückzahl, количество, кол во",
    "diameter": "tool diameter, cutting diameter, cutter diameter, drill diameter, dia, diam, tool dia, "
    "ø, ⌀, dc, durchmesser, диаметр",
    "cut_length": "cutting length, schnittweg, длина резания",
    "speed": "cutting speed, surface speed, vc, schnittgeschwindigkeit, скорость резания, скорость",
    "rpm": "spindle speed, spindle rpm, drehzahl, spindeldrehzahl, частота вращения, обороты",
    "feed": "feed per rev, feed per revolution, fn, vorschub, подача",
    "feed_per_tooth": "chip load, fz, zahnvorschub, vorschub pro zahn, подача на зуб",
    "teeth": "number of teeth, no of teeth, flutes, number of flutes, no of flutes, flute count, "
    "zähne, zähnezahl, число зубьев",
    "pitch": "thread pitch, steigung, gewindesteigung, шаг резьбы",
    "tpi": "threads per inch",
    "change_time": "tool change time, wechselzeit, werkzeugwechselzeit, время смены, время замены",
    "edge_cost": "cost per edge",
    "max_life": "life max, max tool life, maximum life",
    "scatter": "streuung",
    "life": "tool life, standzeit, standmenge, стойкость",
}
_ENDS = {
    **dict.fromkeys(("min", "minimum", "from", "von", "мин", "от"), "min"),
    **dict.fromkeys(("max", "maximum", "to", "bis", "макс", "до"), "max"),
}
# Keys whose values a PATH shows as plain numbers.
_OTHER_KINDS = {
    **dict.fromkeys(("scatter", "survival", "float"), quantities.SHARE),
    **dict.fromkeys(("count", "teeth"), quantities.COUNT),
    "tpi": quantities.THREADS,
}


class Column(NamedTuple):
    keys: Keys  # those that lead to its value in a tool
    unit: str
    rank: int = 0  # 0 for the key's own name, 1 for another spelling of it, more for a synonym


@cache
def own_names(kind: str = "tools") -> dict[str, Keys]:
    """The header of each key of a tool or an edge."""
    names: dict[str, Keys] = {key: (key,) for key in keys_of(kind)}
    for key in (key for key in RANGE_KEYS if key in names):
        names |= {f"{key}_{end}": (key, end) for end in ("min", "max")}
    for form in LIFE_FORMS.values():
        names |= {f"life.{key}": ("life", key) for key in form.model_fields}
    for end in ("min", "max"):
        names |= {f"life.{key}_{end}": ("life", key, end) for key in ("n", "y")}
        names |= {f"life.tested.{key}_{end}": ("life", "tested", key, end) for key in keys_of("tested")}
    names |= {f"life.tested.{key}": ("life", "tested", key) for key in keys_of("tested")}
    if kind == "tools":
        names |= {"head": ("head",), "rpm_step": ("rpm", "step"), "rpm_steps": ("rpm", "steps")}
        for load in ("thrust", "power"):
            names |= {f"{load}.{key}": (load, key) for key in keys_of(load)}
    return names


def _squeezed(name: str) -> str:
    return re.sub(r"[\s._]+", "", name)


@cache
def _spellings() -> dict[str, tuple[Keys, int]]:
    # Without its dot, life.x would match ordinary words.
    names = {_squeezed(name): (keys, 1) for name, keys in own_names().items() if len(keys[-1]) > 1}
    for key, synonyms in _SYNONYMS.items():
        names |= {_squeezed(name): ((key,), rank) for rank, name in enumerate(synonyms.split(", "), 2)}
    return names


def kind_of_keys(keys: Keys) -> Quantity:
    if keys[-1] == "value" and keys[0] in ("thrust", "power"):
        return quantities.FORCE if keys[0] == "thrust" else quantities.POWER
    # Names of limits and edges may be any word, so they are kept out of the PATH.
    is_limit = keys[-3:-2] == ("limits",)
    return (
        quantities.NUMBER
        if is_limit and keys[-1] == "max"
        else unit_of(".".join(keys[-1:] if is_limit else keys))
    )


def column_of(header: Header) -> Column | None:
    if "_" in header.unit:  # a CAM program's own name for the column, as in Diameter (tool_diameter)
        header = header._replace(unit="")
    if keys := _own_keys(header, "tools"):
        column = Column(keys, header.unit)
    elif not (found := _respelled(header)):
        return None
    else:
        column = found
    return _as_its_unit_says(column)


def _own_keys(header: Header, kind: str) -> Keys | None:
    text = re.sub(r"(?<=\w)\s*[(\[][^()\[\]]*[)\]]$", "", header.text[:400])
    edge = re.fullmatch(r"edges\.(.+?)\.((?:life|limits)\..+|\w+)", text, re.IGNORECASE)
    if edge and kind == "tools":
        keys = _own_keys(header_of(edge[2]), "edges")
        return ("edges", edge[1], *keys) if keys and keys != ("name",) else None
    limit = re.match(r"limits\.(.+)\.(\w+)\s*(?:[(\[].*)?$", header.text[:400], re.IGNORECASE)
    if limit and limit[2].lower() in set(keys_of("limits")) - {"name"}:
        return ("limits", limit[1], limit[2].lower())
    return own_names(kind).get(header.key)


def _named(words: list[str]) -> tuple[Keys, int] | None:
    """By any spelling, with min or max at either end."""
    if found := _spellings().get(_squeezed("".join(words))):
        return found
    for end, rest in ((words[-1], words[:-1]), (words[0], words[1:])):
        found = _spellings().get(_squeezed("".join(rest)))
        if end in _ENDS and found and found[0][-1] in RANGE_KEYS and len(found[0]) != 2:
            return (*found[0], _ENDS[end]), found[1]
    return None


def _respelled(header: Header) -> Column | None:
    """Also with a unit that has no brackets, as in pitch_mm, Diameter in mm or Vc / m min-1."""
    words = re.findall(r"[^._]+", header.key[:100].replace("/", "_per_"))
    for count in range(len(words), 0, -1):
        if not (found := _named(words[:count])):
            continue
        keys, rank = found
        rest = words[count:]
        if not rest:
            return Column(keys, header.unit, rank)
        # The word "in" may be the inch, as in feed_in_per_rev, or lead to the unit, as in Feed in mm/rev.
        bare = [word for word in rest if word != "per"]
        for unit in ("/".join(part).replace("/1", "-1") for part in (bare, bare[bare[:1] == ["in"] :])):
            unit = unit.replace("/", " ") if unit.endswith("-1") else unit
            column = Column(keys, unit, rank)
            if not header.unit and takes_its_unit(_as_its_unit_says(column)):
                return column
    return None


def takes_its_unit(column: Column) -> bool:
    kind = _OTHER_KINDS.get(column.keys[-1]) or kind_of_keys(column.keys)
    return (
        is_currency(column.unit)
        if kind is quantities.MONEY
        else quantities.spelling(column.unit) in kind.factors
    )


def _as_its_unit_says(column: Column) -> Column:
    """Speed (rpm) is the rpm, Feed (mm/tooth) the feed per tooth, and Speed (max) one end of the speed."""
    (key, *rest), kind = column.keys, quantities.kind_of(column.unit)
    if key in RANGE_KEYS and not rest and (end := _ENDS.get(column.unit.lower().rstrip("."))):
        return Column((key, end), "", column.rank)
    meant: Keys | None = {
        ("speed", quantities.RPM): ("rpm",),
        ("feed", quantities.TOOTH_FEED): ("feed_per_tooth",),
        ("life", quantities.PARTS): ("life", "parts"),
        ("life", quantities.TIME): ("life", "minutes"),
    }.get((key, kind or quantities.NUMBER))
    return column._replace(keys=(*meant, *rest)) if meant and not (key == "life" and rest) else column


def misspelled_name(header: Header) -> str | None:
    """The name that is one slip of the finger away, or two in a long name. Another word is no slip."""
    if limit := re.fullmatch(r"limits?\.(.+)\.\w+", header.key):
        return f"limits.{limit[1]}.KEY"
    if "/" in header.key:  # Feed/min is a rate
        return None
    typed = _squeezed(header.key[:100])
    slips = {name: _slips(typed, _squeezed(name)) for name in own_names() if name[0] == typed[:1]}
    name = min(slips, key=slips.__getitem__, default="")
    return name if name and slips[name] <= (2 if len(name) > 11 else 1) else None


def _slips(typed: str, known: str) -> int:
    if len(typed) == len(known) < 5:  # Line and life, or Tip and tpi, are two words
        return len(known)
    changes = SequenceMatcher(None, typed, known).get_opcodes()
    count = sum(max(b - a, d - c) for change, a, b, c, d in changes if change != "equal")
    return 1 if count == 2 and sorted(typed) == sorted(known) else count
