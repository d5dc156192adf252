"""One run of the report, from what a user gives to a record."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from xlrisk.data.holdings import lists_holdings, read_holdings
from xlrisk.data.matching.map_file import Entry, read_map
from xlrisk.errors import VALUE, RiskError
from xlrisk.functions.results.tables import calculated
from xlrisk.reports import archive
from xlrisk.reports.inputs import Inputs, from_holdings, from_weights
from xlrisk.reports.measuring import measure
from xlrisk.reports.prices import briefly, price_files, read_prices
from xlrisk.reports.record import Record
from xlrisk.reports.request import Request
from xlrisk.reports.sample import sample_inputs
from xlrisk.reports.ucits import with_ucits

# Is told of each table that was read from files.
Listener = Callable[[pd.DataFrame], None]


@dataclass(frozen=True)
class Sources:
    """Each is a path, or what Python may give instead. `outputs` are not to be read from a folder of prices."""

    prices: Any = None
    holdings: Any = None
    weights: Any = None
    map: Any = None
    titles: Mapping[str, str] = field(default_factory=dict)
    reading: Mapping[str, Any] = field(default_factory=dict)
    outputs: Sequence[Path] = ()

    @property
    def price_files(self) -> list[Path]:
        given = [self.prices] if _is_path(self.prices) else self.prices
        if not (isinstance(given, list | tuple) and all(map(_is_path, given))):
            return []
        return price_files(list(map(Path, given)), [*self._other_files, *self.outputs])

    @property
    def _other_files(self) -> list[Path]:
        return [Path(one) for one in (self.holdings, self.map) if _is_path(one)]

    @property
    def files(self) -> list[Path]:
        return [*self.price_files, *self._other_files]

    def read_holdings(self) -> pd.DataFrame:
        given = self.holdings
        if isinstance(given, list | tuple) and given and not isinstance(given[0], Mapping):
            given = pd.DataFrame(given[1:], columns=given[0])
        return read_holdings(given if _is_path(given) else pd.DataFrame(given), columns=self.titles or None)

    def read_map(self) -> dict[str, Entry]:
        """A map that is not there yet is one to be written."""
        if self.map is None or (_is_path(self.map) and not Path(self.map).exists()):
            return {}
        return read_map(Path(self.map) if _is_path(self.map) else self.map)

    def read_prices(self, wanted: Sequence[str], are_levels: bool, listener: Listener) -> pd.DataFrame:
        """`wanted` are read even if a file's other series pass for its main ones."""
        suited = {"kind": "prices"} if are_levels else {"returns_only": True}
        if not (files := self.price_files):
            return read_prices(tuple(self.prices) if isinstance(self.prices, list) else self.prices, self.reading)
        try:
            prices = read_prices(files, {**suited, "also": list(wanted), "will_be_checked": True, **self.reading})
        except RiskError as error:
            if held := next((file for file in files if file.name in str(error) and lists_holdings(file)), None):
                cure = f"give their prices, and then --holdings {held}"
                raise RiskError(f"{held.name} lists holdings, not prices; {cure}", VALUE) from error
            raise
        given = [self.prices] if _is_path(self.prices) else self.prices
        prices.attrs["source"] = briefly([Path(one).absolute().name for one in given], 4)
        if are_levels:  # a table of currencies then holds exchange rates, and is turned as need be
            prices.attrs["notes"] = [note for note in prices.attrs["notes"] if not note.startswith("Currencies")]
        listener(prices)
        return prices


def _is_path(source: Any) -> bool:
    return isinstance(source, str | PathLike)


def names_in(holdings: pd.DataFrame, entries: Mapping[str, Entry]) -> list[str]:
    """Whatever may be the title of a series that is needed."""
    columns = [title for title in ("ticker", "name", "factor", "vol", "spread") if title in holdings]
    named = [cell for title in columns for cell in holdings[title] if isinstance(cell, str)]
    return [*named, *(name for entry in entries.values() for name in (entry.series, entry.proxy) if name)]


def gather(sources: Sources, request: Request, listener: Listener = lambda _: None) -> Inputs:
    has_holdings, benchmark = sources.holdings is not None, [request.benchmark] if request.benchmark else []
    if has_holdings and sources.weights is not None:
        raise RiskError("holdings and weights both say what is held; give one", VALUE)
    if not has_holdings and (sources.map is not None or sources.titles):
        raise RiskError("a map and titles are for holdings, and none were given", VALUE)
    if sources.prices is None:
        if has_holdings:
            raise RiskError("the holdings need prices: give their files, or a folder", VALUE)
        prices, holdings = sample_inputs(request.say, sources.weights is not None or request.value is not None)
        if holdings is not None:
            return from_holdings(prices, read_holdings(holdings), {}, request)
    elif has_holdings:
        holdings, entries = sources.read_holdings(), sources.read_map()
        if _is_path(sources.holdings):
            holdings.attrs["source"] = Path(sources.holdings).name
            listener(holdings)
        prices = sources.read_prices([*names_in(holdings, entries), *benchmark], True, listener)
        prices.attrs["source"] = ", ".join(filter(None, (one.attrs.get("source") for one in (holdings, prices))))
        return from_holdings(prices, holdings, entries, request)
    else:
        prices = sources.read_prices(benchmark, False, listener)
    return from_weights(prices, sources.weights, request)


def run(inputs: Inputs, request: Request, folder: Path | None = None) -> Record:
    """Reads the archive in `folder`, and writes nothing."""

    def work() -> Record:
        checked = inputs.check(request)
        record = measure(inputs, checked, request)
        if folder is not None:
            archive.path_in(folder, record)
            record = archive.with_archive(record, checked.history, folder, request.say)
        return with_ucits(record, checked.portfolio) if request.ucits else record

    return calculated(work)
