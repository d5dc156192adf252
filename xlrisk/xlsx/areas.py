"""Rectangles of cells and their A1 addresses."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from openpyxl.utils.cell import column_index_from_string, get_column_letter

LAST_ROW = 1_048_576
LAST_COLUMN = 16_384

Position: TypeAlias = tuple[int, int]

_CORNER = re.compile(r"(?:(\$?)([A-Za-z]{1,3}))?(?:(\$?)([0-9]{1,7}))?")
_QUALIFIED = re.compile(r"(?:'((?:[^']|'')+)'|((?:\[[^\]]*\])?[^'!\[]*))!(.+)", re.DOTALL)


class Area(NamedTuple):
    """A rectangle on one sheet, counted from 1, with both ends included."""

    sheet: str
    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def at(cls, sheet: str, row: int, column: int, height: int = 1, width: int = 1) -> "Area":
        return cls(sheet, row, column, row + height - 1, column + width - 1)

    @property
    def height(self) -> int:
        return self.bottom - self.top + 1

    @property
    def width(self) -> int:
        return self.right - self.left + 1

    @property
    def size(self) -> int:
        return (self.bottom - self.top + 1) * (self.right - self.left + 1)

    @property
    def fits_on_sheet(self) -> bool:
        return min(self.top, self.left) >= 1 and self.bottom <= LAST_ROW and self.right <= LAST_COLUMN

    @property
    def address(self) -> str:
        first = cell_address(self.top, self.left)
        return first if self.size == 1 else f"{first}:{cell_address(self.bottom, self.right)}"

    @property
    def full_address(self) -> str:
        return "'" + self.sheet.replace("'", "''") + "'!" + self.address

    def resized(self, height: int, width: int) -> "Area":
        return Area.at(self.sheet, self.top, self.left, height, width)

    def positions(self) -> Iterator[Position]:
        for row in range(self.top, self.bottom + 1):
            for column in range(self.left, self.right + 1):
                yield row, column

    def holds(self, row: int, column: int) -> bool:
        return self.top <= row <= self.bottom and self.left <= column <= self.right

    def overlap(self, other: "Area") -> "Area | None":
        top, left = max(self.top, other.top), max(self.left, other.left)
        bottom, right = min(self.bottom, other.bottom), min(self.right, other.right)
        if self.sheet != other.sheet or top > bottom or left > right:
            return None
        return Area(self.sheet, top, left, bottom, right)

    def span(self, other: "Area") -> "Area":
        """The smallest rectangle around both."""
        top, left = min(self.top, other.top), min(self.left, other.left)
        return Area(self.sheet, top, left, max(self.bottom, other.bottom), max(self.right, other.right))


def cell_address(row: int, column: int) -> str:
    return f"{get_column_letter(column)}{row}"


def split_sheet(reference: str) -> tuple[str | None, str]:
    """Split `'My data'!A1` into the sheet's name and the rest."""
    match = _QUALIFIED.fullmatch(reference) if "!" in reference else None
    if match is None:
        return None, reference
    return (match[1].replace("''", "'") if match[1] else match[2]), match[3]


@lru_cache(1 << 12)
def parse_area(sheet: str, address: str, shift: Position = (0, 0)) -> Area | None:
    """Read `A1`, `$A1:B$2`, `A:B` or `1:2`, moving its relative parts; None for anything else."""
    corners = address.split(":")
    rows, columns = [], []
    for corner in corners:
        match = _CORNER.fullmatch(corner)
        if match is None or not corner:
            return None
        if match[2]:
            column = column_index_from_string(match[2])
            if column > LAST_COLUMN:
                return None
            # Relative references wrap round the sheet's edge: that is how a name says "the cell above".
            columns.append(column if match[1] else (column + shift[1] - 1) % LAST_COLUMN + 1)
        if match[4]:
            row = int(match[4])
            if not 1 <= row <= LAST_ROW:
                return None
            rows.append(row if match[3] else (row + shift[0] - 1) % LAST_ROW + 1)
    if {len(rows), len(columns)} - {0, len(corners)} or (len(corners) == 1 and not (rows and columns)):
        return None
    rows, columns = rows or [1, LAST_ROW], columns or [1, LAST_COLUMN]
    return Area(sheet, min(rows), min(columns), max(rows), max(columns))
