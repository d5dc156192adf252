"""Any argument, from any host, as a rectangle of cells."""

import math
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xlrisk.cells import CellError, show
from xlrisk.core.numerics.arrays import Array
from xlrisk.errors import NUM, VALUE, RiskError
from xlrisk.limits import MAX_CELLS, MAX_ROWS
from xlrisk.parsing.numbers import proven_marks, readings

_PLAIN_TYPES = {float, int, type(None), np.float64}
_SINGLE_TYPES = (float, int, str, type(None), CellError, date, np.generic, Decimal, Real)
_ERROR_TEXTS = {"#NULL!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#N/A"}


@dataclass(frozen=True)
class Block:
    """A rectangle of cells. A flat list is a column.

    Attributes:
        cells: Floats with NaN for blanks where that is all there is, else objects with None for blanks.
        ndim: 0 for a single value, 1 for a flat list, 2 for a range.
        index: The row labels of a pandas object or a dict.
        columns: The column labels of a pandas object.
    """

    cells: NDArray[Any]
    ndim: int
    index: Any = None
    columns: list[Any] | None = None


def is_single(raw: Any) -> bool:
    return isinstance(raw, _SINGLE_TYPES)


def to_block(raw: Any, name: str) -> Block:
    pandas = sys.modules.get("pandas")  # whoever passes a pandas object has imported it
    if pandas and isinstance(raw, pandas.Series):
        return Block(_cells(_from_pandas(raw.to_frame(), name), name), 1, raw.index, [raw.name])
    if pandas and isinstance(raw, pandas.DataFrame):
        return Block(_cells(_from_pandas(raw, name), name), 2, raw.index, list(raw.columns))
    if isinstance(raw, Mapping):
        import pandas as pd

        try:
            labelled = pd.Series(raw) if all(map(is_single, raw.values())) else pd.DataFrame(raw)
        except (ValueError, TypeError) as error:
            raise RiskError(f"{name} is not a table: {error}", VALUE) from None
        return to_block(labelled, name)
    array = _to_array(raw, name)
    if array.ndim > 2:
        raise RiskError(f"{name} has {array.ndim} dimensions; give a row, a column or a table", VALUE)
    return Block(_cells(array if array.ndim == 2 else array.reshape(-1, 1), name), array.ndim)


def _check_size(rows: int, columns: int, name: str) -> None:
    if max(rows, columns) > MAX_ROWS or rows * columns > MAX_CELLS:
        raise RiskError(
            f"{name} has {rows:,} × {columns:,} cells; the limit is {MAX_ROWS:,} rows and {MAX_CELLS:,} cells"
        )


def _from_pandas(frame: Any, name: str) -> NDArray[Any]:
    _check_size(len(frame), frame.shape[1], name)
    if all(dtype.kind in "fiu" for dtype in frame.dtypes):
        return frame.to_numpy(dtype=float, na_value=np.nan)
    return np.where(frame.isna().to_numpy(), np.array(None), frame.astype(object).to_numpy())


def _to_array(raw: Any, name: str) -> NDArray[Any]:
    if isinstance(raw, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(raw), np.array(None), raw.data.astype(object))
    if hasattr(raw, "__array__"):
        return np.asarray(raw)
    if isinstance(raw, list | tuple | range) and len(raw):
        _check_size(len(raw), len(raw[0]) if isinstance(raw[0], list | tuple) else 1, name)
    try:
        return np.array(raw, dtype=object)
    except ValueError:
        raise _ragged(name) from None


def _ragged(name: str) -> RiskError:
    return RiskError(f"{name} has rows of different lengths; give a rectangle", VALUE)


def _cells(array: NDArray[Any], name: str) -> NDArray[Any]:
    _check_size(array.shape[0], array.shape[1], name)
    if array.dtype.kind in "fiu":
        return array.astype(float, copy=False)
    if array.dtype.kind == "M":
        array = array.astype("datetime64[us]")
    array = array.astype(object, copy=False)
    if set(map(type, array.flat)) <= _PLAIN_TYPES:
        try:
            return array.astype(float)
        except OverflowError:
            pass
    cleaned = np.empty(array.size, dtype=object)
    cleaned[:] = [
        cell if cell is None or (type(cell) is float and cell == cell) else clean(cell, name) for cell in array.flat
    ]
    return cleaned.reshape(array.shape)


