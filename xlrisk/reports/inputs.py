"""From holdings or weights, and prices, to the two tables that the BOOK_ functions take."""

from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from xlrisk.cells import label_text, name_key
from xlrisk.core.quality.findings import LONGEST_HOLIDAY
from xlrisk.data.matching import Matched, Matcher, Position
from xlrisk.data.matching.exchange_rates import Pair, pairs_in, rates_for
from xlrisk.data.matching.map_file import Entry
from xlrisk.data.reading import usable
from xlrisk.data.reading.meaning import when
from xlrisk.data.reading.options import ask_for, some
from xlrisk.errors import VALUE, RiskError, require_observations
from xlrisk.functions.arguments.books.checked import Checked, mended
from xlrisk.functions.arguments.books.positions import Portfolio, read_positions
from xlrisk.functions.arguments.history import HistoryKind
from xlrisk.functions.arguments.repairs import repaired
from xlrisk.functions.arguments.typed import leaves_cash, read_weights
from xlrisk.limits import MAX_ASSETS, MAX_SERIES
from xlrisk.locale import Language
from xlrisk.parsing.currencies import CURRENCIES, SMALL_UNITS, currency_code, whole_currency
from xlrisk.parsing.factor_titles import pair_of, vertex_of
from xlrisk.reports import caveats
from xlrisk.reports.prices import briefly, calendar, names_of, series_title
from xlrisk.reports.record import Day, Finding
from xlrisk.reports.request import USUAL_VALUE, Request

# Beyond these, a workbook's formulas would take minutes in Excel.
MOST_LIVE_CELLS, MOST_LIVE_POSITIONS = 500_000, 250
MOST_WARNINGS = 3


@dataclass(frozen=True)
class Inputs:
    """`prices` are as they came, faults and all; `kind` is "none" if they are returns.

    Attributes:
        weights: By series, if the positions came from weights.
        ended: The series at whose end the prices were cut, as nothing may be filled.
        notes: What the reader of the report should know about the positions, in the report's language.
        price_notes: The warnings from reading the prices.
        day_notes: Which series lack many days, or the last.
    """

    positions: list[Position]
    prices: pd.DataFrame
    kind: str
    source: str
    benchmark: str | None
    group: str | None = None
    weights: dict[str, float] | None = None
    matched: Matched = field(default_factory=Matched)
    notes: list[str] = field(default_factory=list)
    ended: list[Finding] = field(default_factory=list)
    price_notes: list[str] = field(default_factory=list)
    day_notes: list[str] = field(default_factory=list)

    @property
    def can_be_live(self) -> bool:
        return (
            self.prices.size <= MOST_LIVE_CELLS
            and max(len(self.positions), self.prices.shape[1]) <= MOST_LIVE_POSITIONS
        )

    def check(self, request: Request) -> Checked:
        prices = HistoryKind(most=MAX_SERIES).read(self.prices, "prices")
        checked = Checked(read_positions(self.positions), prices, request.base, request.repair, self.kind)
        if len(checked.portfolio.moves) < 2 < len(self.prices):
            counts = self.prices[
                self.prices.columns.intersection([one.get("factor") for one in self.positions])
            ].count()
            if short := list(counts[counts < 3].index):
                raise RiskError(f"{some(short)} has under 3 prices; leave it out, or give it a proxy in a map", VALUE)
        require_observations(len(checked.portfolio.moves), 2, "a report", "the history that all positions share")
        return checked

    def passing_notes(self, request: Request, checked: Checked | None = None) -> list[str]:
        """Those that hold only until the prices or the holdings change."""
        if not any(one.get("check") for one in self.positions):
            return self.day_notes
        return self.day_notes + caveats.on_the_last_prices(checked or self.check(request), request.say)

    def benchmark_notes(self, request: Request) -> list[str]:
        if not self.benchmark:
            return []
        history, repair = mended(HistoryKind(most=MAX_SERIES).read(self.prices, "prices"), request.repair, self.kind)
        names = list(map(label_text, history.labels or ()))
        doubted = {names[one.column] for one in repair.findings if one.action in ("kept", "filled")}
        return [benchmark_doubt(self.benchmark, request.say)] * (self.benchmark in doubted)

    def coverage(self, request: Request, checked: Checked | None = None) -> tuple[float, float | None, list[str]]:
        """The shares of the gross value that are proxied and left out, and the sentences that say so."""
        checked = checked or self.check(request)
        matched, say, values = self.matched, request.say, np.abs(checked.portfolio.book.values)
        worths, missing, notes = [one for _, one in matched.left_out if one], None, []
        with suppress(RiskError):
            own: Any = Portfolio(read_positions(worths), checked.history, request.base).book.values if worths else []
            missing = float(np.abs(own).sum()) if len(worths) == len(matched.left_out) else None
        gross = float(values.sum()) + (missing or 0) or 1
        proxied, left_out = float(values[matched.proxied].sum()) / gross, None if missing is None else missing / gross
        if matched.proxied:
            names = briefly([self.positions[at]["name"] for at in matched.proxied])
            notes.append(
                say("{share} of the value follows a proxy: {names}.", share=say.percent(proxied, 1), names=names)
            )
        if names := briefly([name for name, _ in matched.left_out]):
            notes.append(
                say("Left out, and of unknown value: {names}.", names=names)
                if left_out is None
                else say("{share} of the value is left out: {names}.", share=say.percent(left_out, 1), names=names)
            )
        return proxied, left_out, notes


