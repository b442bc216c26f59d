"""`fit`: life = constant / (v^speed_exp f^feed_exp depth^depth_exp), with a lognormal scatter."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tevg.fit.life_table.records import FACTORS, LifeTable, LifeTests
from tevg.fit.regression import Span, regress
from tevg.job.schema.fields import MOST_EXPONENT
from tevg.job.schema.job import FORMAT_VERSION
from tevg.model.laws import bounded_exp
from tevg.solver.arrays import Floats
from tevg.text import quantities
from tevg.text.errors import JobError, Notice, Place, printable, quote, refusal

KINDS = {
    "speed": quantities.SPEED,
    "rpm": quantities.RPM,
    "feed": quantities.FEED,
    "depth": quantities.LENGTH,
}

_TOGETHER, _NEARLY_TOGETHER = 0.995, 0.9  # the share of one setting's variance that the others explain
_MOST_SCATTER = 5  # as in a job


@dataclass(frozen=True)
class Fit:
    """In the tests' own system. With no exponents, `constant` is the median life."""

    tests: LifeTests
    settings: dict[str, Floats]
    lives: Floats
    cut_short: NDArray[np.bool_]
    constant: float
    exponents: dict[str, float]  # of the settings that were varied
    scatter: float | None
    r_squared: float | None
    ci95: dict[str, Span]
    depth: float | None  # of the law to paste, where depth was varied
    warnings: tuple[Notice, ...]

    @property
    def ranges(self) -> dict[str, Span]:
        columns = self.settings | {"life": self.lives}
        return {key: (float(each.min()), float(each.max())) for key, each in columns.items()}

    @property
    def constant_at_depth(self) -> float:
        at_depth = self.exponents.get("depth", 0) * math.log(self.depth or 1)
        return bounded_exp(math.log(self.constant) - at_depth)

    @property
    def taylor(self) -> dict[str, float] | None:
        """The same law as v T^n f^y = c, if life falls with speed."""
        if self.exponents.get("speed", 0) < 1 / MOST_EXPONENT:
            return None
        n = 1 / self.exponents["speed"]
        c = bounded_exp(n * math.log(self.constant_at_depth))
        return {"n": n, "y": n * self.exponents.get("feed", 0), "c": c}

    def life_at(self, settings: dict[str, Floats]) -> Floats:
        steepness = sum(exponent * np.log(settings[key]) for key, exponent in self.exponents.items())
        return np.asarray(np.exp(math.log(self.constant) - steepness))

    def to_dict(self) -> dict[str, Any]:
        is_law = bool(self.exponents)
        return {
            "version": FORMAT_VERSION,
            "system": self.tests.system,
            "feed_per": self.tests.feed_per,
            "constant": self.constant if is_law else None,
            **{f"{key}_exp": self.exponents.get(key, 0.0) if is_law else None for key in FACTORS},
            "depth": self.depth,
            "taylor": self.taylor,
            "median": None if is_law else self.constant,
            "life_unit": self.tests.life_unit,
            "scatter": self.scatter,
            "r_squared": self.r_squared,
            "points": len(self.lives),
            "censored": int(self.cut_short.sum()),
            "ci95": {key: list(ends) for key, ends in self.ci95.items()},
            "range": {key: list(ends) for key, ends in self.ranges.items()},
            "warnings": [each._asdict() for each in self.warnings],
        }


class Fits(NamedTuple):
    """One fit, or one for each value of a column. `warnings` are of the table as a whole."""

    table: LifeTable
    fits: list[Fit]
    warnings: list[Notice]

    def title_of(self, fit: Fit) -> str:
        return printable(f"{self.table.by} {fit.tests.group}") if self.table.by else ""

    @property
    def all_warnings(self) -> list[Notice]:
        own = [
            each._replace(message=f"{title}: {each.message}") if (title := self.title_of(fit)) else each
            for fit in self.fits
            for each in fit.warnings
        ]
        return [*self.warnings, *own]

    def to_dict(self) -> dict[str, Any]:
        shared = {
            "sheet": self.table.sheet or None,
            "columns": [{"role": role, "header": header} for role, header in self.table.columns],
            "warnings": [each._asdict() for each in self.all_warnings],
        }
        if self.table.by is None:
            return self.fits[0].to_dict() | shared
        fits = [{"group": fit.tests.group, **fit.to_dict()} for fit in self.fits]
        return {"version": FORMAT_VERSION, "by": self.table.by, "fits": fits} | shared


def _check_count(tests: LifeTests) -> None:
    whole, needed = tests.cut_short.count(False), max(2, 1 + len(tests.varied))
    if whole >= needed:
        return
    aim = "the exponents" if tests.varied else "a median life and its scatter"
    if any(tests.cut_short):
        message = f"{whole} of the {len(tests.lives)} lives ran to their end, too few to fix {aim}"
        raise refusal(Place(tests.file), f"{message}; run at least {needed} tools until they are worn out")
    count = "1 life is" if whole == 1 else f"{whole} lives are"
    raise refusal(Place(tests.file), f"{count} too few to fix {aim}; give at least {needed}, and better 8")


def _check_spread(logs: dict[str, Floats], place: Place, among: str, warnings: list[Notice]) -> None:
    """Whether the settings of the whole lives can tell the exponents apart."""
    for key, values in logs.items():
        if np.ptp(values) < 1e-3:
            message = f"every tool that wore out ran at one {key}, which cannot fix its exponent"
            raise refusal(place, f"{message}; run a test at another {key} to its end")
    centred = {key: values - values.mean() for key, values in logs.items()}
    together = {}
    for key, values in centred.items() if len(logs) > 1 else ():
        others = np.column_stack([each for other, each in centred.items() if other != key])
        left = values - others @ np.linalg.lstsq(others, values)[0]
        together[key] = 1 - (left @ left) / (values @ values)
    names = " and ".join(key for key, share in together.items() if share > _NEARLY_TOGETHER)
    names = names if " " in names else " and ".join(together)
    fix = "add tests that change one and hold the other"
    if max(together.values(), default=0) > _TOGETHER:
        fault = f"{names} were varied together{among}, so their exponents cannot be told apart"
        raise refusal(place, f"{fault}; {fix}")
    if max(together.values(), default=0) > _NEARLY_TOGETHER:
        warnings.append(Notice("collinear", "", f"{names} were mostly varied together{among}; {fix}"))


