"""A workbook under construction, in one language."""

from collections.abc import Iterable, Sequence

from openpyxl import Workbook
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.workbook.properties import CalcProperties
from openpyxl.worksheet.page import PageMargins
from openpyxl.worksheet.properties import PageSetupProperties
from openpyxl.worksheet.worksheet import Worksheet

from xlrisk.calculator import Recalculation, recalculate
from xlrisk.locale import Language
from xlrisk.workbooks import look
from xlrisk.workbooks.cells import Area, Formula, put, quoted
from xlrisk.workbooks.page import Page
from xlrisk.xlsx.in_memory import saved
from xlrisk.xlsx.number_rows import add_number_rows
from xlrisk.xlsx.opening import prepare_for_excel
from xlrisk.xlsx.package import Package
from xlrisk.xlsx.reader import sheet_part

# A hidden name marks a workbook as ours, and holds the version of its layout.
FORMAT_NAME = "xlrisk_format"
FORMAT_VERSION = 1

_PAGE_WIDTHS = (30, *[12.5] * 6)
# Part of the formula that needs it: a cell of its own would keep its saved value while the others fail.
ADD_IN_MISSING = "ISERROR(SCALE_VOL(1,1))"


def leave_unprinted(sheet: Worksheet) -> None:
    """The format cannot leave a visible sheet out of the print, but its print area can be empty."""
    sheet.print_area = "XFD1:XFD2"


class Draft:
    def __init__(self, language: str = "en") -> None:
        self.say = Language(language)
        self.workbook = Workbook()
        self.workbook.remove(self.workbook.worksheets[0])
        self.workbook.properties.creator = "xlrisk"
        # With `prepare_for_excel`, Excel then shows the saved values on opening, even without the add-in.
        self.workbook.calculation = CalcProperties(calcId=191029, fullCalcOnLoad=False)
        self.workbook.defined_names.add(DefinedName(FORMAT_NAME, attr_text=str(FORMAT_VERSION), hidden=True))
        # By tab, the rows of numbers that go under a sheet's titles.
        self.numbers: dict[str, Iterable[Sequence[float | None]]] = {}
        self._pages: list[Page] = []
        self._workings: Page | None = None

    def sheet(self, tab: str) -> Worksheet:
        sheet = self.workbook.create_sheet(tab)
        sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
        sheet.page_setup.paperSize, sheet.page_setup.fitToHeight = sheet.PAPERSIZE_A4, 0
        sheet.page_margins = PageMargins(left=0.5, right=0.5, top=0.5, bottom=0.5, header=0.2, footer=0.2)
        return sheet

    def page(self, tab: str, title: str, subtitle: str, widths: Sequence[float] = _PAGE_WIDTHS) -> Page:
        page = Page(self.sheet(tab), widths, self.say)
        page.title(title, subtitle)
        self._pages.append(page)
        return page

    def begin(
        self,
        tab: str,
        title: str,
        subtitle: str,
        widths: Sequence[float] = _PAGE_WIDTHS,
        workings: int = 8,
        has_formulas: bool = True,
    ) -> tuple[Page, Page]:
        """The first page, and the last: so many columns for the arrays behind it, which does not print."""
        say, first = self.say, self.page(tab, title, subtitle, widths)
        self._workings = last = self.page(
            say("Workings"),
            say("Workings"),
            say(
                "The array formulas behind the tables and charts. Nothing here needs changing. LibreOffice shows "
                "them only with the xlrisk extension; the other sheets keep their saved values without it."
            )
            if has_formulas
            else say("The numbers behind the charts."),
            (28, *[14] * (workings - 1)),
        )
        leave_unprinted(last.sheet)
        return first, last

    def explain_failures(self, missing: str = "") -> None:
        """The first page's subtitle gives way to an alert when the add-in is missing or the data are out of reach."""
        say, page = self.say, self._pages[0]
        subtitle = Area(page.sheet, 2, 1)
        missing = missing or say(
            "The xlrisk add-in is not working here, so nothing can be calculated. Close this file without saving, "
            "and ask for a copy with plain values, or install xlrisk."
        )
        text, start = quoted(subtitle.cell.value), subtitle.cell.value[:40]
        if "prices_range" in self.workbook.defined_names:
            misplaced = say(
                "The data cannot be found. Paste them from A1 with nothing beside them, or run: xlrisk refresh "
                "WORKBOOK --data FILE"
            )
            text = f"IF(ISERROR(prices_range),{quoted(misplaced)},{text})"
        # Reading the page has the alert calculated whenever any result is.
        errors = f"SUMPRODUCT(--ISERROR({Area(page.sheet, 3, 1, page.row - 3, len(page.widths))}))"
        put(subtitle, Formula(f"=IF(AND({errors}>=0,{ADD_IN_MISSING}),{quoted(missing)},{text})"))
        page.colour_if(subtitle, f"LEFT($A$2,{len(start)})<>{quoted(start)}", look.BAD)
        page.grow(subtitle.top, 30)

    def calculated(self) -> Recalculation:
        """The file with its values, which openpyxl does not write."""
        for page in self._pages:
            page.finish()
        if self._workings:
            self.workbook.move_sheet(self._workings.sheet, len(self.workbook.worksheets))
        package = Package(saved(self.workbook))
        for tab, rows in self.numbers.items():
            add_number_rows(package, sheet_part(package, tab), rows)
        prepare_for_excel(package)
        return recalculate(package)
