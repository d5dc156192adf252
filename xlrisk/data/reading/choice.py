"""Which columns a user would mean, and what to call them."""

from itertools import islice
from typing import Any

import numpy as np

from xlrisk.data.reading import bars, vocabulary
from xlrisk.data.reading.cells import TIME_OF_DAY, cells_down
from xlrisk.data.reading.layout import Block, find_column
from xlrisk.data.reading.options import Account, Options, listed, some
from xlrisk.data.reading.tickers import Columns
from xlrisk.data.reading.vocabulary import Field
from xlrisk.errors import NA, RiskError
from xlrisk.parsing.cells import is_word
from xlrisk.parsing.headers import are_distinct, told_apart
from xlrisk.parsing.numbers import readings
from xlrisk.parsing.titles import tells_only_time, words

ALL = "all"


def name_columns(block: Block, options: Options) -> list[int]:
    """In a long table, the columns that say which series a row belongs to."""
    if options.by is not None:
        return [] if options.by == "none" else [find_column([*block.above[::-1], block.rows[0]], options.by, "by")]
    if block.date_column is None:
        return []
    keys: list[Any] = cells_down(block.rows, block.date_column)
    candidates = {}
    for column in (column for column in block.columns if column != block.date_column):
        is_titled, first = vocabulary.names_assets(block.title(column)), block.rows[0].at(column)
        if column in block.numeric and not (is_titled and len(words(block.title(column))) == 1):
            continue
        if is_titled or (is_word(first) and not TIME_OF_DAY.fullmatch(first)):
            names = cells_down(block.rows, column)
            pairs = len(set(zip(keys, names, strict=True)))
            if 1 < len(set(names)) <= len(names) / 2 and (
                pairs > 1.2 * len(set(keys)) or (is_titled and is_word(first))
            ):
                candidates[column] = (pairs, is_titled, is_word(first), -column)
    chosen: list[int] = []
    for column in sorted(candidates, key=lambda column: candidates[column], reverse=True):
        finer = [(key, row.at(column)) for key, row in zip(keys, block.rows, strict=True)]
        if not chosen or len(set(finer)) > 1.2 * len(set(keys)):
            chosen, keys = [*chosen, column], finer
    return sorted(chosen)


def choose(block: Block, by: list[int], options: Options, account: Account) -> dict[int, str]:
    """Each chosen column with its name. A name is "" where the file gives none."""
    columns = [column for column in block.numeric if column not in by]
    if not columns:
        raise RiskError("it holds no column of numbers" + " beside its dates" * (block.date_column is not None), NA)
    wanted = listed(options.column)
    titles = {column: block.title(column) for column in columns}
    guessed = chosen = _told_apart(block, titles if wanted == [ALL] else _guess(block, columns, bool(by)))
    if wanted and wanted != [ALL]:
        # What is asked for may be the name that a long table or a heading gives; the caller checks.
        chosen = _asked(block, columns, guessed, wanted) or guessed
    names = [name for name in listed(options.also) if not name.isdigit() or name in titles.values()]
    chosen = chosen | {at: name for at, name in _asked(block, columns, guessed, names).items() if at not in chosen}
    if not wanted and not by:
        _point_out_strangers(block, columns, chosen, account)
    if ignored := list(
        dict.fromkeys(block.title(column) or f"column {column + 1}" for column in columns if column not in chosen)
    ):
        account.note("Columns not used", some(ignored))
    return chosen


def _asked(block: Block, columns: list[int], guessed: dict[int, str], wanted: list[str]) -> dict[int, str]:
    chosen: dict[int, str] = {}
    for one in wanted:
        key = one.strip().casefold()
        found = {column: name for column, name in guessed.items() if name.casefold() == key}
        found = found or _told_apart(
            block, {column: block.title(column) for column in columns if block.title(column).casefold() == key}
        )
        if not found and key.isdigit() and int(key) - 1 in columns:
            found = {int(key) - 1: block.title(int(key) - 1)}
        chosen |= found
    return chosen


def _fields(block: Block, columns: list[int]) -> dict[int, Field]:
    return {column: field for column in columns if (field := vocabulary.field_of(block.title(column)))}


def _point_out_strangers(block: Block, columns: list[int], chosen: dict[int, str], account: Account) -> None:
    """Beside a whole quote, further columns are its details. Beside a lone price they may be other assets."""
    fields = _fields(block, columns)
    prices = [field for field in fields.values() if field.is_price]
    has_range = sum(field == Field.OTHER for field in fields.values()) > 1
    if prices and (not has_range or Columns(block, columns).belie(fields)):
        strangers = Columns(block, [at for at in columns if at not in chosen]).strangers(fields)
        if titles := [block.title(at) for at in strangers if not _is_no_series(block, at)]:
            account.warn(f"not used, though they may be series too: {some(titles)} (--column all)")


