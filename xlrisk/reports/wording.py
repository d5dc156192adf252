"""A record put into words and tables: the first page answers the question, and the others show why."""

from typing import Any

from xlrisk.core.backtest import basel
from xlrisk.core.forecast.methods import METHODS as SERIES_METHODS
from xlrisk.locale import Language, translatable
from xlrisk.reports import phrases
from xlrisk.reports.document import (
    Block,
    Card,
    Cards,
    Chart,
    Document,
    Figures,
    Section,
    Sheet,
    Style,
    Table,
    Text,
    Tone,
)
from xlrisk.reports.measuring import LEAST_TESTED, LEAST_WINDOW, USUAL_METHOD
from xlrisk.reports.record import Backtest, Finding, MethodRow, Part, Record
from xlrisk.reports.ucits import LIMIT_NAME, MOST_OVERSHOOTINGS

LARGEST, FINDINGS_TOLD = 5, 3
TEXT, MONEY, PERCENT, DAY = Style.TEXT, Style.MONEY, Style.PERCENT, Style.DAY
_STRESSES = {
    "shares -20%": translatable("Prices fall by 20%, bonds aside"),
    "shares +20%": translatable("Prices rise by 20%, bonds aside"),
    "currencies -10%": translatable("Foreign currencies fall by 10%"),
    "currencies +10%": translatable("Foreign currencies rise by 10%"),
    "bonds -5%": translatable("Bond prices fall by 5%"),
    "rates +1%": translatable("Interest rates rise by 1 point"),
    "spreads +1%": translatable("Credit spreads rise by 1 point"),
    "volatilities +50%": translatable("Implied volatilities rise by half"),
}


def word(record: Record, say: Language) -> Document:
    size = max(abs(record.value), sum(abs(part.value or 0) for part in record.positions))
    writer = _Writer(record, Figures(say, 0 if size >= 100_000 else 2 if size >= 100 else 5))
    sheets = [Sheet(say("Summary"), writer.first_page()), Sheet(say("Details"), writer.details())]
    if record.groups:
        ours = {"currency": say("Currency"), "type": say("Type"), "group": say("Group")}
        column = ours.get(str(record.grouped_by), str(record.grouped_by))
        sheets.append(Sheet(say("Groups"), [writer.parts("group_shares", say("Risk by group"), column, record.groups)]))
    positions = writer.parts("risk_shares", say("Risk by position"), say("Position"), record.positions)
    sheets += [Sheet(say("Positions"), [positions]), Sheet(say("Findings"), [writer.findings()])]
    return Document(say("Market risk report"), record.source, writer.shown, sheets)


