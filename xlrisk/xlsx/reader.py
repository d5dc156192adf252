"""From a package's XML to a Workbook."""

import math
import re
from collections.abc import Iterator
from datetime import datetime

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format
from openpyxl.utils.cell import column_index_from_string
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_ISO8601, to_excel

from xlrisk.cells import Cell, CellError
from xlrisk.errors import RiskError
from xlrisk.xlsx.areas import LAST_COLUMN, LAST_ROW, Area, Position, cell_address, parse_area
from xlrisk.xlsx.package import MAIN, RELATIONSHIP_TYPES, Element, Package
from xlrisk.xlsx.workbook import MAX_ARRAY_CELLS, Formula, Kind, Sheet, Table, Workbook

_CELLS, _ROW, _VALUE, _MERGED = (MAIN + tag for tag in ("sheetData", "row", "v", "mergeCell"))
_TRUE = ("1", "true")
_LINK = f"{{{RELATIONSHIP_TYPES}}}id"
_ESCAPE = re.compile("_x([0-9A-Ca-cEeFf][0-9A-Fa-f]{3})_")


def read_workbook(package: Package) -> Workbook:
    try:
        return _read_parts(package)
    except RiskError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise RiskError("the workbook is damaged: its contents do not follow the .xlsx format") from error


def numbered_rows(worksheet: Element) -> Iterator[tuple[int, Element]]:
    """Each row with its number, which the format lets a writer leave out."""
    number = 0
    for row in worksheet.iterfind(f"{MAIN}sheetData/{MAIN}row"):
        number = int(row.get("r", number + 1))
        yield number, row


def numbered_cells(row: Element) -> Iterator[tuple[int, Element]]:
    """Each cell of a row with its column."""
    column = 0
    for cell in row.iterchildren(f"{MAIN}c"):
        address = cell.get("r")
        column = column_index_from_string(address.rstrip("0123456789")) if address else column + 1
        yield column, cell


def sheet_part(package: Package, name: str) -> str:
    part = workbook_part(package)
    entry = next(entry for entry in package.xml(part).iter(f"{MAIN}sheet") if entry.get("name") == name)
    return next(link.part for link in package.relationships(part) if link.id == entry.get(_LINK))


def _read_parts(package: Package) -> Workbook:
    workbook = Workbook(workbook_part(package))
    root = package.xml(workbook.part)
    if root.tag != f"{MAIN}workbook":
        raise RiskError("this is a Strict Open XML file or not a workbook: save it as an ordinary .xlsx")
    if any(item.get("fullPrecision", "1") not in _TRUE for item in root.iterfind(f"{MAIN}calcPr")):
        raise RiskError('the workbook uses "Set precision as displayed", which only Excel can calculate')
    workbook.uses_1904_dates = any(item.get("date1904") in _TRUE for item in root.iterfind(f"{MAIN}workbookPr"))

    links = {link.id: link for link in package.relationships(workbook.part)}
    reader = _SheetReader(package, workbook)
    entries = root.findall(f"{MAIN}sheets/{MAIN}sheet")
    workbook.tabs = [_unescaped(entry.get("name")).lower() for entry in entries]
    workbook.was_saved_by_excel = root.find(f"{MAIN}fileVersion[@appName='xl']") is not None
    for entry in entries:
        link = links[entry.get(_LINK)]
        if link.kind == "worksheet":
            sheet = Sheet(_unescaped(entry.get("name")), link.part)
            workbook.sheets[sheet.name.lower()] = sheet
            reader.read(sheet)
    for name in root.iterfind(f"{MAIN}definedNames/{MAIN}definedName"):
        scope = entries[int(name.get("localSheetId"))].get("name") if name.get("localSheetId") else ""
        workbook.names[_unescaped(scope).lower(), name.get("name").lower()] = _unescaped(name.text or "#REF!")
    return workbook


def workbook_part(package: Package) -> str:
    parts = package.related("", "officeDocument")
    if not parts or parts[0].endswith(".bin"):
        raise RiskError("this is not an .xlsx or .xlsm workbook: save it in one of those formats")
    return parts[0]


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text) if "_x" in text else text


def _text_of(item: Element) -> str:
    """The text of a string item, without its phonetic guides."""
    runs = (run for run in item.iter(f"{MAIN}t") if run.getparent().tag != f"{MAIN}rPh")
    return _unescaped("".join(run.text or "" for run in runs))


def _date_styles(styles: Element) -> set[str]:
    formats = dict(BUILTIN_FORMATS)
    for item in styles.iterfind(f"{MAIN}numFmts/{MAIN}numFmt"):
        formats[int(item.get("numFmtId"))] = item.get("formatCode")
    return {
        str(index)
        for index, style in enumerate(styles.iterfind(f"{MAIN}cellXfs/{MAIN}xf"))
        if is_date_format(formats.get(int(style.get("numFmtId", 0)), ""))
    }


def _area(sheet: Sheet, address: str) -> Area:
    area = parse_area(sheet.name, address)
    if area is None:
        raise RiskError(f"the workbook is damaged: sheet {sheet.name!r} has the address {address!r}")
    return area


