"""A daily run, and a refresh in place, that are killed or run out of disk."""

import errno
import io
import json
import os
import random
import signal
import tempfile
import time
import zipfile
from pathlib import Path

import pytest

from tests.support.cli import run
from tests.support.effort import EFFORT, draws
from tests.support.reports import TODAY, euro_rates, files_in, market, write_ecb
from tests.support.workbooks import build, column
from xlrisk.files import write_atomically
from xlrisk.python.report import Report

mishaps = pytest.importorskip("tests.support.mishaps", reason="needs POSIX signals and limits", exc_type=ImportError)

OUTPUTS = ("today.json", "today.pdf", "today.xlsx", "today.html")
REPORT = ["report", "prices", "--holdings", "h.csv", "--archive", "risk", *(f"--output={name}" for name in OUTPUTS)]
REFRESH = ["refresh", "book.xlsx"]
STOPS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


def gist(path):
    """A file's content, less the time at which it was written."""
    data = path.read_bytes()
    if path.suffix == ".pdf":
        from pypdf import PdfReader

        return data.endswith(b"%%EOF\n"), [page.get_contents().get_data() for page in PdfReader(path).pages]
    if path.suffix == ".xlsx":
        with zipfile.ZipFile(io.BytesIO(data)) as parts:
            return {name: parts.read(name) for name in parts.namelist() if name != "docProps/core.xml"}
    return data


class Desk:
    """A folder before a command and after an undisturbed one. Its `temp` is the folder for temporary files."""

    def __init__(self, folder, command):
        self.folder, self.command, self.gists = folder, command, {}
        self.files, self.old = files_in(folder), self.state()
        started = time.process_time()
        assert run(*command).status == 0
        self.seconds, self.new = time.process_time() - started, self.state()
        self.changed = {name for name in self.new if self.new[name] != self.old.get(name)}

    def state(self):
        found = {}
        for path, data in files_in(self.folder).items():
            if data not in self.gists:
                self.gists[data] = data and gist(path)
            found[path.relative_to(self.folder).as_posix()] = self.gists[data]
        return found

    def reset(self):
        for path, data in sorted(files_in(self.folder).items(), reverse=True):
            if path not in self.files:
                path.rmdir() if data is False else path.unlink()
            elif data != self.files[path]:
                path.write_bytes(self.files[path])

    def suffer(self, mishap, *more):
        self.reset()
        return mishaps.forked([*self.command, *more], mishap)

    def moments(self):
        self.reset()
        return mishaps.moments(self.command)

    def written(self):
        """Which of "nothing" and "everything" was, with no litter."""
        state = self.state()
        assert state.keys() <= self.new.keys()
        outcome = "nothing" if state == self.old else "everything" if state == self.new else None
        assert outcome, f"only {[name for name in self.changed if state.get(name) == self.new[name]]} is new"
        return outcome


@pytest.fixture(scope="module")
def desks(tmp_path_factory):
    made = {}
    with pytest.MonkeyPatch.context() as patch:
        for name in ("report", "refresh"):
            patch.chdir(folder := tmp_path_factory.mktemp(name))
            (folder / "temp").mkdir()
            if name == "refresh":
                Path("book.xlsx").write_bytes(build(column("A", ["=VAR_NORM(5%,0,20%)", "=A1*2"])))
                made[name] = Desk(folder, REFRESH)
                continue
            Path("prices").mkdir()
            Path("h.csv").write_text("Ticker,Quantity,Currency\nENI,1200,EUR\nAAPL,40,USD\n")
            prices, rates = market({"ENI": 14.25, "AAPL": 212.5}, 110), euro_rates(110)
            for days, command in ((108, REPORT[:7]), (109, REPORT), (110, None)):
                prices[:days].to_csv("prices/shares.csv")
                write_ecb(Path("prices"), rates[:days])
                assert not command or run(*command).status == 0
            made[name] = Desk(folder, REPORT)
    assert made["report"].changed == {*OUTPUTS, f"risk/{TODAY}.json"}
    assert len(json.loads(made["report"].new["today.json"])["history"]) == 2
    return made


