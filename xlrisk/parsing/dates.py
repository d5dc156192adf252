"""Dates as spreadsheet serials, and dates written as text in the main European languages."""

import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta
from functools import cache
from typing import Final, Literal

Order = Literal["dmy", "mdy", "ymd"]
ORDERS: Final[tuple[Order, ...]] = ("dmy", "mdy", "ymd")

_EPOCH = datetime(1899, 12, 30)
_DAY = timedelta(days=1)

# English, Italian, French, German, Spanish, Portuguese, Dutch, Swedish, Polish; without accents.
_MONTHS = (
    "january gennaio janvier januar janner enero janeiro januari styczen stycznia",
    "february febbraio fevrier februar febrero fevereiro februari luty lutego",
    "march marzo mars marz maerz mrz marco maart mrt marzec marca",
    "april aprile avril abril kwiecien kwietnia",
    "may maggio mai mayo maio mei maj maja",
    "june giugno juin juni junio junho czerwiec czerwca",
    "july luglio juillet juli julio julho lipiec lipca",
    "august agosto aout augustus augusti sierpien sierpnia",
    "september settembre septembre septiembre setembro wrzesien wrzesnia",
    "october ottobre octobre oktober octubre outubro pazdziernik pazdziernika",
    "november novembre noviembre novembro listopad listopada",
    "december dicembre decembre dezember diciembre dezembro grudzien grudnia",
)
_WEEKDAYS = (
    "monday tuesday wednesday thursday friday saturday sunday "
    "lunedi martedi mercoledi giovedi venerdi sabato domenica "
    "lundi mardi mercredi jeudi vendredi samedi dimanche "
    "montag dienstag mittwoch donnerstag freitag samstag sonntag "
    "lunes martes miercoles jueves viernes sabado domingo "
    "segunda terca quarta quinta sexta maandag dinsdag woensdag donderdag vrijdag zaterdag zondag"
)
_FILLERS = {"de", "del", "of", "st", "nd", "rd", "th", "er", "feira"}
_TIME = re.compile(
    r"[ t,]+(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?(am|pm)? ?"
    r"(?:z|utc|gmt|cet|cest|e[sd]t)? ?(?:[-+]\d\d:?(?:\d\d)?)?$"
)
_DASHES = re.compile("[\u2010-\u2015\u2212]")
_TIME_WITHOUT_COLONS = re.compile(r"(?<=\d{4})[ t](\d\d|\d(?=\.))(\.?)(\d\d)\2(\d\d)$")
_NUMERIC = re.compile(r"(\d{1,4})([-/.]) ?(\d{1,2})\2 ?(\d{1,4})\.?")
_MONTHLY = re.compile(r"(?P<year>\d{4})[-/m](?P<month>\d\d)|(?P<first>\d{1,2})[-/](?P<last>\d{4})")
_QUARTERLY = re.compile(r"(?P<year>\d{4})[- ]?[qt](?P<quarter>[1-4])|[qt](?P<first>[1-4])[- /]?(?P<last>\d{4})")
_FRACTION = re.compile(r"-?[0-9]+[.,][0-9]+")
_LONGEST = 60


def to_serial(moment: date) -> float:
    """Days since 30 December 1899, as spreadsheets count. A time zone is ignored."""
    if isinstance(moment, datetime):
        return (datetime.combine(moment, moment.time()) - _EPOCH) / _DAY
    return float((moment - _EPOCH.date()).days)


def from_serial(serial: float) -> datetime:
    return _EPOCH + timedelta(seconds=round(serial * 86400))


def show_serial(serial: float) -> str:
    return from_serial(serial).isoformat(" ").removesuffix(" 00:00:00")


EARLIEST_SERIAL: Final = to_serial(date(1920, 1, 1))
LATEST_SERIAL: Final = to_serial(date(2100, 12, 31))


@cache
def _month_numbers() -> dict[str, int]:
    """Each name and each abbreviation of three letters or more that means one month only."""
    meanings: dict[str, set[int]] = {}
    for number, names in enumerate(_MONTHS, 1):
        for name in names.split():
            for length in range(3, len(name) + 1):
                meanings.setdefault(name[:length], set()).add(number)
    return {name: numbers.pop() for name, numbers in meanings.items() if len(numbers) == 1}


def month_number(name: str) -> int | None:
    return _month_numbers().get(
        unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower().strip(".")
    )


