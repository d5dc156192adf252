"""A book's VaR and ES by each method."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from xlrisk.core.book.horizon import PROBE, driver_covariance, stretched
from xlrisk.core.book.valuation import Book, Sensitivities
from xlrisk.core.forecast import methods
from xlrisk.core.forecast.methods import HYBRID_DECAY, RISKMETRICS_DECAY, filter_volatilities, require_tail
from xlrisk.core.instruments.option import Option
from xlrisk.core.measures.delta_gamma import measure
from xlrisk.core.measures.delta_gamma.quadratic import Quadratic
from xlrisk.core.measures.historical import hybrid_risk, sample_risk, thin_tail
from xlrisk.core.measures.position import Risk
from xlrisk.core.numerics.arrays import Array
from xlrisk.core.numerics.matrices import covariance_root
from xlrisk.core.portfolio import covariance, decomposition
from xlrisk.core.simulation import monte_carlo, scenarios
from xlrisk.errors import require_observations
from xlrisk.limits import MAX_VALUATIONS

FROM_HISTORY = ("historical", "hybrid", "mirror", "rescaled", "fhs")
SIMULATED = ("monte-carlo", "monte-carlo-t")
TAYLOR = ("delta-normal", "delta-gamma")
NORMAL = (*TAYLOR, "monte-carlo")
METHODS = (*TAYLOR, *FROM_HISTORY[:-1], *SIMULATED, "fhs")
# Models of one series, fitted to the book's past gains and losses.
FITTED = tuple(name for name in methods.METHODS if name not in METHODS)
_ROWS_AT_ONCE = 25_000


@dataclass(frozen=True, eq=False)
class Outlook:
    """`moves` has a row for each past period, and `period` is its length in years."""

    book: Book
    moves: Array
    period: float
    horizon: float = 1.0
    paths: int = 100_000
    seed: int = 0
    df: float = 5.0

    @cached_property
    def cov(self) -> Array:
        require_observations(len(self.moves), 2, "a measure of risk", "each column of moves in history")
        return covariance.sample(self.moves)

    @cached_property
    def ahead(self) -> Book:
        years = self.period * self.horizon
        return self.book if self.book.horizon == years else replace(self.book, horizon=years)

    @cached_property
    def _driver_cov(self) -> Array:
        return driver_covariance(self.ahead, self.cov, self.horizon)

    @cached_property
    def root(self) -> Array:
        return covariance_root(self._driver_cov)

    def risk(self, method: str, tail: float) -> Risk:
        if method == "delta-normal":
            delta = self.ahead.sensitivities.delta
            return decomposition.normal(tail, delta, self._driver_cov, np.zeros(len(delta)), 1)
        if method == "delta-gamma":
            return measure(Quadratic.from_greeks(self.ahead.carry, *self.ahead.sensitivities, self.root), tail)
        if method in SIMULATED:
            monte_carlo.require_paths(self.paths, tail)
            return self.simulated(method).risk(tail)
        if method in FITTED:
            return self.fitted_risk(method, tail, self.past_pnl("historical"), self.ahead.carry)
        return self.past_risk(method, tail)[0]

    def per_period(self, pnl: Array, carry: float) -> Array:
        """Gains over the horizon, less what time alone does, as the one-period gains that would stretch to them."""
        if self.horizon == 1:
            return pnl - carry
        return (pnl.mean() - carry) / self.horizon + (pnl - pnl.mean()) / math.sqrt(self.horizon)

    def fitted_risk(self, method: str, tail: float, pnl: Array, carry: float) -> Risk:
        """By a method of VAR_COMPARE, from the historical gains of the book or of a part of it."""
        if not self.varies(pnl):
            return Risk(-carry, -carry)
        var, es = methods.METHODS[method](self.per_period(pnl, carry), tail, 1, self.horizon)
        return Risk(var - carry, es - carry)

    def varies(self, pnl: Array) -> bool:
        """By more than rounding."""
        return bool(np.ptp(pnl) > 1e-13 * self._gross)

    @cached_property
    def _gross(self) -> float:
        return float(np.abs(self.book.values).sum())

    def past_risk(self, method: str, tail: float) -> tuple[Risk, str]:
        """With a caution, if it rests on very few scenarios."""
        require_tail(len(self.moves) * (1 + (method == "mirror")), tail, "the set of scenarios from history")
        pnl, decay = self.past_pnl(method), HYBRID_DECAY if method == "hybrid" else 1
        risk = hybrid_risk(pnl, tail, decay) if method == "hybrid" else sample_risk(pnl, tail)
        return risk, thin_tail(pnl, tail, decay)

    def past_pnl(self, method: str) -> Array:
        if method == "fhs" and not self.has_options:
            return self.filtered(self._historical_pnl, self.ahead.carry)
        return self._historical_pnl if method == "historical" else self._repriced(self.past_moves(method))

    @cached_property
    def _historical_pnl(self) -> Array:
        return self._repriced(self.past_moves("historical"))

    def _repriced(self, moves: Array) -> Array:
        starts = range(0, moves.shape[1], _ROWS_AT_ONCE)
        return np.concatenate([self.ahead.pnl(moves[:, at : at + _ROWS_AT_ONCE]) for at in starts])

    def past_moves(self, method: str) -> Array:
        """Over the horizon, with a row for each driver."""
        require_observations(len(self.moves), 2, "a measure of risk", "each column of moves in history")
        moves = self.moves
        if method == "mirror":
            moves = scenarios.mirrored(moves)
        elif method == "rescaled":
            # Weighted by the money at stake, so that neither its units nor a small position lend a factor any say.
            stakes = self.ahead.stakes(PROBE * np.sqrt(self.cov.diagonal() * self.horizon))
            today = covariance.exponential(covariance.deviations(moves), RISKMETRICS_DECAY)
            moves = scenarios.rescaled(moves, today, stakes)
        moves = stretched(self.ahead, moves, self.horizon)
        if method == "fhs":  # whose shocks grow with √time, mean and all
            moves = moves - moves.mean(axis=0) * (1 - 1 / math.sqrt(self.horizon))
            moves *= self._to_today[:, np.newaxis] ** (1 / self._degree)
        return np.ascontiguousarray(moves.T)

    @cached_property
    def has_options(self) -> bool:
        """Then "fhs" scales the moves and reprices. Scaled gains could lose more than a premium."""
        return any(isinstance(holding.instrument, Option) for holding in self.book.holdings)

    @cached_property
    def series(self) -> Array:
        return self.per_period(self._historical_pnl, self.ahead.carry)

    @cached_property
    def _to_today(self) -> Array:
        """Today's volatility of the book over that of each past period."""
        volatilities = filter_volatilities(self.series)
        is_known = (volatilities[:-1] > 0) & self.varies(self.series)
        return np.divide(volatilities[-1], volatilities[:-1], out=np.ones(len(self.series)), where=is_known)

    @cached_property
    def _degree(self) -> float:
        """Twice the moves give 2 times the gains of shares, and 4 times those of hedged options: degrees 1 and 2."""
        usual, doubled = self._historical_pnl.std(), self._repriced(2 * self.past_moves("historical")).std()
        return math.log2(min(max(doubled / usual, 2), 4)) if usual else 1.0

    def filtered(self, pnl: Array, carry: float) -> Array:
        """The historical gains of the book or of a part of it, at the book's volatility of today."""
        return carry + self.per_period(pnl, carry) * self._to_today * math.sqrt(self.horizon)

    def simulated(self, method: str) -> monte_carlo.Simulated:
        """For the two Taylor methods, their approximation on the paths of "monte-carlo"."""
        book = self.ahead
        pnl_of: Callable[[Array], Array]
        if method in SIMULATED:
            monte_carlo.require_draws(self.paths, len(book.holdings), "positions", MAX_VALUATIONS)
            pnl_of = replace(book.pooled).pnl  # without the sensitivities, which an executor would have to send
        elif method == "delta-gamma":
            pnl_of = partial(_taylor, book.sensitivities, book.carry)
        else:
            pnl_of = partial(_taylor, book.sensitivities._replace(gamma=0 * book.sensitivities.gamma), 0.0)
        return self.on_paths(method, pnl_of)

    def on_paths(self, method: str, pnl_of: Callable[[Array], Array]) -> monte_carlo.Simulated:
        root = monte_carlo.facing(self.root, self.ahead.pooled.sensitivities.delta)
        return monte_carlo.simulate(pnl_of, root, self.df if method == "monte-carlo-t" else None, self.paths, self.seed)


def _taylor(greeks: Sensitivities, carry: float, moves: Array) -> Array:
    return carry + greeks.delta @ moves + (moves * (greeks.gamma @ moves)).sum(axis=0) / 2
