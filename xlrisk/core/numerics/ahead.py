"""Compiles kernels before their first use, side by side in processes that hand them over through numba's cache.

Each kernel goes to one process. What a process fails to compile is compiled on first use, as ever.
"""

import os
import subprocess
import sys
import typing
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from importlib import import_module
from threading import Thread
from typing import Any

from xlrisk.core.numerics.arrays import Array, Matrix
from xlrisk.core.numerics.compiled import KERNELS, Kernel
from xlrisk.core.numerics.kernel_cache import is_awaited

# Starting a process takes as long as compiling about three.
_KERNELS_EACH = 4


def awaited() -> list[Kernel]:
    """Of the modules imported so far, the `in_place` kernels that the cache lacks. The longest come first."""
    kernels = [kernel for kernel in KERNELS if not kernel.allocates and is_awaited(kernel.run)]
    return sorted(kernels, key=lambda kernel: -len(kernel.function.__code__.co_code))


def compile_all(kernels: list[Kernel]) -> Iterator[int]:
    """Tells now and then how many are done."""
    waiting = deque(kernels)
    done: list[Kernel] = []
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    others = min(cores, len(kernels) // _KERNELS_EACH + 1) - 1
    threads = [Thread(target=_delegate, args=(waiting, done), daemon=True) for _ in range(others)]
    for thread in threads:
        thread.start()
    for kernel in _taken(waiting):
        _compile(kernel)
        done.append(kernel)
        yield len(done)
    for thread in threads:
        thread.join()


def _taken(waiting: deque[Kernel]) -> Iterator[Kernel]:
    with suppress(IndexError):
        while True:
            yield waiting.popleft()


def _compile(kernel: Kernel) -> None:
    annotations = kernel.function.__annotations__
    kernel.run.compile(tuple(_numba_type(annotations[name]) for name in annotations if name != "return"))


def _numba_type(annotation: Any) -> Any:
    from numba import types

    if typing.get_origin(annotation) is tuple:
        return types.Tuple([_numba_type(part) for part in typing.get_args(annotation)])
    return {Array: types.float64[::1], Matrix: types.float64[:, ::1], float: types.float64, int: types.int64}[
        annotation
    ]


def _delegate(waiting: deque[Kernel], done: list[Kernel]) -> None:
    # It must import just what this process does, and nothing from the user's folder.
    command, environment = (
        [sys.executable, "-P", "-m", __name__],
        os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
    )
    pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with suppress(OSError), subprocess.Popen(command, env=environment, text=True, **pipes) as process:
        assert process.stdin and process.stdout
        for kernel in _taken(waiting):
            print(kernel.function.__module__, kernel.function.__name__, file=process.stdin, flush=True)
            if not process.stdout.readline():
                break
            done.append(kernel)


def _serve() -> None:
    for module, name in map(str.split, sys.stdin):
        _compile(getattr(import_module(module), name))
        print(flush=True)
    os._exit(0)  # numba takes long to clear away


if __name__ == "__main__":
    _serve()
