"""The sheets that a live report's user changes: the holdings or weights, the inputs, and the prices."""

from datetime import date
from typing import Any

from openpyxl.utils import get_column_letter, quote_sheetname

from xlrisk.core.quality import MODES
from xlrisk.data.matching import Position
from xlrisk.functions.arguments.books.columns import COLUMNS
from xlrisk.locale import Language
from xlrisk.parsing.dates import to_serial
from xlrisk.reports.inputs import MOST_LIVE_POSITIONS, Inputs
from xlrisk.reports.measuring import USUAL_METHOD
from xlrisk.reports.record import Record
from xlrisk.reports.request import Request
from xlrisk.workbooks import look, rules
from xlrisk.workbooks.blocks import inputs as usual_inputs
from xlrisk.workbooks.blocks.holdings import NAMES_NAME, WEIGHTS_NAME
from xlrisk.workbooks.cells import Area, Formula, put, quoted
from xlrisk.workbooks.data_sheet import KIND_NAME, SOURCE_NAME, Shape, add_data_sheet
from xlrisk.workbooks.draft import Draft
from xlrisk.workbooks.growing import define_growing
from xlrisk.workbooks.page import Page

HOLDINGS_NAME, GROUP_NAME = "holdings", "xlrisk_group"
# Parts of the first page's notes: one goes when the prices are replaced, the other when prices or holdings change.
PRICE_NOTES_NAME, PASSING_NOTES_NAME = "xlrisk_price_notes", "xlrisk_passing_notes"
# Row 1 of the sheet holds these, so that any instrument can be typed in.
_FIRST = ("name", "type", "quantity", "factor", "currency", "check", "group")
TITLES = (*_FIRST, *(title for title in COLUMNS if title not in _FIRST))


def holdings_rows(positions: list[Position]) -> list[list[Any]]:
    cells = [[one.get(title) for title in TITLES] for one in positions]
    return [[to_serial(cell) if isinstance(cell, date) else cell for cell in row] for row in cells]


def add_inputs(draft: Draft, workings: Page, record: Record, inputs: Inputs, request: Request) -> None:
    say, has_weights = draft.say, inputs.weights is not None
    if inputs.weights is None:
        _holdings(draft, workings, inputs.positions)
        workings.define(GROUP_NAME, quoted(inputs.group or ""), hidden=True)
    else:
        _weights(draft, workings, inputs.weights)
    page = draft.page(say("Inputs"), say("Inputs and data"), say("The summary follows from these."))
    usual_inputs.begin(
        page, level=request.level, horizon=request.horizon, **({"value": record.value} if has_weights else {})
    )
    methods = rules.one_of(*(row.method for row in record.methods))
    fhs = say("fhs is past shocks at today's volatility.")
    page.input("method", say("Headline method"), request.method or USUAL_METHOD, look.GENERAL, methods, fhs)
    page.input("base", say("Base currency"), request.base, look.GENERAL, rules.CURRENCY)
    share = say("Money, or a share of the value if below 1.")
    page.input("limit", say("Limit of the VaR"), request.limit, "[<1]0.0#%;#,##0", rules.POSITIVE, share)
    if inputs.benchmark:
        page.mark_input(page.line(say("Benchmark"), inputs.benchmark), None, "benchmark")
    everything = say('"everything" also corrects splits and spikes.')
    page.input("repair", say("Repair of the prices"), request.repair, look.GENERAL, rules.one_of(*MODES), everything)
    kinds, hint = rules.one_of("simple", "log", "none"), say('"none" if the data are returns already.')
    page.input(KIND_NAME, say("Kind of returns"), inputs.kind, look.GENERAL, kinds, hint)
    page.section(say("The data"), _how_to_change(say, has_weights))
    source = page.note(inputs.source, 200)
    source.cell.fill = look.INPUT_FILL
    page.define(SOURCE_NAME, source)
    add_data_sheet(draft, inputs.prices, workings, Shape.WEIGHTS if has_weights else Shape.HOLDINGS)
    workings.define(PRICE_NOTES_NAME, workings.note(" ".join(inputs.price_notes)), hidden=True)
    workings.define(PASSING_NOTES_NAME, workings.note(" ".join(inputs.passing_notes(request))), hidden=True)


