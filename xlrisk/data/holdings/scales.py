"""Sets quantity × price against the file's own value: pence, prices per 100, multipliers and the value's currency."""

import math
from collections import defaultdict

from xlrisk.data.holdings import vocabulary
from xlrisk.data.holdings.amounts import near
from xlrisk.data.holdings.positions import Position, has
from xlrisk.data.reading.options import Account
from xlrisk.parsing.currencies import SMALL_UNITS, whole_currency

# Units to a euro, right within a factor of two or so: enough to tell an exchange rate from a factor of 100.
_SIZES = {1: "EUR USD GBP CHF", 1.6: "CAD AUD NZD SGD", 4.5: "PLN ILS RON BRL", 9: "SEK NOK DKK HKD CNY CNH"}
_SIZES |= {22: "CZK MXN ZAR", 90: "INR", 150: "JPY", 380: "HUF", 1400: "KRW"}
_SIZE = {code: size for size, codes in _SIZES.items() for code in codes.split()}
_SMALL = {whole: small for small, (whole, _) in SMALL_UNITS.items() if whole in ("GBP", "ZAR", "ILS")}
_DOLLARS = ("USD", "CAD", "AUD", "NZD", "SGD", "HKD", "MXN")
_CONTRACTS = ("future", "option")


def _ratio(one: Position) -> float:
    product = one.quantity * one.price * (one.multiplier if has(one.multiplier) and one.type != "bond" else 1)
    return abs(one.value / product) if product and one.value else math.nan


def _is_exact(one: Position, scale: float) -> bool:
    """Within the rounding of the value and of the price."""
    return near(_ratio(one), scale, min(0.002 + 0.006 / abs(one.value or 1) + 0.005 / abs(one.price or 1), 0.02))


def settle(positions: list[Position], account: Account) -> None:
    doubts: dict[str, list[Position]] = defaultdict(list)
    _name_dollars(positions, account)
    priced = [one for one in positions if one.type not in ("cash", *_CONTRACTS) and has(_ratio(one)) and one.currency]
    at_par = {whole_currency(one.currency)[0] for one in priced if _is_exact(one, 1) or _is_exact(one, 0.01)}
    converted = {whole_currency(one.currency)[0] for one in priced} - at_par
    # Where some values are converted, all are in the account's currency: that of the rows which are not.
    home = min(at_par) if converted and len(at_par) == 1 else ""
    currencies = {one.currency for one in positions} - {""}
    for one in positions:
        one.value_currency = one.value_currency or home
        if not one.value_currency and one.currency in at_par and has(_ratio(one)) and one.type not in _CONTRACTS:
            one.value_currency = one.currency  # as in the other rows of this currency
        if one.type == "cash":
            _settle_cash(one)
        else:
            was_typed = bool(one.type)
            _guess_type(one)
            if one.type in ("bond", "option") and not was_typed and not has(_ratio(one)):
                doubts[f"the type {one.type} is a guess from the name (a column Type settles it)"].append(one)
            if has(one.price) and not has(one.quantity):
                doubts["there is no quantity, so the value stands alone"].append(one)
            if doubt := _settle_scale(one):
                doubts[doubt].append(one)
            if not one.value_currency and not has(one.price) and (not has(one.quantity) or len(currencies) == 1):
                one.value_currency = whole_currency(one.currency)[0]
        if one.quantity * one.value < 0 and one.price > 0 and one.type != "future":
            if one.quantity > 0:
                doubts["read as short, as the value is negative"].append(one)
            one.quantity, one.value = -abs(one.quantity), -abs(one.value)
        if one.type in _CONTRACTS and not has(one.multiplier):
            doubts["the contract size is not given, and was taken as 1 (--title multiplier=TITLE)"].append(one)
        one.multiplier = one.multiplier if has(one.multiplier) and one.type not in ("bond", "cash") else 1.0
        one.type, one.value_currency = one.type or "equity", one.value_currency if has(one.value) else ""
    for doubt, those in doubts.items():
        more = f" and {len(those) - 3:,} more" * (len(those) > 3)
        account.warn(f"{', '.join(map(str, those[:3]))}{more}: {doubt}")


