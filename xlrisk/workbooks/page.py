"""A sheet that is filled from top to bottom, one printed page wide."""

import math
import re
from collections.abc import Sequence
from copy import copy
from itertools import pairwise
from typing import Any

from openpyxl.drawing.spreadsheet_drawing import AnchorMarker, TwoCellAnchor
from openpyxl.formatting.rule import CellIsRule, FormulaRule
from openpyxl.styles import Border, Font
from openpyxl.utils import get_column_letter
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.pagebreak import Break
from openpyxl.worksheet.worksheet import Worksheet

from xlrisk.locale import Language
from xlrisk.workbooks import look
from xlrisk.workbooks.cells import Area, Formula, put, put_array, quoted
from xlrisk.workbooks.rules import Rule

_ROW_HEIGHT = 15.0
_NOTE_LINE_HEIGHT = 12.5
_NOTE_CHARACTERS_PER_WIDTH = 1.15
_POINTS_PER_WIDTH = 5.6
_A4_PROPORTION = 1.44
_SIZES = {"lead": 13, "alert": 11}


def paragraph_height(widths: Sequence[float], length: int, role: str = "plain") -> float:
    size = _SIZES.get(role, 10)
    room = sum(widths) * _NOTE_CHARACTERS_PER_WIDTH * 9.7 / size
    return 1.36 * size * math.ceil(length / room) + (16 if role == "lead" else 3)