def _doubts(fit: Fit) -> Iterator[tuple[str, str]]:
    """The code and the message of each warning."""
    for key in ("speed", "feed") if fit.exponents else ():
        if key not in fit.exponents:
            cause = f"the tests are at one {key}" if key in fit.settings else f"no {key} column was read"
            fitted = f"{' and '.join(fit.exponents)} {'is' if len(fit.exponents) == 1 else 'are'}"
            yield f"one-{key}", f"{cause}, so only {fitted} fitted; the law holds at the tests' {key} alone"
    for key, value in fit.exponents.items():
        if value < -1e-9:
            message = f"life rises with {key} in these tests; check them before you plan with this law"
            yield f"life-rises-with-{key}", message
        elif fit.ci95 and fit.ci95[f"{key}_exp"][0] <= 1e-9:
            message = f"the tests do not fix the {key} exponent, as its interval takes in 0; add tests"
            yield "loose-exponent", message
    if fit.scatter is None:
        doubt = "the law passes through every whole life, so nothing shows its error or the scatter"
        yield "exact-fit", f"{doubt}; add tests"
    if fit.depth:
        depth = f"{fit.depth:.4g} {quantities.LENGTH.label(fit.tests.system)}"
        low, high = fit.ranges["depth"]
        if not fit.tests.depth:
            doubt = f"the law to paste is for a depth of {depth}, the deepest tested"
            yield "one-depth", f"{doubt}; for another, add --depth"
        elif not low / 1.001 <= fit.depth <= high * 1.001:
            yield "beyond-data", f"the depth {depth} is outside those tested, so the law is a guess"
    if not fit.exponents and fit.constant > fit.lives.max() * 1.001:
        message = "the median is longer than any life seen, as most were cut short; let some tools run on"
        yield "beyond-data", message
    if not fit.exponents and not fit.settings.keys() & {"speed", "rpm"}:
        fix = "add --speed and --feed, or fill them in"
        yield "no-setting", f"a job needs the speed at which these lives were seen; {fix}"


def fit_life(tests: LifeTests) -> Fit:
    _check_count(tests)
    place, lives, cut_short = Place(tests.file), np.array(tests.lives), np.array(tests.cut_short)
    warnings: list[Notice] = []
    settings = {key: np.array(each) / KINDS[key].factor(tests.system) for key, each in tests.settings.items()}
    logs, observed = {key: np.log(settings[key]) for key in tests.varied}, np.log(lives)
    among = " in the tests that ran to their end" if cut_short.any() else ""
    _check_spread({key: each[~cut_short] for key, each in logs.items()}, place, among, warnings)
    design = np.column_stack([np.ones(len(lives)), *(-each for each in logs.values())])
    found = regress(design, observed, cut_short)
    if found is None:
        message = "a life that was cut short outlasts the law through the whole ones, which are too few"
        raise refusal(place, f"{message} to show the scatter; run another tool until it is worn out")
    if np.abs(found.estimates[1:]).max(initial=0) > MOST_EXPONENT or abs(found.estimates[0]) > 600:
        raise refusal(place, "the tests lie too close together to fix the exponents; spread them wider")
    if (found.sigma or 0) > _MOST_SCATTER:
        message = "the lives scatter over a hundredfold; check their units, or part them with --by"
        raise refusal(place, message)
    ci95 = {}
    if found.sigma_span:
        low, high = found.spans[0]
        ci95["constant" if logs else "median"] = (bounded_exp(low), bounded_exp(high))
        ci95 |= dict(zip((f"{key}_exp" for key in logs), found.spans[1:], strict=True))
        ci95["scatter"] = found.sigma_span
    unexplained = float(((observed - design @ found.estimates)[~cut_short] ** 2).sum())
    total = float(observed[~cut_short].var() * (~cut_short).sum())
    depth = (tests.depth or max(tests.settings["depth"])) if "depth" in logs else None
    fit = Fit(
        tests=tests,
        settings=settings,
        lives=lives,
        cut_short=cut_short,
        constant=math.exp(found.estimates[0]),
        exponents=dict(zip(logs, found.estimates[1:].tolist(), strict=True)),
        scatter=found.sigma,
        r_squared=None if not logs else 1 - unexplained / total if total > 1e-20 else 0.0,
        ci95=ci95,
        depth=depth and quantities.LENGTH.from_metric(depth, tests.system),
        warnings=(),
    )
    warnings += (Notice(code, "", message) for code, message in _doubts(fit))
    return replace(fit, warnings=tuple(warnings))


def fit_table(table: LifeTable) -> Fits:
    """A group that cannot be fitted gets a warning, as long as another can."""
    if table.by is None:
        return Fits(table, [fit_life(table.groups[0])], table.warnings)
    fits, problems = [], []
    for tests in table.groups:
        try:
            fits.append(fit_life(tests))
        except JobError as error:
            where = f"{table.by} {quote(tests.group)} was not fitted"
            problems += [problem._replace(where=where) for problem in error.problems]
    if not fits:
        raise JobError(problems)
    left_out = [Notice("not-fitted", "", str(problem)) for problem in problems]
    return Fits(table, fits, [*table.warnings, *left_out])
