"""The calls behind a live report: the same functions that any cell can use."""

from xlrisk.core.backtest import basel
from xlrisk.core.book import risk
from xlrisk.core.forecast.methods import METHODS
from xlrisk.core.rules.ucits import HORIZON, TAIL
from xlrisk.reports import measuring, ucits
from xlrisk.reports.measuring import LEAST_TESTED, LEAST_WINDOW, MOST_TESTED, USUAL_WINDOW
from xlrisk.reports.record import Record
from xlrisk.workbooks import look
from xlrisk.workbooks.blocks import backtests
from xlrisk.workbooks.cells import BLANK, Area, Formula, quoted
from xlrisk.workbooks.page import Page
from xlrisk.workbooks.report.spoken import place_of

HISTORY = "BOOK_HISTORY(prices,repair,return_kind)"
PNL = f'BOOK_PNL(holdings,{HISTORY},"historical",1,,,base)'
# Rows for what is bought or found later. Any beyond them are summed up, or pointed to.
SPARE_ROWS = 20


class Workings:
    """Each area is the rows under a result's header."""

    def __init__(self, page: Page, record: Record, has_weights: bool) -> None:
        self._page, say, self.methods = page, page.say, [row.method for row in record.methods]
        self.compared = self._compared()
        page.section(say("Results"))
        asked = place_of("method", self.methods)
        used = f"IF(ISNUMBER(INDEX({self.compared.column(0)},{asked})),method,{quoted(measuring.FALLBACK)})"
        self.name("method_used", used)
        self.name("method_row", place_of("method_used", self.methods))
        self.name("portfolio_var", self.compared.at(self.methods.index("ewma")), look.MONEY)
        self.name("return_count", f"ROWS({PNL})-1")
        self.name("window_days", f"MAX({LEAST_WINDOW},MIN({USUAL_WINDOW},return_count-{basel.DAYS}))")
        enough = f"return_count<{LEAST_WINDOW + LEAST_TESTED}"
        self.name("test_days", f"IF({enough},0,MIN({MOST_TESTED},return_count-window_days))")
        self.parts = self._decomposed("", len(record.positions) + SPARE_ROWS, "TRUE")
        if not has_weights:
            by = "group" if record.grouped_by != "currency" else "currency"
            self.groups = self._decomposed(quoted(by), len(record.groups) + SPARE_ROWS, "TRUE")
            self.sources = self._decomposed('"source"', 2, "FALSE")
            self.name("value", self.sources.at(2, 1), look.MONEY)
        check = "BOOK_CHECK(holdings,prices,level,method_used,horizon,base,repair,return_kind)"
        self.findings = self._fitted(
            check, len(record.findings) + SPARE_ROWS, [*[look.GENERAL] * 2, look.DATE, *[look.MONEY] * 3, look.DATE]
        )
        self.name("in_doubt", f"N({self.findings.at(0, 5)})")
        self.worst = self._fitted(f"WORST_PERIODS({PNL})", measuring.WORST_COUNT, [look.DATE, look.MONEY])
        if record.stresses:
            self.stresses = self._stresses(list(record.stresses))
        if record.benchmark:
            relative = f"=BOOK_RELATIVE(holdings,{HISTORY},benchmark,level,method_used,horizon,base)"
            self.relative = page.call(relative, 5, 2, look.PRECISE, headed=False)
        if record.ucits:
            terms = f"{1 - TAIL},method_used,{HORIZON}"
            page.section("UCITS")
            self.name("ucits_var", f"BOOK_VAR(holdings,{HISTORY},{terms},,,base)", look.MONEY)
            of_index = f"{ucits.RELATIVE_LIMIT}*INDEX(BOOK_RELATIVE(holdings,{HISTORY},benchmark,{terms},base),4,2)"
            self.name("ucits_most", of_index if record.benchmark else "UCITS_LIMIT()*value", look.MONEY)
        self.forecasts, self.chosen = self._forecasts()

    def name(self, name: str, formula: object, number_format: str = look.GENERAL) -> Area:
        return self._page.line(name, Formula(f"={formula}"), formats=number_format, name=name)

    def _fitted(self, call: str, rows: int, formats: list[str]) -> Area:
        return self._page.call(
            f'=TABLE_FIT({call},{rows + 1},{len(formats)},"first")', rows + 1, len(formats), formats
        ).body

    def _decomposed(self, by: str, rows: int, sort: str) -> Area:
        call = f"BOOK_DECOMPOSE(holdings,{HISTORY},level,method_used,horizon,{by},base,{sort})"
        return self._fitted(call, rows + 2, [look.MONEY] * 6)

    def _compared(self) -> Area:
        """VaR, ES and note of each of the report's methods."""
        found: dict[str, list[Formula]] = {}
        for word, names in (("series", tuple(METHODS)), ("book", risk.METHODS)):
            if missing := [name for name in names if name in self.methods and name not in found]:
                call = f'=BOOK_COMPARE(holdings,{HISTORY},level,horizon,,,base,,"{word}")'
                table = self._page.call(call, len(names) + 1, 6, look.MONEY).body
                found |= {name: [table.ref_or_blank(names.index(name), at) for at in (1, 2, 5)] for name in missing}
        self._page.section(self._page.say("The methods side by side"))
        return self._page.grid([[name, *found[name]] for name in self.methods], look.MONEY).column(1, 3)

    def _stresses(self, names: list[str]) -> Area:
        page = self._page
        page.section("BOOK_STRESS")
        table = page.grid(
            [["scenario", "factor", "shock"], *([name, *measuring.STRESSES[name]] for name in names)], look.GENERAL
        )
        call = f"=INDEX(BOOK_STRESS(holdings,{HISTORY},{table},base),0,2)"
        return page.array(call, table.height, 1, look.MONEY).body

    def _forecasts(self) -> tuple[Area, Area]:
        """Date, gain and each method's VaR; and the headline method's VaR. A method that cannot be rolled is blank."""
        page, most = self._page, USUAL_WINDOW + MOST_TESTED
        recent = page.call(f'=TABLE_FIT({PNL},{most + 1},2,"last")', most + 1, 2, [look.DATE, look.MONEY])
        page.section(page.say("Forecasts made the period before"))
        self.name("last_date", recent.at(-1), look.DATE)
        self.name("period_days", f"(last_date-{recent.at(1)})/MAX(MIN(return_count,{most})-1,1)", "0.0")
        page.header(page.say("Date"), "P&L", *self.methods)
        table = page.grid([()] * (MOST_TESTED + 1), [look.DATE, look.MONEY], len(self.methods) + 2)
        tested = f'TABLE_FIT(TABLE_FIT({recent},test_days+1,2,"last"),{MOST_TESTED + 1})'
        page.fill(table.column(0, 2), f'=IF(test_days=0,"",{tested})')
        for at, name in enumerate(METHODS):
            page.fill(table.column(2 + at), f'=IFERROR(INDEX({backtests.rolling(str(recent), quoted(name))},0,3),"")')
        each = table.body.column(2, len(self.methods))
        picked = [
            [
                Formula(
                    f"=IF(AND({row}<test_days,method_row<={len(METHODS)}),INDEX({each.rows(row)},method_row),{BLANK})"
                )
            ]
            for row in range(MOST_TESTED)
        ]
        return table.body, page.grid(picked, look.MONEY)
