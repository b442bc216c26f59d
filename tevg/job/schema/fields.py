"""The schema's building blocks: each converts text by the type of its field."""

import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple

from pydantic import BaseModel, BeforeValidator, ConfigDict, GetPydanticSchema, ValidationInfo, WithJsonSchema
from pydantic_core import core_schema

from tevg.text import quantities
from tevg.text.errors import quote, suggestion
from tevg.text.nodes import Cell
from tevg.text.numbers import read_quantity, split_quantity
from tevg.text.quantities import Quantity, System
from tevg.text.sizes import read_diameter

MOST_PARTS = 10**9
# Wide enough for any shop and any currency, and narrow enough that no product overflows.
SMALLEST, LARGEST = 1e-15, 1e15
MOST_EXPONENT = 100

NUMBER_SCHEMA: dict[str, Any] = {"type": ["number", "string"], "pattern": r"^\s*[+-]?[.,]?\d"}


class Strict(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True, arbitrary_types_allowed=True)


@dataclass
class Reading:
    """What bare numbers mean in the part of the file being read."""

    system: System = "metric"
    currency: str = ""


class Range(NamedTuple):
    min: float | None
    max: float | None


class Exponents(NamedTuple):
    """One exponent, or a range that it is known to lie in."""

    low: float
    high: float
    single: bool

    def ends(self, margin: float) -> tuple[float, ...]:
        """A single one is widened by this share on either side."""
        ends = (self.low * (1 - margin), self.low * (1 + margin)) if self.single else (self.low, self.high)
        return tuple(dict.fromkeys(ends))


class LawFeed(NamedTuple):
    """A feed in mm. `per` is 'rev' or 'tooth' if its unit says so."""

    value: float
    per: str | None


def positive(value: float, smallest: float = SMALLEST, largest: float = LARGEST) -> float:
    if value <= 0:
        raise ValueError(f"must be more than 0, not {value:g}")
    if not smallest <= value <= largest:
        raise ValueError(f"must be between {smallest:g} and {largest:g}, not {value:g}")
    return value


def not_negative(value: float, smallest: float = SMALLEST, largest: float = LARGEST) -> float:
    if value < 0:
        raise ValueError(f"must be 0 or more, not {value:g}")
    return value and positive(value, smallest, largest)


def between(low: float, high: float) -> Callable[[float], float]:
    def check(value: float) -> float:
        if not low <= value <= high:
            raise ValueError(f"must be between {low:.10g} and {high:.10g}, not {value:.10g}")
        return value

    return check


def whole(value: float) -> int:
    if abs(value - round(value)) > 1e-12 * value or not 1 <= round(value) <= MOST_PARTS:
        raise ValueError(f"must be a whole number from 1 to {MOST_PARTS:,}, not {value:.12g}")
    return round(value)


def read_in(text: object, kind: Quantity, info: ValidationInfo) -> float:
    reading = info.context or Reading()
    return read_quantity(text, kind, reading.system, reading.currency)


def read_by(reader: Callable[[Any, ValidationInfo], object]) -> GetPydanticSchema:
    """As PlainValidator, but with no schema for writing, which would slow every start."""
    return GetPydanticSchema(lambda *_: core_schema.with_info_plain_validator_function(reader))


def quantity(kind: Quantity, check: Callable[[float], float] = positive) -> GetPydanticSchema:
    def read(text: object, info: ValidationInfo) -> float:
        return check(read_in(text, kind, info))

    return read_by(read)


def read_range(node: object, kind: Quantity, info: ValidationInfo, from_zero: bool = False) -> Range:
    if isinstance(node, dict):
        if node.keys() & {"step", "steps"}:
            raise ValueError(f"a {kind.noun} has no steps; give them to `rpm`, or to the head's `feed_rate`")
        for key in node.keys() - {"min", "max"}:
            raise ValueError(f"a range has no key {quote(key)}; {suggestion(key, ('min', 'max'))}")
        ends = [node.get("min"), node.get("max")]
    else:
        ends = node if isinstance(node, list) else [node, node]
    if len(ends) != 2 or ends == [None, None]:
        steps = "; `steps` go with rpm and feed_rate" * (len(ends) > 2)
        raise ValueError(
            f"a range is [min, max] or one fixed number; in brackets a comma parts numbers{steps}"
        )
    low, high = (None if end is None else read_in(end, kind, info) for end in ends)
    if from_zero and low == 0 and high != 0:
        low = None
    for end in (low, high):
        if end is not None:
            positive(end)
    if low and high and low > high:
        if low > high * (1 + 1e-12):
            raise ValueError(f"min {quote(ends[0])} is above max {quote(ends[1])}; write [min, max]")
        low = high  # one value in two units
    return Range(low, high)


def span(kind: Quantity) -> GetPydanticSchema:
    return read_by(lambda node, info: read_range(node, kind, info))


def _exponents(check: Callable[[float], float]) -> GetPydanticSchema:
    def read(node: object, info: ValidationInfo) -> Exponents:
        single = not isinstance(node, list | dict)
        if isinstance(node, dict):
            node = [node["min"], node["max"]] if node.keys() == {"min", "max"} else []
        ends = node if isinstance(node, list) else [node, node]
        if len(ends) != 2:
            raise ValueError("is one number, or a range with both ends, as in [0.1, 0.15]")
        low, high = (check(read_in(end, quantities.NUMBER, info)) for end in ends)
        if low > high:
            raise ValueError(f"min {quote(ends[0])} is above max {quote(ends[1])}; write [min, max]")
        return Exponents(low, high, single)

    return read_by(read)


