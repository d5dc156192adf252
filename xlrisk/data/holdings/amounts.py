"""Quantities, prices and values: the number and the unit in a cell, and the decimal mark of each column."""

import math
import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import product
from typing import Any

from xlrisk.data.holdings.vocabulary import currency_of
from xlrisk.data.reading.cells import Line, spread_out
from xlrisk.data.reading.options import Account
from xlrisk.data.reading.values import Doubt, decimal_mark
from xlrisk.errors import VALUE, RiskError
from xlrisk.parsing.numbers import Readings, proven_marks, readings

_PLAIN = re.compile(r"-?\d{1,15}(?:\.(?:\d\d?|\d{4,20}))?")
_TRIO = ("quantity", "price", "value")
_UNIT = re.compile(r"[A-Z]{0,2}\$|[€£¥₹%]|[^\W\d_]+\.?")
_COUNTS = re.compile(r"(?i)(?:st|stk|stück|stueck|stuks|pz|pcs|szt|kpl|shares?|shs|units?|azioni|quote|nom|kr)\.?")


@lru_cache(1 << 16)
def amount(cell: Any) -> tuple[Readings, str]:
    """A cell's number, and its currency or `%`."""
    if isinstance(cell, float) and not math.isfinite(cell):
        return Readings(), ""
    if isinstance(cell, float) or (isinstance(cell, str) and _PLAIN.fullmatch(cell)):
        number = float(cell)
        return Readings(number, None if isinstance(cell, str) and "." in cell else number), ""
    if not isinstance(cell, str) or len(cell) > 60:
        return Readings(), ""
    unit = ""
    if found := _UNIT.search(cell):
        unit = "%" if found[0] == "%" else currency_of(found[0].rstrip("."))
        if unit or _COUNTS.fullmatch(found[0]):
            cell = cell[: found.start()] + cell[found.end() :]
    return readings(cell), unit


def is_amount(cell: Any) -> bool:
    return cell != "" and amount(cell)[0].is_number


def number(cell: Any, mark: str | None) -> float:
    """NaN if it is none. The mark serves only where the text leaves a doubt."""
    reading = amount(cell)[0]
    found = reading.only if reading.only is not None or not mark else reading.using(mark)
    return found if found is not None and abs(found) < 1e30 else math.nan


def near(one: float, other: float, within: float = 0.005) -> bool:
    return abs(one - other) <= within * abs(other)


def agreement(rows: Sequence[Line], columns: Sequence[int], marks: Sequence[str], within: float = 0.005) -> int:
    """In how many rows quantity × price, or a hundredth of it, is the value."""
    triples = ([number(row.at(at), mark) for at, mark in zip(columns, marks, strict=True)] for row in rows)
    ratios = [abs(value / (quantity * price)) for quantity, price, value in triples if quantity * price]
    return sum(near(ratio, 1, within) or near(ratio, 0.01, within) for ratio in ratios)


def marks_of(
    rows: list[Line], columns: dict[str, int], separator: str | None, account: Account
) -> dict[str, str | None]:
    """The decimal marks of columns, by their own cells, then by quantity × price, then by the rest of the table."""
    cells = {role: dict.fromkeys(row.at(at) for row in rows) for role, at in columns.items()}
    found = {role: [amount(cell)[0] for cell in own] for role, own in cells.items()}
    unclear = {role: [one for one in own if one.is_number and one.only is None] for role, own in found.items()}
    if not any(unclear.values()):
        return dict.fromkeys(columns)
    sample = spread_out(rows, 50)
    others = [cell for row in sample for cell in row.cells if isinstance(cell, str)]
    proven = proven_marks(amount(cell)[0] for cell in others)
    possible = {role: proven_marks(own) or {".", ","} for role, own in found.items()}
    if all(role in columns for role in _TRIO):
        places = [columns[role] for role in _TRIO]
        merits = {
            marks: (
                agreement(sample, places, marks),
                sum({mark} == proven for mark in marks),
                agreement(sample, places, marks, 0.5),
                len(set(marks)) == 1,
            )
            for marks in product(*(possible[role] for role in _TRIO))
        }
        best = [marks for marks, merit in merits.items() if merit == max(merits.values())]
        possible |= {role: {marks[at] for marks in best} for at, role in enumerate(_TRIO)}
    settled: dict[str, str | None] = {}
    for role, options in possible.items():
        if len(options) == 1 or not unclear[role]:
            settled[role] = min(options)
            continue
        # One text at a time: positions differ in size, so a leap between rows proves nothing.
        row = next(row for row in rows if amount(row.at(columns[role]))[0] == unclear[role][0])
        text = _UNIT.sub("", row.at(columns[role])).strip()
        mark = min(proven) if len(proven) == 1 else decimal_mark([text], f"line {row.number}", others, separator)
        if isinstance(mark, Doubt):
            raise mark.refusal()
        if not proven and role != "price":
            account.warn(f"{text} in line {row.number} was read as {number(text, mark):.12g}, though it is ambiguous")
        settled[role] = mark
    _refuse_mixed_marks(rows, columns, settled)
    return settled


def _refuse_mixed_marks(rows: list[Line], columns: dict[str, int], marks: dict[str, str | None]) -> None:
    """Where rows from two sources are pasted together, a column's mark says nothing of 1.234 in one of them."""
    width = max(len(row.cells) for row in rows)
    if not any(len(proven_marks(amount(row.at(at))[0] for row in rows)) > 1 for at in range(width)):
        return
    trio = [role for role in _TRIO if role in columns]
    places, chosen = [columns[role] for role in trio], [marks[role] or "." for role in trio]
    for row in rows:
        proven = proven_marks(amount(cell)[0] for cell in row.cells)
        is_checked = len(trio) == len(_TRIO) and agreement([row], places, chosen)
        for role, at in columns.items():
            reading = amount(row.at(at))[0]
            is_backed = proven == {marks[role]} or (is_checked and (marks[role] in proven or not proven))
            if reading.is_number and reading.only is None and not is_backed:
                raise RiskError(
                    f"line {row.number} has the {role} {row.at(at)}, which is ambiguous, as the file has both decimal "
                    "points and decimal commas; write all numbers alike",
                    VALUE,
                )
