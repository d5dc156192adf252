"""The fixed payments of many bonds and swaps on one curve, valued as one instrument.

Between two vertices a payment's rate moves by u + w v: u is the later vertex's move with the spread's, v is the earlier
vertex's less the later's, and w is the payment's nearness to the earlier. The binomial series of its discount factor
is then a polynomial in u and v, and the polynomials of all payments add up to one. It is carried as far as rounding.
Scenarios too wild for the series are discounted payment by payment.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from xlrisk.core.instruments.market import Market, Quote, in_blocks, side_by_side
from xlrisk.core.instruments.terms import Discounting, Instrument, KnownPayments
from xlrisk.core.numerics.arrays import Array

# While (years + _MARGIN) × move is within _REACH, 28 terms suffice and none exceeds twice the value.
_REACH, _MARGIN = 2.0, 8.0
_ROUNDING = 1e-17


def _binomials(exponents: Array | float, growth: Array, count: int) -> Array:
    """Row k has the coefficient of xᵏ in (1 + x / growth) ** exponent."""
    rows = np.ones((count, len(growth)))
    for k in range(1, count):
        rows[k] = rows[k - 1] * (exponents - (k - 1)) / (k * growth)
    return rows


def _powers(values: Array, count: int) -> Array:
    rows = np.empty((count, len(values)))
    rows[0] = 1
    for k in range(1, count):
        np.multiply(rows[k - 1], values, out=rows[k])
    return rows


def _terms_needed(years: float, move: float) -> int:
    count, term = 1, years * move
    while term > _ROUNDING:
        count, term = count + 1, term * (years + count) * move / (count + 1)
    return count


@dataclass(frozen=True, eq=False)
class _Span:
    """The payments between two vertices. `growth` is 1 + today's rate, and `to_settle` the same up to settlement."""

    before: Quote
    after: Quote
    present: Array
    years: Array
    nearness: Array
    growth: Array
    settlement: float
    to_settle: Array
    _known: dict[tuple[int, int], Array] = field(default_factory=dict)

    def _coefficients(self, count: int, depth: int) -> Array:
        """At [m, a, b], that of sᵐ uᵃ vᵇ, where s is the move of the rate to settlement."""
        if (count, depth) not in self._known:
            from scipy.special import comb

            series, nearness = _binomials(-self.years, self.growth, count), _powers(self.nearness, count)
            weights = self.present * _binomials(self.settlement, self.to_settle, depth)
            sums = np.pad([series @ (nearness * one).T for one in weights], ((0, 0), (0, count), (0, 0)))
            a, b = np.indices((count, count))
            sums[0, 0, 0] = 0  # gains, so that no move gives exactly none
            self._known[count, depth] = sums[:, a + b, b] * comb(a + b, b)
        return self._known[count, depth]

    def gains(self, u: Array, v: Array, s: Array) -> Array:
        longest, move = self.years.max(), (np.abs(u) + np.abs(v)) / self.growth.min()
        early = np.abs(s) / self.to_settle.min() if self.settlement else np.zeros(1)
        is_near = (move <= _REACH / (longest + _MARGIN)) & (early <= _REACH / (self.settlement + _MARGIN))
        if not is_near.all():
            total = self.gains(*(np.where(is_near, one, 0) for one in (u, v, s))) if is_near.any() else 0 * u
            total[~is_near] = self._one_by_one(u[~is_near], v[~is_near], s[~is_near])
            return total
        count, depth = _terms_needed(longest, move.max()), _terms_needed(self.settlement, early.max())
        in_v = self._coefficients(count, depth).reshape(-1, count) @ _powers(v, count)
        in_u = np.einsum("man,an->mn", in_v.reshape(depth, count, -1), _powers(u, count))
        return np.einsum("mn,mn->n", in_u, _powers(s, depth)) if depth > 1 else in_u[0]

    def _one_by_one(self, u: Array, v: Array, s: Array) -> Array:
        total = np.zeros(len(u))
        for block in in_blocks(0, len(self.years), len(u)):
            at = block, np.newaxis
            logs = -self.years[at] * np.log1p((u + self.nearness[at] * v) / self.growth[at])
            if self.settlement:
                logs += self.settlement * np.log1p(s / self.to_settle[at])
            total += self.present[block] @ np.expm1(logs)
        return total


@dataclass(frozen=True, eq=False)
class Pool(Instrument):
    """It belongs to one market's today. `margins` holds each payment's fixed spread."""

    shared: Discounting
    times: Array
    amounts: Array
    margins: Array
    _spans: dict[tuple[float, float], list[_Span]] = field(default_factory=dict)

    @classmethod
    def of(cls, held: Sequence[tuple[float, KnownPayments]]) -> Self:
        """From quantities, and what one unit pays."""
        quantities, paid = zip(*held, strict=True)
        shared, margins, times, amounts = zip(*paid, strict=True)
        counts = list(map(len, times))
        scaled = np.concatenate(amounts) * np.repeat(quantities, counts)
        return cls(shared[0], np.concatenate(times), scaled, np.repeat(margins, counts))

    def _spans_in(self, market: Market) -> list[_Span]:
        curve, spread, _, settlement = self.shared
        rates, margins = [market.today(rate) for rate in curve.rates], 1 + market.today(spread) + self.margins
        years = np.maximum(self.times - market.elapsed, 0)
        growth = margins + np.interp(years, curve.vertices, rates)
        to_settle = margins + np.interp(settlement, curve.vertices, rates)
        present = self.amounts * growth**-years * to_settle**settlement
        left, right, nearness = curve.places(years)
        years[self.times <= market.end] = 0  # no rate moves what falls due
        settling = 0 if market.is_over(market.elapsed + settlement) else settlement
        spans = []
        for vertex in np.unique(right):
            own = np.flatnonzero(right == vertex)
            ends = curve.rates[left[own[0]]], curve.rates[vertex]
            payments = present[own], years[own], nearness[own], growth[own]
            spans.append(_Span(*ends, *payments, settling, to_settle[own]))
        return spans

    def value(self, market: Market) -> Array:
        curve, spread, fx, settlement = self.shared
        if (when := (market.elapsed, market.horizon)) not in self._spans:
            self._spans[when] = self._spans_in(market)
        quotes = [spread, *curve.rates]
        moves = dict(zip(quotes, side_by_side([market.level(one) - market.today(one) for one in quotes]), strict=True))
        before, after, share = curve.around(settlement)
        s = moves[spread] + share * moves[before] + (1 - share) * moves[after]
        total = np.zeros(len(s))
        for span in self._spans[when]:
            total += span.gains(moves[span.after] + moves[spread], moves[span.before] - moves[span.after], s)
            total += span.present.sum()
        return total * market.level(fx)
