"""Reads the files that users really have, says what it understood, and refuses what is ambiguous."""

import os
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import xlrisk
from xlrisk.data.reading import choice, meaning, vocabulary
from xlrisk.data.reading.layout import Block, blocks_of
from xlrisk.data.reading.options import Account, Options, ask_for, listed, some
from xlrisk.data.reading.sources import lines_of
from xlrisk.data.reading.table import Series, series_of
from xlrisk.errors import NA, VALUE, RiskError
from xlrisk.files import read_file
from xlrisk.limits import MAX_FILE_BYTES
from xlrisk.parsing.titles import tells_only_time, tells_time

Paths = str | os.PathLike[str] | Sequence[str | os.PathLike[str]]


def read_series(path: Paths, *more: str | os.PathLike[str], **options: Any) -> pd.DataFrame:
    """The series that a user would mean (adjusted close, else close), as printed, oldest first, NaN where missing.

    Reads text tables, .xlsx, .xls and .ods. Several files are joined by date. `attrs` holds `kind` ("prices" or
    "returns"), `unit` ("level", "decimal", "percent" or "money"), `notes` (what was understood) and `warnings`.

    Args:
        options: Overrides of the guesses: `column`, `kind`, `unit`, `date_column`, `date_order`, `newest_first`,
            `decimal`, `separator`, `encoding`, `sheet`, `header`, `by`, `missing`, `duplicates`, `invert`.
            `also` names series to read besides, where a file has them. `returns_only` lets prices such as 1,234
            pass with a warning when their scale is in doubt.

    Raises:
        RiskError: The file cannot be read, or is ambiguous. The message names the option that settles it.
    """
    paths = [Path(one) for one in ([path] if isinstance(path, str | os.PathLike) else path)] + list(map(Path, more))
    settings, frames = Options(**options), []
    if not paths:
        raise RiskError("no file was given", VALUE)
    for one in paths:
        data = read_file(one, MAX_FILE_BYTES)
        try:
            frames.append(_read(data, one.stem, len(paths) > 1, settings))
        except RiskError as error:
            raise RiskError(f"{one.name}: {error}", error.code) from None
    return frames[0] if len(paths) == 1 else _joined(frames, paths, settings)


def read_returns(path: Paths, *more: str | os.PathLike[str], method: str = "log", **options: Any) -> pd.DataFrame:
    """Decimal returns from the files that `read_series` reads, with the same options.

    Prices are aligned on the dates that all share, then turned into "log" or "simple" returns by `method`.
    Returns in a file are only divided by 100 if they are percentages.
    """
    series = usable(read_series(path, *more, **{"returns_only": True} | options))
    returns = xlrisk.price_returns(series, method) if series.attrs["kind"] == "prices" else series
    returns.attrs = series.attrs | {"kind": "returns", "unit": "decimal"}
    return returns


def usable(series: pd.DataFrame, are_aligned: bool = True) -> pd.DataFrame:
    """Prices that have returns, or returns as decimals. Aligned series must share some dates."""
    kind, unit = series.attrs["kind"], series.attrs["unit"]
    if unit == "money":
        raise ask_for("the numbers are too large for returns, and look like gains in money", "kind", "prices")
    if kind == "prices" and (low := (series <= 0).stack()).any():
        at, name = low.idxmax()
        cause = f"{name} is {series.loc[at, name]:g} on {meaning.when(at)}, and a price at or below zero has no return"
        raise ask_for(f"{cause}; if it marks a gap", "missing", f"{series.loc[at, name]:g}")
    if are_aligned and len(series.dropna()) < 1 + (kind == "prices"):
        if series.shape[1] == 1:
            raise RiskError("there are too few rows for a return", NA)
        spans = [f"{name}: {meaning.span(series[name])}" for name in series.columns[:4]]
        raise RiskError(f"the series share too few dates ({'; '.join(spans)}); leave some out", NA)
    decimals = series / 100 if unit == "percent" else series.copy()
    decimals.attrs = series.attrs | ({"unit": "decimal"} if unit == "percent" else {})
    return decimals


def _read(data: bytes, stem: str, is_one_of_several: bool, options: Options) -> pd.DataFrame:
    account = Account()
    lines, separator = lines_of(data, options, account)
    blocks = blocks_of(lines, options, account)
    found: list[Series] = []
    for block in blocks:
        own = series_of(block, separator, options, account)
        usual = [series for series in own if not options.adds(series.name)] or own
        if len(usual) == 1 and (len(blocks) > 1 or is_one_of_several) and vocabulary.field_of(usual[0].name or "close"):
            usual[0].name = _heading(block) if len(blocks) > 1 else stem
        found += own
    found = _only_those_asked_for(found, blocks, options, is_one_of_several)
    if empty := [series.name for series in found if not len(series.known)]:
        account.note("Empty", some(empty))
    if not (found := [series for series in found if len(series.known)]):
        raise RiskError("its columns hold no numbers", NA)
    kind, found = meaning.settle_kind(found, options, account)
    unit = "level" if kind == "prices" else meaning.settle_unit(found, options, account)
    if doubt := next((series.doubt for series in found if series.doubt), None):
        if kind != "prices":
            raise doubt.refusal()
        account.warn(f"{doubt.cause}. The smaller was taken; returns are the same either way (--decimal)")
    frame = _side_by_side([series.values for series in found], [series.name or stem for series in found])
    frame = meaning.without_codes(frame, account) if unit == "decimal" else frame
    frame = meaning.right_way_up(frame, kind, options, account)
    titles = list(dict.fromkeys(series.title for series in found if series.title not in ("", *frame.columns)))
    summary = _summary(frame, kind, unit, f" (from {some(titles, 2)})" if titles else "")
    meaning.point_out_oddities(frame, kind, account, options.will_be_checked)
    frame.attrs = {"kind": kind, "unit": unit, "notes": summary + account.notes, "warnings": account.warnings}
    frame.attrs["files"] = dict.fromkeys(frame, stem)
    return frame


