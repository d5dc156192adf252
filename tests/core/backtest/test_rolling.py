import io
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from pytest import approx

import xlrisk
from tests.support.grids import refusal, sheet
from tests.support.series import currencies, dollar, egarch_returns
from xlrisk.core.forecast import rolling
from xlrisk.core.forecast.methods import METHODS
from xlrisk.core.numerics import memo, parallel


@pytest.mark.parametrize("method", [*METHODS, "gjr(2,1)"])
def test_forecasts_never_see_their_own_day(method):
    returns = dollar()[:360]
    changed = returns.copy()
    changed[330:] *= -1.5
    before, after = (xlrisk.var_rolling(r, 0.95, method, 300, 20)[["var", "es"]] for r in (returns, changed))
    assert before.loc[:330].equals(after.loc[:330])
    assert not before.loc[331:].equals(after.loc[331:])


@pytest.mark.parametrize("method", METHODS)
def test_each_forecast_is_the_method_on_its_window(method):
    returns = dollar()[:1004]
    rolled = xlrisk.var_rolling(returns, 0.99, method, 1000, 1)
    for row in (1000, 1003):
        direct = xlrisk.var_compare(returns[row - 1000 : row], 0.99).loc[method]
        assert rolled.loc[row, ["var", "es"]].tolist() == approx([direct["var"], direct["es"]], rel=1e-4)
    assert rolled["exception"].tolist() == (returns[1000:] < -rolled["var"]).tolist()


@pytest.mark.parametrize(("window", "level"), [(2, 0.5), (20, 0.95), (333, 0.99)])
def test_rolling_history_with_ties_is_pandas_quantile(window, level):
    returns = currencies()["GBP"].round(3)
    rolled = xlrisk.var_rolling(returns, level, "historical", window)
    assert rolled.index.equals(returns.index[window:])
    assert rolled["var"].to_numpy() == approx(-returns.rolling(window).quantile(1 - level).shift()[window:].to_numpy())
    assert rolled["es"].iloc[-1] == approx(xlrisk.es_hist(returns[-window - 1 : -1], level))


def test_an_exception_is_not_hidden_by_its_own_return():
    last = xlrisk.var_rolling([0.01, -0.01] * 250 + [-0.025], 0.99).iloc[-1]
    assert last[["var", "exception"]].tolist() == approx([0.023263, 1], abs=1e-6)


def test_between_refits_the_recursion_runs_on():
    returns = dollar()[:1020]
    coefficients = xlrisk.Garch("gjr").fit(returns[:1000]).coefficients
    direct = xlrisk.Garch("gjr").at(returns[:1019], coefficients).risk(0.99).var
    assert xlrisk.var_rolling(returns, 0.99, "gjr", 1000)["var"].iloc[-1] == approx(direct, rel=1e-4)


def test_egarch_stays_sane_on_short_windows_and_through_a_rally():
    returns = egarch_returns(np.random.default_rng(0).standard_normal(700), -0.3, -0.25, 0.97, 0.0)
    returns[505:520] = 2 * returns[450:500].std()
    for series in (returns, *currencies().to_numpy().T[:3, :700]):
        egarch, ewma = (xlrisk.var_rolling(series, 0.99, method, 250)["var"] for method in ("egarch-skewt", "ewma"))
        assert (egarch / ewma).between(0.1, 8).all()


def test_the_sheet_shows_dates_and_numbers():
    returns = currencies()["USD"].iloc[:22]
    rows = [["Data", "USD"], *([day, value] for day, value in returns.items())]
    header, first, _ = sheet("VAR_ROLLING", rows, 0.95, "normal", 20)
    assert header == ["Data", "return", "var", "es", "exception"]
    assert [type(value) for value in first] == [float] * 5
    assert sheet("VAR_ROLLING", returns.tolist(), 0.95, "normal", 20)[1] == first[1:]


def test_a_window_that_fails_is_named():
    returns = np.concatenate([dollar()[:1200], np.zeros(200)])
    assert "window of 100 before returns, row 1301: returns never varies" in refusal(
        "VAR_ROLLING", returns, 0.95, "normal", 100
    )
    assert refusal("VAR_ROLLING", returns[:500], 0.95).startswith("#N/A")
    assert "GARCH models only" in refusal("VAR_ROLLING", returns, 0.95, "ewma", 100, 1, "t")


def test_an_executor_changes_nothing():
    arguments = (dollar()[:620], 0.99, "garch-t", 500, 1)
    with ThreadPoolExecutor(3) as executor:
        memo.clear()
        there = xlrisk.var_rolling(*arguments, executor=executor)
    memo.clear()
    assert there.equals(xlrisk.var_rolling(*arguments))


def test_a_repeated_call_gives_its_own_forecasts_or_refusal():
    returns = np.concatenate([dollar()[:300], np.zeros(200)])
    cases = [(0.05, "ewma", 250), (0.05, "normal", 250), (0.01, "normal", 250), (0.01, "normal", 260)]
    expected = []
    for case in cases:
        memo.clear()
        expected.append(rolling.forecasts(returns, *case, 1).tolist())
    for case, own in zip(cases * 2, expected * 2, strict=True):
        found = rolling.forecasts(returns, *case, 1)
        assert found.tolist() == own
        found[:] = 0
        assert "before returns, row 401" in refusal("VAR_ROLLING", returns, 0.95, "normal", 100)


@pytest.mark.parametrize("at_a_terminal", [True, False])
def test_progress_shows_at_a_terminal_only(monkeypatch, at_a_terminal):
    stream = io.StringIO()
    monkeypatch.setattr(stream, "isatty", lambda: at_a_terminal, raising=False)
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(parallel, "_QUIET_SECONDS", 0)
    assert len(xlrisk.var_rolling(dollar()[:620], 0.99, "garch", 500, 1)) == 120
    assert ("Rolling forecasts" in stream.getvalue()) == at_a_terminal
