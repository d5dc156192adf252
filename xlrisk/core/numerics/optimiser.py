"""Sequential quadratic programming with BFGS updates.

scipy's SLSQP is the same method, but it cannot be given a first Hessian. The outer product of the scores, or
the Hessian of yesterday's window, cuts the number of likelihood evaluations several times over.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from xlrisk.core.numerics.arrays import Array, Matrix
from xlrisk.core.numerics.compiled import in_place
from xlrisk.core.numerics.region import Region

# Twice the gain in log-likelihood that one more step promises. Its root is a distance in standard errors.
TOLERANCE = 1e-9
_GOOD_ENOUGH = 1e-5
_MOST_STEPS = 200
_MOST_RESETS = 3


class Likelihood(Protocol):
    def evaluate(self, x: Array) -> tuple[float, Array]:
        """The log-likelihood, −inf where there is none, and its gradient."""

    def scores(self) -> Array:
        """Each observation's gradient at the point last evaluated, with a row for each parameter."""


class Optimum(NamedTuple):
    x: Array
    value: float
    curvature: Array
    converged: bool


def maximise(
    likelihood: Likelihood, x: Array, region: Region, curvature: Array | None = None, tolerance: float = TOLERANCE
) -> Optimum:
    value, gradient = likelihood.evaluate(x)
    if not math.isfinite(value):
        return Optimum(x, -math.inf, np.eye(len(x)), False)
    curvature = _outer_product(likelihood) if curvature is None else curvature.copy()
    step, work, resets = np.empty(len(x)), np.empty((len(x) + 1, len(x))), 0
    for _ in range(_MOST_STEPS):
        promise = _free_step(curvature, gradient, x, region.rows, region.lower, region.upper, work, step)
        if promise == math.inf:
            bounded = region.best_step(x, curvature, gradient)
            step, promise = (step, math.nan) if bounded is None else (bounded, float(bounded.dot(gradient)))
        if promise < tolerance:
            return Optimum(x + step, value, curvature, True)
        if found := promise > 0 and _line_search(likelihood.evaluate, x, value, step, promise):
            _update(curvature, x, found[0], gradient, found[2], work)
            x, value, gradient = found
        elif promise < _GOOD_ENOUGH:
            return Optimum(x, value, curvature, True)
        elif (resets := resets + 1) > _MOST_RESETS:
            break
        else:
            likelihood.evaluate(x)
            curvature = _outer_product(likelihood)
    return Optimum(x, value, curvature, False)


def solve(curvature: Array, vectors: Array) -> Array | None:
    """The curvature's inverse times each row, if it is positive definite. numpy takes ten times as long."""
    results, root, no_rows = np.empty(vectors.shape), np.empty(curvature.shape), curvature[:0]
    for vector, result in zip(vectors, results, strict=True):
        if math.isnan(_free_step(curvature, vector, vector, no_rows, vector, vector, root, result)):
            return None
    return results


def _outer_product(likelihood: Likelihood) -> Array:
    scores = likelihood.scores()
    product = scores.dot(scores.T)
    for at in range(len(product)):
        product[at, at] = product[at, at] * (1 + 1e-8) + 1e-6
    return product


def _line_search(
    evaluate: Callable[[Array], tuple[float, Array]], x: Array, value: float, step: Array, promise: float
) -> tuple[Array, float, Array] | None:
    length, trial = 1.0, x + step
    rounding = 1e-14 * abs(value)
    # So near the top a step fails only on a kink or on rounding, and a shorter one gains nothing.
    while length > (0.5 if promise < _GOOD_ENOUGH else 1e-6):
        new_value, gradient = evaluate(trial)
        shortfall = value + length * promise - new_value
        if new_value - value >= 1e-4 * length * promise - rounding:
            return trial, new_value, gradient
        # The top of the parabola through what is known.
        length *= max(0.1, min(0.5, length * promise / (2 * shortfall))) if shortfall < math.inf else 0.25
        trial = x + length * step
    return None


@in_place
def _free_step(
    curvature: Matrix, gradient: Array, x: Array, rows: Matrix, lower: Array, upper: Array, root: Matrix, step: Array
) -> float:
    """Fills in Newton's step and returns its promise: inf if it leaves the region, NaN if there is no step."""
    size = len(x)
    for i in range(size):
        for j in range(i + 1):
            rest = curvature[i, j]
            for k in range(j):
                rest -= root[i, k] * root[j, k]
            if i == j and not 0 < rest < math.inf:
                return math.nan
            root[i, j] = math.sqrt(rest) if i == j else rest / root[j, j]
    promise = 0.0
    for i in range(size):
        rest = gradient[i]
        for k in range(i):
            rest -= root[i, k] * step[k]
        step[i] = rest / root[i, i]
        promise += step[i] * step[i]
    for i in range(size - 1, -1, -1):
        for k in range(i + 1, size):
            step[i] -= root[k, i] * step[k]
        step[i] /= root[i, i]
    for row in range(len(rows)):
        reached = 0.0
        for k in range(size):
            reached += rows[row, k] * (x[k] + step[k])
        if reached < lower[row] or reached > upper[row]:
            return math.inf
    return promise


@in_place
def _update(curvature: Matrix, x: Array, new_x: Array, gradient: Array, new_gradient: Array, work: Matrix) -> None:
    """BFGS, with Powell's damping to keep the curvature positive."""
    size = len(x)
    predicted, seen = work[0], work[1]
    predicted_bend = seen_bend = 0.0
    for i in range(size):
        predicted[i] = 0.0
        for j in range(size):
            predicted[i] += curvature[i, j] * (new_x[j] - x[j])
        seen[i] = gradient[i] - new_gradient[i]
        predicted_bend += predicted[i] * (new_x[i] - x[i])
        seen_bend += seen[i] * (new_x[i] - x[i])
    if not predicted_bend > 0:
        return
    if seen_bend < 0.2 * predicted_bend:
        share = 0.8 * predicted_bend / (predicted_bend - seen_bend)
        for i in range(size):
            seen[i] = share * seen[i] + (1 - share) * predicted[i]
        seen_bend = 0.2 * predicted_bend
    for i in range(size):
        for j in range(size):
            curvature[i, j] += seen[i] * seen[j] / seen_bend - predicted[i] * predicted[j] / predicted_bend
