"""Whether past VaR forecasts held."""

from typing import Annotated, Any

import numpy as np

from xlrisk.core.backtest import basel, coverage, shortfall
from xlrisk.core.backtest.timing import timing_tests
from xlrisk.core.forecast import rolling
from xlrisk.core.forecast.methods import WINDOW_METHODS
from xlrisk.core.measures.position import tail_of
from xlrisk.core.numerics.arrays import Array
from xlrisk.core.statistics.significance import Outcome
from xlrisk.errors import NA, VALUE, RiskError, require_observations
from xlrisk.functions.arguments.history import History, ReturnSeries, SeriesKind
from xlrisk.functions.arguments.kinds import ChoiceKind, Count, Level, Output, PositiveCount, Seed
from xlrisk.functions.arguments.models import Dist, ModelKind, Refit, Window, model_of
from xlrisk.functions.arguments.pairing import paired
from xlrisk.functions.catalogue import category
from xlrisk.functions.results.outcomes import report_test
from xlrisk.functions.results.series import rolling_table
from xlrisk.functions.results.tables import Table, record, table_of_rows

declare = category("Backtests")

VarSeries = Annotated[History, SeriesKind(help="Each row's VaR forecast, made the period before, as a positive loss.")]
EsSeries = Annotated[History, SeriesKind(help="Each row's ES forecast, at the same level as the VaR.")]

_OTHER_UNIT = 10  # times the largest return
_SIZE = 0.05
_AVERAGED_WEEKS = basel.AVERAGED_DAYS // 5
_HEADERS = ("statistic", "p", "simulated_p", "verdict")
_TOO_FEW = (None, None, None, "too few exceptions to test")


@declare()
def kupiec(exceptions: Count, observations: PositiveCount, level: Level, output: Output = "p") -> float | Table:
    """Kupiec's test that VaR was exceeded as often as it should be. A p-value below 5% rejects the model.

    LR = 2 [x ln(x / np) + (n − x) ln((n − x) / (n − np))] for x exceptions in n days with tail probability
    p, against a chi-square with one degree of freedom. Too few exceptions are rejected too.

    Args:
        exceptions: Number of days on which the loss exceeded the VaR.
        observations: Number of days tested.

    Example:
        KUPIEC(27, 500, 0.95) = 0.685202
    """
    tail = tail_of(level)
    return report_test(
        coverage.kupiec(exceptions, observations, tail),
        output,
        exceptions=exceptions,
        observations=observations,
        expected=observations * tail,
        rate=exceptions / observations,
    )


@declare()
def christoffersen(returns: ReturnSeries, var: VarSeries, level: Level, output: Output = "p") -> float | Table:
    """Christoffersen's test that exceptions are as frequent as they should be and do not come in runs.

    An exception is a return below −VaR. The statistic is Kupiec's plus the likelihood ratio of a Markov chain
    against independence, with 2 degrees of freedom. The table adds both parts and the transition counts: n01
    is how often an exception followed a quiet day.

    Example:
        CHRISTOFFERSEN(returns, 0.011, 0.99) = 0.0793904
    """
    realised, forecast = _aligned(returns, var)
    tests = coverage.christoffersen(realised < -forecast, tail_of(level))
    return report_test(
        tests.conditional,
        output,
        kupiec=tests.frequency.statistic,
        kupiec_p=tests.frequency.p,
        independence=tests.independence.statistic,
        independence_p=tests.independence.p,
        **{f"n{before}{after}": float(count) for (before, after), count in np.ndenumerate(tests.counts)},
    )


def _aligned(returns: History, *forecasts: History) -> Array:
    columns = paired(returns, *forecasts).values.T
    require_observations(columns.shape[1], 2, "a backtest", "the overlap of returns and var")
    for forecast, column in zip(forecasts, columns[1:], strict=True):
        _require_losses(column, forecast.place.name)
    return columns


def _require_losses(forecasts: Array, name: str) -> None:
    if (forecasts <= 0).all() and (forecasts < 0).any():
        raise RiskError(f"{name} is negative throughout; here a loss is positive, so change its sign")


