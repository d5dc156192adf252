"""What an instrument may ask of its row in the table of positions, and what it gives back."""

from abc import ABC, abstractmethod
from typing import NamedTuple, Protocol, Self

from xlrisk.core.instruments.market import Curve, Fixing, Market, Quote
from xlrisk.core.numerics.arrays import Array
from xlrisk.core.pricing.schedules import Schedule
from xlrisk.errors import RiskError


class Terms(Protocol):
    """Each method reads and checks one column. A filled cell that no method reads is refused."""

    def has(self, column: str) -> bool: ...

    def number(self, column: str, default: float | None = None) -> float: ...

    def refusal(self, column: str, reason: str) -> RiskError: ...

    def rate(self, column: str, curve: Curve | None = None) -> float:
        """A rate of interest, refused if it is in percent. Only a high curve allows a high one."""

    def day_count(self, column: str, default: str | None = None) -> str:
        """Without a default, that of the currency's money market."""

    def exercise(self) -> str: ...

    def maturity(self) -> float:
        """In years from today."""

    def schedule(self, frequency: int, day_count: str, is_swap: bool = False) -> Schedule:
        """Counted back from maturity: by calendar months if it is a date. A swap's dates move to business days."""

    def price(self) -> Quote:
        """The column of the history that `factor` names."""

    def series(self) -> Quote:
        """The same as it stands, even if it is titled like an exchange rate."""

    def level(self, column: str) -> Quote:
        """A volatility or a spread: a factor's name, or a number."""

    def curve(self, column: str = "curve") -> Curve:
        """A curve's name, or a flat rate. By default, the curve of the position's currency."""

    def dividend(self) -> Curve | None:
        """What the underlying yields. A currency yields its own interest."""

    def base_curve(self) -> Curve: ...

    def exchange_rate(self) -> Quote:
        """Base currency for one unit of the position's."""

    def forward_rate(self) -> float:
        """`strike`, turned as the exchange rate is."""


class Flow(NamedTuple):
    """A fixed payment, with its present value in the base currency."""

    curve: Curve
    time: float
    present: float


class Discounting(NamedTuple):
    """What payments must share to be pooled. `spread` is a factor or nothing, and `settlement` is in years."""

    curve: Curve
    spread: Quote
    fx: Quote
    settlement: float


class KnownPayments(NamedTuple):
    """For one unit. `margin` is a fixed spread."""

    discounting: Discounting
    margin: float
    times: Array
    amounts: Array


class Instrument(ABC):
    @abstractmethod
    def value(self, market: Market) -> Array:
        """Of one unit, in the base currency."""

    def flows(self, market: Market) -> list[Flow]:
        return []

    def known_payments(self, market: Market) -> KnownPayments | None:
        """If discounting them gives its value, today and at the market's horizon."""
        return None

    def fixings(self, horizon: float) -> list[Fixing]:
        """The prices and rates that set its payments within so many years."""
        return []

    def matched(self, market: Market) -> Self:
        """Made to agree with its market price, if it has one."""
        return self
