"""Zero-coupon bonds, coupon bonds and loans: fixed payments, discounted on a curve plus a spread."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from xlrisk.core.instruments.debt import Debt, read_quote
from xlrisk.core.instruments.linear import Equity
from xlrisk.core.instruments.listed_bond import ListedBond
from xlrisk.core.instruments.market import Market, in_blocks
from xlrisk.core.instruments.terms import Instrument, KnownPayments, Terms
from xlrisk.core.numerics.arrays import Array
from xlrisk.core.pricing.schedules import Schedule


@dataclass(frozen=True, kw_only=True, eq=False)
class Payments(Debt):
    times: Array
    amounts: Array

    def _discounts(self, market: Market) -> Iterator[tuple[slice, Array]]:
        """A few payments at a time, with a row for each."""
        due = int(self.times.searchsorted(market.end, "right"))
        for at in range(due):
            yield slice(at, at + 1), self.discount(market, self.times[at])[np.newaxis]
        rates, years = market.rates(self.curve, self.spread), self.times - market.elapsed
        left, right, nearness = self.curve.places(years)
        for block in in_blocks(due, len(years), rates.shape[1]):
            rate = rates[right[block]]
            rate += nearness[block, np.newaxis] * (rates[left[block]] - rate) + self.basis
            yield block, np.exp(-years[block, np.newaxis] * np.log1p(rate))

    def present(self, market: Market) -> list[tuple[float, Array]]:
        rows = (row for _, discounts in self._discounts(market) for row in discounts)
        return [(time, amount * row) for time, amount, row in zip(self.times.tolist(), self.amounts, rows, strict=True)]

    def total(self, market: Market) -> Array:
        # Not a matrix product, whose rounding would differ between two equal scenarios.
        parts = ((self.amounts[at, np.newaxis] * rows).cumsum(axis=0)[-1] for at, rows in self._discounts(market))
        return sum(parts, np.zeros(1))

    def dirty_by_basis(self, today: Market) -> Callable[[float], float]:
        rates, settlement = today.rates(self.curve, self.spread)[:, 0], min(self.settlement, self.maturity)
        growth, to_settle = (1 + np.interp(years, self.curve.vertices, rates) for years in (self.times, settlement))
        return lambda basis: float(self.amounts @ (growth + basis) ** -self.times * (to_settle + basis) ** settlement)

    def known_payments(self, market: Market) -> KnownPayments | None:
        return self.paying(market, self.times, self.amounts)


def fixed_payments(coupon: float, schedule: Schedule) -> dict[str, Any]:
    """The fields `times`, `amounts` and `maturity`."""
    amounts, first = coupon * schedule.fractions, 0 if coupon else -1
    amounts[-1] += 1
    return {"times": schedule.times[1:][first:], "amounts": amounts[first:], "maturity": schedule.times[-1]}


def _schedule(terms: Terms) -> Schedule:
    return terms.schedule(int(terms.number("frequency", 1)), terms.day_count("day_count", "act/act"))


def _read(terms: Terms, coupon: float, schedule: Schedule, needs_spread: bool = False) -> Payments:
    quote, curve = read_quote(terms, needs_spread), terms.curve()
    if coupon and terms.has("price"):  # whose spread would hide a coupon in percent
        terms.rate("coupon", curve)
    return Payments(
        **fixed_payments(coupon, schedule),
        curve=curve,
        fx=terms.exchange_rate(),
        settlement=schedule.settlement,
        accrued=coupon * schedule.accrued,
        **quote,
    )


def per_hundred(terms: Terms) -> Equity:
    """A bond known only by a price series of its own."""
    return Equity(terms.price(), terms.exchange_rate(), 0.01)


def read_zero(terms: Terms) -> Instrument:
    return per_hundred(terms) if terms.has("factor") else _read(terms, 0, terms.schedule(1, "act/act"))


def read_bond(terms: Terms) -> Instrument:
    if not terms.has("factor"):
        return _read(terms, terms.number("coupon"), _schedule(terms))
    if not terms.has("coupon"):
        return per_hundred(terms)
    terms.rate("coupon")
    return ListedBond.read(terms, terms.number("coupon"), _schedule(terms))


def read_loan(terms: Terms) -> Payments:
    """Repaid at maturity. The borrower's credit risk is its spread."""
    coupon = terms.number("coupon", None if terms.has("frequency") or terms.has("day_count") else 0)
    return _read(terms, coupon, _schedule(terms), needs_spread=True)
