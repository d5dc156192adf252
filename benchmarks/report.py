"""Measures `xlrisk report` on 2,000 series of 2,500 days, and prints that table of docs/performance.md.

    python benchmarks/report.py [WORD]

A word keeps only the cases that have it in their name. Each runs in a process of its own, on Linux or macOS.
"""

import os
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from pathlib import Path
from typing import NamedTuple

SERIES, DAYS = 2_000, 2_500
MOST_TIMES, MOST_BYTES = 3, 2e9
_HELD = ("--holdings", "holdings.csv")
CASES = {
    "Holdings, one file": ("wide.csv", *_HELD, "-o", "report.json"),
    "Weights, one file": ("wide.csv", "-o", "report.json"),
    "Holdings, 2,000 files": ("prices", *_HELD, "-o", "report.json"),
    "Holdings, one file, to .xlsx": ("wide.csv", *_HELD, "-o", "report.xlsx"),
}
_READ = "import pathlib, sys, xlrisk; path = pathlib.Path(sys.argv[1]); xlrisk.read_series([*path.glob('*')] or path)"


class Cost(NamedTuple):
    seconds: float
    peak: int
    printed: str


@contextmanager
def workbench() -> Iterator[None]:
    """An empty folder to work in, and one BLAS thread for each process that starts there."""
    os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", MKL_NUM_THREADS="1")
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        yield


def write_inputs(series: int = SERIES, with_holes: bool = True) -> None:
    """Fat tails, a common factor, five calendars of holidays, and one late listing in twenty."""
    import numpy as np
    import pandas as pd

    random = np.random.default_rng(1)
    moves = 0.007 * random.standard_t(5, (DAYS, 1)) + 0.01 * random.standard_t(5, (DAYS, series))
    levels = (50 * np.exp(moves.cumsum(axis=0))).round(4)
    if with_holes:
        for market in range(5):
            levels[random.integers(1, DAYS - 1, 40), market::5] = np.nan
        for late in range(0, series, 20):
            levels[: random.integers(100, 2_000), late] = np.nan
    dates, names = pd.bdate_range(end="2025-03-14", periods=DAYS, name="Date"), [f"S{at}" for at in range(series)]
    prices = pd.DataFrame(levels, dates, names)
    prices.to_csv("wide.csv")
    Path("prices").mkdir()
    for name in names:
        prices[name].dropna().rename("Close").to_csv(f"prices/{name}.csv")
    held = {"Ticker": names, "Quantity": random.integers(1, 900, series), "Currency": "EUR"}
    pd.DataFrame(held).to_csv("holdings.csv", index=False)


def cost(*arguments: str) -> Cost:
    """In processor time, which other work on the machine hardly changes."""
    with subprocess.Popen([sys.executable, *arguments], stdout=subprocess.PIPE, text=True) as process:
        printed = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"failed: {' '.join(arguments)}")
    return Cost(usage.ru_utime + usage.ru_stime, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024), printed)


def holds_values(printed: str) -> bool:
    with zipfile.ZipFile("report.xlsx") as workbook:
        sheets = [workbook.read(name) for name in workbook.namelist() if name.startswith("xl/worksheets/")]
    return "holds values" in printed and not any(b"<f>" in sheet or b"<f " in sheet for sheet in sheets)


def measure(word: str) -> bool:
    write_inputs()
    cost("-m", "xlrisk", "report", "-o", "report.json")  # compiles the kernels, as an install does
    cases = {name: arguments for name, arguments in CASES.items() if word in name}
    reading = {source: cost("-c", _READ, source).seconds for source in {one[0] for one in cases.values()}}
    print("| Report | Reading the prices | The whole run | Times as long | Peak memory |\n|---|--:|--:|--:|--:|")
    all_hold = True
    for name, arguments in cases.items():
        own, read = cost("-m", "xlrisk", "report", *arguments), reading[arguments[0]]
        faults = " MISSED" * (own.seconds > MOST_TIMES * read or own.peak > MOST_BYTES)
        faults += " NOT VALUES" * (arguments[-1].endswith(".xlsx") and not holds_values(own.printed))
        figures = f"{read:.0f} s | {own.seconds:.0f} s | {own.seconds / read:.1f} | {own.peak / 1e9:.2f} GB{faults}"
        print(f"| {name} | {figures} |", flush=True)
        all_hold = all_hold and not faults
    return all_hold


if __name__ == "__main__":
    with workbench():
        sys.exit(not measure(sys.argv[1] if len(sys.argv) > 1 else ""))
