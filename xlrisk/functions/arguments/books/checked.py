"""A book on raw prices: the history that is made of them, and what each of their faults does to the risk."""

import math
from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xlrisk.cells import show
from xlrisk.core.book.valuation import Book
from xlrisk.core.forecast.methods import METHODS
from xlrisk.core.measures.position import Risk
from xlrisk.core.numerics.arrays import Array
from xlrisk.core.quality import Finding, Repair
from xlrisk.core.quality.findings import LONGEST_HOLIDAY
from xlrisk.errors import RiskError
from xlrisk.functions.arguments.books.positions import Portfolio
from xlrisk.functions.arguments.books.records import Row
from xlrisk.functions.arguments.history import History
from xlrisk.functions.arguments.kinds import Number, read_as
from xlrisk.functions.arguments.repairs import repaired

# The share of the VaR or ES from which a finding marks the result: one that stands, and one that was filled.
_MATTERS = {"kept": 0.05, "listed": 0.05, "filled": 0.25}
_MOST_INVENTED = 0.5  # the share of a series' days that are filled, times its share of the risk
_LEAST_MISMATCH, _MISMATCH_SDS = 0.05, 4


class Weighed(NamedTuple):
    """`var_otherwise` is the VaR had this finding alone been treated the other way, where that can be told."""

    finding: Finding
    var_otherwise: float | None
    matters: bool


class PriceRatio(NamedTuple):
    """A series' last price over the `check` of a position in it."""

    position: int
    column: int
    ratio: float
    is_far: bool


def index_of(returns: History) -> History:
    """Each series from 100, a period before its first return."""
    history = returns.take(~np.isnan(returns.values).all(axis=1))
    if len(ruined := np.argwhere(history.values <= -1)):
        where, value = history.where(*ruined[0]), float(history.values[tuple(ruined[0])])
        raise RiskError(f"{where} is {show(value)}; a return must be a decimal above -1")
    is_known = ~np.isnan(history.values)
    levels = 100 * np.nancumprod(np.vstack([np.ones(history.width), 1 + history.values]), axis=0)
    has_level = np.vstack([np.zeros(history.width, dtype=bool), is_known])
    has_level[np.argmax(is_known, axis=0), np.arange(history.width)] = is_known.any(axis=0)
    longer = history.take(np.append(0, np.arange(len(is_known)))[: len(levels) * bool(len(is_known))])
    dates = longer.dates
    if dates is not None and len(dates) > 2:
        dates = np.append(dates[1] - np.median(np.diff(dates[1:])).round(), dates[1:])
    index = np.arange(len(longer.rows), dtype=float) if isinstance(longer.index, np.ndarray) else None
    return replace(longer, values=np.where(has_level, levels, np.nan)[: len(longer.rows)], dates=dates, index=index)


def mended(prices: History, repair: str, kind: str) -> tuple[History, Repair]:
    """The levels on which a book is valued. `kind` is as in PRICE_RETURNS."""
    history = index_of(prices) if kind == "none" else prices.take(~np.isnan(prices.values).all(axis=1))
    found = repaired(history, repair)
    return replace(history, values=_as_returns_are_taken(found.prices, kind)), found


def _as_returns_are_taken(prices: Array, kind: str) -> Array:
    """For "log", levels whose simple returns are the log returns of the prices, and which end where they do."""
    if kind != "log":
        return prices
    growth = np.vstack([1 + np.diff(np.log(prices), axis=0), np.ones(prices.shape[1])])
    return np.where(np.isnan(prices), np.nan, prices[-1] / np.nancumprod(growth[::-1], axis=0)[::-1])


