"""New holdings and new prices in a saved report."""

import re
from typing import Any

import pandas as pd

from xlrisk.cells import label_text
from xlrisk.data.matching.map_file import Entry
from xlrisk.data.matching.names import key
from xlrisk.data.reading.meaning import when
from xlrisk.errors import VALUE, RiskError
from xlrisk.functions.arguments.books.columns import FURTHER, SPELLINGS
from xlrisk.locale import Language, languages
from xlrisk.parsing.currencies import CURRENCIES
from xlrisk.parsing.factor_titles import pair_of
from xlrisk.reports.inputs import (
    MOST_LIVE_POSITIONS,
    Inputs,
    benchmark_doubt,
    from_holdings,
    from_weights,
    pairs_of,
    with_rates,
)
from xlrisk.reports.prices import appended, under_titles
from xlrisk.reports.request import Request
from xlrisk.reports.run import Listener, Sources, names_in
from xlrisk.workbooks import data_sheet
from xlrisk.workbooks.blocks.holdings import NAMES_NAME, WEIGHTS_NAME
from xlrisk.workbooks.data_sheet import Shape
from xlrisk.workbooks.editing import WEIGHTS_RESET, Editor
from xlrisk.workbooks.page import paragraph_height
from xlrisk.workbooks.report.layout import WIDTHS
from xlrisk.workbooks.report.sheets import (
    GROUP_NAME,
    HOLDINGS_NAME,
    PASSING_NOTES_NAME,
    PRICE_NOTES_NAME,
    TITLES,
    holdings_rows,
)
from xlrisk.xlsx.areas import Area

_NOTES_NAME = "run_notes"
_LONGEST_PRICE_NOTES = 1_000


