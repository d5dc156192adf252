"""A bank's book of shares, options and coupon bonds, and the same book in QuantLib."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import QuantLib as ql
from cases import Case, relative_gap

import xlrisk
from xlrisk.functions.arguments.books.positions import Portfolio, read_positions
from xlrisk.functions.arguments.history import HistoryKind

TERMS = (0.25, 0.5, 1, 2, 3, 5, 7, 10, 15, 20, 30)
VERTICES = [f"EUR {years:g}Y" if years >= 1 else f"EUR {years * 12:g}M" for years in TERMS]
SPREADS = ["AA", "A", "BBB"]
Tables = tuple[pd.DataFrame, pd.DataFrame]


def market(shares: int, days: int) -> pd.DataFrame:
    """Made up: fat tails, a common factor, and a curve that shifts, tilts and wrinkles."""
    random = np.random.default_rng(0)
    moves = 0.007 * random.standard_t(5, (days + 1, 1)) + 0.01 * random.standard_t(5, (days + 1, shares))
    shapes = np.vstack([np.ones(len(TERMS)), np.linspace(-0.5, 0.5, len(TERMS)), 0.15 * np.eye(len(TERMS))])
    rates = (3e-4 * random.standard_t(5, (days + 1, len(shapes))) @ shapes).cumsum(axis=0)
    spreads = (1e-4 * random.standard_t(5, (days + 1, len(SPREADS)))).cumsum(axis=0)
    levels = [
        50 * np.exp(moves.cumsum(axis=0)),
        rates - rates[-1] + np.linspace(0.02, 0.035, len(TERMS)),
        spreads - spreads[-1] + [0.004, 0.009, 0.016],
    ]
    names = [*(f"S{at}" for at in range(shares)), *VERTICES, *SPREADS]
    return pd.DataFrame(np.hstack(levels), pd.date_range(end="2025-03-13", periods=days + 1), names)


def bank_book(
    shares: int = 500, options: int = 500, bonds: int = 2_000, days: int = 1_000, is_quoted: bool = False
) -> Tables:
    """Bonds mature on any day of the next 30 years. Quoted ones have a price, a moving spread and T+2."""
    random, history = np.random.default_rng(1), market(shares, days)
    names, today = history.columns[:shares], history.index[-1]

    def maturities(count: int, years: int) -> pd.DatetimeIndex:
        return today + pd.to_timedelta(random.integers(30, 365 * years, count), "D")

    underlyings = random.choice(names, options)
    held = {"type": "equity", "quantity": random.integers(-2_000, 9_000, shares), "factor": names}
    written = {
        "type": random.choice(["call", "put"], options),
        "quantity": random.integers(-9_000, 9_000, options),
        "factor": underlyings,
        "maturity": maturities(options, 2),
        "strike": history.iloc[-1][underlyings].to_numpy() * random.uniform(0.8, 1.2, options),
        "vol": random.uniform(0.15, 0.4, options),
    }
    lent = {
        "type": "bond",
        "quantity": 1_000 * random.integers(-50, 300, bonds),
        "maturity": maturities(bonds, 30),
        "coupon": random.integers(1, 49, bonds) / 800,
        "frequency": random.choice([1, 2], bonds),
    }
    if is_quoted:
        years, yields = (lent["maturity"] - today).days.to_numpy() / 365, random.uniform(0.03, 0.055, bonds)
        price = 100 + 100 * (lent["coupon"] - yields) * (1 - (1 + yields) ** -years) / yields
        lent |= {"price": price.round(2), "spread": random.choice(SPREADS, bonds), "settlement": 2}
    return pd.concat(map(pd.DataFrame, (held, written, lent)), ignore_index=True), history


def _date(day: pd.Timestamp) -> ql.Date:
    return ql.Date(day.day, day.month, day.year)


def in_quantlib(positions: pd.DataFrame, history: pd.DataFrame) -> Callable[[], float]:
    """Builds the instruments. What it returns reprices them on a new curve for each past day, and gives the VaR."""
    today = ql.Settings.instance().evaluationDate = _date(history.index[-1])
    year, curve = ql.Actual365Fixed(), ql.RelinkableYieldTermStructureHandle()
    names = history.columns.difference([*VERTICES, *SPREADS], sort=False)
    spots = {name: ql.SimpleQuote() for name in names}
    discounting, instruments = ql.DiscountingBondEngine(curve), []
    for row in positions[positions["type"] != "equity"].itertuples():
        end = _date(row.maturity)
        if row.type == "bond":
            step = ql.Period(int(12 / row.frequency), ql.Months)
            rules = ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Backward, True
            dates = ql.Schedule(today - 800, end, step, *rules)
            instrument = ql.FixedRateBond(0, 1.0, dates, [row.coupon], ql.ActualActual(ql.ActualActual.ISMA))
            instrument.setPricingEngine(discounting)
        else:
            payoff = ql.PlainVanillaPayoff(ql.Option.Call if row.type == "call" else ql.Option.Put, row.strike)
            vol = ql.BlackVolTermStructureHandle(ql.BlackConstantVol(0, ql.NullCalendar(), row.vol, year))
            instrument = ql.VanillaOption(payoff, ql.EuropeanExercise(end))
            process = ql.BlackScholesProcess(ql.QuoteHandle(spots[row.factor]), curve, vol)
            instrument.setPricingEngine(ql.AnalyticEuropeanEngine(process))
        instruments.append((row.quantity, instrument))
    shares = positions[positions["type"] == "equity"].groupby("factor")["quantity"].sum()[names].to_numpy()

    def value(day: ql.Date, prices: np.ndarray, rates: np.ndarray) -> float:
        ql.Settings.instance().evaluationDate = day
        ql.Settings.instance().includeReferenceDateEvents = day > today  # tomorrow's coupons are held as cash
        nodes = [day + round(365 * years) for years in (0, *TERMS, 60)]
        curve.linkTo(ql.ZeroCurve(nodes, np.log1p([rates[0], *rates, rates[-1]]).tolist(), year))
        for quote, price in zip(spots.values(), prices.tolist(), strict=True):
            quote.setValue(price)
        return shares @ prices + sum(quantity * instrument.NPV() for quantity, instrument in instruments)

    def var() -> float:
        prices, rates = history[names].to_numpy(), history[VERTICES].to_numpy()
        scenarios = zip(prices[-1] * prices[1:] / prices[:-1], rates[-1] + np.diff(rates, axis=0), strict=True)
        return value(today, prices[-1], rates[-1]) - np.quantile([value(today + 1, *one) for one in scenarios], 0.01)

    return var


def bank_historical() -> Iterator[Case]:
    tables = bank_book()
    portfolio = Portfolio(read_positions(tables[0]), HistoryKind().read(tables[1], "history"), "EUR")
    # QuantLib's curve is linear in continuous rates, and ours in annual ones.
    yield Case(
        "The bank's book repriced on 1,000 days",
        "QuantLib, its instruments built",
        100,
        lambda: replace(portfolio.outlook(), book=replace(portfolio.book)).risk("historical", 0.01).var,
        in_quantlib(*tables),
        relative_gap,
        1e-3,
    )
    yield Case(
        "The same from its two tables, `book_var`",
        "QuantLib, from the tables",
        40,
        partial(xlrisk.book_var, *tables, 0.99),
        lambda: in_quantlib(*tables)(),
        relative_gap,
        1e-3,
    )


def _drawn(history: pd.DataFrame, paths: int) -> np.ndarray:
    """Only draws and correlates the factors' moves, and returns the last 5,000."""
    moves = history.diff()[1:] / history.shift()[1:].assign(**dict.fromkeys([*VERTICES, *SPREADS], 1))
    root, random = np.linalg.cholesky(moves.cov()), np.random.default_rng(0)
    for _ in range(paths // 5_000):
        drawn = root @ random.standard_normal((len(root), 5_000))
    return drawn


def bank_monte_carlo() -> Iterator[Case]:
    for label, is_quoted in ("", False), (", bonds with prices, spreads and T+2", True):
        positions, history = bank_book(is_quoted=is_quoted)
        # The peer values nothing, so the answer is set beside the exact VaR of the book's Greeks.
        exact = xlrisk.book_var(positions, history, 0.99, "delta-gamma")
        yield Case(
            f"The bank's book on 100,000 paths{label}",
            "numpy, only drawing the factors",
            1 / 3,
            partial(xlrisk.book_var, positions, history, 0.99, "monte-carlo"),
            partial(_drawn, history, 100_000),
            lambda ours, _, exact=exact: relative_gap(ours, exact),
            0.005,
        )


CASES = (bank_monte_carlo, bank_historical)
