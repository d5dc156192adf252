"""Whether series are prices or returns, in what unit, and what in them looks wrong."""

from typing import Any

import numpy as np
import pandas as pd

from xlrisk.core.numerics.arrays import Array
from xlrisk.data.reading import vocabulary
from xlrisk.data.reading.options import Account, Options, ask_for, some
from xlrisk.data.reading.table import Series
from xlrisk.errors import VALUE, RiskError
from xlrisk.parsing.currencies import CURRENCIES

_SPLIT_LIKE = np.log(1.4)
_MOST_STEADY_RETURN = 20
_STALE_ROWS = 6
_DAY_SECONDS = 86_400
# Fewer rows than this can drift by chance.
_FEW_ROWS = 12
_CRSP_CODES = (-66.0, -77.0, -88.0, -99.0)


def _jumpiness(values: Array) -> float:
    return float(np.median(np.abs(np.diff(values))) / np.median(np.abs(values))) if len(values) > 1 else 0.0


def _roughness(values: Array) -> float:
    """Von Neumann's ratio, of ranks: about 2 for returns, and near 0 for a level, even one that crosses zero."""
    ranks = pd.Series(values).rank().to_numpy()
    return float(np.mean(np.diff(ranks) ** 2) / ranks.var()) if len(values) > 3 and ranks.var() else 2.0


def _bounces(values: Array) -> bool:
    """Small numbers whose large steps are undone at once, as a money-market fund's returns are."""
    steps = np.diff(values)
    if len(steps) < _FEW_ROWS or np.abs(values).max() >= 1:
        return False
    usual = np.quantile(np.abs(steps), 0.75)
    if usual < 0.04 * np.median(np.abs(values)):
        return False
    steps = steps.clip(-2 * usual, 2 * usual)
    return bool(steps[1:] @ steps[:-1] / (steps @ steps) < -max(0.3, 1.8 / np.sqrt(len(steps))))


def _may_be_small_gains(series: Series) -> bool:
    """Too few rows to show a bounce, or with weekends' interest: small numbers that step by a twentieth or more."""
    values = series.known
    if len(values) < 6 or vocabulary.field_of(series.title) or not 0 < np.abs(values).max() < 1:
        return False
    return bool(np.abs(np.diff(values)).mean() > 0.05 * np.abs(values).mean()) and _roughness(values) > 0.8


def _may_be_a_level(series: Series) -> bool:
    """Of numbers near zero, where steps are large beside the level itself."""
    values = series.known
    values, is_few = values[values != 0], series.values.count() < _FEW_ROWS
    if vocabulary.says_returns(series.title) and not vocabulary.may_say_yield(series.title):
        return not is_few and values.min() < 0 and _roughness(values) < 0.5
    if vocabulary.says_yield(series.title) and len(values) < 2 * _FEW_ROWS:
        return _roughness(values) < (2.5 if is_few else 1.5)
    return _roughness(values) < (0.6 if is_few else 0.8)


def _kind_of(series: Series) -> str | None:
    """Prices stay near their last value and returns do not; size alone tells nothing."""
    values = series.known
    values, field = values[values != 0], vocabulary.field_of(series.title)
    if not len(values):
        return "prices"
    is_titled, losses, largest = vocabulary.says_returns(series.title), np.mean(values < 0), np.abs(values).max()
    if (
        field
        and field.is_price
        and (_jumpiness(np.abs(values)) < 0.25 or (field < vocabulary.Field.PRICE and losses < 0.15))
    ):
        return "prices"
    may_be_cash = not field and not vocabulary.says_yield(series.title) and _bounces(values)
    if may_be_cash and _roughness(values) > 0.8 and (is_titled or losses or _jumpiness(values) < 0.25):
        # With no loss and no title, it could be a penny share between its bid and its ask.
        return "returns" if is_titled or losses or series.has_percent_signs else None
    if _jumpiness(values) < 0.25:
        if not is_titled or largest > _MOST_STEADY_RETURN:
            return "prices"
        is_like_gross = not series.has_percent_signs and largest >= 1
        return None if is_like_gross or (vocabulary.may_say_yield(series.title) and len(values) > 5) else "returns"
    if is_titled or losses >= 0.15 or series.has_percent_signs:
        if not _may_be_a_level(series):
            return "returns"
        return "prices" if not is_titled and len(values) >= _FEW_ROWS and _roughness(values) < 0.4 else None
    return "prices" if values.min() > 1 or field == vocabulary.Field.PRICE else None


