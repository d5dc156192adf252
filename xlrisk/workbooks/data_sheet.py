"""The sheet that holds a history, and the name `prices`, which grows and shrinks with it."""

from collections.abc import Iterator
from enum import StrEnum
from typing import Any

import pandas as pd
from openpyxl.utils import get_column_letter, quote_sheetname

from xlrisk.data.reading import usable
from xlrisk.data.reading.options import ask_for, some
from xlrisk.errors import VALUE, RiskError
from xlrisk.parsing.dates import to_serial
from xlrisk.reports.inputs import MOST_LIVE_POSITIONS
from xlrisk.reports.prices import series_title
from xlrisk.workbooks import look, rules
from xlrisk.workbooks.cells import Area, Formula, put, quoted
from xlrisk.workbooks.draft import Draft, leave_unprinted
from xlrisk.workbooks.growing import define_growing
from xlrisk.workbooks.page import Page

DATA_NAME, SOURCE_NAME, KIND_NAME = "prices", "data_source", "return_kind"
# A hidden name tells `refresh --data` what the workbook takes.
SHAPE_NAME = "xlrisk_data"
MOST_SERIES = 50
RETURNS = f"PRICE_RETURNS({DATA_NAME},{KIND_NAME})"
_SOURCE_LENGTH = 330


class Shape(StrEnum):
    SINGLE = "single"
    ASSETS = "assets"
    FACTORS = "factors"
    WEIGHTS = "weights"
    HOLDINGS = "holdings"


def reading_for(shape: Shape | None) -> dict[str, Any]:
    """The reader's options, unless the user gives others."""
    if shape is Shape.FACTORS:
        return {"column": "all", "kind": "prices"}
    return {"returns_only": True} if shape else {}


def fitted_to(shape: Shape, series: pd.DataFrame, most: int = MOST_SERIES) -> pd.DataFrame:
    """A file's series as the sheet takes them."""
    count, most = series.shape[1], 1 if shape is Shape.SINGLE else most
    if count > most:
        cause = f"the data hold {count} series ({some(list(series))}), and this workbook takes {most}"
        raise ask_for(cause + "; write a new one, or choose some" * (1 < most < MOST_SERIES), "column", "NAME")
    if shape is not Shape.FACTORS:
        return usable(series)
    if series.attrs["kind"] != "prices":
        raise RiskError(f"the range {DATA_NAME} takes levels, such as prices, but the data are returns", VALUE)
    return series


def source_text(series: pd.DataFrame) -> str:
    text = "; ".join([series.attrs.get("source", ""), *series.attrs.get("warnings", ())])
    return text if len(text) <= _SOURCE_LENGTH else text[: _SOURCE_LENGTH - 1] + "…"


def data_rows(frame: pd.DataFrame, date_title: str) -> Iterator[list[Any]]:
    """The header, then a row for each date. Rows with no dates are numbered."""
    dated = isinstance(frame.index, pd.DatetimeIndex)
    yield [date_title, *map(series_title, frame.columns)]
    for at, (label, values) in enumerate(zip(frame.index, frame.to_numpy(float).tolist(), strict=True), 1):
        yield [to_serial(label) if dated else at, *(None if value != value else value for value in values)]


def add_data_sheet(draft: Draft, frame: pd.DataFrame, workings: Page, shape: Shape) -> str:
    """Returns the sheet as formulas name it."""
    say = draft.say
    sheet = draft.sheet(say("Data"))
    draft.numbers[sheet.title] = rows = data_rows(frame, say("Date"))
    for column, title in enumerate(next(rows), 1):
        put(Area(sheet, 1, column), title)
    sheet.cell(1, 1).number_format = look.DATE
    for column, title in enumerate(["", *map(series_title, frame.columns)], 1):
        cell = sheet.cell(1, column)
        cell.font, cell.fill, cell.alignment = look.HEADER_FONT, look.INPUT_FILL, look.RIGHT
        sheet.column_dimensions[get_column_letter(column)].width = min(max(len(title) + 3, 14), 63)
    sheet.column_dimensions["A"].number_format = look.DATE
    sheet.freeze_panes = "B2"
    leave_unprinted(sheet)

    data = quote_sheetname(sheet.title) + "!"
    most = MOST_LIVE_POSITIONS if shape in (Shape.WEIGHTS, Shape.HOLDINGS) else MOST_SERIES
    edge = get_column_letter(2 if shape is Shape.SINGLE else most + 2)
    workings.section(say("Size of the data"))
    # The last number or text in either column, so that a gap or dates as text cut nothing off.
    ends = [f"IFERROR(MATCH({last},{data}${c}:${c}),1)" for c in "AB" for last in ("9E+307", '"zzzz"')]
    workings.line(say("Last row"), Formula(f"=MAX({','.join(ends)})"), formats=look.WHOLE, name="last_row")
    columns = Formula("=2") if shape is Shape.SINGLE else None
    width = workings.line(say("Last column"), columns, formats=look.WHOLE, name="last_column")
    if shape is not Shape.SINGLE:
        workings.fill(width, f"=MATCH(0,LEN({data}$B$1:${edge}$1),0)")
    size = (len(frame) + 1, frame.shape[1] + 1)
    wider = () if shape is Shape.SINGLE else (min(2 * size[1] + 8, most + 2), most + 2)
    # A title beyond a gap is not a series, and a wider range would take it for one.
    nothing_beside = f"COUNTA({data}$B$1:${edge}$1)<last_column"
    define_growing(workings, DATA_NAME, sheet, size, ("last_row", "last_column"), wider, nothing_beside)
    workings.define(SHAPE_NAME, quoted(shape), hidden=True)
    return data


def describe_data(page: Page, frame: pd.DataFrame, has_returns: bool = True) -> None:
    """Where the data come from, how many there are, and how to replace them."""
    say = page.say
    page.section(
        say("The data"),
        say(
            "To use your own, clear the Data sheet and paste dates and prices from A1, under a row of titles, and "
            "retype their source below. Or run: xlrisk refresh WORKBOOK --data FILE"
        ),
    )
    source = page.note(source_text(frame), _SOURCE_LENGTH * 2 // 3 if len(source_text(frame)) < 200 else _SOURCE_LENGTH)
    page.define(SOURCE_NAME, source)
    source.cell.fill = look.INPUT_FILL
    # A row with a gap is dropped, so the returns can end before the data do.
    dates = f"INDEX({RETURNS if has_returns else DATA_NAME},0,1)"
    span = page.line(say("From, to"), Formula(f"=MIN({dates})"), Formula(f"=MAX({dates})"), formats=look.DATE)
    if has_returns:
        page.line(say("First series"), Formula(f"=INDEX({DATA_NAME},1,2)"))
        page.define("last_date", span.column(1))
        length = Formula(f"=({span.column(1)}-{span.column(0)})/MAX(return_count-1,1)")
        page.line(say("Days in a period"), length, formats="0.0", name="period_days")
        count = Formula(f"=ROWS({RETURNS})-1")
        page.line(say("Number of returns"), count, formats=look.WHOLE, name="return_count")
        kind, words = "simple" if frame.attrs["kind"] == "prices" else "none", rules.one_of("simple", "log", "none")
        hint = say('"none" if the data are returns already.')
        page.input(KIND_NAME, say("Kind of returns"), kind, look.GENERAL, words, hint)
