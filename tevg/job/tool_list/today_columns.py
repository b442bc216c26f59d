"""The columns of a shop's own table, in which the settings are today's."""

import re

from tevg.job.schema.today import TodaySpec
from tevg.job.tool_list.columns import ListKind
from tevg.job.tool_list.tool_keys import LOOSE_NAMES, ToolVocabulary, kind_in_header
from tevg.tables.header_rows import Header
from tevg.tables.table import Table
from tevg.tables.vocabulary import STATED, SYNONYM, Meaning
from tevg.text.quantities import spelling

HEAD_KEYS = ("measured_time", "cam", "machines")
_TODAY_KEYS = tuple(TodaySpec.model_fields)

_NUMBER = "(no|nr|num|number|id|#|№)"
_SHOP_NAMES = {
    # Those in one pattern rank alike, so the user is asked if a table has two: a station may be a turret's.
    "head": f"(slide|head|unit) (name|{_NUMBER}), slide, "
    f"(machine|station|position|op|maschine|станок|позиция) (name|{_NUMBER})?|operation {_NUMBER}",
    "id": f"(tool|t|werkzeug|wkz) {_NUMBER}, t, номер инструмента, pocket",
    "name": "(tool)? desc(ription)?, designation, tool name, benennung, описание, operation",
    "stroke": "feed (length|travel|stroke|distance), (slide|head|working) (stroke|travel), travel, "
    "vorschub weg, hub, рабочий ход, ход",
    "interval": "(tool|change|parts?|life)? counter, (tool)? change (interval|every|frequency), "
    "(parts|pieces|pcs) per (tool|edge|change), (tool)? life, zähler, standmenge, стойкость",
    "time": "time at feed, feed time, hauptzeit, schnitt zeit",
    "edge_cost": "(tool)? (cost|price) per (tool)? (change|edge), (tool|edge) (cost|price), cost, price, "
    "kosten pro wechsel, kosten, preis, стоимость, цена",
    "sister": "sisters, sister tools?, schwester (werkzeuge?)?",
    "life.material": "(tool|cutting) material, schneidstoff, материал инструмента",
    "cam": "cam share",
    "measured_time": "(measured|machine|station) cycle time",
}
_BARE = {"s": Meaning(("rpm",), "", SYNONYM), "f": Meaning(("feed_rate",), "", SYNONYM)}
_BARE |= dict.fromkeys(("seconds", "secs", "sec"), Meaning(("time",), "s", SYNONYM))
# A unit alone may head a column, as SFM or mm/rev.
_BY_UNIT = {
    unit: key
    for key in ("speed", "feed_rate", "feed", "feed_per_tooth")
    for unit in (kind_in_header((key,)).metric, kind_in_header((key,)).inch)
}
_NAME_OR_NUMBER = ("tool", "werkzeug", "инструмент")


class _TodayVocabulary(ToolVocabulary):
    def meaning_of(self, header: Header) -> Meaning | None:
        meaning = (None if header.unit else _BARE.get(header.key)) or self._surface_speed(header)
        meaning = meaning or super().meaning_of(header)
        if not meaning and (key := _BY_UNIT.get(unit := spelling(header.text))):
            meaning = Meaning((key,), unit, SYNONYM)
        if meaning and len(meaning.keys) == 1 and meaning.keys[0] in _TODAY_KEYS:
            return meaning._replace(keys=("today", *meaning.keys))
        return meaning

    def _surface_speed(self, header: Header) -> Meaning | None:
        """S (m/min) is a lathe's G96, though in a Russian table S may be a feed."""
        if not re.match("s(_|$)", header.key):
            return None
        meaning = super().meaning_of(Header(f"V{header.text[1:]}", f"v{header.key[1:]}", header.unit))
        return meaning if meaning and meaning.keys == ("speed",) and self.takes_unit(meaning) else None

    def meanings(self, table: Table) -> dict[int, Meaning]:
        """Tool is the tool's number, unless another column holds that. A shop's Edges is no list of them."""
        meanings = {
            index: meaning
            for index, meaning in super().meanings(table).items()
            if meaning.keys != ("edges",) or any(cell.startswith("[") for cell in table.cells_in(index))
        }
        if ("id",) in self.stated or any(meaning.keys == ("id",) for meaning in meanings.values()):
            return meanings
        return {
            index: meaning._replace(keys=("id",))
            if table.headers[index].key in _NAME_OR_NUMBER and meaning.rank != STATED
            else meaning
            for index, meaning in meanings.items()
        }


_OWN_NAMES = {name: keys for name, keys in LOOSE_NAMES.items() if name != "life"}
_OWN_NAMES |= {key: (key,) for key in (*_TODAY_KEYS, *HEAD_KEYS, "sister")}
TODAY_TABLE = ListKind(
    "today_file",
    _TodayVocabulary(_OWN_NAMES, kind_in_header, of_settings=True, more_names=_SHOP_NAMES),
    "Machine, Tool No, S, F and Counter",
    {
        ("id", "name"): "each tool's number or name",
        ("today.rpm", "today.speed"): "today's rpm or cutting speed",
        ("today.interval",): "today's counter, in parts",
    },
    tells_of_synonyms=False,
)
