"""Results larger than one cell, and how each kind of caller receives them."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import zip_longest
from typing import Any, TypeVar

import numpy as np

from xlrisk.cells import Cell, CellError, Grid, label_text, name_key
from xlrisk.core.numerics.arrays import Array
from xlrisk.errors import VALUE, RiskError
from xlrisk.functions import check_digits
from xlrisk.limits import MAX_CELLS, MAX_ROWS

Result = TypeVar("Result")

_UNIX_EPOCH_SERIAL = 25569


@dataclass(frozen=True)
class Table:
    """Columns with their labels. A cell with nothing to show is None, or masked in a masked array.

    Attributes:
        headers: Column labels, if any.
        index: Row labels, if any.
        dates: The serial of each row, where the rows are dated. They are what a sheet shows as row labels.
        flat: Python receives a Series or a 1-D array.
        by_asset: It is a vector or a matrix, which other functions match by name.
    """

    columns: Sequence[Any] | Array
    headers: Sequence[Any] | None = None
    index: Any = None
    index_name: str = ""
    dates: Array | None = None
    spill_headers: bool = False
    spill_index: bool = False
    flat: bool = False
    by_asset: bool = False


class Days(list[float]):
    """A column of dates: serials in a sheet, and datetimes in Python."""


class Day(float):
    """One date among other results."""


def record(entries: Mapping[str, Any]) -> Table:
    """Labels beside their values; a Series in Python."""
    return Table([list(entries.values())], index=list(entries), spill_index=True, flat=True)


def table(columns: Mapping[str, Any], index_name: str = "", index: Any = None) -> Table:
    """Headed columns, with row labels if given; a DataFrame in Python."""
    return Table(
        list(columns.values()),
        list(columns),
        index,
        index_name,
        spill_headers=True,
        spill_index=index is not None,
    )


def table_of_rows(index_name: str, headers: Sequence[str], rows: Mapping[Any, Sequence[Any]]) -> Table:
    """As `table`, from labelled rows. A short row ends in blanks."""
    filled = list(zip_longest(*rows.values()))
    columns = {
        header: list(filled[at]) if at < len(filled) else [None] * len(rows) for at, header in enumerate(headers)
    }
    return table(columns, index_name, list(rows))


def vector(values: Array, labels: Sequence[Any] | None = None, spill_labels: bool = False) -> Table:
    """Bare numbers downwards; in Python an array, or a Series if there are labels."""
    return Table([values], index=labels, spill_index=spill_labels and bool(labels), flat=True, by_asset=True)


def matrix(values: Array, labels: Sequence[Any] | None = None, spill_labels: bool = False) -> Table:
    """Bare numbers; in Python an array, or a DataFrame if there are labels."""
    spills = spill_labels and bool(labels)
    return Table(values.T, labels, labels, spill_headers=spills, spill_index=spills, by_asset=True)


def calculated(work: Callable[..., Result], /, *args: Any, **kwargs: Any) -> Result:
    """What `work` gives, if it is finite. Trouble in the arithmetic becomes a refusal."""
    try:
        with np.errstate(all="ignore"):
            result = work(*args, **kwargs)
        _check_finite(result)
    except (ArithmeticError, np.linalg.LinAlgError):
        raise RiskError("the numbers are too large or too small to calculate with") from None
    except MemoryError:
        raise RiskError("there is not enough memory for data of this size") from None
    return result


def _check_finite(result: Any) -> None:
    if isinstance(result, Table):
        finite = (
            _is_finite(result.columns)
            if isinstance(result.columns, np.ndarray)
            else all(map(_is_finite, result.columns))
        )
        rows = len(result.columns[0])
        if rows > MAX_ROWS or rows * len(result.columns) > MAX_CELLS:
            raise RiskError(f"the result is over the limit of {MAX_ROWS:,} rows and {MAX_CELLS:,} cells")
    else:
        finite = (
            math.isfinite(result) if isinstance(result, float) else not isinstance(result, tuple) or _is_finite(result)
        )
    if not finite:
        raise OverflowError


def _is_finite(column: Any) -> bool:
    if isinstance(column, np.ndarray):
        return bool(np.isfinite(np.ma.filled(column, 0)).all())
    return all(math.isfinite(cell) for cell in column if isinstance(cell, float))


def side_by_side(tables: Sequence[Table], labels: Sequence[Any], labels_given: bool) -> Table:
    """One table from a table for each case, with rows matched by their labels."""
    first = tables[0]
    keys = [list(range(len(t.columns[0])) if t.index is None else t.index) for t in tables]
    if any(key != keys[0] for key in keys):
        if first.dates is not None:
            raise RiskError("these results cover different dates; ask for one at a time", VALUE)
        rows = list(dict.fromkeys(row for key in keys for row in key))
        tables = [_on_rows(one, key, rows) for one, key in zip(tables, keys, strict=True)]
        first = replace(first, index=None if first.index is None else rows)
    headers = [
        label if one.flat else f"{label_text(label)} {header}"
        for one, label in zip(tables, labels, strict=True)
        for header in one.headers or range(1, len(one.columns) + 1)
    ]
    is_record = first.spill_index and first.dates is None and first.headers is None and not first.index_name
    show_headers = first.spill_headers or is_record
    return replace(
        first,
        columns=[column for one in tables for column in one.columns],
        headers=headers if show_headers or labels_given else None,
        spill_headers=show_headers,
        flat=False,
        by_asset=False,
    )


def _on_rows(one: Table, keys: list[Any], rows: list[Any]) -> Table:
    lookups = [dict(zip(keys, _as_list(column), strict=True)) for column in one.columns]
    return replace(one, columns=[[lookup.get(row) for row in rows] for lookup in lookups])


def _as_list(column: Any) -> list[Any]:
    return column.tolist() if isinstance(column, np.ndarray) else list(column)


def to_cell(value: Any) -> Cell:
    if value is None:
        return ""
    if isinstance(value, str | CellError):
        return value
    return bool(value) if isinstance(value, bool | np.bool_) else float(value) + 0.0


def to_grid(result: Any) -> Grid:
    """The rectangle that a sheet shows."""
    if not isinstance(result, Table):
        return [[to_cell(result)]]
    if result.by_asset and result.index and not result.spill_index:
        values = np.asarray(result.columns[0] if result.flat else result.columns)
        values = check_digits.stamped(values, check_digits.Check.of(list(map(name_key, result.index))))
        result = replace(result, columns=np.atleast_2d(values))
    columns = [[to_cell(cell) for cell in _as_list(column)] for column in result.columns]
    headers: list[Cell] = [label_text(header) for header in result.headers or ()]
    if result.spill_index:
        labels = result.index if result.dates is None else result.dates
        columns.insert(0, [to_cell(label) for label in _as_list(labels)])
        headers.insert(0, result.index_name)
    rows = [list(row) for row in zip(*columns, strict=True)]
    return [headers, *rows] if result.spill_headers else rows or [[""]]


def date_index(serials: Array, name: str | None = None) -> Any:
    import pandas as pd

    seconds = np.round((serials - _UNIX_EPOCH_SERIAL) * 86400).astype("int64")
    return pd.DatetimeIndex(seconds.astype("datetime64[s]"), name=name)


def _python_column(column: Any) -> Any:
    if isinstance(column, Days):
        return date_index(np.array(column))
    if isinstance(column, np.ma.MaskedArray):
        return column.filled(np.nan)
    if isinstance(column, np.ndarray):
        return column
    if any(issubclass(kind, (str, Day)) for kind in set(map(type, column))):
        return np.array([_python_cell(cell) for cell in column], dtype=object)
    return np.array(column, dtype=float)


def _python_cell(cell: Any) -> Any:
    return date_index(np.array([cell]))[0] if isinstance(cell, Day) else np.nan if cell is None else cell


def to_python(result: Any) -> Any:
    """A float or text; an array where there are no labels; else a pandas Series or DataFrame."""
    if not isinstance(result, Table):
        return result if isinstance(result, str) else float(result) + 0.0
    is_bare = result.headers is None and result.index is None and result.dates is None
    if is_bare and isinstance(result.columns, np.ndarray):
        return result.columns.T.copy()
    # A copy, so that a caller who edits the result cannot reach a cached fit.
    columns = [np.array(_python_column(column)) for column in result.columns]
    if is_bare:
        return columns[0] if result.flat else np.column_stack(columns)
    import pandas as pd

    index = result.index
    if index is None and result.dates is not None:
        index = date_index(result.dates, result.index_name or None)
    elif index is not None and not isinstance(index, pd.Index):
        index = _pandas_index(index, result.index_name or None)
    if result.flat:
        return pd.Series(columns[0], index, name=result.headers[0] if result.headers else None)
    return _frame(
        columns, index, pd.RangeIndex(len(columns)) if result.headers is None else _pandas_index(result.headers)
    )


def _frame(columns: list[Any], index: Any, headers: Any) -> Any:
    import pandas as pd

    # The usual constructor takes as long as the search of a GARCH fit. pandas 3 has one that infers nothing.
    arrays = [_settled(column) for column in columns if index is not None and len(column) == len(index) < 100]
    if hasattr(pd.api, "internals") and sum(array is not None for array in arrays) == len(headers):
        blocks = [(array, np.array([at])) for at, array in enumerate(arrays)]
        return pd.api.internals.create_dataframe_from_blocks(blocks, index, headers)
    frame = pd.DataFrame(dict(enumerate(columns)), index, copy=False)
    frame.columns = headers
    return frame


def _settled(column: Any) -> Any:
    """A column of floats or of text as pandas keeps it, and None for any other."""
    if column.dtype == float:
        return column[np.newaxis]
    cells = tuple(column.tolist())
    texts = _text_index(cells) if all(type(cell) is str for cell in cells) else None
    return None if texts is None or texts.dtype == object else texts.array.copy()


def _pandas_index(labels: Any, name: str | None = None) -> Any:
    import pandas as pd

    is_short_text = len(labels) < 100 and all(type(label) is str for label in labels)
    return _text_index(tuple(labels), name).view() if is_short_text else pd.Index(labels, name=name)


@lru_cache(256)
def _text_index(labels: tuple[str, ...], name: str | None = None) -> Any:
    """Making one takes as long as a tenth of a GARCH fit."""
    import pandas as pd

    return pd.Index(labels, name=name)
