"""Fits of volatility models beside arch's, as cases for run.py."""

import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from arch import arch_model
from arch.data import sp500
from cases import Case, currency_returns, index_returns, relative_gap
from scipy import stats

import xlrisk
from xlrisk.core.numerics import memo


def arch_fit(returns: Any, backcast: float | None = None, **options: Any) -> Any:
    fit = arch_model(returns, rescale=False, **options).fit(disp="off", show_warning=False, backcast=backcast)
    fit.std_err  # noqa: B018 - it is worked out on demand
    return fit


EGARCH = {"vol": "EGARCH", "o": 1, "dist": "skewt"}


def fit_gap(ours: Any, theirs: Any) -> float:
    """The two start their recursions differently, and arch's skewed t is Hansen's."""
    return relative_gap(ours.loc[["beta1", "loglik"], "estimate"], [theirs.params["beta[1]"], theirs.loglikelihood])


def processor_time(work: Callable[[], Any]) -> float:
    memo.clear()
    started = time.process_time()
    work()
    return time.process_time() - started


def times_as_fast(ours: Callable[[], Any], theirs: Callable[[], Any]) -> float:
    own, peers = np.min([(processor_time(ours), processor_time(theirs)) for _ in range(3)], axis=0)
    return peers / own


def window_fits() -> Iterator[Case]:
    """Ranks every tenth window of 1,000 days by xlrisk's lead. The two that are chosen are then timed afresh."""
    returns, days = index_returns(), sp500.load().index[1:]
    windows = {days[first].date(): returns[first : first + 1_000] for first in range(0, len(returns) - 999, 10)}
    # On a calm window β depends on the first variance, so arch is given xlrisk's.
    fits = {day: (partial(xlrisk.garch_fit, one), partial(arch_fit, one, one.var())) for day, one in windows.items()}
    ranked = sorted(fits, key=lambda day: times_as_fast(*fits[day]))
    for rank, day, floor in (("median", ranked[len(ranked) // 2], 14), ("worst", ranked[0], 3.5)):
        work = f"GARCH-normal fit with standard errors, the {rank} window of 1,000 days (from {day})"
        yield Case(work, "arch", floor, *fits[day], fit_gap, 0.01)


def single_fits() -> Iterator[Case]:
    for label, model, options in (
        ("GARCH-normal", ("garch", "norm"), {}),
        ("EGARCH-skew-t", ("egarch", "skewt"), EGARCH),
    ):
        for count in (1_000, 5_000):
            returns = index_returns()[-count:]
            yield Case(
                f"{label} fit with standard errors, n = {count:,}",
                "arch",
                10,
                partial(xlrisk.garch_fit, returns, *model),
                partial(arch_fit, returns, **options),
                fit_gap,
                0.01,
            )


def daily_refits() -> Iterator[Case]:
    returns = index_returns()[-1500:]

    def loop() -> list[float]:
        forecasts, last = [], None
        for day in range(1000, 1500):
            model = arch_model(returns[day - 1000 : day], dist="t", rescale=False)
            with warnings.catch_warnings(action="ignore"):
                fit = model.fit(disp="off", starting_values=last, show_warning=False)
            last, df = fit.params.to_numpy(), fit.params["nu"]
            sd = fit.forecast(reindex=False).variance.iloc[-1, 0] ** 0.5
            forecasts.append(-fit.params["mu"] - sd * stats.t.ppf(0.01, df) * ((df - 2) / df) ** 0.5)
        return forecasts

    yield Case(
        "500 daily refits of GARCH-t on 1,000 days",
        "a warm-started loop over arch",
        25,
        lambda: xlrisk.var_rolling(returns, 0.99, "garch", 1000, 1, "t")["var"],
        loop,
        lambda ours, theirs: float(np.median(np.abs(ours / theirs - 1))),
        0.01,
    )


def dcc() -> Iterator[Case]:
    returns = currency_returns().tail(1008)
    yield Case(
        "DCC-t with EGARCH-skew-t margins, 9 × 1,008",
        "arch, the nine margins only",
        1,
        lambda: xlrisk.dcc_fit(returns, "egarch", "skewt"),
        lambda: {name: arch_fit(returns[name].to_numpy(), **EGARCH) for name in returns},
        lambda ours, theirs: float(
            np.median(
                [abs(ours.loc[f"{name}.beta1", "estimate"] - fit.params["beta[1]"]) for name, fit in theirs.items()]
            )
        ),
        0.01,
    )


FITS = (window_fits, single_fits, daily_refits, dcc)
