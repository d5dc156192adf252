"""The command line in a forked child, to which something happens."""

import errno
import io
import os
import resource
import signal
import sys
import traceback
import warnings
from tempfile import TemporaryFile

from tests.support.cli import Run
from xlrisk.cli import main

PATIENCE = 300  # only so that a hang ends
_CALLS = ("mkdir", "rmdir", "chmod", "link", "fsync", "replace", "unlink")
_NEED_ROOM = ("mkdir", "link", "fsync", "replace", "create", "write", "close")


def forked(arguments, mishap=lambda: None):
    """The status is negative if a signal ended the child. `mishap` is called in it first."""
    with TemporaryFile() as out, TemporaryFile() as err, warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # of forking beside threads
        if not (child := os.fork()):
            _live(arguments, mishap, out, err)
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        return Run(status, *(os.pread(file.fileno(), 2**20, 0).decode() for file in (out, err)))


def _live(arguments, mishap, out, err):
    """Ends as the interpreter would."""
    status = 1
    try:
        os.dup2(out.fileno(), 1)
        os.dup2(err.fileno(), 2)
        sys.argv, sys.dont_write_bytecode = ["xlrisk", *map(str, arguments)], True
        signal.signal(signal.SIGINT, signal.default_int_handler)
        for number in (signal.SIGALRM, signal.SIGHUP, signal.SIGTERM):
            signal.signal(number, signal.SIG_DFL)
        signal.alarm(PATIENCE)
        mishap()
        sys.stdout, sys.stderr = (os.fdopen(number, "w", encoding="utf-8", closefd=False) for number in (1, 2))
        main()
    except SystemExit as stop:
        status = stop.code or 0
    except BaseException:
        traceback.print_exc()
    finally:
        for stream in (sys.stdout, sys.stderr):
            try:
                stream.flush()
            except OSError:
                status = 120
        os._exit(status)


def _watch(tell):
    """Calls `tell` with "before" or "after" and the name of each step that changes the file system."""

    def watched(name, function):
        def step(*args, **options):
            tell("before", name)
            try:
                return function(*args, **options)
            finally:
                tell("after", name)

        return step

    class File(io.FileIO):
        __init__ = watched("create", io.FileIO.__init__)
        _write, _close = watched("write", io.FileIO.write), watched("close", io.FileIO.close)

        def write(self, data):
            return self._write(data[: max(len(data) // 2, 50_000)])

        def close(self):
            if not self.closed:
                self._close()

    def opened(file, mode="r", *args, plain=io.open, **options):
        return io.BufferedWriter(File(file, mode)) if mode in ("wb", "xb") else plain(file, mode, *args, **options)

    io.open = opened
    for name in _CALLS:
        setattr(os, name, watched(name, getattr(os, name)))


def moments(arguments):
    """Those before and after each step of an undisturbed run."""
    done = forked(arguments, lambda: _watch(lambda *moment: print(*moment, file=sys.stderr)))
    assert done.status == 0, done.err
    return done.err.splitlines()


def steps_that_need_room(moments):
    return [at for at, moment in enumerate(moments) if moment in (f"before {name}" for name in _NEED_ROOM)]


def _at(moment, happen):
    passed = []

    def tell(*_):
        passed.append(None)
        if len(passed) == moment + 1:
            happen()

    return lambda: _watch(tell)


def signal_at(moment, number):
    return _at(moment, lambda: os.kill(os.getpid(), number))


def failure_at(moment, code=errno.ENOSPC):
    def fail():
        raise OSError(code, os.strerror(code))

    return _at(moment, fail)


def signal_after(seconds, number):
    """Of the child's own time on the processor, so wherever it then is."""

    def arm():
        signal.signal(signal.SIGPROF, lambda *_: os.kill(os.getpid(), number))
        signal.setitimer(signal.ITIMER_PROF, seconds)

    return arm


def room_for(size):
    """No file can grow beyond this."""
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


def closed_pipe(*descriptors):
    def close():
        reading, writing = os.pipe()
        os.close(reading)
        for descriptor in descriptors:
            os.dup2(writing, descriptor)

    return close


def full_log(*descriptors, size=2**24):
    """As `>> log`, where the log alone can take no more."""

    def fill():
        room_for(size)()
        with TemporaryFile() as log:
            log.seek(size)
            for descriptor in descriptors:
                os.dup2(log.fileno(), descriptor)

    return fill
