"""A fitted model as the tables that cells and Python receive."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from xlrisk.core.numerics.arrays import Array
from xlrisk.core.numerics.uncertainty import StandardErrors
from xlrisk.core.volatility.garch.diagnostics import diagnose
from xlrisk.core.volatility.garch.fit import Fit
from xlrisk.functions.results.tables import Table, table, table_of_rows

NO_ERRORS = "no standard errors: the data do not tell the parameters apart"


def criteria(loglik: float, parameters: int, observations: int) -> dict[str, float]:
    return {
        "loglik": loglik,
        "aic": 2 * parameters - 2 * loglik,
        "bic": parameters * math.log(observations) - 2 * loglik,
    }


def coefficient_rows(coefficients: Mapping[str, float], errors: StandardErrors) -> dict[str, list[Any]]:
    rows: dict[str, list[Any]] = {}
    for (name, value), *sizes in zip(coefficients.items(), errors.plain.tolist(), errors.robust.tolist(), strict=True):
        rows[name] = [value]
        for size in sizes:
            rows[name] += [size, math.erfc(abs(value / size) / math.sqrt(2))] if size > 0 else [None, None]
    return rows


def figure_rows(figures: Mapping[str, float | None]) -> dict[str, list[Any]]:
    return {name: [value, None, None, None, None] for name, value in figures.items()}


def estimates_table(rows: Mapping[str, list[Any]], notes: Mapping[str, str]) -> Table:
    headers = ("estimate", "se", "p", "robust_se", "robust_p", "note")
    return table_of_rows("parameter", headers, {name: [*row, notes.get(name, "")] for name, row in rows.items()})


def summary_table(fit: Fit) -> Table:
    notes, long_run = fit.notes(), fit.long_run_volatility
    if long_run is None:
        notes["long_run_vol"] = "none: the forecasts do not settle"
    if fit.peak and all(map(math.isnan, fit.errors.plain.tolist())):
        notes["loglik"] = NO_ERRORS
    figures = {"persistence": fit.persistence, "long_run_vol": long_run, "observations": len(fit.z)}
    rows = figure_rows({**criteria(fit.loglik, len(fit.x), len(fit.z)), **figures})
    return estimates_table(coefficient_rows(fit.coefficients, fit.errors) | rows, notes)


def forecast_table(fit: Fit, steps: int, convention: str) -> Table:
    variances = fit.variances(steps, convention == "exact")
    columns = {"volatility": np.sqrt(variances), "cumulative": np.sqrt(np.cumsum(variances))}
    return table(columns, "step", list(range(1, steps + 1)))


def news_table(fit: Fit, shocks: Array | None) -> Table:
    shocks = np.linspace(-5, 5, 41) * fit.scale if shocks is None else shocks
    variances = fit.news_impact(shocks)
    return table({"volatility": np.sqrt(variances), "variance": variances}, "shock", shocks.tolist())


def diagnostics_table(fit: Fit) -> Table:
    rows = {name: (outcome.statistic, outcome.p) for name, outcome in diagnose(fit).items()}
    return table_of_rows("test", ("statistic", "p"), rows)
