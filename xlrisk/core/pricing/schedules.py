"""Periods of interest, their day counts, and business days."""

from datetime import date, timedelta
from functools import cache, lru_cache
from typing import NamedTuple, TypeAlias

import numpy as np
from dateutil.easter import easter
from numpy.typing import NDArray

from xlrisk.core.numerics.arrays import Array

DAY_COUNTS = ("act/act", "30/360", "30e/360", "act/360", "act/365")
# Counted from 1970, as numpy does.
Days: TypeAlias = NDArray[np.int64]
_EPOCH = date(1970, 1, 1).toordinal()


class Schedule(NamedTuple):
    """The periods that end after settlement. Times are in years from today.

    Attributes:
        times: The start of the running period, then each payment.
        fractions: Of a year's interest, for each period.
        accrued: The fraction that has run at settlement.
    """

    times: Array
    fractions: Array
    accrued: float
    settlement: float = 0.0


def undated(payments: Array, frequency: int, day_count: str) -> Schedule:
    """Equal periods, in years of 365 days."""
    times, scale = np.append(payments[0] - 1 / frequency, payments), 365 / 360 if day_count == "act/360" else 1
    times[0] = min(round(times[0], 9), 0)
    return Schedule(times, np.full(len(payments), scale / frequency), abs(times[0]) * scale)


@cache
def _month_starts() -> Days:
    """From January of the year 0."""
    return np.arange("0000-01", "10000-02", dtype="datetime64[M]").astype("datetime64[D]").astype(np.int64)


def day_number(day: date) -> int:
    return day.toordinal() - _EPOCH


def coupon_days(last: date, months: int, count: int) -> Days:
    """So many days up to `last`. From a month's last day they run to other last days."""
    starts, month = _month_starts(), last.year * 12 + last.month - 1
    first = month - months * (count - 1)
    days = starts[first : month + 1 : months] + (last.day - 1)
    if last.day < 28:
        return days
    ends = starts[first + 1 : month + 2 : months] - 1
    return ends if ends[-1] == days[-1] else np.minimum(days, ends)


def _fractions(starts: Days, ends: Days, day_count: str) -> Array:
    if day_count.startswith("act"):
        return (ends - starts) / int(day_count[-3:])
    months = _month_starts().searchsorted([starts, ends], "right") - 1
    first, second = np.array([starts, ends]) - _month_starts()[months] + 1
    second = np.where((first >= 30) | (day_count == "30e/360"), np.minimum(second, 30), second)
    return (months[1] - months[0]) / 12 + (second - np.minimum(first, 30)) / 360


def dated(days: Days, today: int, settlement: int, frequency: int, day_count: str) -> Schedule:
    """`days` rise to maturity from one at or before settlement."""
    days = days[days.searchsorted(settlement, "right") - 1 :]
    if day_count == "act/act":  # ICMA
        start, end = days[:2].tolist()
        fractions, accrued = np.full(len(days) - 1, 1 / frequency), (settlement - start) / (end - start) / frequency
    else:
        found = _fractions(np.append(days[:-1], days[0]), np.append(days[1:], settlement), day_count)
        fractions, accrued = found[:-1], float(found[-1])
    return Schedule((days - today) / 365, fractions, accrued, (settlement - today) / 365)


@cache
def _calendar(currency: str) -> np.busdaycalendar:
    """TARGET for the euro. Other currencies rest only at weekends."""
    if currency != "EUR":
        return np.busdaycalendar()
    fixed = [date(year, *day) for year in range(2000, 2200) for day in ((1, 1), (5, 1), (12, 25), (12, 26))]
    moving = [easter(year) + timedelta(days) for year in range(2000, 2200) for days in (-2, 1)]
    return np.busdaycalendar(holidays=fixed + moving)


def modified_following(days: Days, currency: str) -> Days:
    return np.busday_offset(days.view("datetime64[D]"), 0, "modifiedfollowing", busdaycal=_calendar(currency)).view(int)


@lru_cache
def business_days_after(day: date, count: int, currency: str) -> date:
    return np.busday_offset([day], count, "preceding", busdaycal=_calendar(currency)).tolist()[0]
