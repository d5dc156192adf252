"""The small solvers inside a fit, beside numpy's and scipy's."""

import numpy as np
import pytest
from pytest import approx
from scipy.signal import lfilter

from xlrisk.core.numerics.optimiser import solve
from xlrisk.core.volatility.garch.variances.egarch import _echo


@pytest.mark.parametrize("size", [1, 4, 12])
def test_only_a_positive_definite_curvature_is_solved(size):
    generator = np.random.default_rng(size)
    scores, vectors = generator.normal(size=(size, 50)), generator.normal(size=(3, size))
    curvature = scores @ scores.T
    assert solve(curvature, vectors) == approx(np.linalg.solve(curvature, vectors.T).T, rel=1e-9)
    assert solve(curvature - 1.001 * np.linalg.eigvalsh(curvature)[0] * np.eye(size), vectors) is None
    assert solve(curvature * np.nan, vectors) is None


@pytest.mark.parametrize("beta", [[], [0.0], [0.98], [-0.5], [1.3, -0.35], [0.2, 0.0, 0.7]])
@pytest.mark.parametrize("count", [1, 300])
def test_the_echo_of_a_shock_is_the_filters_response(beta, count):
    beta = np.array(beta)
    assert _echo(beta, count) == approx(lfilter([1.0], [1.0, *-beta], np.eye(1, count)[0]), rel=1e-10)
