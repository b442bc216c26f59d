"""The picture of `fit --plot`: two panels for each fit."""

import math

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from scipy.special import ndtr
from scipy.stats import CensoredData, ecdf

from tevg.fit.law import Fit, Fits
from tevg.report.commands.fit import unit_labels
from tevg.report.plots.canvas import BLUE, GREEN, picture, plain_log, shortened, tail_of
from tevg.solver.arrays import Floats
from tevg.text.errors import Notice

_MOST_FITS = 12
_NAMES = {"speed": "cutting speed", "feed": "feed", "depth": "depth of cut"}


def _marks(axes: Axes, fit: Fit, across: Floats, lives: Floats, colours: Floats) -> None:
    whole, short = ~fit.cut_short, fit.cut_short
    axes.scatter(across[whole], lives[whole], c=colours[whole], s=18, zorder=3)
    if short.any():
        edges = colours[short].tolist()
        axes.scatter(across[short], lives[short], 26, "none", marker="^", edgecolors=edges, label="cut short")


def _law(law: Axes, parity: Axes, fit: Fit) -> None:
    """Life against the first setting varied, with a line for each of some values of the second."""
    labels, (first, *others) = unit_labels(fit), fit.exponents
    across = np.geomspace(fit.settings[first].min() / 1.05, fit.settings[first].max() * 1.05, 20)
    levels = fit.settings[others[0]] if others else np.ones(len(fit.lives))
    held = {key: np.array(fit.depth) for key in others[1:]}
    distinct = np.unique(levels)
    shade = np.log(levels / distinct[0]) / (np.log(distinct[-1] / distinct[0]) or 1.0)
    colours = colormaps["viridis"](0.85 * shade)
    for level in distinct[np.unique(np.linspace(0, len(distinct) - 1, 6).round().astype(int))]:
        label = f"{level:.4g} {labels[others[0]]}" if others else "fitted law"
        line = fit.life_at({first: across} | dict.fromkeys(others[:1], level) | held)
        law.plot(across, line, color=colours[levels == level][0], linewidth=1, label=label)
    fitted = fit.life_at(fit.settings)
    # A third setting has no axis, so each life is moved along the law to one value of it.
    _marks(law, fit, fit.settings[first], fit.lives * fit.life_at(fit.settings | held) / fitted, colours)
    moved = f", moved to a depth of {fit.depth:.4g} {labels['depth']}" if held else ""
    law.set(xlabel=f"{_NAMES[first]} ({labels[first]})", ylabel=f"life (min){moved}")
    ends = np.array([fitted.min(), fitted.max()])
    if fit.scatter is not None:
        band = math.exp(1.96 * fit.scatter)
        parity.fill_between(ends, ends / band, ends * band, color=GREEN, alpha=0.15, label="95% of lives")
    parity.plot(ends, ends, color=GREEN, linewidth=1)
    _marks(parity, fit, fitted, fit.lives, colours)
    parity.set(xlabel="fitted life (min)", ylabel="measured life (min)")
    for axes in (law, parity):
        plain_log(axes, "x")
        plain_log(axes, "y")


def _one_setting(survival: Axes, history: Axes, fit: Fit) -> None:
    label = f"life ({fit.tests.life_unit})"
    seen = ecdf(CensoredData.right_censored(fit.lives, fit.cut_short)).sf
    lives = np.geomspace(fit.lives.min() / 1.3, max(fit.lives.max(), fit.constant) * 1.3, 200)
    steps = np.append(lives[0], seen.quantiles), 100 * np.append(1, seen.probabilities)
    survival.step(*steps, where="post", color=BLUE, label="seen (Kaplan-Meier)")
    shares = 100 * ndtr(np.log(fit.constant / lives) / max(fit.scatter or 0, 1e-9))
    survival.plot(lives, shares, color=GREEN, linewidth=1, label="fitted")
    survival.set(xlabel=label, ylabel="tools still cutting (%)")
    count = len(fit.lives)
    _marks(history, fit, np.arange(1.0, count + 1), fit.lives, np.tile(to_rgba(BLUE), (count, 1)))
    history.axhline(fit.constant, color=GREEN, linewidth=1, label="median")
    history.set(xlabel="change, in the table's order", ylabel=label)
    history.locator_params(axis="x", integer=True)


def fit_plot(fits: Fits, form: str) -> bytes:
    shown = fits.fits[:_MOST_FITS]

    def draw(canvas: Figure) -> None:
        panels = canvas.subplots(len(shown), 2, width_ratios=(3, 2), squeeze=False)
        for fit, (left, right) in zip(shown, panels, strict=True):
            (_law if fit.exponents else _one_setting)(left, right, fit)
            left.set_title(shortened(fits.title_of(fit), 60), loc="left", fontsize=9)
            for axes in (left, right):
                axes.grid()
                if axes.get_legend_handles_labels()[0]:
                    axes.legend()
        canvas.suptitle(f"Life law from {tail_of(fits.table.file, 70)}", fontsize=10)

    drawn = picture(draw, (8.5, 1 + 3.2 * len(shown)), form)
    if len(shown) < len(fits.fits):
        drawn.warnings += (Notice("thinned", "", f"only the first {_MOST_FITS} fits are drawn"),)
    return drawn
