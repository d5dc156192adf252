"""One table of a file as series by date."""

import re
import unicodedata
from dataclasses import dataclass
from itertools import takewhile
from typing import Any

import numpy as np
import pandas as pd

from xlrisk.core.numerics.arrays import Array
from xlrisk.data.reading import choice, vocabulary
from xlrisk.data.reading.cells import TIME_OF_DAY, cells_down
from xlrisk.data.reading.dating import read_dates
from xlrisk.data.reading.layout import Block
from xlrisk.data.reading.options import Account, Options, ask_for, listed, some
from xlrisk.data.reading.values import Doubt, Numbers
from xlrisk.errors import VALUE, RiskError
from xlrisk.functions.results.tables import date_index
from xlrisk.limits import MAX_ASSETS, MAX_CELLS
from xlrisk.parsing.cells import is_missing, is_number
from xlrisk.parsing.dates import date_readings, show_serial
from xlrisk.parsing.titles import tells_time


@dataclass(eq=False)
class Series:
    """`title` is the column's own, which may say more than the name does."""

    name: str
    title: str
    column: int
    values: pd.Series
    has_percent_signs: bool
    doubt: Doubt | None = None

    @property
    def known(self) -> Array:
        values = self.values.to_numpy()
        return values[~np.isnan(values)]


def series_of(block: Block, separator: str | None, options: Options, account: Account) -> list[Series]:
    _mend_short_header(block)
    by = choice.name_columns(block, options)
    chosen = choice.choose(block, by, options, account)
    numbers = Numbers(block, separator, options, account)
    numbers.refuse_split_numbers(list(chosen))
    _account_for_strays(block, list(chosen), account)
    serials = _serials(block, options, account)
    groups: dict[str, Any] = {"": slice(None)}
    if by:
        groups = _rows_by_name([" ".join(map(row.text, by)) for row in block.rows])
        if asked := [name for name in groups if name.casefold() in map(str.casefold, listed(options.column))]:
            groups = {name: rows for name, rows in groups.items() if name in asked or options.adds(name)}
        keys = " and ".join(block.title(column) or f"value in column {column + 1}" for column in by)
        account.note("Layout", f"long, with a series for each {keys}")
    count = len(groups) * len(chosen)
    if count > MAX_ASSETS or count * len(np.unique(block.rows[0].number if serials is None else serials)) > MAX_CELLS:
        raise ask_for(
            f"it holds {count:,} series; the limit is {MAX_ASSETS:,}, and {MAX_CELLS:,} cells", "column", "NAME"
        )
    found, usual = [], [column for column, name in chosen.items() if not options.adds(name)] or list(chosen)
    for column, name in chosen.items():
        values = numbers.column(column)
        for key, rows in groups.items():
            label = name if not by else key if usual == [column] else f"{key} {name}"
            ordered = _in_order(values[rows], None if serials is None else serials[rows], label, options, account)
            signs, doubt = numbers.has_percent_signs[column], numbers.doubts.get(column)
            found.append(Series(label, block.title(column), column, ordered, signs, doubt))
    return found


def _rows_by_name(names: list[str]) -> dict[str, list[int]]:
    """Spellings that differ only in case or form are one name, written as it first appears."""
    spellings: dict[str, str] = {}
    known = {
        name: spellings.setdefault(unicodedata.normalize("NFKC", name).casefold().rstrip("."), name)
        for name in dict.fromkeys(names)
    }
    rows: dict[str, list[int]] = {}
    for at, name in enumerate(names):
        rows.setdefault(known[name], []).append(at)
    return rows


def _mend_short_header(block: Block) -> None:
    """R writes no title over its row names, so each title stands one column early."""
    line, first = block.above[-1] if block.above else None, block.rows[0]
    if line is None or len(line.cells) != len(first.cells) - 1 or first.cells[-1] == "":
        return
    if block.date_column == 0:
        is_short = len(line.cells) > 1 and not tells_time(line.text(0)) and not first.text(1).isdigit()
    else:
        is_short = choice.counts_rows(block, 0) and not vocabulary.counts_rows(line.text(0))
    if is_short:
        line.cells.insert(0, "")
        for remembered in ("header", "headers", "title_line"):
            block.__dict__.pop(remembered, None)


def _account_for_strays(block: Block, columns: list[int], account: Account) -> None:
    dropped = [line for line in block.strays if any(is_number(line.at(column)) for column in columns)]
    for line in dropped if block.date_column is not None else ():
        text = line.text(block.date_column or 0)
        if (
            block.rows[0].number < line.number < block.rows[-1].number
            and re.search(r"\d", text)
            and not is_missing(text)
        ):
            raise RiskError(f"line {line.number} has {text[:40]!r} in the column of dates, which is no date", VALUE)
    if dropped:
        lines = some([line.number for line in dropped])
        account.warn(
            f"rows dropped, with a number but no date: line {lines}"
            if block.date_column is not None
            else f"rows dropped below the table: line {lines}"
        )


def _serials(block: Block, options: Options, account: Account) -> Array | None:
    if (column := block.date_column) is None:
        return None
    serials = read_dates(block.rows, cells_down(block.rows, column), block.style, options, account)
    beside = (row.text(column + 1) for row in block.rows)
    if tells_time(block.title(column + 1)):
        beside = (re.sub(r"^(\d?\d)([0-5]\d)([0-5]\d)$", r"\1:\2:\3", time) for time in beside)
    if len(times := list(takewhile(TIME_OF_DAY.fullmatch, beside))) == len(block.rows):
        fractions = {time: date_readings(f"2000-01-01 {time}")["ymd"] % 1 for time in set(times)}
        serials = serials + [fractions[time] for time in times]
    steps = np.diff(pd.unique(serials))
    if (steps < 0).any():
        account.note("Order", "sorted by date" if (steps > 0).any() else "newest first in the file, now oldest first")
    return serials


def _in_order(values: Array, serials: Array | None, name: str, options: Options, account: Account) -> "pd.Series":
    if serials is None:
        order = "newest first, now reversed" if options.newest_first else "taken as oldest first (--newest-first)"
        account.note("Dates", f"none; the rows are {order}")
        return pd.Series(values[::-1] if options.newest_first else values)
    rising = np.argsort(serials, kind="stable")
    values, serials = values[rising], serials[rising]
    if not np.diff(serials).all():
        groups = pd.Series(values, serials).groupby(level=0)
        repeated, clashing = (
            list(map(show_serial, found.index[found > 1])) for found in (groups.size(), groups.nunique())
        )
        if clashing and not options.duplicates:
            raise ask_for(
                f"{name or 'it'} has duplicate dates with different values: {some(clashing, 3)}",
                "duplicates",
                "first",
                "last",
            )
        account.warn(f"duplicate dates, kept once: {some(repeated, 3)}")
        series = groups.last() if options.duplicates == "last" else groups.first()
        values, serials = series.to_numpy(), series.index.to_numpy()
    days = np.floor(serials + 1e-9)
    # Daily closes are joined by their day, whatever hour a vendor stamps on them.
    return pd.Series(values, date_index(days if np.diff(days).all() else serials, "date"))
