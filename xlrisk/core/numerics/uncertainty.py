"""Standard errors at a maximum of the likelihood."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from xlrisk.core.numerics.arrays import Array
from xlrisk.core.numerics.optimiser import Likelihood, solve
from xlrisk.core.numerics.region import Region


class StandardErrors(NamedTuple):
    """From the Hessian, and from the sandwich of Bollerslev and Wooldridge. NaN where there is none."""

    plain: Array
    robust: Array


def standard_errors(
    likelihood: Likelihood, x: Array, region: Region, publish: Callable[[Array], Array]
) -> StandardErrors:
    """Of `publish(x)`, with the constraints that bind held as equalities."""
    _, gradient = likelihood.evaluate(x)
    scores = likelihood.scores()
    outer = scores.dot(scores.T)
    # Differences of an exact gradient, over a millionth of a standard error.
    published, (hessian, jacobian) = publish(x), np.empty((2, len(x), len(x)))
    for at, information in enumerate(outer.diagonal().tolist()):
        step, moved = 1e-6 / math.sqrt(max(information, 1.0)), x.copy()
        moved[at] += step
        hessian[at] = (gradient - likelihood.evaluate(moved)[1]) / step
        jacobian[:, at] = (publish(moved) - published) / step
    hessian = (hessian + hessian.T) / 2
    if binding := region.binding(x):
        _, sizes, directions = np.linalg.svd(region.rows[binding])
        free = directions[np.count_nonzero(sizes > 1e-9) :].T
        hessian, outer, jacobian = free.T @ hessian @ free, free.T @ outer @ free, jacobian @ free
    response = solve(hessian, jacobian)
    if response is None:
        return StandardErrors(np.full(len(x), np.nan), np.full(len(x), np.nan))
    plain, robust = (
        [
            math.sqrt(variance) if variance > 0 and at not in binding else math.nan
            for at, variance in enumerate(covariance.diagonal().tolist())
        ]
        for covariance in (response.dot(jacobian.T), response.dot(outer).dot(response.T))
    )
    return StandardErrors(np.array(plain), np.array(robust))
