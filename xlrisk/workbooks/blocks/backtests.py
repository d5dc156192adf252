"""Rolling forecasts over the latest returns, at whatever length the data have."""

from typing import Any

from xlrisk.locale import Language
from xlrisk.reports.measuring import MOST_TESTED
from xlrisk.workbooks import charts, look
from xlrisk.workbooks.cells import Area, Formula, quoted
from xlrisk.workbooks.charts import Plot
from xlrisk.workbooks.page import Page


def rolling(series: str, method: str, level: str = "level") -> str:
    """VAR_ROLLING on the last `test_days` of a dated series, with blank rows after them."""
    recent = f'TABLE_FIT({series},window_days+test_days+1,2,"last")'
    return f"TABLE_FIT(VAR_ROLLING({recent},{level},{method},window_days),{MOST_TESTED + 1})"


def verdict_colours(say: Language) -> dict[str, tuple[str, str]]:
    return {say("pass"): look.GOOD, say("reject"): look.BAD}


def light_colours(say: Language) -> dict[str, tuple[str, str]]:
    return {say("green"): look.GOOD, say("yellow"): look.DOUBTFUL, say("red"): look.BAD}


def light(say: Language, arguments: str) -> str:
    """A formula for TRAFFIC_LIGHT in the workbook's language."""
    words = ",".join(map(quoted, light_colours(say)))
    return f'CHOOSE(MATCH(TRAFFIC_LIGHT({arguments}),{{"green","yellow","red"}},0),{words})'


def last_days(column: Area, count: int) -> str:
    """A formula for the last filled cells of a column of forecasts."""
    filled = f'TABLE_FIT({column},MAX(test_days,1),1,"first")'
    return f'TABLE_FIT({filled},MAX(MIN(test_days,{count}),1),1,"last")'


def exceptions_chart(workings: Page, dates: Area, returns: Area, var: Area, title: str, number_format: str) -> Any:
    say = workings.say
    workings.section(say("Copied for a chart"))
    rows = []
    for row in range(1, MOST_TESTED + 1):
        # Rows beyond the last repeat it, which the chart does not show.
        day, gain, loss = (f"N(INDEX({column},MAX(MIN({row},test_days),1)))" for column in (dates, returns, var))
        rows.append([Formula(f"={day}"), Formula(f"={gain}"), Formula(f"=-{loss}")])
    table = workings.grid(rows, [look.DATE, number_format])
    plots = [
        Plot(say("Gain or loss"), table.column(1), look.BLUE, 1.4, dots=True),
        Plot(say("VaR, forecast the period before"), table.column(2), look.RED),
    ]
    return charts.over_time(title, table.column(0), plots, number_format)