class Page:
    """Column A holds labels, and the equal columns after it hold numbers."""

    def __init__(self, sheet: Worksheet, widths: Sequence[float], say: Language) -> None:
        self.say = say
        self.sheet = sheet
        self.widths = widths
        self.row = 1
        self._section_tops: list[int] = []
        sheet.sheet_view.showGridLines = False
        for column, width in enumerate(widths, 1):
            sheet.column_dimensions[get_column_letter(column)].width = width

    def _take(self, height: int = 1, width: int = 1, left: int = 1) -> Area:
        self.row += height
        return Area(self.sheet, self.row - height, left, height, width)

    def _keep_apart(self) -> None:
        """A thin gap, if the row above is ruled as figures are."""
        rule = self.sheet.cell(self.row - 1, 1).border.bottom
        if rule and rule.style == "thin":
            self.sheet.row_dimensions[self._take().top].height = _ROW_HEIGHT / 2

    def define(self, name: str, target: Area | str, hidden: bool = False) -> None:
        """A name for the whole workbook."""
        assert self.sheet.parent is not None
        self.sheet.parent.defined_names.add(DefinedName(name, attr_text=str(target), hidden=hidden or None))

    def grow(self, row: int, height: float) -> None:
        dimensions = self.sheet.row_dimensions[row]
        dimensions.height = max(dimensions.height or _ROW_HEIGHT, height)

    def _remark(self, row: int, left: int, text: str, length: int | None = None) -> None:
        """Small print from a column to the edge of the page. A formula's text is `length` long at most."""
        area = Area(self.sheet, row, left, 1, len(self.widths) - left + 1)
        put(area, text)
        area.cell.font, area.cell.alignment = look.NOTE_FONT, look.NOTE if left > 1 else look.WRAPPED
        if area.width > 1:
            self.sheet.merge_cells(area.address())
        room = sum(self.widths[left - 1 :]) * _NOTE_CHARACTERS_PER_WIDTH - 3
        length = length or (1 if isinstance(text, Formula) else len(text))
        self.grow(row, _NOTE_LINE_HEIGHT * math.ceil(length / room) + 3)

    def title(self, text: str, subtitle: str) -> None:
        area = self._take(width=len(self.widths))
        put(area, text)
        for column in range(area.width):
            area.at(0, column).cell.fill = look.fill(look.NAVY)
        area.cell.font, area.cell.alignment = look.font(16, "FFFFFF", bold=True), look.NOTE
        self.sheet.merge_cells(area.address())
        self.grow(area.top, 32)
        if subtitle:
            self.note(subtitle)

    def section(self, heading: str, explanation: str = "") -> None:
        self._section_tops.append(self.row)
        area = self._take(width=len(self.widths))
        put(area, heading)
        area.cell.font = look.font(12, look.NAVY, bold=True)
        for column in range(area.width):
            area.at(0, column).cell.border = look.SECTION_RULE
        self.grow(area.top, 28)
        if explanation:
            self.note(explanation)

    def note(self, text: str, length: int | None = None) -> Area:
        area = self._take()
        self._remark(area.top, 1, text, length)
        return area

    def paragraph(self, text: str, length: int, role: str) -> Area:
        """Across the page, as the lead, an alert, or plain."""
        area, size = self.note(text), _SIZES.get(role, 10)
        area.cell.font = look.font(size, {"lead": look.NAVY, "alert": look.BAD[0]}.get(role, "1D2433"), role != "plain")
        self.sheet.row_dimensions[area.top].height = paragraph_height(self.widths, length, role)
        return area

    def _style(self, area: Area, formats: str | Sequence[str], bold: bool = False) -> None:
        """The last format serves the remaining columns."""
        formats = [formats] if isinstance(formats, str) else formats
        text_font = look.font(bold=bold)
        # openpyxl is slow to look a style up, so a cell takes that of the last one that began alike.
        styles: dict[tuple[Any, ...], Any] = {}
        for row in range(area.height):
            for column in range(area.width):
                cell: Any = self.sheet.cell(area.top + row, area.left + column)
                if (key := (column, *(cell._style or ()))) in styles:
                    cell._style = copy(styles[key])
                    continue
                cell.number_format = formats[min(column, len(formats) - 1)]
                cell.font, cell.border = text_font, look.ROW_RULE
                cell.alignment = look.LEFT if area.left + column == 1 else look.RIGHT
                styles[key] = cell._style

    def _style_header(self, area: Area) -> None:
        for column in range(area.width):
            cell = area.at(0, column).cell
            cell.font, cell.fill = look.HEADER_FONT, look.HEADER_FILL
            cell.alignment = look.WRAPPED if area.left + column == 1 else look.WRAPPED_RIGHT

    def header(self, *labels: Any, formats: str | Sequence[str] = look.GENERAL) -> Area:
        self._keep_apart()
        area = self._take(width=len(labels))
        self._style(area, formats)
        self._style_header(area)
        for column, label in enumerate(labels):
            put(area.at(0, column), label)
            if type(label) is str:
                self.grow(area.top, 14 * math.ceil(len(label) / (1.05 * self.widths[column])) + 2)
        return area

    def line(
        self,
        label: Any,
        *contents: Any,
        formats: str | Sequence[str] = look.GENERAL,
        note: str = "",
        note_length: int | None = None,
        name: str = "",
        strong: bool = False,
    ) -> Area:
        """A label, values or formulas beside it, then a remark. Returns the values' cells."""
        whole = self._take(width=1 + len(contents))
        area = whole.column(1, len(contents))
        self._style(whole.at(0), look.GENERAL, strong)
        self._style(area, formats, strong)
        for column, content in enumerate((label, *contents)):
            put(whole.at(0, column), content)
        if note:
            self._remark(whole.top, whole.width + 1, note, note_length)
        if name:
            self.define(name, area)
        return area

    def input(self, name: str, label: str, value: Any, number_format: str, rule: Rule, note: str = "") -> Area:
        area = self.line(label, value, formats=number_format, note=note)
        self.mark_input(area, rule, name)
        return area

    def mark_input(self, area: Area, rule: Rule | None, name: str = "") -> None:
        for row in range(area.height):
            for column in range(area.width):
                cell = area.at(row, column).cell
                cell.font, cell.fill, cell.border = look.INPUT_FONT, look.INPUT_FILL, look.INPUT_BOX
        if rule:
            validation = rule.validation(self.say)
            validation.add(area.address())
            self.sheet.add_data_validation(validation)
        if name:
            self.define(name, area)

    def grid(self, rows: Sequence[Sequence[Any]], formats: str | Sequence[str], width: int = 0) -> Area:
        """Rows of values or formulas from column A. Cells left as None can take arrays, through `fill`."""
        area = self._take(len(rows), width or max(map(len, rows)))
        self._style(area, formats)
        for row, contents in enumerate(rows):
            for column, content in enumerate(contents):
                put(area.at(row, column), content)
        return area

    def fill(self, area: Area, formula: str) -> Area:
        put_array(area, formula)
        return area

    def array(self, formula: str, height: int, width: int, formats: str | Sequence[str], headed: bool = True) -> Area:
        area = self.fill(self.grid([()] * height, formats, width), formula)
        if headed:
            self._style_header(area)
        return area

    def call(self, formula: str, height: int, width: int, formats: str | Sequence[str], headed: bool = True) -> Area:
        """An array in a section of its own, under its function's name."""
        self.section(re.findall(r"\w+", formula.removeprefix("=TABLE_FIT("))[0])
        return self.array(formula, height, width, formats, headed)

    def plotted(self, area: Area, formats: str | Sequence[str]) -> Area:
        """A copy of an array for a chart, in plain cells, whose saved values show where the add-in is missing."""
        self.section(self.say("Copied for a chart"))
        return self.grid(area.references(), formats)

    def table(
        self, headers: Sequence[str], rows: Sequence[Sequence[Any]], formats: str | Sequence[str], strong: int = 0
    ) -> Area:
        """A header over a grid whose last `strong` rows are bold. Returns the grid."""
        self.header(*headers)
        area = self.grid(rows, formats, len(headers))
        self._style(area.rows(area.height - strong, strong), formats, bold=True)
        return area

    def cards(self, *cards: tuple[str, Formula, str, str]) -> list[Area]:
        """Large figures side by side, each with its label, formula, format and name."""
        self._keep_apart()
        top, areas = self._take(2).top, []
        self.grow(top, 20)
        self.grow(top + 1, 38)
        for (label, formula, number_format, name), (left, right) in zip(
            cards, pairwise(self._cuts(len(cards))), strict=True
        ):
            for row, content, font in ((top, label, look.font(10, look.GREY)), (top + 1, formula, look.CARD_FONT)):
                area = Area(self.sheet, row, left + 1, 1, right - left)
                put(area, content)
                area.cell.font, area.cell.fill, area.cell.alignment = font, look.CARD_FILL, look.CENTRED
                area.cell.number_format = number_format
                if area.width > 1:
                    self.sheet.merge_cells(area.address())
            areas.append(area.at(0))
            if name:
                self.define(name, area.at(0))
        return areas

    def answer(self, *figures: tuple[str, str, str]) -> list[Area]:
        """The cards that a template opens on, each with its label, expression and format."""
        return self.cards(*((label, Formula(f"={figure}"), shown, "") for label, figure, shown in figures))

    def rule_if_filled(self, area: Area) -> None:
        """For a table that ends its page, so that its spare rows do not show."""
        for row in range(area.height):
            for column in range(area.width):
                area.at(row, column).cell.border = Border()
        rule = FormulaRule([f"LEN(TRIM(${area.at(0).address()}))>0"], border=look.ROW_RULE)
        self.sheet.conditional_formatting.add(area.address(), rule)

    def _cuts(self, parts: int) -> list[int]:
        """The column edges that part the page most evenly."""
        edges = [sum(self.widths[:column]) for column in range(len(self.widths) + 1)]
        return [
            min(range(len(edges)), key=lambda at: abs(edges[at] - edges[-1] * part / parts))
            for part in range(parts + 1)
        ]

    def colour_words(self, area: Area, colours: dict[str, tuple[str, str]]) -> None:
        for word, (text, background) in colours.items():
            rule = CellIsRule("equal", [quoted(word)], font=Font(color=text, bold=True), fill=look.fill(background))
            self.sheet.conditional_formatting.add(area.address(), rule)

    def colour_if(self, area: Area, test: str, colours: tuple[str, str]) -> None:
        rule = FormulaRule([test], font=Font(color=colours[0], bold=True), fill=look.fill(colours[1]))
        self.sheet.conditional_formatting.add(area.address(), rule)

    def room_for_charts(self, height: int) -> Area:
        """For charts above the table that they draw."""
        return self._take(height + 1)

    def charts(self, *charts: Any, height: int = 15, room: Area | None = None) -> None:
        """One chart across the page, or two side by side."""
        area = room or self.room_for_charts(height)
        columns = self._cuts(len(charts))
        for at, chart in enumerate(charts):
            chart.anchor = TwoCellAnchor(
                _from=AnchorMarker(columns[at], 0, area.top, 0),
                to=AnchorMarker(columns[at + 1], 0, area.top + area.height - 1, 0),
            )
            self.sheet.add_chart(chart)

    def finish(self) -> None:
        """Starts a new printed page before a section that would be cut in two."""
        heights = [self.sheet.row_dimensions[row].height or _ROW_HEIGHT for row in range(1, self.row)]
        for row, height in enumerate(heights, 1):
            self.sheet.row_dimensions[row].height = height
        proportion = 1 / _A4_PROPORTION if self.sheet.page_setup.orientation == "landscape" else _A4_PROPORTION
        page_height = max(sum(self.widths), 96) * _POINTS_PER_WIDTH * proportion
        page_top = 1
        for top, end in zip(self._section_tops, [*self._section_tops[1:], self.row], strict=False):
            fits_a_page = sum(heights[top - 1 : end - 1]) <= page_height
            if fits_a_page and sum(heights[page_top - 1 : end - 1]) > page_height:
                self.sheet.row_breaks.append(Break(id=top - 1))
                page_top = top
