"""`xlrisk refresh`: recalculate a workbook without Excel."""

import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from xlrisk.cli.reading import (
    Data,
    Holdings,
    Map,
    Reading,
    Title,
    columns_of,
    read_and_tell,
    reads_data,
    tell,
    writing_a_map,
)
from xlrisk.cli.saving import print_causes, printable, refuse_overwriting
from xlrisk.errors import VALUE, RiskError
from xlrisk.locale import Language

if TYPE_CHECKING:
    from xlrisk.calculator.recalculation import Edit
    from xlrisk.reports.run import Sources

_A_SCREENFUL = 20


@reads_data
def refresh(
    workbook: Annotated[Path, typer.Argument(help="The .xlsx or .xlsm workbook.", readable=False)],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="Save here and leave the workbook as it is.", readable=False),
    ] = None,
    data: Data = None,
    append: Annotated[bool, typer.Option("--append", help="Add the data to those that the workbook has.")] = False,
    holdings: Holdings = None,
    map_file: Map = None,
    title: Title = None,
    settings: Annotated[
        list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="Change a named input; may be repeated.")
    ] = None,
    values: Annotated[
        bool, typer.Option("--values", help="Turn xlrisk's calls into values, in a copy that opens anywhere; needs -o.")
    ] = False,
    *,
    reading: Reading,
) -> None:
    """Recalculate a workbook without Excel, and save its formulas and values."""
    from xlrisk import calculator

    if append and not data:
        raise RiskError("--append needs --data, with the prices to add", VALUE)
    if (map_file or title) and not holdings:
        raise RiskError("--map and --title need --holdings", VALUE)
    refuse_overwriting([output] if output else [], [*(data or ()), *filter(None, [holdings, map_file])])
    edit = None
    if data or holdings or settings:
        from xlrisk.reports.run import Sources

        outputs = [workbook, *filter(None, [output])]
        edit = _edit(
            Sources(data or None, holdings, None, map_file, columns_of(title), reading, outputs), append, settings or []
        )
    with _showing_progress():
        result = calculator.refresh(workbook, output, edit, values)
    for remark in result.remarks:
        typer.echo(printable(remark))
    for problem in result.problems:
        typer.echo(printable(str(problem)))
    if len(result.problems) > _A_SCREENFUL:
        typer.echo("\nThey begin with:")
        print_causes(result.problems)
    kept = sum(problem.code == calculator.NOT_CALCULATED for problem in result.problems)
    cut = sum(problem.code == calculator.CUT_SHORT for problem in result.problems)
    errors = len(result.problems) - kept - cut
    summary = [f"{_count(result.formula_count - kept, 'formula')} calculated"]
    if kept:
        summary.append(f"{kept:,} not calculated (old values kept)")
    if cut:
        summary.append(f"{_count(cut, 'array')} cut short")
    summary.append(_count(errors, "error cell") if errors else "no error cells")
    typer.echo(f"Saved {output or workbook}: {', '.join(summary)}.")
    if result.problems:
        raise typer.Exit(1)


@contextmanager
def _showing_progress() -> Iterator[None]:
    """On one line, which is wiped at the end, and only at a terminal."""
    from xlrisk.calculator.work import progress

    width, shown = shutil.get_terminal_size().columns - 1, []

    def show(cell: str, share: float) -> None:
        shown.append(printable(f"Calculating {cell}; {share:.1%} of the budget used"))
        typer.echo("\r" + shown[-1][:width].ljust(width), nl=False, err=True)

    token = progress.set(show if sys.stderr.isatty() else None)
    try:
        yield
    finally:
        progress.reset(token)
        if shown:
            typer.echo("\r" + " " * width + "\r", nl=False, err=True)


def _edit(sources: "Sources", append: bool, settings: list[str]) -> "Edit":
    from xlrisk.workbooks.data_sheet import Shape
    from xlrisk.workbooks.editing import WEIGHTS_RESET, set_inputs
    from xlrisk.workbooks.report.editing import ReportEditor
    from xlrisk.xlsx.package import Package
    from xlrisk.xlsx.reader import read_workbook
    from xlrisk.xlsx.workbook import Workbook

    if malformed := [setting for setting in settings if "=" not in setting]:
        raise RiskError(f"--set {malformed[0]} has no value; write NAME=VALUE", VALUE)

    def edit(package: Package, workbook: Workbook) -> None:
        remarks, inputs, say = [], dict(setting.split("=", 1) for setting in settings), Language()
        if sources.prices or sources.holdings:
            editor = ReportEditor(package, workbook)
            if editor.shape in (Shape.WEIGHTS, Shape.HOLDINGS):
                with writing_a_map(sources.map, say):
                    remarks = editor.renew(sources, append, lambda table: tell(table, say))
            elif sources.holdings:
                raise RiskError("it takes no holdings; only a report that was written with --holdings does", VALUE)
            else:
                files, reading = sources.price_files, sources.reading
                remarks = editor.replace_data(lambda suited: read_and_tell(files, {**suited, **reading}), append)
            editor.finish()
            workbook = read_workbook(package) if inputs else workbook
        has_weights = "weights" in (name.strip().lower() for name in inputs)
        for remark in remarks + set_inputs(package, workbook, inputs):
            if not (has_weights and remark == WEIGHTS_RESET):
                print(printable(remark))

    return edit


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
