"""P&L under correlated normal or t factors, a chunk at a time.

The paths come in independent blocks, whose differences give the standard error. Within a block the leading
directions are stratified (a Latin hypercube), and the first is the one in which the P&L moves most.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from xlrisk.core.measures.historical import sample_risk
from xlrisk.core.measures.position import Risk
from xlrisk.core.numerics import parallel
from xlrisk.core.numerics.arrays import Array
from xlrisk.errors import RiskError
from xlrisk.limits import MAX_DRAWS

_LEAST_BLOCKS = 20
_MOST_TASKS = 32  # each carries the whole book to a cluster
_STRATIFIED = 4
_PATHS_AT_ONCE = 25_000
_NUMBERS_AT_ONCE = 2_000_000


class Simulated(NamedTuple):
    """`starts` tells where each block begins in `pnl`."""

    pnl: Array
    starts: list[int]

    def risk(self, tail: float) -> Risk:
        require_paths(len(self.pnl), tail)
        return sample_risk(self.pnl, tail)

    def standard_errors(self, tail: float) -> Risk:
        excess = -self.pnl - self.risk(tail).var
        sizes = np.diff([*self.starts, len(excess)])
        frequency, depth = (
            float((np.add.reduceat(values, self.starts) / sizes).std(ddof=1)) / math.sqrt(len(sizes))
            for values in ((excess > 0).astype(float), np.maximum(excess, 0))
        )
        # An error in the tail's probability becomes one in the VaR through the slope of the quantiles.
        low, high = np.quantile(self.pnl, [0.8 * tail, 1.2 * tail])
        return Risk(max(frequency, 1 / len(excess)) * float(high - low) / (0.4 * tail), depth / tail)


def require_paths(paths: int, tail: float) -> None:
    if paths * tail < 10 - 1e-9:
        raise RiskError(f"paths is {paths:,}; this level needs at least {10 / tail:,.0f}")


def require_draws(paths: int, each: int, what: str, most: int = MAX_DRAWS) -> None:
    if paths * each > most:
        raise RiskError(f"paths × {what} is {paths * each:,}; the limit is {most:,}")


def stratified_normals(generator: np.random.Generator, count: int) -> Array:
    return ndtri(np.clip((generator.permutation(count) + generator.random(count)) / count, 1e-300, 1 - 1e-16))


def facing(root: Array, delta: Array) -> Array:
    """The same covariance's root, reflected so that its first direction carries all the linear P&L."""
    slopes = root.T @ delta
    if not (size := np.linalg.norm(slopes)):
        return root[:, ::-1]
    mirror = slopes + np.eye(1, len(slopes))[0] * math.copysign(size, slopes[0])
    return root - np.outer(root @ mirror, mirror) * 2 / (mirror @ mirror)


def simulate(pnl_of: Callable[[Array], Array], root: Array, df: float | None, paths: int, seed: int) -> Simulated:
    """`pnl_of` takes moves with a row for each factor. Their covariance is root root′, under the t as well."""
    require_draws(paths, len(root), "factors")
    at_once = max(min(_PATHS_AT_ONCE, _NUMBERS_AT_ONCE // len(root)), 1)
    count = max(_LEAST_BLOCKS, math.ceil(paths / at_once))
    edges = [paths * number // count for number in range(count + 1)]
    blocks = list(enumerate(np.diff(edges).tolist()))
    step = max(at_once * count // paths, 1)
    chunks = [blocks[at : at + step] for at in range(0, count, step)]
    each = math.ceil(len(chunks) / _MOST_TASKS)
    tasks = [(pnl_of, root, df, seed, chunks[at : at + each]) for at in range(0, len(chunks), each)]
    return Simulated(np.concatenate(parallel.run_tasks(_task, tasks, "Simulating", threads=True)), edges[:-1])


def _task(
    pnl_of: Callable[[Array], Array], root: Array, df: float | None, seed: int, chunks: list[list[tuple[int, int]]]
) -> Array:
    return np.concatenate([_chunk(pnl_of, root, df, seed, blocks) for blocks in chunks])


def _chunk(
    pnl_of: Callable[[Array], Array], root: Array, df: float | None, seed: int, blocks: list[tuple[int, int]]
) -> Array:
    draws, width = [], root.shape[1]
    for number, size in blocks:
        generator = np.random.default_rng([seed, number])
        z = np.empty((width, size))
        for row in z[:_STRATIFIED]:
            row[:] = stratified_normals(generator, size)
        generator.standard_normal(out=z[_STRATIFIED:])
        draws.append(z if df is None else z * np.sqrt((df - 2) / generator.chisquare(df, size)))
    return pnl_of(root @ (np.hstack(draws) if len(draws) > 1 else draws[0]))
