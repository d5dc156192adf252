"""Reading a file of bounded size, and writing one so that it is either wholly replaced or left as it was."""

import os
import secrets
import signal
import stat
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from types import FrameType

from xlrisk.errors import RiskError

# Whoever sets this to a list finds in it each file that is then written.
written: ContextVar[list[Path]] = ContextVar("written")
_STOPS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]
_ABANDONED_SECONDS = 3600


def read_file(path: Path, most_bytes: int) -> bytes:
    try:
        if path.exists() and not path.is_file():
            raise RiskError(f"cannot read {path}: it is not a regular file")
        if path.stat().st_size > most_bytes:
            raise RiskError(f"{path} is larger than {most_bytes // 2**20} MB, which is the limit")
        return path.read_bytes()
    except OSError as error:
        raise RiskError(f"cannot read {path}: {error.strerror or error}") from error


def require_writable(path: str | Path) -> None:
    """Refuse a target that is open in a spreadsheet, read-only, or not a plain file."""
    try:
        target = Path(os.path.realpath(path))
        for spelling in (Path(path).absolute(), target):
            _require_closed(spelling)
        if not target.parent.is_dir():
            raise RiskError(f"cannot write {path}: its folder does not exist")
        if not target.exists():
            return
        if not target.is_file():
            raise RiskError(f"cannot write {path}: it is not a regular file")
        # A rename would replace a read-only file, and os.access lets an administrator through.
        if not (target.stat().st_mode & 0o222 and os.access(target, os.W_OK)):
            raise RiskError(f"cannot write {path}: it is read-only")
    except OSError as error:
        raise RiskError(f"cannot write {path}: {error.strerror or error}") from error


def write_atomically(path: str | Path, data: bytes) -> None:
    """Replace a file in one step, keeping its permissions and following a symbolic link."""
    write_together({Path(path): data})


def write_together(contents: Mapping[Path, bytes], folder: Path | None = None) -> None:
    """As `write_atomically`, for all the files or none, in their order. `folder` is made if need be."""
    targets = {path: Path(os.path.realpath(path)) for path in contents}
    drafts, spares = ({path: _draft_beside(target) for path, target in targets.items()} for _ in range(2))
    new = {path for path, target in targets.items() if not os.path.lexists(target)}
    path, done = folder or Path(), list[Path]()
    made = [one for one in (folder, *folder.parents) if not os.path.lexists(one)] if folder else []
    places = {target.parent for target in targets.values()}
    with _signals_held():
        try:
            if folder:
                folder.mkdir(parents=True, exist_ok=True)
            for place in places:
                _sweep(place)
            for path, data in contents.items():
                require_writable(path)
                _write_draft(drafts[path], data, targets[path])
            for path in list(contents)[:-1]:
                with suppress(OSError):  # there may be no old file, or no links on this disk
                    os.link(targets[path], spares[path])
            for path in contents:
                drafts[path].replace(targets[path])
                done.append(path)
        except OSError as error:
            for one in done[::-1]:
                with suppress(OSError):
                    targets[one].unlink() if one in new else spares[one].replace(targets[one])
                    done.remove(one)
            hint = " (is it open in another program?)" if isinstance(error, PermissionError) else ""
            changed = f"only {', '.join(map(str, done))} was written" if done else "nothing was changed"
            raise RiskError(f"cannot write {path}: {error.strerror or error}{hint}; {changed}") from error
        finally:
            written.get([]).extend(done)
            for draft in (*drafts.values(), *spares.values()):
                with suppress(OSError):
                    draft.unlink()
            for one in made:
                with suppress(OSError):
                    one.rmdir()  # only if nothing was put in it
        for place in places:
            _sync(place)


def write_with_folder(path: Path, data: bytes) -> None:
    """As `write_atomically`, making the folder first if need be."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise RiskError(f"cannot make the folder {path.parent}: {error.strerror or error}") from error
    write_atomically(path, data)


def _require_closed(path: Path) -> None:
    for program, marker in (("Excel", f"~${path.name}"), ("LibreOffice", f".~lock.{path.name}#")):
        # Unlike Path.exists, this is simply false when the marker's name would be too long.
        if os.path.lexists(path.parent / marker):
            raise RiskError(f"{path.name} is open in {program}: close it first (if it is closed, delete {marker})")


def _copy_permissions(source: Path, destination: Path) -> None:
    status = source.stat()
    if hasattr(os, "chown"):
        # Only an administrator may give a file away, but any member may keep its group.
        for owner, group in ((-1, status.st_gid), (status.st_uid, -1)):
            with suppress(OSError):
                os.chown(destination, owner, group)
    destination.chmod(stat.S_IMODE(status.st_mode))


def _draft_beside(target: Path) -> Path:
    return target.parent / f".xlrisk-{secrets.token_hex(6)}.tmp"


def _write_draft(draft: Path, data: bytes, target: Path) -> None:
    with draft.open("xb") as stream:
        if target.exists():
            _copy_permissions(target, draft)
        stream.write(data)
        stream.flush()
        os.fsync(stream.fileno())


def _sweep(folder: Path) -> None:
    """Removes the drafts of a run that was killed. A young one may be of a run that is still going."""
    with suppress(OSError):
        for draft in folder.glob(f".xlrisk-{'[0-9a-f]' * 12}.tmp"):
            with suppress(OSError):
                status = draft.lstat()
                if time.time() - max(status.st_mtime, status.st_ctime) > _ABANDONED_SECONDS:
                    draft.unlink()


def _sync(folder: Path) -> None:
    """So that the new names outlast a power cut. Windows cannot open a folder."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


@contextmanager
def handling_stops(handler: Callable[[int, FrameType | None], object]) -> Iterator[None]:
    """Of Ctrl-C and its kin, but not those that are ignored, as under nohup, or that a host program handles."""
    is_main = threading.current_thread() is threading.main_thread()
    stops = [stop for stop in _STOPS if is_main and signal.getsignal(stop) not in (None, signal.SIG_IGN)]
    earlier = {}
    try:
        for stop in stops:
            with suppress(ValueError):  # not the main interpreter
                earlier[stop] = signal.signal(stop, handler)
        yield
    finally:
        for stop, own in earlier.items():
            signal.signal(stop, own)


@contextmanager
def _signals_held() -> Iterator[None]:
    held: list[int] = []
    try:
        with handling_stops(lambda number, _: held.append(number)):
            yield
    finally:
        if held:
            signal.raise_signal(held[0])
