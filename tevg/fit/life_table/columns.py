"""Which column of a life table is read for what. The headers themselves are in tables/vocabulary.py."""

import re
from typing import NamedTuple

from tevg.tables.header_rows import Header, header_of
from tevg.tables.table import SURE_WEIGHT, Table
from tevg.tables.vocabulary import STATED, Meaning, Vocabulary
from tevg.text import quantities
from tevg.text.errors import JobError, Notice, Problem, listed, nearest, quote
from tevg.text.numbers import unit_in
from tevg.text.quantities import Quantity

KINDS: dict[str, Quantity] = {
    "speed": quantities.SPEED,
    "rpm": quantities.RPM,
    "feed": quantities.ANY_FEED,
    "feed_rate": quantities.FEED_RATE,
    "depth": quantities.LENGTH,
    "diameter": quantities.LENGTH,
    "cut_length": quantities.LENGTH,
    "teeth": quantities.NUMBER,
    "wear": quantities.LENGTH,
}
LIFE_KINDS = (quantities.TIME, quantities.PARTS, quantities.LENGTH)

ENDING_KEYS = ("ending", "failure_mode", "status", "worn", "censored")

_MEASURES = ("life", "parts", "time")
_COUNTED = {
    f"{unit}{per}": 1.0
    for unit in (
        "parts",
        "component",
        "components",
        "workpiece",
        "workpieces",
        "hole",
        "holes",
        "cycle",
        "cycles",
    )
    for per in ("", "/edge", "/tool")
}
_ANY_LIFE = Quantity("life", "min", "min", quantities.TIME.factors | quantities.LENGTH.factors | _COUNTED)
_HEADER_KINDS = KINDS | {
    "feed": quantities.FEED,
    "feed_per_tooth": quantities.TOOTH_FEED,
    "teeth": quantities.COUNT,
    **dict.fromkeys(_MEASURES, _ANY_LIFE),
}
# The three letters of Taylor's law need no unit.
VOCABULARY = Vocabulary(
    {key: (key,) for key in (*_HEADER_KINDS, *ENDING_KEYS)}
    | {"v": ("speed",), "f": ("feed",), "t": ("life",)},
    lambda keys: _HEADER_KINDS.get(keys[0], quantities.NUMBER),
    of_settings=True,
)
_OTHER_FORMS = {"speed": "rpm", "feed": "feed_rate"}


class LifeColumn(NamedTuple):
    at: int
    text: str
    unit: str  # from the header
    key: str = ""  # the one that its header names
    is_symbol: bool = False  # headed by a letter or two, and not by a name

    @property
    def is_titled_life(self) -> bool:
        """A small t is a time, which may as well be that of a wear reading."""
        return self.key == "life" and not (self.is_symbol and self.text[0].islower())


def life_unit(unit: str) -> str:
    """Holes and cycles count as parts."""
    return "parts" if quantities.spelling(unit) in _COUNTED else unit


def kind_among(unit: str, kinds: tuple[Quantity, ...]) -> Quantity | None:
    return next((kind for kind in kinds if quantities.spelling(life_unit(unit)) in kind.factors), None)


def weight_of(headers: list[Header], vocabulary: Vocabulary) -> int:
    """A life makes a life table, and a speed and a feed a better one. Other columns add nothing."""
    keys = {meaning.keys[0] for meaning in map(vocabulary.meaning_of, headers) if meaning}
    keys |= {
        key[0] for key, text in vocabulary.stated.items() if header_of(text).key in {h.key for h in headers}
    }
    settings = bool(keys & {"speed", "rpm"}) + any(key.startswith("feed") for key in keys)
    return settings + (SURE_WEIGHT if keys.intersection(_MEASURES) else 0)


def _unit_of(table: Table, index: int) -> str:
    """The header's, or else the first cell's."""
    first = next((row.cells[index] for row in table.rows if index in row.cells), "")
    return table.headers[index].unit or unit_in(str(first).lstrip("> "))


def named_columns(table: Table, vocabulary: Vocabulary) -> list[LifeColumn]:
    """The filled columns whose headers name a key."""
    headers = [each._replace(unit=_unit_of(table, index)) for index, each in enumerate(table.headers)]
    bare, with_units = vocabulary.meanings(table), vocabulary.meanings(table._replace(headers=headers))
    texts, columns = {header.text for header in table.headers}, []
    for index, header in enumerate(table.headers):
        own = bare.get(index)
        meaning = own if own and own.unit else with_units.get(index)
        key, unit = meaning.keys[0] if meaning else "", own.unit if own else ""
        is_stated = bool(meaning and meaning.rank == STATED)
        if not is_stated and not headers[index].unit:
            # Handbooks in the Soviet tradition write s for the feed and t for the depth, beside v and T.
            if (
                "T" in texts
                and header.text in ("t", "s", "S")
                and ("t" in header.text or texts & {*"vV", "vc", "Vc"})
            ):
                key = "depth" if header.text == "t" else "feed"
            elif key == "feed_rate" and "rate" in header.key:  # as papers call the feed
                key = "feed"
        is_symbol = not is_stated and len(header.key.removesuffix(f"_{unit}".replace("/", "_"))) < 3
        is_misfit = (
            (is_symbol or key == "parts") and unit and not vocabulary.takes_unit(Meaning((key,), unit))
        )
        is_dropped = not is_stated and (is_misfit or (key,) in vocabulary.stated)
        if key and not is_dropped and (table.cells_in(index) or not table.rows):
            columns.append(LifeColumn(index, header.text, unit, key, is_symbol))
    return columns


