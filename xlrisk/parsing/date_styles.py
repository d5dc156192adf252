"""The ways in which a column writes its dates, and which of them a column uses."""

import re
from collections.abc import Callable, Sequence
from datetime import date
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from xlrisk.parsing.cells import is_number, is_short_month, is_written_date, spelled_in_full
from xlrisk.parsing.dates import (
    EARLIEST_SERIAL,
    LATEST_SERIAL,
    ORDERS,
    Order,
    column_readings,
    complete_readings,
    date_readings,
    from_serial,
    to_serial,
)

Readings = dict[Order, float]
Serials = NDArray[np.float64]
_UNIX_SERIAL = to_serial(date(1970, 1, 1))


def _digits(cell: Any, length: int) -> str:
    text = f"{cell:.0f}" if isinstance(cell, float) and cell.is_integer() else str(cell).removesuffix(".0")
    return text if text.isascii() and text.isdigit() and len(text) == length else ""


def _fixed(serial: float) -> Readings:
    return dict.fromkeys(ORDERS, serial) if EARLIEST_SERIAL <= serial <= LATEST_SERIAL else {}


def _written(cell: Any) -> Readings:
    if isinstance(cell, str):
        return _in_words(cell)
    if isinstance(cell, date):
        return dict.fromkeys(ORDERS, to_serial(cell))
    return _compact(cell) or (_serial(cell) if isinstance(cell, float) else {})


@lru_cache(1 << 14)
def _in_words(text: str) -> Readings:
    """The files of a folder hold the same dates."""
    return ({} if text.isdigit() else date_readings(spelled_in_full(text))) or _compact(text)


def _serial(cell: Any) -> Readings:
    is_plain = re.fullmatch(r"\d{4,5}([.,]\d+)?", str(cell))
    return _fixed(float(str(cell).replace(",", "."))) if is_plain else {}


