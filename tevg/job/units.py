"""Kinds of quantity, their units, and the conversion each way."""

import re
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Literal

System = Literal["metric", "inch"]

INCH = 25.4
FOOT = 0.3048
POUND_FORCE = 4.4482216152605
HORSEPOWER = 0.74569987158227022  # mechanical, 550 ft lbf/s


@dataclass(frozen=True)
class Kind:
    noun: str
    metric: str
    inch: str
    factors: dict[str, float] = field(compare=False)  # to the metric unit

    def label(self, system: System) -> str:
        return self.inch if system == "inch" else self.metric

    def factor(self, system: System) -> float:
        return self.factors.get(spelling(self.label(system)), 1.0)

    def from_metric(self, value: float, system: System) -> float:
        return value / self.factor(system)

    def show(self, value: float, system: System, digits: int = 4) -> str:
        number = float(f"{self.from_metric(value, system):.{digits}g}")
        return f"{number:.12g} {self.label(system)}".strip()


_SYNONYMS = {
    "inch": "in", "inches": "in", '"': "in", "''": "in", "\u2033": "in", "\u201d": "in",
    "\u00b5m": "um", "\u03bcm": "um", "micron": "um", "microns": "um", "\u00b5in": "uin", "\u03bcin": "uin",
    "feet": "ft", "foot": "ft",
    "sec": "s", "secs": "s", "second": "s", "seconds": "s",
    "mins": "min", "minute": "min", "minutes": "min",
    "hr": "h", "hrs": "h", "hour": "h", "hours": "h",
    "r": "rev", "u": "rev", "revolution": "rev", "z": "tooth", "t": "tooth", "flute": "tooth",
    "ipr": "in/rev", "ipt": "in/tooth", "ipm": "in/min",
    "sfm": "ft/min", "sfpm": "ft/min", "fpm": "ft/min", "smm": "m/min",
    "lb": "lbf", "lbs": "lbf", "part": "parts", "pcs": "parts", "pieces": "parts",
}  # fmt: skip


@lru_cache(maxsize=256)
def spelling(unit: str) -> str:
    """One spelling for each unit: 'Inches per Min' is 'in/min'."""
    parts = re.split(r"\s*/\s*|(?:^|\s+)per\s+", unit.strip().lower().replace("\u2212", "-"))
    return "/".join(_SYNONYMS.get(part.rstrip("."), part.rstrip(".")) for part in parts)


_SHORT = {"mm": 1.0, "um": 1e-3, "cm": 10.0, "in": INCH, "thou": INCH / 1e3, "uin": INCH / 1e6}
_PER_REV = {f"{unit}/rev": factor for unit, factor in _SHORT.items()}
_PER_TOOTH = {f"{unit}/tooth": factor for unit, factor in _SHORT.items()}

NUMBER = Kind("plain number", "", "", {})
LENGTH = Kind("length", "mm", "in", _SHORT | {"m": 1e3, "ft": 12 * INCH})
FEED = Kind("feed per revolution", "mm/rev", "in/rev", _PER_REV | _SHORT)
TOOTH_FEED = Kind("feed per tooth", "mm/tooth", "in/tooth", _PER_TOOTH | _SHORT)
ANY_FEED = Kind("feed", "mm/rev", "in/rev", _PER_REV | _PER_TOOTH | _SHORT)
FEED_RATE = Kind(
    "feed rate",
    "mm/min",
    "in/min",
    {"mm/min": 1, "in/min": INCH, "m/min": 1e3, "mm/s": 60, "in/s": 60 * INCH},
)
SPEED = Kind("cutting speed", "m/min", "ft/min", {"m/min": 1, "ft/min": FOOT, "m/s": 60, "ft/s": 60 * FOOT})
RPM = Kind("spindle speed", "rpm", "rpm", {"rpm": 1, "rev/min": 1, "1/min": 1, "/min": 1, "min-1": 1})
TIME = Kind("time", "min", "min", {"min": 1, "s": 1 / 60, "h": 60})
POWER = Kind("power", "kW", "hp", {"kw": 1, "w": 1e-3, "hp": HORSEPOWER})
FORCE = Kind("force", "N", "lbf", {"n": 1, "kn": 1e3, "dan": 10, "lbf": POUND_FORCE, "kgf": 9.80665})
PARTS = Kind("number of parts", "parts", "parts", {"parts": 1})
OUTPUT = Kind("output", "parts/h", "parts/h", {"parts/h": 1, "/h": 1, "parts/min": 60, "/min": 60})
THREADS = Kind("thread count", "tpi", "tpi", {"tpi": 1, "/in": 1, "1/in": 1})
SHARE = Kind("share", "", "", {"%": 0.01})
MONEY = Kind("sum of money", "", "", {})
MONEY_RATE = Kind("cost per minute", "", "", {"/min": 1, "/h": 1 / 60, "/s": 60})

PHYSICAL = (LENGTH, FEED, TOOTH_FEED, SPEED, FEED_RATE, RPM, TIME, POWER, FORCE, PARTS)


def kind_of(unit: str) -> Kind | None:
    return next((kind for kind in PHYSICAL if spelling(unit) in kind.factors), None)