@pytest.fixture(params=["report", "refresh"])
def desk(request, desks, monkeypatch):
    monkeypatch.chdir(desks[request.param].folder)
    monkeypatch.setattr(tempfile, "tempdir", str(Path("temp").absolute()))
    return desks[request.param]


only_report = pytest.mark.parametrize("desk", ["report"], indirect=True)
_LAID_OUT = {}


@pytest.fixture
def quick(desk, monkeypatch):
    """Laying the same record out again is most of a run's time, and is left out."""

    def remembered(report, suffix, values, lay_out=Report._as):
        key = report.record.as_json(), suffix
        return _LAID_OUT.get(key) or _LAID_OUT.setdefault(key, lay_out(report, suffix, values))

    monkeypatch.setattr(Report, "_as", remembered)
    if not _LAID_OUT:
        desk.reset()
        assert run(*desk.command).status == 0
    return desk


def some(cases, count, seed=0):
    return sorted(random.Random(seed).sample(list(cases), min(count * EFFORT, len(cases))))


def with_the_swaps(moments, count, seed=0):
    swaps = [at for at, moment in enumerate(moments) if moment == "after replace"]
    return sorted({*swaps[: 2 * EFFORT], *swaps[-2:], *some(range(len(moments)), count, seed)})


def test_a_kill_leaves_whole_files_and_the_next_run_mends_the_rest(quick):
    for moment in with_the_swaps(quick.moments(), 6):
        assert quick.suffer(mishaps.signal_at(moment, signal.SIGKILL)).status == -signal.SIGKILL
        state = quick.state()
        assert all(state.get(name) in (quick.old.get(name), quick.new[name]) for name in quick.new), moment
        if "today.json" in state and state["today.json"] == quick.new["today.json"]:
            assert all(state.get(name) == quick.new[name] for name in quick.new), "the JSON must come last"
        with pytest.MonkeyPatch.context() as tomorrow:
            tomorrow.setattr(time, "time", lambda now=time.time: now() + 86_400)
            assert run(*quick.command).status == 0
        assert quick.written() == "everything"


def assert_stopped(desk, done, number):
    assert done.status == 128 + number, done.err
    assert len(done.err.splitlines()) == 1
    named = desk.changed if desk.written() == "everything" else ["nothing was written"]
    assert done.err.startswith("xlrisk: interrupted") and all(name in done.err for name in named)


def test_a_stop_while_writing_leaves_everything_or_nothing_and_says_which(quick):
    moments = quick.moments()
    for at, moment in enumerate(with_the_swaps(moments, 4, seed=1)):
        for number in STOPS if EFFORT > 1 else [STOPS[at % 3]]:
            assert_stopped(quick, quick.suffer(mishaps.signal_at(moment, number)), number)


def test_a_stop_while_calculating(desk):
    stopped = 0
    for seed, draw in draws(3):
        number = STOPS[seed % 2]
        done = desk.suffer(mishaps.signal_after(draw.uniform(0.1, 0.9) * desk.seconds, number))
        if done.status in (0, -number):  # too late, or before the command began
            assert desk.written() == ("nothing" if done.status else "everything")
        else:
            assert_stopped(desk, done, number)
            stopped += 1
    assert stopped or desk.command == REFRESH


def test_a_run_under_nohup_goes_on(quick):
    def hang_up():
        signal.signal(signal.SIGHUP, signal.SIG_IGN)
        mishaps.signal_at(0, signal.SIGHUP)()

    assert (quick.suffer(hang_up).status, quick.written()) == (0, "everything")


def assert_refused(desk, done, cause):
    assert (done.status, desk.written()) == (2, "nothing"), done.err
    assert len(done.err.splitlines()) == 1
    assert os.strerror(cause) in done.err and "nothing was changed" in done.err
    assert any(f"cannot write {name}" in done.err for name in (*desk.changed, "risk"))


