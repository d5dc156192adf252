"""Reads columns of numbers: their decimal mark, and their gaps."""

import re
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import filterfalse
from typing import Any, NamedTuple

import numpy as np

from xlrisk.core.numerics.arrays import Array
from xlrisk.data.reading.cells import cells_down, spread_out
from xlrisk.data.reading.layout import Block
from xlrisk.data.reading.options import Account, Options, ask_for, listed, some
from xlrisk.errors import VALUE, RiskError
from xlrisk.parsing.cells import is_missing
from xlrisk.parsing.dates import date_readings
from xlrisk.parsing.numbers import BARE, proven_marks, readings

_CODES = (-99.99, -999.0, -999.9, -999.99, -9999.0, -9999.99, -99999.0, -999999.0)
_PLAIN = re.compile(r"-?(?:0|[1-9]\d{3,14})\.\d+|-?\d{1,3}\.(?:\d{1,2}|\d{4,20})")


class Doubt(NamedTuple):
    """Numbers such as 1,234 that nothing settles. `mark` reads them as fractions, if they all scale alike."""

    cause: str
    mark: str | None

    def refusal(self) -> RiskError:
        return ask_for(self.cause, "decimal", '"."', '","')


def decimal_mark(
    texts: Sequence[str],
    place: str,
    others: Iterable[str] = (),
    separator: str | None = None,
    dates: Sequence[str] = (),
) -> str | Doubt | None:
    """Of one column, which `place` names; None if it needs none.

    Its own evidence comes first, then that of the `others` in the file, then which reading has no leap, then the
    habits that go with the file's separator and its dates.
    """
    doubtful = [text for text in texts if not _PLAIN.fullmatch(text)]
    found = list(map(readings, doubtful))
    marks = proven_marks(found) | ({"."} if len(doubtful) < len(texts) else set())
    unclear = [text for text, one in zip(doubtful, found, strict=True) if one.is_number and one.only is None]
    if not unclear:
        return marks.pop() if len(marks) == 1 else None
    is_all_unclear = not marks and not any(one.only for one in found)
    marks = marks or proven_marks(map(readings, others))
    if len(marks) == 1:
        return marks.pop()
    sizes = {mark: [abs(value) for one in found if (value := one.using(mark))] for mark in ".,"}
    spans = {mark: max(values) / min(values) for mark, values in sizes.items()}
    if not marks and max(spans.values()) > 100 * min(spans.values()):
        return min(spans, key=lambda mark: spans[mark])
    signs = [mark for mark in ".," if any(mark in text for text in unclear)]
    sign = signs[0] if len(signs) == 1 else None
    if not marks and sign and _is_decimal_by_habit(sign, separator, dates):
        return sign
    one = readings(unclear[0])
    cause = f"{unclear[0]} in {place} is ambiguous: {one.with_point:.12g} or {one.with_comma:.12g}"
    return Doubt(cause, sign if is_all_unclear else None)


def _is_decimal_by_habit(sign: str, separator: str | None, dates: Sequence[str]) -> bool:
    # Dates with dots come from countries where a comma never parts the thousands, and a dot may.
    if dates and re.match(r"\d\d?\. ?\d\d?\.", dates[0]):
        return sign == ","
    orders = [found for found in map(date_readings, dates) if found]
    is_american = any("mdy" in found and "dmy" not in found for found in orders)
    if sign == ",":
        # Spreadsheets part columns with semicolons where the comma is taken.
        is_day_first = bool(orders) and all("dmy" in found for found in orders) and not re.match(r"\d{4}", dates[0])
        return separator == ";" and is_day_first
    return separator == "," or (is_american and separator != ";")


