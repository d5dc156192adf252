"""Recalculating a workbook: read it, calculate it, and put the results back."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

from xlrisk.archives import MAX_UNPACKED_BYTES
from xlrisk.calculator.add_in_traces import settle_macros, unlink_add_in
from xlrisk.calculator.calculation import Calculation, Outcome
from xlrisk.calculator.freezing import Freezer
from xlrisk.calculator.problems import Problem, list_problems
from xlrisk.errors import NA, RiskError
from xlrisk.files import read_file, require_writable, write_atomically
from xlrisk.xlsx.charts import update_chart_caches
from xlrisk.xlsx.package import MAIN, Package
from xlrisk.xlsx.reader import read_workbook
from xlrisk.xlsx.sheet_editor import SheetEditor
from xlrisk.xlsx.spill_metadata import add_spill_record
from xlrisk.xlsx.workbook import Formula, Kind, Workbook

# Changes a workbook's cells before it is calculated.
Edit = Callable[[Package, Workbook], None]


@dataclass(frozen=True)
class Recalculation:
    """The new workbook, its problems in sheet order, and its number of formulas (an array counts once)."""

    data: bytes
    problems: list[Problem]
    formula_count: int
    remarks: list[str] = field(default_factory=list)


def recalculate(data: bytes | Package, edit: Edit | None = None) -> Recalculation:
    """Recalculate the bytes of an .xlsx or .xlsm workbook. Raises RiskError if they cannot be used."""
    package, workbook, calculation = _calculated(data, edit)
    return Recalculation(package.to_bytes(), list_problems(workbook, calculation), len(workbook.formulas))


def with_values(data: bytes, edit: Edit | None = None, keep_macros: bool = True) -> Recalculation:
    """As `recalculate`, but xlrisk's calls become their values."""
    package, workbook, calculation = _calculated(data, edit)
    remarks = settle_macros(package, workbook, keep_macros)
    freezer = Freezer(package, workbook, calculation).run()
    unlink_add_in(package, workbook)
    # An old value that nothing would ever correct must not pass for a result.
    unknown = {(formula.area.sheet, formula.area.address) for formula in freezer.unknown}
    problems = [
        replace(one, code=NA, reason=f"it was not calculated: {one.reason}")
        if (one.sheet, one.address) in unknown
        else one
        for one in list_problems(workbook, calculation)
    ]
    remarks += dict.fromkeys(freezer.remarks)
    return Recalculation(package.to_bytes(), problems, len(workbook.formulas), remarks)


def _calculated(data: bytes | Package, edit: Edit | None) -> tuple[Package, Workbook, Calculation]:
    package = data if isinstance(data, Package) else Package(data)
    if edit:
        edit(package, read_workbook(package))
    workbook = read_workbook(package)
    calculation = Calculation(workbook).run()
    _store(package, workbook, calculation.outcomes)
    # It lists the cells with formulas, and Excel calls the file damaged if one has gone. Excel builds it anew.
    for part in package.related(workbook.part, "calcChain"):
        package.remove_part(part, workbook.part)
    return package, workbook, calculation


def refresh(
    path: str | Path, output: str | Path | None = None, edit: Edit | None = None, values: bool = False
) -> Recalculation:
    """Recalculate a workbook and save it, in place unless `output` is given. `values` needs another file."""
    source = Path(path)
    target = source if output is None else Path(output)
    data = read_file(source, MAX_UNPACKED_BYTES)
    if values and target.exists() and target.samefile(source):
        raise RiskError(f"--values never overwrites the workbook {source}; name a copy with -o")
    require_writable(target)
    suffixes = (source.suffix.lower(), target.suffix.lower())
    drops_macros = values and suffixes == (".xlsm", ".xlsx")
    # The contents are not converted, and Excel will not open a file whose extension belies them.
    if suffixes[0] != suffixes[1] and not drops_macros:
        raise RiskError(f"the output {target} must have the same extension as {source.name}")
    try:
        result = with_values(data, edit, not drops_macros) if values else recalculate(data, edit)
    except RiskError as error:
        raise RiskError(f"{source}: {error}", error.code) from error
    if target.exists() and target.samefile(source) and read_file(source, MAX_UNPACKED_BYTES) != data:
        raise RiskError(f"{source} changed while it was being calculated, so nothing was saved")
    write_atomically(target, result.data)
    return result


def _store(package: Package, workbook: Workbook, outcomes: dict[Formula, Outcome]) -> None:
    has_new_spills = any(outcome.becomes_spill for outcome in outcomes.values())
    spill_record = add_spill_record(package, workbook.part) if has_new_spills else ""
    values = {sheet.name: dict(sheet.constants) for sheet in workbook.sheets.values()}
    for sheet in workbook.sheets.values():
        results = {formula: outcomes[formula] for formula in sheet.formulas.values() if formula in outcomes}
        if not sheet.formulas:
            continue
        editor = SheetEditor(package, sheet.part)
        for position, formula in sheet.formulas.items():
            if formula not in results:
                # Its value may be stale, so Excel is told to calculate it on opening.
                editor.cell(*position).find(f"{MAIN}f").set("ca", "1")
        # Every old spill is cleared first, since another may have grown into its cells.
        for formula, outcome in results.items():
            for position in formula.area.positions():
                if not outcome.extent.holds(*position):
                    editor.clear(*position)
        for formula, outcome in results.items():
            extent = outcome.extent
            if outcome.becomes_spill or formula.kind is Kind.SPILL:
                cell = editor.cell(extent.top, extent.left)
                cell.set("cm", spill_record if outcome.becomes_spill else cell.get("cm"))
                cell.find(f"{MAIN}f").attrib.update({"t": "array", "ref": extent.address})
            for row, column in extent.positions():
                value = values[sheet.name][row, column] = outcome.grid[row - extent.top][column - extent.left]
                editor.set_value(row, column, value)
        editor.finish()
    update_chart_caches(package, workbook, values)
