"""Signs that a file is not as its maker meant it: cut short, with cells out of place, or with something twice."""

import re
from collections import Counter

from xlrisk.data.holdings.amounts import is_amount
from xlrisk.data.holdings.positions import Position, has
from xlrisk.data.holdings.sections import Section
from xlrisk.data.reading.cells import Line
from xlrisk.data.reading.options import Account, some
from xlrisk.errors import VALUE, RiskError

_CUT = "the file seems cut short in {}; download it again, or end that line if it is whole"
_OPEN_QUOTE = re.compile(r'(?:^|[,;|\t])"(?:[^"]|"")*$')
# Typed lists are narrow, and leave out a row's last cells if they are blank.
_TYPED_COLUMNS = 3


def check_the_end(section: Section, rows: list[Position], last: Line, text: str, account: Account) -> None:
    """`last` is a file's last line, and `text` that line as it stands, with no line break after it."""
    above = [one for one in rows if one.line.number < last.number]
    one = rows[-1] if rows and rows[-1].line is last else None
    if not one and (not above or last.number > above[-1].line.number + 1 or above[-1].type == "total"):
        return
    if one and text.count('"') % 2 and _OPEN_QUOTE.search(text):
        raise RiskError(_CUT.format(one), VALUE)
    is_short = len(last.cells) < min((len(row.line.cells) for row in above), default=len(section.titles))
    is_remark = len(last.cells) == 1 and len(text.split()) > 3
    is_named_total = one and one.type == "total" and one.label and has(one.value)
    if is_short and not (is_remark or is_named_total):
        account.warn(_CUT.format(one or f"line {last.number}"))


def point_out_ragged_rows(section: Section, rows: list[Position], account: Account) -> None:
    """One separator too many or too few puts every later cell under the wrong title."""
    read = {one.line.number: one for one in rows}
    counts = Counter(len(one.line.cells) for one in rows if one.type != "total")
    width = len(section.titles)
    titled = max((at for at, title in enumerate(section.titles, 1) if title), default=0)

    def is_odd(line: Line) -> bool:
        one, size = read.get(line.number), len(line.cells)
        if any(line.cells[width:]):
            return bool(one) or any(map(is_amount, line.cells))
        if size == width or (size >= titled and counts[size] > 1 and 3 * counts[size] > counts.total()):
            return False
        if one and one.type not in ("total", "cash"):
            return size > width or width > _TYPED_COLUMNS
        # Remarks, totals and cash often have a width of their own, but hardly one that is so near.
        return abs(size - width) == 1 and width > _TYPED_COLUMNS and not (one and one.type == "total")

    if odd := list(filter(is_odd, section.rows)):
        lines = some([read.get(line.number, f"line {line.number}") for line in odd], 3)
        account.warn(f"{lines}: there are {len(odd[0].cells)} cells under {width} titles, so some may be misplaced")


def point_out_doubled_rows(rows: list[Position], account: Account) -> None:
    first: dict[tuple[object, ...], Position] = {}
    if again := [one for one in rows if first.setdefault(tuple(one.line.cells), one) is not one]:
        account.warn(f"{some(again, 3)}: the same as an earlier line in every cell, and counted again")


def point_out_doubled_titles(section: Section, rows: list[Position], account: Account) -> None:
    for role in ("quantity", "name", "ticker", "isin"):
        at = section.columns.get(role)
        if at is None or not section.title(at) or role in section.told:
            continue
        twins = [other for other, title in enumerate(section.titles) if title == section.title(at) and other != at]
        for other in twins:
            cells = [(one.line.at(at), one.line.at(other)) for one in rows]
            if any(own != rival and rival != "" and is_amount(own) == is_amount(rival) for own, rival in cells):
                account.warn(
                    f"columns {at + 1} and {other + 1} are both {section.title(at)}, and differ; column {at + 1} was "
                    f"read (--title {role}={other + 1})"
                )
