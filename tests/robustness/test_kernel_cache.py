"""Compiled code with a cache that is full or damaged."""

import errno
import os
import runpy

import pytest
from numba.core.caching import IndexDataCacheFile

from xlrisk.core.numerics.compiled import Kernel


@pytest.fixture
def kernel_adding(tmp_path, monkeypatch):
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path))

    def make(number):
        (source := tmp_path / "kernel.py").write_text(f"def add(x):\n    return x + {number}\n")
        os.utime(source, (number, number))
        return Kernel(runpy.run_path(str(source), run_name=__name__)["add"]).run

    return make


def test_a_full_disk_neither_stops_a_kernel_nor_brings_back_its_older_version(kernel_adding, monkeypatch):
    def fail(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    assert kernel_adding(1)(10) == 11
    with monkeypatch.context() as full:
        full.setattr(IndexDataCacheFile, "_save_data", fail)
        assert kernel_adding(2)(10) == 12
    assert kernel_adding(2)(10) == 12


@pytest.mark.parametrize("suffix", [".nbi", ".nbc"])
def test_a_file_that_a_power_cut_left_empty_is_written_anew(kernel_adding, tmp_path, suffix):
    kernel_adding(1)(10)
    (cached,) = tmp_path.rglob(f"*{suffix}")
    cached.write_bytes(b"")
    assert kernel_adding(1)(10) == 11
    assert (again := kernel_adding(1))(10) == 11 and again.stats.cache_hits