def _kind_beside_prices(series: Series, level: float) -> str:
    """A bill rate near zero jumps about too, but is of a size with the rest of its curve."""
    is_tiny = series.values.abs().max() < 1 and level > _MOST_STEADY_RETURN
    return "returns" if vocabulary.says_returns(series.title) or is_tiny else "prices"


def _is_code(series: Series) -> bool:
    """A constant, a dummy or a weekday: a few whole numbers."""
    values = series.values.dropna()
    return bool(
        values.min() >= 0
        and values.max() >= 1
        and not (values % 1).any()
        and values.nunique() <= max(len(values) / 4, 1)
    )


def _called(series: Series) -> str:
    return series.name or f"column {series.column + 1}"


def _unclear(series: Series) -> RiskError:
    cause = "jumps about as returns do, but is hardly ever negative"
    if vocabulary.says_returns(series.title):
        cause = "is titled as returns, but is as steady as a price or a yield"
    elif series.values.min() < 0 and _may_be_a_level(series):
        cause = "changes sign as returns do, but may be a level such as a yield"
    return ask_for(f"{_called(series)} {cause}", "kind", "prices", "returns")


def settle_kind(found: list[Series], options: Options, account: Account) -> tuple[str, list[Series]]:
    """The kind of the file, and the series of that kind."""
    if options.kind or options.unit:
        return options.kind or "returns", found
    kinds = list(map(_kind_of, found))
    if "prices" in kinds and None in kinds:
        level = max(series.values.abs().median() for series, kind in zip(found, kinds, strict=True) if kind == "prices")
        kinds = [kind or _kind_beside_prices(series, level) for series, kind in zip(found, kinds, strict=True)]
    if "returns" not in kinds:
        if None in kinds:
            raise _unclear(found[kinds.index(None)])
        if all(map(_may_be_small_gains, found)):
            names = some(list(map(_called, found)), 3)
            account.warn(f"read as prices, but may be returns such as a money-market fund's: {names} (--kind)")
        return "prices", found
    if codes := [series for series, kind in zip(found, kinds, strict=True) if kind != "returns" and _is_code(series)]:
        account.note("Codes, and not used", some([series.name for series in codes]))
        return settle_kind([series for series in found if series not in codes], options, account)
    # A risk-free rate among returns is as steady as a price, but small.
    moving = [series for series, kind in zip(found, kinds, strict=True) if kind == "returns"]
    ceiling = max(series.values.abs().max() for series in moving)
    steady = [series for series, kind in zip(found, kinds, strict=True) if kind == "prices"]
    if all(series.values.abs().max() < ceiling / (1 if len(moving) > 1 else 5) for series in steady):
        _point_out_levels(found, account)
        return "returns", found
    if options.column:
        raise ask_for("the columns asked for mix prices and returns", "kind", "prices", "returns")
    # Assets' returns beside a level or two, such as the VIX; or else prices with returns worked out beside them.
    is_derived = any(vocabulary.says_returns(one.title) or one.has_percent_signs or not one.title for one in moving)
    if len(moving) > len(steady) and not is_derived:
        account.warn(f"not used, being levels beside returns: {some(list(map(_called, steady)))} (--column)")
        return "returns", [series for series in found if series not in steady]
    others = some([_called(series) for series in found if series not in steady])
    account.warn(f"not used, being returns beside prices: {others} (--column)")
    return "prices", steady


def _point_out_levels(returns: list[Series], account: Account) -> None:
    """A short run of yields around zero can pass for returns."""
    suspects = [
        series
        for series in returns
        if series.values.min() < 0
        and (vocabulary.may_say_yield(series.title) or not vocabulary.says_returns(series.title))
        and _roughness(values := series.known) < (1.5 if len(values) < 2 * _FEW_ROWS else 0.5)
    ]
    if 3 * len(suspects) >= len(returns):
        names = some(list(map(_called, suspects)), 3)
        account.warn(f"read as returns, but may be levels such as yields: {names} (--kind)")


