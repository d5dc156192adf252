"""The columns of a market history as risk factors. A column becomes one when a position uses it."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np

from xlrisk.cells import label_text, name_key, show
from xlrisk.core.instruments.market import ONE, Curve, Quote
from xlrisk.errors import NA, VALUE, RiskError
from xlrisk.functions.arguments.history import History
from xlrisk.parsing.currencies import CURRENCIES, SMALL_UNITS, currency_code
from xlrisk.parsing.dates import from_serial
from xlrisk.parsing.factor_titles import pair_of, vertex_of

# What each kind of level may be, and the hint for one that is not.
_RANGES = {
    "price": (0, np.inf, "a price must be above 0"),
    "fx": (0, np.inf, "an exchange rate must be above 0"),
    "vol": (0, 5, "a volatility must be above 0, as a decimal: 20% is 0.2"),
    "rate": (-0.25, 1, "a rate must be a decimal: 3% is 0.03"),
    "spread": (-0.25, 1, "a spread must be a decimal: 150 basis points are 0.015"),
}
# Rates in percent move by hundredths a day. As decimals, not even the most troubled country's do.
_MOST_USUAL_MOVE = 0.005


class Factor(NamedTuple):
    """An exchange rate is held as the price of the foreign currency, and so may be its column upside down."""

    column: int
    name: str
    kind: str
    is_inverted: bool = False

    @property
    def is_relative(self) -> bool:
        return self.kind not in ("rate", "spread")


class Factors:
    def __init__(self, history: History, base: str, currencies: Iterable[str]) -> None:
        if not history.labels:
            raise RiskError("history needs a header row that names each factor", VALUE)
        self.history, self.base = history.trimmed(), currency_code(base)
        if self.base in SMALL_UNITS:
            raise RiskError(f"base is {show(base)}; give the whole currency, {SMALL_UNITS[self.base][0]}", VALUE)
        self._currencies = CURRENCIES | {self.base, *currencies}
        self._titles = [label_text(label) for label in history.labels]
        self._columns: dict[str, int] = {}
        self._curves: dict[str, dict[float, int]] = defaultdict(dict)
        self._named_curves: dict[str, Curve] = {}
        self._like_vertices: dict[int, str] = {}
        self._rates: dict[str, list[int]] = defaultdict(list)
        for column, title in enumerate(self._titles):
            key, (curve, years) = name_key(title), vertex_of(title) or ("", None)
            if key and (key in self._columns or years in self._curves.get(curve, ())):
                raise RiskError(f"history names {show(title)} twice; each factor needs one column", VALUE)
            self._columns[key] = column
            if foreign := self._foreign(title):
                self._rates[foreign[0]].append(column)
            if years:
                self._curves[curve][years] = column
            elif curve:
                self._like_vertices[column] = curve
        self.used: list[Factor] = []
        self._places: dict[int, int] = {}
        filled = np.flatnonzero(~np.isnan(self.history.values).all(axis=1))
        if not len(filled):
            raise RiskError("history holds no numbers", NA)
        self.history = self.history.take(slice(filled[-1] + 1))

    @cached_property
    def last_day(self) -> date:
        assert self.history.dates is not None
        return from_serial(round(self.history.dates.item(-1), 6)).date()

    def column_named(self, name: str) -> int | None:
        return self._columns.get(name_key(name))

    def columns_of_curve(self, name: str) -> list[int]:
        return list(self._curves.get(name_key(name), {}).values())

    def column_of_currency(self, currency: str) -> int | None:
        return next(iter(self._rates.get(currency, ())), None)

    def pair(self, title: str) -> tuple[str, str] | None:
        return pair_of(title, self._currencies)

    def place_of(self, column: int) -> int | None:
        return self._places.get(column)

    def _use(self, column: int, kind: str) -> Quote:
        pair = self._foreign(self._titles[column]) if kind == "fx" else None
        if column not in self._places:
            self._places[column] = len(self.used)
            name = f"{pair[0]}/{self.base}" if pair else self._titles[column]
            self.used.append(Factor(column, name, kind, bool(pair and pair[1])))
        factor = self.used[self._places[column]]
        if factor.kind != kind:
            raise RiskError(
                f"history's column {show(self._titles[column])} is used as a {factor.kind} and as a {kind}", VALUE
            )
        return Quote(self._places[column])

    def _foreign(self, title: str) -> tuple[str, bool] | None:
        """The foreign currency of a title such as EURUSD, and whether the base currency comes first."""
        pair = self.pair(title)
        if pair is None or self.base not in pair:
            return None
        return (pair[1], True) if pair[0] == self.base else (pair[0], False)

    def quote(self, name: str, kind: str) -> Quote | None:
        """A currency is one factor, whichever way up a position or the history names it."""
        if kind == "price" and (foreign := self._foreign(name)) and (rate := self.exchange_rate(foreign[0])):
            return rate._replace(is_inverted=foreign[1])
        return self.plain(name, kind)

    def plain(self, name: str, kind: str) -> Quote | None:
        column = self.column_named(name)
        return None if column is None else self._use(column, kind)

    def exchange_rate(self, currency: str) -> Quote | None:
        if currency == self.base:
            return ONE
        column = self.column_of_currency(currency)
        return None if column is None else self._use(column, "fx")

    def curve(self, name: str) -> Curve | None:
        if name not in self._named_curves and (vertices := self._curves.get(name_key(name))):
            terms = tuple(sorted(vertices))
            self._named_curves[name] = Curve(terms, tuple(self._use(vertices[years], "rate") for years in terms))
        return self._named_curves.get(name)

    def levels(self) -> History:
        """The factors in use, with their gaps."""
        self._refuse_lost_vertices()
        history, columns = self.history, [factor.column for factor in self.used]
        for factor in self.used:
            values, (low, high, hint) = history.values[:, factor.column], _RANGES[factor.kind]
            if np.isnan(values[-1]):
                raise RiskError(
                    f"{history.where(-1, factor.column)} is blank; the last row is today, and needs every level", VALUE
                )
            if (outside := (values <= low) | (values >= high)).any():
                row = int(np.argmax(outside))
                raise RiskError(f"{history.where(row, factor.column)} is {show(float(values[row]))}; {hint}")
            if not factor.is_relative:
                self._refuse_percentages(factor, hint)
            if factor.kind == "fx":
                self._refuse_rival_rates(factor)
        # A book of cash in the base currency has no factor; a constant stands in.
        values = history.values[:, columns] if columns else np.ones((len(history.values), 1))
        values[:, [at for at, factor in enumerate(self.used) if factor.is_inverted]] **= -1.0
        return history.with_values(values, "pnl")

    def _refuse_percentages(self, factor: Factor, hint: str) -> None:
        series = self.history.column(factor.column).complete()
        days = 1 if series.dates is None else np.maximum(np.diff(series.dates), 1)
        moves = np.abs(np.diff(series.observed)) / np.sqrt(days)
        if len(moves) >= 10 and (usual := np.median(moves)) > _MOST_USUAL_MOVE:
            raise RiskError(
                f"history's {show(factor.name)} moves {usual:.2g} on a usual day, as percentages do; {hint}"
            )

    def _refuse_rival_rates(self, factor: Factor) -> None:
        first, *others = (
            self.history.values[:, column] ** (-1.0 if self._titles[column].upper().startswith(self.base) else 1.0)
            for column in self._rates[factor.name[:3]]
        )
        if any((np.abs(other / first - 1) > 0.02).any() for other in others):
            raise RiskError(f"history has several columns for {factor.name}, and they disagree; keep one", VALUE)

    def _refuse_lost_vertices(self) -> None:
        for column, curve in self._like_vertices.items():
            if column not in self._places and any(at in self._places for at in self.columns_of_curve(curve)):
                raise RiskError(
                    f"history's column {show(self._titles[column])} looks like a vertex of a curve in use; "
                    "end it with its term, as in 6M or 10Y, or give it another name",
                    VALUE,
                )
