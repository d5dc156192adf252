"""The table of positions."""

from dataclasses import replace
from functools import cached_property
from typing import Annotated, Any

import numpy as np

from xlrisk.cells import name_key, show
from xlrisk.core.book.gaps import bridge_slight_gaps
from xlrisk.core.book.risk import Outlook
from xlrisk.core.book.valuation import Book, Holding
from xlrisk.core.instruments import READERS
from xlrisk.core.instruments.market import ONE, Curve, Market, Quote
from xlrisk.core.numerics.arrays import Array
from xlrisk.core.pricing import schedules
from xlrisk.core.pricing.bonds import coupon_times
from xlrisk.errors import VALUE, RiskError
from xlrisk.functions.arguments.block import is_label
from xlrisk.functions.arguments.books import conventions
from xlrisk.functions.arguments.books.columns import COLUMNS, SPELLINGS, holds_words, is_group
from xlrisk.functions.arguments.books.factors import Factors
from xlrisk.functions.arguments.books.records import RecordsKind, Row
from xlrisk.functions.arguments.history import History
from xlrisk.functions.arguments.kinds import ChoiceKind, NumberKind
from xlrisk.parsing.currencies import WITHOUT_INTEREST, currency_code, may_be_a_small_unit, whole_currency
from xlrisk.parsing.dates import EARLIEST_SERIAL, from_serial

TYPE_KIND = ChoiceKind(
    words=tuple(READERS),
    aliases={
        "stock": "equity",
        "azione": "equity",
        "cassa": "cash",
        "obbligazione": "bond",
        "prestito": "loan",
        "fx-forward": "forward",
        "zero-coupon": "zero",
        **dict.fromkeys(("frn", "floating-rate-note", "cct", "ccteu", "tasso-variabile"), "floater"),
        **dict.fromkeys(("irs", "interest-rate-swap"), "swap"),
        **dict.fromkeys(("receiver", "receive-fixed", "riceve-fisso"), "receiver-swap"),
        **dict.fromkeys(("payer", "pay-fixed", "paga-fisso"), "payer-swap"),
        "call-americana": "american-call",
        "put-americana": "american-put",
    },
)
_ANY, _RATE = NumberKind(), NumberKind(above=-0.25, below=1)
_NUMBERS = {
    "strike": NumberKind(above=0),
    "check": NumberKind(above=0),
    "coupon": NumberKind(least=0, below=1),
    "frequency": NumberKind(least=1, most=12, whole=True),
    "float_frequency": NumberKind(least=1, most=12, whole=True),
    "vol": NumberKind(least=0, below=5),
    "spread": _RATE,
}
# Beyond these a figure is in other units.
_LIMITS = {
    "price": (2, 1000, "give the clean price per 100 of face value, such as 98.5"),
    "margin": (-0.05, 0.1, "give a decimal: 0.75% is 0.0075"),
}
_LEAST_RATE, _MOST_RATE = -0.03, 0.2
NO_GROUP = "(none)"
_MOST_YEARS = 200
# As a log ratio to the spot rate: beyond it the strike is in other units, such as pence.
_FURTHEST_FORWARD = 3.5

Positions = Annotated[
    list[Row],
    RecordsKind(
        columns=COLUMNS,
        is_group=is_group,
        holds_words=holds_words,
        help="A row for each instrument, under titles such as: name, type, quantity, factor, currency, maturity, "
        "strike, coupon, frequency, curve, spread, vol, dividend, beta, price, margin, fixing, day_count, "
        "settlement, exercise. Others group rows.",
    ),
]


def read_positions(table: Any) -> list[Row]:
    return Positions.__metadata__[-1].read(table, "holdings")  # type: ignore[attr-defined]