class ReportEditor(Editor):
    def _input(self, name: str) -> str | None:
        return label_text(next(iter(self.constants(name)), None)) or None

    def renew(self, sources: Sources, append: bool, listener: Listener) -> list[str]:
        """Returns what the user should be told."""
        tab = next(iter(self.workbook.sheets.values())).name
        group = self.workbook.names.get(("", GROUP_NAME), '""')[1:-1].replace('""', '"') or None
        request = Request.read(
            base=self._input("base"),
            benchmark=self._input("benchmark"),
            group=group if sources.holdings else None,
            as_is=self._input("repair") == "as-is",
            repair=self._input("repair") == "everything",
            language=next((code for code in languages() if Language(code)("Summary") == tab), None),
        )
        if self.shape is Shape.HOLDINGS:
            inputs, remarks, notes = self._with_holdings(sources, append, request, listener)
        elif sources.holdings:
            raise RiskError("it holds weights, and takes no holdings; write a new report with --holdings", VALUE)
        else:
            inputs, remarks, notes = self._with_weights(sources, append, request, listener)
        is_replaced = bool(sources.prices) and not append
        prices = inputs.prices if is_replaced else _with_all_it_had(inputs.prices, self.data, request.base)
        if prices.shape[1] > MOST_LIVE_POSITIONS:
            raise RiskError(
                f"a live report takes {MOST_LIVE_POSITIONS} series; write a new one, which will hold values"
            )
        if is_replaced:
            self.fill(data_sheet.SOURCE_NAME, [inputs.source])
        if append:
            remarks.append(f"The prices now end on {when(prices.index[-1])}.")
        self._write_notes(inputs, request, notes, is_replaced)
        return remarks + self.write_data(prices)

    def _write_notes(self, inputs: Inputs, request: Request, notes: list[str] | None, is_replaced: bool) -> None:
        """Each lasts as long as what it is about. `notes` are those on the positions, or None if these stay."""
        old = self._input(PRICE_NOTES_NAME) or ""
        if notes is None:
            doubt = benchmark_doubt(inputs.benchmark or "", request.say)
            passed = self._input(PASSING_NOTES_NAME) or ""
            notes = (self._input(_NOTES_NAME) or "").replace(old, "").replace(passed, "").split(doubt)
        kept = "" if is_replaced else old
        on_prices = " ".join([*(note for note in inputs.price_notes if note not in kept), kept]).strip()
        if kept and len(on_prices) > _LONGEST_PRICE_NOTES:
            on_prices = on_prices[: _LONGEST_PRICE_NOTES - 1] + "…"
        # A workbook with no place to remember them could never drop them.
        passing = " ".join(inputs.passing_notes(request)) if self._named(PASSING_NOTES_NAME) else ""
        parts = [*notes, *inputs.benchmark_notes(request), on_prices, passing]
        text = " ".join(filter(None, map(str.strip, parts))) or " "
        self.fill(PASSING_NOTES_NAME, [passing or None])
        self.fill(PRICE_NOTES_NAME, [on_prices or None])
        self.fill(_NOTES_NAME, [text])
        if (area := self._named(_NOTES_NAME)) and not self._has_formula(area):
            self._editor(area.sheet).set_height(area.top, paragraph_height(WIDTHS, len(text)))

    def _prices(
        self, sources: Sources, wanted: list[str], append: bool, request: Request, listener: Listener
    ) -> tuple[pd.DataFrame, list[str]]:
        """New series take the titles that the workbook knows them by."""
        if not sources.prices:
            return self.data, []
        old, has_holdings = self.data if append else None, self.shape is Shape.HOLDINGS
        wanted = [*wanted, *filter(None, [request.benchmark])]
        new = sources.read_prices(wanted, has_holdings, listener)
        new = with_rates(new, request.base, pairs_of(new, request.base, {}))[0] if has_holdings else new
        return appended(old, new) if old is not None else (under_titles(new, wanted), [])

    def _with_weights(
        self, sources: Sources, append: bool, request: Request, listener: Listener
    ) -> tuple[Inputs, list[str], list[str] | None]:
        names, shares = self.constants(NAMES_NAME), self.constants(WEIGHTS_NAME)
        held = {label_text(name): share or 0.0 for name, share in zip(names, shares, strict=True) if name}
        prices, remarks = self._prices(sources, list(held), append, request, listener)
        others = [name for name in prices if name not in held and name != request.benchmark]
        is_same = held.keys() <= set(prices) and bool(append or not others)
        inputs = from_weights(prices, held | dict.fromkeys(others, 0) if is_same else None, request)
        if not is_same and inputs.weights:
            self.fill(NAMES_NAME, list(inputs.weights))
            self.fill(WEIGHTS_NAME, list(inputs.weights.values()))
            remarks += [WEIGHTS_RESET] * (len(inputs.weights) > 1)
        if "none" in (inputs.kind, self._input(data_sheet.KIND_NAME)):
            self.fill(data_sheet.KIND_NAME, [inputs.kind])
        return inputs, remarks, None if is_same else inputs.notes

    def _with_holdings(
        self, sources: Sources, append: bool, request: Request, listener: Listener
    ) -> tuple[Inputs, list[str], list[str] | None]:
        area, kept = self._holdings()
        if sources.holdings:
            holdings = sources.read_holdings()
            listener(holdings)
            entries = (_entries(kept) if append or not sources.prices else {}) | sources.read_map()
            wanted = names_in(holdings, entries)
        else:
            # A quantity may be a formula, and here it only weighs the days.
            holdings, entries = (
                kept.assign(quantity=pd.to_numeric(kept["quantity"], "coerce").fillna(1.0), check=None),
                {},
            )
            holdings.attrs = {"is_book": True, "titles": {}, "warnings": []}
            wanted = [name for name in kept["factor"] if isinstance(name, str)]
        prices, remarks = self._prices(sources, wanted, append, request, listener)
        inputs = from_holdings(prices, holdings, entries, request)
        if sources.holdings:
            _refuse_turned_strikes(inputs, request.base)
            self._write_holdings(area, list(kept), [list(TITLES), *holdings_rows(inputs.positions)])
            notes = [*inputs.coverage(request)[2], *inputs.notes]
            return inputs, remarks + notes, notes
        # The statement's prices were those of an earlier day.
        column = area.left + list(kept).index("check")
        self.replace_cells(Area(area.sheet, 2, column, area.bottom, column), [])
        if "price" in kept and kept["price"].notna().any():
            remarks.append("The bonds keep the prices typed on the sheet of holdings; give --holdings to renew them.")
        return inputs, remarks, None

    def _write_holdings(self, area: Area, titles: list[str], rows: list[list[Any]]) -> None:
        """A sheet may lack the last columns, and hold the user's own cells in their place."""
        width = len(TITLES) - len(FURTHER)
        beside = Area(area.sheet, area.top, area.left + width, area.bottom, area.right)
        is_taken = any(beside.holds(*at) for at in self.workbook.sheet_of(area).constants)
        if tuple(titles[width:]) != TITLES[width:]:
            if all(cell is None for row in rows[1:] for cell in row[width:]):
                area = Area(area.sheet, area.top, area.left, area.bottom, beside.left - 1)
                rows = [row[:width] for row in rows]
            elif is_taken:
                raise RiskError(f"the sheet {area.sheet} lacks room for more columns; write a new report", VALUE)
        self.replace_cells(area, rows)

    def _holdings(self) -> tuple[Area, pd.DataFrame]:
        area = self.growing(HOLDINGS_NAME, len(TITLES))
        header, *rows = self.rows_of(area)
        titles = [SPELLINGS.get(label_text(title).casefold(), label_text(title)) for title in header]
        if not {"type", "quantity", "factor", "check"} <= set(titles):
            raise RiskError(f"the sheet {area.sheet} has lost its row of titles", VALUE)
        titles = [title if title not in titles[:at] else f"{title} {at}" for at, title in enumerate(titles)]
        table = pd.DataFrame(rows, columns=titles, dtype=object)
        return area, table[table["type"].notna()].assign(type=lambda rows: rows["type"].map(_kind))


def _with_all_it_had(prices: pd.DataFrame, old: pd.DataFrame, base: str) -> pd.DataFrame:
    """The workbook may hold the only copy of days and series that today's holdings do not need."""
    turned = [name for name in old if pair_of(name, CURRENCIES) and not name.startswith(base)]
    return prices.combine_first(old)[list(dict.fromkeys([*prices, *old.columns.drop(turned)]))]


def _refuse_turned_strikes(inputs: Inputs, base: str) -> None:
    """The workbook no longer knows which way up the user's own series was."""
    for one in inputs.positions:
        title, strike = f"{base}{one.get('currency')}", one.get("strike")
        if one["type"] == "forward" and title in inputs.prices and isinstance(strike, float):
            spot = inputs.prices[title].dropna().iloc[-1]
            if abs(strike * spot - 1) < abs(strike / spot - 1) / 2:
                raise RiskError(f"the strike of {one['name']} must be quoted as {title} is, near {spot:.5g}", VALUE)


def _kind(word: Any) -> str:
    return re.sub(r"\s+", "-", label_text(word).strip().lower())


def _entries(holdings: pd.DataFrame) -> dict[str, Entry]:
    """What each name was matched to before."""
    entries = {}
    for row in holdings.dropna(subset=["name", "factor"]).to_dict("records"):
        name, factor = label_text(row["name"]), label_text(row["factor"])
        is_proxy = row["type"] == "beta"
        entries[key(name)] = (
            Entry(name, proxy=factor, beta=label_text(row["beta"])) if is_proxy else Entry(name, series=factor)
        )
    return entries
