"""Speed, feed, depth and minutes in the cut, from whatever a life table and the options give."""

import math
from contextlib import suppress

from tevg.fit.life_table.source import LifeSource, flag_of
from tevg.tables.table import Row
from tevg.text import quantities
from tevg.text.errors import JobError, refusal

_ONE_DERIVED_VALUE = 0.03  # the spread that rounding gives a value worked out from two others
_MOST_FEED = 10  # mm/rev, beyond any cut

Numbers = list[float]


def spread(values: Numbers) -> float:
    return math.log(max(values) / min(values))


def _derived(values: Numbers) -> Numbers:
    """Rounding must not pass for a variation, or it would get an exponent."""
    one_value = spread(values) < _ONE_DERIVED_VALUE
    return [sorted(values)[len(values) // 2]] * len(values) if one_value else values


class Conditions:
    """Of some rows, in metric."""

    def __init__(self, source: LifeSource, rows: list[Row]) -> None:
        self.source, self.rows = source, rows

    def _given(self, role: str) -> Numbers:
        return self.source.numbers(role, self.rows) or []

    def _form(self, role: str, other_form: str) -> str | None:
        """Which of two forms of a setting is read. A column goes before an option."""
        forms = [
            form
            for source in (self.source.columns, self.source.options)
            for form in (role, other_form)
            if form in source
        ]
        return forms[0] if forms else None

    def _rpm(self) -> Numbers:
        if "rpm" in self.source.columns or self._form("speed", "rpm") == "rpm":
            return self._given("rpm")
        pairs = zip(self._given("speed"), self._given("diameter"), strict=True)
        return [1000 * speed / (math.pi * diameter) for speed, diameter in pairs]

    def _lacking(self, *roles: str) -> list[str]:
        return [role for role in roles if not self.source.has(role)]

    def _lacks_for_rpm(self) -> list[str]:
        if "rpm" in self.source.columns or self._form("speed", "rpm") == "rpm":
            return []
        return self._lacking("speed", "diameter")

    def _need(self, role: str, why: str, lacking: list[str]) -> None:
        if lacking:
            names = " and ".join(f"the {each.replace('_', ' ')}" for each in lacking)
            flags = " and ".join(map(flag_of, lacking))
            raise refusal(
                self.source.place_of(role) if role in self.source.columns else self.source.table.place,
                f"{why}, which takes {names}; add {flags}, or a column for each",
            )

    def settings(self) -> dict[str, Numbers]:
        source, found = self.source, {}
        if (form := self._form("speed", "rpm")) == "speed":
            found["speed"] = self._given("speed")
        elif form and source.has("diameter"):
            rpm, diameters = self._given("rpm"), self._given("diameter")
            speeds = [math.pi * diameter * each / 1000 for each, diameter in zip(rpm, diameters, strict=True)]
            found["speed"] = _derived(speeds) if spread(diameters) else speeds
        elif form:
            found["rpm"] = self._given("rpm")
        if (form := self._form("feed", "feed_rate")) == "feed":
            found["feed"] = self._given("feed")
            if "" in source.units_of("feed") and min(found["feed"]) > _MOST_FEED:
                message = "has no unit, and looks like a feed per minute; put its unit in the header"
                raise refusal(source.place_of("feed"), message)
        elif form:
            self._need("feed_rate", "a feed rate must be turned into a feed", self._lacks_for_rpm())
            found["feed"] = _derived(
                [a / b for a, b in zip(self._given("feed_rate"), self._rpm(), strict=True)]
            )
        if "depth" in source.columns:
            # A depth that is the same in every row is beside the point, however it is written.
            if len({row.cells.get(source.columns["depth"].at) for row in self.rows}) > 1:
                found["depth"] = source.column("depth", self.rows)
            else:
                with suppress(JobError):
                    found["depth"] = source.column("depth", self.rows)
        elif "depth" in source.options:
            found["depth"] = self._given("depth")
        return found

    def need_speed(self) -> None:
        self._need("rpm", "a unit of spindle speed must be turned into one of cutting speed", ["diameter"])

    def in_minutes(self, lives: Numbers) -> Numbers:
        source = self.source
        if source.life_kind is quantities.TIME:
            return lives
        in_parts = source.life_kind is quantities.PARTS
        has_rate = "feed_rate" in source.columns or self._form("feed", "feed_rate") == "feed_rate"
        lacking = self._lacking("cut_length") if in_parts else []
        if not has_rate:
            lacking += self._lacks_for_rpm() + self._lacking("feed")
            lacking += self._lacking("teeth") if source.feed_per == "tooth" else []
        self._need("life", f"a {source.life_kind.noun} must be turned into minutes", lacking)
        ones = [1.0] * len(lives)
        if has_rate:
            rates = self._given("feed_rate")
        else:
            teeth = self._given("teeth") if source.feed_per == "tooth" else ones
            rates = [math.prod(each) for each in zip(self._given("feed"), teeth, self._rpm(), strict=True)]
        lengths = self._given("cut_length") if in_parts else ones
        if (
            in_parts
            and "cut_length" in source.columns
            and "hole" in source.columns["cut_length"].text.lower()
        ):
            lengths = [depth * (source.option("per_part") or 1) for depth in lengths]
        return [life * length / rate for life, length, rate in zip(lives, lengths, rates, strict=True)]
