"""A model with its parameters and the returns that it has filtered."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlrisk.core.distributions import Distribution
from xlrisk.core.measures.historical import sample_risk
from xlrisk.core.measures.position import Position, Risk
from xlrisk.core.numerics import memo
from xlrisk.core.numerics.arrays import Array
from xlrisk.core.numerics.uncertainty import StandardErrors, standard_errors
from xlrisk.core.simulation.monte_carlo import require_draws, require_paths
from xlrisk.core.statistics.moments import spread_of
from xlrisk.core.volatility.garch.likelihood import Likelihood
from xlrisk.core.volatility.garch.model import Model
from xlrisk.core.volatility.garch.search import Peak, search
from xlrisk.errors import RiskError, require_observations

LEAST_RETURNS = 50
SHORT_SAMPLE = 500
_STALE = 5
_PATHS_AT_ONCE = 20_000


@dataclass(frozen=True, eq=False)
class Fit:
    """The model describes `standardised`, which is the returns over `scale`. Results are in the returns' units.

    Attributes:
        states, z: For each row. `states` ends with the next period's.
        peak: The estimate, unless the parameters were given.
    """

    model: Model
    x: Array
    scale: float
    standardised: Array
    states: Array
    z: Array
    loglik: float
    peak: Peak | None = None

    @classmethod
    def of(cls, likelihood: Likelihood, x: Array, scale: float, peak: Peak | None = None) -> "Fit":
        value, returns, trace = likelihood.evaluate(x)[0], likelihood.returns, likelihood.trace
        if not math.isfinite(value):
            raise RiskError(f"with these coefficients the variance of {likelihood.model} runs away or is not positive")
        loglik = value - len(returns) * math.log(scale)
        return cls(likelihood.model, x, scale, returns, trace.state.copy(), trace.z.copy(), loglik, peak)

    @cached_property
    def shocks(self) -> Distribution:
        return self.model.shocks(self.x)

    @property
    def params(self) -> Array:
        return self.x[self.model.variance_part]

    @property
    def mean(self) -> float:
        return float(self.x[: self.model.variance_part.start].sum()) * self.scale

    @property
    def coefficients(self) -> dict[str, float]:
        return dict(zip(self.model.names, self.model.publish(self.x, self.scale).tolist(), strict=True))

    @cached_property
    def errors(self) -> StandardErrors:
        if self.peak is None:
            return StandardErrors(*np.full((2, len(self.x)), np.nan))
        likelihood = Likelihood(self.model, self.standardised)
        likelihood.signs = self.z
        return standard_errors(likelihood, self.x, self.peak.region, lambda x: self.model.publish(x, self.scale))

    @property
    def volatilities(self) -> Array:
        """For each row, and last for the next period."""
        return np.sqrt(self.model.variance.variance_of(self.states)) * self.scale

    @property
    def persistence(self) -> float:
        return self.model.variance.persistence(self.params, self.shocks)

    @property
    def long_run_volatility(self) -> float | None:
        variance = self.model.variance.long_run(self.params, self.shocks)
        return math.sqrt(variance) * self.scale if variance is not None and math.isfinite(variance) else None

    def notes(self) -> dict[str, str]:
        """What a user should know, by the parameter or figure that it concerns."""
        notes = {}
        if self.peak:
            names = [self.peak.region.names[at] for at in self.peak.region.binding(self.x)]
            reason = "held on a bound, beyond which the recursion is unstable" if self.peak.stable_only else None
            for name in names:
                own = name.split()[-1]
                notes[own] = reason if reason and own.startswith(("gamma", "beta")) else f"{name} is on its bound"
        if self.model.variance.name == "egarch" and self.model.variance.split(self.params)[3].sum() < 0:
            notes["gamma1"] = "negative: large shocks lower the variance, so forecasts are fragile"
        if len(self.z) < SHORT_SAMPLE:
            notes["observations"] = f"short sample: estimates are unreliable below about {SHORT_SAMPLE} returns"
        return notes

    def _latest(self) -> tuple[Array, Array]:
        lags = self.model.variance.lags
        return self.states[-2::-1][:lags], self.z[::-1][:lags]

    def variances(self, steps: int, exact: bool = True) -> Array:
        """The expected variance of each coming period."""
        return self.model.variance.forecast(self.params, *self._latest(), self.shocks, steps, exact) * self.scale**2

    def volatility(self, horizon: float) -> float:
        """The standard deviation of the summed return. A part of a period counts in proportion."""
        return math.sqrt(_shares(horizon) @ self.variances(math.ceil(horizon)))

    def on(self, returns: Array) -> "Fit":
        """The same parameters on other returns, in units of their own spread."""
        likelihood, scale = likelihood_of(self.model, returns)
        return Fit.of(likelihood, self.x, scale)

    def news_impact(self, moves: Array) -> Array:
        return self.model.variance.news_impact(self.params, moves / self.scale, self.shocks) * self.scale**2

    def simulate(self, steps: int, paths: int, generator: np.random.Generator, bootstrap: bool = False) -> Array:
        """Future returns less their mean, with a row for each step. A bootstrap draws from the past shocks."""
        variance, params = self.model.variance, self.params
        states, z = map(list, self._latest())
        residuals = np.empty((steps, paths))
        for step in range(steps):
            states = [variance.step(params, states, z, self.shocks), *states[:-1]]
            z = [generator.choice(self.z, paths) if bootstrap else self.shocks.draw(generator, paths), *z[:-1]]
            residuals[step] = np.sqrt(variance.variance_of(states[0])) * z[0] * self.scale
        return residuals

    def risk(self, tail: float, value: float = 1, horizon: float = 1, seed: int = 0, paths: int = 100_000) -> Risk:
        if horizon <= 1:
            shocks = self.shocks if value >= 0 else self.shocks.mirrored()
            return Position(self.mean, self.volatility(1), value, horizon).risk(shocks.risk(tail))
        return simulated_risk(self.simulate, self.mean, tail, value, horizon, seed, paths)


def simulated_risk(
    simulate: Callable[[int, int, np.random.Generator], Array],
    mean: float,
    tail: float,
    value: float,
    horizon: float,
    seed: int,
    paths: int = 100_000,
) -> Risk:
    """Of the sum of returns, which `simulate` gives less their mean for so many steps and paths."""
    require_draws(paths, math.ceil(horizon), "horizon")
    require_paths(paths, tail)
    generator, weights = np.random.default_rng(seed), np.sqrt(_shares(horizon))
    batch = max(1_000, min(_PATHS_AT_ONCE, 5_000_000 // len(weights)))
    sums = [weights @ simulate(len(weights), min(batch, paths - at), generator) for at in range(0, paths, batch)]
    return sample_risk(value * (np.concatenate(sums) + mean * horizon), tail)


def _shares(horizon: float) -> Array:
    return np.minimum(horizon - np.arange(math.ceil(horizon)), 1.0)


def likelihood_of(model: Model, returns: Array) -> tuple[Likelihood, float]:
    """Of the returns in units of their own spread, so that percent and decimals give the same fit."""
    require_observations(len(returns), max(LEAST_RETURNS, 5 * len(model.names)), f"a fit of {model}")
    scale = spread_of(returns)
    return Likelihood(model, returns / scale), scale


def no_fit(model: Model) -> RiskError:
    return RiskError(
        f"the fit of {model} did not converge; check that the data are returns, and try more of them or a simpler model"
    )


def estimate_afresh(model: Model, returns: Array) -> Fit:
    likelihood, scale = likelihood_of(model, returns)
    peak = search(likelihood)
    if peak is None:
        raise no_fit(model)
    fit = Fit.of(likelihood, peak.optimum.x, scale, peak)
    if len(set(returns[-_STALE:].tolist())) == 1 and fit.volatilities[-1] < scale / 20:
        raise RiskError(
            f"the last {_STALE} returns or more are equal, as with a stale price, so the fit of {model} sees no risk"
        )
    return fit


def estimate(model: Model, returns: Array) -> Fit:
    return memo.recall(model, returns, lambda: estimate_afresh(model, returns))


def at_coefficients(model: Model, returns: Array, coefficients: dict[str, float]) -> Fit:
    likelihood, scale = likelihood_of(model, returns)
    return Fit.of(likelihood, model.adopt(coefficients, scale), scale)
