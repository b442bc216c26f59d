"""`fit` on seeded lives: python -m tests.benchmarks.fit_coverage lognormal|weibull|choice.

The first two give the bias of the estimates and the coverage of their intervals. The last gives how often
each law is printed.
"""

import sys
from collections import Counter

import numpy as np

from tevg.fit.fitting import fit_life
from tevg.fit.life_table.records import LifeTests
from tevg.model.spread import Spread
from tevg.text.errors import JobError

# Random breakages have a Weibull shape of 1.
TRUTHS = {
    "lognormal": Spread("lognormal", 0.3),
    "weibull": Spread("weibull", 1 / 3.3),
    "random": Spread("weibull", 1),
}
EXPONENTS = {"speed": 4.0, "feed": 1.5, "depth": 0.7}
LEVELS = {"speed": (100, 130, 160, 200), "feed": (0.15, 0.3), "depth": (1, 3)}
# What is varied, the number of lives, and the life at which a tool is pulled, over the middle one.
STUDIES = {
    "change log, none cut short": ((), 10, np.inf),
    "change log, short": ((), 10, 1.15),
    "change log": ((), 30, 1.0),
    "change log, most cut short": ((), 60, 0.78),
    "speed": (("speed",), 8, 2.5),
    "speed and feed": (("speed", "feed"), 16, 2.5),
    "speed, feed and depth": (("speed", "feed", "depth"), 16, 2.5),
    "speed, feed and depth, none cut short": (("speed", "feed", "depth"), 16, np.inf),
}


def seeded_fits(truth, varied, count, pulled_at, runs, distribution=None):
    """Of the runs that were not refused."""
    grid = np.meshgrid(*(LEVELS[key] for key in varied))
    settings = {key: np.resize(each.ravel(), count).tolist() for key, each in zip(varied, grid, strict=True)}
    law = 1e9 / np.prod(
        [np.ones(count), *(np.power(settings[key], EXPONENTS[key]) for key in varied)], axis=0
    )
    rng, limit, spread = np.random.default_rng(0), pulled_at * np.exp(np.log(law).mean()), TRUTHS[truth]
    for _ in range(runs):
        if spread.distribution == "lognormal":
            lives = law * rng.lognormal(0, spread.scale, count)
        else:
            lives = law * rng.weibull(1 / spread.scale, count) / np.log(2) ** spread.scale
        seen, short = np.minimum(lives, limit).tolist(), (lives > limit).tolist()
        try:
            yield fit_life(
                LifeTests("", "", "metric", "rev", settings, varied, seen, "parts", short, 0), distribution
            )
        except JobError:
            continue


def simulate(varied, count, pulled_at, runs, distribution="lognormal"):
    """The share cut short, the runs refused, and each key's median estimate / truth and coverage."""
    fits = list(seeded_fits(distribution, varied, count, pulled_at, runs, distribution))
    keys = ["constant" if varied else "median", *(f"{key}_exp" for key in varied)]
    spread_key, spread = TRUTHS[distribution].in_job
    truth = zip([*keys, spread_key], [1e9, *(EXPONENTS[key] for key in varied), spread], strict=True)
    laws = [fit.law for fit in fits]
    estimates = np.median([[law.constant, *law.exponents.values(), law.spread.in_job[1]] for law in laws], 0)
    figures = {
        key: (estimate / value, np.mean([law.ci95[key][0] <= value <= law.ci95[key][1] for law in laws]))
        for (key, value), estimate in zip(truth, estimates, strict=True)
    }
    return np.mean([fit.cut_short for fit in fits]), runs - len(fits), figures


def choices(truth, count, pulled_at, runs):
    """The share of change logs for which each law is printed. A reason never says that a tool broke."""
    fits = list(seeded_fits(truth, (), count, pulled_at, runs))
    printed = Counter(fit.law.spread.distribution if fit.law else "random" for fit in fits)
    return {name: printed[name] / len(fits) for name in TRUTHS}


def print_coverage(distribution, names, runs):
    for name in names:
        share, refused, figures = simulate(*STUDIES[name], runs, distribution)
        cells = ", ".join(f"{key} {ratio:.3f} {covered:.1%}" for key, (ratio, covered) in figures.items())
        print(
            f"{name}: {STUDIES[name][1]} lives, {share:.0%} cut short, {refused} refused; {cells}", flush=True
        )


def print_choices(runs):
    for count, pulled_at in [(5, np.inf), (10, np.inf), (30, np.inf), (100, np.inf), (30, 1.0), (100, 1.0)]:
        for truth in TRUTHS:
            shares = choices(truth, count, pulled_at, runs)
            cells = ", ".join(f"{name} {share:.1%}" for name, share in shares.items())
            print(f"{count} {truth} lives, pulled at {pulled_at} medians: {cells}", flush=True)


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["lognormal"]:
            print_coverage("lognormal", STUDIES, 1000)
        case ["weibull"]:
            print_coverage("weibull", ["change log, none cut short", "change log", "speed and feed"], 150)
        case ["choice"]:
            print_choices(100)
        case _:
            sys.exit(__doc__)
