"""Many rows of numbers, written as text. Cell by cell they would take ten times the time and the memory."""

from collections.abc import Iterable, Sequence

from lxml import etree

from xlrisk.xlsx.areas import Area, cell_address
from xlrisk.xlsx.package import MAIN, Package


def add_number_rows(package: Package, part: str, rows: Iterable[Sequence[float | None]]) -> None:
    """Under the one row of titles in a sheet that openpyxl wrote. Each cell takes its column's style."""
    root = package.xml(part)
    width = len(root.find(f"{MAIN}sheetData/{MAIN}row"))
    letters = [cell_address(1, column)[:-1] for column in range(1, width + 1)]
    styles = {int(one.get("min")): f' s="{one.get("style")}"' for one in root.iterfind(f"{MAIN}cols/*[@style]")}
    columns = [(letter, styles.get(column, "")) for column, letter in enumerate(letters, 1)]
    lines = []
    for row, values in enumerate(rows, 2):
        cells = [
            f'<c r="{letter}{row}"{style}><v>{value!r}</v></c>'
            for (letter, style), value in zip(columns, values, strict=True)
            if value is not None
        ]
        lines.append(f'<row r="{row}">{"".join(cells)}</row>'.replace(".0<", "<").encode())
    root.find(f"{MAIN}dimension").set("ref", Area("", 1, 1, len(lines) + 1, width).address)
    head, end, tail = etree.tostring(root).rpartition(b"</sheetData>")
    package.replace(part, b"".join([head, *lines, end, tail]))
