"""What can be wrong with an install, and the cure for each fault."""

import json
import shutil
import ssl
import sys
import time
from collections.abc import Iterator
from http.client import HTTPException, HTTPSConnection
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from typing import Literal, NamedTuple

from xlrisk import __version__
from xlrisk.errors import RiskError
from xlrisk.hosts.excel import install as excel
from xlrisk.hosts.excel import server_log, trial
from xlrisk.hosts.office import needs

REINSTALL = "reinstall in a fresh environment"
_INSTALL_EXCEL = "close Excel, then run: xlrisk install excel"
_INSTALL_OFFICE = "in a terminal, run: xlrisk install office"
_INSTALL_LIBREOFFICE = "close LibreOffice, then run: xlrisk install libreoffice"
_SERVER_CURES = {
    "blocked": "have security software allow that program; if it is damaged, " + REINSTALL,
    "exited": REINSTALL,
    "hung": "try again; if it is as slow, exempt the environment from virus scans, or move it to a local disk",
}
_MOST_LINES = 12


class Finding(NamedTuple):
    """A note is something that is absent, and that the user may not want."""

    state: Literal["ok", "note", "fault"]
    subject: str
    detail: str
    cure: str = ""


def interpreter() -> Iterator[Finding]:
    detail = f"Python {sys.version.split()[0]} with xlrisk {__version__}, at {sys.executable}"
    if excel.is_store_python():
        detail += "\nIt comes from the Microsoft Store, whose Python hides the add-in from Excel"
        yield Finding("fault", "Interpreter", detail, excel.STORE_CURE)
    else:
        yield Finding("ok", "Interpreter", detail)


def excel_setup() -> Iterator[Finding]:
    from xlrisk.hosts.excel.xlwings_module import xlwings_module

    try:
        xlwings_module()
        import_module("xlwings")
    except (RiskError, ImportError) as error:
        yield Finding("fault", "xlwings", str(error), "reinstall xlrisk, which brings the xlwings that it needs")
        return
    yield Finding("ok", "xlwings", f"version {version('xlwings')}")
    locations = excel.user_locations()
    has_addin = locations is not None and locations.addin.exists()
    if (needs.user_folder() / needs.MANIFEST).exists():
        if not has_addin:
            return
        cure = "keep one: run xlrisk uninstall excel, or xlrisk uninstall office"
        yield Finding("fault", "Excel", "both add-ins are installed, and their names clash", cure)
    if locations is None:
        yield Finding("note", "Excel", "no add-in is installed", "for a Mac or the web, run: xlrisk install office")
    elif not locations.addin.exists() and not locations.settings.exists():
        yield Finding("fault", "Excel add-in", f"{locations.addin} is not installed", _INSTALL_EXCEL)
    else:
        yield from _settings_and_dll(locations.settings)
        yield _addin(locations.addin)


def _is_this_python(configured: str) -> bool:
    return Path(configured).parent.samefile(Path(sys.executable).parent)


def _settings_and_dll(settings: Path) -> Iterator[Finding]:
    configured = excel.configured_interpreter(settings)
    if configured is None:
        yield Finding("fault", "Settings", f"{settings} is missing, or names no interpreter", _INSTALL_EXCEL)
        return
    if not Path(configured).is_file():
        yield Finding("fault", "Settings", f"{settings} names {configured}, which does not exist", _INSTALL_EXCEL)
        return
    if _is_this_python(configured):
        yield Finding("ok", "Settings", str(settings))
    else:
        yield Finding("fault", "Settings", f"Excel uses another Python, {configured}", _INSTALL_EXCEL)
    name = f"xlwings64-{version('xlwings')}.dll"
    found = next((folder / name for folder in Path(configured).parents[:2] if (folder / name).exists()), None)
    if found:
        yield Finding("ok", "DLL", str(found))
    else:
        cure = (
            f"in a virtual environment (pip --user puts it where Excel does not look), run: "
            f"pip install --force-reinstall xlwings=={version('xlwings')}"
        )
        yield Finding("fault", "DLL", f"{name} is neither beside {configured} nor one folder up", cure)


def _addin(path: Path) -> Finding:
    from pyopenvba import ExcelFile

    from xlrisk.hosts.excel.build import addin_modules

    try:
        with ExcelFile(path) as workbook:
            installed = workbook.vba_modules()
    except Exception:  # whatever is wrong with the file, the cure is the same
        return Finding("fault", "Excel add-in", f"{path} is missing or damaged", _INSTALL_EXCEL)
    if f"xlwings64-{version('xlwings')}.dll" not in installed.get("xlwings", ""):
        return Finding("fault", "Excel add-in", "it was built for another version of xlwings", _INSTALL_EXCEL)
    if any(installed.get(name, "").split() != source.split() for name, source in addin_modules().items()):
        return Finding("fault", "Excel add-in", "it was built by another version of xlrisk", _INSTALL_EXCEL)
    return Finding("ok", "Excel add-in", str(path))


def excel_server() -> Iterator[Finding]:
    locations = excel.user_locations()
    configured = locations and excel.configured_interpreter(locations.settings)
    if not (locations and configured and Path(configured).is_file()):
        return  # Excel would start nothing, and excel_setup says why
    outcome = trial.start_and_stop(configured)
    if outcome.state == "running":
        yield Finding("ok", "Excel's server", "it starts, and loads the functions")
    else:
        cure = _SERVER_CURES[outcome.state]
        if not _is_this_python(configured):
            cure = _INSTALL_EXCEL
        elif "needs pywin32" in outcome.detail:
            cure = "run: pip install --force-reinstall pywin32"
        yield Finding("fault", "Excel's server", _shortened(outcome.detail), cure)
    yield from _logged_failure(locations)