def _name_dollars(positions: list[Position], account: Account) -> None:
    named = {one.currency for one in positions if one.currency in _DOLLARS}
    for one in positions:
        if one.value_currency == "$" and named:
            is_own = one.currency in _DOLLARS and (len(named) == 1 or _is_exact(one, 1))
            one.value_currency = one.currency if is_own else ""
        if "$" in (one.currency, one.value_currency):
            dollar = min(named) if len(named) == 1 else "USD"
            account.note("Currencies", f"$ was read as {dollar}")
            one.currency, one.value_currency = (
                code.replace("$", dollar) for code in (one.currency, one.value_currency)
            )


def _settle_cash(one: Position) -> None:
    """The quantity is the amount, in the cash's own currency."""
    is_own = one.value_currency in ("", one.currency) or not one.currency
    if has(one.value) and (not has(one.quantity) or (one.quantity in (0, 1) and is_own)):
        one.quantity = one.value if is_own else math.nan
    if one.quantity == one.value:
        one.currency = one.value_currency = one.currency or one.value_currency
    one.price = math.nan


def _guess_type(one: Position) -> None:
    is_fund = vocabulary.FUND_NAME.search(one.name)
    if one.type == "bond" and is_fund and not near(_ratio(one), 0.01, 0.5):
        one.type = "equity"
    elif not one.type and not is_fund:
        if not one.isin and any(vocabulary.OPTION_NAME.search(text[:80]) for text in (one.name, one.ticker)):
            one.type = "option"
        elif vocabulary.BOND_NAME.search(one.name[:80]):
            one.type = "bond"
        elif has(one.multiplier) and one.multiplier > 1:
            one.type = "future"


def _settle_scale(one: Position) -> str | None:
    """Returns what is still doubtful."""
    if one.price == 0 and one.value:
        one.price = math.nan
    if not has(ratio := _ratio(one)):
        return None
    (whole, worth), (value_whole, value_worth) = whole_currency(one.currency), whole_currency(one.value_currency)
    is_exact = _is_exact(one, 1) or _is_exact(one, 0.01)
    if is_exact and not (whole and value_whole):
        if not whole:
            one.currency, whole, worth = one.value_currency, value_whole, value_worth
        else:
            one.value_currency = one.currency if _is_exact(one, 1) else whole
            value_whole, value_worth = whole_currency(one.value_currency)
    is_same = whole == value_whole and (is_exact or bool(whole))
    if not is_same and {whole, value_whole} - {"", *_SIZE}:
        return None
    rate = 1 if is_same else _SIZE.get(value_whole, 1) / _SIZE.get(whole, 1)
    scale = ratio * value_worth / worth / rate

    def fits(target: float, within: float = 0.03) -> bool:
        return near(scale, target, within) if is_same else 0.45 < scale / target < 2.2

    if one.type in _CONTRACTS:
        if not has(one.multiplier) and one.type == "option" and not is_same and fits(100):
            one.multiplier = 100.0
        elif not has(one.multiplier) and whole in ("", value_whole or whole) and near(scale, round(scale), 0.002):
            one.multiplier, one.currency = float(round(scale)), one.currency or one.value_currency
            one.value_currency = one.value_currency or whole
        return None
    if fits(1):
        one.type = "equity"
    elif fits(0.01, 0.1) and worth == 1:
        if one.type != "bond" and whole in _SMALL:
            is_unclear = not one.type and 50 < one.price < 150
            one.currency, one.type = _SMALL[whole], "equity"
            if is_unclear:
                return f"the price was read as {one.currency}, but may be a bond's, per 100 (a column Type settles it)"
        elif one.type == "bond" or (1 < one.price < 250 and (is_same or (whole and value_whole))):
            one.type = "bond"
        elif whole:
            return "the value is about a hundredth of quantity × price"
    elif one.type == "bond" and is_same and fits(10, 0.1):
        one.quantity *= 1000
        return "the quantity was read as a number of bonds of 1,000 each"
    elif is_same or (whole and value_whole) or _is_exact(one, 1000) or _is_exact(one, 0.001):
        return "quantity × price is not the file's value; check which column is which (--title)"
    elif not whole:
        return "quantity × price is not the file's value, so the price may be in another currency"
    return None
