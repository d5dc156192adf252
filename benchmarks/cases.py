"""Each piece of work beside its peer. A case returns the two callables and a check that their answers agree."""

import logging
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import openpyxl
import pandas as pd
from arch.data import sp500
from scipy import stats
from scipy.special import ndtr

import xlrisk
from xlrisk.calculator import refresh


class Case(NamedTuple):
    """`gap` measures how far the two answers differ, and must stay within `allowed`."""

    work: str
    peer: str
    floor: float
    ours: Callable[[], Any]
    theirs: Callable[[], Any]
    gap: Callable[[Any, Any], float]
    allowed: float


def relative_gap(ours: Any, theirs: Any) -> float:
    return float(np.max(np.abs(np.asarray(ours, float) / np.asarray(theirs, float) - 1)))


def index_returns() -> np.ndarray:
    """The S&P 500, 1999 to 2018, from arch. In percent, which arch needs."""
    return 100 * np.diff(np.log(sp500.load()["Adj Close"].to_numpy()))


def currency_returns() -> pd.DataFrame:
    return 100 * xlrisk.price_returns(xlrisk.sample_prices())


def scalar() -> Iterator[Case]:
    sd = float(index_returns().std())
    yield Case(
        "`var_norm` on scalars, checks included, 1,000 calls",
        "`scipy.stats.norm.ppf`",
        3,
        lambda: [xlrisk.var_norm(0.05, 0, sd) for _ in range(1000)],
        lambda: [-stats.norm.ppf(0.05, 0, sd) for _ in range(1000)],
        relative_gap,
        1e-14,
    )


def rolling_history() -> Iterator[Case]:
    returns = np.resize(index_returns(), 100_000)
    yield Case(
        "Rolling historical VaR and ES, 100,000 days, window 500",
        "pandas' rolling quantile, VaR only",
        1,
        lambda: xlrisk.var_rolling(returns, 0.99, "historical")["var"],
        lambda: pd.Series(returns).rolling(500).quantile(0.01),
        lambda ours, theirs: relative_gap(ours, -theirs[499:-1]),
        1e-12,
    )


def delta_gamma_book(count: int) -> tuple[np.ndarray, ...]:
    """Made-up Greeks on factors that are the index's returns at successive lags, plus a common one."""
    generator, returns = np.random.default_rng(0), index_returns() / 100
    factors = np.column_stack([np.roll(returns, lag + 1) + returns for lag in range(count)])
    gamma = generator.normal(0, 3, (count, count))
    return generator.normal(0, 50, count), gamma + gamma.T, factors.std(axis=0), np.corrcoef(factors.T)


def delta_gamma() -> Iterator[Case]:
    delta, gamma, sds, corr = delta_gamma_book(100)

    def simulated() -> float:
        generator, root = np.random.default_rng(0), np.linalg.cholesky(corr).T * sds * 100
        moves = (generator.standard_normal((20_000, 100)) @ root for _ in range(50))
        return -np.quantile(np.concatenate([x @ delta + np.einsum("ij,ij->i", x @ gamma, x) / 2 for x in moves]), 0.01)

    exact = partial(xlrisk.delta_gamma_var, 0.99, delta, gamma, 100, sds, corr=corr)
    yield Case(
        "Exact delta-gamma VaR, 100 factors", "numpy, a million paths", 100, exact, simulated, relative_gap, 0.01
    )


def option_book(count: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Made-up options on the nine currencies."""
    generator, history = np.random.default_rng(0), xlrisk.sample_prices()
    factors = generator.choice(history.columns, count)
    positions = {
        "type": generator.choice(["call", "put"], count),
        "quantity": generator.normal(-2e4, 1e5, count) / history.iloc[-1][factors].to_numpy(),
        "factor": factors,
        "strike": history.iloc[-1][factors].to_numpy() * generator.uniform(0.9, 1.1, count),
        "maturity": generator.uniform(0.1, 2, count),
        "vol": generator.uniform(0.05, 0.15, count),
        "curve": 0.02,
    }
    return pd.DataFrame(positions), history


def full_valuation() -> Iterator[Case]:
    positions, history = option_book(1_000)

    def vectorised() -> float:
        side, rate = np.where(positions["type"] == "call", 1, -1), np.log(1.02)
        quantity, strike, years, vol = (
            positions[name].to_numpy() for name in ("quantity", "strike", "maturity", "vol")
        )
        columns, today = history.columns.get_indexer(positions["factor"]), history.iloc[-1].to_numpy()

        def value(spots: np.ndarray, left: np.ndarray) -> np.ndarray:
            cash, spread = strike * np.exp(-rate * left), vol * np.sqrt(left)
            d1 = np.log(spots / cash) / spread + spread / 2
            return (spots * ndtr(side * d1) - cash * ndtr(side * (d1 - spread))) @ (side * quantity)

        moves = np.random.default_rng(0).multivariate_normal(np.zeros(9), history.pct_change().cov(), 100_000)
        later = [value((today * (1 + part))[:, columns], years - 1 / 252) for part in np.split(moves, 500)]
        return -np.quantile(np.concatenate(later) - value(today[columns], years), 0.01)

    ours = partial(xlrisk.book_var, positions, history, 0.99, "monte-carlo")
    yield Case(
        "Full-valuation Monte Carlo, 1,000 options × 100,000 paths",
        "vectorised numpy and scipy",
        4,
        ours,
        vectorised,
        relative_gap,
        0.02,
    )


def function_cells(path: Path, count: int, formula: str) -> Path:
    book = openpyxl.Workbook()
    for row, size in enumerate(np.resize(np.abs(index_returns()) / 100 + 0.001, count).tolist(), 1):
        book.active.append([size, formula.format(row)])
    book.save(path)
    return path


def workbook() -> Iterator[Case]:
    import formulas
    from formulas.functions import wrap_ufunc

    logging.getLogger("formulas").setLevel(logging.ERROR)
    formulas.get_functions()["VAR_NORM"] = wrap_ufunc(xlrisk.var_norm)
    with tempfile.TemporaryDirectory() as folder:
        path, saved = (
            function_cells(Path(folder, "cells.xlsx"), 10_000, "=VAR_NORM(0.99,0,A{})"),
            Path(folder, "out.xlsx"),
        )

        def gap(_: Any, theirs: Any) -> float:
            ours = [row[1] for row in openpyxl.load_workbook(saved, data_only=True).active.values]
            return relative_gap(ours, [theirs[f"'[cells.xlsx]SHEET'!B{row}"].value[0, 0] for row in range(1, 10_001)])

        theirs = lambda: formulas.ExcelModel().loads(str(path)).finish().calculate()  # noqa: E731
        yield Case(
            "Refresh of 10,000 function cells",
            "`formulas`, without saving",
            10,
            partial(refresh, path, saved),
            theirs,
            gap,
            1e-10,
        )


def start_up() -> Iterator[Case]:
    def fresh(code: str) -> float:
        return float(subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout)

    yield Case(
        "`import xlrisk` and a first `var_norm`",
        "`import scipy.stats`",
        1,
        partial(fresh, "import xlrisk; print(xlrisk.var_norm(0.05, 0, 0.2))"),
        partial(fresh, "import scipy.stats; print(-0.2 * scipy.special.ndtri(0.05))"),
        relative_gap,
        1e-14,
    )


CASES = (scalar, rolling_history, delta_gamma, full_valuation, workbook, start_up)