def benchmark_doubt(name: str, say: Language) -> str:
    return say("The prices of {name} have jumps or gaps, so the comparison with it is in doubt.", name=name)


def from_weights(prices: pd.DataFrame, weights: str | Mapping[str, float] | None, request: Request) -> Inputs:
    """A benchmark has no weight, unless one is given for it."""
    if request.group:
        raise RiskError("a group needs holdings, which have columns to group by", VALUE)
    benchmark = request.benchmark and Matcher(prices, names_of(prices), request.base).named(
        request.benchmark, "the benchmark"
    )
    names = [name for name in prices if name != benchmark] or list(prices)
    if len(names) > MAX_ASSETS:
        raise ask_for(f"the data hold {len(names):,} series, and the limit is {MAX_ASSETS:,}", "column", "NAME")
    if isinstance(weights, str) and prices.shape[1] == 1:
        raise RiskError("--weights needs several series, and the data hold one", VALUE)
    shares = read_weights(weights, names, [benchmark] if benchmark and benchmark not in names else [])
    held = {name: share for name, share in shares.items() if share}
    if not held:
        raise RiskError("every weight is 0, so there is no risk to report", VALUE)
    kind, notes = "simple" if prices.attrs["kind"] == "prices" else "none", []
    if kind == "none":
        prices = usable(prices, are_aligned=False)
    if leaves_cash(total := sum(shares.values())):
        say = request.say
        notes.append(say("The weights add up to {total}; the rest is taken as cash.", total=say.percent(total, 1)))
    shares, value = {series_title(name): share for name, share in shares.items()}, request.value or USUAL_VALUE
    positions = [
        {"name": name, "type": "amount", "quantity": value * share, "factor": name} for name, share in shares.items()
    ]
    table, ended = _table(prices, held, [*names, *filter(None, [benchmark])], [], request, kind)
    benchmark = benchmark and series_title(benchmark)
    told = _warnings(prices), caveats.on_the_days(pd.DataFrame(prices)[list(held)], table.index, request.say)
    return Inputs(positions, table, kind, _source(prices), benchmark, None, shares, Matched(), notes, ended, *told)


def from_holdings(
    prices: pd.DataFrame, holdings: pd.DataFrame, entries: Mapping[str, Entry], request: Request
) -> Inputs:
    if request.value is not None:
        raise RiskError("the holdings have a value of their own; leave --value out", VALUE)
    if prices.attrs["kind"] != "prices":
        raise RiskError("holdings need prices to be valued at, and the data are returns", VALUE)
    base, names = request.base, names_of(prices)
    market, rates = with_rates(prices, base, pairs := pairs_of(prices, base, entries))
    matcher, group = Matcher(prices, names, base), _group_column(holdings, request.group)
    benchmark = request.benchmark and matcher.named(request.benchmark, "the benchmark")
    matched = matcher.match(holdings, entries, group)
    positions, needed = matched.positions, _needed_rates(matched.positions, rates, base)
    named = {one[title] for one in positions for title in ("factor", "vol", "spread") if one.get(title) in names}
    _turn_strikes(positions, set(pairs.values()), base)
    rate_titles = {code: base + code for code in rates}
    spare = [name for name in market if name not in rate_titles.values()]
    # Without `attrs`, which pandas copies with every column that is taken.
    market = pd.DataFrame(market).join(prices[sorted({*named, *filter(None, [benchmark])} - set(market))])
    stakes = _stakes(positions, market, rates) or dict.fromkeys([rate_titles[code] for code in needed], 1.0)
    stakes = stakes or dict.fromkeys(market, 1.0)
    curves = [name for name in spare if holdings.attrs["is_book"] and (vertex_of(name) or ("", None))[1]]
    left_out = {whole_currency(one.get("currency") or base)[0] for _, one in matched.left_out if one}
    used = [*sorted(named), *curves, *(rate_titles[code] for code in sorted(needed | (left_out & rates.keys())))]
    table, ended = _table(market, stakes, [*used, *filter(None, [benchmark])], spare, request, "simple")
    for position in positions:
        position |= {
            title: series_title(position[title])
            for title in ("factor", "vol", "spread")
            if position.get(title) in names
        }
    notes = [*_in_the_series_unit(positions, table, request), *_assumptions(matched, request)]
    notes += _warnings(holdings, len(holdings))
    benchmark = benchmark and series_title(benchmark)
    told = _warnings(prices), caveats.on_the_days(market[list(stakes)], table.index, request.say)
    return Inputs(positions, table, "simple", _source(prices), benchmark, group, None, matched, notes, ended, *told)


