"""The log-likelihood of any model, and its exact derivatives by the chain rule."""

import math

import numpy as np

from xlrisk.core.numerics.arrays import Array, Matrix
from xlrisk.core.numerics.compiled import in_place
from xlrisk.core.volatility.garch.means import MEANS
from xlrisk.core.volatility.garch.model import Model
from xlrisk.core.volatility.garch.variances import Trace


class Likelihood:
    """Holds its work arrays, which describe the point last evaluated.

    Attributes:
        signs: If set, the residuals whose signs stand in for the current ones.
    """

    def __init__(self, model: Model, returns: Array) -> None:
        self.model, self.returns = model, returns
        part, count = model.variance_part, len(returns)
        self.trace = trace = Trace(count, part.stop - part.start, model.variance.lags)
        self.residuals, self._by_z = np.empty(count), np.empty(count)
        self.signs: Array | None = None
        self._regressors = MEANS[model.mean].regressors(returns)
        self._by_free = np.empty((len(model.names) - part.stop, count))
        self._work = np.zeros((2, count + model.variance.lags + 1))
        self._start_slope = 0.0
        self._chain = (
            trace.z,
            trace.precision,
            trace.log_slope,
            trace.by_params,
            trace.by_state,
            trace.by_shock,
            self._by_z,
            self._by_free,
            self._regressors,
            self.residuals,
        )

    def filter(self, x: Array, first_variance: float | None = None) -> float:
        """Runs the recursion, by default from the mean squared residual. Returns the summed log variance."""
        variance, part, trace = self.model.variance, self.model.variance_part, self.trace
        params, lags = x[part], variance.lags
        mean_square = _residuals(self.returns, self._regressors, x, self.residuals)
        state, slope = variance.state_of(first_variance or mean_square)
        if self.model.start == "presample":
            carry = np.array(variance.carry())
            trace.by_params[0, :lags], trace.by_params[1:, :lags] = 1, state * carry[1:, np.newaxis]
            state, slope = params[0] + carry @ params * state, float(carry @ params * slope)
        trace.state[:lags], self._start_slope = state, slope
        return variance.recurse(params, self.residuals, self.residuals if self.signs is None else self.signs, trace)

    def evaluate(self, x: Array) -> tuple[float, Array]:
        gradient, trace = np.empty(len(x)), self.trace
        log_variance = self.filter(x)
        if log_variance != log_variance:
            return -math.inf, gradient * math.nan
        value = self.model.shocks(x).score(trace.z, self._by_z, self._by_free) - log_variance / 2
        _backwards(self._chain, self._start_slope, self._work, gradient)
        return value, gradient

    def scores(self) -> Array:
        scores = np.empty((len(self.model.names), len(self.returns)))
        _forwards(self._chain, self._start_slope, self._work, scores)
        return scores

    def growth(self) -> float:
        """The mean log factor by which an error in the state grows each period; a stable recursion's is below 0."""
        lags = self.model.variance.lags
        return _growth(self.trace.by_state, np.ones(lags), len(self.returns)) if lags else -math.inf


_Chain = tuple[Array, Array, Array, Matrix, Matrix, Matrix, Array, Matrix, Matrix, Array]


@in_place
def _residuals(returns: Array, regressors: Matrix, x: Array, residuals: Array) -> float:
    """Returns their mean square."""
    count, total = len(returns), 0.0
    for t in range(count):
        residuals[t] = returns[t]
    for row in range(len(regressors)):
        coefficient = x[row]
        for t in range(count):
            residuals[t] -= coefficient * regressors[row, t]
    for t in range(count):
        total += residuals[t] * residuals[t]
    return total / count


@in_place
def _backwards(chain: _Chain, start_slope: float, work: Matrix, gradient: Array) -> None:
    """The gradient in one pass from the last row to the first, however many parameters there are."""
    z, precision, log_slope, by_params, by_state, by_shock, by_z, by_free, regressors, residuals = chain
    count, lags, means = len(z), len(by_state), len(regressors)
    of_state, of_shock = work[0], work[1]
    for t in range(count, len(of_state)):
        of_state[t] = 0.0
    for t in range(count):
        of_state[t] = -0.5 * (1 + z[t] * by_z[t]) * log_slope[t]
    if lags == 1:
        later, carried = 0.0, by_state[0, 1:]
        for t in range(count - 1, -1, -1):
            later = of_state[t] + carried[t] * later
            of_state[t] = later
    else:
        for t in range(count - 1, -1, -1):
            for lag in range(lags):
                of_state[t] += by_state[lag, t + 1 + lag] * of_state[t + 1 + lag]
    of_start = 0.0
    for t in range(lags):
        of_start += of_state[t]
    through_start = of_start * start_slope * 2 / count
    for t in range(count):
        of_shock[t] = by_z[t] * precision[t] + through_start * residuals[t]
    for lag in range(lags):
        slope, ahead = by_shock[lag, 1 + lag :], of_state[1 + lag :]
        for t in range(count):
            of_shock[t] += slope[t] * ahead[t]
    for row in range(len(gradient)):
        total = 0.0
        if row < means:
            for t in range(count):
                total -= regressors[row, t] * of_shock[t]
        elif row < means + len(by_params):
            direct = by_params[row - means]
            for t in range(count):
                total += direct[t] * of_state[t]
        else:
            direct = by_free[row - means - len(by_params)]
            for t in range(count):
                total += direct[t]
        gradient[row] = total


@in_place
def _forwards(chain: _Chain, start_slope: float, work: Matrix, scores: Matrix) -> None:
    z, precision, log_slope, by_params, by_state, by_shock, by_z, by_free, regressors, residuals = chain
    count, lags, means = len(z), len(by_state), len(regressors)
    moved = work[0]
    for row in range(means + len(by_params)):
        if row < means:
            total = 0.0
            for t in range(count):
                total += residuals[t] * regressors[row, t]
            for t in range(len(moved)):
                moved[t] = 0.0
            for lag in range(lags):
                slope, ahead = by_shock[lag, 1 + lag :], moved[1 + lag :]
                for t in range(count):
                    ahead[t] -= slope[t] * regressors[row, t]
            for t in range(lags):
                moved[t] = -2 * total / count * start_slope
        else:
            direct = by_params[row - means]
            for t in range(count):
                moved[t] = direct[t]
        if lags == 1:
            earlier = 0.0
            for t in range(count):
                earlier = moved[t] + by_state[0, t] * earlier
                moved[t] = earlier
        else:
            for t in range(lags, count):
                for lag in range(lags):
                    moved[t] += by_state[lag, t] * moved[t - 1 - lag]
        for t in range(count):
            scores[row, t] = -0.5 * (1 + z[t] * by_z[t]) * log_slope[t] * moved[t]
        if row < means:
            for t in range(count):
                scores[row, t] -= by_z[t] * precision[t] * regressors[row, t]
    for row in range(len(by_free)):
        target = scores[means + len(by_params) + row]
        for t in range(count):
            target[t] = by_free[row, t]


@in_place
def _growth(by_state: Matrix, errors: Array, count: int) -> float:
    lags, total = len(errors), 0.0
    for t in range(lags, count):
        newest = 0.0
        for lag in range(lags - 1, -1, -1):
            newest += by_state[lag, t] * errors[lag]
            errors[lag] = errors[lag - 1] if lag else newest
        if t % 16 == 0 or t == count - 1:
            size = 0.0
            for lag in range(lags):
                size = size if abs(errors[lag]) <= size else abs(errors[lag])
            if not size > 1e-300:
                return -math.inf
            for lag in range(lags):
                errors[lag] /= size
            total += math.log(size)
    return total / count
