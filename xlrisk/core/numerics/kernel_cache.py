"""numba's cache only saves time, so a full disk or a damaged file there must stop nothing."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any


def with_optional_cache(dispatcher: Any) -> Any:
    @contextmanager
    def guard() -> Iterator[None]:
        try:
            yield
        except Exception:
            # The index is written first, and would point to the code of an older version.
            with suppress(OSError, AttributeError):
                Path(dispatcher._cache._cache_file._index_path).unlink()

    with suppress(AttributeError):  # the compiler is switched off
        dispatcher._cache._guard_against_spurious_io_errors = guard
    return dispatcher


def load_lightly(dispatcher: Any) -> None:
    """Before it loads from disk numba imports its whole compiler, which code that allocates nothing does not need."""

    def load(signature: Any, context: Any) -> Any:
        with dispatcher._cache._guard_against_spurious_io_errors():
            return load_only(signature, context)

    with suppress(AttributeError):  # a numba without this private name only starts more slowly
        load_only = dispatcher._cache._load_overload
        dispatcher._cache.load_overload = load


def is_awaited(dispatcher: Any) -> bool:
    """Whether the cache has a place for this code, and does not yet hold it."""
    with suppress(AttributeError), dispatcher._cache._guard_against_spurious_io_errors():
        return not dispatcher._cache._cache_file._load_index()
    return False
