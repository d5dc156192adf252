"""Student's t, scaled to variance 1."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.special import betaln, psi, stdtr, stdtrit

from xlrisk.core.distributions.base import Symmetric
from xlrisk.core.numerics.arrays import Array
from xlrisk.core.numerics.compiled import in_place


@lru_cache(16)
def _log_peak_and_slope(df: float) -> tuple[float, float]:
    """The log density at 0 and its derivative by df, which one likelihood asks for several times."""
    return -float(betaln(df / 2, 0.5)) - math.log(df - 2) / 2, float(psi((df + 1) / 2) - psi(df / 2) - 1 / (df - 2)) / 2


@dataclass(frozen=True)
class Student(Symmetric):
    """The free parameter is 1 / df, in which the likelihood is nearly quadratic."""

    df: float
    least_df: float = 2.0
    most_df: float = math.inf
    has_power_tails = True

    @property
    def coefficients(self) -> dict[str, float]:
        return {"shape": self.df}

    @property
    def free(self) -> list[float]:
        return [1 / self.df]

    @property
    def bounds(self) -> list[tuple[float, float]]:
        return [(1 / self.most_df, 1 / self.least_df)]

    def with_free(self, free: Sequence[float]) -> "Student":
        return Student(1 / free[0], self.least_df, self.most_df)

    def with_coefficients(self, coefficients: Mapping[str, float]) -> "Student":
        return Student(coefficients["shape"], self.least_df, self.most_df)

    @property
    def _scale(self) -> float:
        return math.sqrt((self.df - 2) / self.df)

    @property
    def _log_peak(self) -> float:
        return _log_peak_and_slope(self.df)[0]

    @property
    def _log_peak_slope(self) -> float:
        return _log_peak_and_slope(self.df)[1]

    def density(self, z: Any) -> Any:
        return np.exp(self._log_peak - (self.df + 1) / 2 * np.log1p(z * z / (self.df - 2)))

    def cdf(self, z: Any) -> Any:
        return stdtr(self.df, z / self._scale)

    def quantile(self, probability: Any) -> Any:
        return stdtrit(self.df, probability) * self._scale

    def partial_moments(self, z: float) -> tuple[float, float, float]:
        df = self.df
        mean = -math.exp(self._log_peak - (df - 1) / 2 * math.log1p(z * z / (df - 2))) * (df - 2) / (df - 1)
        return float(self.cdf(z)), mean, z * mean + float(stdtr(df - 2, z))

    def mean_size(self) -> float:
        return 2 * math.exp(self._log_peak) * (self.df - 2) / (self.df - 1)

    def mean_size_slopes(self) -> list[float]:
        df = self.df
        return [-df * df * self.mean_size() * (self._log_peak_slope + 1 / (df - 2) - 1 / (df - 1))]

    def draw(self, generator: np.random.Generator, size: int) -> Array:
        return generator.standard_t(self.df, size) * self._scale

    def score(self, z: Array, by_z: Array, by_free: Array) -> float:
        logs = np.multiply(z, z, by_free[0])
        logs *= 1 / (self.df - 2)
        np.log1p(logs, logs)  # numpy's logarithm is vectorised, and numba's is not
        return len(z) * self._log_peak + _score(z, float(self.df), self._log_peak_slope, by_z, by_free[0])


@in_place
def _score(z: Array, df: float, peak_slope: float, by_z: Array, by_free: Array) -> float:
    """`by_free` comes in holding ln(1 + z² / (df − 2))."""
    inverse = 1 / (df - 2)
    total = 0.0
    for t in range(len(z)):
        total += by_free[t]
        by_z[t] = -(df + 1) * z[t] / (df - 2 + z[t] * z[t])
        by_free[t] = -df * df * (peak_slope - (by_free[t] + by_z[t] * z[t] * inverse) / 2)
    return -(df + 1) / 2 * total