def _logged_failure(locations: excel.Locations) -> Iterator[Finding]:
    """Excel's latest start, if it failed and no install came after. A note, since it may have been cured."""
    entry = server_log.latest(locations.log)
    if entry is None or entry.event == "running" or entry.time.timestamp() < locations.settings.stat().st_mtime:
        return
    when = f"{entry.time:%Y-%m-%d %H:%M}"
    if entry.event == "failed":
        detail = f"Excel's Python failed on {when}\n{entry.detail}"
    elif time.time() - entry.time.timestamp() > trial.PATIENCE_SECONDS:
        detail = f"Excel started Python on {when}, but it crashed, hung or was stopped before it was ready"
    else:
        return
    cure = f"press Restart Python in Excel, which clears this if it works; the log is {locations.log}"
    yield Finding("note", "Server log", _shortened(detail), cure)


def _shortened(detail: str) -> str:
    """A traceback gives its cause at the end, and a crash report at the start."""
    lines = [line for line in detail.splitlines() if line.strip(" ^~")]
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES // 2 - 1 : -_MOST_LINES // 2] = ["..."]
    return "\n".join(line[:400] for line in lines)


def _link(subject: str, holds: bool, good: str, bad: str) -> Finding:
    return Finding("ok", subject, good) if holds else Finding("fault", subject, bad, _INSTALL_OFFICE)


def office_setup() -> Iterator[Finding]:
    from xlrisk.hosts.office import build, install, systems

    folder, system = needs.user_folder(), systems.this_system()
    manifest = folder / needs.MANIFEST
    if not manifest.exists():
        return  # excel_setup says so
    try:
        needs.require_libraries()
    except RiskError as error:
        yield Finding("fault", "Office server", *str(error).split("; ", 1))
        return
    from xlrisk.hosts.office import certificate

    is_current = manifest.read_bytes() == build.manifest(needs.PORT)
    yield _link("Office manifest", is_current, str(manifest), "it was built by another version of xlrisk")
    days = certificate.days_left(folder)
    fault = "it or its key is missing or damaged" if days is None else f"it has {max(days, 0)} days left"
    yield _link("Certificate", (days or 0) >= install.RENEWAL_DAYS, f"valid for {days} more days", fault)
    if system:
        trust = install.trust_of(system, folder)
        is_trusted = trust is not None and not systems.failure(trust.check)
        yield _link("Trust", is_trusted, "the certificate is trusted", "the certificate is not trusted")
        yield _link("Sideloading", system.is_sideloaded(manifest), "Excel has the manifest", "Excel lacks the manifest")
        yield _link("Login", system.starts_at_login(), "the server starts at login", "it does not start this Python")
    if days is not None:
        yield _office_server(folder)


def _office_server(folder: Path) -> Finding:
    """Calls it as a cell would, trusting only our certificate."""
    origin, context = f"https://localhost:{needs.PORT}", ssl.create_default_context(cafile=folder / needs.CERTIFICATE)
    connection = HTTPSConnection("localhost", needs.PORT, timeout=trial.PATIENCE_SECONDS, context=context)
    call = json.dumps({"calls": [{"name": "SCALE_VOL", "args": [[[0.5]], [[4]]]}]})
    try:
        connection.request("GET", "/status")
        running = json.load(connection.getresponse())["version"]
        connection.request("POST", "/calls", call, {"Origin": origin, "Content-Type": "application/json"})
        is_right = json.load(connection.getresponse()) == {"results": [[[1.0]]]} and running == __version__
    except ConnectionRefusedError:
        return Finding("fault", "Office server", "it is not running", "run xlrisk serve, which shows any error")
    except (OSError, HTTPException, ValueError, KeyError) as error:
        return Finding("fault", "Office server", f"{origin} does not answer as ours: {error}", _INSTALL_OFFICE)
    finally:
        connection.close()
    return _link("Office server", is_right, f"it calculates at {origin}", f"it runs xlrisk {running}, or is damaged")


def libreoffice_setup() -> Iterator[Finding]:
    from xlrisk.hosts.libreoffice import install as libreoffice
    from xlrisk.hosts.libreoffice.build import extension_version

    folder = libreoffice.program_folder()
    if folder is None:
        yield Finding("note", "LibreOffice", "not found", "to use it, install 25.2 or later")
        return
    try:
        found, extension = libreoffice.version() or (), libreoffice.installed_version()
    except RiskError as error:
        yield Finding("fault", "LibreOffice", str(error), "reinstall LibreOffice")
        return
    detail = f"version {'.'.join(map(str, found)) or 'unknown'}, in {folder}"
    if found >= libreoffice.LEAST_VERSION:
        yield Finding("ok", "LibreOffice", detail)
    else:
        cure = "upgrade to 25.2 or later: older versions show #NAME? in .xlsx files"
        yield Finding("fault" if extension else "note", "LibreOffice", detail, cure)
    if extension is None:
        yield Finding("note", "Calc extension", "not installed", _INSTALL_LIBREOFFICE)
    elif extension != extension_version():
        yield Finding("fault", "Calc extension", "it was built for another Python or xlrisk", _INSTALL_LIBREOFFICE)
    else:
        yield Finding("ok", "Calc extension", f"version {extension}")
    if extension:
        yield from shell_for_libreoffice()


def shell_for_libreoffice() -> Iterator[Finding]:
    python = shutil.which("python3")
    if sys.platform == "linux" and python and Path(python).resolve().parent != Path("/usr/bin"):
        cure = "start LibreOffice from the desktop, or with: PATH=/usr/bin:/bin soffice"
        yield Finding("note", "PATH", f"LibreOffice started from this shell may take {python} for its own Python", cure)