def _steady_pace(returns: pd.Series, certainty: float = 4.5) -> float:
    """What returns add up to in a year, if their drift drowns their noise; else 0. Undated rows count as days.

    It is taken month by month and without its sign, since the rate on cash has been on both sides of zero.
    """
    values = returns.dropna()
    if len(values) < 4:
        return 0.0
    months = np.array([part.mean() for part in np.array_split(values.to_numpy(), max(len(values) // 21, 1))])
    drift, turns = np.abs(months).mean(), np.count_nonzero(np.diff(months > 0))
    # Overlapping returns are smooth too, but soon turn.
    noise = values.diff().std() / np.sqrt(2) if len(months) > 11 else values.std()
    if turns > len(months) / 8 or drift <= noise * max(0.5, certainty / np.sqrt(len(values))):
        return 0.0
    if not isinstance(values.index, pd.DatetimeIndex):
        return float(252 * drift)
    return float(drift * (len(values) - 1) / ((values.index[-1] - values.index[0]) / pd.Timedelta(days=365)))


def _is_money_market_in_percent(found: list[Series], account: Account) -> bool:
    """No fund gains 1.1% every day, so 0.011 is a percentage. Cash does pay 50% a year in some currencies."""
    paces = [_steady_pace(series.values) for series in found]
    is_dated = isinstance(found[0].values.index, pd.DatetimeIndex)
    if max(paces) < (0.25 if is_dated else 1.2):
        if (pace := min(_steady_pace(series.values, 2.5) for series in found)) > 1.5:
            account.warn(f"read as decimals, which move {pace:.0%} a year one way; they may be percentages (--unit)")
        return False
    series = found[int(np.argmax(paces))]
    cause = f"as decimals, {_called(series)} would move {max(paces):.0%} a year with hardly a setback"
    is_long_gain = is_dated and series.values.count() >= _FEW_ROWS and series.values.mean() > series.values.std() / 2
    if is_long_gain and min(paces) > 0 and max(paces) > 1.5:
        account.warn(f"read as percentages: {cause} (--unit)")
        return True
    if min(paces) > 0 or _roughness(series.known) > 0.8:
        raise ask_for(f"{cause}, so these may be percentages", "unit", "decimal", "percent")
    account.warn(f"{cause}; it may be a yield or in percent (--column)")
    return False


def _size(returns: pd.Series) -> float:
    """About a standard deviation, but deaf to a lone outlier and to days without trade."""
    moves = returns[returns != 0].dropna().abs()
    return float(moves.quantile(0.75)) if len(moves) else 0.0


def settle_unit(found: list[Series], options: Options, account: Account) -> str:
    if options.unit:
        return options.unit
    signs = [series.has_percent_signs or vocabulary.says_percent(series.title) for series in found]
    if all(series.has_percent_signs for series in found):
        return "percent"
    sizes = [_size(series.values) for series in found]
    swinging = [own for own, series in zip(sizes, found, strict=True) if series.values.min() < 0]
    index, size = found[0].values.index, max(swinging or sizes)
    is_monthly = (
        isinstance(index, pd.DatetimeIndex) and len(index) > 1 and index.diff().median() > pd.Timedelta(days=20)
    )
    most_decimal, least_percent = (0.25, 0.6) if is_monthly else (0.08, 0.2)
    # Under a title with %, a spreadsheet's cell that shows 1.5% holds 0.015.
    if all(signs) and size > most_decimal:
        return "percent"
    if size > 50:
        return "money"
    if size >= least_percent and all(
        sign or not any(signs) or own >= least_percent for sign, own in zip(signs, sizes, strict=True)
    ):
        return "percent"
    if _is_money_market_in_percent(found, account):
        return "percent"
    if size <= most_decimal and not any(signs):
        return "decimal"
    raise ask_for(f"returns of about {size:.2g} are ambiguous: decimals or percentages", "unit", "decimal", "percent")


def without_codes(decimals: pd.DataFrame, account: Account) -> pd.DataFrame:
    """No decimal return is -66: such numbers mark gaps."""
    is_coded = decimals.isin(_CRSP_CODES)
    if codes := [f"{code:g}" for code in np.unique(decimals.to_numpy()[is_coded.to_numpy()])]:
        account.note("Read as missing", some(codes))
    return decimals.mask(is_coded)


def right_way_up(frame: pd.DataFrame, kind: str, options: Options, account: Account) -> pd.DataFrame:
    """A column titled USD may be the price of a dollar or dollars for a euro, and only the user knows."""
    if options.invert:
        if kind != "prices" or (frame <= 0).any(axis=None):
            raise RiskError("only prices above zero can be inverted", VALUE)
        account.note("Inverted", "each number is 1 / the file's")
        return 1 / frame
    if kind == "prices" and frame.columns[0] in CURRENCIES:
        account.note("Currencies", f"each is taken as a price; for units of {frame.columns[0]} per euro, give --invert")
    return frame


def span(values: pd.Series | pd.DataFrame) -> str:
    return f"{when(values.first_valid_index())} to {when(values.last_valid_index())}"


def when(label: Any) -> str:
    return f"row {label + 1}" if isinstance(label, int | np.integer) else str(label).removesuffix(" 00:00:00")


def point_out_oddities(frame: pd.DataFrame, kind: str, account: Account, will_be_checked: bool) -> None:
    if not will_be_checked:
        for name, prices in zip(frame, frame.to_numpy().T, strict=True) if kind == "prices" else ():
            _point_out_odd_prices(name, prices, frame.index, account)
        point_out_short_series(frame, account)
    if isinstance(frame.index, pd.DatetimeIndex) and len(frame) > 2:
        gaps = np.diff(frame.index.to_numpy()) / np.timedelta64(1, "s")
        if gaps.max() > max(14 * _DAY_SECONDS, 5 * np.median(gaps)):
            days, end = int(gaps.max() // _DAY_SECONDS), frame.index[gaps.argmax() + 1]
            account.warn(f"there are no rows for the {days:,} days before {when(end)}")


def _point_out_odd_prices(name: str, prices: Array, labels: pd.Index, account: Account) -> None:
    if (is_low := prices <= 0).any():
        days = some([when(at) for at in labels[is_low]], 3)
        account.warn(f"{name} has prices at or below zero: {days} (--missing 0 makes zeros gaps)")
    rows = np.flatnonzero(prices > 0)
    steps = np.diff(np.log(prices[rows]))
    usual = np.sort(np.abs(steps))[(len(steps) - 1) // 2] if len(steps) > 1 else 0
    jumps = np.flatnonzero(np.abs(steps) > max(_SPLIT_LIKE, 8 * usual))
    if shown := [f"{np.expm1(steps[at]):+.0%} on {when(labels[rows[at + 1]])}" for at in jumps]:
        account.warn(f"{name} jumps as after a split or a slip: {some(shown, 3)}")


def point_out_short_series(frame: pd.DataFrame, account: Account) -> None:
    is_known = ~np.isnan(frame.to_numpy())
    counts, lasts = is_known.sum(axis=0), len(frame) - 1 - is_known[::-1].argmax(axis=0)
    if short := [f"{frame.columns[at]} ({counts[at]:,})" for at in np.flatnonzero(2 * counts < counts.max())]:
        account.warn(f"of {len(frame):,} rows, few have a value for {some(short, 3)}; a portfolio can use only those")
    # A holiday or two at the end is usual; more, and today's risk would be that of long ago.
    lasts[counts == 0] = -1
    early = np.flatnonzero(lasts.max() - np.maximum(lasts, 0) >= _STALE_ROWS)
    if stale := [f"{frame.columns[at]} on {when(frame.index[lasts[at]] if counts[at] else None)}" for at in early]:
        account.warn(f"some series end early, and a portfolio with them: {some(stale, 3)}")
