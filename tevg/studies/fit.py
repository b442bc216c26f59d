"""`fit`: life = constant / (f^feed_exp v^speed_exp), by least squares in logarithms."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from tevg.job import units
from tevg.job.errors import Notice, Place, refusal
from tevg.job.fields import MOST_EXPONENT
from tevg.job.life_tests import LifeTests
from tevg.job.schema import FORMAT_VERSION
from tevg.model.line import bounded_exp
from tevg.solver.arrays import Floats

_ONE_VALUE = 1e-3  # a spread of ln(value) below this is rounding
_TOGETHER, _NEARLY_TOGETHER = 0.995, 0.9  # squared correlation of ln(speed) and ln(feed)


@dataclass(frozen=True)
class Fit:
    """In the tests' own system. `feeds` is None when the table has none."""

    tests: LifeTests
    speeds: Floats
    feeds: Floats | None
    lives: Floats
    constant: float
    speed_exp: float
    feed_exp: float
    scatter: float
    r_squared: float
    ci95: dict[str, tuple[float, float]]
    warnings: tuple[Notice, ...]

    @property
    def ranges(self) -> dict[str, tuple[float, float]]:
        columns = {"speed": self.speeds, "feed": self.feeds, "life": self.lives}
        return {
            key: (float(each.min()), float(each.max())) for key, each in columns.items() if each is not None
        }

    def life_at(self, speed: Floats, feed: Floats | float) -> Floats:
        return np.exp(math.log(self.constant) - self.speed_exp * np.log(speed) - self.feed_exp * np.log(feed))

    def to_dict(self) -> dict[str, Any]:
        return {
            "version": FORMAT_VERSION,
            "system": self.tests.system,
            "feed_per": self.tests.feed_per,
            "constant": self.constant,
            "speed_exp": self.speed_exp,
            "feed_exp": self.feed_exp,
            "scatter": self.scatter,
            "r_squared": self.r_squared,
            "points": len(self.lives),
            "ci95": {key: list(ends) for key, ends in self.ci95.items()},
            "range": {key: list(ends) for key, ends in self.ranges.items()},
            "warnings": [warning._asdict() for warning in self.warnings],
        }


def _predictors(
    speeds: Floats, feeds: Floats | None, place: Place, warnings: list[Notice]
) -> dict[str, Floats]:
    """The logarithms whose exponents the tests can fix."""
    if len(speeds) > 2 and np.ptp(np.log(speeds)) < _ONE_VALUE:
        raise refusal(
            place, "all tests are at one speed, which cannot fix the speed exponent; add another speed"
        )
    varies = feeds is not None and len(feeds) > 0 and np.ptp(np.log(feeds)) >= _ONE_VALUE
    if len(speeds) < 3 + varies:
        message = f"{len(speeds)} rows are too few to fix the exponents and their scatter"
        raise refusal(place, f"{message}; give at least {3 + varies}, and better 8")
    if feeds is None or not varies:
        cause = "no feed column was read" if feeds is None else "the tests are at one feed"
        message = f"{cause}, so only speed is fitted; the law holds at the tests' feed alone"
        warnings.append(Notice("one-feed", "", message))
        return {"speed_exp": np.log(speeds)}
    together = np.corrcoef(np.log(speeds), np.log(feeds))[0, 1] ** 2
    mend = "add tests that change one and hold the other"
    if together > _TOGETHER:
        raise refusal(
            place, f"speed and feed were varied together, so their exponents cannot be told apart; {mend}"
        )
    if together > _NEARLY_TOGETHER:
        warnings.append(Notice("collinear", "", f"speed and feed were mostly varied together; {mend}"))
    return {"speed_exp": np.log(speeds), "feed_exp": np.log(feeds)}


def fit_life(tests: LifeTests) -> Fit:
    from scipy.special import chdtri, stdtrit

    place, warnings = Place(tests.file), list(tests.warnings)
    speeds, lives = np.array(tests.speeds) / units.SPEED.factor(tests.system), np.array(tests.lives)
    feeds = None if tests.feeds is None else np.array(tests.feeds) / units.FEED.factor(tests.system)
    predictors = _predictors(speeds, feeds, place, warnings)
    design, observed = (
        np.column_stack([np.ones(len(lives)), *(-each for each in predictors.values())]),
        np.log(lives),
    )
    inverse = np.linalg.pinv(design)
    estimates = inverse @ observed
    if np.abs(estimates[1:]).max() > MOST_EXPONENT or abs(estimates[0]) > 600:
        raise refusal(place, "the tests lie too close together to fix the exponents; spread them wider")
    freedom = len(lives) - design.shape[1]
    unexplained = float(((observed - design @ estimates) ** 2).sum())
    scatter = math.sqrt(unexplained / freedom)
    margins = stdtrit(freedom, 0.975) * scatter * np.sqrt((inverse**2).sum(axis=1))
    ci95 = {
        key: (float(value - margin), float(value + margin))
        for key, value, margin in zip(("constant", *predictors), estimates, margins, strict=True)
    }
    ci95["constant"] = (bounded_exp(ci95["constant"][0]), bounded_exp(ci95["constant"][1]))
    low, high = (math.sqrt(unexplained / chdtri(freedom, tail)) for tail in (0.025, 0.975))
    ci95["scatter"] = (low, high)
    exponents = dict(zip(predictors, estimates[1:].tolist(), strict=True))
    for key, value in exponents.items():
        cause = key.removesuffix("_exp")
        if value < -1e-9:
            message = f"life rises with {cause} in these tests; check them before you plan with this law"
            warnings.append(Notice(f"life-rises-with-{cause}", "", message))
        elif ci95[key][0] <= 1e-9:
            message = f"the tests do not fix the {cause} exponent, as its interval takes in 0; add tests"
            warnings.append(Notice("loose-exponent", "", message))
    total = float(((observed - observed.mean()) ** 2).sum())
    return Fit(
        tests=tests,
        speeds=speeds,
        feeds=feeds,
        lives=lives,
        constant=math.exp(estimates[0]),
        speed_exp=exponents["speed_exp"],
        feed_exp=exponents.get("feed_exp", 0.0),
        scatter=scatter,
        r_squared=1 - unexplained / total if total > 1e-20 else 0.0,
        ci95=ci95,
        warnings=tuple(warnings),
    )
