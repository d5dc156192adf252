"""`xlrisk doctor`."""

import textwrap
from collections.abc import Iterator
from typing import TYPE_CHECKING

import typer

from xlrisk.cli.compiling import compile_models

if TYPE_CHECKING:
    from xlrisk.hosts.checks import Finding

_COLOURS = {"ok": "green", "note": "yellow", "fault": "red"}


def _functions() -> Iterator["Finding"]:
    from xlrisk.data.examples import failing_examples
    from xlrisk.hosts.checks import REINSTALL, Finding

    compile_models()
    if failing := failing_examples():
        yield Finding("fault", "Functions", f"wrong results from {', '.join(failing)}", REINSTALL)
    else:
        yield Finding("ok", "Functions", "each gives its documented example")


def _findings() -> Iterator["Finding"]:
    from xlrisk.hosts import checks

    for subject, check in {
        "Interpreter": checks.interpreter,
        "Functions": _functions,
        "Excel": checks.excel_setup,
        "Excel's server": checks.excel_server,
        "Office add-in": checks.office_setup,
        "LibreOffice": checks.libreoffice_setup,
    }.items():
        try:
            yield from check()
        except Exception as error:  # a broken library is a finding, and must not hide the others
            yield checks.Finding("fault", subject, f"{type(error).__name__}: {error}", checks.REINSTALL)


def doctor() -> None:
    """Check the install, and say how to cure each fault."""
    faults = 0
    for finding in _findings():
        typer.secho(f"{finding.state:<7}", fg=_COLOURS[finding.state], nl=False)
        typer.echo(f"{finding.subject:<16}{textwrap.indent(finding.detail, ' ' * 23).strip()}")
        if finding.cure:
            typer.echo(f"{'':<23}-> {finding.cure}")
        faults += finding.state == "fault"
    typer.echo(f"\nFaults found: {faults}." if faults else "\nNo faults found.")
    if faults:
        raise typer.Exit(1)
