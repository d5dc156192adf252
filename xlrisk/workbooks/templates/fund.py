"""From a fund's NAV to its risk classes, and its VaR against the UCITS limit."""

from collections.abc import Sequence

import pandas as pd

from xlrisk.core.backtest import basel
from xlrisk.core.rules import priips, srri
from xlrisk.data.sample import CREDIT
from xlrisk.parsing.dates import EARLIEST_SERIAL
from xlrisk.workbooks import charts, look, rules
from xlrisk.workbooks.blocks import inputs
from xlrisk.workbooks.cells import BLANK, Area, Formula, quoted, sentence
from xlrisk.workbooks.charts import Plot
from xlrisk.workbooks.data_sheet import DATA_NAME, KIND_NAME, RETURNS, SOURCE_NAME, Shape, add_data_sheet, describe_data
from xlrisk.workbooks.draft import Draft
from xlrisk.workbooks.page import Page

_CLASSES = range(1, 8)
_WIDTHS = (33, *[10.5] * len(_CLASSES))
_MOST_POINTS = 19
_PLOTTED = 1_300
_IS_UNDATED = f"last_date<{EARLIEST_SERIAL:.0f}"


def build(draft: Draft, series: pd.DataFrame) -> None:
    say = draft.say
    if series.attrs.get("source") == CREDIT:
        series = series.copy()
        series.attrs["source"] = say(
            "Sample, not a fund: the dollar's price in euros, from the European Central Bank, stands in for a NAV."
        )
    page, workings = draft.begin(
        say("Fund"),
        say("A fund's risk classes and VaR limit"),
        say("From its NAV per share, with income reinvested. These are calculations, not a statement of compliance."),
        _WIDTHS,
    )
    add_data_sheet(draft, series, workings, Shape.SINGLE)
    is_ruled = {"srri": "AND(ISNUMBER(published_srri),ISNUMBER(srri_ruled))", "sri": "ISNUMBER(sri_ruled)"}
    cards = [
        (_heading(page, name.upper(), test), f"IF({test},{name}_ruled,{name}_today)", look.WHOLE)
        for name, test in is_ruled.items()
    ]
    *_, var = page.answer(*cards, (say("VaR, as a share of NAV"), "fund_var", look.PERCENT))
    page.colour_if(var, "N(fund_var)>var_limit", look.BAD)
    page.note(Formula(f'={SOURCE_NAME}&" "'), 200)
    _inputs(page)
    is_nav = Formula(f'=IF(OR({KIND_NAME}="none",{_IS_UNDATED}),0,1)')
    workings.line(say("Prices with dates"), is_nav, name="has_navs")
    _srri(page, workings)
    _sri(page, workings)
    _var(page, workings)
    describe_data(page, series)
    latest = f'=TABLE_FIT(PRICE_RETURNS({DATA_NAME},"none"),{_PLOTTED + 1},2,"last")'
    formats = [look.DATE, look.GENERAL]
    navs = workings.plotted(workings.call(latest, _PLOTTED + 1, 2, formats).body, formats)
    page.charts(charts.over_time(say("The latest data"), navs.column(0), [Plot("NAV", navs.column(1))], look.CENTS))


def _heading(page: Page, name: str, is_ruled: str) -> Formula:
    ruled, today = page.say("{name}, by its four-month rule", name=name), page.say("{name} today", name=name)
    return Formula(f"=IF({is_ruled},{quoted(ruled)},{quoted(today)})")


def _inputs(page: Page) -> None:
    say = page.say
    inputs.begin(page)
    classes, credit = rules.between(1, 7, whole=True), rules.between(1, 6, whole=True)
    page.input("published_srri", say("Published SRRI"), None, look.WHOLE, classes, say("Blank if there is none yet."))
    recommended = say("As recommended to investors, for the SRI.")
    page.input("years", say("Holding period, in years"), 5, look.GENERAL, rules.between(0.01, 100), recommended)
    page.input("credit_class", say("Credit risk class"), 1, look.WHOLE, credit, say("1 where there is no credit risk."))
    page.input("level", say("Confidence level"), 0.99, look.LEVEL, rules.between(0.95, 0.9999), say("At least 95%."))
    days = say("In business days, at most 20.")
    page.input("horizon", say("Horizon"), 20, look.WHOLE, rules.between(1, 20, whole=True), days)
    window, behind = rules.between(basel.DAYS, 100_000, whole=True), say("Daily returns behind the VaR, at least 250.")
    page.input("window", say("Window"), basel.DAYS, look.WHOLE, window, behind)


