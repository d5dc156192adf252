"""Reads each row of a section, and tells positions from totals, lots and headings."""

import math
import re
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from xlrisk.data.holdings import vocabulary
from xlrisk.data.holdings.amounts import amount, is_amount, marks_of, near, number
from xlrisk.data.holdings.sections import Section
from xlrisk.data.holdings.vocabulary import currency_in, currency_of, isin_in, key, kind_of
from xlrisk.data.reading.cells import Line
from xlrisk.data.reading.options import Account, Options, ask_for
from xlrisk.errors import VALUE, RiskError
from xlrisk.parsing.cells import is_missing, is_written_date
from xlrisk.parsing.currencies import currency_code, may_be_a_small_unit

_BLANK = re.compile(r"(?i)[-–—.?* ]*|n/a|n\.[ad]\.|#n/a|null")
_LOT = re.compile(r"(?i)(?:tax )?(?:lots?|lotto|tranche)(?:\W*\d.*)?")
# Codes such as COP and NOK are tickers too.
_PLAINLY_MONEY = {"EUR", "USD", "GBP", "CHF", "JPY", "CAD", "AUD", "SEK", "DKK", "PLN"}


@dataclass(slots=True)
class Position:
    """NaN and empty text stand for what the file does not say. `type` may also be `total`, until those are checked."""

    line: Line
    name: str = ""
    isin: str = ""
    ticker: str = ""
    quantity: float = math.nan
    price: float = math.nan
    value: float = math.nan
    multiplier: float = math.nan
    currency: str = ""
    value_currency: str = ""
    type: str = ""
    others: dict[str, Any] = field(default_factory=dict)

    @property
    def label(self) -> str:
        return self.name or self.ticker or self.isin

    def __str__(self) -> str:
        return f"line {self.line.number}" + (f" ({self.label[:40]})" if self.label else "")


def has(figure: float) -> bool:
    return not math.isnan(figure)


