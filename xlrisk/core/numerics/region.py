"""Where parameters may lie."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xlrisk.core.numerics.arrays import Array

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

        unit = 1 / np.sqrt(curvature.diagonal())
        rows = self.rows * unit
        norms = np.sqrt((rows * rows).sum(axis=1))
        values = self.rows.dot(x)
        lower, upper = np.maximum((self.lower - values) / norms, -1e20), np.minimum((self.upper - values) / norms, 1e20)
        scaled = curvature * unit * unit[:, np.newaxis]
        step, _, status, _ = daqp.solve(
            scaled, -gradient * unit, rows / norms[:, np.newaxis], upper, lower, primal_tol=1e-11
        )
        if status <= 0:
            return None
        return np.minimum(np.maximum(x + step * unit, self.lower[: len(x)]), self.upper[: len(x)]) - x
