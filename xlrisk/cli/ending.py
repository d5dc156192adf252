"""How a command ends when it is refused or interrupted, or cannot print."""

import errno
import os
import sys
from collections.abc import Callable
from contextlib import redirect_stderr, redirect_stdout, suppress
from contextvars import copy_context
from types import FrameType
from typing import Any, TextIO

from xlrisk.errors import RiskError
from xlrisk.files import written

REFUSED = 2
# Its reader has had enough, as `head` does. The second is how Windows says so.
_CLOSED_PIPE = (errno.EPIPE, errno.EINVAL)


class _Forgiving:
    """A full log or a closed pipe must not cost the day's report."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self.failure: OSError | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        self._attempt(self._stream.write, text)
        return len(text)

    def flush(self) -> None:
        self._attempt(self._stream.flush)

    def _attempt(self, action: Callable[..., object], *args: str) -> None:
        try:
            action(*args)
        except OSError as error:
            self.failure = self.failure or error
            # Or Python would fail on what is left in the buffer, as it exits.
            with suppress(OSError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
                os.dup2(nowhere.fileno(), self._stream.fileno())


def _outcome() -> str:
    files = ", ".join(map(str, written.get([])))
    return f"it wrote {files}" if files else "nothing was written"


def stop_at_once(number: int, _: FrameType | None) -> None:
    """An exception would not do: a library may swallow it, or turn it into an error in a cell that is then saved."""
    with suppress(Exception):  # it may come in the middle of a print
        sys.stdout.flush()
    with suppress(Exception):
        os.write(2, ("\n" * os.isatty(2) + f"xlrisk: interrupted; {_outcome()}\n").encode(errors="replace"))
    os._exit(128 + number)


def status_of(command: Callable[[], object]) -> int | str:
    """Runs it, and tells of a failure in one message."""
    out, err = (_Forgiving(stream) if stream else None for stream in (sys.stdout, sys.stderr))
    with redirect_stdout(out), redirect_stderr(err):
        return copy_context().run(_status, command, out)


def _status(command: Callable[[], object], out: _Forgiving | None) -> int | str:
    written.set([])
    status: int | str = 0
    complaint = ""
    try:
        command()
    except SystemExit as stop:
        status = stop.code or 0
    except RiskError as error:
        status, complaint = REFUSED, str(error)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        status, complaint = REFUSED, f"{place}{error.strerror or error}; {_outcome()}"
    if out:
        out.flush()
        if out.failure and out.failure.errno not in _CLOSED_PIPE and not complaint:
            complaint = f"cannot print to standard output: {out.failure.strerror}; {_outcome()}"
            status = REFUSED if status in (0, 1) else status
    if complaint:
        print(f"xlrisk: {complaint}", file=sys.stderr, flush=True)
    return status
