"""Finds the maximum of a GARCH likelihood, which can have kinks, bounds and several peaks."""

import math
from typing import NamedTuple

import numpy as np

from xlrisk.core.distributions import DISTRIBUTIONS
from xlrisk.core.numerics.arrays import Array
from xlrisk.core.numerics.optimiser import TOLERANCE, Optimum, maximise
from xlrisk.core.numerics.region import Region
from xlrisk.core.volatility.garch.likelihood import Likelihood

# As the alpha and beta of a GARCH(1,1). The first is what daily returns usually show.
_GUESSES = ((0.08, 0.9), (0.015, 0.98), (0.2, 0.55), (0.1, 0.05), (0.002, 0.996))
_FORECAST_TOLERANCE = 1e-6


class Peak(NamedTuple):
    optimum: Optimum
    region: Region
    stable_only: bool


def search(likelihood: Likelihood, stable: bool = False) -> Peak | None:
    """The highest sound peak. `stable` rules out recursions that could run away on new data."""
    model = likelihood.model
    can_restrict = not stable and model.variance.bounds(True) != model.variance.bounds(False)
    means = [likelihood.returns.sum() / len(likelihood.returns)] * model.variance_part.start
    best, free = None, DISTRIBUTIONS[model.dist].free
    for guess in _GUESSES:
        peak = _climb(likelihood, np.array([*means, *model.variance.guess(*guess), *free]), stable)
        if peak is None and can_restrict:
            return _higher(best, search(likelihood, stable=True))
        if peak and (not model.variance.lags or (guess is _GUESSES[0] and _is_clear(likelihood))):
            return peak
        best = _higher(best, peak)
    return best


def follow(likelihood: Likelihood, near: Optimum, thorough: bool) -> Peak | None:
    """A stable peak, climbed from that of similar data. `thorough` looks for others where there may be some."""
    peak = _climb(likelihood, near.x, True, near.curvature, _FORECAST_TOLERANCE)
    return peak if peak and (not thorough or _is_clear(likelihood)) else _higher(peak, search(likelihood, stable=True))


def _higher(first: Peak | None, second: Peak | None) -> Peak | None:
    return second if first is None or (second and second.optimum.value > first.optimum.value + 1e-6) else first


def _is_clear(likelihood: Likelihood) -> bool:
    """Whether volatility moves so plainly that another start would find nothing better.

    On windows of real returns, second peaks turned up only where the fitted volatility was nearly flat, or
    where one outlier outweighed its movement.
    """
    logs, z = np.log(likelihood.trace.precision), likelihood.trace.z
    movement = logs.dot(logs) - logs.sum() ** 2 / len(logs)
    return bool(movement >= max(40.0, (z * z).max()))


def _climb(
    likelihood: Likelihood, x: Array, stable: bool, curvature: Array | None = None, tolerance: float = TOLERANCE
) -> Peak | None:
    model = likelihood.model
    region = model.region(x, stable)
    for _ in range(8):
        optimum = maximise(likelihood, x, region, curvature, tolerance)
        if not optimum.converged and math.isfinite(optimum.value):
            optimum = _along_kink(likelihood, optimum, region)
        if not optimum.converged:
            return None
        x, curvature, earlier = optimum.x, optimum.curvature, region
        if not model.variance.bound_follows_shocks:
            break
        region = model.region(x, stable)
        before, now = earlier.slack(x), region.slack(x)
        moved = np.flatnonzero(np.abs(before - now) > 1e-10)
        if not len(moved) or min(before[moved].min(), now[moved].min()) > 1e-9:
            break
        step = region.best_step(x, curvature, np.zeros(len(x)))
        x = x if step is None else x + step
    if math.isnan(likelihood.filter(x)) or likelihood.growth() >= (0.01 if stable else 0):
        return None
    return Peak(optimum, region, stable)


def _along_kink(likelihood: Likelihood, stalled: Optimum, region: Region) -> Optimum:
    """|z| makes a kink wherever the mean equals a return, and the peak can lie on one."""
    means = likelihood.model.variance_part.start
    if not means:
        return stalled
    optimum = maximise(likelihood, stalled.x, region.pinned(stalled.x, means))
    nudge = np.eye(means, len(stalled.x)) * 0.02 / math.sqrt(len(likelihood.returns))
    is_peak = all(
        likelihood.evaluate(x)[0] < optimum.value + 1e-3 for x in (*(optimum.x + nudge), *(optimum.x - nudge))
    )
    return optimum._replace(converged=optimum.converged and is_peak)
