"""Puts new data and new inputs into a saved workbook, by its names, and leaves all else as it is."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any

import pandas as pd
from openpyxl.utils import quote_sheetname

from xlrisk.cells import label_text
from xlrisk.data.reading.options import some
from xlrisk.errors import VALUE, RiskError
from xlrisk.functions.arguments.typed import read_weights, typed_number, weights_warning
from xlrisk.parsing.dates import date_readings
from xlrisk.parsing.numbers import readings
from xlrisk.parsing.titles import surely_tells_time
from xlrisk.reports.prices import appended, read_prices, series_title
from xlrisk.workbooks import data_sheet, surroundings
from xlrisk.workbooks.blocks.holdings import NAMES_NAME, WEIGHTS_NAME
from xlrisk.workbooks.data_sheet import DATA_NAME, Shape
from xlrisk.workbooks.growing import range_name
from xlrisk.xlsx.areas import LAST_ROW, Area, cell_address, parse_area, split_sheet
from xlrisk.xlsx.package import MAIN, Package
from xlrisk.xlsx.sheet_editor import SheetEditor
from xlrisk.xlsx.workbook import Workbook

WEIGHTS_RESET = "The assets have changed, so their weights are now equal; --set weights=… changes them."
_EPOCH_1904 = 1462
# How workbooks of version 0.1 follow their data.
_OUR_DATA = re.compile(r"INDEX\((.+?)!\$A(?:\$1)?:\$A(?:\$\d+)?,1\):")


class Editor:
    """Call `finish` after the last change."""

    def __init__(self, package: Package, workbook: Workbook) -> None:
        self._package, self.workbook = package, workbook
        self._sheets: dict[str, SheetEditor] = {}

    def finish(self) -> None:
        for editor in self._sheets.values():
            editor.finish()

    def _editor(self, sheet: str) -> SheetEditor:
        if sheet not in self._sheets:
            self._sheets[sheet] = SheetEditor(self._package, self.workbook.sheets[sheet.lower()].part)
        return self._sheets[sheet]

    def _write(self, sheet: str, row: int, column: int, value: Any) -> None:
        if value is None:
            self._editor(sheet).clear(row, column)
        else:
            self._editor(sheet).set_constant(row, column, value if isinstance(value, str) else float(value))

    def _named(self, name: str) -> Area | None:
        """The cells of a name that is a plain range."""
        found = [text for (_, key), text in self.workbook.names.items() if key == name.lower()]
        sheet, address = split_sheet(self.workbook.names.get(("", name.lower()), found[0] if len(found) == 1 else ""))
        known = self.workbook.sheets.get((sheet or "").lower())
        return parse_area(known.name, address) if known else None

    def _has_formula(self, area: Area) -> bool:
        return any(formula.area.overlap(area) for formula in self.workbook.sheet_of(area).formulas.values())

    def fill(self, name: str, values: Sequence[Any]) -> None:
        if (area := self._named(name)) and not self._has_formula(area):
            for at, position in enumerate(area.positions()):
                self._write(area.sheet, *position, values[at] if at < len(values) else None)

    def constants(self, name: str) -> list[Any]:
        area = self._named(name)
        return [self.workbook.sheet_of(area).constants.get(position) for position in area.positions()] if area else []

    @property
    def shape(self) -> Shape | None:
        """What data one of our own workbooks takes."""
        word = self.workbook.names.get(("", data_sheet.SHAPE_NAME), "").strip('"')
        return Shape(word) if word in set(Shape) else None

    def _set_weights(self, text: str) -> list[str]:
        names = [None if name is None else str(name) for name in self.constants(NAMES_NAME)]
        weights = read_weights(text, list(filter(None, names)))
        self.fill(WEIGHTS_NAME, [weights[name] if name else None for name in names])
        return weights_warning(weights)

    def set_input(self, name: str, text: str) -> list[str]:
        """A name of several cells takes values parted by semicolons. Returns any warnings."""
        area = self._named(name)
        if area is None or area.size > 10_000:
            inputs = [
                key
                for _, key in self.workbook.names
                if (one := self._named(key)) and one.size == 1 and not (self._has_formula(one) or "xlrisk_" in key)
            ]
            raise RiskError(f"there is no input named {name}; the inputs are: {some(inputs, 30) or 'none'}", VALUE)
        if self._has_formula(area):
            raise RiskError(f"{name} is a formula, not an input", VALUE)
        if (
            name.lower() == WEIGHTS_NAME
            and self.shape in (Shape.ASSETS, Shape.WEIGHTS)
            and any(self.constants(NAMES_NAME))
        ):
            return self._set_weights(text)
        texts = text.split(";") if area.size > 1 else [text]
        if len(texts) > area.size or len(texts) < sum(value is not None for value in self.constants(name)):
            raise RiskError(f"{name} has {area.size} cells; give a value for each that is filled, parted by ;", VALUE)
        places = zip(area.positions(), texts, strict=False)
        self.fill(name, [self._typed(name, Area.at(area.sheet, *position), one.strip()) for position, one in places])
        return []

    def _typed(self, name: str, cell: Area, text: str) -> Any:
        """What the text means in this cell, within the cell's own validation."""
        sheet = self.workbook.sheet_of(cell)
        old, rule = sheet.constants.get((cell.top, cell.left)), self._validation(cell)
        if not text:
            return None
        first, second = (rule.findtext(f"{MAIN}formula{at}") or "" if rule is not None else "" for at in (1, 2))
        if rule is not None and rule.get("type") == "list" and first.startswith('"'):
            words = {word.strip().casefold(): word.strip() for word in first.strip('"').split(",")}
            if text.casefold() not in words:
                raise RiskError(f"{name} is {text!r}; it must be one of {', '.join(words.values())}", VALUE)
            text = words[text.casefold()]
        if (cell.top, cell.left) in sheet.date_cells and len(serials := set(date_readings(text).values())) == 1:
            return serials.pop() - _EPOCH_1904 * self.workbook.uses_1904_dates
        is_ranged = (
            rule is not None
            and rule.get("type") in ("decimal", "whole")
            and rule.get("operator", "between") == "between"
        )
        if not (is_ranged or isinstance(old, float) or readings(text).is_number):
            return text
        number = typed_number(text, name)
        low, high = readings(first).with_point, readings(second).with_point
        if is_ranged and low is not None and high is not None:
            is_whole = rule.get("type") == "whole"
            if not low <= number <= high or (is_whole and number % 1):
                raise RiskError(f"{name} is {text}; it must be a {'whole ' * is_whole}number from {low:g} to {high:g}")
        return number

    def _validation(self, cell: Area) -> Any:
        for rule in self._package.xml(self.workbook.sheet_of(cell).part).iter(f"{MAIN}dataValidation"):
            areas = (parse_area(cell.sheet, address) for address in rule.get("sqref", "").split())
            if any(area and area.overlap(cell) for area in areas):
                return rule
        return None

    def replace_data(self, read: Callable[[Mapping[str, Any]], pd.DataFrame], append: bool) -> list[str]:
        """`read` takes the options that suit this workbook, and gives the series. Returns what else was changed."""
        self._old_data()  # refuses before any file is read
        shape, remarks = self.shape, list[str]()
        slots = self._named(NAMES_NAME) if shape is Shape.ASSETS else None
        series = read(data_sheet.reading_for(shape))
        if append:
            series, remarks = appended(self.data, series)
        series = data_sheet.fitted_to(shape or Shape.FACTORS, series, slots.size if slots else data_sheet.MOST_SERIES)
        return remarks + self.write_data(series) + (self._follow(series, slots is not None) if shape else [])

    def rows_of(self, area: Area) -> list[list[Any]]:
        """Down to the last that is filled. A formula's cell is blank."""
        cells = self.workbook.sheet_of(area).constants
        last = next((row for row, column in sorted(cells, reverse=True) if area.holds(row, column)), area.top)
        return [[cells.get((row, at)) for at in range(area.left, area.right + 1)] for row in range(area.top, last + 1)]

    def replace_cells(self, area: Area, rows: Sequence[Sequence[Any]]) -> None:
        sheet = self.workbook.sheet_of(area)
        if rows and (formulas := [at for at, formula in sheet.formulas.items() if formula.area.overlap(area)]):
            raise RiskError(f"that would overwrite the formula in {sheet.name}!{cell_address(*min(formulas))}", VALUE)
        for position in [position for position in sheet.constants if area.holds(*position)]:
            self._write(area.sheet, *position, None)
        for row, values in enumerate(rows, area.top):
            for column, value in enumerate(values, area.left):
                self._write(area.sheet, row, column, value)

    @cached_property
    def data(self) -> pd.DataFrame:
        """As they were before any change."""
        kind = "returns" if self.constants(data_sheet.KIND_NAME) == ["none"] else "prices"
        series = read_prices(tuple(self.rows_of(self._old_data())), {"kind": kind})
        if isinstance(series.index, pd.DatetimeIndex) and self.workbook.uses_1904_dates:
            series.index += pd.Timedelta(days=_EPOCH_1904)
        series.attrs["source"] = label_text(next(iter(self.constants(data_sheet.SOURCE_NAME)), None))
        return series

    def write_data(self, series: pd.DataFrame) -> list[str]:
        shape, old = self.shape, self._old_data()
        sheet, new = self.workbook.sheet_of(old), old.resized(len(series) + 1, series.shape[1] + 1)
        # A filled cell just beside the titles would be taken for one more series.
        needed = [
            new,
            *([Area.at(new.sheet, new.top, new.right + 1)] if shape not in (None, Shape.SINGLE) else []),
        ]
        taken = [at for at in sheet.constants if not old.holds(*at) and any(area.holds(*at) for area in needed)]
        taken += [
            at for at, formula in sheet.formulas.items() if any(formula.area.overlap(area) for area in (old, *needed))
        ]
        if taken or not new.fits_on_sheet:
            where = f"overwrite {sheet.name}!{cell_address(*min(taken))}; move it" if taken else "not fit on the sheet"
            raise RiskError(f"the new data would {where}", VALUE)

        series = surroundings.resize_table(self._package, self.workbook, old, new, series)
        title = sheet.constants.get((old.top, old.left))
        for position in [at for at in sheet.constants if old.holds(*at) and not new.holds(*at)]:
            self._write(old.sheet, *position, None)
        is_dated = isinstance(series.index, pd.DatetimeIndex)
        shift = _EPOCH_1904 * (self.workbook.uses_1904_dates and is_dated)
        # Row numbers count as time only under a title that says so.
        title = title if isinstance(title, str) and (is_dated or surely_tells_time(title)) else "Date"
        for row, values in enumerate(data_sheet.data_rows(series, title), new.top):
            values[0] = values[0] if row == new.top else values[0] - shift
            for column, value in enumerate(values, new.left):
                # When days are added, nearly every number stays.
                if type(had := sheet.constants.get((row, column))) is not float or had != value:
                    self._write(new.sheet, row, column, value)
        self._resize(DATA_NAME if self._named(DATA_NAME) else range_name(DATA_NAME), new)
        return surroundings.left_behind(self.workbook, old, new)

    def _old_data(self) -> Area:
        if plain := self._named(DATA_NAME):
            return plain
        area = self.growing(DATA_NAME, 2)
        while self.shape is not Shape.SINGLE and (1, area.width + 1) in self.workbook.sheet_of(area).constants:
            area = area.resized(LAST_ROW, area.width + 1)
        return area

    def growing(self, name: str, width: int) -> Area:
        """The columns of one of our own names that follow their rows."""
        found = _OUR_DATA.match(self.workbook.names.get(("", name), ""))
        first = f"{found[1]}!A1" if found else self.workbook.names.get(("", range_name(name)), "")
        sheet = self.workbook.sheets.get((split_sheet(first)[0] or "").lower())
        if sheet is None:
            raise RiskError(f"it takes no data, having no range named {name}", VALUE)
        return Area(sheet.name, 1, 1, LAST_ROW, width)

    def _resize(self, name: str, area: Area) -> None:
        for defined in self._package.xml(self.workbook.part).iter(f"{MAIN}definedName"):
            if defined.get("name").lower() == name:
                defined.text = f"{quote_sheetname(area.sheet)}!" + re.sub(r"([A-Z]+)(\d+)", r"$\1$\2", area.address)
        self._package.mark_edited(self.workbook.part)

    def _follow(self, series: pd.DataFrame, has_weights: bool) -> list[str]:
        """The cells that describe the data."""
        self.fill(data_sheet.SOURCE_NAME, [data_sheet.source_text(series)])
        if series.attrs["kind"] == "returns":
            self.fill(data_sheet.KIND_NAME, ["none"])
        elif self.constants(data_sheet.KIND_NAME) == ["none"]:
            self.fill(data_sheet.KIND_NAME, ["simple"])
        names = list(map(series_title, series.columns))
        if not has_weights or {name.casefold() for name in names} == {
            str(old).casefold() for old in self.constants(NAMES_NAME) if old
        }:
            return []
        self.fill(NAMES_NAME, names)
        self.fill(WEIGHTS_NAME, [1 / len(names)] * len(names))
        return [WEIGHTS_RESET]


def set_inputs(package: Package, workbook: Workbook, settings: Mapping[str, str]) -> list[str]:
    editor = Editor(package, workbook)
    remarks = [remark for name, text in settings.items() for remark in editor.set_input(name.strip(), text)]
    editor.finish()
    return remarks
