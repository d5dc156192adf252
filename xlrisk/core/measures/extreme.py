"""Peaks over a threshold: a generalised Pareto distribution for the largest losses."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import exprel

from xlrisk.core.measures.historical import tail_count
from xlrisk.core.numerics.arrays import Array
from xlrisk.errors import RiskError, require_observations

LEAST_EXCESSES = 10
_LEAST_SHAPE = -1.0  # below it the likelihood is unbounded
_BENDS = np.linspace(-12, 18, 31)
_RATIOS = np.array([math.expm1(bend) or 1e-300 for bend in _BENDS])


class ParetoTail(NamedTuple):
    """`share` of the losses exceed `threshold`. A wider tail ends among losses that are tied at the threshold."""

    threshold: float
    share: float
    shape: float
    scale: float

    def var(self, tail: float) -> float:
        depth = max(math.log(self.share / tail), 0)
        return self.threshold + self.scale * depth * float(exprel(self.shape * depth))

    def es(self, tail: float) -> float:
        if self.shape >= 1:
            raise RiskError(f"the fitted tail has shape {self.shape:.3g}; from 1 up it has no mean, so there is no ES")
        excess = (self.var(tail) - self.threshold + self.scale) / (1 - self.shape)
        return self.threshold + excess * min(self.share / tail, 1)


def fit_tail(pnl: Array, tail: float, share: float) -> ParetoTail:
    if tail > share:
        raise RiskError(f"the level's tail, {tail:.6g}, is above tail_share, {share:.6g}; raise tail_share")
    require_observations(len(pnl), math.ceil(LEAST_EXCESSES / share - 1e-9), f"a tail of {share:.6g}")
    count = min(math.floor(tail_count(len(pnl), share)), len(pnl) - 1)
    losses = -np.partition(pnl, count)[: count + 1]
    threshold = float(losses[-1])
    excesses = losses[losses > threshold] - threshold
    if len(excesses) < LEAST_EXCESSES or excesses.min() == excesses.max():
        raise RiskError("the largest losses in returns are nearly all equal, so no tail can be fitted")
    largest = float(excesses.max())
    shape, scale = _likeliest(excesses / largest)
    return ParetoTail(threshold, len(excesses) / len(pnl), shape, scale * largest)


def _likeliest(excesses: Array) -> tuple[float, float]:
    """Given shape / scale, the likeliest shape is a mean, which leaves a search along one line."""
    from scipy.optimize import minimize_scalar

    def parameters(bend: float) -> tuple[float, float]:
        ratio = math.expm1(bend) or 1e-300
        shape = max(float(np.log1p(ratio * excesses).sum()) / len(excesses), _LEAST_SHAPE)
        return shape, shape / ratio

    def misfit(bend: float) -> float:
        shape, scale = parameters(bend)
        return math.log(scale) + shape

    shapes = np.maximum(np.log1p(np.outer(_RATIOS, excesses)).mean(axis=1), _LEAST_SHAPE)
    best = int(np.argmin(np.log(shapes / _RATIOS) + shapes))
    if best == len(_BENDS) - 1:
        raise RiskError("the fit of the tail did not converge; try another tail_share")
    limits = (_BENDS[max(best - 1, 0)], _BENDS[best + 1])
    return parameters(minimize_scalar(misfit, bounds=limits, method="bounded", options={"xatol": 1e-9}).x)
