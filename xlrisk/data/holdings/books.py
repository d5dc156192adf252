"""A table of positions as the BOOK_ functions take it."""

from datetime import date
from typing import Any

from xlrisk.data.holdings.amounts import is_amount, marks_of, number
from xlrisk.data.holdings.positions import Position, has
from xlrisk.data.holdings.sections import Section
from xlrisk.data.holdings.vocabulary import TOTAL, key
from xlrisk.data.reading.options import Account, Options
from xlrisk.errors import VALUE, RiskError
from xlrisk.functions.arguments.books.columns import COLUMNS, FURTHER
from xlrisk.functions.arguments.books.positions import TYPE_KIND
from xlrisk.parsing.cells import is_missing
from xlrisk.parsing.currencies import currency_code, may_be_a_small_unit
from xlrisk.parsing.dates import date_readings, from_serial

_TITLES = {key(title): name for name, others in COLUMNS.items() for title in (name, *others)}
_TYPES = {key(word): word for word in TYPE_KIND.words} | {key(word): kind for word, kind in TYPE_KIND.aliases.items()}
_SHARED = ("name", "type", "quantity", "currency")
_DEBT = ("zero", "bond", "loan", "floater", "swap", "receiver-swap", "payer-swap")
_WORDS = ("name", "type", "currency", "factor", "note", "day_count", "float_day_count", "exercise")


def book_columns(section: Section) -> dict[str, int]:
    """By their English titles; none if the section is no book."""
    found = {_TITLES[key(title)]: at for at, title in enumerate(section.titles) if key(title) in _TITLES}
    found |= {role: at for role, at in section.told.items() if role in _SHARED}
    if not ({"type", "quantity"} <= found.keys() and found.keys() - {*_SHARED, "note", *FURTHER} and section.rows):
        return {}
    is_typed = section.mostly(found["type"], lambda text: key(text) in _TYPES)
    is_statement = any(section.titled(role) for role in ("value", "isin", "ticker"))
    if prices := section.titled("price"):
        is_statement = is_statement or not _gives_terms(section, found)
        found["price"] = prices[0]
    return found if is_typed and not is_statement else {}


def _gives_terms(section: Section, columns: dict[str, int]) -> bool:
    """Whether a table with prices values its rows by their terms. A statement leaves them to be found by name."""
    kinds = []
    for row in section.rows:
        kind = _TYPES.get(key(row.text(columns["type"])))
        filled = {name for name, at in columns.items() if not is_missing(row.at(at))}
        if kind in _DEBT:
            needs = {"bond": "coupon", "floater": "margin"}.get(kind, "maturity")
            kinds.append({"maturity", needs} <= filled or (None if "factor" in filled else False))
        elif kind and kind.endswith(("call", "put")):
            kinds.append("vol" in filled)
        elif kind and kind not in ("cash", "forward") and "factor" not in filled:
            return False
    return True in kinds and False not in kinds


def book_positions(section: Section, separator: str | None, options: Options, account: Account) -> list[Position]:
    columns = book_columns(section)
    figures = {name: at for name, at in columns.items() if name not in _WORDS}
    marks = (
        dict.fromkeys(figures, options.decimal)
        if options.decimal
        else marks_of(section.rows, figures, separator, account)
    )
    texts = [row.text(columns.get(name, 999)) for row in section.rows for name in ("maturity", "settlement")]
    dates = [date_readings(text) for text in texts if not is_amount(text)]
    orders = [order for order in ("dmy", "mdy", "ymd") if all(order in found for found in dates if found)]

    # Spreadsheets that part columns with semicolons put the day first.
    orders = orders[: 1 if separator == ";" else 2]

    def cell(one: Position, name: str) -> Any:
        found = one.line.at(columns[name])
        if is_missing(found) or isinstance(found, date):
            return None if is_missing(found) else found
        if name not in figures:
            return one.line.text(columns[name])
        if is_amount(found) or isinstance(found, float):
            if not has(figure := number(found, marks[name])):
                raise RiskError(f"{one} has the {name} {found}, which is out of range", VALUE)
            return round(figure / 100, 15) if str(found).endswith("%") and name != "price" else figure
        if name in ("maturity", "settlement") and (readings := date_readings(found)):
            serials = {serial for order, serial in readings.items() if order in orders}
            if len(serials) != 1:
                raise RiskError(f"{one} has the {name} {found}, which is ambiguous; write it as 2030-12-31", VALUE)
            return from_serial(serials.pop())
        return found

    positions = []
    for line in section.rows:
        one = Position(line, line.text(columns.get("name", 999)))
        word, one.quantity = line.text(columns["type"]), number(line.at(columns["quantity"]), marks["quantity"])
        if not word and (TOTAL.fullmatch(key(one.name)) or sum(cell != "" for cell in line.cells) == 1):
            continue
        if key(word) not in _TYPES or not has(one.quantity):
            raise RiskError(f"{one} needs a quantity, and a type from: {', '.join(TYPE_KIND.words)}", VALUE)
        currency = line.text(columns.get("currency", 999))
        one.type, one.multiplier = _TYPES[key(word)], 1.0
        one.currency = currency if may_be_a_small_unit(currency) else currency_code(currency)
        one.others = {name: cell(one, name) for name in columns if name not in _SHARED}
        if (price := one.others.pop("price", None)) is not None:
            if not isinstance(price, float):
                raise RiskError(f"{one} has the price {price}, which is no number", VALUE)
            one.price = price
        positions.append(one)
    return positions
