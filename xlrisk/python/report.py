"""The daily report as an object."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from xlrisk.errors import VALUE, RiskError
from xlrisk.files import require_writable, write_together
from xlrisk.reports import archive as archiving
from xlrisk.reports import terminal
from xlrisk.reports.document import Document
from xlrisk.reports.inputs import Inputs
from xlrisk.reports.record import Finding, Limit, MethodRow, Part, Past, Record
from xlrisk.reports.request import Request
from xlrisk.reports.run import Sources, gather, run
from xlrisk.reports.sample import showing_more
from xlrisk.reports.wording import word

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from xlrisk.calculator import Problem

File = str | PathLike[str]
SUFFIXES = (".xlsx", ".xlsm", ".html", ".pdf", ".json")


class Report:
    """What `xlrisk.report` finds. Every field of the JSON is an attribute, and its lists are DataFrames."""

    date: str | int
    base: str
    method: str
    value: float
    var: float
    es: float
    in_doubt: bool

    def __init__(self, record: Record, inputs: Inputs, request: Request) -> None:
        self.record, self.inputs, self.request = record, inputs, request
        self.problems: list[Problem] = []
        tables = {"findings": Finding, "limits": Limit, "methods": MethodRow, "history": Past}
        for name, value in vars(record).items():
            row = Part if name in ("positions", "groups", "sources") else tables.get(name)
            setattr(self, name, pd.DataFrame(map(vars, value), columns=list(row.__annotations__)) if row else value)

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any: ...

    @property
    def breached(self) -> bool:
        return any(limit.breached for limit in self.record.limits)

    @cached_property
    def document(self) -> Document:
        return word(self.record, self.request.say)

    def __repr__(self) -> str:
        return "\n".join(line for line, _ in terminal.lines(self.record, self.document))

    def _repr_html_(self) -> str:
        from xlrisk.reports import html

        return html.fragment(self.document)

    def plot(self) -> "Figure":
        """The report's charts, one above the other."""
        from xlrisk.python import plots

        return plots.of_document(self.document)

    def to_dict(self) -> dict[str, Any]:
        return asdict(self.record)

    def save(self, *paths: File, values: bool = False, archive: File | None = None) -> None:
        """Writes every file, in the format that its extension names, or none.

        Args:
            values: Workbooks hold no formulas. They never do if the data are too large for Excel.
            archive: A folder that also gets the JSON, under the report's date.
        """
        files = [Path(path) for path in paths]
        check_outputs(files)
        contents = {file: self._as(file.suffix.lower(), values) for file in files}
        folder = None if archive is None else Path(archive)
        kept = {} if folder is None else {archiving.path_in(folder, self.record): self.record.as_json()}
        # Whoever finds the JSON new can trust the others to be, even if the run was killed.
        in_order = sorted(contents.items(), key=lambda one: one[0].suffix.lower() == ".json")
        write_together(kept | dict(in_order), folder)

    def _as(self, suffix: str, values: bool) -> bytes:
        if suffix == ".json":
            return self.record.as_json()
        if suffix == ".html":
            from xlrisk.reports import html

            return html.page(self.document)
        if suffix == ".pdf":
            from xlrisk.reports import pdf

            return pdf.pages(self.document)
        from xlrisk.workbooks.report import build_report

        is_live = self.inputs.can_be_live and not values
        workbook = build_report(self.document, (self.record, self.inputs, self.request) if is_live else None)
        self.problems = workbook.problems
        if suffix == ".xlsx":
            return workbook.data
        from xlrisk.hosts.excel.build import self_contained

        return self_contained(workbook.data)


def check_outputs(files: Sequence[Path]) -> None:
    for file in files:
        if file.suffix.lower() not in SUFFIXES:
            raise RiskError(f"the output {file} must end in .xlsx or .xlsm, or in {', '.join(SUFFIXES[2:])}", VALUE)
        require_writable(file)


def report(
    prices: Any = None,
    holdings: Any = None,
    *,
    weights: str | Sequence[float] | Mapping[str, float] | None = None,
    value: float | None = None,
    level: float = 0.99,
    horizon: float = 1,
    method: str | None = None,
    base: str = "EUR",
    map: Any = None,
    group: str | None = None,
    benchmark: str | None = None,
    limit: float | str | None = None,
    ucits: bool = False,
    archive: File | None = None,
    repair: bool = False,
    as_is: bool = False,
    language: str = "en",
    **reading: Any,
) -> Report:
    """Today's risk of some holdings or weights, as `xlrisk report` finds it. With no prices, of the sample.

    Args:
        prices: A file, a folder, a list of those, or a DataFrame by date.
        holdings: A file, or a DataFrame, as `read_holdings` takes them.
        map: Which series prices which position: a file, a DataFrame like it, or a dict.
        limit: Money; or a share of the value, as "2%" or 0.02.
        archive: A folder of earlier reports to compare with, to which this one is added.
        reading: The options of `read_series`. A DataFrame of returns needs `kind="returns"`.

    Raises:
        RiskError: Nothing was written. If positions lack a series, its `table` is a map to fill in.
    """
    settings = {"level": level, "horizon": horizon, "value": value, "method": method, "base": base, "limit": limit}
    request = Request.read(
        **settings, group=group, benchmark=benchmark, ucits=ucits, repair=repair, as_is=as_is, language=language
    )
    request = showing_more(request) if all(one is None for one in (prices, weights, value)) else request
    inputs = gather(Sources(prices, holdings, weights, map, reading=reading), request)
    result = Report(run(inputs, request, None if archive is None else Path(archive)), inputs, request)
    result.save(archive=archive)
    return result
