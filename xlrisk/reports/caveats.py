"""What is no fault in the prices, yet explains a date, a period or a value that the reader would not expect."""

from typing import Any

import numpy as np
import pandas as pd

from xlrisk.functions.arguments.books.checked import Checked
from xlrisk.locale import Language
from xlrisk.reports.prices import briefly

_LEAST_DRIFT = 0.005  # of the gross value


def on_the_days(held: pd.DataFrame, days: pd.Index, say: Language) -> list[str]:
    """`held` are the holdings' prices as they came, and `days` those that the report uses."""

    def shown(day: Any) -> str:
        return say.date(day) if isinstance(day, pd.Timestamp) else str(day + 1)

    is_known, notes = held.notna(), []
    is_known = is_known[is_known.any(axis=1)]
    if days[-1] < is_known.index[-1]:
        names = briefly([str(name) for name, has in is_known.iloc[-1].items() if not has])
        text = say("The report is for {date}, as there is no price on {last} for: {names}.")
        notes.append(text.format(date=shown(days[-1]), last=shown(is_known.index[-1]), names=names))
    counts, total = is_known.sum(), len(is_known)
    if sparse := [f"{name} ({say.number(count)})" for name, count in counts[counts < total / 2].items()]:
        text = say("These have a price on under half of the {days} days: {names}.")
        notes.append(text.format(days=say.number(total), names=briefly(sparse)))
        if len(days) < total / 2:
            notes.append(say("So only {days} days are used, and a period is longer.", days=say.number(len(days))))
    return notes


def on_the_last_prices(checked: Checked, say: Language) -> list[str]:
    """Why the value is not the statement's, where no price is so far off as to be a finding."""
    values, rows = np.abs(checked.portfolio.book.values), checked.portfolio.rows
    drifts = [
        (values[at] * abs(1 - 1 / ratio), f"{rows[at].text('name')} {'+' * (ratio > 1)}{say.percent(ratio - 1, 1)}")
        for at, _, ratio, is_far in checked.price_ratios()
        if not is_far
    ]
    if sum(money for money, _ in drifts) <= _LEAST_DRIFT * values.sum():
        return []
    drifts.sort(reverse=True)
    names = briefly([text for money, text in drifts if money >= drifts[0][0] / 10], 3)
    return [say("The value is at the series' last prices, which differ from the holdings': {names}.", names=names)]