def _heading(block: Block) -> str:
    """What stands over one of several tables side by side."""
    texts = (line.text(at) for line in block.above[::-1] if line is not block.title_line for at in block.columns)
    names = (text for text in texts if text and not tells_only_time(text))
    return next((name for name in names if not tells_time(name) or tells_time(block.title(block.date_column or 0))), "")


def _only_those_asked_for(
    found: list[Series], blocks: list[Block], options: Options, may_be_elsewhere: bool
) -> list[Series]:
    wanted = listed(options.column)
    if wanted in ([], [choice.ALL]):
        return found
    by_name = [series for series in found if series.name.casefold() in map(str.casefold, wanted)]
    matches = {
        one: [
            series
            for series in by_name or found
            if one.strip().casefold() in (series.name.casefold(), series.title.casefold())
        ]
        or [series for series in found if one.strip().casefold() in (series.title.casefold(), str(series.column + 1))]
        for one in wanted
    }
    unknown = [one for one in wanted if not matches[one]]
    added = [series for series in found if options.adds(series.name)]
    if (len(unknown) == len(wanted) and not added) or (unknown and not may_be_elsewhere):
        titles = [block.title(at) or str(at + 1) for block in blocks for at in block.numeric]
        known = some(list(dict.fromkeys([*titles, *(series.name for series in found)])), 12)
        raise ask_for(f"it has no column of numbers called {some(unknown)}, only {known}", "column", "TITLE")
    return list(dict.fromkeys(series for own in [*matches.values(), added] for series in own))


def _side_by_side(columns: list[pd.Series], names: list[str]) -> pd.DataFrame:
    totals, seen = Counter(map(str.casefold, names)), Counter[str]()
    distinct = []
    for name in names:
        seen[name.casefold()] += 1
        distinct.append(name if totals[name.casefold()] == 1 else f"{name} ({seen[name.casefold()]})")
    return pd.concat(columns, axis=1, keys=distinct, sort=True)


def _summary(frame: pd.DataFrame, kind: str, unit: str, origin: str = "") -> list[str]:
    notes = [f"Series: {some(list(frame.columns), 12)}{origin}", f"Kind: {kind}", f"Unit: {unit}"]
    span = f", {meaning.span(frame)}"
    notes.append(f"Rows: {len(frame):,}{span if isinstance(frame.index, pd.DatetimeIndex) else ''}")
    if gaps := int(np.isnan(frame.to_numpy()).any(axis=1).sum()):
        notes.append(f"Gaps: {gaps:,} of the rows lack a value, and are dropped before returns are taken")
    return notes


def _joined(frames: list[pd.DataFrame], paths: list[Path], options: Options) -> pd.DataFrame:
    for frame, path in zip(frames, paths, strict=True):
        if not isinstance(frame.index, pd.DatetimeIndex):
            raise RiskError(f"{path.name} has no dates, so it cannot be joined with other files", VALUE)
        if (kind := frame.attrs["kind"]) != frames[0].attrs["kind"]:
            raise RiskError(f"{path.name} holds {kind} but {paths[0].name} does not, so they cannot be joined", VALUE)
    units = {frame.attrs["unit"] for frame in frames}
    parts = frames if len(units) == 1 else list(map(usable, frames))
    # pandas copies `attrs` with every column that is taken.
    columns = [column for part in parts for _, column in pd.DataFrame(part).items()]
    stems = [path.stem for part, path in zip(parts, paths, strict=True) for _ in part]
    joined = _side_by_side(columns, [name for part in parts for name in part])
    unit = parts[0].attrs["unit"]
    told = {
        key: [f"{path.name}: {text}" for frame, path in zip(frames, paths, strict=True) for text in frame.attrs[key]]
        for key in ("notes", "warnings")
    }
    account = Account(_summary(joined, kind, unit) + told["notes"], told["warnings"])
    if not options.will_be_checked:
        meaning.point_out_short_series(joined, account)
    joined.attrs = {"kind": kind, "unit": unit, "notes": account.notes, "warnings": account.warnings}
    joined.attrs["files"] = dict(zip(joined, stems, strict=True))
    return joined
