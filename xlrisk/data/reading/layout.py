"""Finds the table in a file: its rows of data, the headers above them, and the dates beside them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from xlrisk.data.reading import vocabulary
from xlrisk.data.reading.cells import Line, cells_down, spread_out
from xlrisk.data.reading.options import Account, Options, ask_for, some
from xlrisk.data.reading.reshaping import reshaped
from xlrisk.errors import NA, VALUE, RiskError
from xlrisk.limits import MAX_ASSETS
from xlrisk.parsing.cells import is_missing, is_number, is_word, is_written_date
from xlrisk.parsing.date_styles import UNIX_TIMES, WRITTEN, Style
from xlrisk.parsing.headers import header_height, title_row
from xlrisk.parsing.layout import MOST_HEADER_LINES, Column, date_columns, side_by_side
from xlrisk.parsing.titles import tells_only_time, tells_time


@dataclass
class Block:
    """Rows of data in some columns. `above` holds the lines over them, nearest last; `strays`, those left out."""

    rows: list[Line]
    above: list[Line]
    strays: list[Line]
    columns: range
    date_column: int | None = None
    style: Style = WRITTEN

    @cached_property
    def numeric(self) -> list[int]:
        """The columns that hold numbers, judged by the first cells that are filled."""
        found = []
        for column in (column for column in self.columns if column != self.date_column):
            filled = (cell for row in self.rows if not is_missing(cell := row.at(column)))
            cells = [cell for cell, _ in zip(filled, range(30), strict=False)]
            if cells and 2 * sum(map(is_number, cells)) >= len(cells):
                found.append(column)
        return found

    @cached_property
    def headers(self) -> list[Line]:
        return [line for line in self.above if any(line.at(column) != "" for column in self.numeric)]

    @cached_property
    def header(self) -> list[list[str]]:
        return [[line.text(column) for column in range(self.columns.stop)] for line in self.above]

    @cached_property
    def title_line(self) -> Line | None:
        """A vendor's fields come first, wherever they stand: the choice of columns rests on them."""
        fields = [
            (line, titles)
            for line in self.headers[::-1][:4]
            if (titles := list(filter(vocabulary.field_of, map(line.text, self.numeric))))
        ]
        if fields and all(title.isupper() and vocabulary.may_be_a_ticker(title) for title in fields[0][1]):
            # Under a row of Close and Volume, LOW and OPEN are tickers.
            for line, titles in reversed(fields):
                if 2 * len(titles) > len(self.numeric) and not all(map(vocabulary.may_be_a_ticker, titles)):
                    return line
        if fields:
            return fields[0][0]
        at = title_row(self.header, self.numeric, self.date_column, self.columns.start)
        return None if at is None else self.above[at]

    def title(self, column: int) -> str:
        return self.title_line.text(column) if self.title_line else ""


def find_column(lines: Sequence[Line], wanted: str | int, option: str) -> int:
    key = str(wanted).strip().casefold()
    for line in lines:
        for column in range(len(line.cells)):
            if not isinstance(wanted, int) and line.text(column).casefold() == key:
                return column
    if key.isdigit() and 0 < int(key) <= max(len(line.cells) for line in lines):
        return int(key) - 1
    raise ask_for(f"it has no column {wanted!r}", option, "TITLE", "NUMBER")


def blocks_of(lines: list[Line], options: Options, account: Account) -> list[Block]:
    """One table, or several side by side that each have their own dates."""
    lines = reshaped([line for line in lines if line.number >= options.header] if options.header else lines, account)
    if not any(any(map(is_number, line.cells)) for line in lines):
        raise RiskError("it holds no numbers", NA)
    width = max(len(line.cells) for line in lines)
    if width > 10 * MAX_ASSETS:
        raise RiskError(f"it has {width:,} columns; the limit is {MAX_ASSETS:,} series")
    dated = _date_columns(lines, width, options)
    if not dated:
        return [_undated(lines, width, options)]
    whole = _dated(lines, *next(iter(dated.items())), range(width), options, account)
    numeric = [column for column in whole.numeric if column not in dated]
    tables = side_by_side(list(dated), numeric, width, lambda column: _starts_a_table(whole, column))
    if len(tables) == 1:
        return [whole]
    return [_dated(lines, at, dated[at], columns, options, account) for at, columns in tables.items()]


def _starts_a_table(whole: Block, column: int) -> bool:
    """Whether a further column of dates belongs to the numbers after it, and is no mere detail of each row."""
    before, after = (
        [vocabulary.field_of(whole.title(at)) for at in whole.numeric if (at > column) == side]
        for side in (False, True)
    )
    is_set_apart = all(line.at(column - 1) == "" for line in [*whole.headers, *whole.rows[:50]])
    has_prices = any(field and field.is_price for field in after)
    if whole.style is UNIX_TIMES and all(re.search(r"999(\.0)?$", str(row.at(column))) for row in whole.rows[:50]):
        return False  # exchanges also stamp the last millisecond of each bar
    if not after:
        return whole.title(column) == whole.title(whole.date_column or 0)
    return is_set_apart or has_prices or before[: len(after)] == after[: len(before)] or not any(before)


