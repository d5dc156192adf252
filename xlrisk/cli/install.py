"""`xlrisk install` and `xlrisk uninstall`."""

import sys
from collections.abc import Callable
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from xlrisk.cli.compiling import compile_models
from xlrisk.errors import VALUE, RiskError


class Host(StrEnum):
    EXCEL = "excel"
    LIBREOFFICE = "libreoffice"
    OFFICE = "office"


_HOSTS = "excel on Windows or a Mac, libreoffice anywhere, or office for Excel on a Mac or the web (a preview)."


def _meant(host: Host | None) -> Host | None:
    """A Mac's Excel runs only the Office.js host."""
    from xlrisk.hosts.office import systems

    return Host.OFFICE if host is Host.EXCEL and isinstance(systems.this_system(), systems.Mac) else host


def _asker() -> Callable[[str], bool] | None:
    return typer.confirm if sys.stdin and sys.stdin.isatty() else None


def install(
    host: Annotated[Host, typer.Argument(case_sensitive=False, help=_HOSTS)],
    to: Annotated[Path | None, typer.Option(metavar="DIR", help="Only build the files, into this folder.")] = None,
) -> None:
    """Put the functions into Excel or LibreOffice Calc. Run it again after an upgrade."""
    installers = {Host.EXCEL: _install_excel, Host.LIBREOFFICE: _install_libreoffice, Host.OFFICE: _install_office}
    # On a Mac too, `excel --to` builds the Windows add-in.
    installers[host if to else _meant(host) or host](to)
    if to is None:
        from xlrisk.data.examples import failing_examples

        print("Running each function once, so that no cell waits for compilation...", flush=True)
        compile_models()
        if failing := failing_examples():
            raise RiskError(f"installed, but {', '.join(failing)} gave wrong results; run `xlrisk doctor`")
        print("Done. Restart the spreadsheet and type =VAR_NORM(5%; 0; 20%), with commas if that is your separator.")
        print("`xlrisk new self-check` writes a workbook that checks every function.")


def _install_excel(folder: Path | None) -> None:
    from xlrisk.hosts.excel import install as excel

    locations = excel.Locations.in_folder(folder) if folder else excel.user_locations()
    if locations is None:
        raise RiskError(
            "this add-in runs on Windows only. Here, use `xlrisk install libreoffice`, `xlrisk install office` for "
            "Excel on the web, or `xlrisk refresh`; `--to DIR` only builds the add-in",
            VALUE,
        )
    if folder is None:
        _refuse_store_python()
    for path in excel.install(locations):
        print(f"Wrote {path}")


def _refuse_store_python() -> None:
    from xlrisk.hosts.excel import install as excel

    if excel.is_store_python():
        raise RiskError(
            f"this Python comes from the Microsoft Store, which would hide the add-in from Excel; {excel.STORE_CURE}",
            VALUE,
        )


def _install_office(folder: Path | None) -> None:
    from xlrisk.hosts.excel.install import user_locations
    from xlrisk.hosts.office import install as office

    if folder is None:
        _refuse_store_python()
        if (locations := user_locations()) and locations.addin.exists():
            raise RiskError("the Windows add-in has the same names; first run: xlrisk uninstall excel", VALUE)
    for line in office.build_into(folder) if folder else office.install(_asker()):
        print(line, flush=True)


def _install_libreoffice(folder: Path | None) -> None:
    from xlrisk.files import write_with_folder
    from xlrisk.hosts.checks import shell_for_libreoffice
    from xlrisk.hosts.libreoffice import install as libreoffice
    from xlrisk.hosts.libreoffice.build import build_extension

    if folder:
        write_with_folder(folder / "xlrisk.oxt", build_extension())
        print(f"Wrote {folder / 'xlrisk.oxt'}")
        return
    libreoffice.install()
    print(f"Added the extension to the LibreOffice in {libreoffice.program_folder()}")
    if (libreoffice.version() or libreoffice.LEAST_VERSION) < libreoffice.LEAST_VERSION:
        print("This LibreOffice is older than 25.2: typed formulas work, but those in .xlsx files show #NAME?.")
    for finding in shell_for_libreoffice():
        print(f"{finding.detail}: {finding.cure}")
    print("In Calc, confirm a formula that gives a table, such as =RISK_ERRORS(), with Ctrl+Shift+Enter.")


def uninstall(
    host: Annotated[Host | None, typer.Argument(case_sensitive=False, help="By default, all.")] = None,
) -> None:
    """Remove what `xlrisk install` wrote and the server's log, and nothing else."""
    from xlrisk.hosts.excel import install as excel
    from xlrisk.hosts.libreoffice import install as libreoffice
    from xlrisk.hosts.office import install as office

    removed = False
    if _meant(host) in (None, Host.OFFICE):
        for line in office.uninstall(_asker()):
            print(line, flush=True)
            removed = True
    if host in (None, Host.EXCEL) and (locations := excel.user_locations()):
        for path in excel.uninstall(locations):
            print(f"Removed {'the interpreter from ' if path.exists() else ''}{path}")
            removed = True
    if host in (None, Host.LIBREOFFICE) and libreoffice.uninstall():
        print("Removed the LibreOffice extension")
    elif not removed:
        print("Nothing was installed.")