@declare()
def traffic_light(
    exceptions: Count,
    observations: PositiveCount = 250,
    level: Level = 0.99,
    output: Annotated[str, ChoiceKind(words=("zone", "probability", "plus", "table", "frtb"))] = "zone",
) -> str | float | Table:
    """Basel's traffic light for a count of exceptions: green, yellow or red.

    Yellow begins where the binomial probability of so many exceptions or fewer reaches 95%, and red at 99.99%.
    For 250 days at 99% that is 5 and 10. No exceptions at all is always green.

    Args:
        exceptions: Number of days on which the loss exceeded the VaR.
        observations: Number of days tested.
        output: "zone", "probability", "plus" (the addition to the capital multiplier of 3), "table", or "frtb"
            (FRTB's whole multiplier, from 1.5 to 2). "plus" and "frtb" are for 250 days at 99% only.

    Example:
        TRAFFIC_LIGHT(7) = "yellow"
    """
    tail = tail_of(level)
    is_basels = observations == basel.DAYS and abs(tail - basel.TAIL) < 1e-12
    if output == "plus" and not is_basels:
        raise RiskError("Basel gives plus factors for 250 observations at 99% only")
    if output == "frtb":
        if not is_basels:
            raise RiskError("FRTB gives multipliers for 250 observations at 99% only")
        return basel.frtb_multiplier(exceptions)
    results: dict[str, Any] = {
        "zone": basel.zone(exceptions, observations, tail),
        "probability": coverage.cumulative_probability(exceptions, observations, tail),
        "plus": basel.plus_factor(exceptions) if is_basels else None,
    }
    return record(results | {"expected": observations * tail}) if output == "table" else results[output]


@declare(slow=True)
def var_backtest(returns: ReturnSeries, var: VarSeries, level: Level) -> Table:
    """Every backtest of a series of VaR forecasts, with a verdict in words.

    Frequency: the traffic light (its statistic is the cumulative probability), the exact binomial test and
    Kupiec's. Clustering: Christoffersen's two, time until first failure, Haas's two, the Weibull duration test
    and the dynamic quantile test with four lags. The textbook p of the last five rejects good models too often,
    so their verdicts follow simulated_p. A test rejects below 5%. The last row's verdict follows Kupiec's and
    the independence test, and names the others where several reject. Of two models, the lower quantile_loss is
    the better.

    Example:
        VAR_BACKTEST(returns, 0.011, 0.99)[3, 2] = 14.00
    """
    (realised, forecast), tail = _aligned(returns, var), tail_of(level)
    hits = realised < -forecast
    count, days = int(hits.sum()), len(hits)
    markov = coverage.christoffersen(hits, tail)
    light = coverage.cumulative_probability(count, days, tail)
    rows: dict[str, tuple[Any, ...]] = {
        "observations": (days,),
        "exceptions": (count,),
        "expected": (days * tail,),
        "rate": (count / days,),
        "traffic_light": (light, None, None, basel.zone(count, days, tail)),
        "binomial": _judged(coverage.binomial(count, days, tail)),
        "kupiec": _judged(markov.frequency),
        "independence": _judged(markov.independence),
        "christoffersen": _judged(markov.conditional),
        **{name: _judged(*test) if test else _TOO_FEW for name, test in timing_tests(hits, forecast, tail).items()},
        "quantile_loss": (float(np.mean((tail - hits) * (realised + forecast))),),
    }
    dissenters = [name for name, row in rows.items() if row[-1] == "reject"]
    verdict = _verdict(markov, count, days * tail, dissenters)
    if np.median(forecast) > _OTHER_UNIT * np.abs(realised).max() > 0:
        verdict += "; is var in the unit of the returns?"
    rows["verdict"] = (None, None, None, verdict)
    return table_of_rows("test", _HEADERS, rows)


def _judged(outcome: Outcome, simulated: float | None = None) -> tuple[Any, ...]:
    is_rejected = outcome.p < _SIZE if simulated is None else simulated <= _SIZE
    return outcome.statistic, outcome.p, simulated, "reject" if is_rejected else "pass"


def _verdict(markov: coverage.Markov, count: int, expected: float, dissenters: list[str]) -> str:
    faults = []
    if markov.frequency.p < _SIZE:
        faults.append("too many exceptions" if count > expected else "too few exceptions")
    if markov.independence.p < _SIZE:
        faults.append("exceptions are not independent")
    if faults:
        return f"reject: {'; '.join(faults)}"
    # Among so many tests, one rejects a good model now and then.
    if len(dissenters) > 1:
        return f"pass, but {', '.join(dissenters)} reject"
    return "pass" if expected >= 1 else "pass, but the sample is too short to tell"


