"""Which keys stand in for one another, and how a tool is merged with its type."""

from tevg.job.laws import life_form
from tevg.job.nodes import Map, Node, Seq, name_of

FEED_FORMS = ("feed", "pitch", "tpi", "feed_per_tooth")
RANGE_KEYS = ("speed", "rpm", "feed", "feed_per_tooth", "feed_rate")


def _rivals(*keys: str) -> dict[str, tuple[str, ...]]:
    return {key: tuple(other for other in keys if other != key) for key in keys}


# By the kind of mapping: the keys that each key displaces.
_POINT = {"constant": ("value", "speed", "feed"), "value": ("constant",)}
DISPLACES: dict[str, dict[str, tuple[str, ...]]] = {
    "line": _rivals("max_time_per_part", "min_parts_per_hour"),
    "tools": _rivals(*FEED_FORMS),
    "life": _rivals("minutes", "parts") | _rivals("speed", "rpm") | {"material": ("n", "y")},
    "limits": _POINT,
    "thrust": _POINT,
    "power": _POINT,
}


def as_min_max(node: Node) -> Node:
    """A range in its {min, max} form, so that one end can be replaced."""
    if isinstance(node, str):
        return Map([("min", node), ("max", node)], node.place)
    if isinstance(node, Seq) and len(node) == 2:
        return Map(zip(("min", "max"), node, strict=True), node.place)
    return node


def merged(defaults: Map, own: Map, kind: str = "tools") -> Map:
    """Mappings merge by key and limits by name, `own` winning; a form displaces its twin."""
    displaced = [rival for key in own for rival in DISPLACES.get(kind, {}).get(key, ())]
    inherited = defaults.without(*displaced)
    result = Map(inherited.without(*own).items(), own.place)
    for key, value in own.items():
        result[key] = _merged_value(inherited[key], value, key) if key in inherited else value
    return result


def _merged_value(default: Node, own: Node, key: str) -> Node:
    if key == "limits" and isinstance(default, Seq) and isinstance(own, Seq):
        return _merged_limits(default, own)
    if key in RANGE_KEYS and isinstance(own, Map):
        default = as_min_max(default)
    if key == "life" and isinstance(own, Map):
        if isinstance(default, Seq) and len(default) == 1:
            default = default[0]
        if ("law" in own or "constant" in own) and life_form(own) != life_form(default):
            return own
    return merged(default, own, key) if isinstance(default, Map) and isinstance(own, Map) else own


def _merged_limits(defaults: Seq, own: Seq) -> Seq:
    result = Seq(defaults, own.place)
    positions = {name: index for index, limit in enumerate(defaults) if (name := name_of(limit))}
    for limit in own:
        index = positions.pop(name_of(limit) or "", None)
        if index is None:
            result.append(limit)
        else:
            result[index] = _merged_value(defaults[index], limit, "limits")
    return result