def with_rates(prices: pd.DataFrame, base: str, pairs: dict[str, Pair]) -> tuple[pd.DataFrame, dict[str, pd.Series]]:
    """One column for each currency, titled like EURUSD, in place of the exchange rates as they came; and those."""
    rates = rates_for(base, pd.DataFrame(prices), pairs)
    titled = pd.DataFrame({base + code: rate for code, rate in rates.items()}, prices.index)
    market = prices.drop(columns=list(pairs)).join(titled)
    market.attrs = prices.attrs
    return market, rates


def pairs_of(prices: pd.DataFrame, base: str, entries: Mapping[str, Entry]) -> dict[str, Pair]:
    names = names_of(prices)
    given = [(pair, one.series) for one in entries.values() if one.series and (pair := pair_of(one.id, CURRENCIES))]
    return pairs_in(prices, names) | {
        Matcher(prices, names, base).named(series, f"the series of {''.join(pair)}"): pair for pair, series in given
    }


def _turn_strikes(positions: list[Position], pairs: Collection[Pair], base: str) -> None:
    """A forward's strike is quoted as the user's series is, so it is turned over with it."""
    for one in positions:
        if one["type"] == "forward" and isinstance(strike := one.get("strike"), float) and strike > 0:
            code = whole_currency(currency_code(one.get("currency") or base))[0]
            one["strike"] = 1 / strike if (code, base) in pairs and (base, code) not in pairs else strike


def _warnings(table: pd.DataFrame, most: int = MOST_WARNINGS) -> list[str]:
    """The reader's, which may say the same of each series."""
    warnings = list(dict.fromkeys(table.attrs.get("warnings", [])))
    told = [f"{text.rstrip('.')}." for text in warnings[:most]]
    return told + [f"(+{len(warnings) - most})"] * (len(warnings) > most)


def _source(prices: pd.DataFrame) -> str:
    return str(prices.attrs.get("source", ""))


def _group_column(holdings: pd.DataFrame, asked: str | None) -> str | None:
    """By the file's own title or by ours."""
    titles = {name_key(title): ours for ours, title in holdings.attrs["titles"].items() if ours in holdings}
    titles |= {name_key(title): title for title in holdings}
    if asked and name_key(asked) not in titles:
        words = [title for title in holdings if holdings[title].dtype != float and holdings[title].notna().any()]
        raise RiskError(f"the group is {asked}, but the holdings have no such column, only {some(words, 20)}", VALUE)
    return titles[name_key(asked)] if asked else None


def _currencies(position: Position) -> set[str]:
    pair = pair_of(str(position.get("factor", "")), CURRENCIES) if position["type"] != "amount" else None
    own = [currency_code(position["currency"])] if position.get("currency") else []
    return {whole_currency(code)[0] for code in (*own, *(pair or ()))}


def _needed_rates(positions: list[Position], rates: Mapping[str, Any], base: str) -> set[str]:
    needed = {code for position in positions for code in _currencies(position)} - {base}
    if missing := sorted(needed - rates.keys()):
        holders = [one["name"] for one in positions if _currencies(one) & set(missing)]
        raise RiskError(
            f"the prices hold no exchange rate from {base} to {', '.join(missing)}, for {some(holders)}; add a series "
            f"titled like {base}{missing[0]}, or the ECB's file eurofxref-hist",
            VALUE,
        )
    return needed


