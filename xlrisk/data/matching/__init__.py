"""Joins holdings to price series, as a table of positions. Nothing is guessed, and nothing is dropped in silence."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cached_property
from typing import Any

import pandas as pd

from xlrisk.cells import label_text
from xlrisk.data.matching.bonds import may_be_a_bond
from xlrisk.data.matching.map_file import Entry
from xlrisk.data.matching.names import Directory, key
from xlrisk.errors import VALUE, RiskError
from xlrisk.functions.arguments.block import is_label, to_number
from xlrisk.functions.arguments.books.columns import COLUMNS
from xlrisk.functions.arguments.kinds import ChoiceKind
from xlrisk.parsing.currencies import CURRENCIES, currency_code
from xlrisk.parsing.factor_titles import pair_of

Position = dict[str, Any]
_MOST_HINTED, _SAME_PRICE = 50, 0.02
_PER_HUNDRED = ("bond", "zero", "floater", "loan")
# The types whose price is that of their series.
_QUOTED = ("equity", "future", *_PER_HUNDRED)
_TYPE = ChoiceKind(
    words=("equity", "bond", "future", "cash"),
    aliases={
        **dict.fromkeys(("share", "stock", "fund", "etf", "azione", "fondo"), "equity"),
        "obbligazione": "bond",
        "cassa": "cash",
    },
)


class UnmatchedError(RiskError):
    """Some positions have no series, or two. `entries` is a map to fill in, with those that were given."""

    def __init__(self, problems: Sequence[Entry], given: Mapping[str, Entry]) -> None:
        lines = [f"  {one.id}{f' ({one.name})' * (one.name not in ('', one.id))}: {one.hint}" for one in problems]
        super().__init__("\n".join([f"{len(problems):,} of the positions cannot be priced:", *lines]), VALUE)
        self.entries = list((dict(given) | {key(one.id): one for one in problems}).values())

    @property
    def table(self) -> pd.DataFrame:
        return pd.DataFrame(self.entries)


@dataclass
class Matched:
    """`left_out` holds a position in cash for the value of each, if that is known.

    Attributes:
        assumed: The names of the positions whose currency no file gives, under the one that was taken.
        units: How many are held of each position that follows a proxy, by its name.
    """

    positions: list[Position] = field(default_factory=list)
    ids: list[str] = field(default_factory=list)
    proxied: list[int] = field(default_factory=list)
    left_out: list[tuple[str, Position | None]] = field(default_factory=list)
    assumed: dict[str, list[str]] = field(default_factory=dict)
    units: dict[str, float] = field(default_factory=dict)


class _NoMatch(Exception):
    """Its text is a hint for the map."""


class Matcher:
    def __init__(self, prices: pd.DataFrame, names: Mapping[str, Sequence[str]], base: str) -> None:
        # Without `attrs`, which pandas copies with every column that is taken.
        self._prices, self._directory, self._base = pd.DataFrame(prices), Directory(names), base
        self._titles = {str(series).casefold(): series for series in names}
        self._isins: dict[str, str] = {}
        self._untyped: set[str] = set()
        self._hints = 0

    def series(self, name: str, isin: str = "", ticker: str = "", price: float = 0) -> str:
        found = self._directory.find(isin, ticker, name)
        if len(found) == 1 or (found and all(self._prices[one].equals(self._prices[found[0]]) for one in found)):
            return found[0]
        if found:
            raise _NoMatch(f"it could be {' or '.join(found[:6])}")
        self._hints += 1
        texts = [text.casefold() for text in (ticker, name) if text and self._hints <= _MOST_HINTED]
        near = [self._titles[one] for text in texts for one in get_close_matches(text, self._titles, 1)]
        alike = list(self._last_prices.index[(self._last_prices - price).abs() < _SAME_PRICE * price]) if texts else []
        hints = [f"the closest is {one}" for one in near[:1]] + [f"{one} ends near its price" for one in alike[:2]]
        raise _NoMatch("; ".join(["no series bears its name", *hints]))

    @cached_property
    def _last_prices(self) -> pd.Series:
        return self._prices.ffill().iloc[-1]

    def named(self, title: str, what: str) -> str:
        """A series that the user has named."""
        try:
            return self._titles.get(title.casefold()) or self.series(title)
        except _NoMatch as miss:
            raise RiskError(f"{what} is {title}: {miss}", VALUE) from None

    def match(self, holdings: pd.DataFrame, entries: Mapping[str, Entry], group: str | None) -> Matched:
        matched, problems, self._untyped = Matched(), {}, set(holdings.attrs.get("untyped", ()))
        for record in holdings.to_dict("records"):
            row = {title: cell for title, cell in record.items() if not pd.isna(cell)}
            label = label_text(row.get("id") or row.get("name") or row["type"])
            name = label_text(row.get("name")) or label
            entry = entries.get(key(label)) or entries.get(key(name)) or Entry(label)
            try:
                position = self._position(row, name, entry, holdings.attrs["is_book"], matched)
            except (_NoMatch, RiskError) as miss:
                problems[label] = entry._replace(name=name, hint=str(miss))
                continue
            if position:
                matched.positions.append({"name": name, **position} | ({"group": row.get(group)} if group else {}))
                matched.ids.append(label_text(row.get("id")))
        if problems:
            raise UnmatchedError(list(problems.values()), entries)
        if not matched.positions:
            raise RiskError("every position is left out, so there is nothing to report", VALUE)
        return matched

    def _position(self, row: Position, name: str, entry: Entry, is_book: bool, matched: Matched) -> Position | None:
        row |= {"price": to_number(entry.price, "the map's price")} if entry.price else {}
        row |= {"currency": currency_code(entry.currency)} if entry.currency else {}
        row |= {"type": _TYPE.read(entry.type, "the map's type")} if entry.type else {}
        is_book = is_book and not self._is_listed(row, name, entry)
        if entry.is_left_out:
            matched.left_out.append((name, _as_cash(row)))
            return None
        if entry.proxy:
            if (worth := _as_cash(row)) is None or row["type"] in ("future", "option") or is_book:
                raise _NoMatch("a proxy needs a share, fund or bond, and its price; type that under price")
            beta = to_number(entry.beta or 1.0, "the map's beta", "," if "," in entry.beta else ".")
            proxy = self.named(entry.proxy, "its proxy")
            self._require_a_type(row, entry, None)
            matched.proxied.append(len(matched.positions))
            matched.units |= {name: matched.units.get(name, 0) + row["quantity"]} if "quantity" in row else {}
            return worth | {"type": "beta", "factor": proxy, "beta": beta}
        if is_book:
            return self._of_a_book(row, entry)
        if row["type"] == "cash":
            currency = row.get("currency") or row.get("value_currency") or self._assume(name, "", matched)
            return {"type": "cash", "quantity": row.get("quantity", row.get("value")), "currency": currency}
        series = self.named(entry.series, "its series") if entry.series else self._own_series(row, name)
        if "quantity" not in row:
            currency = row.get("value_currency") or row.get("currency") or self._assume(name, "", matched)
            return {"type": "amount", "quantity": row["value"], "factor": series, "currency": currency}
        self._require_a_type(row, entry, self._prices[series])
        return {
            "type": "equity" if row["type"] == "option" else row["type"],
            "quantity": row["quantity"] * row["multiplier"],
            "factor": series,
            "currency": row.get("currency") or self._assume(name, series, matched),
            "check": row["price"] if row.get("price", 0) > 0 else None,
        }

    def _is_listed(self, row: Position, name: str, entry: Entry) -> bool:
        """A priced bond that names no factor, curve or spread follows a series of its own where there is one."""
        if row["type"] != "bond" or "price" not in row or row.keys() & {"factor", "curve", "spread"}:
            return False
        return bool(entry.series or entry.proxy or self._directory.find(name=name))

    def _require_a_type(self, row: Position, entry: Entry, series: pd.Series | None) -> None:
        # Bonds go by their ISIN, and have no ticker.
        is_untyped = not entry.type and row.get("id") in self._untyped and "isin" in row and "ticker" not in row
        if is_untyped and may_be_a_bond(row, series):
            raise _NoMatch("it may be a bond, priced per 100 of its quantity; write bond or share under type")

    def _own_series(self, row: Position, name: str) -> str:
        isin, ticker = (label_text(row.get(title)) for title in ("isin", "ticker"))
        series = self.series(name, isin, ticker, row.get("price", 0))
        if isin and self._isins.setdefault(series, isin) != isin:
            raise _NoMatch(f"{series} bears its name, but also that of {self._isins[series]}")
        return series

    def _assume(self, name: str, series: str, matched: Matched) -> str:
        if not (currency := self._directory.currencies.get(series, self._base)):
            raise _NoMatch(f"{series} may be in pence, pounds or dollars; type GBX, GBP or USD under currency")
        matched.assumed.setdefault(currency, []).append(name)
        return currency

    def _of_a_book(self, row: Position, entry: Entry) -> Position:
        position = {title: row[title] for title in COLUMNS if title in row and title != "name"}
        for title in ("factor", "vol", "spread"):
            given: Any = entry.series if title == "factor" and entry.series else position.get(title)
            if is_label(given) and (self._directory.find(name=given) or title != "factor" or not _is_pair(given)):
                position[title] = self.named(given, f"its {title}")
        if "factor" in position and row["type"] in _QUOTED and (price := position.pop("price", 0)) > 0:
            position["check"] = price
        if row["type"] == "cash":
            position.pop("price", None)
        return position


def _is_pair(title: str) -> bool:
    return pair_of(title, CURRENCIES) is not None


def _as_cash(row: Position) -> Position | None:
    """What the holdings file says a position is worth."""
    if "quantity" in row and (row["type"] == "cash" or "price" in row):
        unit = 100 if row["type"] in _PER_HUNDRED else 1
        each = 1 if row["type"] == "cash" else row["price"] * row["multiplier"] / unit
        return {"type": "cash", "quantity": row["quantity"] * each, "currency": row.get("currency")}
    currency = row.get("value_currency") or row.get("currency")
    return {"type": "cash", "quantity": row["value"], "currency": currency} if "value" in row else None
