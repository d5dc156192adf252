"""A method's past forecasts against what happened, and the capital that Basel would ask for."""

from functools import partial

import pandas as pd

from xlrisk.core.backtest import basel
from xlrisk.locale import Language
from xlrisk.reports.measuring import MOST_TESTED
from xlrisk.workbooks import look, rules
from xlrisk.workbooks.blocks import backtests, inputs, methods
from xlrisk.workbooks.cells import BLANK, Area, Formula, quoted
from xlrisk.workbooks.data_sheet import RETURNS, Shape, add_data_sheet, describe_data
from xlrisk.workbooks.draft import Draft
from xlrisk.workbooks.page import Page

_PNL = f"PORTFOLIO_RETURNS({RETURNS},value)"


def build(draft: Draft, series: pd.DataFrame) -> None:
    say = draft.say
    page, workings = draft.begin(
        say("Backtest"),
        say("Backtest and Basel capital"),
        say("Each VaR is forecast from earlier returns only. A loss beyond it is an exception."),
    )
    add_data_sheet(draft, series, workings, Shape.SINGLE)
    *_, zone = page.answer(
        (say("Exceptions"), "exceptions", look.WHOLE),
        (say("Exceptions expected"), "expected_exceptions", "0.0"),
        (say("Basel light"), "basel_light", look.GENERAL),
    )
    page.colour_words(zone, backtests.light_colours(say))
    _inputs(page)
    forecasts = _rolled(workings, "level")
    gains, var = forecasts.column(1), forecasts.column(2)
    title = say("Each period's result against the VaR")
    page.charts(backtests.exceptions_chart(workings, forecasts.column(0), gains, var, title, look.MONEY))
    _tests(page, workings, forecasts)
    at_99 = _rolled(workings, "0.99")
    _capital(page, at_99)
    _stressed_capital(page, at_99)
    describe_data(page, series)


def _inputs(page: Page) -> None:
    say = page.say
    inputs.begin(page, level=0.99, value=1_000_000)
    page.input("method", say("Method"), "ewma", look.GENERAL, rules.one_of(*methods.NAMES))
    behind = say("Returns behind each forecast.")
    page.input("window", say("Window"), 500, look.WHOLE, rules.between(20, 100_000, whole=True), behind)
    shorter = say("Shorter if the history is short.")
    used = Formula(f"=MIN(window,MAX(return_count-{basel.DAYS},INT(return_count/2)))")
    page.line(say("Window used"), used, formats=look.WHOLE, name="window_days", note=shorter)
    days = Formula(f"=MIN({MOST_TESTED},return_count-window_days)")
    page.line(say("Periods tested"), days, formats=look.WHOLE, name="test_days")


def _rolled(workings: Page, level: str) -> Area:
    return workings.call(
        f"={backtests.rolling(_PNL, 'method', level)}", MOST_TESTED + 1, 5, [look.DATE, look.MONEY]
    ).body


