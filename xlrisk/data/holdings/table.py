"""From the sections of a file to one table of positions."""

import re
from typing import Any

import numpy as np
import pandas as pd

from xlrisk.data.holdings import integrity, vocabulary
from xlrisk.data.holdings.amounts import agreement, amount, is_amount, near, number
from xlrisk.data.holdings.books import book_columns, book_positions
from xlrisk.data.holdings.positions import Position, Rows, has
from xlrisk.data.holdings.scales import settle
from xlrisk.data.holdings.sections import Section, ask_for_title
from xlrisk.data.holdings.totals import check_totals, mark_totals, point_out_repeats
from xlrisk.data.reading.cells import Line
from xlrisk.data.reading.options import Account, Options, some
from xlrisk.errors import NA, VALUE, RiskError
from xlrisk.limits import MAX_POSITIONS
from xlrisk.parsing.cells import is_missing
from xlrisk.parsing.numbers import proven_marks

COLUMNS = (
    "id",
    "name",
    "quantity",
    "price",
    "currency",
    "type",
    "isin",
    "ticker",
    "multiplier",
    "value",
    "value_currency",
)
FIGURES = ("quantity", "price", "multiplier", "value")


def is_wanted(section: Section) -> bool:
    return section.holds_positions or bool(book_columns(section))


def table_of(
    lines: list[Line],
    sections: list[Section],
    separator: str | None,
    options: Options,
    account: Account,
    open_end: str = "",
) -> pd.DataFrame:
    """`open_end` is the text of the last line, if no line break follows it."""
    if not lines:
        raise RiskError("it is empty", NA)
    wanted = _wanted(sections, account)
    rows: list[Position] = []
    starts, titles = [], dict[str, str]()
    is_book = bool(book_columns(wanted[0]))
    for section in wanted:
        starts.append(len(rows))
        if bool(columns := book_columns(section)) != is_book:
            raise RiskError(f"line {section.header.number} starts a table of another kind: one is a book", VALUE)
        own = (book_positions if is_book else _positions)(section, separator, options, account)
        if open_end.strip():
            integrity.check_the_end(section, own, lines[-1], open_end, account)
        if separator is not None and not is_book:
            integrity.point_out_ragged_rows(section, own, account)
        integrity.point_out_doubled_titles(section, own, account)
        columns = columns or {role: at for role, at in section.columns.items() if role in COLUMNS}
        # The amount may stand beside its title.
        titles = {role: section.title(at) or section.title(max(at - 1, 0)) for role, at in columns.items()} | titles
        _add_others(own, section, {at for role, at in columns.items() if is_book or role != "type"}, options)
        rows += own
    positions = [one for one in rows if one.type != "total"]
    if not 0 < len(positions) <= MAX_POSITIONS:
        raise RiskError(f"it has {len(positions):,} positions; from 1 to {MAX_POSITIONS:,} can be read", NA)
    integrity.point_out_doubled_rows(positions, account)
    is_untyped = [not (one.type or vocabulary.FUND_NAME.search(one.name)) for one in positions]
    if not is_book:
        settle(positions, account)
        check_totals(rows, starts, account)
        _point_out_lines_not_read(lines, wanted, positions, account)
    frame = _frame(positions, is_book)
    counts = ", ".join(f"{count:,} {kind}" for kind, count in frame["type"].value_counts().items())
    notes = [
        f"Positions: {len(frame):,} ({counts})",
        "Columns: " + ", ".join(f"{role} = {title}" for role, title in titles.items()),
    ]
    frame.attrs = {"notes": notes + account.notes, "warnings": account.warnings, "titles": titles, "is_book": is_book}
    frame.attrs["untyped"] = frame["id"][frame["type"].eq("equity") & np.array(is_untyped)].tolist()
    return frame


def _wanted(sections: list[Section], account: Account) -> list[Section]:
    wanted = list(filter(is_wanted, sections))
    for role, title in (sections[0].given if sections else {}).items():
        if not any(role in section.told for section in sections):
            known = some([one for section in wanted or sections for one in section.titles if one], 12)
            raise RiskError(f"it has no column {title!r}, only {known}", VALUE)
    if not wanted:
        if sections and not any(section.rows for section in sections):
            raise RiskError("it has titles, but no positions", NA)
        if any(section.lists_trades for section in sections):
            raise RiskError("it is a list of trades, not of holdings; export the positions instead", VALUE)
        if any(section.titled("weight") for section in sections):
            raise RiskError("it has weights, but no quantities or values; give them with --weights", VALUE)
        raise ask_for_title("no line of titles has both a name and a quantity or value", "name", "quantity")
    for section in wanted:
        if section.dates > 1 and "quantity" not in section.told and not book_columns(section):
            cause = "its rows have several dates, like a list of trades or a history; if all are held today"
            raise ask_for_title(cause, "quantity")
    if skipped := [section for section in sections if section.rows and not is_wanted(section)]:
        account.note("Other tables, not read", f"from line {some([one.header.number for one in skipped], 12)}")
    for section in skipped:
        is_tagged = "header" in map(str.casefold, section.titles[:2])
        if (
            not is_tagged
            and not section.lists_trades
            and (section.isins or section.titled("name", "ticker", "quantity"))
        ):
            account.warn(
                f"the table from line {section.header.number} was left out, as its titles are unclear (--title)"
            )
    return wanted


