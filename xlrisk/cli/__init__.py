"""The command line. Exit status: 0 done, 1 done but with error cells or faults, 2 refused, 3 a breach."""

import atexit
import gc
import io
import sys
from typing import Annotated

import typer

from xlrisk import __version__
from xlrisk.cli.calc import calc
from xlrisk.cli.doctor import doctor
from xlrisk.cli.ending import status_of, stop_at_once
from xlrisk.cli.functions import functions
from xlrisk.cli.install import install, uninstall
from xlrisk.cli.new import new
from xlrisk.cli.reading import inspect
from xlrisk.cli.refresh import refresh
from xlrisk.cli.report import report
from xlrisk.cli.serve import serve
from xlrisk.files import handling_stops

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
for command in (report, inspect, new, refresh, calc, functions, install, uninstall, doctor, serve):
    app.command()(command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"xlrisk {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    context: typer.Context,
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Market risk in a spreadsheet. Start with `xlrisk report`."""
    # The other commands start programs, which they must have the chance to end.
    if context.invoked_subcommand in ("report", "inspect", "new", "refresh", "calc"):
        context.with_resource(handling_stops(stop_at_once))


def main() -> None:
    # Libraries and tables are millions of lasting objects. Searching them for cycles took a quarter of a report's time.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy code page lacks some signs
    sys.exit(status_of(lambda: app(prog_name="xlrisk")))
