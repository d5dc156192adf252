"""Fernández and Steel's skewing of a symmetric distribution, standardised as in rugarch."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from xlrisk.core.distributions.base import Distribution, Symmetric
from xlrisk.core.numerics.arrays import Array, Matrix
from xlrisk.core.numerics.compiled import in_place


@dataclass(frozen=True)
class Skewed(Distribution):
    """z = (u − mean) / sd, where u is the base stretched by `skew` above 0 and shrunk by it below."""

    base: Symmetric
    skew: float

    @property
    def has_power_tails(self) -> bool:  # type: ignore[override]
        return self.base.has_power_tails

    @property
    def coefficients(self) -> dict[str, float]:
        return {"skew": self.skew, **self.base.coefficients}

    @property
    def free(self) -> list[float]:
        return [self.skew, *self.base.free]

    @property
    def bounds(self) -> list[tuple[float, float]]:
        return [(0.1, 10.0), *self.base.bounds]

    def with_free(self, free: Sequence[float]) -> "Skewed":
        return Skewed(self.base.with_free(free[1:]), free[0])

    def with_coefficients(self, coefficients: Mapping[str, float]) -> "Skewed":
        return Skewed(self.base.with_coefficients(coefficients), coefficients["skew"])

    def mirrored(self) -> "Skewed":
        return Skewed(self.base, 1 / self.skew)

    def _mean_and_sd(self) -> tuple[float, float]:
        size, gap = self.base.mean_size(), self.skew - 1 / self.skew
        return size * gap, math.sqrt(1 + (1 - size * size) * gap * gap)

    @property
    def _left_share(self) -> float:
        return 1 / (1 + self.skew**2)

    @property
    def mode(self) -> float:
        mean, sd = self._mean_and_sd()
        return -mean / sd

    def _to_base(self, z: Any) -> Any:
        mean, sd = self._mean_and_sd()
        u = sd * z + mean
        return np.where(u < 0, u * self.skew, u / self.skew)

    def _from_base(self, x: Any) -> Any:
        mean, sd = self._mean_and_sd()
        return (np.where(x < 0, x / self.skew, x * self.skew) - mean) / sd

    def density(self, z: Any) -> Any:
        return 2 / (self.skew + 1 / self.skew) * self._mean_and_sd()[1] * self.base.density(self._to_base(z))

    def cdf(self, z: Any) -> Any:
        x, left = self._to_base(z), self._left_share
        beyond = 2 * self.base.cdf(-np.abs(x))
        return np.where(x < 0, left * beyond, 1 - (1 - left) * beyond)

    def quantile(self, probability: Any) -> Any:
        left = self._left_share
        is_left = probability < left
        x = self.base.quantile(np.where(is_left, probability / left, (1 - probability) / (1 - left)) / 2)
        return self._from_base(np.where(is_left, x, -x))

    def partial_moments(self, z: float) -> tuple[float, float, float]:
        x, left, skew = float(self._to_base(z)), self._left_share, self.skew
        below, up_to = self.base.partial_moments(min(x, 0.0)), self.base.partial_moments(x)
        u0, u1, u2 = (2 * (left * below[k] / skew**k + (1 - left) * (up_to[k] - below[k]) * skew**k) for k in range(3))
        mean, sd = self._mean_and_sd()
        return u0, (u1 - mean * u0) / sd, (u2 - 2 * mean * u1 + mean * mean * u0) / sd**2

    def mean_size(self) -> float:
        # By symmetry take the longer tail to the left. Then z < 0 lies wholly in that half of the base.
        skew, (mean, sd) = min(self.skew, 1 / self.skew), self._mean_and_sd()
        probability, first, _ = self.base.partial_moments(-abs(mean) * skew)
        return -4 / (1 + skew * skew) * (first / skew + abs(mean) * probability) / sd

    def draw(self, generator: np.random.Generator, size: int) -> Array:
        sizes = np.abs(self.base.draw(generator, size))
        return self._from_base(np.where(generator.random(size) < self._left_share, -sizes, sizes))

    def score(self, z: Array, by_z: Array, by_free: Array) -> float:
        skew, size = float(self.skew), self.base.mean_size()
        mean, sd = self._mean_and_sd()
        x = np.empty(len(z))
        _unskew(z, mean, sd, skew, x)
        total = self.base.score(x, by_z, by_free[1:])
        gap, gap_slope = skew - 1 / skew, 1 + 1 / skew**2
        # How the mean and the sd of u move with each free parameter.
        moves = [(size * gap_slope, (1 - size * size) * gap * gap_slope / sd)]
        moves += [(gap * slope, -size * gap * gap * slope / sd) for slope in self.base.mean_size_slopes()]
        _chain(z, x, sd, skew, np.array(moves), by_z, by_free)
        return total + len(z) * math.log(2 * sd / (skew + 1 / skew))


@in_place
def _unskew(z: Array, mean: float, sd: float, skew: float, x: Array) -> None:
    shrink = 1 / skew
    for t in range(len(z)):
        u = sd * z[t] + mean
        x[t] = u * (skew if u < 0 else shrink)


@in_place
def _chain(z: Array, x: Array, sd: float, skew: float, moves: Matrix, by_z: Array, by_free: Matrix) -> None:
    """Turns the base's derivatives into the skewed distribution's."""
    shrink = 1 / skew
    constant = -(1 - shrink * shrink) / (skew + shrink)
    for t in range(len(z)):
        by_free[0, t] = constant - by_z[t] * abs(x[t]) * shrink
        by_z[t] *= sd * (skew if x[t] < 0 else shrink)
    for row in range(len(moves)):
        shift, stretch = moves[row, 0] / sd, moves[row, 1] / sd
        for t in range(len(z)):
            by_free[row, t] += stretch + by_z[t] * (shift + stretch * z[t])