def _law_feeds(node: object, info: ValidationInfo) -> tuple[Range, str | None]:
    """A range of feed, and what its unit says that it is per."""
    span = read_range(node, quantities.ANY_FEED, info)
    ends = node.values() if isinstance(node, dict) else node if isinstance(node, list) else [node]
    bases = {_law_feed(end, info).per for end in ends} - {None}
    if len(bases) > 1:
        raise ValueError("has one end per tooth and one per revolution; give both the same unit")
    return span, next(iter(bases), None)


def _law_feed(text: object, info: ValidationInfo) -> LawFeed:
    value = positive(read_in(text, quantities.ANY_FEED, info))
    return LawFeed(value, quantities.spelling(split_quantity(text)[1]).partition("/")[2] or None)


def _diameter(text: object, info: ValidationInfo) -> float:
    return positive(read_diameter(text, (info.context or Reading()).system))


def read_name(text: object) -> str:
    if not isinstance(text, str):
        raise ValueError("must be text; put a name that holds brackets or ': ' in quotes")
    if isinstance(text, Cell) and text.fault:
        raise ValueError(text.fault)
    if not text.strip():
        raise ValueError("is blank; give it a name (in quotes, if it starts with #)")
    if not text.isprintable() and any(
        unicodedata.category(c) in ("Cc", "Cs", "Zl", "Zp") or c in "\ufffe\uffff" for c in text
    ):
        raise ValueError(f"{quote(text)} holds a line break or a control character; delete it")
    return text.strip()


def flag_of(text: object) -> bool | None:
    return {"true": True, "yes": True, "false": False, "no": False}.get(str(word(text)))


def _flag(text: object) -> bool:
    if (flag := flag_of(text)) is None:
        raise ValueError(f"must be true or false, not {quote(text)}")
    return flag


def word(text: object) -> object:
    """One of a few fixed words, in any letter case."""
    return text.strip().lower() if isinstance(text, str) else text


def number_object(keys: tuple[str, ...], **more: object) -> dict[str, Any]:
    properties = dict.fromkeys(keys, NUMBER_SCHEMA)
    return {"type": "object", "properties": properties, "additionalProperties": False, **more}


AS_NUMBER = WithJsonSchema(NUMBER_SCHEMA)
AS_MONEY = WithJsonSchema({"type": ["number", "string"], "pattern": r"\d"})
_PAIR = {"type": "array", "items": NUMBER_SCHEMA, "minItems": 2, "maxItems": 2}
RANGE_SCHEMAS = [NUMBER_SCHEMA, _PAIR, number_object(("min", "max"), minProperties=1)]
_AS_RANGE = WithJsonSchema({"anyOf": RANGE_SCHEMAS})

Word = BeforeValidator(word)
Name = Annotated[
    str, read_by(lambda node, _: read_name(node)), WithJsonSchema({"type": ["string", "number", "boolean"]})
]
Flag = Annotated[bool, read_by(lambda node, _: _flag(node)), WithJsonSchema({"type": "boolean"})]
Count = Annotated[int, quantity(quantities.COUNT, whole), AS_NUMBER]
Length = Annotated[float, quantity(quantities.LENGTH), AS_NUMBER]
Diameter = Annotated[float, read_by(_diameter), WithJsonSchema({"type": ["number", "string"]})]
Speed = Annotated[float, quantity(quantities.SPEED), AS_NUMBER]
Rpm = Annotated[float, quantity(quantities.RPM), AS_NUMBER]
Feed = Annotated[float, quantity(quantities.FEED), AS_NUMBER]
FeedOfLaw = Annotated[LawFeed, read_by(_law_feed), AS_NUMBER]
Duration = Annotated[float, quantity(quantities.TIME), AS_NUMBER]
Time = Annotated[float, quantity(quantities.TIME, not_negative), AS_NUMBER]
Money = Annotated[float, quantity(quantities.MONEY, not_negative), AS_MONEY]
Power = Annotated[float, quantity(quantities.POWER), AS_NUMBER]
Force = Annotated[float, quantity(quantities.FORCE), AS_NUMBER]
Constant = Annotated[float, quantity(quantities.NUMBER, lambda v: positive(v, 1e-300, 1e300)), AS_NUMBER]
Offset = Annotated[float, quantity(quantities.NUMBER, lambda v: not_negative(v, 1e-300, 1e300)), AS_NUMBER]
Exponent = Annotated[float, quantity(quantities.NUMBER, between(-MOST_EXPONENT, MOST_EXPONENT)), AS_NUMBER]
LifeExponent = Annotated[float, quantity(quantities.NUMBER, between(1 / MOST_EXPONENT, 100)), AS_NUMBER]
SpeedRange = Annotated[Range, span(quantities.SPEED), _AS_RANGE]
FeedRange = Annotated[Range, span(quantities.FEED), _AS_RANGE]
ToothFeedRange = Annotated[Range, span(quantities.TOOTH_FEED), _AS_RANGE]
FeedRangeOfLaw = Annotated[tuple[Range, str | None], read_by(_law_feeds), _AS_RANGE]
ExponentRange = Annotated[Exponents, _exponents(between(-MOST_EXPONENT, MOST_EXPONENT)), _AS_RANGE]
LifeExponentRange = Annotated[Exponents, _exponents(between(1 / MOST_EXPONENT, 100)), _AS_RANGE]
