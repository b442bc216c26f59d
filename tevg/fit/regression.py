"""Linear regression with normal errors, in which some observations are only lower bounds.

With no lower bounds it is least squares, with exact t and chi-squared intervals. With some, it is
maximum likelihood with profile intervals. Both the sigma and the cut-offs of the intervals are then
corrected for a small sample, so that they equal those of least squares when the bounds say nothing.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq, minimize, root
from scipy.special import chdtri, erfcx, log_ndtr, stdtrit

from tevg.solver.arrays import Floats

Span = tuple[float, float]

_NO_ERROR = 1e-7  # a residual below this is rounding
_MOST_DOUBLINGS = 30


class Regression(NamedTuple):
    """Intervals are 95% ones. With no observation to spare there are none, and no sigma."""

    estimates: Floats
    sigma: float | None = None
    spans: tuple[Span, ...] = ()
    sigma_span: Span | None = None


def _least_squares(design: Floats, observed: Floats) -> Regression:
    inverse = np.linalg.pinv(design)
    estimates = inverse @ observed
    if not (freedom := design.shape[0] - design.shape[1]):
        return Regression(estimates)
    unexplained = float(((observed - design @ estimates) ** 2).sum())
    sigma = math.sqrt(unexplained / freedom)
    margins = stdtrit(freedom, 0.975) * sigma * np.sqrt((inverse**2).sum(axis=1))
    spans = tuple(zip((estimates - margins).tolist(), (estimates + margins).tolist(), strict=True))
    low, high = (math.sqrt(unexplained / chdtri(freedom, tail)) for tail in (0.025, 0.975))
    return Regression(estimates, sigma, spans, (low, high))


class _Likelihood:
    """In Olsen's parameters, coefficients / sigma and then 1 / sigma, where its logarithm is concave."""

    def __init__(self, design: Floats, observed: Floats, is_bound: NDArray[np.bool_]) -> None:
        self.terms = np.column_stack([-design, observed])  # times the parameters: each residual in sigmas
        self.is_bound, self.whole = is_bound, int((~is_bound).sum())

    def _loss(self, point: Floats) -> tuple[float, Floats, Floats]:
        """Minus the log-likelihood, its gradient and its Hessian."""
        precision = float(point[-1])
        if precision <= 0:
            return math.inf, np.full(len(point), 1e30), np.eye(len(point))
        residuals = self.terms @ point
        beyond = residuals[self.is_bound]
        log_survival = log_ndtr(-beyond)
        hazard = math.sqrt(2 / math.pi) / erfcx(np.maximum(beyond, -25) / math.sqrt(2))
        loss = (
            (residuals[~self.is_bound] ** 2).sum() / 2 - log_survival.sum() - self.whole * math.log(precision)
        )
        slopes, curvatures = residuals.copy(), np.ones(len(residuals))
        slopes[self.is_bound], curvatures[self.is_bound] = hazard, np.clip(hazard * (hazard - beyond), 0, 1)
        gradient, hessian = self.terms.T @ slopes, (self.terms.T * curvatures) @ self.terms
        gradient[-1] -= self.whole / precision
        hessian[-1, -1] += self.whole / precision**2
        return float(loss), gradient, hessian

    def least_loss(self, start: Floats, directions: Floats) -> tuple[float, Floats]:
        """The least loss, and its point, among `start` plus any mix of the columns of `directions`."""
        # In these units the Hessian at the start is the identity, so one tolerance suits any data.
        curvature = directions.T @ self._loss(start)[2] @ directions
        scales, axes = np.linalg.eigh(curvature)
        basis = directions @ axes / np.sqrt(np.maximum(scales, 1e-15 * scales.max()))

        @lru_cache(maxsize=1)  # SciPy asks for the three at each point in turn
        def at(*step: float) -> tuple[float, Floats, Floats]:
            return self._loss(start + basis @ step)

        def loss(step: Floats) -> float:
            return at(*step)[0]

        def gradient(step: Floats) -> Any:
            return basis.T @ at(*step)[1]

        def hessian(step: Floats) -> Any:
            return basis.T @ at(*step)[2] @ basis

        # The loss is convex, so any root of its gradient is the least. The slower method always finds it.
        origin = np.zeros(basis.shape[1])
        step = root(gradient, origin, jac=hessian).x
        if not np.abs(gradient(step)).max() < 1e-6:
            step = minimize(loss, origin, method="trust-exact", jac=gradient, hess=hessian, tol=1e-7).x
        return loss(step), start + basis @ step