class Checked:
    def __init__(self, positions: list[Row], prices: History, base: str, repair: str, kind: str) -> None:
        self.history, self._repair = mended(prices, repair, kind)
        self.portfolio, self._kind = Portfolio(positions, self.history, base), kind

    def weighed(self, method: str, tail: float, var: float) -> list[Weighed]:
        """The findings in the series that the book uses, the weightiest first. `var` is the book's by `method`."""
        portfolio = self.portfolio
        outlook, factors = portfolio.outlook(), portfolio.factors
        book, moves, pnl = outlook.ahead, portfolio.moves.T.copy(), outlook.past_pnl("historical")
        rows = np.flatnonzero(np.isin(self.history.rows, portfolio.levels.rows))
        holders = defaultdict(list)
        for at, holding in enumerate(book.holdings):
            for factor in holding.factors:
                holders[factor].append(at)

        def measured(gains: Array) -> Risk | None:
            try:
                return outlook.fitted_risk(method if method in METHODS else "normal", tail, gains, book.carry)
            except RiskError:
                return None

        def with_levels(place: int, levels: Array, only: list[int]) -> Array:
            today, own = book.today.copy(), np.diff(levels) / (levels[:-1] if book.is_relative[place] else 1)
            today[place] = levels[-1]
            held = [book.holdings[at] for at in only]
            before, after = (Book(held, one, book.is_relative, book.horizon) for one in (book.today, today))
            # Within one period, what expires is settled on the period's whole move.
            past, kept = moves[before.driver_factors] if before.fixings else moves, moves[place].copy()
            others = pnl - before.pnl(past, range(len(held)))
            past[np.flatnonzero(before.driver_factors == place)] = own
            gains = after.pnl(past, range(len(held)))
            moves[place] = kept
            return others + gains

        def is_mostly_invented(finding: Finding, place: int) -> bool:
            filled = np.mean((finding.first <= rows) & (rows <= finding.last))
            if finding.action != "filled" or filled <= _MOST_INVENTED:
                return False
            own = pnl - with_levels(place, np.full(len(rows), book.today[place]), holders[place])
            return bool(filled * abs(own @ pnl) > _MOST_INVENTED * (pnl @ pnl))

        now, result = measured(pnl), []

        def add(finding: Finding, other: Risk | None, is_grave: bool = False) -> None:
            if not (now and other and now.var > 0):
                result.append(Weighed(finding, None, is_grave))
                return
            change = max(abs(one / two - 1) for one, two in zip(other, now, strict=True))
            matters = is_grave or change > _MATTERS.get(finding.action, math.inf)
            result.append(Weighed(finding, var * other.var / now.var, matters))

        for finding in self._repair.findings:
            if (place := factors.place_of(finding.column)) is None:
                continue
            if finding.action == "kept" and finding.kind in ("short-history", "ended", "gap"):
                add(finding, None, portfolio.rows_lost > len(rows) / 10)
                continue
            levels = _as_returns_are_taken(self._repair.otherwise(finding)[:, np.newaxis], self._kind)[rows, 0]
            levels = levels ** (-1.0 if factors.used[place].is_inverted else 1.0)
            other = measured(with_levels(place, levels, holders[place])) if np.isfinite(levels).all() else None
            is_grave = self._leaves_the_unit_open(finding, holders[place]) or is_mostly_invented(finding, place)
            add(finding, other, is_grave)
        for at, column, ratio, _ in (one for one in self.price_ratios() if one.is_far):
            place, last = factors.place_of(column), len(self.history.values) - 1
            assert place is not None
            other = measured(with_levels(place, portfolio.levels.values[:, place] / ratio, [at]))
            add(Finding("price-mismatch", column, last, last, "listed", ratio), other, other is None)
        return sorted(result, key=lambda one: (not one.matters, -abs((one.var_otherwise or var) - var)))

    def _leaves_the_unit_open(self, finding: Finding, holders: list[int]) -> bool:
        """Today's price was rescaled by a vote of the rows, and no statement confirms it."""
        is_lasting = finding.last == len(self.history.values) - 1 and finding.last - finding.first >= LONGEST_HOLIDAY
        rows, holdings = self.portfolio.rows, self.portfolio.book.holdings
        is_open = any(holdings[at].kind not in ("amount", "beta") and not rows[at].has("check") for at in holders)
        return finding.kind == "unit" and is_lasting and is_open

    def price_ratios(self) -> list[PriceRatio]:
        found, factors = [], self.portfolio.factors
        for at, row in enumerate(self.portfolio.rows):
            column = factors.column_named(row.text("factor")) if row.has("check") else None
            if column is not None and factors.place_of(column) is not None:
                recent = self.history.column(column).observed[-60:]
                usual = 1.5 * np.median(np.abs(np.diff(np.log(recent)))) if len(recent) > 1 else 0
                ratio = recent[-1] / read_as(Number, row.cell("check"), row.where("check"))
                is_far = abs(math.log(ratio)) > max(_LEAST_MISMATCH, _MISMATCH_SDS * usual)
                found.append(PriceRatio(at, column, float(ratio), is_far))
        return found
