"""Nelson's EGARCH: ln h = ω + Σ (α z + γ (|z| − E|z|)) + Σ β ln h. As in rugarch, α is the sign effect.

Here |z| is centred on the normal's mean size whatever the distribution, which only shifts ω and keeps the
recursion free of the distribution's parameters. `published_omega` shifts it back.
"""

import math
from dataclasses import dataclass
from functools import cache, lru_cache
from operator import mul
from typing import Any

import numpy as np

from xlrisk.core.distributions import Distribution
from xlrisk.core.distributions.normal import MEAN_SIZE
from xlrisk.core.numerics.arrays import Array, Matrix
from xlrisk.core.numerics.compiled import in_place
from xlrisk.core.numerics.region import Constraint
from xlrisk.core.volatility.garch.variances.base import MOST_PERSISTENCE, Trace, Variance, spread

# Under power tails exp(γ|z|) has no mean, so a future shock moves the variance no more than this quantile does,
# and at most tenfold: with few degrees of freedom the coefficients are large, and that quantile alone would explode.
CAPPED_TAIL = 1e-4
_MOST_NEWS = math.log(10)
_MOST_MEMORY = 0.99999


@dataclass(frozen=True)
class Egarch(Variance):
    name = "egarch"

    def bounds(self, stable: bool) -> list[tuple[float, float]]:
        memory, size = (-_MOST_MEMORY, _MOST_MEMORY) if self.q == 1 else (-2.0, 2.0), (-10.0, 10.0)
        if stable:
            memory, size = (0.0, MOST_PERSISTENCE), (0.0, 10.0)
        return [(-10.0, 10.0)] * (1 + self.p) + [memory] * self.q + [size] * self.p

    def constraints(self, shocks: Distribution) -> list[Constraint]:
        return [Constraint("persistence", self.carry(), -_MOST_MEMORY, _MOST_MEMORY)] if self.q > 1 else []

    def guess(self, news: float, memory: float) -> list[float]:
        return [0.0, *spread(-news / 2, self.p), *spread(news + memory, self.q), *spread(2 * news, self.p)]

    def state_of(self, variance: float) -> tuple[float, float]:
        return math.log(variance), 1 / variance

    def variance_of(self, state: Any) -> Any:
        return np.exp(state)

    def carry(self) -> list[float]:
        return [0.0] * (1 + self.p) + [1.0] * self.q + [0.0] * self.p

    def recurse(self, params: Array, shocks: Array, signs: Array, trace: Trace) -> float:
        total = _recurse(params, self.p, self.q, shocks, signs, trace.state, trace.precision, trace.z)
        _differentiate(
            params,
            self.p,
            self.q,
            signs,
            trace.state,
            trace.precision,
            trace.z,
            trace.by_params,
            trace.by_state,
            trace.by_shock,
        )
        return total

    def step(self, params: Array, states: list[Any], z: list[Any], shocks: Distribution) -> Any:
        omega, alpha, beta, gamma = self.split(params)
        # Past shocks are plain numbers and count in full; simulated ones are arrays.
        z = [np.clip(one, *self._reach(params, shocks)) if np.ndim(one) else one for one in z[: self.p]]
        news = sum(alpha[i] * z[i] + gamma[i] * (abs(z[i]) - MEAN_SIZE) for i in range(self.p))
        return omega + news + sum(beta[j] * states[j] for j in range(self.q))

    def _reach(self, params: Array, shocks: Distribution) -> tuple[float, float]:
        """The lowest and highest future shock that the variance feels in full."""
        low, high = _extremes(shocks)
        if not shocks.has_power_tails:
            return low, high
        _, alpha, _, gamma = self.split(params)
        fall, rise = (_MOST_NEWS / max(float((gamma + side * alpha).max()), 1e-9) for side in (-1, 1))
        return max(low, -fall), min(high, rise)

    def _log_news_means(self, params: Array, shocks: Distribution, count: int) -> Array:
        """ln E exp(what one shock adds to ln h), for each of the periods that follow it."""
        _, alpha, beta, gamma = self.split(params)
        echo = _echo(beta, count)
        sign, size = (np.convolve(echo, news)[:count] for news in (alpha, gamma))
        z, weights = _quadrature(shocks, *self._reach(params, shocks))
        means = np.zeros(count)
        for start in range(0, count, 4096):
            part = slice(start, start + 4096)
            means[part] = np.exp(np.outer(sign[part], z) + np.outer(size[part], np.abs(z) - MEAN_SIZE)) @ weights
        return np.log(means)

    def forecast(
        self, params: Array, states: Array, z: Array, shocks: Distribution, steps: int, exact: bool = True
    ) -> Array:
        omega, alpha, beta, gamma = self.split(params)
        known, memory = np.full(steps + self.p, omega), beta.tolist()
        for lag in range(self.p):
            known[: self.p - lag] += alpha[lag:] * z[lag] + gamma[lag:] * (abs(z[lag]) - MEAN_SIZE)
        if not exact:  # each future shock adds just its mean
            for lag in range(self.p):
                known[lag + 1 :] += gamma[lag] * (shocks.mean_size() - MEAN_SIZE)
        path = states[::-1].tolist()
        for news in known[:steps].tolist():
            path.append(news + sum(b * state for b, state in zip(memory, reversed(path), strict=False)))
        logs = np.array(path[len(states) :])
        if exact and steps > 1:
            logs[1:] += np.cumsum(self._log_news_means(params, shocks, steps - 1))
        return np.exp(logs)

    def persistence(self, params: Array, shocks: Distribution) -> float:
        return float(self.split(params)[2].sum())

    def _resting_state(self, params: Array, shocks: Distribution) -> float:
        return self.published_omega(params, 1.0, shocks) / (1 - self.persistence(params, shocks))

    def long_run(self, params: Array, shocks: Distribution) -> float | None:
        beta = self.split(params)[2]
        decay = max(abs(beta[0]) if self.q == 1 else np.abs(np.roots([1.0, *-beta])).max(initial=0), 0.5)
        if decay > 0.9995:
            return None
        count = self.p + math.ceil(math.log(1e-6) / math.log(decay))
        return float(np.exp(params[0] / (1 - beta.sum()) + self._log_news_means(params, shocks, count).sum()))

    def news_impact(self, params: Array, moves: Array, shocks: Distribution) -> Array:
        _, alpha, _, gamma = self.split(params)
        rest = self._resting_state(params, shocks)
        z = moves * np.exp(-rest / 2)
        return np.exp(rest + alpha[0] * z + gamma[0] * (np.abs(z) - shocks.mean_size()))

    def published_omega(self, params: Array, scale: float, shocks: Distribution) -> float:
        values, last_beta = params.tolist(), self.p + self.q
        memory, size = sum(values[1 + self.p : 1 + last_beta]), sum(values[1 + last_beta :])
        return values[0] + size * (shocks.mean_size() - MEAN_SIZE) + (1 - memory) * 2 * math.log(scale)