def _unix(cell: Any) -> Readings:
    digits = next(filter(None, (_digits(cell, length) for length in (9, 10, 12, 13, 15, 16, 18, 19))), "")
    per_second = 1000 ** (len(digits) // 3 - 3)
    return _fixed(_UNIX_SERIAL + int(digits) / per_second / 86_400) if digits else {}


def _compact(cell: Any) -> Readings:
    return date_readings(_digits(cell, 8))


def _monthly(cell: Any) -> Readings:
    """200001, 2000.01 or 01.2000. As a number, October is 2000.1."""
    text = _digits(cell, 6) or re.sub(r"(?<=^\d{4}\.)1$", "10", str(cell))
    found = re.fullmatch(r"((?:1[89]|20)\d\d)\.?(\d\d)|(\d\d)\.(\d{4})", text)
    return date_readings(f"{found[1] or found[4]}-{found[2] or found[3]}") if found else {}


def _short_compact(cell: Any) -> Readings:
    digits = _digits(cell, 6)
    return date_readings(f"{digits[:2]}-{digits[2:4]}-{digits[4:]}")


def _yearly(cell: Any) -> Readings:
    return date_readings(f"{_digits(cell, 4)}-12-31")


class Style(NamedTuple):
    """A way of writing dates. In one made of plain numbers, neighbours lie at most `usual_gap` days apart."""

    name: str
    read: Callable[[Any], Readings]
    usual_gap: float = 0


WRITTEN = Style("", _written)
SERIALS = Style("spreadsheet serials", _serial, 32)
UNIX_TIMES = Style("Unix times in UTC", _unix, 32)
COMPACT = Style("", _compact, 370)
_NUMERIC_STYLES = (
    COMPACT,
    Style("years and months", _monthly, 95),
    Style("", _short_compact, 32),
    UNIX_TIMES,
    Style("years", _yearly, 366),
    SERIALS,
)


def style_of(cells: Sequence[Any], is_titled_as_time: bool, is_first: bool, is_certain: bool) -> Style | None:
    """Plain numbers are dates only if they read as dates nearly throughout and move steadily, or are titled so.

    Short ones could be prices, so they need the title or the first column; and to wander, a title that is certain.
    """
    numbers = [cell for cell in cells if is_number(cell)]
    if sum(map(is_written_date, cells)) > len(numbers):
        return WRITTEN
    for style in _NUMERIC_STYLES if numbers else ():
        if not (is_titled_as_time or is_first or (style.read in (_compact, _unix) and style.read(numbers[-1]))):
            continue
        found = [reading for reading in map(style.read, numbers) if reading]
        if len(found) < 0.85 * len(numbers):
            continue
        for serials in column_readings(found).values():
            steps = np.diff(list(dict.fromkeys(serials)))
            is_steady = (
                len(steps) > 1 and abs(np.sign(steps).mean()) > 0.9 and np.median(np.abs(steps)) <= style.usual_gap
            )
            is_whole = style.read is not _serial or not np.mod(serials, 1).any()
            is_vouched_for = is_certain or (is_titled_as_time and style.read in (_compact, _unix))
            if is_vouched_for or (is_steady and (is_whole or is_titled_as_time)):
                return style
    return None


def likely_readings(cells: Sequence[Any], found: Sequence[Readings], style: Style) -> dict[Order, Serials]:
    """The serials of a column under each order that stays likely: none if it mixes them, several if it is ambiguous."""
    candidates = column_readings(found)
    if style.usual_gap and len(cells) > 2 and len(candidates) > 1:
        steps = {order: np.median(np.diff(np.unique(serials))) for order, serials in candidates.items()}
        candidates = {order: candidates[order] for order in steps if steps[order] <= style.usual_gap} or candidates
    # Read the wrong way, the first of each month becomes twelve days in January and a year's gap.
    likely = [order for order, serials in candidates.items() if _is_regular(serials)]
    if len(likely) != 1:
        has_dots = "dmy" in candidates and any(re.match(r"\d+\. ?\d+\. ?\d{4}", str(cell)) for cell in cells[:50])
        likely = ["dmy"] if has_dots else list(candidates)  # no country puts the month first with dots
    return {order: np.array(candidates[order]) for order in likely}


def tells_no_order(found: Sequence[Readings]) -> bool:
    """Whether the dates are the same in any order of day and month, as real dates are."""
    columns = complete_readings(found)
    return len(columns) == len(ORDERS) and columns["dmy"] == columns["mdy"] == columns["ymd"]


def is_half_swapped(cells: Sequence[Any], found: Sequence[Readings], order: Order) -> bool:
    """A spreadsheet that expects the other order swaps the dates that it can, and leaves the rest as text."""
    if len({issubclass(kind, str) for kind in set(map(type, cells))}) < 2:
        return False
    steps = np.diff([readings[order] for readings in found])
    return bool(not tells_no_order(found) and (steps > 0).any() and (steps < 0).any())


def in_the_past(serials: Serials, example: Any) -> Serials:
    """A two-digit 29 is 1929, unless the dates run on into it from the present."""
    is_future = serials > to_serial(date.today()) + 366
    if not is_future.any() or not isinstance(example, str) or re.search(r"\d{4}", example):
        return serials
    earlier = serials.copy()
    for at in np.flatnonzero(is_future):
        moment = from_serial(serials[at])
        earlier[at] = to_serial(moment.replace(year=moment.year - 100))
    return earlier if np.ptp(earlier) <= np.ptp(serials) else serials


def lacks_years(cells: list[Any], serials: Serials) -> bool:
    """Read as months of two-digit years, the trading days Mar 04 and Mar 05 lie a year apart, or three."""
    if not is_short_month(cells[0]) or len(cells) < 3:
        return False
    steps = np.abs(np.diff(list(dict.fromkeys(serials.tolist()))))
    return bool(np.median(steps) > 300 and steps.max() > 400)


def _is_regular(serials: list[float]) -> bool:
    gaps = np.diff(np.unique(serials))
    return not len(gaps) or bool(gaps.max() <= 15 * np.sort(gaps)[(len(gaps) - 1) // 2])