def _positions(section: Section, separator: str | None, options: Options, account: Account) -> list[Position]:
    columns, reader = section.columns, Rows(section, separator, options, account)
    rows = reader.read()
    mark_totals(rows, account)
    point_out_repeats(rows, account)
    positions = [one for one in rows if one.type not in ("total", "cash")]
    if "price" in columns and "price" not in section.told and (doubt := _doubt_over_prices(section, positions)):
        account.warn(
            f"the column {section.title(columns['price'])} was not read as today's price: {doubt} (--title price=TITLE)"
        )
        for one in positions:
            one.price = np.nan
    elif "price" in columns and columns["price"] in section.titled("previous"):
        account.warn(f"the prices are those of the day before ({section.title(columns['price'])})")
    if positions and "price" not in columns:
        account.note("Prices", "none for today; a cost is never taken for one")
    if positions and "quantity" not in columns and "value" not in section.told:
        if columns.get("value") in section.titled("amount"):
            account.warn(
                f"{section.title(columns['value'])} was read as money (--title quantity=TITLE, if it counts units)"
            )
        account.note("Quantities", "none, so positions are known by their values")
    return rows


def _doubt_over_prices(section: Section, positions: list[Position]) -> str | None:
    columns = section.columns
    if "quantity" in columns and vocabulary.roles_of(section.title(columns["price"])).get("price") == 2:

        def agreeing(at: int) -> int:
            trio = (columns["quantity"], columns["price"], at)
            return max(agreement(section.sample, trio, mark * 3, 0.0005) for mark in ".,")

        costs = [at for at, title in enumerate(section.titles) if vocabulary.COST.search(vocabulary.key(title))]
        costs = [at for at in costs if section.mostly(at, is_amount)]
        today = agreeing(columns["value"]) if "value" in columns else 0
        if max(map(agreeing, costs), default=0) > max(today, len(positions[:100]) / 2):
            return "it multiplies out to the cost"
        if (
            not today
            and not costs
            and any(
                "bought" in vocabulary.roles_of(title) and "date" not in vocabulary.roles_of(title)
                for title in section.titles
            )
        ):
            return "it stands beside the date of purchase"
    # Funds print every price in their own currency, beside that of the share's market.
    for at in section.titled("weight")[:1]:
        weighted = [
            (one, number(one.line.at(at), ".")) for one in positions if near(one.quantity * one.price, one.value)
        ]
        wholes = {
            one.currency: one.value / weight
            for one, weight in sorted(weighted, key=lambda pair: pair[1])
            if weight > 0.2
        }
        if len(wholes.keys() - {""}) > 1 and near(min(wholes.values()), max(wholes.values()), 0.03):
            return "by the weights, all prices are in one currency, which is not named"
    return None


def _add_others(positions: list[Position], section: Section, used: set[int], options: Options) -> None:
    names = {*COLUMNS, *(positions[0].others if positions else ())}
    marks = proven_marks(amount(cell)[0] for row in section.sample for cell in row.cells)
    mark = options.decimal or (marks.pop() if len(marks) == 1 else None)
    is_tagged = "header" in map(str.casefold, section.titles[:2])
    for at, title in enumerate(section.titles):
        if not title or at in used or (is_tagged and at < 2) or (at + 1 in used and not section.title(at + 1)):
            continue
        while title in names:
            title += " (file)"
        names.add(title)
        cells = [one.line.at(at) for one in positions]
        read: dict[Any, Any] = {cell: cell for cell in cells if not is_missing(cell) or cell == "NA"}
        if all(has(number(cell, mark)) and not re.match(r"0\d|.*%", str(cell)) for cell in read):
            read = {cell: number(cell, mark) for cell in read}
        for one, cell in zip(positions, cells, strict=True):
            one.others[title] = read.get(cell)


def _point_out_lines_not_read(
    lines: list[Line], sections: list[Section], positions: list[Position], account: Account
) -> None:
    read = {row.number for section in sections for row in section.rows}
    has_cash = any(one.type == "cash" for one in positions)
    for line in lines:
        if line.number not in read and not has_cash:
            is_cash = any(
                isinstance(cell, str) and vocabulary.CASH.fullmatch(vocabulary.key(cell)) for cell in line.cells[:3]
            )
            if is_cash and any(is_amount(cell) and number(cell, ".") for cell in line.cells):
                account.warn(
                    f"line {line.number} shows cash outside the table of positions; add a row for it, to count it"
                )
                return


def _frame(positions: list[Position], is_book: bool) -> pd.DataFrame:
    ids = [
        None if one.type == "cash" else (is_book and one.others.get("factor")) or one.isin or one.ticker or one.name
        for one in positions
    ]
    columns = {name: ids if name == "id" else [getattr(one, name) for one in positions] for name in COLUMNS}
    own = {
        name: pd.Series(cells, dtype=float)
        if name in FIGURES
        else pd.Series([cell or None for cell in cells], dtype=object)
        for name, cells in columns.items()
    }
    return pd.concat([pd.DataFrame(own), pd.DataFrame([one.others for one in positions])], axis=1)