def test_a_full_disk_at_any_step(quick):
    refusals = 0
    for moment in some(mishaps.steps_that_need_room(quick.moments()), 10):
        done = quick.suffer(mishaps.failure_at(moment))
        if done.status:
            assert_refused(quick, done, errno.ENOSPC)
            refusals += 1
        else:  # the step was one that a run can do without
            assert (done.err, quick.written()) == ("", "everything")
    assert refusals >= 4


def test_a_file_that_cannot_be_replaced_has_the_others_put_back(quick):
    """As on Windows, when yesterday's PDF is still open."""
    swaps = [at for at, moment in enumerate(quick.moments()) if moment == "before replace"]
    for moment in swaps[-2 * EFFORT :]:
        done = quick.suffer(mishaps.failure_at(moment, errno.EACCES))
        assert_refused(quick, done, errno.EACCES)
        assert "open in another program" in done.err


@only_report
def test_with_no_links_the_files_that_could_not_be_put_back_are_named(quick):
    def on_a_memory_stick():
        def refuse(*_):
            raise PermissionError(errno.EPERM, "not permitted")

        os.link, replace = refuse, os.replace
        os.replace = lambda draft, path: (refuse if Path(path).name == "today.xlsx" else replace)(draft, path)

    done, state = quick.suffer(on_a_memory_stick), quick.state()
    assert (done.status, "only today.pdf was written" in done.err) == (2, True), done.err
    assert state == quick.old | {"today.pdf": quick.new["today.pdf"]}


def test_a_real_limit_on_the_size_of_files(desk):
    largest = max(len(data or "") for data in desk.files.values())
    for _, draw in draws(1):
        assert_refused(desk, desk.suffer(mishaps.room_for(draw.randrange(1000, largest * 9 // 10))), errno.EFBIG)


@only_report
def test_only_an_xlsm_needs_the_temporary_folder(desk):
    def without_one():
        tempfile.tempdir = str(desk.folder / "h.csv")

    assert (desk.suffer(without_one).status, desk.written()) == (0, "everything")
    desk.reset()
    done = mishaps.forked([*REPORT[:7], "-o", "today.xlsm", "--values"], without_one)
    assert (done.status, desk.written(), len(done.err.splitlines())) == (2, "nothing", 1)
    assert "temporary folder" in done.err and "h.csv" in done.err


@pytest.mark.parametrize("descriptors", [[1], [1, 2]], ids=["stdout", "both"])
def test_text_that_cannot_be_printed_costs_no_file(quick, descriptors):
    done = quick.suffer(mishaps.closed_pipe(*descriptors))
    assert (done.status, done.err, quick.written()) == (0, "", "everything")
    done = quick.suffer(mishaps.full_log(*descriptors))
    assert (done.status, quick.written()) == (2, "everything")
    if descriptors == [1]:
        assert "standard output" in done.err and all(name in done.err for name in quick.changed)


@only_report
@pytest.mark.parametrize("mishap", ["closed_pipe", "full_log"])
def test_text_that_cannot_be_printed_hides_no_breach_or_refusal(desk, mishap):
    desk.reset()
    assert mishaps.forked([*REPORT[:7], "--limit", "1"], getattr(mishaps, mishap)(1, 2)).status == 3
    assert mishaps.forked([*REPORT[:7], "--limit", "x"], getattr(mishaps, mishap)(1, 2)).status == 2


def test_the_drafts_of_a_run_that_is_still_going_and_the_users_files_are_no_litter(tmp_path):

    kept = [tmp_path / name for name in (".xlrisk-0123456789ab.tmp", ".xlrisk-notes.tmp")]
    for path in kept:
        path.write_text("kept")
    write_atomically(tmp_path / "a", b"")
    assert all(path.exists() for path in kept)
    with pytest.MonkeyPatch.context() as tomorrow:
        tomorrow.setattr(time, "time", lambda now=time.time: now() + 86_400)
        write_atomically(tmp_path / "a", b"")
    assert [path.exists() for path in kept] == [False, True]
