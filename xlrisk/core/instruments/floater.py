"""The floating-rate note: an index plus a margin, fixed at the start of each period and paid at its end."""

from dataclasses import dataclass

import numpy as np

from xlrisk.core.instruments.debt import Debt, read_quote
from xlrisk.core.instruments.fixed_income import per_hundred
from xlrisk.core.instruments.listed_bond import ListedBond
from xlrisk.core.instruments.market import NO_SPREAD, Curve, Fixing, Market
from xlrisk.core.instruments.terms import Instrument, KnownPayments, Terms
from xlrisk.core.numerics.arrays import Array
from xlrisk.core.pricing.schedules import Schedule


@dataclass(frozen=True, kw_only=True, eq=False)
class Floater(Debt):
    """`periods` are (start, end, fraction). `running` is the whole rate of the first, unless today's curve sets it."""

    periods: tuple[tuple[float, float, float], ...]
    margin: float
    running: float | None

    def present(self, market: Market) -> list[tuple[float, Array]]:
        values, at_start = [], None
        for at, (start, end, fraction) in enumerate(self.periods):
            discount = self.discount(market, end)
            if at == 0 and self.running is not None:
                values.append((end, self.running * fraction * discount))
                continue
            if market.is_over(start):
                values.append((end, self._growth(market, start, end) * discount))
            else:
                at_start = market.log_discount(self.curve, start) if at_start is None else at_start
                at_end = market.log_discount(self.curve, end)
                values.append((start, np.exp(at_start - at_end) * discount))
                at_start = at_end
            values.append((end, (self.margin * fraction - 1) * discount))
        return [*values, (self.maturity, discount)]

    def _growth(self, market: Market, start: float, end: float) -> Array:
        return (1 + market.fixed_rate(self.curve, end - start, start)) ** (end - start)

    def known_payments(self, market: Market) -> KnownPayments | None:
        """On its own curve, the later index coupons and the principal are worth 1 at the next reset."""
        (start, end, fraction), (_, ends, fractions) = self.periods[0], np.transpose(self.periods)
        if self.spread != NO_SPREAD or self.basis or market.is_over(end):
            return None
        amounts = self.margin * fractions
        if self.running is None:
            amounts[0] += self._growth(market, start, end).item()
        else:
            amounts[0] = 1 + self.running * fraction
        return self.paying(market, ends, amounts)

    def fixings(self, horizon: float) -> list[Fixing]:
        resets = [(start, end - start) for start, end, _ in self.periods[1:] if start <= horizon]
        found = (rate.at(start) for start, term in resets for rate in self.curve.around(term)[:2])
        return list(dict.fromkeys(filter(None, found)))


def periods_of(schedule: Schedule) -> tuple[tuple[float, float, float], ...]:
    times = schedule.times.tolist()
    return tuple(zip(times[:-1], times[1:], schedule.fractions.tolist(), strict=True))


def read_fixing(terms: Terms, schedule: Schedule, curve: Curve | None) -> float | None:
    if terms.has("fixing"):
        return terms.rate("fixing", curve)
    if curve is None or schedule.times[0] or schedule.settlement:
        raise terms.refusal("fixing", "give the index rate, such as Euribor, that was fixed for the running period")
    return None


def _running(terms: Terms, schedule: Schedule, curve: Curve | None) -> float | None:
    """A note's holder never pays."""
    if not terms.has("coupon"):
        fixing = read_fixing(terms, schedule, curve)
        return None if fixing is None else max(fixing + terms.number("margin"), 0)
    if terms.has("fixing"):
        raise terms.refusal("coupon", "fixing and margin already set the running coupon, so give coupon or fixing")
    terms.rate("coupon", curve)
    return terms.number("coupon")


def read(terms: Terms) -> Instrument:
    if terms.has("factor") and not any(map(terms.has, ("coupon", "fixing"))):
        return per_hundred(terms)
    schedule = terms.schedule(int(terms.number("frequency", 2)), terms.day_count("day_count"))
    if terms.has("factor"):
        return ListedBond.read(terms, _running(terms, schedule, None) or 0, schedule)
    if not terms.has("margin"):
        raise terms.refusal("margin", "give what it pays over the index, or 0; spread only discounts")
    quote, curve = read_quote(terms), terms.curve()
    running = _running(terms, schedule, curve)
    return Floater(
        periods=periods_of(schedule),
        margin=terms.number("margin"),
        running=running,
        curve=curve,
        fx=terms.exchange_rate(),
        maturity=schedule.times[-1],
        settlement=schedule.settlement,
        accrued=(running or 0) * schedule.accrued,
        **quote,
    )