def _if_enough(workings: Page, title: str, call: str, height: int, width: int, formats: Sequence[str]) -> Area:
    """Blank where the history is too short. Any other refusal stays an error."""
    workings.section(title)
    formula = f"=IF(has_navs=1,IFNA(TABLE_FIT({call},{height},{width}),{BLANK}),{BLANK})"
    return workings.array(formula, height, width, formats, headed=False)


def _no_figure(page: Page) -> str:
    return quoted(page.say("no figure"))


def _shown(page: Page, figure: Area) -> Formula:
    return Formula(f"=IF(ISTEXT({figure}),{_no_figure(page)},{figure})")


def _basis(page: Page, count: Area, frequency: Area, needs: str) -> Formula:
    """What a class rests on, or what it lacks."""
    say = page.say
    words = {
        "daily": say("From {count} daily returns."),
        "weekly": say("From {count} weekly returns."),
        "twice-monthly": say("From {count} returns, two a month."),
        "monthly": say("From {count} monthly returns."),
    }
    text = quoted(needs)
    for word, basis in words.items():
        text = f'IF(EXACT({frequency},"{word}"),{sentence(basis, count=count)},{text})'
    undated = quoted(say("Needs prices with their dates."))
    return Formula(f"=IF(has_navs=1,{text},{undated})")


def _scale(page: Page, label: str, bounds: Sequence[float], classes: Area) -> None:
    """Where each class begins, and how often it was met."""
    say = page.say
    page.header(say("Class"), *_CLASSES)
    page.line(label, 0, *bounds, formats="0.0%")
    counts = (Formula(f"=IF(COUNT({classes})=0,{BLANK},COUNTIF({classes},{one}))") for one in _CLASSES)
    met = page.line(say("Readings in the last four months"), *counts, formats=look.WHOLE)
    page.colour_if(met, f"N({met.at(0).address()})>0", (look.NAVY, look.RULE))


def _why_unruled(page: Page, today: str, otherwise: str, usual: Area) -> Formula:
    short = quoted(page.say("Needs four more months of prices."))
    return Formula(f"=IF(ISTEXT({today}),{BLANK},IF(ISTEXT({usual}),{short},{otherwise}))")


def _srri(page: Page, workings: Page) -> None:
    say = page.say
    page.section(
        say("SRRI (UCITS)"),
        say(
            "The published class changes only if every reading of the last four months lies outside it, and then to "
            "the commonest of them (CESR/10-673, Box 3)."
        ),
    )
    found = _if_enough(workings, "SRRI", f'SRRI({DATA_NAME},"table")', 8, 2, [look.GENERAL]).column(1)
    title, formats = say("{name}: the last four months", name="SRRI"), [look.DATE, look.PERCENT, look.WHOLE]
    classes = _if_enough(workings, title, f'SRRI({DATA_NAME},"history")', _MOST_POINTS + 1, 3, formats).body.column(2)
    basis = _basis(page, found.at(3), found.at(2), say("Needs 5 years of prices, at least monthly."))
    page.line(say("Yearly volatility"), _shown(page, found.at(1)), formats=look.PERCENT, note=basis)
    page.line(say("{name} today", name="SRRI"), _shown(page, found.at(0)), name="srri_today")
    usual = found.at(7)
    ruled = f"IF(ISNUMBER(published_srri),IF(COUNTIF({classes},published_srri)>0,published_srri,{usual}),srri_today)"
    stays, changes = quoted(say("The published class stays.")), quoted(say("The published class changes."))
    unpublished = quoted(say("None is published, so this is today's class."))
    verdict = f"IF(ISNUMBER(published_srri),IF(srri_ruled=published_srri,{stays},{changes}),{unpublished})"
    page.line(
        say("{name}, by its four-month rule", name="SRRI"),
        Formula(f"=IF(ISTEXT({usual}),{_no_figure(page)},{ruled})"),
        name="srri_ruled",
        note=_why_unruled(page, "srri_today", verdict, usual),
        strong=True,
    )
    _scale(page, say("Begins at a volatility of"), srri.BOUNDS, classes)


