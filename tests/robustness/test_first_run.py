"""The first command after an install, with no compiled code on disk."""

import os
import subprocess
import sys
from contextlib import suppress

import pytest

from tests.support.shared import ROOT

LATER = """
import sys, numpy as np, xlrisk
from xlrisk.core.numerics import ahead
from xlrisk.core.numerics.compiled import KERNELS

returns = np.random.default_rng(0).standard_t(3, 500)
xlrisk.garch_fit(returns, ["garch", "egarch"], "skewt"), xlrisk.var_rolling(returns, 0.9, "historical", 99)
assert not ahead.awaited()
for kernel in KERNELS:
    assert kernel.allocates or (kernel.run.stats.cache_hits and not kernel.run.stats.cache_misses), kernel.function
assert {"numba.np.arraymath", "scipy.signal"}.isdisjoint(sys.modules), "a slow import is back"
"""


@pytest.fixture
def run(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "PYTHONPATH": str(ROOT), "TERM": "xterm"}
    return lambda *arguments, **options: subprocess.Popen(
        [sys.executable, "-P", *arguments], env=environment, cwd=tmp_path, stdout=subprocess.PIPE, text=True, **options
    )


def at_a_terminal(run, *arguments):
    """What goes to stdout, and what shows on the terminal that is stderr."""
    screen, terminal = pytest.importorskip("pty").openpty()
    shown = b""
    with run(*arguments, stderr=terminal) as process:
        os.close(terminal)
        with suppress(OSError):  # how Linux tells that the other end is closed
            while part := os.read(screen, 4096):
                shown += part
        printed = process.stdout.read()
    os.close(screen)
    assert process.returncode == 0, shown
    return printed, shown.decode(errors="replace")


def test_the_first_report_shows_its_progress_and_leaves_nothing_to_compile(run, tmp_path):
    (tmp_path / "numba.py").write_text("open('imported', 'w')")
    report = "-m", "xlrisk", "report", "--lang", "it", "-o"
    first, shown = at_a_terminal(run, *report, "first.json")
    assert "Compilazione dei modelli" in shown
    assert not (tmp_path / "imported").exists()
    with run("-c", LATER, stderr=subprocess.PIPE) as process:
        assert process.communicate()[1] == ""
    later, shown = at_a_terminal(run, *report, "later.json")
    assert (later, shown) == (first.replace("first.json", "later.json"), "")


@pytest.mark.parametrize("interpreter", ["sys.executable", "'missing'"])
def test_off_a_terminal_nothing_is_shown_and_no_other_process_is_needed(run, interpreter):
    code = f"""if True:
        import os, sys, xlrisk.functions
        from xlrisk.cli.compiling import compile_models
        from xlrisk.core.numerics import ahead, compiled
        compiled.KERNELS[:] = ahead.awaited()[-3:]
        os.environ["FORCE_COLOR"], os.sched_getaffinity, ahead._KERNELS_EACH = "1", lambda _: range(3), 1
        sys.executable = {interpreter}
        compile_models()
        print(len(ahead.awaited()))"""
    with run("-c", code, stderr=subprocess.PIPE) as process:
        assert process.communicate() == ("0\n", "")
