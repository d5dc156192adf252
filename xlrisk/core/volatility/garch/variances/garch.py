"""Bollerslev's GARCH: h = ω + Σ α e² + Σ β h. The kernel also takes the γ of GJR."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from xlrisk.core.distributions import Distribution
from xlrisk.core.numerics.arrays import Array, Matrix
from xlrisk.core.numerics.compiled import in_place
from xlrisk.core.numerics.region import Constraint
from xlrisk.core.volatility.garch.variances.base import MOST_PERSISTENCE, Trace, Variance, spread
from xlrisk.errors import RiskError


@dataclass(frozen=True)
class Garch(Variance):
    name = "garch"
    is_asymmetric = False

    def bounds(self, stable: bool) -> list[tuple[float, float]]:
        return [(1e-8, 100.0)] + [(0.0, 1.0)] * (self.p + self.q)

    def constraints(self, shocks: Distribution) -> list[Constraint]:
        return [Constraint("persistence", self.carry(), -math.inf, MOST_PERSISTENCE)] if self.p else []

    def guess(self, news: float, memory: float) -> list[float]:
        lagged = spread(news, self.p) + spread(memory, self.q)
        return [1 - sum(lagged), *lagged]

    def state_of(self, variance: float) -> tuple[float, float]:
        return variance, 1.0

    def variance_of(self, state: Any) -> Any:
        return state

    def carry(self) -> list[float]:
        return [0.0] + [1.0] * (self.p + self.q)

    def recurse(self, params: Array, shocks: Array, signs: Array, trace: Trace) -> float:
        _recurse(params, self.p, self.q, shocks, signs, trace.state, trace.by_params, trace.by_state, trace.by_shock)
        return _standardise(shocks, trace.state, trace.precision, trace.z, trace.log_slope)

    def step(self, params: Array, states: list[Any], z: list[Any], shocks: Distribution) -> Any:
        omega, alpha, beta, gamma = self.split(params)
        news = sum((alpha[i] + gamma[i] * (z[i] < 0)) * z[i] ** 2 * states[i] for i in range(self.p))
        return omega + news + sum(beta[j] * states[j] for j in range(self.q))

    def _expected_weights(self, params: Array, shocks: Distribution, exact: bool) -> Array:
        """What each lagged variance adds to the expected variance."""
        _, alpha, beta, gamma = self.split(params)
        weights = np.zeros(self.lags)
        weights[: self.p] = alpha + gamma * shocks.partial_moments(0.0)[2 if exact else 0]
        weights[: self.q] += beta
        return weights

    def forecast(
        self, params: Array, states: Array, z: Array, shocks: Distribution, steps: int, exact: bool = True
    ) -> Array:
        weights = self._expected_weights(params, shocks, exact).tolist()
        variances: list[float] = []
        for ahead in range(steps):
            unseen = [0.0] * min(ahead, self.lags)
            known = self.step(params, [*unseen, *states], [*unseen, *z], shocks) if ahead < self.lags else params[0]
            variances.append(known + sum(w * v for w, v in zip(weights, reversed(variances), strict=False)))
        return np.array(variances)

    def persistence(self, params: Array, shocks: Distribution) -> float:
        values, gammas = params.tolist(), 1 + self.p + self.q
        return sum(values[1:gammas]) + sum(gamma * shocks.partial_moments(0.0)[2] for gamma in values[gammas:])

    def long_run(self, params: Array, shocks: Distribution) -> float | None:
        persistence = self.persistence(params, shocks)
        return params[0] / (1 - persistence) if persistence < 1 else None

    def news_impact(self, params: Array, moves: Array, shocks: Distribution) -> Array:
        omega, alpha, beta, gamma = self.split(params)
        # rugarch's resting variance, which exists even where skewed shocks leave no long-run one.
        news = alpha + gamma * float(shocks.cdf(0.0))
        rest = omega / (1 - news.sum() - beta.sum())
        if not rest > 0:
            raise RiskError("the persistence is 1 or more, so the variance has no level of rest")
        return rest * (1 - news[0]) + (alpha[0] + gamma[0] * (moves < 0)) * moves**2

    def published_omega(self, params: Array, scale: float, shocks: Distribution) -> float:
        return params[0] * scale * scale


@in_place
def _recurse(
    params: Array,
    p: int,
    q: int,
    shocks: Array,
    signs: Array,
    state: Array,
    by_params: Matrix,
    by_state: Matrix,
    by_shock: Matrix,
) -> None:
    lags, count = len(by_state), len(state) - len(by_state)
    is_asymmetric = len(params) > 1 + p + q
    # Slices that start at 0 let the loops vectorise.
    fresh, omega = state[lags:], params[0]
    for t in range(count):
        fresh[t] = omega
    for i in range(p):
        shock, sign = shocks[lags - 1 - i :], signs[lags - 1 - i :]
        by_alpha, slope = by_params[1 + i, lags:], by_shock[i, lags:]
        up = params[1 + i]
        down = up + params[1 + p + q + i] if is_asymmetric else up
        for t in range(count):
            weight = down if sign[t] < 0 else up
            by_alpha[t] = shock[t] * shock[t]
            slope[t] = 2 * weight * shock[t]
            fresh[t] += weight * by_alpha[t]
        if is_asymmetric:
            by_gamma = by_params[1 + p + q + i, lags:]
            for t in range(count):
                by_gamma[t] = by_alpha[t] if sign[t] < 0 else 0.0
    if q == 1:
        latest, beta = state[lags - 1], params[1 + p]
        for t in range(count):
            latest = fresh[t] + beta * latest
            fresh[t] = latest
    else:
        for t in range(count):
            for j in range(q):
                fresh[t] += params[1 + p + j] * state[lags + t - 1 - j]
    for j in range(q):
        earlier, by_beta = state[lags - 1 - j :], by_params[1 + p + j, lags:]
        carried, beta = by_state[j, lags:], params[1 + p + j]
        for t in range(count):
            by_beta[t], carried[t] = earlier[t], beta


@in_place
def _standardise(shocks: Array, variances: Array, precision: Array, z: Array, log_slope: Array) -> float:
    count, unfit = len(shocks), 0
    for t in range(count):
        unfit += not 1e-15 < variances[t] < 1e15
    if unfit:
        return math.nan
    for t in range(count):
        log_slope[t] = 1 / variances[t]
        precision[t] = math.sqrt(log_slope[t])
        z[t] = shocks[t] * precision[t]
    # One logarithm serves a run of variances, whose product cannot overflow within the bounds above.
    total = 0.0
    for run in range(count // 16):
        product = 1.0
        for t in range(16):
            product *= variances[16 * run + t]
        total += math.log(product)
    for t in range(count - count % 16, count):
        total += math.log(variances[t])
    return total