def _sri(page: Page, workings: Page) -> None:
    say = page.say
    page.section(
        say("SRI (PRIIPs, category 2)"),
        say(
            "The market risk class is the commonest of the last four months, whatever was published (Regulation "
            "2017/653, Annex II, point 53). Monthly prices add one class, and credit risk can raise the SRI."
        ),
    )
    call = f"PRIIPS_RISK({DATA_NAME},years,credit_class"
    found = _if_enough(workings, "PRIIPS_RISK", f'{call},"table")', 14, 2, [look.GENERAL]).column(1)
    title, formats = say("{name}: the last four months", name="SRI"), [look.DATE, look.PERCENT, look.WHOLE]
    classes = _if_enough(workings, title, f'{call},"history")', _MOST_POINTS + 1, 3, formats).body.column(2)
    needs = say("Needs 2 years of daily prices, 4 of weekly or 5 of monthly.")
    basis = _basis(page, found.at(8), found.at(7), needs)
    page.line(say("VaR-equivalent volatility (VEV)"), _shown(page, found.at(2)), formats=look.PERCENT, note=basis)
    page.line(say("Market risk class today"), _shown(page, found.at(1)))
    page.line(say("{name} today", name="SRI"), _shown(page, found.at(0)), name="sri_today")
    page.line(
        say("{name}, by its four-month rule", name="SRI"),
        _shown(page, found.at(13)),
        name="sri_ruled",
        note=_why_unruled(page, "sri_today", BLANK, found.at(13)),
        strong=True,
    )
    _scale(page, say("Begins at a VEV of"), priips.BOUNDS, classes)


def _var(page: Page, workings: Page) -> None:
    say = page.say
    page.section(
        say("VaR against the UCITS limit"),
        say(
            "Historical VaR of the NAV, scaled from one day. The limit (CESR/10-788, Box 15) applies to today's "
            "holdings, which past NAVs only approximate. For those, run: xlrisk report --ucits"
        ),
    )

    def last(count: str) -> str:
        return f'TABLE_FIT({RETURNS},MIN({count},return_count)+1,2,"last")'

    def spacing(name: str, count: str) -> None:
        dates = f"INDEX({last(count)},0,1)"
        days = Formula(f"=(MAX({dates})-MIN({dates}))/MAX(MIN({count},return_count)-1,1)")
        workings.line(say("Days in a period"), days, formats=look.DECIMAL, name=name)

    def is_lacking(days: str, count: str) -> str:
        return f"OR({_IS_UNDATED},{days}<0.9,{days}>1.75,return_count<{count})"

    def lack(days: str, count: str, otherwise: str) -> Formula:
        needs = sentence(say("Needs {count} daily returns."), count=f"({count})")
        undated = quoted(say("Needs prices with their dates."))
        return Formula(f"=IF({_IS_UNDATED},{undated},IF({is_lacking(days, count)},{needs},{otherwise}))")

    tested, none = f"window+{basel.DAYS}", _no_figure(page)
    workings.section("VaR")
    spacing("var_spacing", "window")
    spacing("test_spacing", tested)
    # Where weekends have prices too, five business days are seven rows.
    rows = "horizon*IF(var_spacing<1.2,7/5,1)"
    var = f"=IF({is_lacking('var_spacing', 'window')},{none},VAR_HIST({last('window')},level,1,{rows}))"
    note = lack("var_spacing", "window", BLANK)
    page.line(
        say("VaR, as a share of NAV"), Formula(var), formats=look.PERCENT, name="fund_var", note=note, strong=True
    )
    scaled = say("20% at 99% and 20 days, rescaled for other inputs.")
    page.line(say("Limit"), Formula("=UCITS_LIMIT(level,horizon)"), formats=look.PERCENT, name="var_limit", note=scaled)
    within, over = quoted(say("Within the limit.")), quoted(say("Over the limit."))
    used = page.line(
        say("Share of the limit used"),
        Formula(f"=IF(ISTEXT(fund_var),{none},fund_var/var_limit)"),
        formats="0%",
        name="limit_used",
        note=Formula(f"=IF(ISTEXT(fund_var),{BLANK},IF(fund_var>var_limit,{over},{within}))"),
    )
    page.colour_if(used, "N(limit_used)>1", look.BAD)
    count = f'SUM(INDEX(VAR_ROLLING({last(tested)},0.99,"historical",window),0,5))'
    reported = quoted(say("Of the one-day 99% VaR. More than 4 must be reported (Box 18)."))
    overshootings = page.line(
        say("Overshootings in the last 250 days"),
        Formula(f"=IF({is_lacking('test_spacing', tested)},{none},{count})"),
        name="overshootings",
        note=lack("test_spacing", tested, reported),
    )
    page.colour_if(overshootings, "N(overshootings)>4", look.DOUBTFUL)