def _stakes(positions: list[Position], prices: pd.DataFrame, rates: Mapping[str, pd.Series]) -> dict[str, float]:
    """Roughly the money in each series."""
    stakes: dict[str, float] = {}
    usual = {code: rate.dropna().iloc[-1] for code, rate in rates.items()}
    for one in (one for one in positions if one.get("factor") in prices):
        currency, size = whole_currency(currency_code(one.get("currency") or ""))
        recent = prices[one["factor"]].to_numpy()
        price = 1 if one["type"] in ("amount", "beta") else np.median(recent[~np.isnan(recent)][-20:])
        unit = 100 if one["type"] in ("bond", "floater") else 1
        money = abs(one["quantity"] * price * size / usual.get(currency, 1)) / unit
        stakes[one["factor"]] = stakes.get(one["factor"], 0) + money
    return stakes


def _table(
    prices: pd.DataFrame,
    stakes: Mapping[str, float],
    used: Iterable[str],
    rivals: list[str],
    request: Request,
    kind: str,
) -> tuple[pd.DataFrame, list[Finding]]:
    """The series in use, on their days. Others come too while a workbook has room: to fill from, and to buy."""
    prices, used, ended = pd.DataFrame(prices), list(dict.fromkeys(used)), []
    if kind != "none" and (low := prices[list(stakes)].le(0)).any(axis=None):
        name = low.any().idxmax()
        level = prices.loc[low[name].idxmax(), name]
        cause = f"{name} is {level:g} on {when(low[name].idxmax())}, and a price at or below zero has no return"
        if low[name].sum() > max(prices[name].count() / 4, 1):
            raise ask_for(f"{cause}; if the data are returns", "kind", "returns")
        raise ask_for(f"{cause}; to have that day filled", "missing", f"{level:g}")
    table = prices.iloc[calendar(prices, stakes, [] if request.repair == "as-is" else rivals)]
    if request.repair == "as-is":
        complete, ended = np.flatnonzero(table[used].notna().all(axis=1)), _ended(table[used])
        table = table.iloc[: complete[-1] + 1] if len(complete) else table
    if empty := [name for name, count in table[used].count().items() if not count]:
        span = f"{when(table.index[0])} to {when(table.index[-1])}"
        raise RiskError(f"{some(empty)} has no value from {span}, the days of the holdings' prices", VALUE)
    room = min(MOST_LIVE_CELLS // len(table), MOST_LIVE_POSITIONS) - len(used)
    others = table.count().drop(used).sort_values(ascending=False, kind="stable")
    kept = {*used, *others[others > 0].index[: max(room, 0)]}
    return table[[name for name in table if name in kept]].rename(columns=series_title), ended


def _ended(prices: pd.DataFrame) -> list[Finding]:
    def day(row: int) -> Day:
        return f"{prices.index[row]:%Y-%m-%d}" if isinstance(prices.index, pd.DatetimeIndex) else row + 1

    last, lost = len(prices) - 1, prices.notna().to_numpy()[::-1].argmax(axis=0).tolist()
    return [
        Finding("ended", series_title(name), day(last + 1 - rows), "kept", day(last), None, None, True)
        for name, rows in zip(prices, lost, strict=True)
        if rows > LONGEST_HOLIDAY
    ]


def _in_the_series_unit(positions: list[Position], prices: pd.DataFrame, request: Request) -> list[str]:
    """A statement in pounds beside a series in pence, or the other way round: the position takes the series' unit."""
    partners = {small: (whole, size) for small, (whole, size) in SMALL_UNITS.items()}
    partners |= {whole: (small, 1 / size) for small, (whole, size) in partners.items()}
    doubtful = [one for one in positions if one.get("check") and one.get("currency") in partners]
    if not doubtful or request.repair == "as-is":
        return []
    levels = repaired(HistoryKind(most=MAX_SERIES).read(prices, "prices"), request.repair).prices
    last, say, notes = dict(zip(prices, levels[-1], strict=True)), request.say, []
    for one in doubtful:
        unit, size = partners[one["currency"]]
        if abs(np.log(last.get(one["factor"], np.nan) / (one["check"] * size))) < 0.4:
            text = say("{name} is priced in {unit} in its series, and in {given} in the holdings.")
            notes.append(text.format(name=one["name"], unit=unit, given=one["currency"]))
            one |= {"currency": unit, "check": one["check"] * size}
    return notes


def _assumptions(matched: Matched, request: Request) -> list[str]:
    say = request.say
    return [
        say("No currency is given for {names}, so {currency} was taken.", names=briefly(names), currency=currency)
        for currency, names in matched.assumed.items()
    ]
