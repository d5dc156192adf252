"""Every figure of a report, by the code behind the BOOK_ functions."""

from collections.abc import Container
from contextlib import suppress
from datetime import date
from typing import Any

import numpy as np

import xlrisk
from xlrisk.cells import label_text
from xlrisk.core.backtest import basel
from xlrisk.core.book import risk
from xlrisk.core.book.parts import decompose
from xlrisk.core.book.rolling import REFIT
from xlrisk.core.forecast import methods, rolling
from xlrisk.core.measures.position import tail_of
from xlrisk.core.numerics.arrays import Array
from xlrisk.errors import RiskError
from xlrisk.functions.arguments.books.checked import Checked
from xlrisk.functions.arguments.books.positions import Portfolio
from xlrisk.functions.arguments.books.stress import SCENARIOS_KIND, read_scenarios
from xlrisk.functions.arguments.history import History
from xlrisk.functions.subjects.book_analysis import relative, slices_of
from xlrisk.functions.subjects.books import compared
from xlrisk.parsing.dates import from_serial
from xlrisk.reports.inputs import Inputs
from xlrisk.reports.record import Backtest, Day, Finding, Limit, MethodRow, Part, Record
from xlrisk.reports.request import USUAL_VALUE, Request

USUAL_METHOD, FALLBACK = "fhs", "ewma"
LEAST_WINDOW, USUAL_WINDOW, LEAST_TESTED, MOST_TESTED = 150, 500, 50, 500
WORST_COUNT = 5
# Each period's name, from the least mean number of days in it.
PERIODS = {0: "period", 0.9: "day", 2.5: "period", 6: "week", 8.5: "period", 27: "month", 33: "period"}
STRESSES = {
    "shares -20%": ("all shares", -0.2),
    "shares +20%": ("all shares", 0.2),
    "currencies -10%": ("all currencies", -0.1),
    "currencies +10%": ("all currencies", 0.1),
    "bonds -5%": ("all bonds", -0.05),
    "rates +1%": ("all rates", 0.01),
    "spreads +1%": ("all spreads", 0.01),
    "volatilities +50%": ("all volatilities", 0.5),
}
# Fitting these to each position by itself takes long.
_MOST_FITTED = 250


def method_names(outlook: risk.Outlook, asked: str | None) -> list[str]:
    """The methods that move each factor add little to a linear book, and cost much in a large one."""
    others = [name for name in risk.METHODS if name not in methods.METHODS]
    return [*methods.METHODS, *(others if outlook.has_options or asked in others else ())]


def measure(inputs: Inputs, checked: Checked, request: Request) -> Record:
    portfolio, tail = checked.portfolio, tail_of(request.level)
    outlook, daily = portfolio.outlook(request.horizon), portfolio.outlook()
    figures = compared(portfolio, outlook, tail, method_names(outlook, request.method))
    method = request.method or USUAL_METHOD
    method = method if figures[method][0] is not None else FALLBACK
    var, es = (figure + 0.0 for figure in outlook.risk(method, tail))
    days, pnl = days_of(portfolio.levels)[1:], daily.past_pnl("historical")
    window = max(LEAST_WINDOW, min(USUAL_WINDOW, len(pnl) - basel.DAYS))
    tested = min(MOST_TESTED, len(pnl) - window) if len(pnl) >= LEAST_WINDOW + LEAST_TESTED else 0
    forecasts = {name: forecasts_of(pnl[-window - tested :], name, tail, window) for name in figures if tested}
    findings = inputs.ended + _findings(checked, method, tail, var)
    value = float(portfolio.book.values.sum()) if inputs.weights is None else request.value or USUAL_VALUE
    by = "group" if inputs.group else "currency" if inputs.weights is None else None
    benchmark = inputs.benchmark and {
        "name": inputs.benchmark,
        **relative(portfolio, inputs.benchmark, tail, method, request.horizon),
    }
    proxied, left_out, coverage = inputs.coverage(request, checked)
    passing = inputs.passing_notes(request, checked)
    return Record(
        date=days[-1],
        base=request.base,
        level=1 - tail,
        horizon=request.horizon,
        period=_period(portfolio.levels),
        method=method,
        method_asked=request.method,
        value=value,
        var=var,
        es=es,
        one_period_var=daily.risk(method, tail).var,
        in_doubt=any(finding.matters for finding in findings),
        returns=len(pnl),
        source=inputs.source,
        positions=_parts(portfolio, outlook, method, tail, None, inputs.matched.ids),
        grouped_by=inputs.group or by,
        groups=_parts(portfolio, outlook, method, tail, by) if by else [],
        sources=_parts(portfolio, outlook, method, tail, "source") if inputs.weights is None else [],
        findings=findings,
        limits=[_limit(request.limit, value, var)] if request.limit else [],
        methods=[_method_row(name, row, pnl, forecasts.get(name), tail) for name, row in figures.items()],
        window=window,
        test_periods=tested,
        backtest=backtest(days[-tested:], pnl[-tested:], own, tail)
        if (own := forecasts.get(method)) is not None
        else Backtest(),
        worst=[(days[at], float(pnl[at])) for at in np.argsort(pnl, kind="stable")[:WORST_COUNT]],
        stresses=_stresses(portfolio),
        benchmark=benchmark or None,
        proxied=proxied,
        left_out=left_out,
        notes=[*coverage, *inputs.notes, *inputs.benchmark_notes(request), *inputs.price_notes, *passing],
        book=[{title: _plain(cell) for title, cell in one.items() if cell is not None} for one in inputs.positions],
        prices=last_prices(checked.history, {one.get("factor") for one in inputs.positions}),
        units=inputs.matched.units,
    )


