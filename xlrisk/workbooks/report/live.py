"""Each block of a report's document as formulas, which say the same until an input changes."""

from dataclasses import replace
from typing import Any

from xlrisk.core.backtest import basel
from xlrisk.core.forecast.methods import METHODS
from xlrisk.parsing.dates import EARLIEST_SERIAL
from xlrisk.reports import phrases
from xlrisk.reports.document import Block, Card, Chart, Document, Style, Table, Text
from xlrisk.reports.inputs import Inputs
from xlrisk.reports.measuring import LEAST_TESTED, LEAST_WINDOW, MOST_TESTED, PERIODS, USUAL_METHOD
from xlrisk.reports.record import Record
from xlrisk.reports.wording import FINDINGS_TOLD, LARGEST
from xlrisk.workbooks import look
from xlrisk.workbooks.blocks import backtests, methods
from xlrisk.workbooks.cells import BLANK, Area, Formula, quoted, sentence
from xlrisk.workbooks.draft import ADD_IN_MISSING
from xlrisk.workbooks.page import Page
from xlrisk.workbooks.report.spoken import Spoken, choose
from xlrisk.workbooks.report.workings import Workings

Rows = list[list[Any]]
_TAIL = "MIN(level,1-level)"


def _formula(text: object) -> Formula:
    return Formula(f"={text}")


def _if_filled(test: Area, value: object) -> Formula:
    return _formula(f"IF(LEN({test})=0,{BLANK},{value})")


def _share(part: object) -> str:
    return f"IF(today_var=0,{BLANK},{part}/today_var)"


