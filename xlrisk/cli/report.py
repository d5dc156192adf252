"""`xlrisk report`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from xlrisk.cli.compiling import compile_models
from xlrisk.cli.reading import Holdings, Map, Reading, Title, columns_of, reads_data, tell, writing_a_map
from xlrisk.cli.saving import LanguageCode, free_name, print_causes, printable, refuse_overwriting
from xlrisk.locale import Language

BREACH = 3
_COLOURS: dict[str, dict[str, Any]] = {"alert": {"fg": "red", "bold": True}, "figures": {"bold": True}}


def _option(metavar: str, text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text)


@reads_data
def report(
    context: typer.Context,
    files: Annotated[
        list[Path] | None,
        typer.Argument(metavar="PRICES", help="Files or a folder; sample data if left out.", readable=False),
    ] = None,
    holdings: Holdings = None,
    base: Annotated[str, _option("CODE", "The currency of the results.")] = "EUR",
    map_file: Map = None,
    group: Annotated[str | None, _option("COLUMN", "A column of the holdings to add the risk up by.")] = None,
    benchmark: Annotated[str | None, _option("NAME", "A series to compare with.")] = None,
    limit: Annotated[str | None, _option("50000|2%", "The VaR's limit. A breach exits with 3.")] = None,
    ucits: Annotated[
        bool, typer.Option("--ucits", help="Add a fund's global exposure. A breach exits with 3.")
    ] = False,
    archive: Annotated[Path | None, _option("DIR", "A folder that keeps each date's report, to compare with.")] = None,
    repair: Annotated[bool, typer.Option("--repair", help="Also correct splits and spikes.")] = False,
    as_is: Annotated[bool, typer.Option("--as-is", help="Repair and fill nothing.")] = False,
    level: Annotated[str, _option("NUMBER", "Confidence level.")] = "99%",
    horizon: Annotated[str, _option("NUMBER", "In rows of the data: days, if daily.")] = "1",
    method: Annotated[str | None, _option("NAME", "The headline method, such as historical.")] = None,
    weights: Annotated[
        str | None, _option("LIST", "Without holdings: 60,40 or ENI=60,IBM=40; equal if left out.")
    ] = None,
    value: Annotated[str | None, _option("NUMBER", "Without holdings: the money held.")] = "1000000",
    language: LanguageCode = "en",
    values: Annotated[bool, typer.Option("--values", help="Write a workbook with no formulas, to send.")] = False,
    output: Annotated[
        list[Path] | None,
        _option("FILE", "A file to write: .xlsx, .xlsm, .html, .pdf or .json. May be repeated.", "--output", "-o"),
    ] = None,
    title: Title = None,
    *,
    reading: Reading,
) -> None:
    """Today's VaR and ES of your holdings, or of weights in some series: printed, and written to files."""
    from xlrisk.python.report import Report, check_outputs
    from xlrisk.reports import terminal
    from xlrisk.reports.inputs import MOST_WARNINGS
    from xlrisk.reports.request import Request
    from xlrisk.reports.run import Sources, gather, run
    from xlrisk.reports.sample import showing_more

    value = None if getattr(context.get_parameter_source("value"), "name", "") == "DEFAULT" else value
    settings = {"level": level, "horizon": horizon, "value": value, "method": method, "base": base, "limit": limit}
    request = Request.read(
        "--", **settings, group=group, benchmark=benchmark, ucits=ucits, repair=repair, as_is=as_is, language=language
    )
    request = request if files or weights or value else showing_more(request)
    say, outputs = request.say, list(dict.fromkeys(output or [free_name("xlrisk-report", ".xlsx")]))
    sources = Sources(files or None, holdings, weights, map_file, columns_of(title), reading, outputs)
    check_outputs(outputs)
    refuse_overwriting(outputs, [*(files or ()), *filter(None, [holdings, map_file])])
    with writing_a_map(map_file, say):
        inputs = gather(
            sources, request, lambda table: tell(table, say, warns=len(table.attrs["warnings"]) > MOST_WARNINGS)
        )
    if not files:
        print(say("No file was given, so this is the sample."), inputs.source)
    compile_models(say)
    result = Report(run(inputs, request, archive), inputs, request)
    result.save(*outputs, values=values, archive=archive)
    print()
    for line, role in terminal.lines(result.record, result.document):
        typer.secho(printable(line), **_COLOURS.get(role, {}))
    _tell_outputs(result, outputs, values, say)
    if result.breached or result.problems:
        raise typer.Exit(BREACH if result.breached else 1)


def _tell_outputs(result: Any, outputs: list[Path], values: bool, say: Language) -> None:
    print()
    if not (values or result.inputs.can_be_live) and any(path.suffix.lower().startswith(".xls") for path in outputs):
        print(say("Live formulas on so much data would be too heavy for Excel, so the workbook holds values."))
    print_causes(result.problems)
    errors = f", with {len(result.problems):,} error cells" if result.problems else ""
    print(say("Wrote {files}", files=", ".join(map(str, outputs))) + errors)
