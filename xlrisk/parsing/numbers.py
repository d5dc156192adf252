"""Numbers written as text, with either decimal mark."""

import re
from collections.abc import Iterable
from typing import NamedTuple

_CURRENCY = r"(?:[A-Z]{0,2}\$|[€£¥₹₽₩₺]|(?:[Ee]uro|EURO?|USD|GB[PpX]|CHF|JPY|CAD|AUD|SEK|NOK|DKK|PLN|CZK|zł|Kč|kr)\.?)"
_SHAPE = re.compile(
    rf"(?P<sign>[-+]?) ?(?:{_CURRENCY} ?)?(?P<late_sign>[-+]?)"
    r"(?P<digits>[0-9.,](?:[0-9.,' ]*[0-9.,])?)(?:[eE](?P<exponent>[-+]?[0-9]{1,3}))?"
    rf"(?P<trailing_minus>-?) ?(?:(?P<percent>%)|p|{_CURRENCY})?"
)
_SAME_SIGNS = str.maketrans({"\u2212": "-", "\u2013": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "’": "'"})
_LONGEST = 60
# By decimal mark: numbers with no other sign than a minus, and those of them that cannot be thousands.
BARE = {mark: re.compile(rf"-?[0-9]{{1,20}}(?:[{mark}][0-9]{{1,20}})?") for mark in ".,"}
_SURE = re.compile(r"-?(?![1-9][0-9]{0,2}[.,][0-9]{3}$)[0-9]{1,20}([.,])[0-9]{1,20}")


def _digits_pattern(mark: str, grouping: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}(?P<group>[{grouping}' ])[0-9]{{3}}(?:(?P=group)[0-9]{{3}})*"
    grouped += r"|[1-9][0-9]?(?P<lakh>,)(?:[0-9]{2},)+[0-9]{3}" * (mark == ".")
    return re.compile(rf"(?:{grouped}|[0-9]+)(?:[{mark}][0-9]*)?|[{mark}][0-9]+")


_DIGITS = {".": _digits_pattern(".", ","), ",": _digits_pattern(",", ".")}


class Readings(NamedTuple):
    """What a text means with a decimal point and with a decimal comma; None where it makes no sense."""

    with_point: float | None = None
    with_comma: float | None = None

    @property
    def is_number(self) -> bool:
        return self.with_point is not None or self.with_comma is not None

    @property
    def mark(self) -> str | None:
        """The decimal mark that this text proves, if it proves one."""
        if (self.with_point is None) == (self.with_comma is None):
            return None
        return "." if self.with_comma is None else ","

    @property
    def only(self) -> float | None:
        """The value, where there is just one."""
        if self.with_comma is None or self.with_comma == self.with_point:
            return self.with_point
        return self.with_comma if self.with_point is None else None

    def using(self, mark: str) -> float | None:
        return self.with_point if mark == "." else self.with_comma


def readings(text: str) -> Readings:
    """Read `1.234,5`, `$1,234.50`, `(12)`, `-0,5%` and the like. A percent sign divides by 100."""
    if sure := _SURE.fullmatch(text):
        return Readings(float(text)) if sure[1] == "." else Readings(None, float(text.replace(",", ".")))
    text = text.translate(_SAME_SIGNS).strip()
    bracketed = text.startswith("(") and text.endswith(")")
    shape = _SHAPE.fullmatch(text[1:-1].strip() if bracketed else text) if len(text) <= _LONGEST else None
    if shape is None:
        return Readings()
    sign = shape["sign"] + shape["late_sign"] + shape["trailing_minus"] + "-" * bracketed
    if len(sign) > 1:
        return Readings()
    # Shifting the exponent keeps "2.68%" exactly equal to 0.0268.
    exponent = int(shape["exponent"] or 0) - 2 * bool(shape["percent"])

    def value(mark: str) -> float | None:
        digits = _DIGITS[mark].fullmatch(shape["digits"])
        group = digits and digits.lastgroup and digits[digits.lastgroup]
        if digits is None or (group and shape["exponent"]):
            return None
        plain = digits[0].replace(group, "") if group else digits[0]
        return float(f"{sign}{plain.replace(',', '.')}e{exponent}")

    return Readings(value("."), value(","))


def proven_marks(column: Iterable[Readings]) -> set[str]:
    """The decimal marks that the texts of a column prove: none, one, or both if they disagree."""
    return {mark for reading in column if (mark := reading.mark)}
