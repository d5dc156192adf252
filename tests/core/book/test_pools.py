"""A large book's pooled payments give what its positions give one by one, and what plain discounting gives."""

import pickle
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import xlrisk
from tests.support import market
from xlrisk.core.instruments.pool import Pool
from xlrisk.functions.arguments.books.positions import Portfolio, read_positions
from xlrisk.functions.subjects.books import Market

HISTORY = market.history(301)
TODAY = date(2025, 6, 30)


def drawn_row(random):
    days = int(np.exp(random.uniform(0, np.log(365 * 60))) if random.random() < 0.3 else random.integers(30, 11_000))
    row = {
        "type": random.choice(["bond", "bond", "zero", "loan", "swap", "floater"]),
        "quantity": random.normal(3e4, 1e5),
        "maturity": TODAY + timedelta(days),
        "currency": random.choice(["EUR", "EUR", "USD"]),
        "desk": random.choice(["north", "south"]),
    }
    if row["type"] != "zero":
        row |= {"frequency": random.choice([2, 4, 12]), "coupon": random.uniform(0, 0.06)}
    if row["type"] == "swap":
        return row | {"fixing": 0.021, "margin": random.choice([0, 0.002])}
    if row["type"] == "floater":
        row["margin"] = 0.005
    if row["type"] == "loan" or random.random() < 0.6:
        row["spread"] = "BBB" if random.random() < 0.5 else random.uniform(0, 0.03)
    if row.get("spread") == "BBB" and days > 400:
        row |= {"price": random.uniform(90, 105)}
    return row | ({"settlement": 2} if random.random() < 0.5 else {})


def drawn_rows(seed, count=150):
    random = np.random.default_rng(seed)
    return [drawn_row(random) for _ in range(count)]


def book_of(rows, horizon):
    history = Market.__metadata__[-1].read(HISTORY, "history")
    return Portfolio(read_positions(rows), history, "EUR").outlook(horizon).ahead


@pytest.mark.parametrize(("seed", "horizon"), list(enumerate([1, 1, 10, 60, 250])))
def test_pools_gain_what_their_members_gain_in_calm_and_wild_scenarios(seed, horizon):
    book, random = book_of(drawn_rows(seed), horizon), np.random.default_rng(seed)
    assert sum(isinstance(holding.instrument, Pool) for holding in book.pooled.holdings) >= 3
    gross = np.abs(book.values).sum()
    for size in (1e-7, 1e-3, 0.01, 0.05):
        moves = size * random.standard_normal((len(book.still), 40))
        gains = np.array([gain + np.zeros(40) for gain in book.gains(moves)])
        assert np.abs((book.pnl(moves) - gains.sum(axis=0)) / (gross + np.abs(gains).sum(axis=0))).max() < 1e-14
        assert book.pnl(moves, range(0, 150, 2)) == approx(gains[::2].sum(axis=0), rel=1e-11, abs=1e-14 * gross)
    assert book.pooled.sensitivities.delta == approx(book.sensitivities.delta, rel=1e-7, abs=1e-9 * gross)


def test_swaps_that_begin_today_need_no_fixing_in_a_pool():
    rows = [{"type": "payer", "quantity": 1e6, "maturity": years, "coupon": 0.02} for years in range(1, 20)]
    book = book_of(rows, 10)
    moves = 0.003 * np.random.default_rng(0).standard_normal((len(book.still), 30))
    assert len(book.pooled.holdings) == 1
    assert book.pnl(moves) == approx(sum(book.gains(moves)), rel=1e-10)


def test_a_pool_is_plain_discounting():
    years, coupons = np.arange(1, 41), np.linspace(0, 0.08, 40)
    rows = pd.DataFrame({"type": "bond", "quantity": 1e6, "maturity": years, "coupon": coupons, "spread": "BBB"})
    paid = 1e6 * (1 + coupons[::-1].cumsum()[::-1])
    levels = HISTORY[["EUR 6M", "EUR 2Y", "EUR 10Y", "BBB"]].to_numpy()

    def value(level, elapsed):
        return paid @ (1 + np.interp(years - elapsed, [0.5, 2, 10], level[:3]) + level[3]) ** (elapsed - years)

    gains = [value(levels[-1] + move, 1 / 252) - value(levels[-1], 0) for move in np.diff(levels, axis=0)]
    assert xlrisk.book_pnl(rows, HISTORY).to_numpy() == approx(gains, abs=1e-6)


def test_no_move_and_no_time_give_exactly_no_gain():
    book = book_of(drawn_rows(0), 1)
    today = type(book)(book.holdings, book.today, book.is_relative)
    assert not today.pnl(np.hstack([today.still, today.still + 0.001]))[0]


@pytest.mark.parametrize("method", ["historical", "fhs", "garch", "monte-carlo", "delta-gamma"])
def test_a_pooled_book_that_is_hedged_has_no_risk(method):
    rows = drawn_rows(1, 60)
    hedged = rows + [row | {"quantity": -row["quantity"]} for row in rows]
    assert xlrisk.book_var(hedged, HISTORY, 0.99, method, paths=2_000) == approx(0, abs=1e-6)


def test_the_parts_of_a_pooled_book_are_its_groups_alone():
    rows = drawn_rows(2)
    parts = xlrisk.book_decompose(rows, HISTORY, 0.99, by="desk")
    north = [row for row in rows if row["desk"] == "north"]
    assert parts.loc["north", "standalone"] == approx(xlrisk.book_var(north, HISTORY, 0.99), rel=1e-10)


def test_a_pool_can_be_sent_to_another_process():
    book = book_of(drawn_rows(3), 1).pooled
    moves = book.still + 0.001
    assert book.pnl(moves) == pickle.loads(pickle.dumps(book.pnl))(moves)