class _SheetReader:
    def __init__(self, package: Package, workbook: Workbook) -> None:
        self._package, self._workbook = package, workbook
        self._epoch: datetime = MAC_EPOCH if workbook.uses_1904_dates else WINDOWS_EPOCH
        self._array_cells = 0
        self._strings = [
            _text_of(item)
            for part in package.related(workbook.part, "sharedStrings")
            for item in package.xml(part).iterfind(f"{MAIN}si")
        ]
        self._date_styles = {
            style for part in package.related(workbook.part, "styles") for style in _date_styles(package.xml(part))
        }

    def read(self, sheet: Sheet) -> None:
        self._masters: dict[str, Formula] = {}
        self._copies: list[tuple[Formula, str]] = []
        row, has_cells = 0, False
        for element in self._package.elements(sheet.part, _ROW, _CELLS, _MERGED):
            place = element.getparent().tag, element.tag
            has_cells |= place == (f"{MAIN}worksheet", _CELLS)
            if place == (_CELLS, _ROW):
                self._read_row(sheet, row := int(element.get("r", row + 1)), element)
            elif place == (f"{MAIN}mergeCells", _MERGED):
                sheet.merged.append(_area(sheet, element.get("ref")))
        if not has_cells:
            raise RiskError(f"the workbook is damaged: sheet {sheet.name!r} has lost its cells")
        for formula, group in self._copies:
            if master := self._masters.get(group):
                formula.text = master.text
                formula.shift = (formula.area.top - master.area.top, formula.area.left - master.area.left)
        for formula in sheet.formulas.values():
            if formula.area.size > 1:
                self._claim(sheet, formula)
        for part in self._package.related(sheet.part, "table"):
            table = self._package.xml(part)
            self._workbook.tables[table.get("displayName").lower()] = Table(
                _area(sheet, table.get("ref")),
                [_unescaped(column.get("name")).lower() for column in table.iter(f"{MAIN}tableColumn")],
                int(table.get("headerRowCount", 1)),
                int(table.get("totalsRowCount", 0)),
                part,
            )

    def _read_row(self, sheet: Sheet, row: int, element: Element) -> None:
        if element.get("hidden") in _TRUE:
            sheet.hidden_rows.add(row)
        for column, cell in numbered_cells(element):
            if not (1 <= row <= LAST_ROW and column <= LAST_COLUMN):
                raise RiskError(f"the workbook is damaged: sheet {sheet.name!r} has a cell off the grid")
            position = row, column
            if cell.get("s") in self._date_styles:
                sheet.date_cells.add(position)
            source, text = _contents(cell)
            # Excel leaves an empty <f> in the other cells of a volatile array.
            if source is None or not (source.text or source.get("t") in ("shared", "dataTable")):
                if (value := self._constant(sheet, position, cell, text)) is not None:
                    sheet.constants[position] = value
                continue
            formula = sheet.formulas[position] = _formula(sheet, Area.at(sheet.name, row, column), cell, source)
            if source.get("t") == "shared" and source.text:
                self._masters[source.get("si")] = formula
            elif source.get("t") == "shared":
                self._copies.append((formula, source.get("si")))

    def _claim(self, sheet: Sheet, formula: Formula) -> None:
        """The values stored in an array's cells are old results, not constants."""
        self._array_cells += formula.area.size
        if self._array_cells > MAX_ARRAY_CELLS:
            raise RiskError(f"the workbook's array formulas cover more than {MAX_ARRAY_CELLS:,} cells")
        for position in formula.area.positions():
            sheet.constants.pop(position, None)
            if sheet.formulas.get(position, formula) is not formula:
                raise RiskError(f"the workbook is damaged: the array at {formula.label} covers a formula")

    def _constant(self, sheet: Sheet, position: Position, cell: Element, text: str | None) -> Cell | None:
        kind = cell.get("t", "n")
        if kind == "inlineStr":
            return _text_of(cell) if len(cell) else None
        if not text:
            return text if kind == "str" else None
        try:
            match kind:
                case "s":
                    return self._strings[int(text)]
                case "str":
                    return _unescaped(text)
                case "b":
                    return text in _TRUE
                case "e":
                    return CellError(text)
                case "d":
                    return float(to_excel(from_ISO8601(text), self._epoch))
            return number if math.isfinite(number := float(text)) else CellError("#NUM!")
        except (ValueError, IndexError) as error:
            label = f"{sheet.name}!{cell_address(*position)}"
            raise RiskError(f"the workbook is damaged: the value of {label} cannot be read") from error


def _contents(cell: Element) -> tuple[Element, str | None]:
    """Its formula and the text of its value. Most cells hold a value alone, and lxml's `find` is slow."""
    if len(cell) == 1 and (only := cell[0]).tag == _VALUE:
        return None, only.text or ""
    return (cell.find(f"{MAIN}f"), cell.findtext(_VALUE)) if len(cell) else (None, None)


def _formula(sheet: Sheet, here: Area, cell: Element, source: Element) -> Formula:
    text = _unescaped(source.text or "").removeprefix("=")
    if source.get("t") not in ("array", "dataTable"):
        was_calculated = cell.findtext(f"{MAIN}v") or cell.get("t") in ("str", "inlineStr")
        return Formula(here, text, Kind.PLAIN if was_calculated or source.get("si") else Kind.UNCALCULATED)
    area = _area(sheet, source.get("ref", here.address))
    if area.resized(1, 1) != here:
        raise RiskError(f"the workbook is damaged: the array at {sheet.name}!{here.address} lies elsewhere")
    if source.get("t") == "dataTable":
        return Formula(area, text, Kind.DATA_TABLE)
    return Formula(area, text, Kind.SPILL if cell.get("cm") else Kind.FIXED_ARRAY)