def last_prices(history: History, names: Container[Any]) -> dict[str, float]:
    levels = zip(map(label_text, history.labels or ()), history.values[-1].tolist(), strict=True)
    return {name: level for name, level in levels if name in names and level > 0}


def _plain(cell: Any) -> Any:
    return cell.isoformat()[:10] if isinstance(cell, date) else cell.item() if isinstance(cell, np.generic) else cell


def _known(number: float) -> float | None:
    return None if np.isnan(number) else float(number) + 0.0


def days_of(history: History) -> list[Day]:
    if history.dates is None:
        return (history.rows + 1).tolist()
    return [from_serial(serial).isoformat(" ", "minutes").removesuffix(" 00:00") for serial in history.dates.tolist()]


def _period(levels: History) -> str:
    days = 0 if levels.dates is None else np.diff(levels.dates[1:][-USUAL_WINDOW - MOST_TESTED :]).mean()
    return PERIODS[max(least for least in PERIODS if least <= days)]


def forecasts_of(pnl: Array, method: str, tail: float, window: int) -> Array | None:
    with suppress(RiskError, ArithmeticError), np.errstate(all="ignore"):
        if method in methods.METHODS:
            return rolling.forecasts(pnl, tail, methods.COMPARED_MODELS.get(method, method), window, REFIT)[0]
    return None


def backtest(days: list[Day], pnl: Array, var: Array, tail: float) -> Backtest:
    missed = pnl < -var
    light = xlrisk.traffic_light(int(missed[-basel.DAYS :].sum()), min(len(pnl), basel.DAYS), tail)
    return Backtest(days, pnl.tolist(), var.tolist(), int(missed.sum()), light)


def _method_row(method: str, row: tuple[Any, ...], pnl: Array, var: Array | None, tail: float) -> MethodRow:
    if var is not None:
        pnl = pnl[-len(var) :]
        count = int((pnl < -var).sum())
        with suppress(RiskError):
            tests = xlrisk.kupiec(count, len(var), tail), xlrisk.christoffersen(pnl, var, tail)
            return MethodRow(method, row[0], row[1], row[-1], count, *tests)
    return MethodRow(method, row[0], row[1], row[-1])


def _findings(checked: Checked, method: str, tail: float, var: float) -> list[Finding]:
    days, names = days_of(checked.history), checked.history.labels or []
    return [
        Finding(
            one.kind,
            label_text(names[one.column]),
            days[one.first],
            one.action,
            days[one.last],
            otherwise,
            None if otherwise is None else var - otherwise,
            bool(matters),
        )
        for one, otherwise, matters in checked.weighed(method, tail, var)
    ]


def _parts(
    portfolio: Portfolio, outlook: risk.Outlook, method: str, tail: float, by: str | None, ids: list[str] | None = None
) -> list[Part]:
    """The largest first; the two sources in their own order."""
    names, slices = slices_of(portfolio, by)
    in_full = len(slices) <= _MOST_FITTED or (method in ("fhs", "historical") and not outlook.has_options)
    parts, values = decompose(outlook, method, tail, slices, in_full), portfolio.book.values
    found = [
        Part(
            names[at],
            float(values[one.holdings].sum()) if one.factors is None else None,
            float(parts.var[at]) + 0.0,
            float(parts.es[at]) + 0.0,
            _known(parts.standalone[at]),
            _known(parts.incremental[at]),
            (ids[at] or None) if ids else None,
        )
        for at, one in enumerate(slices)
    ]
    return found if by == "source" else sorted(found, key=lambda part: -part.var)


def _limit(limit: float, value: float, var: float) -> Limit:
    money = limit * abs(value) if limit < 1 else limit
    return Limit("VaR", money, var, var > money)


def _stresses(portfolio: Portfolio) -> dict[str, float]:
    """Those that move something."""
    rows = [{"scenario": name, "factor": factor, "shock": shock} for name, (factor, shock) in STRESSES.items()]
    with suppress(RiskError):
        moves, idle = read_scenarios(SCENARIOS_KIND.read(rows, "stresses"), portfolio)
        gains = portfolio.book.pnl(np.column_stack(list(moves.values())))
        return {name: float(gain) for name, gain, note in zip(moves, gains, idle, strict=True) if not note}
    return {}
