"""Reads a file's column of dates, or asks for the option that settles it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from xlrisk.core.numerics.arrays import Array
from xlrisk.data.reading.cells import Line
from xlrisk.data.reading.options import Account, Options, ask_for
from xlrisk.errors import VALUE, RiskError
from xlrisk.parsing.date_styles import (
    Readings,
    Style,
    in_the_past,
    is_half_swapped,
    lacks_years,
    likely_readings,
    tells_no_order,
)
from xlrisk.parsing.dates import Order

_ORDER_WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


def read_dates(lines: Sequence[Line], cells: Sequence[Any], style: Style, options: Options, account: Account) -> Array:
    """The serial of each cell, all of which are dates in some order of day and month."""
    distinct = list(dict.fromkeys(cells))
    found = list(map(style.read, distinct))
    read = dict(zip(distinct, found, strict=True))
    if options.date_order:
        order: Any = options.date_order
        for line, cell in zip(lines, cells, strict=True):
            if order not in read[cell]:
                raise RiskError(
                    f"line {line.number} has {cell}, which is no date with the {_ORDER_WORDS[order]}", VALUE
                )
    else:
        order = _order(distinct, found, style)
    serials = in_the_past(np.array([read[cell][order] for cell in cells]), cells[0])
    if lacks_years(distinct, serials):
        raise ask_for(f"dates such as {cells[0]} have no year", "date_column", "none")
    if style.name or not tells_no_order(found):
        account.note("Date format", style.name or _ORDER_WORDS[order])
    if is_half_swapped(distinct, found, order):
        raise RiskError(
            "some dates are real and some are text, and they are out of order: a spreadsheet has probably swapped "
            "days and months, so read the file as it was downloaded",
            VALUE,
        )
    return serials


def _order(cells: list[Any], found: list[Readings], style: Style) -> Order:
    candidates = likely_readings(cells, found, style)
    if not candidates:
        day_first, month_first = (
            next(cell for cell, one in zip(cells, found, strict=True) if order not in one) for order in ("mdy", "dmy")
        )
        raise RiskError(f"its dates mix day first ({day_first}) and month first ({month_first})", VALUE)
    if len(candidates) == 1:
        return next(iter(candidates))
    example = next(
        cell for cell, one in zip(cells, found, strict=True) if len({one[order] for order in candidates}) > 1
    )
    words = " or ".join(_ORDER_WORDS[order] for order in candidates)
    raise ask_for(f"dates such as {example} are ambiguous: {words}", "date_order", *candidates)
