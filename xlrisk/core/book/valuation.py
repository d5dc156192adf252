"""Positions joined to a market."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from xlrisk.core.instruments.market import Driver, Fixing, Market
from xlrisk.core.instruments.pool import Pool
from xlrisk.core.instruments.terms import Discounting, Instrument, KnownPayments
from xlrisk.core.numerics.arrays import Array
from xlrisk.errors import RiskError
from xlrisk.limits import MAX_FIXINGS

# A normal or t move can pass −100%; a price stops just short of it.
_LEAST_SHARE = 1e-6
_BUMP = 2e-4
_LEAST_POOLED = 80  # payments
_LEAST_GROUP = 10  # holdings


class Holding(NamedTuple):
    name: str
    kind: str
    currency: str
    quantity: float
    instrument: Instrument
    factors: tuple[int, ...]


def _pooled(holdings: Iterable[Holding], market: Market) -> list[Holding]:
    """With one holding in place of all those whose payments are discounted alike, where they are many."""
    result = []
    alike: dict[Discounting, list[tuple[Holding, KnownPayments]]] = defaultdict(list)
    for holding in holdings:
        if known := holding.instrument.known_payments(market):
            alike[known.discounting].append((holding, known))
        else:
            result.append(holding)
    for members in alike.values():
        if sum(len(known.times) for _, known in members) < _LEAST_POOLED:
            result += [holding for holding, _ in members]
        else:
            pool = Pool.of([(holding.quantity, known) for holding, known in members])
            result.append(members[0][0]._replace(quantity=1.0, instrument=pool))
    return result


class Sensitivities(NamedTuple):
    """To the drivers' moves."""

    delta: Array
    gamma: Array