class Numbers:
    def __init__(self, block: Block, separator: str | None, options: Options, account: Account) -> None:
        self._block, self._separator, self._options, self._account = block, separator, options, account
        self._words = {word.strip().casefold() for word in listed(options.missing)}
        self._codes = [*_CODES, *(code for word in self._words if (code := readings(word).only) is not None)]
        self.has_percent_signs: dict[int, bool] = {}
        self.doubts: dict[int, Doubt] = {}

    def _texts(self, columns: Iterable[int]) -> Iterable[str]:
        rows = spread_out(self._block.rows)
        return (cell for column in columns for row in rows if isinstance(cell := row.at(column), str))

    def _mark(self, column: int, texts: list[str], has_plain_numbers: bool) -> str | None:
        mark = self._options.decimal or decimal_mark(
            texts, f"column {column + 1}", self._others(), self._separator, self._dates
        )
        if not isinstance(mark, Doubt):
            return mark
        if not self._options.returns_only or not mark.mark or has_plain_numbers:
            raise mark.refusal()
        self.doubts[column] = mark
        return mark.mark

    def _others(self) -> Iterable[str]:
        yield from self._proofs

    @cached_property
    def _proofs(self) -> list[str]:
        """A text from the first columns for each mark that they prove."""
        return list({readings(text).mark: text for text in self._texts(self._block.numeric[:20])}.values())

    def _without_bare_numbers(self, cells: list[Any]) -> tuple[str | None, list[Any]]:
        """A mark that the column proves beyond doubt, if any, and the distinct cells that need a closer look."""
        if set(map(type, cells)) == {str}:
            last = (text for text in cells[-50:] if text.casefold() not in self._words)
            mark = next(filter(None, (readings(text).mark for text in last)), None)
            if mark and self._options.decimal in (None, mark):
                odd = list(dict.fromkeys(filterfalse(BARE[mark].fullmatch, cells)))
                has_rival = any(readings(text).mark not in (None, mark) or _PLAIN.fullmatch(text) for text in odd)
                if not has_rival and not any(word in cells for word in self._words if BARE[mark].fullmatch(word)):
                    return mark, odd
        return None, list(dict.fromkeys(cells))

    @cached_property
    def _dates(self) -> list[str]:
        column = self._block.date_column
        dates = [] if column is None else [row.text(column) for row in spread_out(self._block.rows)]
        # Dates that the user says are not day-first may still look it.
        return dates if self._options.date_order in (None, "dmy") or "." in "".join(dates[:1]) else []

    def column(self, column: int) -> Array:
        """As printed: 1.5% is 1.5. A gap is NaN."""
        cells = cells_down(self._block.rows, column)
        mark, rest = self._without_bare_numbers(cells)
        texts = [cell for cell in rest if isinstance(cell, str) and cell.casefold() not in self._words]
        has_plain_numbers = any(isinstance(cell, float) for cell in rest)
        mark = mark or self._mark(column, texts, has_plain_numbers)
        words: dict[str, None] = {}
        signed = [text for text in texts if text.endswith("%")]
        self.has_percent_signs[column] = bool(signed)
        if signed and has_plain_numbers:
            raise RiskError(
                f"column {column + 1} mixes numbers with text such as {signed[0]}, so its unit is unclear", VALUE
            )

        def number(cell: Any) -> float:
            if isinstance(cell, float) or (mark == "." and _PLAIN.fullmatch(str(cell))):
                return float(cell)
            text = str(cell)
            reading = readings(text.removesuffix("%"))
            value = reading.using(mark) if mark else reading.only
            if text.casefold() in self._words or is_missing(text) or not re.search(r"\d|inf", text, re.IGNORECASE):
                words[text] = None
                return np.nan
            if value is None or not np.isfinite(value):
                line = self._block.rows[cells.index(cell)].number
                raise ask_for(
                    f"line {line}, column {column + 1}, holds {text[:40]!r}, which is no number", "missing", "TEXT"
                )
            return value

        known = {cell: number(cell) for cell in rest}
        bare = [str(cell).replace(",", ".") for cell in cells] if mark == "," else cells
        values = np.fromiter(map(float, map(known.get, cells, bare)), float, len(cells))
        coded = np.isin(values, self._codes)
        if gaps := [*filter(None, words), *(f"{code:g}" for code in np.unique(values[coded]))]:
            self._account.note("Read as missing", some(gaps))
        if mark and column not in self.doubts:
            self._account.note("Decimal mark", "point" if mark == "." else "comma")
        return np.where(coded, np.nan, values)

    def refuse_split_numbers(self, columns: list[int]) -> None:
        """Between commas, an unquoted 1520,77 or 1,520.77 falls into two cells."""
        block = self._block
        if self._separator != "," or self._options.separator:
            return
        title = block.title_line
        width = 0 if title is None else len(title.cells)
        for row in [row for row in block.rows if 0 < width < len(row.cells)]:
            if any(cell != "" for cell in row.cells[width:]) and any(
                re.fullmatch(r"[-$]?\d+", row.at(at)) for at in range(max(columns) + 1) if at != block.date_column
            ):
                raise ask_for(
                    f"line {row.number} has more cells than the header: a comma may have split a number",
                    "separator",
                    '","',
                )
        is_pair = title is None and len(block.numeric) == 2
        if is_pair and all(re.fullmatch(r"-?\d*", text) for text in self._texts(block.numeric)):
            raise ask_for("its two columns of whole numbers may be one, split at a decimal comma", "separator", '","')