def _date_columns(lines: list[Line], width: int, options: Options) -> dict[int, Style]:
    if options.date_column == "none":
        return {}
    sample = spread_out(lines, max(20, min(300, 10_000 // width)))
    columns = {}
    asked = None if options.date_column is None else find_column(lines[:100], options.date_column, "date_column")
    for column in range(width) if asked is None else [asked]:
        cells = cells_down(sample, column)
        titles = [cell for cell in cells[:MOST_HEADER_LINES] if is_word(cell)]
        is_titled = column == asked or any(len(cell) < 20 and tells_time(cell) for cell in titles[-3:])
        is_certain = column == asked or any(map(tells_only_time, titles[-3:]))
        is_last = not any(is_number(cell) for line in sample[-5:] for at, cell in enumerate(line.cells) if at != column)
        if not is_last or any(map(is_written_date, cells)):
            is_named = bool(titles) and any(is_word(line.at(column + 1)) for line in sample[:MOST_HEADER_LINES])
            columns[column] = Column(cells, is_titled, is_certain, is_named)
    found = {
        column: (style, len({cell for cell in columns[column].cells if style.read(cell)}))
        for column, style in date_columns(columns, width).items()
    }
    if asked is not None and not found:
        raise RiskError(f"the column {options.date_column!r} holds no dates", VALUE)
    # A date in a title or a preamble makes no column of dates.
    most = max((count for _, count in found.values()), default=0)
    if most < 3:
        numeric = sum(any(map(is_number, line.cells[:12])) for line in sample)
        is_long = any(2 * sum(map(is_written_date, columns[column].cells)) > len(sample) for column in found)
        if most < numeric / 2 and not is_long:
            return {}
    return {column: style for column, (style, count) in found.items() if count > min(most / 2, 4)}


def _dated(
    lines: list[Line], date_column: int, style: Style, columns: range, options: Options, account: Account
) -> Block:
    """The longest run of dated rows, or the one under the header that the user chose."""
    runs = _runs(lines, date_column, style, columns, options)
    run = max(runs, key=len) if not options.header else next(filter(None, runs), [])
    if not run:
        raise RiskError("it holds no dated rows", NA)
    if others := [
        f"line {lines[max(other[0] - 1, 0)].number}" for other in runs if other is not run and len(other) > 2
    ]:
        account.warn(f"only one of its tables was read; others begin at {some(others)} (--header)")
    start = max([0, *(other[-1] + 1 for other in runs if other and other[0] < run[0])])
    end = min([len(lines), *(other[0] for other in runs if other and other[0] > run[0])])
    rest = [column for column in columns if column != date_column]
    over = [(line.text(date_column), list(map(line.at, rest))) for line in lines[start : run[0]]]
    # A first line of numbers may be tickers.
    top = start + max(header_height(over), bool(over))
    strays = [lines[at] for at in sorted(set(range(top, end)).difference(run))]
    return Block([lines[at] for at in run], _above(lines[start:top], options), strays, columns, date_column, style)


def _runs(lines: list[Line], date_column: int, style: Style, columns: range, options: Options) -> list[list[int]]:
    """The dated rows of each table. A lone heading or a repeated header starts another only if the dates do."""
    runs: list[list[int]] = [[]]
    seen_headers, is_interrupted = set(), False
    for at, (line, is_dated) in enumerate(zip(lines, map(style.read, cells_down(lines, date_column)), strict=True)):
        if is_dated and line.number != options.header:
            if is_interrupted and any(_clash(line, lines[earlier], date_column) for earlier in runs[-1][:300]):
                runs.append([])
            runs[-1].append(at)
            is_interrupted = False
            continue
        cells = tuple(line.cells[columns.start : columns.stop])
        worded = [column for column, cell in enumerate(cells, columns.start) if is_word(cell) and not is_missing(cell)]
        is_titled = len(cells) > 1 and tells_only_time(line.text(date_column))
        is_worded = set(worded) - {date_column} and not any(map(is_number, cells)) and not str(cells[0]).startswith("#")
        if is_titled or is_worded:
            if cells not in seen_headers and (is_titled or len(worded) > 1 or len(runs[-1]) < 3) and runs[-1]:
                runs.append([])
            seen_headers.add(cells)
            is_interrupted = True
    return runs


def _clash(one: Line, other: Line, date_column: int) -> bool:
    """Whether two rows give different numbers for one date and name."""
    if one.at(date_column) != other.at(date_column) or one.cells == other.cells:
        return False
    return list(filter(is_word, one.cells)) == list(filter(is_word, other.cells))


def _above(lines: list[Line], options: Options) -> list[Line]:
    return [line for line in lines if options.header in (None, line.number)][-MOST_HEADER_LINES:]


def _undated(lines: list[Line], width: int, options: Options) -> Block:
    columns = range(width)
    data = [at for at, line in enumerate(lines) if line.number != options.header and any(map(is_number, line.cells))]
    if not data:
        raise RiskError("it holds no numbers", NA)
    # A preamble or a total has a word where the data have numbers.
    usual = [
        column
        for column in columns
        if 2 * sum(is_number(lines[at].at(column)) for at in data[-200:]) > len(data[-200:])
    ]
    plain = [
        at for at in data if not any(is_word(cell := lines[at].at(column)) and not is_missing(cell) for column in usual)
    ] or data
    rows = lines[plain[0] : plain[-1] + 1]
    for column in columns if options.date_column is None else ():
        unread = [cell for row in rows[:50] if is_word(cell := row.at(column)) and re.search(r"\d", cell)]
        if 2 * len(set(unread)) > len(rows[:50]) and column not in usual:
            raise ask_for(
                f"column {column + 1} holds {unread[0]!r}, which is neither a date nor a number", "date_column", "none"
            )
    return Block(rows, _above(lines[: plain[0]], options), lines[plain[-1] + 1 :], columns)