@declare(slow=True)
def es_backtest(returns: ReturnSeries, var: VarSeries, es: EsSeries, level: Level, seed: Seed = 0) -> Table:
    """Tests that the ES was not too low: McNeil and Frey's, and Acerbi and Szekely's two.

    McNeil-Frey tests that loss − ES averages 0 on the days of exceptions; p is by the normal law, as in
    rugarch, and simulated_p by the bootstrap. Z1 = 1 − mean(loss / ES) over the exceptions tests their size;
    Z2 = 1 − Σ (loss / ES) / (n · tail) tests size and frequency. Their p-values are simulated from Student
    tails that have each day's VaR and ES.

    Example:
        ES_BACKTEST(returns, 0.009, 0.012, 0.975)[4, 2] = -0.07307
    """
    realised, var_values, es_values = _aligned(returns, var, es)
    if (es_values < var_values - 1e-12 * np.abs(var_values)).any() or (es_values <= 0).any():
        raise RiskError("es must be above 0 and at least var in every row; are the two swapped?")
    generator = np.random.default_rng(seed)
    mean_excess = shortfall.mcneil_frey((-realised - es_values)[realised < -var_values], generator)
    rows = {"mcneil_frey": _judged(*mean_excess) if mean_excess else _TOO_FEW}
    for number, test in enumerate(
        shortfall.acerbi_szekely(-realised, var_values, es_values, tail_of(level), generator), 1
    ):
        rows[f"acerbi_szekely_{number}"] = _judged(Outcome(test[0], test[1]), test[1]) if test and test[1] else _TOO_FEW
    return table_of_rows("test", _HEADERS, rows)


@declare(slow=True, parallel=True)
def var_rolling(
    returns: ReturnSeries,
    level: Level,
    method: Annotated[str, ModelKind(words=tuple(WINDOW_METHODS))] = "ewma",
    window: Window = 500,
    refit: Refit = 25,
    dist: Dist | None = None,
) -> Table:
    """Out-of-sample VaR and ES for each return after the first window, ready for a backtest.

    The columns are return, var, es and exception (1 or 0). Each forecast uses only the returns before its row.
    A GARCH model's recursion runs on between refits; other methods are worked out afresh for every row. EGARCH
    is kept stable: gamma and beta may not be negative, and a forecast that strays far outside the window's
    range brings the next refit forward.

    Args:
        method: Any row of VAR_COMPARE, such as "historical" or "fhs", or a GARCH model such as "gjr".
        dist: For a GARCH model: "norm" (the default), "t", "skewnorm" or "skewt".

    Example:
        VAR_ROLLING(returns, 0.99, "historical")[2, 2] = 0.01202
    """
    if method in WINDOW_METHODS and dist not in (None, "norm", method):
        raise RiskError(f'dist is "{dist}", but it applies to GARCH models only, not to "{method}"', VALUE)
    chosen = method if method in WINDOW_METHODS else model_of(method, dist)
    history = returns.complete()
    observed = history.observed
    return rolling_table(
        history, observed, window, lambda: rolling.forecasts(observed, tail_of(level), chosen, window, refit)
    )


@declare()
def basel_capital(
    var_history: Annotated[Array, SeriesKind(bare=True)],
    exceptions: Count,
    stressed_history: Annotated[History, SeriesKind()] | None = None,
) -> float:
    """Basel's capital charge for market risk: that of 1996, or with stressed VaR that of Basel 2.5.

    The larger of the latest VaR and (3 + plus factor) × the mean of the last 60. With a stressed history, the
    same is worked out for it and added (CRR, Article 364).

    Args:
        var_history: Daily figures of the 10-day 99% VaR, oldest first; at least 60.
        exceptions: Exceptions of the one-day 99% VaR in the last 250 days.
        stressed_history: The 10-day 99% stressed VaR: at least 60 daily figures, or 12 weeks of weekly ones beside
            their dates, or one figure that held throughout.

    Example:
        BASEL_CAPITAL(var_history, 6) = 154973.0
    """
    if len(var_history):
        _require_losses(var_history, "var_history")
    capital = basel.capital(var_history, exceptions)
    if stressed_history is None:
        return capital
    recent = _last_sixty_days(stressed_history.complete())
    _require_losses(recent, "stressed_history")
    return capital + basel.charge(recent, exceptions)


def _last_sixty_days(stressed: History) -> Array:
    figures, dates = stressed.observed, stressed.dates
    if len(figures) == 1 and dates is None:
        return figures
    if dates is None or len(dates) < 2 or np.median(np.diff(dates[-12:])) < 2:
        require_observations(len(figures), basel.AVERAGED_DAYS, "a daily history", "stressed_history")
        return figures[-basel.AVERAGED_DAYS :]
    # A holiday may move a week's figure by some days.
    recent = figures[dates > dates[-1] - 7 * _AVERAGED_WEEKS + 3]
    if len(recent) < _AVERAGED_WEEKS - 1 or dates[-1] - dates[0] < 7 * (_AVERAGED_WEEKS - 1) - 3:
        raise RiskError(
            f"stressed_history holds {len(recent)} figures in its last 60 business days; the capital charge needs "
            f"one for each of those {_AVERAGED_WEEKS} weeks (CRR, Articles 364 and 365)",
            NA,
        )
    return recent
