"""Measures the first `xlrisk report` after an install beside a later one, and prints that table of docs/performance.md.

    python benchmarks/first_run.py

A first report starts with an empty cache of compiled code. It compiles in several processes, so its wait is less than
its processor time only where a second core is free. Runs on Linux or macOS.
"""

import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROUNDS = 3


def cost(output: Path) -> tuple[float, float]:
    """The wait, and the processor time of all its processes."""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(output.parent / "compiled")}
    used, started = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]), time.perf_counter()
    command = [sys.executable, "-m", "xlrisk", "report", "-o", output]
    subprocess.run(command, env=environment, cwd=output.parent, stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - started, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - used


def first_and_later(suffix: str) -> tuple[float, ...]:
    with tempfile.TemporaryDirectory() as folder:
        return *cost(Path(folder, f"first{suffix}")), *cost(Path(folder, f"later{suffix}"))


if __name__ == "__main__":
    print("| The sample's report | First: wait | Processor | Later: wait | Processor | Times the wait |")
    print("|---|--:|--:|--:|--:|--:|")
    for suffix in (".xlsx", ".json"):
        least = [min(times) for times in zip(*(first_and_later(suffix) for _ in range(ROUNDS)), strict=True)]
        figures = " | ".join(f"{seconds:.1f} s" for seconds in least)
        print(f"| To {suffix} | {figures} | {least[0] / least[2]:.1f} |", flush=True)
