"""A report says why its date, period or value is not the one that its reader expects."""

from pathlib import Path

import numpy as np
import pytest

import xlrisk
from tests.support.reports import holdings, market, refused

PRICES = market({"ENI": 14.25, "ENEL": 7.0, "ISP": 4.5}, 190)
HELD = holdings(("ENI", 20_000, "EUR"), ("ENEL", 1_000, "EUR"), ("ISP", 2_000, "EUR"))


def only(name, rows):
    return PRICES.assign(**{name: PRICES[name][rows]})


def test_sound_prices_and_a_statement_near_them_need_no_word():
    assert xlrisk.report(PRICES, HELD.assign(price=[14.27, 7.1, 4.5])).notes == []


@pytest.mark.parametrize("held", [{"holdings": HELD}, {"weights": "90,5,5"}], ids=["holdings", "weights"])
def test_a_late_file_that_sets_the_date_back_is_named(held):
    report = xlrisk.report(only("ENI", slice(-4)), **held)
    assert report.date == "2025-03-10"
    assert report.notes == ["The report is for Mar 10, 2025, as there is no price on Mar 14, 2025 for: ENI."]


def test_a_weekly_file_that_makes_the_report_weekly_is_named():
    report = xlrisk.report(only("ENI", PRICES.index.day_of_week == 4), HELD)
    assert report.period == "week"
    assert "the 190 days: ENI (38)" in report.notes[0] and f"only {report.returns + 1} days" in report.notes[1]


@pytest.mark.parametrize(("name", "is_in_doubt"), [("ENI", True), ("ISP", False)])
def test_a_history_that_is_mostly_filled_marks_the_report_where_the_risk_rests_on_it(name, is_in_doubt):
    report = xlrisk.report(only(name, slice(-60, None)), HELD)
    assert (np.abs(report.findings.effect) < 0.25 * report.var).all()
    assert report.in_doubt == is_in_doubt
    assert f"{name} (60)" in report.notes[0]


def test_a_value_that_is_not_the_statements_names_the_prices_that_differ():
    report = xlrisk.report(PRICES, HELD.assign(price=[14.25 / 1.03, 7.0, 4.51]))
    assert report.findings.empty
    assert report.notes == ["The value is at the series' last prices, which differ from the holdings': ENI +3.0%."]


def test_holdings_given_as_prices_and_a_series_known_by_its_price_get_a_hint():
    PRICES.to_csv("prices.csv")
    export = "Prodotto;Codice;Quantità;Ultimo\nIntesa Sanpaolo;IT0000072618;200;4,52\nEnel;IT0003128367;300;7,01\n"
    Path("export.csv").write_text(export, "utf-8")
    assert "lists holdings, not prices; give their prices, and then --holdings export.csv" in refused("export.csv")
    assert "ISP ends near its price" in refused("prices.csv", "--holdings", "export.csv")
