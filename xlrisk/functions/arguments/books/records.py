"""A table with a header row, read one row at a time. A refusal names the row and the column."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import numpy as np

from xlrisk.cells import CellError, is_blank, label_text, name_key, show
from xlrisk.errors import NUM, VALUE, RiskError
from xlrisk.functions.arguments.block import blanks, pass_error_on, to_block, to_number
from xlrisk.functions.arguments.kinds import Kind, ScalarKind
from xlrisk.functions.arguments.labelled import pandas_labels
from xlrisk.limits import MAX_POSITIONS
from xlrisk.parsing.dates import date_readings, to_serial


class Row:
    """Its filled cells, by column. Rows count from 1 at the header, as in the range."""

    def __init__(self, table: str, number: int, cells: dict[str, Any], groups: Collection[str] = ()) -> None:
        self._place, self.cells, self.groups = f"{table}, row {number}", cells, groups
        self._unread = set(cells) - {"note", *groups}

    def where(self, column: str) -> str:
        return f"{self._place}, column {column},"

    def refusal(self, column: str, reason: str, code: str = NUM) -> RiskError:
        value = show(self.cells[column]) if column in self.cells else "blank"
        return RiskError(f"{self.where(column)} is {value}; {reason}", code)

    def has(self, column: str) -> bool:
        return column in self.cells

    def cell(self, column: str) -> Any:
        if (cell := self.cells.get(column)) is None:
            raise self.refusal(column, "this row needs it", VALUE)
        self._unread.discard(column)
        if isinstance(cell, CellError):
            pass_error_on(cell, self.where(column))
        return cell

    def text(self, column: str) -> str:
        return label_text(self.cell(column))

    def read(self, column: str, kind: ScalarKind, default: Any = None) -> Any:
        if default is not None and column not in self.cells:
            return default
        return kind.read(self.cell(column), self.where(column))

    def number_or_serial(self, column: str) -> float:
        cell = self.cell(column)
        if isinstance(cell, date):
            return to_serial(cell)
        serials = set(date_readings(cell).values()) if isinstance(cell, str) else set()
        if len(serials) > 1:
            raise self.refusal(column, "it could be day-first or month-first, so store it as a real date", VALUE)
        return serials.pop() if serials else to_number(cell, self.where(column))

    def refuse_unread(self, subject: str) -> None:
        for column in sorted(self._unread):
            raise self.refusal(column, f"{subject} does not use it, so leave it blank", VALUE)


def _filled(lines: list[list[Any]], column: int) -> list[Any]:
    return [line[column] for line in lines if line[column] is not None]


@dataclass(frozen=True, kw_only=True)
class RecordsKind(Kind):
    """`columns` maps each column to its other names. The first is the rows' name, which a pandas index can give.

    `is_group` tells whether a column with another title, given its cells and the known columns, only sorts the rows.
    `holds_words` tells the same of a known column.
    """

    columns: Mapping[str, tuple[str, ...]] = field(hash=False)
    is_group: Callable[[str, list[Any], Collection[str]], bool] | None = None
    holds_words: Callable[[str, list[Any]], bool] | None = None

    def read(self, raw: Any, name: str) -> list[Row]:
        if isinstance(raw, list | tuple) and raw and all(isinstance(row, Mapping) for row in raw):
            titles = list(dict.fromkeys(title for row in raw for title in row))
            raw = [titles, *([row.get(title) for title in titles] for row in raw)]
        block = to_block(raw, name)
        if len(block.cells) > MAX_POSITIONS + 1:
            raise RiskError(f"{name} has {len(block.cells):,} rows; the limit is {MAX_POSITIONS:,}")
        lines, naming = np.where(blanks(block.cells), np.array(None), block.cells).tolist(), next(iter(self.columns))
        titles = block.columns or (lines.pop(0) if lines else [])
        columns = self._columns(titles, lines, name)
        groups = [column for column in columns if column and column not in self.columns]
        for at, column in enumerate(columns):
            if self.holds_words and self.holds_words(column, _filled(lines, at)):
                groups.append(column)
        labels = pandas_labels(block.index) if naming not in columns else None
        rows = []
        for at, line in enumerate(lines):
            filled = {column: cell for column, cell in zip(columns, line, strict=True) if cell is not None}
            if "" in filled:
                raise RiskError(f"{name}, row {at + 2}, has a value in a column with no title", VALUE)
            if filled:
                rows.append(Row(name, at + 2, filled | ({naming: labels[at]} if labels else {}), groups))
        if not rows:
            raise RiskError(f"{name} has no rows under its header", VALUE)
        return rows

    def _columns(self, titles: list[Any], lines: list[list[Any]], name: str) -> list[str]:
        known = {spelling: column for column, others in self.columns.items() for spelling in (column, *others)}
        columns, present = [], {known.get(name_key(title), "") for title in titles}
        for at, title in enumerate(titles):
            pass_error_on(title, f"a title in {name}")
            column = known.get(name_key(title), "")
            if not (column or is_blank(title)) and self.is_group:
                column = name_key(title) * self.is_group(name_key(title), _filled(lines, at), present)
            if not is_blank(title) and not column:
                raise RiskError(
                    f"{name} has a column titled {show(title)}; its first row must hold titles from: "
                    + ", ".join(self.columns)
                    + "; or others, unlike those, over words to group by" * bool(self.is_group),
                    VALUE,
                )
            if column and column in columns:
                raise RiskError(f"{name} has the column {column} twice", VALUE)
            columns.append(column)
        return columns
