"""The lines of a file."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeVar

TIME_OF_DAY = re.compile(r"\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]m)?", re.IGNORECASE)
Item = TypeVar("Item")


class Line(NamedTuple):
    """A row with its number in the file. Cells are trimmed text, floats or dates, and "" where blank."""

    number: int
    cells: list[Any]

    def at(self, column: int) -> Any:
        return self.cells[column] if column < len(self.cells) else ""

    def text(self, column: int) -> str:
        cell = self.at(column)
        return f"{cell:.15g}" if isinstance(cell, float) else " ".join(str(cell).split())


def cells_down(lines: Sequence[Line], column: int) -> list[Any]:
    try:
        return [line.cells[column] for line in lines]
    except IndexError:
        return [line.at(column) for line in lines]


def spread_out(lines: Sequence[Item], count: int = 300) -> list[Item]:
    """Enough lines from all over a file to judge it by."""
    return list(lines) if len(lines) <= 2 * count else [*lines[:count], *lines[count :: len(lines) // count]]