def _lives(
    table: Table, columns: list[LifeColumn], vocabulary: Vocabulary, has_readings: bool
) -> list[LifeColumn]:
    """The candidates: the user's, or else those that are headed life, or else all times and counts."""
    rivals = [each for each in columns if each.key in _MEASURES]
    if stated := [each for each in rivals if vocabulary.stated.get((each.key,))]:
        return stated
    # A time of day measures nothing.
    rivals = [each for each in rivals if ":" not in "".join(table.cells_in(each.at)[:1])] or rivals
    if titled := [each for each in rivals if each.key == "life" and not each.is_symbol]:
        # One life in two measures, such as minutes and parts, is read in the one that needs no other figure.
        kinds = [
            kind_among(each.unit or _unit_of(table, each.at), LIFE_KINDS) or quantities.TIME
            for each in titled
        ]
        return [
            each for each, kind in zip(titled, kinds, strict=True) if kind is min(kinds, key=LIFE_KINDS.index)
        ]
    # A bare T is the life beside a cutting speed, as in Taylor's law. Elsewhere it may be the tool's number.
    is_taylors = not has_readings and any(each.key == "speed" for each in columns)
    rivals = [
        each for each in rivals if each.key != "life" or is_taylors or _unit_of(table, each.at)
    ] or rivals
    return [each for each in rivals if each.key == "life"] or rivals


def find_columns(
    table: Table, vocabulary: Vocabulary, has_readings: bool, warnings: list[Notice]
) -> dict[str, LifeColumn]:
    """By role: `life`, and the keys of KINDS."""
    named = named_columns(table, vocabulary)
    rivals = {role: [each for each in named if each.key.removesuffix("_per_tooth") == role] for role in KINDS}
    rivals["life"] = _lives(table, named, vocabulary, has_readings)
    columns, problems = {}, []
    for role, found in rivals.items():
        if role not in ("speed", "feed", "life"):
            found = [each for each in found if not each.is_symbol] or found
        if len(found) == 1:
            columns[role] = found[0]
        elif found and role in ("speed", "feed", "life", "wear", "depth"):
            message = f"this is a second {role} column, beside {quote(found[0].text)}; "
            message += f"say which to read, as in --column {role}={quote(found[0].text)}"
            problems.append(Problem(table.place._replace(column=found[1].text), "", message))
    if problems:
        raise JobError(problems)
    spare = [index for index in range(len(table.headers)) if index not in {each.at for each in named}]
    for role in ("speed", "rpm", "feed"):
        if (
            not {role, "speed" if role == "rpm" else role} & columns.keys()
            and (role,) not in vocabulary.stated
        ):
            _add_by_unit(table, role, spare, columns, warnings)
    if problems := _missing(table, spare, columns, vocabulary):
        raise JobError(problems)
    life = columns["life"]
    title = vocabulary.meaning_of(table.headers[life.at])  # it keeps its measure under --column life
    in_parts = life.key == "parts" or (title and title.keys == ("parts",))
    implied = "parts" if in_parts else "min" if life.text.lower() == "minutes" else ""
    columns["life"] = life._replace(unit=life_unit(life.unit) or implied)
    return columns


def _add_by_unit(
    table: Table, role: str, spare: list[int], columns: dict[str, LifeColumn], warnings: list[Notice]
) -> None:
    """A unit that only one quantity has names the column, in whatever language its title is."""
    like = [
        index
        for index in spare
        if kind_among(_unit_of(table, index), (quantities.LENGTH, KINDS[role])) is KINDS[role]
        and not re.search("(?:^|_)(?:min|max|limit)", table.headers[index].key)
    ]
    if len(like) == 1:
        spare.remove(like[0])
        header = table.headers[like[0]]
        columns[role] = LifeColumn(like[0], header.text, header.unit)
        warnings.append(Notice("assumption", "", f"read {quote(header.text)} as the {role}, by its unit"))


def _missing(
    table: Table, spare: list[int], columns: dict[str, LifeColumn], vocabulary: Vocabulary
) -> list[Problem]:
    """A missing life, and a speed or feed that seems to be there under a header that is not read."""
    problems = []
    for role, other_form in _OTHER_FORMS.items():
        if {role, other_form} & {*columns, *(keys[0] for keys in vocabulary.stated)}:
            continue
        for header in (table.headers[index] for index in spare if table.cells_in(index)):
            has_its_unit = kind_among(header.unit, (quantities.LENGTH, KINDS[role])) is KINDS[role]
            bare = (
                None if quantities.kind_of(header.unit) else vocabulary.meaning_of(header._replace(unit=""))
            )
            is_like = role in header.key or nearest(header.key.split("_")[0], [role], 0.74)
            if has_its_unit or is_like or (bare and bare.keys == (role,)):
                message = (
                    f"is not read as the {role}; if it is that, add --column {role}={quote(header.text)}"
                )
                message += f", and if not, --column {role}=none"
                problems.append(Problem(table.place._replace(column=header.text), "", message))
    if "life" not in columns:
        seen = listed([quote(header.text) for header in table.headers if header.text])
        message = f"there is no life column among {seen}; name it with --column life=HEADER"
        problems.append(Problem(table.place, "", message))
    return problems