def _echo(beta: Array, count: int) -> Array:
    """What is left of a unit added to ln h, in each period from then on. scipy's filter takes long to import."""
    if len(beta) < 2:
        return beta.sum() ** np.arange(count)
    left, memory = [1.0], beta.tolist()
    for _ in range(count - 1):
        left.append(sum(map(mul, memory, reversed(left))))
    return np.array(left)


@lru_cache(64)
def _extremes(shocks: Distribution) -> tuple[float, float]:
    tail = CAPPED_TAIL if shocks.has_power_tails else 1e-40
    return float(shocks.quantile(tail)), -float(shocks.mirrored().quantile(tail))


@cache
def _gauss_legendre() -> tuple[Array, Array]:
    return np.polynomial.legendre.leggauss(16)


@lru_cache(64)
def _quadrature(shocks: Distribution, low: float, high: float) -> tuple[Array, Array]:
    """Nodes and weights for a mean over the capped shock, in pieces that end at its kinks."""
    edges = np.unique([low, low / 4, min(max(shocks.mode, low), high), 0.0, high / 4, high])
    nodes, weights = _gauss_legendre()
    half = np.diff(edges)[:, np.newaxis] / 2
    z = (edges[:-1, np.newaxis] + half * (1 + nodes)).ravel()
    weights = np.append((half * weights).ravel() * shocks.density(z), [shocks.cdf(low), shocks.mirrored().cdf(-high)])
    return np.append(z, [low, high]), weights / weights.sum()


@in_place
def _recurse(
    params: Array, p: int, q: int, shocks: Array, signs: Array, state: Array, precision: Array, z: Array
) -> float:
    lags, total = p if p > q else q, 0.0
    constant = params[0]
    for i in range(p):
        constant -= MEAN_SIZE * params[1 + p + q + i]
    latest, beta = state[0], params[1 + p] if q else 0.0
    # Kept apart from its sum, as fusing the two would round otherwise and move released rolling forecasts by 1e-5.
    carried = beta * latest
    for t in range(len(shocks)):
        if not abs(latest) < 70:
            return math.nan
        total += latest
        # All that can be is worked out before the exponential, which each step must wait for.
        weight = params[1] + (-params[1 + p + q] if signs[t] < 0 else params[1 + p + q])
        rest = constant + carried
        if t + 1 >= lags > 1:
            for i in range(1, p):
                rest += (params[1 + i] + (-1 if signs[t - i] < 0 else 1) * params[1 + p + q + i]) * z[t - i]
            for j in range(1, q):
                rest += params[1 + p + j] * state[t - j]
        inverse = math.exp(-0.5 * latest)
        precision[t] = inverse
        z[t] = shocks[t] * inverse
        if t + 1 >= lags:
            latest = rest + weight * shocks[t] * inverse
            state[t + 1], carried = latest, beta * latest
    return total


@in_place
def _differentiate(
    params: Array,
    p: int,
    q: int,
    signs: Array,
    state: Array,
    precision: Array,
    z: Array,
    by_params: Matrix,
    by_state: Matrix,
    by_shock: Matrix,
) -> None:
    lags, count = len(by_state), len(state) - len(by_state)
    for lag in range(lags):
        first = lags - 1 - lag
        carried, beta = by_state[lag, lags:], params[1 + p + lag] if lag < q else 0.0
        for t in range(count):
            carried[t] = beta
        if lag < q:
            earlier, by_beta = state[first:], by_params[1 + p + lag, lags:]
            for t in range(count):
                by_beta[t] = earlier[t]
        if lag < p:
            shock, sign, inverse = z[first:], signs[first:], precision[first:]
            by_alpha, by_gamma = by_params[1 + lag, lags:], by_params[1 + p + q + lag, lags:]
            slope, alpha, gamma = by_shock[lag, lags:], params[1 + lag], params[1 + p + q + lag]
            for t in range(count):
                side = -1.0 if sign[t] < 0 else 1.0
                by_alpha[t] = shock[t]
                by_gamma[t] = side * shock[t] - MEAN_SIZE
                slope[t] = (alpha + side * gamma) * inverse[t]
                carried[t] -= (alpha + side * gamma) * shock[t] / 2
