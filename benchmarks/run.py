"""Measures xlrisk beside its peers, and prints the tables of docs/performance.md.

    pip install ".[benchmarks]" && python benchmarks/run.py [WORD]

A word keeps only the cases whose function has it in its name; `growth` keeps the second table.
"""

import os
import sys
import time
import tracemalloc
import warnings
from collections.abc import Callable
from typing import Any

# Before numpy loads. Only xlrisk's own Monte Carlo and DCC margins then use a second thread.
os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", MKL_NUM_THREADS="1", TQDM_DISABLE="1")

import bank
import cases
import fits
from growth import GROWTH

from xlrisk.core.numerics import memo

_SECONDS_EACH = 3.0


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    memo.clear()
    started = time.perf_counter()
    result = work()
    return time.perf_counter() - started, result


def best_times(*works: Callable[[], Any]) -> tuple[list[float], list[Any]]:
    """The least time of each, taking turns so that a busy moment slows all alike."""
    best, results = map(list, zip(*map(timed, works), strict=True))
    deadline, rounds = time.perf_counter() + _SECONDS_EACH, 0
    while time.perf_counter() < deadline or rounds < 2:
        rounds += 1
        for at, work in enumerate(works):
            if best[at] < 10:
                best[at] = min(best[at], timed(work)[0])
    return best, results


def peak_megabytes(work: Callable[[], Any]) -> float:
    tracemalloc.start()
    timed(work)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def shown(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 1 else f"{seconds * 1000:.3g} ms"


def compare(word: str) -> bool:
    print(
        "| Work | Peer | xlrisk | Peer's time | Times as fast | Floor | Answers differ by "
        "|\n|---|---|--:|--:|--:|--:|--:|"
    )
    all_hold = True
    for case in (case for made in (*fits.FITS, *cases.CASES, *bank.CASES) if word in made.__name__ for case in made()):
        (ours, theirs), results = best_times(case.ours, case.theirs)
        gap = case.gap(*results)
        faults = " MISSED" * (theirs / ours < case.floor) + " DISAGREE" * (not gap <= case.allowed)
        figures = f"{shown(ours)} | {shown(theirs)} | {theirs / ours:.3g} | {case.floor:.3g} | {gap:.0e}{faults}"
        print(f"| {case.work} | {case.peer} | {figures} |", flush=True)
        all_hold = all_hold and not faults
    return all_hold


def grow() -> None:
    print(
        "\n| Ten times as many as | Arithmetic grows | Time grows | Memory before | Memory after "
        "|\n|---|--:|--:|--:|--:|"
    )
    for label, needed, prepare in GROWTH:
        times, peaks = [], []
        for size in (1, 10):
            work = prepare(size)
            times += best_times(work)[0]
            peaks.append(peak_megabytes(work))
        print(
            f"| {label} | {needed:,}× | {times[1] / times[0]:.3g}× | {peaks[0]:.3g} MB | {peaks[1]:.3g} MB |",
            flush=True,
        )


if __name__ == "__main__":
    warnings.simplefilter("ignore", SyntaxWarning)  # from a peer
    asked = sys.argv[1] if len(sys.argv) > 1 else ""
    holds = asked == "growth" or compare(asked)
    if asked in ("", "growth"):
        grow()
    sys.exit(not holds)
