"""Where parameters may lie."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xlrisk.core.numerics.arrays import Array, Matrix
from xlrisk.core.numerics.compiled import in_place

_ON_BOUND = 1e-9


class Constraint(NamedTuple):
    """lower ≤ weights · x[first:] ≤ upper."""

    name: str
    weights: Sequence[float]
    lower: float
    upper: float
    first: int = 0


@dataclass(frozen=True)
class Region:
    """lower ≤ rows · x ≤ upper. The first rows are the parameters themselves."""

    names: list[str]
    rows: Array
    lower: Array
    upper: Array

    @classmethod
    def of(cls, names: list[str], bounds: Sequence[tuple[float, float]], joint: Sequence[Constraint]) -> "Region":
        rows = np.eye(len(names) + len(joint), len(names))
        for row, constraint in zip(rows[len(names) :], joint, strict=True):
            row[constraint.first : constraint.first + len(constraint.weights)] = constraint.weights
        lower, upper = np.array([*bounds, *((c.lower, c.upper) for c in joint)]).T.copy()
        return cls([*names, *(constraint.name for constraint in joint)], rows, lower, upper)

    def pinned(self, x: Array, count: int) -> "Region":
        """With the first `count` parameters held where they are."""
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[:count] = upper[:count] = x[:count]
        return Region(self.names, self.rows, lower, upper)

    def slack(self, x: Array) -> Array:
        values = self.rows.dot(x)
        return np.minimum(values - self.lower, self.upper - values)

    def binding(self, x: Array) -> list[int]:
        return [at for at, slack in enumerate(self.slack(x).tolist()) if slack < _ON_BOUND]

    def best_step(self, x: Array, curvature: Array, gradient: Array) -> Array | None:
        """The step that maximises a quadratic model of the likelihood without leaving the region."""
        import daqp

        size = len(x)
        scaled, rows = np.empty((size + 2, size)), np.empty(self.rows.shape)
        lower, upper = np.empty(len(rows)), np.empty(len(rows))
        _rescale(curvature, gradient, x, self.rows, self.lower, self.upper, scaled, rows, lower, upper)
        step, _, status, _ = daqp.solve(scaled[:size], scaled[size], rows, upper, lower, primal_tol=1e-11)
        if status <= 0:
            return None
        return np.minimum(np.maximum(x + step * scaled[-1], self.lower[:size]), self.upper[:size]) - x


@in_place
def _rescale(
    curvature: Matrix,
    gradient: Array,
    x: Array,
    rows: Matrix,
    lower: Array,
    upper: Array,
    scaled: Matrix,
    new_rows: Matrix,
    new_lower: Array,
    new_upper: Array,
) -> None:
    """The problem in units that give its curvature a diagonal of ones, and its rows a length of one.

    `scaled` gets that curvature, then a row for minus the gradient, then one for the units.
    """
    size = len(x)
    for i in range(size):
        scaled[size + 1, i] = unit = 1 / math.sqrt(curvature[i, i])
        scaled[size, i] = -gradient[i] * unit
        for j in range(i + 1):
            scaled[i, j] = scaled[j, i] = curvature[i, j] * unit * scaled[size + 1, j]
    for row in range(len(rows)):
        square = value = 0.0
        for i in range(size):
            new_rows[row, i] = entry = rows[row, i] * scaled[size + 1, i]
            square += entry * entry
            value += rows[row, i] * x[i]
        length = math.sqrt(square)
        for i in range(size):
            new_rows[row, i] /= length
        low, high = (lower[row] - value) / length, (upper[row] - value) / length
        new_lower[row], new_upper[row] = low if low > -1e20 else -1e20, high if high < 1e20 else 1e20