def _how_to_change(say: Language, has_weights: bool) -> str:
    prices = say("Add prices under those on the sheet Data, or run: xlrisk refresh WORKBOOK --data FILE --append")
    holdings = say(
        "On the sheet Holdings, change a quantity or add a row. Its factor is the title of a series on Data, and "
        "check a price to compare with that series."
    )
    return prices if has_weights else f"{holdings} {prices}"


def _holdings(draft: Draft, workings: Page, positions: list[Position]) -> None:
    """A table as the BOOK_ functions take it, from A1 to the last filled row."""
    say = draft.say
    sheet = draft.sheet(say("Holdings"))
    for column, title in enumerate(TITLES, 1):
        dimensions = sheet.column_dimensions[get_column_letter(column)]
        dimensions.width = {"name": 34, "factor": 22, "group": 22, "quantity": 15}.get(title, 11)
        dimensions.font, cell = look.INPUT_FONT, sheet.cell(1, column, title)
        cell.font, cell.fill = look.HEADER_FONT, look.INPUT_FILL
    for row, contents in enumerate(holdings_rows(positions), 2):
        for column, content in enumerate(contents, 1):
            put(area := Area(sheet, row, column), content)
            area.cell.font = look.INPUT_FONT
            area.cell.number_format = (
                "[<7306]General;yyyy\\-mm\\-dd" if TITLES[column - 1] in ("maturity", "settlement") else look.GENERAL
            )
    sheet.freeze_panes, sheet.print_title_rows, sheet.page_setup.orientation = "B2", "1:1", "landscape"
    tab = quote_sheetname(sheet.title) + "!"
    ends = [f"IFERROR(MATCH({last},{tab}${c}:${c}),1)" for c in "ABC" for last in ("9E+307", '"zzzz"')]
    workings.section(say("Holdings"))
    workings.line(say("Last row"), Formula(f"=MAX({','.join(ends)})"), formats=look.WHOLE, name="last_holding")
    size = (len(positions) + 1, len(TITLES))
    define_growing(workings, HOLDINGS_NAME, sheet, size, ("last_holding", "1"), may_be_wider="TRUE")


def _weights(draft: Draft, workings: Page, weights: dict[str, float]) -> None:
    say = draft.say
    page = draft.page(say("Holdings"), say("Weights"), say("A row for each series of the sheet Data that is held."))
    total = page.line(say("Total"), Formula(f"=SUM({WEIGHTS_NAME})"), formats=look.PERCENT, strong=True)
    rows: list[Any] = [*weights.items(), *[(None, None)] * (MOST_LIVE_POSITIONS - len(weights))]
    table = page.table([say("Asset"), say("Weight")], rows, look.PERCENT)
    page.mark_input(table.column(0), None, NAMES_NAME)
    page.mark_input(table.column(1), rules.between(-10, 10), WEIGHTS_NAME)
    page.sheet.print_area = Area(page.sheet, 1, 1, total.top + len(weights) + 5, len(page.widths)).address()
    workings.section(say("Holdings"))
    head = workings.header("name", "type", "quantity", "factor")
    body = workings.grid([()] * table.height, look.MONEY, head.width)
    # A lone series may have any title.
    name = f"IF((last_column=2)*(COUNTA({NAMES_NAME})=1),INDEX(prices,1,2),{NAMES_NAME})"
    named, weighed = (f'IF(LEN({cells})=0,"",{{}})' for cells in (NAMES_NAME, WEIGHTS_NAME))
    for at, formula in enumerate(
        [named.format(name), named.format('"amount"'), weighed.format(f"value*{WEIGHTS_NAME}")]
    ):
        workings.fill(body.column(at), f"={formula}")
    workings.fill(body.column(3), f"={body.column(0)}")
    workings.define(HOLDINGS_NAME, head.rows(0, body.height + 1))
    workings.define("positions", body.column(2))