def clean(cell: Any, name: str) -> Any:
    """One of float, trimmed text, bool, date, CellError, or None for a blank."""
    if cell is None or isinstance(cell, CellError):
        return cell
    if isinstance(cell, str):
        text = cell.strip()
        return CellError(text) if text in _ERROR_TEXTS else text or None
    if isinstance(cell, bool | np.bool_):
        return bool(cell)
    if isinstance(cell, np.datetime64):
        return cell.astype("datetime64[us]").item()
    if isinstance(cell, date):
        return cell if cell == cell else None  # pandas' NaT is a date that differs from itself
    if isinstance(cell, Real | Decimal) and not isinstance(cell, np.timedelta64):
        try:
            number = float(cell)
        except OverflowError:
            return math.inf
        return None if math.isnan(number) else number
    if isinstance(cell, list | tuple | np.ndarray):
        raise _ragged(name)
    raise RiskError(f"{name} holds a {type(cell).__name__}; give numbers or text", VALUE)


def is_label(cell: Any) -> bool:
    return isinstance(cell, str) and not readings(cell).is_number


def blanks(cells: NDArray[Any]) -> NDArray[np.bool_]:
    return np.isnan(cells) if cells.dtype != object else np.equal(cells, np.array(None))


def pass_error_on(cell: Any, where: str) -> None:
    if isinstance(cell, CellError):
        reason = f" ({cell.reason})" if cell.reason else ""
        raise RiskError(f"{where} is the error {cell.code}{reason}", cell.code)


def to_number(cell: Any, where: str, mark: str | None = None) -> float:
    """A cleaned cell as a finite number. `mark` is a decimal mark that its neighbours prove."""
    pass_error_on(cell, where)
    if isinstance(cell, str) and (reading := readings(cell)).is_number:
        number = reading.using(mark) if reading.only is None and mark and mark in cell else reading.only
        if number is None:
            raise RiskError(
                f"{where} is the text {show(cell)}, which could be {show(reading.with_point)} or "
                f"{show(reading.with_comma)}; store it as a number",
                VALUE,
            )
        cell = number
    if not isinstance(cell, float):
        raise RiskError(f"{where} is {show(cell)}; it must be a number", VALUE)
    if not math.isfinite(cell):
        raise RiskError(f"{where} is {cell}; it must be a finite number", NUM)
    return cell


@dataclass(frozen=True)
class Place:
    """Names a position of an argument as the user gave it, after headers are cut or a row is stood up."""

    name: str
    top: int = 0
    left: int = 0
    transposed: bool = False
    flat: bool = False

    def at(self, row: int, column: int) -> str:
        row, column = row + self.top + 1, column + self.left + 1
        if self.flat:
            return f"{self.name}, {'column' if self.transposed else 'row'} {row},"
        if self.transposed:
            row, column = column, row
        return f"{self.name}, row {row}, column {column},"


def to_numbers(cells: NDArray[Any], place: Place) -> Array:
    """Finite floats, with NaN for blanks. Anything else is refused by its position."""
    if cells.dtype == object and not set(map(type, cells.flat)) <= {float, type(None)}:
        odd = [(at, cell) for at, cell in enumerate(cells.flat) if cell is not None and type(cell) is not float]
        marks = proven_marks(readings(cell) for _, cell in odd if isinstance(cell, str))
        mark = marks.pop() if len(marks) == 1 else None
        cells = cells.copy()
        for at, cell in odd:
            row, column = divmod(at, cells.shape[1])
            cells[row, column] = to_number(cell, place.at(row, column), mark)
    cells = cells.astype(float, copy=False)
    if np.isinf(cells).any():
        row, column = np.argwhere(np.isinf(cells))[0]
        to_number(float(cells[row, column]), place.at(row, column))
    return cells