class Rows:
    def __init__(self, section: Section, separator: str | None, options: Options, account: Account) -> None:
        self._section, self._columns, self._account = section, section.columns, account
        self._may_be_split = separator == "," and not options.separator
        amounts = {
            role: at
            for role, at in self._columns.items()
            if role in ("quantity", "price", "value", "multiplier", "face")
        }
        self.marks = (
            dict.fromkeys(amounts, options.decimal)
            if options.decimal
            else marks_of(section.rows, amounts, separator, account)
        )
        self._units = {role: section.unit_column(at) for role, at in amounts.items()}
        self._title_units = {role: currency_in(section.title(at)) for role, at in amounts.items()}
        # "Cash" and "Margin" are also types of account.
        self._kinds = [
            at
            for at in section.titled("type", "name")
            if at != self._columns.get("name")
            and (at in section.titled("type") or section.mostly(at, kind_of))
            and not ("ticker" in self._columns and set(map(key, section.texts(at))) <= {"cash", "margin", "short"})
        ]
        self._is_face = bool(re.match("par|face", key(section.title(self._columns.get("quantity", 999))) + "-")) and (
            "face" in vocabulary.roles_of(section.title(self._columns["quantity"]))
        )
        self._notional = [at for at, title in enumerate(section.titles) if key(title).startswith("notional")]
        self._heading, self._is_after_total = "", False
        sizes = [at for role, at in amounts.items() if role in ("quantity", "value")]
        self._end = next((row.number for row in section.rows[::-1] if any(is_amount(row.at(at)) for at in sizes)), 0)

    def _text(self, line: Line, role: str) -> str:
        text = line.text(self._columns[role]) if role in self._columns else ""
        return "" if _BLANK.fullmatch(text) else text[2:-1] if text.startswith('="') else text.removeprefix("'")

    def _number(self, line: Line, role: str) -> float:
        return number(line.at(self._columns[role]), self.marks[role]) if role in self._columns else math.nan

    def _unit(self, line: Line, role: str) -> str:
        if role not in self._columns:
            return ""
        beside = "" if (at := self._units[role]) is None else line.text(at)
        units = [amount(line.at(self._columns[role]))[1], "%" if beside == "%" else currency_of(beside)]
        units.append(self._title_units[role])
        return next((unit for unit in units if unit not in ("", "$")), "$" * ("$" in units))

    def _currency(self, position: Position, role: str) -> str:
        text = self._text(position.line, role).rstrip(".")
        if may_be_a_small_unit(text) or not (
            text in ("", "%", "kr") or currency_of(text) or re.fullmatch("[A-Z]{3}", text)
        ):
            raise RiskError(f"{position} has the currency {text[:40]!r}; write a code such as EUR or GBX", VALUE)
        return currency_of(text) or (currency_code(text) if len(text) == 3 else "")

    def read(self) -> list[Position]:
        found = [position for line in self._section.rows if (position := self._row(line))]
        return self._without_lots(found)

    def _row(self, line: Line) -> Position | None:
        name, code, ticker = (self._text(line, role) for role in ("name", "isin", "ticker"))
        isin = isin_in(code) or isin_in(ticker) or isin_in(name)
        if not isin and re.fullmatch(r"[A-Z]{2}[A-Z0-9]{9}\d", code):
            self._account.warn(f"line {line.number}: the ISIN {code} has a wrong check digit")
            isin = code
        ticker = ticker or ("" if isin or code == name else code)
        quantity, price, value, multiplier = (
            self._number(line, role) for role in ("quantity", "price", "value", "multiplier")
        )
        one = Position(line, name, isin, "" if ticker.upper() == isin else ticker, quantity, price, value, multiplier)
        is_face = self._is_face
        if not has(quantity) and has(face := self._number(line, "face")):
            one.quantity, is_face = face, True
        if not isin and not (has(one.quantity) and has(price)) and self._is_total(one):
            one.type, self._heading, self._is_after_total = "total", "", True
            one.value_currency = self._unit(line, "value") or currency_of(self._text(line, "currency"))
            return one
        if not has(one.quantity) and not has(value):
            self._leave_out(one)
            return None
        if vocabulary.FOOTER.match(key(one.label)) or (one.label.endswith(":") and not self._is_cash(one)):
            self._account.warn(f"{one} was left out, as it looks like no position")
            return None
        self._refuse_unreadable(one)
        self._is_after_total = False
        one.type = next(filter(None, (kind_of(line.text(at)) for at in self._kinds)), self._heading)
        unit, stated = self._unit(line, "price"), self._currency(one, "currency")
        if unit == "%" or (is_face and one.type != "cash") or self._text(line, "currency") == "%":
            one.type, unit = "bond", unit.strip("%") or stated or self._unit(line, "quantity")
        one.currency = (stated or unit) if unit == "$" or (unit, stated) == ("GBP", "GBX") else unit or stated
        one.value_currency = self._unit(line, "value") or self._currency(one, "value_currency")
        if self._is_cash(one):
            named = currency_in(one.name) or currency_of(one.ticker)
            one.type, one.currency = "cash", named or stated or self._unit(line, "quantity") or one.value_currency
        elif one.type == "cash":
            one.type = "equity"
        if one.type == "future" and not has(multiplier) and self._notional and one.quantity * price:
            size = abs(number(line.at(self._notional[0]), self.marks.get("value")) / (one.quantity * price))
            one.multiplier = float(round(size)) if has(size) and near(size, round(size), 1e-3) else math.nan
        if vocabulary.SHORT.fullmatch(key(self._text(line, "side"))):
            one.quantity, one.value = -abs(one.quantity), -abs(one.value)
        return one

    def _is_total(self, one: Position) -> bool:
        labels = [text for text in (one.name, one.ticker) if text] or [
            cell for cell in one.line.cells if isinstance(cell, str) and cell
        ]
        fits = [bool(vocabulary.TOTAL.fullmatch(key(text))) for text in labels]
        if not one.label:
            return any(fits)
        # With a quantity it may be the oil company, and the sums decide.
        return (
            any(fits)
            and not has(one.quantity)
            and not (
                has(one.value) and vocabulary.CASH.fullmatch(key(one.label)) and not self._section.titled("quantity")
            )
        )

    def _is_cash(self, one: Position) -> bool:
        if one.isin:
            return False
        code, label = currency_of(one.ticker or one.name), key(one.label)
        is_at_par = not has(one.price) or one.price in (0, 1) or (one.price == 100 and near(one.value, one.quantity))
        if one.type == "cash":
            return is_at_par or bool(code) or bool(vocabulary.CASH.fullmatch(label))
        if one.type in ("bond", "future", "option"):
            return False
        if not label or currency_of(one.label):
            return is_at_par and code in _PLAINLY_MONEY
        if vocabulary.CASH.fullmatch(label):
            return is_at_par or not has(one.quantity) or bool(currency_in(one.label))
        return is_at_par and not one.ticker and bool(vocabulary.BANK_ACCOUNT.search(label))

    def _refuse_unreadable(self, one: Position) -> None:
        for role in self.marks:
            cell = one.line.at(self._columns[role])
            is_error = role == "quantity" and str(cell).startswith("#")
            is_percent = role != "price" and amount(cell)[1] == "%"
            if is_error or is_percent or not (has(self._number(one.line, role)) or is_missing(cell)):
                raise RiskError(f"{one} has the {role} {str(cell)[:40]!r}, which is no amount", VALUE)
        if self._may_be_split and any(one.line.cells[len(self._section.titles) :]):
            raise ask_for(f"{one} has more cells than the header: a comma may have split one", "separator", '","')

    def _leave_out(self, one: Position) -> None:
        """A row with neither quantity nor value, unless it looks like a position."""
        line, filled = one.line, [cell for cell in one.line.cells if not is_missing(cell)]
        texts = [cell for role in self.marks if isinstance(cell := line.at(self._columns[role]), str)]
        is_garbled = any(re.match(r"#|\W*\d", text) and not is_written_date(text) for text in texts)
        is_garbled |= line.number < self._end and not all(map(is_missing, texts)) and len(one.label) < 60
        is_filled = one.isin or has(one.price) or currency_of(self._text(line, "currency")) or is_garbled
        is_dated = "quantity" in self._columns and isinstance(line.at(self._columns["quantity"]), date)
        is_footer = (
            line.number > self._end and not one.isin and is_amount(one.label) and not all(map(is_amount, filled[:1]))
        )
        if (
            one.label
            and not is_footer
            and not one.label.endswith(":")
            and (is_filled or (is_dated and len(filled) > 2))
        ):
            self._refuse_unreadable(one)
            if not self._is_cash(one):
                raise RiskError(f"{one} has neither a quantity nor a value; fill it in, or delete it", VALUE)
        text = str(filled[0]) if filled else ""
        if len(filled) == 1 and kind_of(text):
            self._heading = kind_of(text)
        elif (len(filled) == 1 and self._is_after_total) or is_footer:
            self._account.note("Left out", str(one))
        elif filled:
            self._heading = ""
            if any(map(is_amount, filled)) or (one.label and len(one.label.split()) < 5 and one.label[-1] not in ".:"):
                self._account.warn(f"{one} has no quantity or value, and was left out")

    def _without_lots(self, found: list[Position]) -> list[Position]:
        """Lots are marked as such or have no name, and add up to the row above them."""
        groups: list[tuple[Position, list[Position]]] = []
        for one in found:
            above = groups[-1][0] if groups else None
            is_marked = bool(_LOT.fullmatch(self._text(one.line, "detail") or self._text(one.line, "type")))
            is_nameless = not one.label or _LOT.fullmatch(one.label) or (not one.ticker and is_written_date(one.label))
            is_under = above and above.label == one.label and not _LOT.fullmatch(self._text(above.line, "detail"))
            if (
                above
                and above.type != "total"
                and one.type != "total"
                and has(one.quantity)
                and ((is_nameless and not one.isin) or (is_marked and is_under))
            ):
                groups[-1][1].append(one)
            else:
                groups.append((one, []))
        kept = []
        for one, lots in groups:
            kept.append(one)
            if lots and near(sum(lot.quantity for lot in lots), one.quantity, 1e-4):
                self._account.note("Lots", "left out, as they add up to the row above them")
            elif lots and lots[0].label:
                raise RiskError(f"the lots under {one} do not add up to its quantity", VALUE)
            else:
                kept += lots
        return kept