def _crossing(excess: Callable[[float], float], start: float, step: float) -> float:
    """Where a function that is negative at `start` turns positive, in the direction of `step`."""
    inside = start
    for doubling in range(_MOST_DOUBLINGS):
        outside = start + step * 2**doubling
        if excess(outside) > 0:
            return float(brentq(excess, inside, outside, xtol=1e-6 * abs(step)))
        inside = outside
    return inside


def _most_likely(design: Floats, observed: Floats, is_bound: NDArray[np.bool_]) -> Regression:
    likelihood, size = _Likelihood(design, observed, is_bound), design.shape[1]
    whole, axes = likelihood.whole, np.eye(size + 1)
    rough = _least_squares(design, observed)
    least, best = likelihood.least_loss(np.append(rough.estimates, 1) / max(rough.sigma or 0, 1e-3), axes)
    least, best = likelihood.least_loss(best, axes)  # again, in units that suit the optimum
    estimates, sigma, freedom = best[:-1] / best[-1], 1 / float(best[-1]), whole - size
    # Twice the rise in loss at which the intervals of least squares would end.
    quantile = float(stdtrit(freedom, 0.975))
    cut_off = whole * math.log1p(quantile**2 / freedom)
    errors = sigma * np.sqrt((np.linalg.pinv(design[~is_bound]) ** 2).sum(axis=1))

    def coefficient_end(index: int, side: int) -> float:
        def excess(value: float) -> float:
            directions = axes.copy()
            directions[index, -1] = value  # the held coefficient's parameter follows 1 / sigma
            start = np.append(estimates, 1.0)
            start[index] = value
            start[:-1] += (value - estimates[index]) * (drift[index] - axes[index, :-1])
            start /= sigma * math.hypot(1, (value - estimates[index]) / errors[index] / math.sqrt(whole))
            return (
                2 * (likelihood.least_loss(start, np.delete(directions, index, axis=1))[0] - least) - cut_off
            )

        return _crossing(excess, estimates[index], side * 1.3 * quantile * errors[index])

    def sigma_end(tail: float, side: int) -> float:
        squares = float(chdtri(freedom, tail))
        allowed = squares - whole - whole * math.log(squares / whole)

        def excess(log_sigma: float) -> float:
            start = np.append(estimates, 1.0) / math.exp(log_sigma)
            return 2 * (likelihood.least_loss(start, axes[:, :-1])[0] - least) - allowed

        return math.exp(_crossing(excess, math.log(sigma), side * 2 / math.sqrt(whole)))

    # How the other coefficients move with a held one in least squares: a good start for each search.
    covariance = np.linalg.pinv(design[~is_bound].T @ design[~is_bound])
    drift = covariance / np.diag(covariance)[:, None]
    spans = tuple((coefficient_end(index, -1), coefficient_end(index, 1)) for index in range(size))
    return Regression(
        estimates, sigma * math.sqrt(whole / freedom), spans, (sigma_end(0.025, -1), sigma_end(0.975, 1))
    )


def regress(design: Floats, observed: Floats, is_bound: NDArray[np.bool_]) -> Regression | None:
    """The whole observations must fix the coefficients. None if a bound defies them, with none to spare."""
    plain = _least_squares(design[~is_bound], observed[~is_bound])
    defied = (observed - design @ plain.estimates)[is_bound].max(initial=0) > 10 * _NO_ERROR
    if not is_bound.any() or ((plain.sigma or 0) < _NO_ERROR and not defied):
        return plain
    return None if plain.sigma is None else _most_likely(design, observed, is_bound)