class _Writer:
    def __init__(self, record: Record, shown: Figures) -> None:
        self.record, self.shown, self.say = record, shown, shown.say

    def first_page(self) -> list[Section]:
        record, say = self.record, self.say
        meaning = say(
            "Losses larger than the value at risk (VaR) should be that rare; the expected shortfall (ES) is their "
            "mean size. The light is green, yellow or red by how often they came in the last 250 periods."
        )
        opening: list[Block] = [
            Text("lead", self._lead(), "lead"),
            Text("alert", self._alert(), "alert"),
            self._cards(),
        ]
        opening += [Text("meaning", meaning, "note"), Text("change", self._change())]
        largest_parts, rest = record.positions[:LARGEST], record.positions[LARGEST:]
        sums = sum(one.value or 0 for one in rest), sum(one.var for one in rest)
        others = [Part(say(phrases.OTHERS), *sums, 0, None, None)] if rest else []
        largest = Table(
            "largest",
            [say("Position"), say("Value"), say("Part of the VaR"), say("Share")],
            [TEXT, MONEY, MONEY, PERCENT],
            [[one.name, one.value, one.var, self._share(one)] for one in (*largest_parts, *others)],
        )
        title = say("Gains and losses of single periods, against their VaR")
        chart = [self._against_the_var("backtest_chart", title, record.backtest)] if record.backtest.dates else []
        return [
            Section("", opening),
            *self._ucits(),
            Section(say("The largest contributors"), [largest]),
            Section(
                say("Checks of the data"), [Text("data_note", self._data()), Text("run_notes", " ".join(record.notes))]
            ),
            Section(
                say("How far to trust it"),
                [*chart, Text("track_record", self._track_record()), Text("why", self._why())],
            ),
        ]

    def _lead(self) -> str:
        record, say, shown = self.record, self.say, self.shown
        return say(
            phrases.LEAD,
            date=shown(record.date, DAY),
            currency=record.base,
            value=shown(record.value),
            chance=say.percent(round(1 - record.level, 12)),
            var=shown(record.var),
            span=f"{say.number(record.horizon)} {say(phrases.PERIODS[record.period][record.horizon != 1])}",
        )

    def _alert(self) -> str:
        record, say = self.record, self.say
        texts = [(phrases.UCITS_BREACHED if one.name == LIMIT_NAME else phrases.BREACHED, one) for one in record.limits]
        alerts = [say(text, currency=record.base, limit=self.shown(one.limit)) for text, one in texts if one.breached]
        return " ".join(alerts + [say(phrases.IN_DOUBT)] * record.in_doubt)

    def _cards(self) -> Cards:
        record, say, doubt = self.record, self.say, self.record.in_doubt
        cards = [
            Card("today_var", say("Value at risk"), record.var, tone="doubtful" if doubt else None),
            Card("today_es", say("Expected shortfall"), record.es, tone="doubtful" if doubt else None),
        ]
        for limit in (one for one in record.limits if one.name != LIMIT_NAME):
            label, used = (
                say(phrases.LIMIT_OF, limit=self.shown(limit.limit)),
                limit.used / limit.limit if limit.limit else None,
            )
            cards.append(Card("limit_used", label, used, PERCENT, "bad" if limit.breached else None))
        light, count = record.backtest.light, record.test_periods
        label = say(phrases.SHORT_LIGHT, count=count) if 0 < count < basel.DAYS else say(phrases.LIGHT)
        shown = phrases.WITHHELD if doubt and light == "green" else light or phrases.UNKNOWN
        tone: Tone | None = "doubtful" if shown == phrases.WITHHELD else phrases.LIGHTS.get(shown)
        return Cards("cards", [*cards, Card("basel_light", label, say(shown), TEXT, tone)])

    def _ucits(self) -> list[Section]:
        found, say = self.record.ucits, self.say
        if found is None:
            return []
        rule = say("Twice the benchmark's VaR") if found.approach == "relative" else say("20% of the NAV")
        headers = [
            say("UCITS limit"),
            say("VaR, 99%, 20 days"),
            say("Share of the NAV"),
            say("Limit"),
            say("Limit used"),
        ]
        row = [rule, found.var, found.share, found.limit, found.var / found.limit if found.limit else None]
        text = (
            say("Overshootings of the one-day 99% VaR in the {days} reports of the last 250 days: {count}.")
            if found.from_archive
            else say("Overshootings of the one-day 99% VaR, had today's positions been held for {days} days: {count}.")
        ).format(days=found.days, count=found.overshootings)
        often = [say("More than 4 are to be reported to the management.")] * (found.overshootings > MOST_OVERSHOOTINGS)
        table = Table("ucits", headers, [TEXT, MONEY, PERCENT, MONEY, PERCENT], [row])
        return [Section(say("Global exposure"), [table, Text("overshootings", " ".join([text, *often]))])]

    def _change(self) -> str:
        change, say, shown = self.record.change, self.say, self.shown
        if change is None:
            return ""
        text = say(
            "Since the report of {date} the VaR has gone from {before} to {now}.",
            date=shown(change.date, DAY),
            before=shown(change.var),
            now=shown(self.record.var),
        )
        if change.market is None or change.trades is None:
            return text
        market, trades = ("+" * (round(one, shown.decimals) > 0) + shown(one) for one in (change.market, change.trades))
        return f"{text} " + say(
            "The market accounts for {market}, and trades for {trades}.", market=market, trades=trades
        )

    def _share(self, part: Part) -> float | None:
        return part.var / self.record.var if self.record.var else None

    def _data(self) -> str:
        findings, say = self.record.findings, self.say
        told = [told_finding(one, self.shown) for one in findings[:FINDINGS_TOLD]]
        return " ".join(told + [say(phrases.MORE_FINDINGS)] * (len(findings) > FINDINGS_TOLD)) or say(
            phrases.NO_FINDINGS
        )

    def _against_the_var(self, key: str, title: str, test: Backtest) -> Chart:
        say = self.say
        series: dict[str, list[float | None]] = {
            say("Gain or loss"): list(test.pnl),
            say("VaR, forecast the period before"): [-var for var in test.var],
            say("Losses beyond the VaR"): [
                pnl if pnl < -var else None for pnl, var in zip(test.pnl, test.var, strict=True)
            ],
        }
        return Chart(key, "backtest", title, test.dates, series)

    def _untested(self) -> str:
        return self.say(phrases.UNTESTED, least=LEAST_WINDOW + LEAST_TESTED, count=self.record.returns)

    def _track_record(self) -> str:
        record, say = self.record, self.say
        if not record.backtest.dates:
            return "" if record.test_periods else self._untested()
        expected = say.number(round(record.test_periods * (1 - record.level) + 1e-9, 1))
        return say(
            phrases.TRACK_RECORD,
            periods=record.test_periods,
            unit=say(phrases.PERIODS[record.period][1]),
            count=record.backtest.exceptions,
            expected=expected,
        )

    def _why(self) -> str:
        record, say = self.record, self.say
        rows = {row.method: (row.var, row.es) for row in record.methods if row.var is not None and row.es is not None}
        label, asked = say(phrases.METHODS[record.method]), record.method_asked or USUAL_METHOD
        if record.method != asked:
            sentences = [say(phrases.WHY_INSTEAD, method=say(phrases.METHODS[asked]))]
        else:
            sentences = [say(phrases.WHY_FHS) if asked == USUAL_METHOD else say(phrases.WHY_ASKED, method=label)]
        sentences += [say(phrases.WHY_ROUGH, count=record.returns)] * (record.returns < phrases.FEW_RETURNS)
        figures = [var for var, _ in rows.values()]
        sentences.append(say(phrases.SPREAD, low=self.shown(min(figures)), high=self.shown(max(figures))))
        # ES less VaR is a multiple of the volatility, whatever the mean.
        today, usual = (rows[name][1] - rows[name][0] for name in ("ewma", "normal"))
        if usual > 0:
            regime = phrases.REGIMES[(today >= phrases.CALM * usual) + (today > phrases.TURBULENT * usual)]
            sentences.append(say(regime, ratio=say.percent(today / usual, 0)))
        return " ".join(sentences)

    def details(self) -> list[Section]:
        record, say = self.record, self.say
        worst = Table("worst", [say("Date"), say("Gain or loss")], [DAY, MONEY], [list(one) for one in record.worst])
        sections = [
            self._methods(),
            Section(say("The worst single periods of the past, for today's positions"), [worst]),
        ]
        if record.stresses:
            rows = [[say(_STRESSES[name]), gain] for name, gain in record.stresses.items()]
            table = Table("stresses", [say("Scenario"), say("Gain or loss")], [TEXT, MONEY], rows)
            sections.append(Section(say("Stress tests"), [table]))
        if record.sources:
            labels = say("Prices and rates"), say("Exchange rates")
            rows = [
                [label, one.standalone, one.var, self._share(one)]
                for label, one in zip(labels, record.sources, strict=True)
            ]
            headers = [say("Source"), say("VaR alone"), say("Part of the VaR"), say("Share")]
            sections.append(
                Section(say("Currency risk apart"), [Table("sources", headers, [TEXT, MONEY, MONEY, PERCENT], rows)])
            )
        return sections + self._benchmark() + self._archive()

    def _methods(self) -> Section:
        record, say = self.record, self.say
        tested = say(phrases.TESTED, periods=record.test_periods, window=record.window)
        headers = [say("Method"), "VaR", "ES", say("Exceptions"), "Kupiec p", "Christoffersen p", "Backtest", ""]
        rows = [self._method_row(row) for row in record.methods]
        styles = [TEXT, MONEY, MONEY, Style.COUNT, Style.P_VALUE, Style.P_VALUE, TEXT, TEXT]
        labels, var, es = ([row[at] for row in rows] for at in range(3))
        return Section(
            say("The methods side by side"),
            [
                Text("backtest_note", tested if record.test_periods else self._untested(), "note"),
                Table(
                    "method_table", headers, styles, rows, tones={say(phrases.PASS): "good", say(phrases.REJECT): "bad"}
                ),
                Chart("method_chart", "bars", say("VaR and ES by method"), labels, {"VaR": var, "ES": es}),
            ],
        )

    def _method_row(self, row: MethodRow) -> list[Any]:
        record, say, verdict, remarks = self.record, self.say, None, []
        if row.var is None:
            count = row.note.partition("needs at least ")[2]
            remarks.append(say(phrases.NEEDS, count=count.replace(",", "")) if count else say(phrases.UNFIT))
        elif row.exceptions is not None and row.kupiec is not None and row.christoffersen is not None:
            passes = min(row.kupiec, row.christoffersen) >= phrases.SIGNIFICANCE
            verdict = say(phrases.PASS) if passes else say(phrases.REJECT)
            if row.kupiec < phrases.SIGNIFICANCE:
                is_often = row.exceptions > record.test_periods * (1 - record.level)
                remarks.append(say(phrases.TOO_MANY) if is_often else say(phrases.TOO_FEW))
            elif row.christoffersen < phrases.SIGNIFICANCE:
                remarks.append(say(phrases.BUNCHED))
        elif record.test_periods and row.method in SERIES_METHODS:
            remarks.append(say(phrases.UNROLLED))
        remarks += [say(text) for words, text in phrases.CAUTIONS.items() if words in row.note]
        label = say(phrases.METHODS[row.method])
        return [
            label,
            row.var,
            row.es,
            row.exceptions,
            row.kupiec,
            row.christoffersen,
            verdict,
            next(iter(remarks), None),
        ]

    def _benchmark(self) -> list[Section]:
        found, say = self.record.benchmark, self.say
        if found is None:
            return []
        headers = [
            say("Benchmark"),
            say("Tracking error"),
            "Beta",
            say("Relative VaR"),
            say("Its own VaR"),
            say("Ratio of VaRs"),
        ]
        styles = [TEXT, PERCENT, Style.DECIMAL, MONEY, MONEY, Style.DECIMAL]
        note = say(
            "The tracking error is the yearly volatility of the difference in returns, and the relative VaR that "
            "difference's VaR. The benchmark counts as it is quoted, with no exchange rate."
        )
        table = Table("benchmark_table", headers, styles, [list(found.values())])
        return [Section(say("Against the benchmark"), [Text("benchmark_note", note, "note"), table])]

    def _archive(self) -> list[Section]:
        record, say, test = self.record, self.say, self.record.reported
        if not record.history:
            return []
        days, var = zip(*((one.date, one.var) for one in record.history), (record.date, record.var), strict=True)
        blocks: list[Block] = [Chart("var_chart", "line", say("The VaR as reported"), list(days), {"VaR": list(var)})]
        if test.dates:
            text = say(
                "Reports tested against the next period's change in their holdings: {count}. Exceptions: {exceptions}.",
                count=len(test.dates),
                exceptions=test.exceptions,
            )
            light = f" {say(phrases.LIGHT)}: {say(test.light)}." if test.light else ""
            blocks.append(Text("reported_note", text + light))
        if test.light:
            blocks.append(self._against_the_var("reported_chart", say("The reported VaRs against what followed"), test))
        return [Section(say("Earlier reports"), blocks)]

    def parts(self, key: str, title: str, column: str, parts: list[Part]) -> Section:
        record, say = self.record, self.say
        headers = [column, say("Value"), say("VaR alone"), say("Part of the VaR"), say("Share"), say("Saved if closed")]
        rows = [
            [one.name, one.value, one.standalone, one.var, self._share(one), one.incremental, one.es] for one in parts
        ]
        value = sum(one.value or 0 for one in parts)
        total = [say(phrases.TOTAL), value, None, record.var, 1.0 if record.var else None, None, record.es]
        note = say("The parts are by the headline's own method, and add up to it. A negative part is a hedge.")
        styles = [TEXT, MONEY, MONEY, MONEY, PERCENT, MONEY, MONEY]
        table = Table(key, [*headers, say("Part of the ES")], styles, [total, *rows], has_total=True)
        return Section(title, [Text(f"{key}_note", note, "note"), table])

    def findings(self) -> Section:
        say = self.say
        note = say(phrases.ON_FINDINGS)
        rows = [
            [
                one.series,
                one.date,
                one.until,
                say(phrases.KINDS[one.kind]),
                say(phrases.ACTIONS[one.action]),
                one.var_otherwise,
            ]
            for one in self.record.findings
        ]
        headers = [say("Series"), say("From"), say("To"), say("What"), say("What was done"), say("VaR otherwise")]
        table = Table("findings", headers, [TEXT, DAY, DAY, TEXT, TEXT, MONEY], rows)
        return Section(
            say("Checks of the prices"),
            [Text("findings_note", note if rows else say(phrases.NO_FINDINGS), "note"), table],
        )


def told_finding(finding: Finding, shown: Figures) -> str:
    say = shown.say
    what, action = say(phrases.KINDS[finding.kind]), say(phrases.ACTIONS[finding.action])
    text = say(phrases.FINDING, series=finding.series, date=shown(finding.date, DAY), what=what, action=action)
    otherwise = finding.var_otherwise
    return text if otherwise is None else f"{text} {say(phrases.OTHERWISE, var=shown(otherwise))}"