class _Terms:
    """One row, with the factors that it has named."""

    def __init__(self, row: Row, factors: Factors) -> None:
        self._row, self._factors = row, factors
        self.named: set[Any] = set()
        self._pair: tuple[str, str] | None = None
        self._filled = row.cells.keys() - row.groups

    def _found(self, found: Any, column: str, missing: str) -> Any:
        if found is None:
            raise self._row.refusal(column, f"history has no {missing}", VALUE)
        if isinstance(found, Curve):
            self.named.update([quote.factor for quote in found.rates])
        elif found.factor is not None:
            self.named.add(found.factor)
        return found

    def has(self, column: str) -> bool:
        return column in self._filled

    def number(self, column: str, default: float | None = None) -> float:
        number = self._row.read(column, _NUMBERS.get(column, _ANY), default)
        if column in _LIMITS and not _LIMITS[column][0] < number < _LIMITS[column][1]:
            raise self._row.refusal(column, _LIMITS[column][2])
        return number

    def refusal(self, column: str, reason: str) -> RiskError:
        return self._row.refusal(column, reason, VALUE)

    def rate(self, column: str, curve: Curve | None = None) -> float:
        today, used = self._factors.history.values[-1], self._factors.used
        quotes = curve.rates if curve else ()
        levels = [one.fixed if one.factor is None else today[used[one.factor].column] for one in quotes]
        rate, most = self._row.read(column, _ANY), max([_MOST_RATE, *(2 * level for level in levels)])
        if not _LEAST_RATE < rate < min(most, 1):
            raise self._row.refusal(column, "give a decimal: 3.5% is 0.035")
        return rate

    def day_count(self, column: str, default: str | None = None) -> str:
        if self.has(column):
            return conventions.day_count(self._row, column)
        return default or ("act/365" if whole_currency(self.currency)[0] == "GBP" else "act/360")

    def exercise(self) -> str:
        return self._row.read("exercise", conventions.EXERCISE_KIND)

    def maturity(self) -> float:
        return self._years_to(self._row.number_or_serial("maturity"))

    def _years_to(self, maturity: float) -> float:
        years, dates = maturity, self._factors.history.dates
        if years >= EARLIEST_SERIAL:
            if dates is None:
                raise self._row.refusal("maturity", "history has no dates, so give it in years", VALUE)
            years = (years - dates.item(-1)) / 365
        if years <= 0:
            raise self._row.refusal("maturity", "it has expired by the last row of history")
        if years > _MOST_YEARS:
            raise self._row.refusal("maturity", f"give a date, or at most {_MOST_YEARS} years from today")
        return float(years)

    def schedule(self, frequency: int, day_count: str, is_swap: bool = False) -> schedules.Schedule:
        years = self._years_to(serial := self._row.number_or_serial("maturity"))
        settles = self.has("settlement") and not is_swap
        if serial < EARLIEST_SERIAL:
            if settles:
                raise self.refusal("settlement", "it needs a date for maturity")
            return schedules.undated(coupon_times(years, frequency), frequency, day_count)
        if 12 % frequency:
            is_floating = self.has("float_frequency") and self.number("float_frequency") == frequency
            column = "float_frequency" if is_floating else "frequency"
            raise self._row.refusal(column, "with a date for maturity it must be 1, 2, 3, 4, 6 or 12")
        last, today = from_serial(serial).date(), self._factors.last_day
        if last == today:  # hours from maturity
            return schedules.undated(np.array([years]), frequency, day_count)
        days, now = (
            schedules.coupon_days(last, 12 // frequency, int(years * frequency) + 3),
            schedules.day_number(today),
        )
        currency = whole_currency(self.currency)[0] if is_swap or settles else ""
        if is_swap and (moved := schedules.modified_following(days, currency))[-1] > now:
            days = moved
        settlement = conventions.settlement(self._row, today, currency) if settles else today
        delivery = schedules.day_number(settlement) if settlement < last else now
        found = schedules.dated(days, now, delivery, frequency, day_count)
        # Prices may bear a time of day.
        hours = round(years - (last - today).days / 365, 12)
        return found._replace(times=found.times + hours * (found.times > 0)) if hours else found

    def price(self) -> Quote:
        self._pair = self._factors.pair(self._row.text("factor"))
        if self._pair and self.currency != self._pair[1]:
            raise self._row.refusal("currency", f"{self._row.text('factor')} is a price in {self._pair[1]}", VALUE)
        return self._found(self._factors.quote(self._row.text("factor"), "price"), "factor", "column of that name")

    def series(self) -> Quote:
        return self._found(self._factors.plain(self._row.text("factor"), "price"), "factor", "column of that name")

    def level(self, column: str) -> Quote:
        if not is_label(self._row.cell(column)):
            return Quote(fixed=self.number(column))
        return self._found(self._factors.quote(self._row.text(column), column), column, "column of that name")

    @property
    def currency(self) -> str:
        if not self.has("currency"):
            return self._pair[1] if self._pair else self._factors.base
        if may_be_a_small_unit(text := self._row.text("currency")):
            raise self._row.refusal("currency", f"that can mean cents: write {text.upper()}, in whole units", VALUE)
        return currency_code(text)

    @property
    def unit(self) -> tuple[str, float]:
        """The currency whose exchange rate serves, and what a unit of the row's own is worth in it."""
        currency = self.currency
        return whole_currency(currency) if self._factors.column_of_currency(currency) is None else (currency, 1.0)

    def curve(self, column: str = "curve") -> Curve:
        if self.has(column) and not is_label(self._row.cell(column)):
            return Curve((1.0,), (Quote(fixed=self._row.read(column, _RATE)),))
        return self._curve_named(
            self._row.text(column) if self.has(column) else whole_currency(self.currency)[0], column
        )

    def _curve_named(self, name: str, column: str) -> Curve:
        return self._found(self._factors.curve(name), column, f'columns such as "{name} 1Y"; add them, or type a rate')

    def dividend(self) -> Curve | None:
        if self.has("dividend"):
            return self.curve("dividend")
        if self._pair is None or self._pair[0] in WITHOUT_INTEREST:
            return None
        return self._curve_named(self._pair[0], "dividend")

    def base_curve(self) -> Curve:
        base = self._factors.base
        return self._found(self._factors.curve(base), "type", f'columns such as "{base} 1Y" to discount the {base} leg')

    def exchange_rate(self) -> Quote:
        currency, base = self.unit[0], self._factors.base
        if currency == base:
            return ONE
        missing = (
            f'column "{base}{currency}" ({currency} for one {base}) or "{currency}{base}"; the base currency is {base}'
        )
        return self._found(self._factors.exchange_rate(currency), "currency", missing)

    def forward_rate(self) -> float:
        place = self.exchange_rate().factor
        if place is None:
            raise self._row.refusal("currency", "a forward needs the foreign currency that it buys", VALUE)
        factor, strike = self._factors.used[place], self.number("strike")
        spot = self._factors.history.values[-1, factor.column]
        if spot > 0 and abs(np.log(strike / spot)) > np.clip(abs(np.log(strike * spot)), 0.25, _FURTHEST_FORWARD):
            raise self._row.refusal("strike", f"quote it as history quotes the spot rate, which is {spot:.6g}")
        return 1 / strike if factor.is_inverted else strike


def _matched(holding: Holding, row: Row, market: Market) -> Holding:
    try:
        return holding._replace(instrument=holding.instrument.matched(market))
    except RiskError as error:
        raise row.refusal("price", str(error)) from None


class Portfolio:
    """Positions joined to their history."""

    def __init__(self, positions: list[Row], history: History, base: str) -> None:
        self.rows = positions
        self.factors = Factors(
            history, base, {currency_code(row.text("currency")) for row in positions if row.has("currency")}
        )
        holdings = [self._holding(row, number) for number, row in enumerate(positions, 1)]
        levels = self.factors.levels()
        market = Market(levels.values[-1])
        holdings = [
            _matched(*pair, market) if pair[1].has("price") else pair[0]
            for pair in zip(holdings, positions, strict=True)
        ]
        is_relative = np.array([factor.is_relative for factor in self.factors.used] or [True])
        self.book = Book(holdings, levels.values[-1], is_relative)
        self.levels = replace(levels, values=bridge_slight_gaps(self.book, levels.values)).complete()
        self.rows_lost = int(np.count_nonzero(~np.isnan(levels.values), axis=0).max()) - len(self.levels.values)

    def _holding(self, row: Row, number: int) -> Holding:
        kind, terms = row.read("type", TYPE_KIND), _Terms(row, self.factors)
        name = row.text("name") if row.has("name") else f"{kind} {number}"
        quantity, instrument = terms.number("quantity"), READERS[kind](terms)
        if row.has("check") and row.has("factor"):
            terms.number("check")
        if terms.has("price") and row.has("factor"):
            raise terms.refusal("price", "the series under factor prices this row; to compare it, use the column check")
        conventions.refuse_terms_among_groups(row, kind)
        row.refuse_unread(f'the type "{kind}"')
        return Holding(name, kind, terms.currency, quantity * terms.unit[1], instrument, tuple(sorted(terms.named)))

    def outlook(self, horizon: float = 1, *simulation: Any) -> Outlook:
        return Outlook(self.book, self.moves, self.period, horizon, *simulation)

    def groups(self, by: str) -> dict[str, list[int]]:
        """The positions under each word of a column, whatever its case."""
        column, holdings = SPELLINGS.get(name_key(by), name_key(by)), self.book.holdings
        if column in ("type", "currency"):
            words = [one.kind if column == "type" else whole_currency(one.currency)[0] for one in holdings]
        elif column in self.rows[0].groups or any(row.has(column) for row in self.rows):
            words = [row.text(column) if row.has(column) else NO_GROUP for row in self.rows]
        else:
            titles = ", ".join(dict.fromkeys(["type", "currency", *self.rows[0].groups]))
            raise RiskError(f"by is {show(by)}, which is no column of positions; it may be {titles} or source", VALUE)
        spellings: dict[str, str] = {}
        groups: dict[str, list[int]] = {}
        for at, word in enumerate(words):
            groups.setdefault(spellings.setdefault(word.casefold(), word), []).append(at)
        return groups

    @cached_property
    def moves(self) -> Array:
        return self.book.moves_between(self.levels.values[:-1], self.levels.values[1:])

    @property
    def period(self) -> float:
        """Years from one complete row to the next. Undated rows are trading days."""
        dates = self.levels.dates
        if dates is None or len(dates) < 2:
            return 1 / 252
        gaps = np.diff(dates)
        if 0.9 < np.median(gaps) < 4:
            return 1 / 365 if len(gaps) > 6 and np.mean(gaps > 1.5) < 0.05 else 1 / 252
        return float(gaps.mean()) / 365
