"""Where a table's dates are, and which series go with which dates. For ranges and files alike."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from xlrisk.parsing.cells import is_number, is_short_month, is_written_date
from xlrisk.parsing.date_styles import COMPACT, SERIALS, WRITTEN, Style, style_of

MOST_HEADER_LINES = 12
ENOUGH_DATES = 8
_CALENDAR_STEPS = {1, 7, 14, 28, 30, 31, 91, 92, 365}


class Column(NamedTuple):
    """Some cells from its top. Its title may mention time, as Day High does, or be certain to mean it, or be a name."""

    cells: Sequence[Any]
    is_titled: bool = False
    is_certain: bool = False
    is_named: bool = False


def _own_style(at: int, column: Column) -> Style | None:
    return style_of(column.cells, column.is_titled, at == 0, column.is_certain)


def date_columns(
    columns: Mapping[int, Column], width: int, judge: Callable[[int, Column], Style | None] = _own_style
) -> dict[int, Style]:
    """The columns that hold dates. `judge` tells from one column alone; the others may then vouch for it."""
    styles = {at: style for at, column in columns.items() if (style := judge(at, column))}
    found = {at: style for at, style in styles.items() if style is WRITTEN or columns[at].is_titled or at == 0}
    # Beside whole dates, a column of years or months only repeats a part of them.
    exact = {at: style for at, style in found.items() if not style.name.startswith("years")}
    whole = (len(_days(columns[at], style)) > 2 for at, style in found.items() if style in (WRITTEN, SERIALS))
    found = exact if exact != found and any(whole) else found
    # An untitled column of long numbers, such as the shares in issue, holds the dates only if no other does.
    found = found or dict(list(styles.items())[:1])
    if not found:
        return {}
    first = min(found)
    known = cache(lambda: _days(columns[first], found[first]))
    # Further dates need a series beside them, or a balance that grows by 1 a day would vanish.
    for at in (at for at in columns if first < at < width - (first == 0) and found.keys().isdisjoint({at - 1, at})):
        style = SERIALS if found[first] is WRITTEN else found[first]
        if _keeps_a_calendar(columns[at], style, known):
            found[at] = style
    return dict(sorted(found.items()))


def _days(column: Column, style: Style) -> list[int]:
    readings = filter(None, map(style.read, column.cells))
    return list(dict.fromkeys(int(one.get("ymd") or min(one.values())) for one in readings))


def _keeps_a_calendar(column: Column, style: Style, known: Callable[[], list[int]]) -> bool:
    """Whether numbers with no title of time are further dates. Prices near 45,000 neither share days nor keep step."""
    numbers = list(filter(is_number, column.cells))
    if (
        len(numbers) < 2
        or not style.read(numbers[-1])
        or len(days := _days(column, style)) < max(0.8 * len(numbers), 2)
    ):
        return False
    steps = np.diff(days)
    has_fractions = style is SERIALS and any(min(style.read(one).values(), default=0) % 1 for one in numbers)
    if abs(np.sign(steps).mean()) < 0.9 or has_fractions:
        return False
    shares_days = 2 * len(set(days).intersection(known())) >= min(len(days), len(known()))
    step = np.sort(np.abs(steps))[(len(steps) - 1) // 2]
    if column.is_named:
        return shares_days and len(days) >= ENOUGH_DATES
    return shares_days or (step in _CALENDAR_STEPS and (len(days) >= ENOUGH_DATES or step == 1))


def side_by_side(
    dated: Sequence[int], numeric: Sequence[int], width: int, starts_a_table: Callable[[int], bool] = bool
) -> dict[int, range]:
    """The columns of each table, by its column of dates. Dates with no numbers of their own are a mere detail."""
    counts = [sum(left < at < right for at in numeric) for left, right in pairwise([-1, *dated, width])]
    if len(dated) > 1 and not counts[-1] and all(counts[:-1]) and starts_a_table(dated[-1]):  # dates follow values
        return {right: range(left + 1, right + 1) for left, right in pairwise([-1, *dated])}
    starts = [dated[0]]
    for at in dated[1:]:
        if any(starts[-1] < one < at for one in numeric) and at < max(numeric) and starts_a_table(at):
            starts.append(at)
    return dict(zip(starts, (range(*ends) for ends in pairwise([0, *starts[1:], width])), strict=True))


def has_dates_across(row: Sequence[Any], below: Sequence[Sequence[Any]], least: int) -> bool:
    """Whether time runs along a row of at least so many dates, over rows that are series."""
    if not below or _has_dates_down(row, below):
        return False
    firsts = [other[0] for other in below[:40] if len(other)]
    is_over_dates = any(map(SERIALS.read, firsts[:1])) or style_of(firsts, False, True, False) not in (None, WRITTEN)
    if _is_mostly_dates(row, least):
        return is_written_date(row[0]) or not is_over_dates
    # Numbers across the top could be a first row of prices, so they must be many and close together.
    style = None if len(row) <= len(below) + 1 or is_over_dates else style_of(row, False, True, False)
    return style in (SERIALS, COMPACT) and bool(np.abs(np.diff(_days(Column(row), style))).max() <= SERIALS.usual_gap)


def _is_mostly_dates(row: Sequence[Any], least: int) -> bool:
    return sum(map(is_written_date, row)) >= max(0.7 * sum(cell != "" for cell in row), least)


def _has_dates_down(row: Sequence[Any], below: Sequence[Sequence[Any]]) -> bool:
    """A further row of dates starts another table; and under a long row of days, Dec-24 names a futures contract."""

    under_days = len(row) > len(below) + 1 and not any(map(is_short_month, row[:20]))
    series = (other[:20] for other in below[:20] if not (under_days and _is_mostly_dates(other[:20], ENOUGH_DATES)))
    return any(
        is_written_date(cell) and not (under_days and is_short_month(cell)) for other in series for cell in other
    )
