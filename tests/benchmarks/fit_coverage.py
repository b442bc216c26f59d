"""Bias of `fit`, and coverage of its intervals, on seeded lives: python -m tests.benchmarks.fit_coverage."""

import numpy as np

from tevg.fit.law import fit_life
from tevg.fit.life_table.records import LifeTests
from tevg.text.errors import JobError

SCATTER = 0.3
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


def simulate(varied, count, pulled_at, runs, seed=0):
    """The share cut short, the runs refused, and each key's median estimate / truth and coverage."""
    grid = np.meshgrid(*(LEVELS[key] for key in varied))
    settings = {key: np.resize(each.ravel(), count).tolist() for key, each in zip(varied, grid, strict=True)}
    law = 1e9 / np.prod(
        [np.ones(count), *(np.power(settings[key], EXPONENTS[key]) for key in varied)], axis=0
    )
    truth = {"constant" if varied else "median": 1e9, "scatter": SCATTER}
    truth |= {f"{key}_exp": EXPONENTS[key] for key in varied}
    rng, limit, fits = np.random.default_rng(seed), pulled_at * np.exp(np.log(law).mean()), []
    for _ in range(runs):
        lives = law * rng.lognormal(0, SCATTER, count)
        seen, short = np.minimum(lives, limit).tolist(), (lives > limit).tolist()
        tests = LifeTests("", "", "metric", "rev", settings, varied, seen, "min", short, 0)
        try:
            fits.append(fit_life(tests).to_dict())
        except JobError:
            continue
    figures = {
        key: (
            np.median([fit[key] for fit in fits]) / value,
            np.mean([fit["ci95"][key][0] <= value <= fit["ci95"][key][1] for fit in fits]),
        )
        for key, value in truth.items()
    }
    return np.mean([fit["censored"] for fit in fits]) / count, runs - len(fits), figures


if __name__ == "__main__":
    for name, study in STUDIES.items():
        share, refused, figures = simulate(*study, runs=1000)
        cells = (f"{key} {ratio:.3f} {covered:.1%}" for key, (ratio, covered) in figures.items())
        print(
            f"{name}: {study[1]} lives, {share:.0%} cut short, {refused} refused;",
            ", ".join(cells),
            flush=True,
        )
