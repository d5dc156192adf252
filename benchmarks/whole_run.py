"""Measures `xlrisk report` as a whole process beside a peer's script, and prints that table of docs/performance.md.

    python benchmarks/whole_run.py

It fails if a ratio falls below its floor or the answers disagree. Runs on Linux or macOS.
"""

import json
import sys
from pathlib import Path
from typing import NamedTuple

from report import Cost, cost, workbench, write_inputs

ROUNDS = 4
_SAMPLE = """
import compileall, xlrisk
compileall.compile_dir(xlrisk.__path__[0], quiet=1)  # as an install does
prices = xlrisk.sample_prices().assign(EUR=1.0)
book = xlrisk.report().to_dict()["book"]
held = prices[[one["currency"] for one in book]] * [one["quantity"] for one in book]
(held.pct_change().dropna() @ held.iloc[-1].to_numpy() / held.iloc[-1].sum()).to_csv("returns.csv")
"""
_QUANTSTATS = """
import logging, warnings, pandas, quantstats
logging.disable()
warnings.simplefilter("ignore")
returns = pandas.read_csv("returns.csv", index_col=0, parse_dates=True).iloc[:, 0]
quantstats.reports.html(returns, output="peer.html")
print(-quantstats.stats.value_at_risk(returns, confidence=0.99))
"""
# The least that a live workbook needs: the prices, and a formula for each return. It stores no values.
_OPENPYXL = """
import pandas
from openpyxl.utils import get_column_letter
from scipy.stats import norm
prices = pandas.read_csv("wide.csv", index_col=0, parse_dates=True)
letters = [get_column_letter(at + 2) for at in range(prices.shape[1])]
with pandas.ExcelWriter("peer.xlsx", engine="openpyxl") as book:
    prices.to_excel(book, sheet_name="Data")
    sheet = book.book.create_sheet("Returns")
    for row in range(3, len(prices) + 2):
        sheet.append([f"=Data!{letter}{row}/Data!{letter}{row - 1}-1" for letter in letters])
returns = prices.pct_change().dropna().mean(axis=1)
print(-norm.ppf(0.01, returns.mean(), returns.std()))
"""


class Case(NamedTuple):
    work: str
    arguments: tuple[str, ...]
    peer: str
    script: str
    floor: float


CASES = (
    Case("The sample, to HTML", ("-o", "report.html"), "QuantStats' HTML report", _QUANTSTATS, 1.8),
    Case("The sample, to a live workbook", ("-o", "report.xlsx"), "QuantStats' HTML report", _QUANTSTATS, 0.8),
    Case(
        "50 series × 2,500 days, to a live workbook",
        ("wide.csv", "-o", "report.xlsx"),
        "pandas and openpyxl",
        _OPENPYXL,
        0.6,
    ),
)


def normal_var(case: Case) -> float:
    """As a share of the value: the one figure that the peers also give."""
    cost("-m", "xlrisk", "report", *case.arguments[:-1], "report.json")
    report = json.loads(Path("report.json").read_text(encoding="utf-8"))
    return next(one["var"] for one in report["methods"] if one["method"] == "normal") / report["value"]


def least_costs(case: Case) -> list[Cost]:
    def anew(*arguments: str) -> Cost:
        Path(case.arguments[-1]).unlink(missing_ok=True)
        return cost(*arguments)

    rounds = [(anew("-m", "xlrisk", "report", *case.arguments), anew("-c", case.script)) for _ in range(ROUNDS)]
    return [min(costs) for costs in zip(*rounds, strict=True)]


def measure() -> bool:
    write_inputs(50, with_holes=False)
    cost("-c", _SAMPLE)
    print(
        "| Report | Peer | xlrisk | Peer's | Times as fast | Floor | Answers differ by |\n|---|---|--:|--:|--:|--:|--:|"
    )
    all_hold = True
    for case in CASES:
        var, (ours, theirs) = normal_var(case), least_costs(case)
        gap, ratio = abs(var / float(theirs.printed) - 1), theirs.seconds / ours.seconds
        faults = " MISSED" * (ratio < case.floor) + " DISAGREE" * (not gap < 1e-9)
        costs = " | ".join(f"{one.seconds:.1f} s, {one.peak / 1e6:.0f} MB" for one in (ours, theirs))
        print(f"| {case.work} | {case.peer} | {costs} | {ratio:.2g} | {case.floor:g} | {gap:.0e}{faults} |", flush=True)
        all_hold = all_hold and not faults
    return all_hold


if __name__ == "__main__":
    with workbench():
        sys.exit(not measure())
