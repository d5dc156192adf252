"""Reads lists of holdings by what their columns mean, says what it understood, and refuses what is ambiguous."""

import io
import os
from contextlib import suppress
from dataclasses import replace
from datetime import date
from decimal import Decimal
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from xlrisk.archives import COMPOUND_FILE
from xlrisk.data.holdings.sections import Section, Titles, sections_of
from xlrisk.data.holdings.table import COLUMNS, FIGURES, is_wanted, table_of
from xlrisk.data.holdings.vocabulary import kind_of, roles_of
from xlrisk.data.reading.cells import Line, spread_out
from xlrisk.data.reading.options import Account, Options, some
from xlrisk.data.reading.sources import decoded, lines_of
from xlrisk.errors import VALUE, RiskError
from xlrisk.files import read_file
from xlrisk.limits import MAX_FILE_BYTES
from xlrisk.parsing.cells import is_word

# Bytes of text that tell holdings from prices.
_ENOUGH = 200_000


class _Source(NamedTuple):
    lines: list[Line]
    sections: list[Section]
    separator: str | None
    options: Options
    account: Account

    @property
    def size(self) -> int:
        return sum(len(section.rows) for section in self.sections if is_wanted(section))


def read_holdings(
    path: str | os.PathLike[str] | pd.DataFrame,
    *,
    columns: Titles | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    sheet: str | int | None = None,
    header: int | None = None,
) -> pd.DataFrame:
    """A row for each position in a broker's export, a fund's holdings, a typed list or a DataFrame.

    The columns are `id`, `name`, `quantity`, `price`, `currency`, `type`, `isin`, `ticker`, `multiplier`, `value` and
    `value_currency`, then the file's others. `attrs` holds `notes`, `warnings`, `titles` and `is_book`.

    Args:
        columns: What titles mean, where the guess is wrong: `{"quantity": "Held"}`. The rest are as for `read_series`.

    Raises:
        RiskError: A position cannot be read, or is ambiguous. The message names its line, or an option.
    """
    options = Options(encoding=encoding, separator=separator, decimal=decimal, sheet=sheet, header=header)
    if isinstance(path, pd.DataFrame):
        if not columns and _is_read_already(path):
            frame = path.copy()
            frame.attrs = {"notes": [], "warnings": [], "titles": {}, "is_book": False} | frame.attrs
            return frame
        lines = _lines_of_frame(path)
        return table_of(lines, sections_of(lines, 1, columns or {}), None, options, Account())
    data = read_file(Path(path), MAX_FILE_BYTES)
    try:
        source = _best_source(data, _source(data, options, columns or {}), columns or {})
        source = _from_a_mac(data, source, columns or {}) or source
        return table_of(*source, _open_end(data, source))
    except RiskError as error:
        raise RiskError(f"{Path(path).name}: {error}", error.code) from None


def lists_holdings(path: Path, **options: Any) -> bool:
    """Whether a file lists positions or trades, rather than prices or returns."""
    with suppress(RiskError):
        data = read_file(path, MAX_FILE_BYTES)
        if len(data) > _ENOUGH and b"\0" not in data[:100]:
            data = data[:_ENOUGH].rpartition(b"\n")[0]
        first = _source(data, Options(**options), {})
        sample = spread_out(first.lines)
        # A workbook that has series is a file of prices, whatever its other sheets hold.
        is_series = 2 * sum(not any(map(is_word, line.cells[:12])) for line in sample) > len(sample)
        is_series = is_series and first.separator is None
        sections = (first if is_series else _best_source(data, first, {})).sections
        named = [
            one
            for one in sections
            if is_wanted(one) or (one.titled("name", "ticker") and one.titled("weight", "quantity"))
        ]
        rows = sum(len(one.rows) for one in named if one.rows and one.is_plainly_no_series)
        return rows > 0 and (
            any(one.titled("quantity") for one in named) or 2 * rows > sum(len(one.rows) for one in sections)
        )
    return False


