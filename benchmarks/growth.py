"""Work at its usual size and at ten times that."""

import json
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from bank import bank_book, market
from cases import currency_returns, delta_gamma_book, function_cells, index_returns, option_book

import xlrisk
from xlrisk.calculator import refresh

Work = Callable[[], Any]
_FOLDER = tempfile.TemporaryDirectory()


def _fit(times: int) -> Work:
    return partial(xlrisk.garch_fit, np.resize(index_returns(), 5_000 * times), "egarch", "skewt")


def _refits(times: int) -> Work:
    return partial(xlrisk.var_rolling, index_returns()[: 1_000 + 400 * times], 0.99, "garch-t", 1_000, 1)


def _history(times: int) -> Work:
    return partial(xlrisk.var_rolling, np.resize(index_returns(), 100_000 * times), 0.99, "historical")


def _dcc_days(times: int) -> Work:
    return partial(xlrisk.dcc_fit, np.tile(currency_returns().tail(1008), (times, 1)))


def _dcc_assets(times: int) -> Work:
    returns = index_returns()
    return partial(
        xlrisk.dcc_fit, np.column_stack([np.roll(returns, 7 * at + 7) + returns for at in range(5 * times)])[-2500:]
    )


def _factors(times: int) -> Work:
    delta, gamma, sds, corr = delta_gamma_book(100 * times)
    return partial(xlrisk.delta_gamma_var, 0.99, delta, gamma, 100, sds, corr=corr)


def _options(times: int) -> Work:
    return partial(xlrisk.book_var, *option_book(1_000 * times), 0.99, "monte-carlo")


def _paths(times: int) -> Work:
    return partial(xlrisk.book_var, *option_book(1_000), 0.99, "monte-carlo", 1, 100_000 * times)


def _cells(times: int) -> Work:
    return partial(refresh, function_cells(Path(_FOLDER.name, "cells.xlsx"), 10_000 * times, "=VAR_NORM(0.99,0,A{})"))


def _file(times: int) -> Work:
    path, count = Path(_FOLDER.name, "prices.csv"), 10_000 * times
    prices = 100 * np.exp(np.resize(index_returns() - index_returns().mean(), count).cumsum() / 100)
    pd.Series(prices, pd.date_range("1999-01-01", periods=count, freq="h"), name="Close").to_csv(path)
    return partial(xlrisk.read_series, path)


def _bonds(times: int) -> Work:
    return partial(xlrisk.book_var, *bank_book(bonds=2_000 * times, is_quoted=True), 0.99)


def _export(times: int) -> Work:
    """As an Italian broker writes it."""
    path, count = Path(_FOLDER.name, "export.csv"), 2_000 * times
    random = np.random.default_rng(0)
    held = pd.DataFrame({"Titolo": [f"Titolo {at} SpA" for at in range(count)], "Valuta": "EUR"})
    held["Quantità"], held["Prezzo"] = random.integers(1, 900, count), random.uniform(1, 90, count).round(4)
    held["Controvalore"] = (held["Quantità"] * held["Prezzo"]).round(2)
    path.write_text("Portafoglio;al 13/03/2025\n\n" + held.to_csv(sep=";", decimal=",", index=False), "cp1252")
    return partial(xlrisk.read_holdings, path)


def _with_faults(series: int, days: int) -> pd.DataFrame:
    """Holidays in all, a late listing in one of ten, and a price in cents in another."""
    prices, random = market(series, days).iloc[:, :series], np.random.default_rng(0)
    prices = prices.mask(random.random(prices.shape) < 0.015)
    prices.iloc[: days // 3, ::10] = np.nan
    prices.iloc[days // 2, 1::10] *= 100
    return prices


def _checks(times: int) -> Work:
    return partial(xlrisk.data_check, _with_faults(50, 2_500 * times))


def _filling(times: int) -> Work:
    return partial(xlrisk.data_repair, _with_faults(200 * times, 2_500))


def _archive(times: int) -> Work:
    """A morning's run, where every earlier day has its report and was itself run on the archive."""
    folder, prices = Path(_FOLDER.name, f"archive {times}"), market(50, 1_000).iloc[:, :50]
    held = pd.DataFrame({"Ticker": prices.columns, "Quantity": 100, "Currency": "EUR"})
    stored = xlrisk.report(prices[:-1], held).to_dict()
    folder.mkdir()
    for day, levels in prices[-1 - 50 * times : -1].iterrows():
        then = stored | {"date": f"{day:%Y-%m-%d}", "prices": levels.to_dict()}
        (folder / f"{then['date']}.json").write_text(json.dumps(then))
    stored["history"] = xlrisk.report(prices[:-1], held, archive=folder).to_dict()["history"]
    for at, path in enumerate(sorted(folder.glob("*.json"))):
        path.write_text(json.dumps(json.loads(path.read_text()) | {"history": stored["history"][:at]}))
    return partial(xlrisk.report, prices, held, archive=folder)


# What grows, how much more arithmetic that needs, and the work.
GROWTH: tuple[tuple[str, int, Callable[[int], Work]], ...] = (
    ("EGARCH-skew-t fit, 5,000 returns", 10, _fit),
    ("400 daily refits", 10, _refits),
    ("Rolling historical VaR, 100,000 days", 10, _history),
    ("DCC, 1,008 days", 10, _dcc_days),
    ("DCC, 5 assets (2,500 days)", 1_000, _dcc_assets),
    ("Exact delta-gamma, 100 factors", 1_000, _factors),
    ("Monte Carlo, 1,000 options", 10, _options),
    ("Monte Carlo, 100,000 paths", 10, _paths),
    ("Historical VaR, 2,000 quoted bonds", 10, _bonds),
    ("Refresh, 10,000 cells", 10, _cells),
    ("Reading a file, 10,000 rows", 10, _file),
    ("A broker's export, 2,000 rows", 10, _export),
    ("Checks of 50 series, 2,500 days", 10, _checks),
    ("Filling, 200 series (2,500 days)", 100, _filling),
    ("A report with an archive, 50 earlier days", 10, _archive),
)