def _guess(block: Block, columns: list[int], is_long: bool) -> dict[int, str]:
    columns = [column for column in columns if not _is_no_series(block, column)] or columns
    titles = {column: block.title(column) for column in columns}
    fields = {column: vocabulary.field_of(title) for column, title in titles.items()}
    best = min(filter(None, fields.values()), default=Field.OTHER)
    if len(set(fields.values())) > 1 and (names := _names_over_prices(block, fields)):
        return names
    numbers = Columns(block, columns)
    if not is_long and numbers.are_series(_fields(block, columns)):
        return titles
    if best.is_price and (best != Field.PRICE or is_long or not _is_one_name_among_others(block, fields)):
        return {column: title for column, title in titles.items() if fields[column] == best}
    by_letter = {title.casefold(): column for column, title in titles.items()}
    has_initials = by_letter.keys() >= set("ohlc") and max(map(len, by_letter)) <= 2 and len(by_letter) <= 8
    if has_initials and (is_long or not numbers.belie({by_letter[letter]: Field.OTHER for letter in "ohlc"})):
        return {by_letter["c"]: "close"}
    # Titles such as AAPL.Close count only in the company of AAPL.Open, since "Gold price" is just a name.
    parts = {column: part for column, title in titles.items() if (part := vocabulary.asset_and_field(title))}
    by_asset: dict[str, list[tuple[Field, int]]] = {}
    for column, (asset, field) in parts.items():
        by_asset.setdefault(asset, []).append((field, column))
    grouped = {min(own)[1]: asset for asset, own in by_asset.items() if len(own) > 1 and min(own)[0].is_price}
    for column, asset in grouped.items():
        # NAV.MI and LOW.MI are two shares in Milan.
        own = {at: field for field, at in by_asset[asset]}
        are_tickers = all(vocabulary.may_be_a_ticker(titles[at].removesuffix(asset).strip(" .:")) for at in own)
        if are_tickers and titles[column].endswith(asset) and not is_long and numbers.belie(own):
            return titles
    if grouped:
        return dict(sorted(grouped.items()))
    kept = {column: title for column, title in titles.items() if fields[column] != Field.VOLUME}
    if (close := bars.close_among(block, [column for column in kept if _varies(block, column)])) is not None:
        return {close: titles[close] or "close"}
    return kept or titles


def _varies(block: Block, column: int) -> bool:
    return len({row.at(column) for row in block.rows[:50]}) > 1


def _names_over_prices(block: Block, fields: dict[int, Field | None]) -> dict[int, str]:
    """Where every column is some price, and the header above gives each its own name: two closes and a NAV."""
    above = [line for line in block.headers[-2:] if line is not block.title_line]
    if not above or not all(field and Field.ADJUSTED < field < Field.BID for field in fields.values()):
        return {}
    names = {column: above[0].text(column) for column in fields}
    assets = {name for name in names.values() if is_word(name) and not vocabulary.field_of(name)}
    return names if len(assets) == len(names) and not above[0].text(block.columns.start).endswith(":") else {}


def _is_one_name_among_others(block: Block, fields: dict[int, Field | None]) -> bool:
    """Value beside Market and Size is an asset, and no field. A vendor's further fields are known, fixed or huge."""
    others = [column for column, field in fields.items() if field is None and _varies(block, column)]
    sizes = (readings(block.rows[-1].text(column)) for column in others)
    return (
        set(fields.values()) == {None, Field.PRICE}
        and all(vocabulary.may_be_a_name(block.title(column)) for column, field in fields.items() if field)
        and bool(others)
        and not any(vocabulary.says_returns(block.title(at)) or "%" in block.title(at) for at in others)
        and all(abs(size.with_point or size.with_comma or 0) < 1e6 for size in sizes)
    )


def _is_no_series(block: Block, column: int) -> bool:
    """Row numbers, codes, and notes typed beside the table."""
    title, texts = block.title(column), [row.text(column) for row in block.rows[:50]]
    if counts_rows(block, column) or (vocabulary.is_code(title) and all(map(str.isdecimal, texts))):
        return True
    # DIA and MON are tickers too, and no day or month has cents.
    is_calendar = tells_only_time(title.lower()) and not (title.isupper() and _has_fractions(texts))
    if is_calendar or (not title and len(texts) > 9 and not _varies(block, column)):
        return True
    is_set_apart = column > 0 and (not title or not block.title(column - 1)) and any(map(block.title, block.numeric))
    filled = (row for row in block.rows if row.at(column) != "")
    count = len(list(islice(filled, 20))) if is_set_apart else len(block.rows)
    return count < min(len(block.rows), 20) and (not title or count == 1)


def _has_fractions(texts: list[str]) -> bool:
    return any((one.only or one.with_point or 0) % 1 for one in map(readings, texts))


def counts_rows(block: Block, column: int) -> bool:
    texts = [row.text(column) for row in block.rows[:50]]
    if len(texts) < 3 or not all(map(str.isdecimal, texts)) or column > (block.date_column or 0) + 1:
        return False
    numbers = [float(text) for text in texts]
    steps, is_before_dates = np.diff(numbers), column == 0 or column < (block.date_column or 0)
    is_counting = abs(np.sign(steps).sum()) == len(steps) and np.median(np.abs(steps)) <= 2
    is_titled = vocabulary.counts_rows(block.title(column)) and (is_before_dates or bool(block.title(column)))
    return bool(is_counting and (is_titled or (is_before_dates and min(numbers) <= 1)))


def _told_apart(block: Block, chosen: dict[int, str]) -> dict[int, str]:
    """A lone Close also gives way to the name in a row labelled Ticker."""
    titles, left, header = list(chosen.values()), block.columns.start, block.header
    if are_distinct(titles):
        if len(titles) != 1 or not vocabulary.field_of(titles[0]):
            return chosen
        header = [row if vocabulary.names_assets(row[left]) and any(row[at] for at in chosen) else [] for row in header]
    row = block.above.index(block.title_line) if block.title_line else None
    return dict(zip(chosen, told_apart(header, row, list(chosen), titles, [block.date_column], left), strict=True))
