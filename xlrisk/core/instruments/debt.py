"""What bonds and floaters share: discounting, settlement, and the spread that matches a market price."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from xlrisk.core.instruments.market import NO_SPREAD, Curve, Market, Quote
from xlrisk.core.instruments.terms import Discounting, Flow, Instrument, KnownPayments, Terms
from xlrisk.core.numerics.arrays import Array
from xlrisk.errors import RiskError

_SOUGHT, _PLAUSIBLE = (-0.7, 1e6), (-0.1, 1.0)
# Days from maturity, a slight difference in price is a wild spread.
_SLIGHT = 0.02


@dataclass(frozen=True, kw_only=True, eq=False)
class Debt(Instrument):
    """For a face of 1, valued for delivery after `settlement` years. `basis` is the spread added to match `clean`."""

    curve: Curve
    fx: Quote
    maturity: float
    spread: Quote = NO_SPREAD
    settlement: float = 0.0
    accrued: float = 0.0
    clean: float | None = None
    basis: float = 0.0

    @abstractmethod
    def present(self, market: Market) -> list[tuple[float, Array]]:
        """Present values in its own currency, each at the time whose zero rate moves it."""

    def discount(self, market: Market, time: float) -> Array:
        return np.exp(market.log_discount(self.curve, time, self.spread, self.basis))

    def _to_settlement(self, market: Market) -> Array | float:
        return self.discount(market, min(market.elapsed + self.settlement, self.maturity)) if self.settlement else 1.0

    def total(self, market: Market) -> Array:
        return sum((value for _, value in self.present(market)), np.zeros(1))

    def dirty(self, market: Market) -> Array:
        return self.total(market) / self._to_settlement(market)

    def dirty_by_basis(self, today: Market) -> Callable[[float], float]:
        return lambda basis: replace(self, basis=basis).dirty(today).item()

    def paying(self, market: Market, times: Array, amounts: Array) -> KnownPayments | None:
        if self.settlement and market.horizon + self.settlement > self.maturity:
            return None
        shared = Discounting(self.curve, Quote(self.spread.factor), self.fx, self.settlement)
        return KnownPayments(shared, self.basis + self.spread.fixed, times, amounts)

    def value(self, market: Market) -> Array:
        return self.dirty(market) * market.level(self.fx)

    def flows(self, market: Market) -> list[Flow]:
        scale = market.today(self.fx) / self._to_settlement(market)
        return [Flow(self.curve, time, (value * scale).item()) for time, value in self.present(market)]

    def matched(self, market: Market) -> Self:
        if self.clean is None:
            return self
        from scipy.optimize import brentq

        dirty, dirty_at = self.clean + self.accrued, self.dirty_by_basis(market)

        def excess(basis: float) -> float:
            return dirty_at(basis) - dirty

        low, high = _SOUGHT if abs(excess(0)) < _SLIGHT and self.maturity < 1 else _PLAUSIBLE
        if not excess(low) > 0 > excess(high):
            model = 100 * (excess(0) + self.clean)
            raise RiskError(f"no plausible spread gives that clean price per 100; the curve gives {model:.2f}")
        return replace(self, basis=brentq(excess, low, high, xtol=1e-14, maxiter=500))


def read_quote(terms: Terms, needs_spread: bool = False) -> dict[str, Any]:
    """The fields `clean` and `spread`."""
    clean = terms.number("price") / 100 if terms.has("price") else None
    spread = terms.level("spread") if terms.has("spread") or (needs_spread and clean is None) else NO_SPREAD
    if clean is not None and terms.has("spread") and spread.factor is None:
        raise terms.refusal("spread", "the price sets it, so leave it blank, or name a column that moves it")
    return {"clean": clean, "spread": spread}
