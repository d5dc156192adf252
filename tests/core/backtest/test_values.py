import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats
from statsmodels.api import OLS

import xlrisk
from tests.support.grids import cell, refusal
from tests.support.series import currencies
from tests.support.shared import r_cases, r_data


def with_exceptions(days, length=250):
    returns = np.zeros(length)
    returns[np.array(days, dtype=int) - 1] = -2
    return returns


@pytest.mark.parametrize("case", r_cases("backtest/*"))
def test_against_rugarch(case):
    returns, var, es = r_data(case).to_numpy().T
    expected, tail = case["expected"], case["inputs"]["alpha"]
    table, theirs, duration = xlrisk.var_backtest(returns, -var, tail), expected["VaRTest"], expected["VaRDurTest"]
    assert table.loc["exceptions", "statistic"] == theirs["actual.exceed"]
    for row, prefix in (("kupiec", "uc"), ("christoffersen", "cc")):
        assert table.loc[row].iloc[:2].tolist() == approx([theirs[f"{prefix}.LRstat"], theirs[f"{prefix}.LRp"]])
    assert table.loc["duration"].iloc[:2].tolist() == approx(
        [2 * (duration["uLL"] - duration["rLL"]), duration["LRp"]], rel=1e-5
    )
    assert xlrisk.es_backtest(returns, -var, -es, tail).loc["mcneil_frey", "p"] == approx(expected["ESTest"]["p.value"])


def test_an_empty_transition_cell():
    table = xlrisk.christoffersen(with_exceptions([50, 100, 150]), np.ones(250), 0.99, "table")
    assert table[["n00", "n01", "n10", "n11"]].tolist() == [243, 3, 3, 0]
    assert table[["kupiec", "independence", "statistic"]].tolist() == approx([0.094940, 0.073173, 0.168113], abs=1e-6)


def test_no_exceptions_and_nothing_but_exceptions():
    none = xlrisk.var_backtest(np.zeros(250), 1, 0.99)
    assert none.loc["kupiec"].iloc[:2].tolist() == approx([5.025168, 0.024982], abs=1e-6)
    assert none["verdict"].iloc[-1] == "reject: too few exceptions"
    in_money = xlrisk.var_backtest(np.linspace(-0.03, 0.03, 500), 25_000, 0.99)
    assert in_money["verdict"].iloc[-1] == "reject: too few exceptions; is var in the unit of the returns?"
    assert none.loc["duration", "verdict"] == "too few exceptions to test"
    assert xlrisk.var_backtest(np.full(250, -2), 1, 0.99)["verdict"].iloc[-1] == "reject: too many exceptions"
    assert xlrisk.es_backtest(np.zeros(250), 1, 2, 0.99)["verdict"].tolist() == ["too few exceptions to test"] * 2 + [
        "pass"
    ]


def test_waiting_times_and_the_dynamic_quantile_from_their_definitions():
    days, var = [3, 4, 6, 90, 93, 180, 248, 250], np.random.default_rng(0).uniform(0.5, 1.5, 250)
    table = xlrisk.var_backtest(with_exceptions(days), var, 0.99)["statistic"]
    ratios = [
        2 * (stats.geom.logpmf(wait, 1 / wait) - stats.geom.logpmf(wait, 0.01)) for wait in np.diff(days, prepend=0)
    ]
    assert table[["first_failure", "haas_independence", "haas_mixed"]].tolist() == approx(
        [ratios[0], sum(ratios), sum(ratios) + table["kupiec"]]
    )
    hits = pd.Series(with_exceptions(days) < 0) - 0.01
    design = pd.concat([hits.shift(lag) for lag in range(1, 5)], axis=1).assign(one=1, var=var)
    explained = OLS(hits[4:].to_numpy(), design[4:].to_numpy()).fit().fittedvalues
    assert table["dynamic_quantile"] == approx(explained @ explained / 0.0099)
    assert table["quantile_loss"] == approx(np.mean(np.where(hits > 0, 0.99 * (2 - var), 0.01 * var)))