class Live:
    def __init__(self, page: Page, document: Document, record: Record, inputs: Inputs) -> None:
        self._page, self._record, self.say = page, record, document.say
        self._spoken = Spoken(page, document.shown)
        self._found = found = Workings(page, record, inputs.weights is not None)
        page.section(self.say("Words"))
        periods = [phrases.PERIODS[name] for name in PERIODS.values()]
        length = f"IF(last_date<{EARLIEST_SERIAL:g},1,MATCH(period_days,{{{','.join(map(str, PERIODS))}}}))"
        found.name("period_word", choose(length, (self.say(several) for _, several in periods)))
        singular = choose(length, (self.say(one) for one, _ in periods))
        found.name("span_word", f"IF(horizon=1,{singular},period_word)")
        found.name("method_label", choose("method_row", (self.say(phrases.METHODS[name]) for name in found.methods)))
        instead = self._said(phrases.INSTEAD, used="method_label", method="method")
        rough = quoted("; ") + "&" + self._said(phrases.ROUGH, count="return_count")
        found.name(
            "method_note",
            f'IF(method=method_used,method_label,{instead})&IF(return_count<{phrases.FEW_RETURNS},{rough},"")',
        )
        found.name("limit_money", "IF(N(limit)<1,N(limit)*ABS(value),limit)", look.MONEY)
        gains, var = (backtests.last_days(column, basel.DAYS) for column in (found.forecasts.column(1), found.chosen))
        light = f"TRAFFIC_LIGHT(SUMPRODUCT(--({gains}+{var}<0)),MIN(test_days,{basel.DAYS}),level)"
        found.name("zone", f"IF(COUNT({found.chosen})=0,{BLANK},{light})")

    def block(self, block: Block) -> Block:
        """One that has no formulas, such as the archive's, stays as it was written."""
        if (formulas := getattr(self, f"_{block.key}", None)) is None:
            return block
        if isinstance(block, Text):
            return replace(block, text=formulas(block))
        return replace(block, rows=formulas(block)) if isinstance(block, Table) else formulas(block)

    def _said(self, text: str, /, **fields: object) -> str:
        return sentence(self.say(text), **fields)

    def _lead(self, _: Text) -> Formula:
        spoken = self._spoken
        lead = self._said(
            phrases.LEAD,
            date=spoken.day("last_date"),
            currency="UPPER(base)",
            value=spoken.money("value"),
            chance=spoken.percent(_TAIL),
            var=spoken.money("today_var"),
            span=f'{spoken.number("horizon")}&" "&span_word',
        )
        missing = self.say(
            "The xlrisk add-in is not working here, so nothing can be calculated. Close this file without saving, "
            "and ask for a copy with plain values, or install xlrisk."
        )
        failed = self.say("The report cannot be calculated. Type =RISK_ERRORS() in an empty cell to see why.")
        return _formula(f"IFERROR({lead},IF({ADD_IN_MISSING},{quoted(missing)},{quoted(failed)}))")

    def _alert(self, _: Text) -> Formula:
        breached = self._said(phrases.BREACHED, currency="UPPER(base)", limit=self._spoken.money("limit_money"))
        alerts = f'IF(N(limit)>0,IF(today_var>limit_money,{breached}&" ",""),"")'
        if self._record.ucits:
            breached = self._said(
                phrases.UCITS_BREACHED, currency="UPPER(base)", limit=self._spoken.money("ucits_most")
            )
            alerts += f'&IF(ucits_var>ucits_most,{breached}&" ","")'
        alerts += f'&IF(in_doubt=1,{self._said(phrases.IN_DOUBT)},"")'
        return _formula(f'IFERROR({alerts},"")&{BLANK}')

    def _cards(self, block: Any) -> Any:
        say, found, unknown = self.say, self._found, self._said(phrases.UNKNOWN)
        var, es = (
            replace(card, value=_formula(f"IFERROR(INDEX({found.compared.column(at)},method_row)+0,{unknown})"))
            for at, card in enumerate(block.cards[:2])
        )
        label = self._said(phrases.LIMIT_OF, limit=self._spoken.money("limit_money"))
        unlimited = quoted(say("no limit"))
        limit = Card(
            "limit_used",
            _formula(
                f"IF(N(limit)>0,IFERROR({label},{self._said(phrases.LIMIT_USED)}),{self._said(phrases.LIMIT_USED)})"
            ),
            _formula(f"IF(N(limit)>0,IFERROR(today_var/limit_money,{unknown}),{unlimited})"),
            Style.PERCENT,
        )
        light, short = self._said(phrases.LIGHT), self._said(phrases.SHORT_LIGHT, count="test_days")
        colour = self._spoken.looked_up("zone", {word: word for word in phrases.LIGHTS})
        zone = Card(
            "basel_light",
            _formula(f"IFERROR(IF(AND(test_days>0,test_days<{basel.DAYS}),{short},{light}),{light})"),
            _formula(f'IFERROR(IF(AND(in_doubt=1,zone="green"),{self._said(phrases.WITHHELD)},{colour}),{unknown})'),
            Style.TEXT,
        )
        return replace(block, cards=[var, es, limit, zone])

    def _change(self, block: Text) -> Any:
        """It shows only while the VaR is what it was when this was written."""
        var = self._record.var
        return block.text and _formula(
            f"IF(ABS(N(today_var)-({var!r}))<={abs(var) * 1e-6!r},{quoted(block.text)},{BLANK})"
        )

    _overshootings = _change

    def _ucits(self, block: Table) -> Rows:
        return [
            [block.rows[0][0], *map(_formula, ("ucits_var", "ucits_var/value", "ucits_most", "ucits_var/ucits_most"))]
        ]

    def _run_notes(self, block: Text) -> str:
        """Always there, for `refresh` to rewrite."""
        return block.text or " "

    def _shares(self, parts: Area, count: int) -> Rows:
        """Name, value, VaR alone, part of the VaR, share, saving and part of the ES. The total is left out."""
        rows = []
        for row in range(count):
            cells = [parts.at(row, column) for column in range(parts.width)]
            shown = [*cells[:4], _share(cells[3]), cells[5], cells[4]]
            # The total is the last row that is filled.
            follower = parts.at(row + 1, 3)
            rows.append(
                [
                    _if_filled(follower, f"IF(LEN({one})=0,{BLANK},{one})" if isinstance(one, Area) else one)
                    for one in shown
                ]
            )
        return rows

    @property
    def _held(self) -> str:
        """Weights need not add up to 1."""
        return "value*SUM(weights)" if self._record.grouped_by is None else "value"

    def _shares_and_rest(self, parts: Area, count: int) -> Rows:
        shown, wholes = parts.rows(0, count), ((self._held, 1), ("today_var", 3), ("today_es", 4))
        value, var, es = (f"{whole}-SUM({shown.column(at)})" for whole, at in wholes)
        rest = [self._said(phrases.OTHERS), value, BLANK, var, _share(f"({var})"), BLANK, es]
        return [*self._shares(parts, count), [_if_filled(parts.at(count + 1, 3), one) for one in rest]]

    def _largest(self, _: Table) -> Rows:
        return [[row[0], row[1], row[3], row[4]] for row in self._shares_and_rest(self._found.parts, LARGEST)]

    def _with_total(self, parts: Area, total: list[Any]) -> Rows:
        figures = (self._held, BLANK, "today_var", _share("today_var"), BLANK, "today_es")
        return [[total[0], *map(_formula, figures)], *self._shares_and_rest(parts, parts.height - 2)]

    def _risk_shares(self, block: Table) -> Rows:
        return self._with_total(self._found.parts, block.rows[0])

    def _group_shares(self, block: Table) -> Rows:
        return self._with_total(self._found.groups, block.rows[0])

    def _sources(self, block: Table) -> Rows:
        parts = self._found.sources
        return [
            [row[0], parts.ref_or_blank(at, 2), parts.ref(at, 3), _formula(_share(parts.at(at, 3)))]
            for at, row in enumerate(block.rows)
        ]

    def _finding_cells(self, row: int) -> list[Any]:
        """Series, first day, last day, what, what was done, and the VaR otherwise."""
        kind, series, day, action, otherwise, _, until = (self._found.findings.at(row, at) for at in range(7))
        what, done = self._spoken.looked_up(kind, phrases.KINDS), self._spoken.looked_up(action, phrases.ACTIONS)
        return [series, day, until, what, done, otherwise]

    def _findings(self, _: Table) -> Rows:
        found = self._found.findings
        rows = [
            [_if_filled(found.at(row), cell) for cell in self._finding_cells(row)[:-1]] + [found.ref_or_blank(row, 4)]
            for row in range(found.height - 1)
        ]
        more = quoted(self.say("and others: BOOK_CHECK lists them all"))
        return [*rows, [_if_filled(found.at(-1), more), *[None] * 5]]

    def _findings_note(self, _: Text) -> Formula:
        return _formula(
            f"IF(LEN({self._found.findings.at(0)})=0,{self._said(phrases.NO_FINDINGS)},{self._said(phrases.ON_FINDINGS)})"
        )

    def _data_note(self, _: Text) -> Formula:
        found, spoken, told = self._found.findings, self._spoken, []
        for row in range(FINDINGS_TOLD):
            series, day, _, what, done, otherwise = self._finding_cells(row)
            text = self._said(phrases.FINDING, series=series, date=spoken.day(day), what=what, action=done)
            effect = f'IF(LEN({otherwise})=0,""," "&{self._said(phrases.OTHERWISE, var=spoken.money(otherwise))})'
            told.append(self._found.name(f"finding_{row + 1}", f'IF(LEN({series})=0,"",{text}&{effect}&" ")'))
        more = f'IF(LEN({found.at(FINDINGS_TOLD)})=0,"",{self._said(phrases.MORE_FINDINGS)})'
        text = f"IF(LEN({found.at(0)})=0,{self._said(phrases.NO_FINDINGS)},{'&'.join(map(str, told))}&{more})"
        return _formula(f"IFERROR({text},{BLANK})")

    def _exceptions(self, var: Area) -> str:
        gains, limits = (backtests.last_days(column, MOST_TESTED) for column in (self._found.forecasts.column(1), var))
        return f"SUMPRODUCT(--({gains}+{limits}<0))"

    def _untested(self) -> str:
        return self._said(phrases.UNTESTED, least=LEAST_WINDOW + LEAST_TESTED, count="return_count")

    def _track_record(self, _: Text) -> Formula:
        chosen, expected = self._found.chosen, self._spoken.number(f"test_days*{_TAIL}+1E-9", 1)
        text = self._said(
            phrases.TRACK_RECORD,
            periods="test_days",
            unit="period_word",
            count=self._exceptions(chosen),
            expected=expected,
        )
        return _formula(f"IFERROR(IF(test_days=0,{self._untested()},IF(COUNT({chosen})=0,{BLANK},{text})),{BLANK})")

    def _backtest_note(self, _: Text) -> Formula:
        tested = self._said(phrases.TESTED, periods="test_days", window="window_days")
        return _formula(f"IFERROR(IF(test_days=0,{self._untested()},{tested}),{BLANK})")

    def _backtest_chart(self, block: Chart) -> Chart:
        found = self._found
        # Rows beyond the last repeat it, which the chart does not show.
        days, gains, limits = (
            [f"N(INDEX({column},MAX(MIN({row + 1},test_days),1)))" for row in range(MOST_TESTED)]
            for column in (found.forecasts.column(0), found.forecasts.column(1), found.chosen)
        )
        gain, limit, exception = block.series
        series: Any = {gain: list(map(_formula, gains)), limit: [_formula(f"-{one}") for one in limits], exception: []}
        return replace(block, labels=list(map(_formula, days)), series=series)

    def _why(self, _: Text) -> Formula:
        found, spoken = self._found, self._spoken
        other = self._said(phrases.WHY_ASKED, method="method_label")
        asked = f"IF(method={quoted(USUAL_METHOD)},{self._said(phrases.WHY_FHS)},{other})"
        labels = {name: phrases.METHODS[name] for name in found.methods}
        instead = self._said(phrases.WHY_INSTEAD, method=spoken.looked_up("method", labels))
        rough = self._said(phrases.WHY_ROUGH, count="return_count")
        rough = f'IF(return_count<{phrases.FEW_RETURNS},{rough}&" ","")'
        low, high = (spoken.money(f"{end}({found.compared.column(0)})") for end in ("MIN", "MAX"))
        today, usual = (
            f"({found.compared.at(row, 1)}-{found.compared.at(row)})"
            for row in map(found.methods.index, ("ewma", "normal"))
        )
        ratio = found.name("volatility_ratio", f"IF({usual}>0,{today}/{usual},{BLANK})", look.PERCENT)
        regimes = ",".join(self._said(text, ratio=spoken.percent(ratio, 0)) for text in phrases.REGIMES)
        regime = (
            f'IF(ISNUMBER({ratio})," "&CHOOSE(1+({ratio}>={phrases.CALM})+({ratio}>{phrases.TURBULENT}),{regimes}),"")'
        )
        spread = self._said(phrases.SPREAD, low=low, high=high)
        text = f'IF(method=method_used,{asked},{instead})&" "&{rough}&{spread}&{regime}'
        return _formula(f"IFERROR(IF(ISNUMBER(today_var),{text},{BLANK}),{BLANK})")

    def _method_table(self, block: Table) -> Rows:
        found, page, rows = self._found, self._page, []
        page.section("Backtest")
        for at, (label, *_) in enumerate(block.rows):
            gains, var = found.forecasts.column(1), found.forecasts.column(2 + at)
            count, kupiec, bunching = (Area(page.sheet, page.row, column) for column in (2, 3, 4))
            tests = (self._exceptions(var), f"KUPIEC({count},test_days,level)", f"CHRISTOFFERSEN({gains},{var},level)")
            caution = _formula(methods.short_note(self.say, found.compared.at(at), found.compared.at(at, 2)))
            cells = page.line(label, *(_formula(f"IF(COUNT({var})=0,{BLANK},{test})") for test in tests), caution)
            note = cells.at(0, 3)
            passes = f"MIN({kupiec},{bunching})>={phrases.SIGNIFICANCE}"
            verdict = f"IF(COUNT({var})=0,{BLANK},IF({passes},{self._said(phrases.PASS)},{self._said(phrases.REJECT)}))"
            often = f"IF({count}>test_days*{_TAIL},{self._said(phrases.TOO_MANY)},{self._said(phrases.TOO_FEW)})"
            reason = f"IF({kupiec}<{phrases.SIGNIFICANCE},{often},{self._said(phrases.BUNCHED)})"
            is_unrolled = f"AND(test_days>0,{str(found.methods[at] in METHODS).upper()})"
            untested = f"IF({is_unrolled},{self._said(phrases.UNROLLED)},{note})"
            remark = f"IF(COUNT({var})=0,{untested},IF({passes},{note},{reason}))"
            remark = f"IF(ISNUMBER({found.compared.at(at)}),{remark},{note})"
            figures = found.compared.rows(at).column(0, 2)
            rows.append(
                [label, *figures.references()[0], *cells.references()[0][:3], _formula(verdict), _formula(remark)]
            )
        return rows

    def _method_chart(self, block: Chart) -> Chart:
        var, es = zip(*self._found.compared.column(0, 2).references(), strict=True)
        return replace(block, series=dict(zip(block.series, (list(var), list(es)), strict=True)))

    def _worst(self, _: Table) -> Rows:
        return self._found.worst.references(or_blank=True)

    def _stresses(self, block: Table) -> Rows:
        return [[row[0], self._found.stresses.ref(at)] for at, row in enumerate(block.rows)]

    def _benchmark_table(self, _: Table) -> Rows:
        return [[_formula("benchmark"), *(self._found.relative.ref_or_blank(at, 1) for at in range(5))]]
