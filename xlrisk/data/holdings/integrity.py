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
# Typed lists are narrow, and often lack their last line break.
_TYPED_COLUMNS = 3


def check_the_end(section: Section, rows: list[Position], last: Line, text: str, account: Account) -> None:
    """`last` is a file's last line, and `text` that line as it stands, with no line break after it."""
    if last is not section.rows[-1] or not rows:
        return
    above = [one.line for one in rows if one.line is not last and one.type not in ("total", "cash")]
    is_short = len(last.cells) < min(len(line.cells) for line in above or [section.header])
    one = rows[-1]
    if one.line is not last:
        is_remark = len(last.cells) == 1 and len(text.split()) > 3
        if last.number == one.line.number + 1 and one.type != "total" and not is_remark:
            account.warn(_CUT.format(f"line {last.number}"))
    elif text.count('"') % 2 and re.search(r'(?:^|[,;|\t])"(?:[^"]|"")*$', text):
        raise RiskError(_CUT.format(one), VALUE)
    elif one.type != "total":
        if is_short and one.type != "cash" and len(section.titles) > _TYPED_COLUMNS and len(above) > 2:
            raise RiskError(_CUT.format(one), VALUE)
        if is_short or (not text.endswith('"') and _may_lack_its_end(section, one, above)):
            account.warn(_CUT.format(one))


def _may_lack_its_end(section: Section, one: Position, above: list[Line]) -> bool:
    if len(section.titles) <= _TYPED_COLUMNS:
        return False
    at = len(one.line.cells) - 1
    if at == section.columns.get("quantity" if has(one.quantity) and "quantity" in section.columns else "value"):
        return not has(one.quantity * one.price * one.value)

    def ending(line: Line) -> int:
        """How long a code is, or how many decimals a number has; -1 if there is nothing."""
        text = line.text(at)
        found = re.search(r"[.,]\d+\D*$" if is_amount(text) else r"^[A-Z0-9.:/-]+$", text)
        return len(found[0]) if found else 0 if text else -1

    usual = set(map(ending, above))
    return one.type != "cash" and len(above) > 1 and len(usual) == 1 and ending(one.line) < min(usual)


def point_out_ragged_rows(section: Section, rows: list[Position], account: Account) -> None:
    """One separator too many or too few puts every later cell under the wrong title."""
    lines, width = [one.line for one in rows if one.type != "total"], len(section.titles)
    counts = Counter(len(line.cells) for line in lines)
    usual = {width, *(size for size, count in counts.items() if count > 1 and 3 * count > len(lines))}
    odd = [
        one
        for one in rows
        if one.type != "total"
        and len(one.line.cells) not in usual
        and (any(one.line.cells[width:]) or (len(one.line.cells) < width and one.type != "cash"))
    ]
    if odd:
        account.warn(
            f"{some(odd, 3)}: there are {len(odd[0].line.cells)} cells under {width} titles, so some may be misplaced"
        )


def point_out_doubles(section: Section, rows: list[Position], account: Account) -> None:
    first: dict[tuple[object, ...], Position] = {}
    again = [one for one in rows if one.type != "total" and first.setdefault(tuple(one.line.cells), one) is not one]
    if again:
        account.warn(f"{some(again, 3)}: the same as an earlier line in every cell, and counted again")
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
