"""A row's conventions: its day counts, its settlement and its style of exercise."""

import re
from datetime import date
from difflib import SequenceMatcher

from xlrisk.cells import name_key
from xlrisk.core.pricing.schedules import DAY_COUNTS, business_days_after
from xlrisk.errors import VALUE
from xlrisk.functions.arguments.books.records import Row
from xlrisk.functions.arguments.kinds import ChoiceKind
from xlrisk.parsing.dates import EARLIEST_SERIAL, from_serial

EXERCISE_KIND = ChoiceKind(
    words=("european", "american"),
    aliases=dict.fromkeys(("europea", "europeo", "e"), "european")
    | dict.fromkeys(("americana", "americano", "a"), "american"),
)
_DAY_COUNTS = {name: name for name in DAY_COUNTS} | {
    "act/acticma": "act/act",
    "act/actisma": "act/act",
    "act/365f": "act/365",
    "act/365fixed": "act/365",
    "30/360bondbasis": "30/360",
}
_MOST_DAYS_TO_SETTLE = 10
_LEG = re.compile(r"(pay(s|er)?|rec(eives?|eiver)?|paga(tore)?|ricev(e|itore))([ _-]?(fix|fiss|float|variab)\w*)?")


def _day_count_of(text: str) -> str | None:
    return _DAY_COUNTS.get(re.sub(r"actual|effettivi|\ba(?=/)", "act", re.sub(r"[ ()_-]", "", text.casefold())))


def day_count(row: Row, column: str) -> str:
    if found := _day_count_of(row.text(column)):
        return found
    raise row.refusal(column, f"it must be one of {', '.join(DAY_COUNTS)}, as text", VALUE)


def settlement(row: Row, today: date, currency: str) -> date:
    """From a date, or from business days such as 2 or T+2."""
    lag = re.fullmatch(r"t\s*\+\s*(\d{1,3})", name_key(row.cell("settlement")))
    days = float(lag[1]) if lag else row.number_or_serial("settlement")
    if days in range(_MOST_DAYS_TO_SETTLE + 1):
        return business_days_after(today, int(days), currency) if days else today
    if EARLIEST_SERIAL <= days < 1e6 and 0 <= ((day := from_serial(days).date()) - today).days <= 31:
        return day
    raise row.refusal("settlement", f"give business days, such as 2 or T+2, or a date in the month from {today}")


def refuse_terms_among_groups(row: Row, kind: str) -> None:
    """A column of words only groups, so it must not seem to set a swap's side, an exercise or a day count."""
    for title in filter(row.has, row.groups):
        word = name_key(row.cells[title])
        if kind.endswith("swap") and _LEG.fullmatch(word):
            raise row.refusal(title, "that column only groups; write payer or receiver under type instead", VALUE)
        is_style = title in ("style", "stile") or SequenceMatcher(None, title, "exercise").ratio() > 0.7
        if kind.endswith(("call", "put")) and is_style and word.startswith("american"):
            raise row.refusal(title, "that column only groups; title it exercise", VALUE)
        if (row.has("price") or kind.endswith(("swap", "floater"))) and _day_count_of(word):
            raise row.refusal(title, "that column only groups; title it day_count", VALUE)