def _is_read_already(frame: pd.DataFrame) -> bool:
    is_ours = tuple(frame.columns[: len(COLUMNS)]) == COLUMNS and frame.columns.is_unique and len(frame) > 0
    if not is_ours or any(frame[name].dtype != float for name in FIGURES):
        return False
    return bool(
        (frame[["quantity", "value"]].notna().any(axis=1) & frame["type"].notna() & frame["multiplier"].notna()).all()
    )


def _lines_of_frame(frame: pd.DataFrame) -> list[Line]:
    """Numbered as in a file, with the titles on line 1."""

    def plain(cell: Any) -> Any:
        if pd.isna(cell) is True:
            return ""
        if isinstance(cell, Real | Decimal) and not isinstance(cell, bool):
            return float(cell)
        return cell if isinstance(cell, date) else str(cell).strip()

    is_labelled = frame.index.name is not None or not pd.api.types.is_numeric_dtype(frame.index)
    rows = [[frame.index.name or "id", *frame.columns], *frame.itertuples(name=None)]
    lines = [Line(at, [plain(cell) for cell in row[not is_labelled :]]) for at, row in enumerate(rows, 1)]
    return [line for line in lines if any(cell != "" for cell in line.cells)]


def _source(data: bytes, options: Options, given: Titles, **tried: Any) -> _Source:
    account = Account()
    lines, separator = lines_of(data, replace(options, **tried), account)
    return _Source(lines, sections_of(lines, options.header, given), separator, options, account)


def _is_text(data: bytes) -> bool:
    return not data.startswith((b"PK", COMPOUND_FILE))


def _open_end(data: bytes, source: _Source) -> str:
    if not _is_text(data):
        return ""
    if data.endswith(bytes(8)):
        raise RiskError("it ends in blank bytes, as a download that is not finished does", VALUE)
    text = decoded(data, source.options, Account())
    return text[max(text.rfind("\n"), text.rfind("\r")) + 1 :]


def _from_a_mac(data: bytes, source: _Source, given: Titles) -> _Source | None:
    """Excel's "CSV (Macintosh)" has an encoding of its own, in which Währung would be no title."""

    def known_words(lines: list[Line]) -> int:
        words = {cell for line in spread_out(lines) for cell in line.cells if not str(cell).isascii()}
        return sum(bool(roles_of(word) or kind_of(word)) for word in words)

    if source.options.encoding or not _is_text(data) or data.isascii() or b"\0" in data[:100]:
        return None
    with suppress(UnicodeError):
        data.decode()
        return None
    with suppress(RiskError):
        options = replace(source.options, encoding="mac-roman")
        mac = _best_source(data, _source(data, options, given), given)
        if known_words(mac.lines) > known_words(source.lines):
            return mac
    return None


def _best_source(data: bytes, first: _Source, given: Titles) -> _Source:
    """The price reader prefers the sheet and the separator that give most dates; here, positions decide."""
    options = first.options
    tries: list[dict[str, str]] = []
    if options.sheet is None and any(note.startswith("Sheet") for note in first.account.notes):
        from python_calamine import CalamineWorkbook

        tries = [{"sheet": name} for name in CalamineWorkbook.from_filelike(io.BytesIO(data)).sheet_names]
    elif options.separator is None and not (first.size and (first.separator or "").strip(" ")):
        tries = [{"separator": sign} for sign in ";\t,|" if sign != first.separator and sign.encode() in data]
    found = {}
    for tried in tries:
        with suppress(RiskError):
            if (source := _source(data, options, given, **tried)).size:
                found[next(iter(tried.values()))] = source
    best = max(found, key=lambda name: found[name].size, default=None)
    if best is None:
        return first
    if "sheet" in tries[0] and (others := [name for name in found if name != best]):
        found[best].account.warn(
            f"only the sheet {best} was read, though {some(others)} may hold positions too (--sheet)"
        )
    return found[best]
