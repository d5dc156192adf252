"""The bank's Monte Carlo on a local Dask cluster, and prints that table of docs/performance.md.

python benchmarks/cluster.py
"""

import os
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", MKL_NUM_THREADS="1")

from bank import bank_book
from cases import relative_gap
from distributed import Client
from run import best_times

import xlrisk

PATHS = (10_000, 30_000, 100_000, 300_000, 1_000_000)

if __name__ == "__main__":
    var, cores = partial(xlrisk.book_var, *bank_book(), 0.99, "monte-carlo", 1), os.cpu_count()
    started = time.perf_counter()
    with (
        Client(n_workers=cores, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as client,
        ThreadPoolExecutor(1) as alone,
    ):
        cluster = client.get_executor(pure=False)
        var(PATHS[0], executor=cluster)
        print(f"Starting {cores} workers and loading xlrisk in them took {time.perf_counter() - started:.1f} s.\n")
        print("| Paths | One core | Threads (the default) | Dask | Dask, times as fast as one core | As threads |")
        print("|--:|--:|--:|--:|--:|--:|")
        for paths in PATHS:
            times, found = best_times(*(partial(var, paths, executor=one) for one in (alone, None, cluster)))
            figures = [*(f"{seconds:.2f} s" for seconds in times), *(f"{one / times[2]:.2f}" for one in times[:2])]
            print(f"| {paths:,} | {' | '.join(figures)} |", flush=True)
            if not relative_gap(found, found[0]) < 1e-12:
                sys.exit("The answers disagree.")