def _tests(page: Page, workings: Page, forecasts: Area) -> None:
    say = page.say
    page.section(
        say("The tests"),
        say(
            "A p-value below 5% rejects the method. Where a textbook p-value misleads in small samples, it is "
            "simulated."
        ),
    )
    gains, var, es = (forecasts.column(column) for column in (1, 2, 3))
    workings.section("VAR_BACKTEST, ES_BACKTEST")
    of_var = workings.array(f"=VAR_BACKTEST({gains},{var},level)", 17, 5, look.PRECISE).body
    of_es = workings.array(f"=ES_BACKTEST({gains},{var},{es},level)", 4, 5, look.PRECISE).body
    page.line(say("Exceptions"), of_var.ref(1, 1), formats=look.WHOLE, name="exceptions", strong=True)
    page.line(say("Exceptions expected"), of_var.ref(2, 1), formats="0.0", name="expected_exceptions")
    tests = (
        ("Kupiec", of_var.rows(6), say("Too many, or too few?")),
        (say("Independence"), of_var.rows(7), say("One after another?")),
        ("Christoffersen", of_var.rows(8), say("Both together.")),
        ("Haas", of_var.rows(11), say("Odd waits between them?")),
        (say("Weibull duration"), of_var.rows(12), say("In clusters?")),
        (say("Dynamic quantile"), of_var.rows(13), say("Predictable?")),
        ("ES: McNeil-Frey", of_es.rows(0), say("Larger than the ES?")),
        ("ES: Acerbi-Székely", of_es.rows(2), say("Too large or too many?")),
    )
    head = page.header(say("Test"), say("Statistic"), say("p-value"), say("Verdict"))
    passed, rejected = map(quoted, backtests.verdict_colours(say))
    too_few = quoted(say("too few"))
    for label, row, question in tests:
        p, simulated, verdict = (row.at(0, column) for column in (2, 3, 4))
        otherwise = f'IF(EXACT({verdict},"reject"),{rejected},{too_few})'
        word = f'=IF(EXACT({verdict},"pass"),{passed},{otherwise})'
        best = Formula(f"=IF(ISNUMBER({simulated}),{simulated},IF(ISNUMBER({p}),{p},{BLANK}))")
        page.line(
            label, row.ref_or_blank(0, 1), best, Formula(word), formats=[look.DECIMAL, look.P_VALUE], note=question
        )
    page.colour_words(head.rows(1, len(tests)).column(3), backtests.verdict_colours(say))


def _if_enough(say: Language, formula: str) -> Formula:
    short, slow = quoted(say("needs 250 days")), quoted(say("needs daily data"))
    return Formula(f"=IF(OR(period_days<0.9,period_days>2.5),{slow},IF(test_days<{basel.DAYS},{short},{formula}))")


def _capital(page: Page, forecasts: Area) -> None:
    say = page.say
    page.section(
        say("Basel capital (1996)"),
        say(
            "Always at 99%, on the last 250 days. Capital is the larger of the last 10-day VaR (√10 times one "
            "day's) and 3 plus the penalty times its 60-day mean."
        ),
    )
    count = Formula(f"=SUM({backtests.last_days(forecasts.column(4), basel.DAYS)})")
    page.line(say("Exceptions"), count, formats=look.WHOLE, name="basel_exceptions")
    if_enough = partial(_if_enough, say)
    capital = f"SQRT(10)*BASEL_CAPITAL({forecasts.column(2)},basel_exceptions)"
    zone, *_ = page.cards(
        (say("Light"), if_enough(backtests.light(say, "basel_exceptions")), look.GENERAL, "basel_light"),
        (say("Multiplier"), if_enough('3+TRAFFIC_LIGHT(basel_exceptions,250,0.99,"plus")'), look.DECIMAL, "multiplier"),
        (say("Capital"), if_enough(capital), look.MONEY, "capital"),
    )
    page.colour_words(zone, backtests.light_colours(say))


def _stressed_capital(page: Page, forecasts: Area) -> None:
    say = page.say
    page.section(
        say("With stressed VaR (Basel 2.5)"),
        say(
            "Stressed VaR is the 10-day historical VaR of the worst 250 days in the data, which should reach back "
            "to a crisis. It takes the same multiplier, and is added to the capital."
        ),
    )
    one_day = f"VAR_STRESSED({_PNL},0.99,{basel.DAYS}"
    days = (Formula(f'=IF(ISNUMBER(capital),INDEX({one_day},1,1,"table"),{row},2),{BLANK})') for row in (3, 4))
    page.line(say("The worst 250 days: from, to"), *days, formats=look.DATE, name="stress_period")
    capital = f"SQRT(10)*BASEL_CAPITAL({forecasts.column(2)},basel_exceptions,stressed_var/SQRT(10))"
    page.cards(
        (say("Stressed VaR"), _if_enough(say, f"SQRT(10)*{one_day})"), look.MONEY, "stressed_var"),
        (say("Capital with stressed VaR"), _if_enough(say, capital), look.MONEY, "stressed_capital"),
    )
