"""Out-of-sample VaR and ES: each row's forecast comes from the window before it."""

from collections.abc import Callable
from functools import partial

import numpy as np

from xlrisk.core.forecast.methods import WINDOW_METHODS, require_tail
from xlrisk.core.measures.historical import rolling_risk
from xlrisk.core.numerics import memo, parallel
from xlrisk.core.numerics.arrays import Array
from xlrisk.core.volatility.garch import rolling as garch
from xlrisk.core.volatility.garch.model import Model
from xlrisk.errors import RiskError, WindowError, require_observations
from xlrisk.limits import MAX_ROLLED

_ROWS_IN_A_TASK = 1_000
_FITS_IN_A_TASK = 50


def forecasts(returns: Array, tail: float, method: str | Model, window: int, refit: int) -> Array:
    """VaR and ES, as two rows, for each return after the first window."""
    check_size(len(returns), window)
    # A live report asks for each twice: for its record, and for its formulas.
    work = partial(_forecasts, returns, tail, method, window, refit)
    return memo.recall(("rolling", method, tail, window, refit), returns, work).copy()


def _forecasts(returns: Array, tail: float, method: str | Model, window: int, refit: int) -> Array:
    if isinstance(method, Model):
        work = partial(garch.forecasts, method, tail=tail, window=window, refit=refit)
        return in_tasks(work, returns, window, refit * _FITS_IN_A_TASK)
    if method == "historical":
        require_tail(window, tail, "window")
        return rolling_risk(returns, tail, window)
    return in_tasks(partial(_each_window, method, tail, window), returns, window, _ROWS_IN_A_TASK)


def check_size(count: int, window: int, width: int = 1) -> None:
    require_observations(count, window + 1, f"a window of {window:,} (the argument window)")
    if (size := (count - window) * window * width) > MAX_ROLLED:
        raise RiskError(f"forecasts × window × series is {size:,}; the limit is {MAX_ROLLED:,}")


def in_tasks(work: Callable[[Array], Array], returns: Array, window: int, rows: int) -> Array:
    """Cuts the forecasts into runs of `rows`, each with the window before it."""
    tasks = [(work, returns[at : at + window + rows], at) for at in range(0, len(returns) - window, rows)]
    return np.hstack(parallel.run_tasks(_task, tasks, "Rolling forecasts"))


def _task(work: Callable[[Array], Array], returns: Array, offset: int) -> Array:
    try:
        return work(returns)
    except WindowError as error:
        raise WindowError(str(error), error.code, error.row + offset) from None


def _each_window(method: str, tail: float, window: int, returns: Array) -> Array:
    risks = []
    for row in range(window, len(returns)):
        try:
            risks.append(WINDOW_METHODS[method](returns[row - window : row], tail, 1, 1))
        except RiskError as error:
            raise WindowError(str(error), error.code, row) from None
    return np.array(risks).T
