"""What early exercise adds to a European option.

A put with a strike of 1 depends on its moneyness and on three terms: rate × years, yield × years and vol × √years.
Finite differences give its premium at every moneyness at once. They are solved on a lattice of the three terms that is
centred on today's, and each scenario is interpolated. So the price is a polynomial around today, as Greeks need.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from xlrisk.core.numerics.arrays import Array
from xlrisk.core.numerics.compiled import compiled

# Log moneyness in standard deviations, densest at the strike.
_CORE, _PACE, _BELOW, _ABOVE = 0.3, 0.025, 280, 220
_GRID = _CORE * np.sinh(_PACE * np.arange(-_BELOW, _ABOVE + 1))
_TIMES = np.linspace(0, 1, 49) ** 1.5
# Between nodes: a rate, though at most a share of the spread; and the log of the spread.
_RATE_STEP, _RATE_SHARE, _SPREAD_STEP = 0.0025, 0.02, 0.06
_MOST_NODES, _MOST_CELLS, _MOST_DRIFT = 1000, 100_000, 50


def put_prices(european: Array, moneyness: Array, terms: list[Array], today: list[float], years: float) -> Array:
    """For a strike of 1. `terms` are the three in each scenario, or hold one value for them all."""
    (rate, carry, _), payoff = terms, np.maximum(-np.expm1(moneyness), 0)
    if years <= 0 or _is_never_exercised(rate, carry).all():
        return european
    spread, usual = _resolved(*terms), float(_resolved(*map(np.asarray, today)))
    step = min(_RATE_STEP * years, _RATE_SHARE * usual)
    offsets = [np.nan_to_num(one) for one in (rate - today[0], carry - today[1], np.log(spread / usual))]
    steps = np.array([step, step, _SPREAD_STEP])
    while (lattice := _lattice([one / size for one, size in zip(offsets, steps, strict=True)])) is None:
        steps *= 1.5
    places, lowest, is_needed = lattice
    nodes = ((np.argwhere(is_needed) + lowest) * steps).tolist()
    tables = np.array([_table(today[0] + a, today[1] + b, usual * math.exp(c)) for a, b, c in nodes])
    rows = (np.cumsum(is_needed) - 1).reshape(is_needed.shape)
    along = np.arcsinh(np.nan_to_num(moneyness / spread) / _CORE) / _PACE + _BELOW
    coordinates = np.array(np.broadcast_arrays(*places, along, european)[:4])
    premium, exercised = found = np.empty((2, coordinates.shape[1]))
    _interpolate(tables, rows, coordinates, found)
    held = european + premium
    is_inside = (along >= 1) & (along < len(_GRID) - 2)
    return np.where(is_inside, held + exercised * (payoff - held), np.maximum(european, payoff))


def _is_never_exercised(rate: Array | float, carry: Array | float) -> NDArray[np.bool_]:
    return np.asarray((rate <= 0) & (carry >= rate))


def _resolved(rate: Array, carry: Array, spread: Array) -> Array:
    """The spread, or with hardly any volatility the least that the grid can follow."""
    return np.maximum(spread, max(float(np.abs(rate - carry).min()) / _MOST_DRIFT, 1e-6))


def _lattice(places: list[Array]) -> tuple[list[Array], Array, NDArray[np.bool_]] | None:
    """The scenarios' places from its corner, that corner, and the nodes beside a scenario. None if too many."""
    from scipy.ndimage import maximum_filter

    reach = np.array([int(one.any()) for one in places])
    lowest = np.array([np.floor(one.min() + 0.5) for one in places]) - reach
    places = [one - low for one, low in zip(places, lowest, strict=True)]
    shape = np.array([np.floor(one.max() + 0.5) + 1 for one in places]) + reach
    if shape.prod() > _MOST_CELLS:
        return None
    is_needed = np.zeros(shape.astype(int), dtype=bool)
    is_needed[tuple((one + 0.5).astype(int) for one in places)] = True
    is_needed = maximum_filter(is_needed, 2 * reach + 1, mode="constant")
    return (places, lowest, is_needed) if is_needed.sum() <= _MOST_NODES else None


@lru_cache(1 << 14)
def _table(rate: float, carry: float, spread: float) -> NDArray[np.float32]:
    """Coefficients of cubic B-splines along the grid: the premium, and 1 where the put is exercised at once."""
    table = np.zeros((len(_GRID), 2), dtype=np.float32)
    if _is_never_exercised(rate, carry):
        return table
    spot, drift = np.exp(np.minimum(_GRID * spread, 300)), (rate - carry) / spread - spread / 2
    payoff, solved = np.maximum(1 - spot, 0), np.empty((2, len(_GRID)))
    _solve(_GRID, _TIMES, spot, rate, carry, drift, solved)
    exact = math.exp(-rate) * ndtr(-_GRID - drift) - spot * math.exp(-carry) * ndtr(-_GRID - drift - spread)
    # The grid's error is much the same in both, and so cancels.
    is_exercised = (solved[0] <= payoff) & (payoff > exact)
    premium = np.where(is_exercised, payoff - exact, np.maximum(solved[0] - solved[1], payoff - exact))
    table[:, 0] = premium
    table[1:-1, 0] -= np.diff(premium, 2) / 6
    table[2:-2, 1] = is_exercised[:-4] & is_exercised[4:]
    return table


