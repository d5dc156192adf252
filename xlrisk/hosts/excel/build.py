"""Builds the add-in, and puts the functions inside a workbook."""

import io
import textwrap
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.resources import files
from pathlib import Path
from tempfile import TemporaryDirectory, gettempdir

from pyopenvba import ExcelFile

from xlrisk.errors import RiskError
from xlrisk.functions import CATALOGUE
from xlrisk.hosts.excel import wrappers, xlwings_module
from xlrisk.hosts.excel.wrappers import vba_source, with_crlf

_RIBBON_PART = "customUI/customUI14.xml"
_RIBBON_RELATIONSHIP = (
    '<Relationship Id="xlriskRibbon" Type="http://schemas.microsoft.com/office/2007/relationships/ui/extensibility" '
    f'Target="{_RIBBON_PART}"/></Relationships>'
)
_XLSX_TYPE = b"application/vnd.openxmlformats-officedocument.spreadsheetml.sheet.main+xml"
_XLSM_TYPE = b"application/vnd.ms-excel.sheet.macroEnabled.main+xml"


def function_modules() -> dict[str, str]:
    """The modules that make the functions work, in the add-in or in a workbook."""
    return {xlwings_module.MODULE_NAME: xlwings_module.xlwings_module(), wrappers.MODULE_NAME: wrappers.udfs_module()}


def addin_modules() -> dict[str, str]:
    lines = textwrap.wrap(" ".join(CATALOGUE), 90)
    names = "\n".join(f'    known = known & "{line.replace(" ", "|")}|"' for line in lines)
    return function_modules() | {
        "xlrisk_relink": with_crlf(vba_source("relink").replace("'@FUNCTION_NAMES@", names)),
        "xlrisk_ribbon": with_crlf(vba_source("ribbon")),
    }


def _repacked(package: bytes, edit: Callable[[dict[str, bytes]], None]) -> bytes:
    with zipfile.ZipFile(io.BytesIO(package)) as source:
        parts = {name: source.read(name) for name in source.namelist()}
    edit(parts)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as target:
        for name, content in parts.items():
            target.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def _add_ribbon(parts: dict[str, bytes]) -> None:
    parts[_RIBBON_PART] = files(__package__).joinpath("vba", "ribbon.xml").read_bytes()
    parts["_rels/.rels"] = parts["_rels/.rels"].replace(b"</Relationships>", _RIBBON_RELATIONSHIP.encode())


def _allow_macros(parts: dict[str, bytes]) -> None:
    parts["[Content_Types].xml"] = parts["[Content_Types].xml"].replace(_XLSX_TYPE, _XLSM_TYPE)


def _set_modules(workbook: ExcelFile, modules: dict[str, str]) -> None:
    for name, source in modules.items():
        if name in workbook.module_names():
            workbook.set_module(name, source)
        else:
            workbook.vba_project().add_module(name, source)


@contextmanager
def _scratch_folder() -> Iterator[str]:
    place = ""
    try:
        place = f" {gettempdir()}"
        with TemporaryDirectory() as folder:
            yield folder
    except OSError as error:
        raise RiskError(f"cannot use the temporary folder{place}: {error.strerror}; nothing was changed") from error


def build_addin() -> bytes:
    with _scratch_folder() as folder:
        path = Path(folder, "xlrisk.xlam")
        with ExcelFile.create_new(path) as workbook:
            _set_modules(workbook, addin_modules() | {"ThisWorkbook": with_crlf(vba_source("addin_workbook"))})
            workbook.vba_project().delete_module("Module1")
            workbook.save()
        return _repacked(path.read_bytes(), _add_ribbon)


def self_contained(xlsx: bytes) -> bytes:
    """An .xlsm with the functions inside, from one of our .xlsx files."""
    with _scratch_folder() as folder:
        path = Path(folder, "workbook.xlsm")
        path.write_bytes(_repacked(xlsx, _allow_macros))
        with ExcelFile(path) as workbook:
            workbook.add_vba_project()
            _set_modules(workbook, function_modules() | {"ThisWorkbook": with_crlf(vba_source("standalone_workbook"))})
            workbook.save()
        return path.read_bytes()