def test_basel_s_table():
    assert xlrisk.traffic_light([0, 4, 5, 9, 10], output="probability") == approx(
        [0.0811, 0.8922, 0.9588, 0.9997, 0.9999], abs=6e-5
    )
    assert xlrisk.traffic_light(range(4, 12), output="plus").tolist() == [0, 0.4, 0.5, 0.65, 0.75, 0.85, 1, 1]
    assert xlrisk.traffic_light([8, 9, 14, 15], 500).tolist() == ["green", "yellow", "yellow", "red"]
    assert "250 observations" in refusal("TRAFFIC_LIGHT", 3, 500, 0.99, "plus")
    assert xlrisk.basel_capital([999] + [10] * 60, 7) == approx(36.5)
    assert xlrisk.basel_capital([10] * 59 + [70], 0) == 70
    assert refusal("BASEL_CAPITAL", [10] * 59, 0).startswith("#N/A")


@pytest.mark.parametrize("name", ["CHRISTOFFERSEN", "VAR_BACKTEST"])
def test_a_negative_var_column_is_refused(name):
    assert "change its sign" in refusal(name, [0.01, -0.02], [-0.02, -0.02], 0.99)


def test_series_are_paired_by_date_label_or_position():
    returns = currencies()["USD"]
    var = 2 * xlrisk.ewma_series(returns)
    values, forecasts = returns.tolist(), var.tolist()
    expected = xlrisk.christoffersen(values[1:], forecasts[1:], 0.975)
    for pair in (
        (returns, var.iloc[:0:-1]),
        (returns.iloc[::-1], forecasts[::-1]),
        (values[::-1], var.iloc[::-1]),
        (pd.Series(values), pd.Series(forecasts).iloc[1:]),
        (["return", *values], forecasts),
        (["return", *values], [None, *forecasts]),
        ([*values, None], [*forecasts, 0.01]),
    ):
        assert cell("CHRISTOFFERSEN", *pair, 0.975) == expected
    for pair in ((values, forecasts[1:]), (["return", *values[1:]], [*forecasts[1:], 0.01])):
        assert "same rows" in refusal("CHRISTOFFERSEN", *pair, 0.975)
    assert "different row labels" in refusal("CHRISTOFFERSEN", pd.Series(values)[1:], pd.Series(forecasts[1:]), 0.975)
    assert "no date in common" in refusal("CHRISTOFFERSEN", returns[:9], var[9:], 0.975)


@pytest.mark.parametrize(
    ("returns", "var", "words"),
    [
        (["r", -0.03, 0, 0, -0.03, 0, 0], [None, 0.05, 0.01, 0.01, 0.05, 0.01, None], "in two ways"),
        ([None, -0.03, 0, 0, -0.03, 0, None], ["var", 0.01, 0.05, 0.05, 0.01, 0.05, 0.05], "in two ways"),
        (["r", 0, -0.03, 0, -0.03, 0, None], [None, 0.01, 0.05, 0.01, 0.05, 0.05], "in two ways"),
        ([0.01] * 30 + [None] * 20, [0.02] * 10 + [None] * 40, "30 rows but var has 10"),
    ],
)
def test_rows_that_could_be_shifted_are_refused(returns, var, words):
    assert words in refusal("VAR_BACKTEST", returns, var, 0.95)


def test_unclear_dates_are_not_paired_with_real_ones_by_position():
    months = pd.date_range("2020-01-01", periods=12, freq="MS")
    returns, var = [[f"{day:%d/%m/%Y}", 0.01] for day in months[::-1]], [[day.date(), 0.02] for day in months]
    assert "store them as real dates" in refusal("VAR_BACKTEST", returns, var, 0.95)


def test_the_verdict_names_tests_that_disagree_with_it():
    verdict = xlrisk.var_backtest(with_exceptions(range(100, 110, 2), 500), 1, 0.99).loc["verdict", "verdict"]
    assert verdict.startswith("pass, but") and "duration" in verdict
