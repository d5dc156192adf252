"""The market as plain data: a level for each factor in each scenario."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from xlrisk.core.numerics.arrays import Array

_MOST_REMEMBERED = 64
_NUMBERS_IN_CACHE = 32_000


def in_blocks(first: int, end: int, scenarios: int) -> Iterator[slice]:
    """So few payments at a time that their table stays in the processor's cache."""
    step = max(_NUMBERS_IN_CACHE // scenarios, 1)
    return (slice(at, at + step) for at in range(first, end, step))


def side_by_side(levels: Sequence[Array]) -> Array:
    """A row for each, though some hold one value for all scenarios."""
    rows = np.empty((len(levels), max(map(len, levels))))
    for at, level in enumerate(levels):
        rows[at] = level
    return rows


class Fixing(NamedTuple):
    """A factor at the time when a contract on it ends, or a coupon is set."""

    factor: int
    time: float


class Quote(NamedTuple):
    """A factor, perhaps upside down; or with no factor, a fixed number."""

    factor: int | None = None
    is_inverted: bool = False
    fixed: float = 0.0

    def at(self, time: float) -> Fixing | None:
        return None if self.factor is None else Fixing(self.factor, time)

    def fixed_by(self, time: float, horizon: float) -> list[Fixing]:
        return [] if self.factor is None or time > horizon else [Fixing(self.factor, time)]


class Curve(NamedTuple):
    """Annually compounded zero rates, linear between the vertices and flat beyond them."""

    vertices: tuple[float, ...]
    rates: tuple[Quote, ...]

    def around(self, years: float) -> tuple[Quote, Quote, float]:
        """The rates before and after a term, and the share of the first."""
        vertices = self.vertices
        right = min(bisect_left(vertices, years), len(vertices) - 1)
        if not right or years >= vertices[right]:
            return self.rates[right], self.rates[right], 0.0
        share = (vertices[right] - years) / (vertices[right] - vertices[right - 1])
        return self.rates[right - 1], self.rates[right], share

    def places(self, years: Array) -> tuple[NDArray[np.intp], NDArray[np.intp], Array]:
        """The same for many terms, with the vertices by their numbers."""
        position = np.interp(years, self.vertices, np.arange(len(self.vertices)))
        right = np.ceil(position).astype(np.intp)
        return np.maximum(right - 1, 0), right, right - position


Driver: TypeAlias = int | Fixing
NO_SPREAD, ONE = Quote(), Quote(fixed=1.0)


class Market:
    """Each level is an array over the scenarios, or holds one value for them all.

    Attributes:
        elapsed: Years from today to the valuation.
        horizon: Years over which the factors have moved.
        end: The horizon, with room for rounding.
    """

    def __init__(
        self, today: Array, moved: Mapping[Driver, Array] | None = None, elapsed: float = 0.0, horizon: float = 0.0
    ) -> None:
        self._today, self._moved, self.elapsed, self.horizon = today, moved or {}, elapsed, horizon
        self.end = horizon * (1 + 1e-9)
        self._logs: dict[Quote, Array] = {}
        self._curves: dict[tuple[Curve, Quote], Array] = {}

    def unmoved(self) -> "Market":
        return Market(self._today, None, self.elapsed, self.horizon)

    def is_over(self, maturity: float) -> bool:
        return maturity <= self.end

    def today(self, quote: Quote) -> float:
        if quote.factor is None:
            return quote.fixed
        return float(self._today[quote.factor] ** (-1 if quote.is_inverted else 1))

    def level(self, quote: Quote, until: float = math.inf) -> Array:
        """At the horizon, or at `until` if that is sooner."""
        driver = quote.at(until) if until <= self.end else quote.factor
        if driver is None or driver not in self._moved:
            return np.array([self.today(quote)])
        return 1 / self._moved[driver] if quote.is_inverted else self._moved[driver]

    def level_unless_over(self, quote: Quote, maturity: float) -> Array:
        """What falls due within the horizon no longer depends on a rate or a volatility."""
        return np.array([self.today(quote)]) if self.is_over(maturity) else self.level(quote)

    def log_level(self, quote: Quote, until: float = math.inf) -> Array:
        if self.is_over(until):
            return np.log(self.level(quote, until))
        if quote not in self._logs:
            if len(self._logs) == _MOST_REMEMBERED:
                self._logs.clear()
            self._logs[quote] = np.log(self.level(quote))
        return self._logs[quote]

    def left(self, maturity: float) -> float:
        return max(maturity - self.elapsed, 0.0)

    def fixed_rate(self, curve: Curve, years: float, time: float) -> Array:
        """The zero rate for a term, as it stood at a time within the horizon."""
        before, after, share = curve.around(years)
        return share * self.level(before, time) + (1 - share) * self.level(after, time)

    def log_discount(self, curve: Curve, maturity: float, spread: Quote = NO_SPREAD, basis: float = 0.0) -> Array:
        """What has been paid by the horizon is held as cash."""
        years = self.left(maturity)
        before, after, share = curve.around(years)
        rate = self.level_unless_over(after, maturity)
        if share:
            rate = rate + share * (self.level_unless_over(before, maturity) - rate)
        if spread is not NO_SPREAD:
            rate = rate + self.level_unless_over(spread, maturity)
        return -years * np.log1p(rate + basis if basis else rate)

    def rates(self, curve: Curve, spread: Quote) -> Array:
        """With the spread added: a row for each vertex."""
        if (curve, spread) not in self._curves:
            if len(self._curves) == _MOST_REMEMBERED // 8:
                self._curves.clear()
            self._curves[curve, spread] = side_by_side([self.level(rate) for rate in curve.rates]) + self.level(spread)
        return self._curves[curve, spread]

    def discount(self, curve: Curve, maturity: float, spread: Quote = NO_SPREAD) -> Array:
        return np.exp(self.log_discount(curve, maturity, spread))
