"""Loops that numba compiles on first use and keeps on disk. Without numba they run as plain Python."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeVar, cast

from xlrisk.core.numerics.kernel_cache import load_lightly, with_optional_cache

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered so that they vectorise. Infinities and NaN keep their meaning.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract"},
    "no_cfunc_wrapper": True,
}


class Kernel:
    def __init__(self, function: Callable[..., Any], allocates: bool = True) -> None:
        self.function, self.allocates = function, allocates

    @cached_property
    def run(self) -> Any:
        try:
            from numba import njit
        except ImportError:
            return self.function
        options = _OPTIONS if self.allocates else _OPTIONS | {"_nrt": False}
        try:
            dispatcher = with_optional_cache(njit(cache=True, **options)(self.function))
        except RuntimeError:  # there is no folder that the cache could be written to
            return njit(**options)(self.function)
        if not self.allocates:
            load_lightly(dispatcher)
        return dispatcher

    def __call__(self, *arguments: Any) -> Any:
        # Later calls from its module go straight to the compiled code.
        self.function.__globals__[self.function.__name__] = self.run
        return self.run(*arguments)


KERNELS: list[Kernel] = []


def compiled(function: Function) -> Function:
    """A kernel calls no other. Give it contiguous, writable arrays: any other kind is compiled anew."""
    KERNELS.append(Kernel(function))
    return cast(Function, KERNELS[-1])


def in_place(function: Function) -> Function:
    """A kernel that makes no array, and so compiles, loads and is called sooner. Its annotations are its signature."""
    KERNELS.append(Kernel(function, allocates=False))
    return cast(Function, KERNELS[-1])
