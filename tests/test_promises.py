"""What a release could do still works, and what it saved still opens. `promises/record.py` records each release."""

import importlib.util
import io
import json
import os
import re
import shutil
import subprocess
import sys
import zipfile
from functools import cache
from pathlib import Path, PureWindowsPath
from types import SimpleNamespace
from unittest.mock import MagicMock, patch

import pytest
from pyopenvba import ExcelFile

from tests.promises.corrected import CORRECTED, NOISY
from tests.promises.interface import REQUIRED, describe
from tests.support.cli import run
from tests.support.grids import as_rows, sheet
from tests.support.shared import ROOT
from tests.support.vba import Interpreter
from tests.support.written import contents, differences
from tests.support.xlwings_server import server
from xlrisk.cells import CellError
from xlrisk.data.examples import datasets
from xlrisk.data.reading.options import Options
from xlrisk.functions import CATALOGUE
from xlrisk.hosts.excel import install
from xlrisk.hosts.excel.build import addin_modules
from xlrisk.hosts.libreoffice.build import extension_files

RELEASES = sorted(path.parent for path in Path(__file__).with_name("promises").glob("*/release.json"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
today = cache(describe)


def each_file(*patterns, but=()):
    paths = [path for release in RELEASES for pattern in patterns for path in sorted(release.glob(pattern))]
    paths = [path for path in paths if not path.name.startswith(but)]
    assert paths, f"no release has {patterns}"
    return pytest.mark.parametrize("path", paths, ids=lambda path: f"{path.parent.name}/{path.name}")


@cache
def recorded(release):
    return json.loads((release / "release.json").read_text("ascii"))


def keeps_arguments(old, new):
    """Those with a place keep it, and any new one may be left out."""
    if old is None or new is None:
        return old == new
    placed = [argument for argument in old if argument.get("kind") not in ("KEYWORD_ONLY", "VAR_KEYWORD")]
    added = [argument for argument in new if argument not in old]
    return (
        new[: len(placed)] == placed
        and all(argument in new for argument in old)
        and all(argument["default"] != REQUIRED for argument in added)
    )


@each_release
@pytest.mark.parametrize("part", ["python", "cells"])
def test_names_and_arguments_stay(release, part):
    old, new = recorded(release)[part], today()[part]
    assert old.keys() - new.keys() == set()
    assert {name: (old[name], new[name]) for name in old if not keeps_arguments(old[name], new[name])} == {}


@each_release
def test_words_keep_their_meaning(release):
    for place, words in recorded(release)["words"].items():
        function, name = place.split()
        (kind,) = (parameter.kind for parameter in CATALOGUE[function].parameters if parameter.name == name)
        assert {word: str(kind.read(word, place)) for word in words} == words, place


@each_release
def test_the_readers_options_stay(release):
    assert recorded(release)["reader options"].items() <= today()["reader options"].items()
    for name, words in recorded(release)["reader words"].items():
        assert [getattr(Options(**{name: word}), name) for word in words] == words


@each_release
def test_commands_and_flags_stay(release):
    for command, old in recorded(release)["commands"].items():
        new = today()["commands"][command]
        assert old.keys() - new.keys() == set(), command
        assert [flag for flag in new.keys() - old.keys() if new[flag]["default"] == REQUIRED] == [], command
        for flag, was in old.items():
            kept_choices = [choice for choice in was["choices"] if choice in new[flag]["choices"]]
            takes = "one" if (was["takes"], new[flag]["takes"]) == ("one", "many") else new[flag]["takes"]
            assert new[flag] | {"choices": kept_choices, "takes": takes} == was, f"{command} {flag}"


def with_stale_results(path):
    """Otherwise a refresh that calculated nothing would find the same values."""
    stale, count = io.BytesIO(), 0
    with zipfile.ZipFile(path) as source, zipfile.ZipFile(stale, "w") as target:
        for name in source.namelist():
            part, found = re.subn(rb"(</f><v>)-?\d[\d.eE+-]*(</v>)", rb"\g<1>-7\2", source.read(name))
            target.writestr(name, part)
            count += found
    assert count
    return stale.getvalue()


def assert_refreshes_to(expected, source, folder, *options):
    copy = folder / source.name
    copy.write_bytes(with_stale_results(source))
    result = run("refresh", copy, *options)
    assert result.status == 0, result
    name = f"{expected.parent.name}/{expected.name}"
    got, wanted = contents(copy), contents(expected) | CORRECTED.get(name, {})

    def is_noisy(tab, row, column):
        return any(tab == own and row in rows and column in columns for own, rows, columns in NOISY.get(name, ()))

    # An optimiser stops at a slightly different point on another processor.
    assert [one for one in differences(got, wanted, rel=1e-6) if not is_noisy(*one[0])] == []
    assert differences(got, wanted, rel=1e-4) == []
    if source.suffix == ".xlsm":
        assert vba_of(copy) == vba_of(source)


@each_file("*.xlsx", "*.xlsm", but="edited-")
def test_a_saved_workbook_refreshes_to_the_same_values(path, tmp_path):
    assert_refreshes_to(path, path, tmp_path)


@each_file("edited-*")
def test_new_data_and_inputs_give_what_they_gave(path, tmp_path, monkeypatch):
    source = path.with_name(path.name.removeprefix("edited-"))
    monkeypatch.chdir(path.parent)
    assert_refreshes_to(path, source, tmp_path, *recorded(path.parent)["edits"][source.name].split())


@each_release
def test_saved_settings_are_read_and_can_be_removed(release, tmp_path, monkeypatch):
    locations = install.Locations.in_folder(tmp_path)
    shutil.copy(release / locations.settings.name, tmp_path)
    monkeypatch.setattr(install, "Path", PureWindowsPath)
    assert install.configured_interpreter(locations.settings) == recorded(release)["settings"]["interpreter"]
    assert install.uninstall(locations) == [locations.settings]


def vba_of(path):
    with ExcelFile(path) as workbook:
        return workbook.vba_modules()


def running(module, before=""):
    """`python -m module`, on this tree whatever is installed."""
    code = (
        f"import runpy, sys; sys.path.insert(0, {str(ROOT)!r}); {before}runpy.run_module({module!r}, None, '__main__')"
    )
    return [sys.executable, "-c", code]


def wrong_examples(release, call):
    """Those of the release's own examples that `call` does not reproduce. A flat list is a column."""
    record, wrong = recorded(release), {}
    for name, case in record["examples"].items():
        arguments = [record["datasets"][arg["dataset"]] if isinstance(arg, dict) else arg for arg in case["arguments"]]
        row, column = case["at"]
        cell = call(name, *(as_rows(arg) if isinstance(arg, list) else arg for arg in arguments))[row - 1][column - 1]
        if cell != pytest.approx(case["gives"], abs=case["within"]):
            wrong[name] = cell
    return wrong


def as_host_passes(value, blank):
    if isinstance(value, list):
        return tuple(tuple(blank if cell is None else as_host_passes(cell, blank) for cell in row) for row in value)
    return float(value) if type(value) is int else value


@each_file("*.xlam", "*.xlsm")
def test_released_vba_calls_every_function(path):
    source = vba_of(path)["xlrisk_udfs"]
    (module,) = re.findall(r'CallUDF\("([\w.]+)"', source)
    assert re.findall(r'XlriskCall\("(\w+)"', source) == list(recorded(path.parent)["examples"])
    vba = Interpreter(source=source)

    def call(name, *arguments):
        if all(not isinstance(argument, list) or len(argument) < 100 for argument in arguments):
            return vba.call(name, *arguments)
        # The interpreter is slow over long ranges, so these go straight to xlwings, as the wrapper sends them.
        return server().CallUDF(module, name, ("A1", *(as_host_passes(a, None) for a in arguments)))[1:]

    assert wrong_examples(path.parent, call) == {}
    assert vba.call("VAR_NORM", 0.99, 0, -1) == [[CellError("#NUM!")]]


@each_file("*.xlam")
def test_a_released_ribbon_gets_its_answers(path):
    ribbon = vba_of(path)["xlrisk_ribbon"]
    (module,) = re.findall(r'CallUDF\("([\w.]+)"', ribbon)
    questions = re.findall(r'AskPython[ (]"(\w+)"', ribbon)
    answers = {question: server().CallUDF(module, question, ("=VAR_NORM(1)",)) for question in questions}
    assert all(isinstance(answer, str) for answer in answers.values()), answers
    assert "VAR_NORM(level" in answers["explain"]


@cache
def start_server(module):
    stand_in = "from tests.support.xlwings_server import server; server(); "
    stand_in += "import xlwings.com_server; xlwings.serve = xlwings.com_server.serve = print; "
    no_profile = {name: value for name, value in os.environ.items() if name != "APPDATA"}
    return subprocess.run([*running(module, stand_in), "{id}"], env=no_profile, capture_output=True, text=True)


@each_file("*.xlam", "*.xlsm")
def test_released_vba_starts_the_server_and_finds_the_addin(path):
    launcher = vba_of(path)["xlwings"]
    (module,) = re.findall(r" -m ([\w.]+) \$\(CLSID\)", launcher)
    started = start_server(module)
    assert started.stdout.strip() == "{id}", started.stderr
    (macro,) = re.findall(r'Application\.Run\("xlrisk\.xlam!(\w+)"\)', launcher)
    assert f"Public Function {macro}()" in "".join(addin_modules().values())


def load_component(path):
    """The extension's own code, with stand-ins for LibreOffice's modules."""
    uno = MagicMock(Any=lambda _, value: value, ResultEvent=SimpleNamespace)
    for base in ("Base", "XFunctions", "XServiceName", "XServiceInfo", "XVolatileResult"):
        setattr(uno, base, type(base, (), {}))
    spec = importlib.util.spec_from_file_location("released_component", path)
    component = importlib.util.module_from_spec(spec)
    with patch.dict(
        sys.modules, dict.fromkeys(["uno", "unohelper", "com.sun.star.lang", "com.sun.star.sheet", "org.xlrisk"], uno)
    ):
        spec.loader.exec_module(component)
    return component


@each_file("*.oxt")
def test_a_released_extension_calls_every_function(path, tmp_path):
    shutil.unpack_archive(path, tmp_path, "zip")
    component = load_component(tmp_path / "xlrisk_component.py")
    settings = component._SETTINGS
    # An .ods file stores these names.
    assert settings["methods"].items() <= json.loads(extension_files()["settings.json"])["methods"].items()
    assert settings["command"][-2] == "-m"
    settings["command"] = running(settings["command"][-1])
    methods = {name: getattr(component.Functions(None), method) for method, name in settings["methods"].items()}

    def call(name, *arguments):
        # A required argument always arrives as a range.
        required = sum(argument["default"] == REQUIRED for argument in recorded(path.parent)["cells"][name])
        given = [[[a]] if at < required and not isinstance(a, list) else a for at, a in enumerate(arguments)]
        result = methods[name](*(as_host_passes(argument, "") for argument in given))
        return result if isinstance(result, tuple) else getattr(result, "_rows", [[result]])

    try:
        assert wrong_examples(path.parent, call) == {}
        assert component._outgoing(call("VAR_NORM", 0.99, 0, -1)) == [[{"error": 503}]]
    finally:
        if process := component._worker._process:
            process.communicate()


@pytest.mark.parametrize(("name", "more", "size"), [("BOOK_VALUE", [], (5, 3)), ("BOOK_COMPARE", [0.99], (9, 6))])
def test_a_table_that_has_grown_still_fits_its_released_size(name, more, size):
    whole = sheet(name, datasets()["positions"], datasets()["history"], *more)
    assert len(whole) * len(whole[0]) > size[0] * size[1]
    assert sheet("TABLE_FIT", whole, *size) == [row[: size[1]] for row in whole[: size[0]]]
