"""A GARCH model before it meets data."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from xlrisk.core.distributions import DISTRIBUTIONS, Distribution
from xlrisk.core.numerics.arrays import Array
from xlrisk.core.numerics.region import Region
from xlrisk.core.volatility.garch.means import MEANS
from xlrisk.core.volatility.garch.variances import Variance

STARTS = ("sample", "presample")


@dataclass(frozen=True)
class Model:
    """Its vector of free parameters holds the mean's, the variance's, then the distribution's.

    Attributes:
        start: With "sample" the first variances are the mean squared residual, as in rugarch. With
            "presample" that is the variance before the data, as in the published DEM/GBP benchmark.
    """

    variance: Variance
    dist: str = "norm"
    mean: str = "constant"
    start: str = "sample"

    def __str__(self) -> str:
        return f"{self.variance}-{self.dist}"

    @cached_property
    def names(self) -> list[str]:
        return [*MEANS[self.mean].names, *self.variance.names, *DISTRIBUTIONS[self.dist].coefficients]

    @cached_property
    def variance_part(self) -> slice:
        first = len(MEANS[self.mean].names)
        return slice(first, first + len(self.variance.names))

    def shocks(self, x: Array) -> Distribution:
        return DISTRIBUTIONS[self.dist].with_free(x.tolist()[self.variance_part.stop :])

    def region(self, x: Array, stable: bool) -> Region:
        """A constraint may depend on the distribution, which is taken as it is at `x`."""
        return _region(self, self.shocks(x) if self.variance.bound_follows_shocks else DISTRIBUTIONS[self.dist], stable)

    def publish(self, x: Array, scale: float) -> Array:
        """rugarch's coefficients, for returns `scale` times as large as those that `x` describes."""
        part, shocks, values = self.variance_part, self.shocks(x), x.tolist()
        omega = self.variance.published_omega(x[part], scale, shocks)
        means = [value * scale for value in values[: part.start]]
        return np.array([*means, omega, *values[part][1:], *shocks.coefficients.values()])

    def adopt(self, coefficients: dict[str, float], scale: float) -> Array:
        """The inverse of `publish`."""
        part = self.variance_part
        x = np.array([coefficients[name] for name in self.names], dtype=float)
        x[: part.start] /= scale
        x[part.stop :] = DISTRIBUTIONS[self.dist].with_coefficients(coefficients).free
        omegas = []
        for omega in (0.0, 1.0):
            x[part.start] = omega
            omegas.append(self.publish(x, scale)[part.start])
        x[part.start] = (coefficients["omega"] - omegas[0]) / (omegas[1] - omegas[0])
        return x


@lru_cache(64)
def _region(model: Model, shocks: Distribution, stable: bool) -> Region:
    first = model.variance_part.start
    bounds = [(-np.inf, np.inf)] * first + model.variance.bounds(stable) + shocks.bounds
    joint = [one._replace(first=one.first + first) for one in model.variance.constraints(shocks)]
    return Region.of(model.names, bounds, joint)