@compiled
def _solve(grid: Array, times: Array, spot: Array, rate: float, carry: float, drift: float, out: Array) -> None:
    """The American and the European put, by second-order backward differences and Brennan and Schwartz's sweep."""
    last, payoff = len(grid) - 1, np.maximum(1 - spot, 0.0)
    pull = np.zeros((2, last + 1))
    for i in range(1, last):
        left, right = grid[i] - grid[i - 1], grid[i + 1] - grid[i]
        spreading = max(1.0, drift * right, -drift * left)
        pull[0, i] = (spreading - drift * right) / (left * (left + right))
        pull[1, i] = (spreading + drift * left) / (right * (left + right))
    before, known, reduced = np.zeros((2, last + 1)), np.zeros((2, last + 1)), np.zeros((3, last + 1))
    for i in range(last + 1):
        out[0, i] = out[1, i] = payoff[i]
    for k in range(1, len(times)):
        step = times[k] - times[k - 1]
        ratio = step / (times[k - 1] - times[k - 2]) if k > 2 else 0.0
        own = (1 + 2 * ratio) / (1 + ratio) / step + rate
        for j in range(2):
            for i in range(last + 1):
                known[j, i] = ((1 + ratio) * out[j, i] - ratio * ratio / (1 + ratio) * before[j, i]) / step
                before[j, i], out[j, i] = out[j, i], payoff[i]
        for i in (0, last):
            out[1, i] = max(math.exp(-rate * times[k]) - spot[i] * math.exp(-carry * times[k]), 0.0)
            out[0, i] = max(out[1, i], payoff[i])
        # At a negative rate the put is exercised between two boundaries, which takes a sweep from each side.
        for side in range(2 if rate < 0 else 1):
            start, end, way = (last, 0, -1) if side == 0 else (0, last, 1)
            link, american, european = 0.0, out[0, start], out[1, start]
            for i in range(start + way, end, way):
                behind, ahead = pull[1 - side, i], pull[side, i]
                scale = 1 / (own + behind + ahead - behind * link)
                link = ahead * scale
                american = (known[0, i] + behind * american) * scale
                european = (known[1, i] + behind * european) * scale
                reduced[0, i], reduced[1, i], reduced[2, i] = american, european, link
            american, european = out[0, end], out[1, end]
            for i in range(end - way, start, -way):
                american = max(reduced[0, i] + reduced[2, i] * american, out[0, i])
                european = reduced[1, i] + reduced[2, i] * european
                out[0, i], out[1, i] = american, european


@compiled
def _interpolate(tables: NDArray[np.float32], rows: NDArray[np.int64], coordinates: Array, out: Array) -> None:
    """Quadratic across the lattice's three nearest nodes each way, and cubic along the grid."""
    weights, first = np.ones((3, 3)), np.zeros(3, dtype=np.int64)
    for t in range(coordinates.shape[1]):
        for axis in range(3):
            if rows.shape[axis] > 1:
                first[axis] = int(coordinates[axis, t] + 0.5) - 1
                u = coordinates[axis, t] - first[axis] - 1
                weights[axis, 0], weights[axis, 1], weights[axis, 2] = u * (u - 1) / 2, 1 - u * u, u * (u + 1) / 2
        along = min(max(coordinates[3, t], 1.0), tables.shape[1] - 2.000001)
        at = int(along)
        u = along - at
        w0, w1, w3 = (1 - u) ** 3 / 6, (4 + u * u * (3 * u - 6)) / 6, u**3 / 6
        w2, premium, exercised = 1 - w0 - w1 - w3, 0.0, 0.0
        for i in range(min(rows.shape[0], 3)):
            for j in range(min(rows.shape[1], 3)):
                for k in range(min(rows.shape[2], 3)):
                    near = tables[rows[first[0] + i, first[1] + j, first[2] + k], at - 1 : at + 3]
                    weight = weights[0, i] * weights[1, j] * weights[2, k]
                    premium += weight * (w0 * near[0, 0] + w1 * near[1, 0] + w2 * near[2, 0] + w3 * near[3, 0])
                    exercised += weight * (w0 * near[0, 1] + w1 * near[1, 1] + w2 * near[2, 1] + w3 * near[3, 1])
        out[0, t], out[1, t] = premium, exercised
