"""What every recursion of the variance provides. Returns are standardised before they come here."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from xlrisk.core.distributions import Distribution
from xlrisk.core.numerics.arrays import Array
from xlrisk.core.numerics.region import Constraint

MOST_PERSISTENCE = 0.999


class Trace:
    """One run of a recursion, with the derivatives of each single step. The likelihood chains them.

    Attributes:
        state: The variance or its logarithm, for each row and then for the next period.
        precision: 1 / volatility.
        z: The shocks over their volatility.
        log_slope: The derivative of the log variance by the state.
        by_params, by_state, by_shock: Of a row's state, by each parameter and by each lag.
    """

    def __init__(self, count: int, size: int, lags: int) -> None:
        self.state = np.zeros(count + 1)
        self.precision, self.z, self.log_slope = np.zeros(count), np.zeros(count), np.ones(count)
        self.by_params = np.zeros((size, count + 1))
        self.by_params[0, lags:] = 1
        self.by_state, self.by_shock = np.zeros((lags, count + lags + 1)), np.zeros((lags, count + lags + 1))


@dataclass(frozen=True)
class Variance(ABC):
    """`p` lags of the shock and `q` of the state. The parameters are omega, alphas, betas, then any gammas."""

    p: int = 1
    q: int = 1
    name: ClassVar[str]
    is_asymmetric: ClassVar[bool] = True
    bound_follows_shocks: ClassVar[bool] = False

    def __str__(self) -> str:
        return self.name if (self.p, self.q) == (1, 1) else f"{self.name}({self.p},{self.q})"

    @cached_property
    def lags(self) -> int:
        return max(self.p, self.q)

    @property
    def names(self) -> list[str]:
        counts = {"alpha": self.p, "beta": self.q, "gamma": self.p * self.is_asymmetric}
        return ["omega", *(f"{name}{lag + 1}" for name, count in counts.items() for lag in range(count))]

    def split(self, params: Array) -> tuple[float, Array, Array, Array]:
        p, q = self.p, self.q
        gamma = params[1 + p + q :] if self.is_asymmetric else np.zeros(p)
        return params[0], params[1 : 1 + p], params[1 + p : 1 + p + q], gamma

    @abstractmethod
    def bounds(self, stable: bool) -> list[tuple[float, float]]:
        """With `stable`, only what keeps the recursion from running away on new data."""

    @abstractmethod
    def constraints(self, shocks: Distribution) -> list[Constraint]: ...

    @abstractmethod
    def guess(self, news: float, memory: float) -> list[float]:
        """Parameters of variance 1 that act like a GARCH(1,1) with this alpha and beta."""

    @abstractmethod
    def state_of(self, variance: float) -> tuple[float, float]:
        """The state, and its derivative by the variance."""

    @abstractmethod
    def variance_of(self, state: Any) -> Any: ...

    @abstractmethod
    def carry(self) -> list[float]:
        """The weights of the parameters in the persistence, under normal shocks."""

    @abstractmethod
    def recurse(self, params: Array, shocks: Array, signs: Array, trace: Trace) -> float:
        """Fills the trace on from its first `lags` states. Returns the summed log variance, or NaN.

        A shock counts as negative where `signs` is, so that a Hessian can be taken on one side of a kink.
        """

    @abstractmethod
    def step(self, params: Array, states: list[Any], z: list[Any], shocks: Distribution) -> Any:
        """The next state of many paths, from their latest states and standardised shocks, newest first."""

    @abstractmethod
    def forecast(
        self, params: Array, states: Array, z: Array, shocks: Distribution, steps: int, exact: bool = True
    ) -> Array:
        """The expected variance of each coming period. `states` and `z` are the latest, newest first.

        Without `exact`, rugarch's approximation of it.
        """

    @abstractmethod
    def persistence(self, params: Array, shocks: Distribution) -> float: ...

    @abstractmethod
    def long_run(self, params: Array, shocks: Distribution) -> float | None:
        """The limit of the forecasts, if there is one."""

    @abstractmethod
    def news_impact(self, params: Array, moves: Array, shocks: Distribution) -> Array:
        """The next variance after each shock, with all that went before at rest."""

    @abstractmethod
    def published_omega(self, params: Array, scale: float, shocks: Distribution) -> float:
        """rugarch's omega, for returns `scale` times as large. It is linear in ours."""


def spread(total: float, lags: int) -> list[float]:
    """A starting value shared among lags, with most on the first."""
    weights = [0.25**lag for lag in range(lags)]
    return [total * weight / sum(weights) for weight in weights]