@dataclass(frozen=True, eq=False)
class Book:
    """A move is relative for prices, exchange rates and volatilities, and absolute for rates and spreads.

    Its drivers are the factors at the horizon, which is in years, then the fixings of contracts that end sooner.
    """

    holdings: list[Holding]
    today: Array
    is_relative: NDArray[np.bool_]
    horizon: float = 0.0

    @cached_property
    def _unmoved(self) -> Market:
        return Market(self.today, horizon=self.horizon)

    @cached_property
    def pooled(self) -> "Book":
        """The same gains from the same drivers, sooner."""
        return replace(self, holdings=_pooled(self.holdings, self._unmoved))

    def _fixings_of(self, holding: Holding) -> list[Fixing]:
        return holding.instrument.fixings(self._unmoved.end)

    @cached_property
    def fixings(self) -> list[Fixing]:
        found = sorted({fixing for holding in self.holdings for fixing in self._fixings_of(holding)})
        if len(found) > MAX_FIXINGS:
            raise RiskError(f"{len(found):,} prices and rates are fixed in the horizon; the limit is {MAX_FIXINGS:,}")
        return found

    @cached_property
    def _drivers(self) -> list[Driver]:
        return [*range(len(self.today)), *self.fixings]

    @cached_property
    def _places(self) -> dict[Driver, int]:
        return {driver: at for at, driver in enumerate(self._drivers)}

    @cached_property
    def driver_factors(self) -> NDArray[np.intp]:
        return np.array([*range(len(self.today)), *(fixing.factor for fixing in self.fixings)], dtype=np.intp)

    @cached_property
    def driver_times(self) -> Array:
        """As shares of the horizon."""
        return np.array([1.0] * len(self.today) + [min(fixing.time / self.horizon, 1.0) for fixing in self.fixings])

    def _drivers_of(self, holding: Holding) -> list[Driver]:
        return [*holding.factors, *self._fixings_of(holding)]

    def _market(self, drivers: list[Driver], moves: Iterable[Array], elapsed: float) -> Market:
        levels = {}
        for driver, move in zip(drivers, moves, strict=True):
            factor = driver.factor if isinstance(driver, Fixing) else driver
            level = self.today[factor]
            levels[driver] = level * np.maximum(1 + move, _LEAST_SHARE) if self.is_relative[factor] else level + move
        return Market(self.today, levels, elapsed, self.horizon)

    def moves_between(self, earlier: Array, later: Array) -> Array:
        return (later - earlier) / np.where(self.is_relative, earlier, 1)

    @cached_property
    def unit_values(self) -> list[float]:
        market = Market(self.today)
        return [holding.instrument.value(market).item() for holding in self.holdings]

    @property
    def values(self) -> Array:
        return np.array([holding.quantity for holding in self.holdings]) * self.unit_values

    def places_of(self, only: Iterable[int]) -> list[int]:
        """Of the drivers that move these holdings."""
        return list({self._places[driver]: 0 for at in only for driver in self._drivers_of(self.holdings[at])})

    @cached_property
    def _used_places(self) -> list[int]:
        return self.places_of(range(len(self.holdings)))

    def gains(self, moves: Array, only: Sequence[int] | None = None) -> Iterator[Array]:
        """Of each holding in turn, at the horizon. `moves` has a row for each driver and a column for each scenario."""
        places = self._used_places if only is None else self.places_of(only)
        market = self._market([self._drivers[at] for at in places], (moves[at] for at in places), self.horizon)
        for at in range(len(self.holdings)) if only is None else only:
            yield self.holdings[at].quantity * (self.holdings[at].instrument.value(market) - self.unit_values[at])

    def pnl(self, moves: Array, only: Sequence[int] | None = None) -> Array:
        total = np.zeros(moves.shape[1])
        if only is None:
            gains = self.pooled.gains(moves)
        elif len(only) < _LEAST_GROUP:
            gains = self.gains(moves, only)
        else:
            group, places = self._group(tuple(only))
            gains = group.gains(moves[places] if group.fixings else moves)
        for gain in gains:
            total += gain
        return total

    @cached_property
    def _groups(self) -> dict[tuple[int, ...], tuple["Book", list[int]]]:
        return {}

    def _group(self, only: tuple[int, ...]) -> tuple["Book", list[int]]:
        """Some holdings as a pooled book, and the places here of its drivers."""
        if only not in self._groups:
            group = replace(self, holdings=[self.holdings[at] for at in only]).pooled
            self._groups[only] = group, [self._places[driver] for driver in group._drivers]
        return self._groups[only]

    @cached_property
    def still(self) -> Array:
        """One scenario, in which nothing moves."""
        return np.zeros((len(self._drivers), 1))

    @cached_property
    def carry(self) -> float:
        """What time alone does."""
        return self.pnl(self.still).item()

    def swings(self, sizes: Array) -> Array:
        """The gain when one driver alone moves up, and in a second row down, by its factor's size."""
        swings = np.zeros((2, len(self._places)))
        for holding in filter(lambda holding: holding.factors, self.pooled.holdings):
            drivers = self._drivers_of(holding)
            places = [self._places[driver] for driver in drivers]
            steps = np.diag(sizes[self.driver_factors[places]])
            moves = np.hstack([0 * steps[:, :1], steps, -steps])
            values = holding.instrument.value(self._market(drivers, moves, self.horizon)) + np.zeros(moves.shape[1])
            swings[:, places] += holding.quantity * (values[1:] - values[0]).reshape(2, -1)
        return swings

    def stakes(self, sizes: Array) -> Array:
        """The money that each factor puts at stake, net of hedges, in a move of that size."""
        return np.bincount(self.driver_factors, np.nan_to_num(np.abs(self.swings(sizes)).max(axis=0))).astype(float)

    @cached_property
    def sensitivities(self) -> Sensitivities:
        """Today's, less those that end within the horizon: to the rate of a payment, or to an option's volatility."""
        return self.sensitivities_of(range(len(self.holdings)))

    def sensitivities_of(self, only: Iterable[int]) -> Sensitivities:
        count = len(self._places)
        delta, gamma = np.zeros(count), np.zeros((count, count))
        for at in only:
            holding, (places, own) = self.holdings[at], self.own_sensitivities[at]
            delta[places] += holding.quantity * own.delta
            gamma[np.ix_(places, places)] += holding.quantity * own.gamma
        return Sensitivities(delta, gamma)

    @cached_property
    def own_sensitivities(self) -> list[tuple[NDArray[np.intp], Sensitivities]]:
        """For a unit of each holding, with the places of its drivers."""
        return list(map(self._of_one_unit, self.holdings))

    def _of_one_unit(self, holding: Holding) -> tuple[NDArray[np.intp], Sensitivities]:
        """From its pricer: central differences at two steps, extrapolated to none (Richardson)."""
        drivers = self._drivers_of(holding)
        places, unit = np.array([self._places[driver] for driver in drivers], dtype=np.intp), np.eye(len(drivers))
        if not drivers:
            return places, Sensitivities(np.zeros(0), unit)
        # Along eᵢ + eⱼ the curvature is Γᵢᵢ + 2 Γᵢⱼ + Γⱼⱼ.
        directions = (unit[:, :, np.newaxis] + unit[:, np.newaxis, :]).reshape(len(unit), -1)
        moves = np.hstack([directions * _BUMP * size for size in (0, 1, -1, 0.5, -0.5)])
        values = holding.instrument.value(self._market(drivers, moves, 0.0)) + np.zeros(moves.shape[1])
        still, up, down, near_up, near_down = values.reshape(5, *unit.shape)
        slope = (8 * (near_up - near_down) - (up - down)) / (6 * _BUMP)
        bend = (16 * (near_up + near_down - 2 * still) - (up + down - 2 * still)) / (3 * _BUMP**2)
        own = bend.diagonal() / 4
        bend = (bend - own - own[:, np.newaxis]) / 2
        bend[np.abs(bend) < 1e-6 * max(abs(still[0, 0]), np.abs(slope).max() / 100)] = 0  # rounding
        return places, Sensitivities(slope.diagonal() / 2, bend)
