"""VaR and ES of a sample of gains and losses."""

import math

import numpy as np
from scipy.special import bdtr, bdtrc

from xlrisk.core.measures.position import Risk
from xlrisk.core.numerics.arrays import Array, Matrix
from xlrisk.core.numerics.compiled import in_place
from xlrisk.errors import require_observations

ONE_WORST_DAY = "rests on the one worst day"


def tail_count(size: int, tail: float) -> float:
    """How many observations the tail holds. What rounding puts beside a whole number is that number."""
    count = size * tail
    return float(round(count)) if abs(count - round(count)) < 1e-9 * count else count


def sample_risk(pnl: Array, tail: float) -> Risk:
    """VaR as PERCENTILE.INC gives it, and ES with the boundary observation weighted by its fraction."""
    count = tail_count(len(pnl), tail)
    rank = tail_count(len(pnl) - 1, tail)
    kept = min(math.floor(count) + 2, len(pnl))
    worst = np.sort(np.partition(pnl, kept - 1)[:kept])
    shares = np.clip(count - np.arange(kept), 0, 1)
    return Risk(-float(np.interp(rank, np.arange(kept), worst)), -float(shares @ worst / count))


class Scenarios:
    """Gains and losses in order, worst first, each with its probability."""

    def __init__(self, pnl: Array, probabilities: Array | None = None) -> None:
        if probabilities is None:
            self.order, self.weights = np.argsort(pnl, kind="stable"), np.ones(len(pnl))
        else:
            possible = np.flatnonzero(probabilities > 0)
            self.order = possible[np.argsort(pnl[possible], kind="stable")]
            # In units of one equally likely scenario, so that ranks are safe against rounding.
            self.weights = probabilities[self.order] * (len(possible) / probabilities.sum())
        self.pnl = pnl[self.order]
        self._ranks = np.cumsum(self.weights)

    def shares(self, low: float, high: float) -> Array:
        """Each scenario's part in the ranks from `low` to `high`."""
        return np.diff(np.clip(self._ranks, low, high), prepend=low) / (high - low)

    def tail_shares(self, tail: float) -> Array:
        return self.shares(0, tail_count(len(self.pnl), tail))

    def var(self, tail: float, rule: str = "excel") -> float:
        count = tail_count(len(self.pnl), tail)
        if rule == "excel" and np.ptp(self.weights) > 1e-9:
            rule = "lower"  # unequal probabilities make a distribution, with no ranks to interpolate
        if rule == "excel":
            # PERCENTILE.INC is the mean of the quantile function over a span of one rank.
            rank = tail_count(len(self.pnl) - 1, tail)
            return -self._mean(self.shares(rank, rank + 1))
        if rule == "running-sum":
            return -float(np.interp(count, self._ranks, self.pnl))
        slack = 1e-9 * count if rule == "lower" else -1e-9 * count
        return -float(self.pnl[min(int(np.searchsorted(self._ranks, count + slack)), len(self.pnl) - 1)])

    def es(self, tail: float, rule: str = "integral") -> float:
        if rule == "integral":
            return -self._mean(self.tail_shares(tail))
        var = self.var(tail)
        beyond = self.weights * (self.pnl < -var)
        return -self._mean(beyond / beyond.sum()) if beyond.any() else var

    def _mean(self, shares: Array) -> float:
        """Exact where the values are tied."""
        first = self.pnl[np.argmax(shares > 0)]
        return float(first + shares @ (self.pnl - first))


def age_weights(decay: float, count: int) -> Array:
    """Oldest first, summing to 1."""
    weights = decay ** np.arange(count - 1, -1, -1.0)
    return weights / weights.sum()


def hybrid_risk(pnl: Array, tail: float, decay: float) -> Risk:
    """Boudoukh, Richardson and Whitelaw. Where one weight spans the tail, interpolation could put VaR above ES."""
    scenarios = Scenarios(pnl, age_weights(decay, len(pnl)))
    var = scenarios.var(tail, "running-sum")
    return Risk(var, max(var, scenarios.es(tail)))


def thin_tail(pnl: Array, tail: float, decay: float = 1) -> str:
    """A caution where one or two scenarios make up the whole tail."""
    scenarios = Scenarios(pnl, age_weights(decay, len(pnl)))
    count = int(np.count_nonzero(scenarios.tail_shares(tail) > 1e-9))
    if count > 1 and decay < 1 and np.ptp(pnl) and scenarios.es(tail) <= scenarios.var(tail, "running-sum"):
        return "rests on the one worst day of the recent ones, so ES is no more than VaR"
    return {1: ONE_WORST_DAY, 2: "rests on the two worst days"}.get(count, "")


def var_interval(pnl: Array, tail: float, miss: float) -> tuple[float, float]:
    """The two order statistics that each miss the true VaR with a probability of at most `miss`."""
    ranks = np.arange(len(pnl))
    require_observations(
        len(pnl), math.ceil(math.log(max(miss, 1e-300)) / math.log1p(-tail)), "an interval at this level"
    )
    worst_first = np.sort(pnl)
    severe = max(int(np.sum(bdtr(ranks, len(pnl), tail) <= miss)) - 1, 0)
    mild = min(int(np.sum(bdtrc(ranks, len(pnl), tail) > miss)), len(pnl) - 1)
    return -float(worst_first[mild]), -float(worst_first[severe])


def rolling_risk(pnl: Array, tail: float, window: int) -> Array:
    """`sample_risk`, as two rows, of the window before each later row."""
    risks = np.empty((2, len(pnl) - window))
    rank, count = tail_count(window - 1, tail), tail_count(window, tail)
    needed = max(int(rank) + 2, int(count) + 1)
    _roll(np.array(pnl), window, rank, count, needed, np.empty(min(window, 2 * needed + 16) + 1), risks)
    return risks


@in_place
def _roll(pnl: Array, window: int, rank: float, count: float, needed: int, worst: Array, risks: Matrix) -> None:
    """Keeps only the worst values of the window in order, with some to spare. Most rows change none of them."""
    below, whole, room = int(rank), int(count), len(worst) - 1
    size, var, es = 0, 0.0, 0.0
    for t in range(risks.shape[1]):
        has_changed = size > 0 and pnl[t - 1] <= worst[size - 1]
        if has_changed:
            at = 0
            while worst[at] < pnl[t - 1]:
                at += 1
            size -= 1
            for later in range(at, size):
                worst[later] = worst[later + 1]
        is_refilled = size < needed
        size = 0 if is_refilled else size
        for entering in pnl[t if is_refilled else t + window - 1 : t + window]:
            if (is_refilled and size < room) or entering < worst[size - 1]:
                at = size
                while at > 0 and worst[at - 1] > entering:
                    worst[at] = worst[at - 1]
                    at -= 1
                worst[at], size, has_changed = entering, size + (size < room), True
        if has_changed:
            var = -(worst[below] + (rank - below) * (worst[below + 1] - worst[below]))
            total = 0.0
            for at in range(whole):
                total += worst[at]
            es = -(total + (count - whole) * worst[whole]) / count
        risks[0, t], risks[1, t] = var, es
