"""Changing the values in a worksheet's XML, and nothing else."""

import re

from lxml import etree

from xlrisk.cells import Cell, CellError
from xlrisk.xlsx.areas import Area, cell_address, parse_area
from xlrisk.xlsx.package import MAIN, Element, Package
from xlrisk.xlsx.reader import numbered_cells, numbered_rows

# Excel itself stores the newer errors as #VALUE!, with the real code in a separate part.
_STORED_ERRORS = ("#NULL!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#N/A")
_VALUE, _TEXT, _FORMULA = (MAIN + tag for tag in ("v", "is", "f"))
_NEEDS_ESCAPE = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def escaped(text: str) -> str:
    return _NEEDS_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", text)


def stored_form(value: Cell) -> tuple[str, str]:
    """The type and the text with which a file stores a value."""
    if isinstance(value, CellError):
        return "e", value.code if value.code in _STORED_ERRORS else "#VALUE!"
    if isinstance(value, bool):
        return "b", str(int(value))
    if isinstance(value, str):
        return "str", escaped(value)
    return "n", repr(value).removesuffix(".0")


class SheetEditor:
    """Call `finish` after the last change."""

    def __init__(self, package: Package, part: str) -> None:
        package.mark_edited(part)
        self._root = package.xml(part)
        self._rows = dict(numbered_rows(self._root))
        self._cells: dict[int, dict[int, Element]] = {}
        self._grown_rows: set[int] = set()
        self._column_styles = [
            (int(column.get("min")), int(column.get("max")), column.get("style"))
            for column in self._root.iterfind(f"{MAIN}cols/{MAIN}col[@style]")
        ]

    def _cells_of(self, row: int) -> dict[int, Element]:
        if row not in self._cells:
            self._cells[row] = dict(numbered_cells(self._rows[row]))
        return self._cells[row]

    def cell(self, row: int, column: int) -> Element:
        """The cell's element. A new one gets the style that its row or column gave the empty cell."""
        if row not in self._rows:
            self._rows[row] = etree.SubElement(self._root.find(f"{MAIN}sheetData"), f"{MAIN}row", r=str(row))
        if column not in self._cells_of(row):
            line = self._rows[row]
            cell = self._cells[row][column] = etree.SubElement(line, f"{MAIN}c", r=cell_address(row, column))
            styles = [style for first, last, style in self._column_styles if first <= column <= last]
            if line.get("customFormat") in ("1", "true"):
                styles = [line.get("s", "0")]
            if styles:
                cell.set("s", styles[0])
            self._grown_rows.add(row)
        return self._cells[row][column]

    def set_value(self, row: int, column: int, value: Cell) -> None:
        """Store a value, leaving the cell's formula and style alone."""
        cell = self.cell(row, column)
        _remove(cell, _VALUE, _TEXT)
        kind, text = stored_form(value)
        if kind != "n":
            cell.set("t", kind)
        stored = etree.SubElement(cell, _VALUE)
        stored.text = text
        if text != text.strip():
            stored.set("{http://www.w3.org/XML/1998/namespace}space", "preserve")
        if len(cell) > 1:
            cell.insert(int(cell[0].tag == _FORMULA), stored)

    def set_constant(self, row: int, column: int, value: Cell) -> None:
        """Store a typed value. Text stays text, whatever it begins with."""
        self.set_value(row, column, value)
        if isinstance(value, str):
            cell = self.cell(row, column)
            cell.set("t", "inlineStr")
            text = cell.find(_VALUE)
            text.tag = f"{MAIN}t"
            inline = etree.Element(_TEXT)
            inline.append(text)
            cell.insert(0, inline)

    def set_height(self, row: int, points: float) -> None:
        self._rows[row].attrib.update({"ht": f"{points:g}", "customHeight": "1"})

    def clear(self, row: int, column: int) -> None:
        if row in self._rows and (cell := self._cells_of(row).get(column)) is not None:
            _remove(cell, _VALUE, _TEXT, _FORMULA)

    def finish(self) -> None:
        """Put new cells and rows in order, which Excel insists on, and widen the stated dimension."""
        if not self._grown_rows:
            return
        for number in self._grown_rows:
            line = self._rows[number]
            line.attrib.pop("spans", None)
            for column, cell in sorted(self._cells[number].items(), reverse=True):
                cell.set("r", cell_address(number, column))
                line.insert(0, cell)
        data = self._root.find(f"{MAIN}sheetData")
        for number, line in sorted(self._rows.items()):
            line.set("r", str(number))
            data.append(line)
        dimension = self._root.find(f"{MAIN}dimension")
        if dimension is not None and (area := parse_area("", dimension.get("ref", ""))):
            for number in self._grown_rows:
                area = area.span(Area("", number, min(self._cells[number]), number, max(self._cells[number])))
            dimension.set("ref", area.address)


def _remove(cell: Element, *tags: str) -> None:
    for child in cell[:]:
        if child.tag in tags:
            cell.remove(child)
    for attribute in ("t", "vm"):
        if cell.get(attribute) is not None:
            del cell.attrib[attribute]
