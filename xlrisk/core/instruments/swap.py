"""The interest-rate swap: a bond against a floater, whose principals cancel."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from xlrisk.core.instruments.fixed_income import Payments, fixed_payments
from xlrisk.core.instruments.floater import Floater, periods_of, read_fixing
from xlrisk.core.instruments.market import Fixing, Market
from xlrisk.core.instruments.terms import Flow, Instrument, KnownPayments, Terms
from xlrisk.core.numerics.arrays import Array


@dataclass(frozen=True)
class Swap(Instrument):
    """`side` is 1 to receive the fixed rate, and −1 to pay it."""

    side: int
    fixed: Payments
    floating: Floater

    @classmethod
    def read(cls, terms: Terms, side: int | None = None) -> Self:
        if side and terms.number("quantity") < 0:
            raise terms.refusal("quantity", "the type already says who pays, so give the notional without a sign")
        fixed, floating = (
            terms.schedule(int(terms.number(frequency, usual)), day_count, is_swap=True)
            for frequency, usual, day_count in (
                ("frequency", 1, terms.day_count("day_count", "30/360")),
                ("float_frequency", 2, terms.day_count("float_day_count")),
            )
        )
        curve, fx, maturity = terms.curve(), terms.exchange_rate(), fixed.times[-1]
        payments = fixed_payments(terms.rate("coupon", curve), fixed)
        margin, fixing = terms.number("margin", 0), read_fixing(terms, floating, curve)
        running, periods = None if fixing is None else fixing + margin, periods_of(floating)
        return cls(
            side or 1,
            Payments(**payments, curve=curve, fx=fx),
            Floater(periods=periods, margin=margin, running=running, curve=curve, fx=fx, maturity=maturity),
        )

    def value(self, market: Market) -> Array:
        return self.side * (self.fixed.value(market) - self.floating.value(market))

    def flows(self, market: Market) -> list[Flow]:
        legs = (self.fixed, self.side), (self.floating, -self.side)
        return [flow._replace(present=sign * flow.present) for leg, sign in legs for flow in leg.flows(market)]

    def known_payments(self, market: Market) -> KnownPayments | None:
        if (floating := self.floating.known_payments(market)) is None:
            return None
        amounts = self.side * np.append(self.fixed.amounts, -floating.amounts)
        return floating._replace(times=np.append(self.fixed.times, floating.times), amounts=amounts)

    def fixings(self, horizon: float) -> list[Fixing]:
        return self.floating.fixings(horizon)
