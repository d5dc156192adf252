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