def _serial(year: str, month: str | int, day: str) -> float | None:
    if len(year) not in (2, 4) or len(day) > 2:
        return None
    full_year = int(year)
    if len(year) == 2:
        # Market history lies in the past, so 68 is 1968 and not 2068.
        full_year += 2000 if full_year <= date.today().year % 100 + 10 else 1900
    try:
        return to_serial(date(full_year, int(month), int(day))) if 1700 <= full_year <= 2200 else None
    except ValueError:
        return None


def _in_figures(text: str) -> dict[Order, float | None] | None:
    if len(text) == 8 and text.isdigit():
        return {
            "ymd": _serial(text[:4], text[4:6], text[6:]),
            "dmy": _serial(text[4:], text[2:4], text[:2]),
            "mdy": _serial(text[4:], text[:2], text[2:4]),
        }
    if monthly := _MONTHLY.fullmatch(text):
        serial = _serial(monthly["year"] or monthly["last"], monthly["month"] or monthly["first"], "1")
        return dict.fromkeys(ORDERS, serial)
    if quarterly := _QUARTERLY.fullmatch(text):
        month = 3 * int(quarterly["quarter"] or quarterly["first"]) - 2
        return dict.fromkeys(ORDERS, _serial(quarterly["year"] or quarterly["last"], month, "1"))
    if numeric := _NUMERIC.fullmatch(text):
        first, _, second, third = numeric.groups()
        if len(first) == 4:
            return dict.fromkeys(ORDERS, _serial(first, second, third))
        return {
            "dmy": _serial(third, second, first),
            "mdy": _serial(third, first, second),
            "ymd": _serial(first, second, third),
        }
    return None


def _with_month_name(text: str) -> float | None:
    numbers = re.findall(r"\d+", text)
    words = [word for word in re.findall(r"[a-z]+", text) if word not in _FILLERS]
    if len(words) == 2 and any(day.startswith(words[0]) for day in _WEEKDAYS.split()):
        words = words[1:]
    month = _month_numbers().get(words[0]) if len(words) == 1 else None
    if month is None or not 1 <= len(numbers) <= 2 or re.search(r"[;|\t]", text):
        return None
    if len(numbers) == 1:
        return _serial(numbers[0], month, "1") if len(numbers[0]) == 4 else None
    year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
    return _serial(year, month, day)


def date_readings(text: str) -> dict[Order, float]:
    """The serial that a text means under each order of day, month and year; empty if it is no date."""
    if len(text) > _LONGEST or _FRACTION.fullmatch(text):
        return {}
    if not text.isascii():
        text = unicodedata.normalize("NFKD", _DASHES.sub("-", text)).encode("ascii", "ignore").decode()
    text = _TIME_WITHOUT_COLONS.sub(r" \1:\3:\4", text.strip().lower())
    time_of_day = 0.0
    if time := _TIME.search(text):
        hour = int(time[1]) % 12 + 12 * (time[4] == "pm") if time[4] else int(time[1])
        time_of_day = (hour * 3600 + int(time[2]) * 60 + int(time[3] or 0)) / 86400
        text = text[: time.start()]
    serials = _in_figures(text) or dict.fromkeys(ORDERS, _with_month_name(text))
    return {order: serial + time_of_day for order, serial in serials.items() if serial is not None}


def complete_readings(cells: Sequence[dict[Order, float]]) -> dict[Order, list[float]]:
    """The serials under each order in which every cell is a date."""
    found = {}
    for order in ORDERS:
        with suppress(KeyError):
            found[order] = [cell[order] for cell in cells]
    return found


def column_readings(cells: Sequence[dict[Order, float]]) -> dict[Order, list[float]]:
    """The distinct readings that fit a whole column of dates, given the readings of each cell.

    A reading that puts the rows in order beats one that does not. A two-digit year comes first only where
    nothing else fits as well.
    """
    fitting = complete_readings(cells)
    fitting = {order: serials for order, serials in fitting.items() if _in_order(serials)} or fitting
    if "ymd" in fitting and len(fitting) > 1:
        others = min(_span(serials) for order, serials in fitting.items() if order != "ymd")
        if _span(fitting["ymd"]) * 20 > others or not others:
            del fitting["ymd"]
    distinct: dict[Order, list[float]] = {}
    for order, serials in fitting.items():
        if serials not in distinct.values():
            distinct[order] = serials
    return distinct


def _in_order(serials: list[float]) -> bool:
    return (rising := sorted(serials)) == serials or rising[::-1] == serials


def _span(serials: list[float]) -> float:
    return max(serials, default=0) - min(serials, default=0)
