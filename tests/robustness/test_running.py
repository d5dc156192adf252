"""Where the work runs: compiled ahead, from a read-only install, or on a cluster."""

import os
import subprocess
import sys

import numpy as np
import pytest

import xlrisk
from tests.support import market
from tests.support.series import currencies, dollar
from tests.support.shared import ROOT
from xlrisk.core.numerics import memo

EVERYTHING = """
import numpy as np, xlrisk
from tests.support import market
from xlrisk.core.numerics.compiled import KERNELS
from xlrisk.data.examples import failing_examples

assert not failing_examples()
assert {len(kernel.run.signatures) for kernel in KERNELS} == {1}, "the install leaves a kernel uncompiled"
returns = xlrisk.price_returns(xlrisk.sample_prices()).iloc[::-2, :3]
for model in ("gjr(2,2)", "egarch(2,0)"):
    xlrisk.garch_fit(returns, model, ["norm", "skewnorm", "skewt"], "zero")
    xlrisk.Garch(model, "t", start="presample").fit(returns["USD"]).summary()
    xlrisk.dcc_rolling(returns, 0.99, [1, 1, 1], 850, 25, model, "t", "2,0")
xlrisk.var_rolling(returns, 0.5, "historical", 4), xlrisk.qq_points(returns, "t")
xlrisk.book_compare(market.BOOK, market.history(), 0.99, 300, 1000)
assert {len(kernel.run.signatures) for kernel in KERNELS} == {1}, "some input makes a kernel compile again"
"""


def python(code, **environment):
    done = subprocess.run(
        [sys.executable, "-c", code], env=os.environ | environment, capture_output=True, text=True, cwd=ROOT
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_the_warm_up_of_an_install_compiles_all_that_any_cell_needs():
    assert python(EVERYTHING + "print('done')") == "done\n"


def test_with_nowhere_to_keep_compiled_code():
    code = """if True:
        import tempfile, xlrisk
        from numba.core.caching import NullCache
        from xlrisk.core.numerics.compiled import KERNELS
        def refuse(*args, **options):
            raise PermissionError
        tempfile.TemporaryFile = refuse  # how numba finds that a folder is read-only
        print(xlrisk.var_rolling([1, -2, 3, 4], 0.5, "historical", 3)["var"].item())
        print(*(isinstance(kernel.run._cache, NullCache) for kernel in KERNELS if "run" in vars(kernel)))"""
    assert python(code).split() == ["-1.0", "True"]


@pytest.mark.filterwarnings("ignore")
def test_a_dask_cluster_gives_the_same_results():
    from distributed import Client

    calls = [
        (xlrisk.var_rolling, dollar()[:620], 0.99, "garch-t", 500, 1),
        (xlrisk.dcc_rolling, currencies().iloc[:560, :2], 0.99, [1, 1], 500, 5),
        (xlrisk.book_pnl, market.BOOK, market.history(), "monte-carlo-t"),
        (xlrisk.var_mc, 0.99, 1, 1),
        (xlrisk.es_credit, 0.99, np.linspace(1, 2, 60) ** 0.5, 0.05, 1, 0.2),
    ]
    with Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as client:
        for function, *arguments in calls:
            before = client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks)
            memo.clear()
            there = np.asarray(function(*arguments, executor=client.get_executor(pure=False)), float)
            memo.clear()
            here = np.asarray(function(*arguments), float)
            # Dask's workers give BLAS one thread, and on some processors that changes how its sums round.
            np.testing.assert_allclose(there, here, rtol=1e-12, atol=1e-12 * here.std(), equal_nan=False, strict=True)
            assert client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks) > before + 1
        with pytest.raises(xlrisk.RiskError, match="before returns, row 1301"):
            xlrisk.var_rolling([*dollar()[:1200], *[0] * 200], 0.99, "normal", 100, executor=client.get_executor())
