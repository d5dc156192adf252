"""The live report says what the plain one says, and follows new holdings and prices."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import xlrisk
from tests.support.cli import run
from tests.support.written import contents, load, named
from xlrisk.parsing.dates import to_serial

SAMPLE = xlrisk.sample_prices().tail(320)
PRICES = (
    (SAMPLE.iloc[:, 2:7] / SAMPLE.iloc[0, 2:7] * 50).round(4).set_axis(["ENI.MI", "AAPL", "BP", "BTP", "MIB"], axis=1)
)
RATES = (1 / SAMPLE[["USD", "GBP", "JPY"]]).round(4)
HOLDINGS = pd.DataFrame(
    {
        "Name": ["ENI", "AAPL", "BP", "=BTP", "Cash"],
        "Type": ["Share", "Share", "Share", "Bond", "Cash"],
        "Quantity": [20_000, -3_000, 400_000, 500_000, 12_500],
        "Currency": ["EUR", "USD", "GBX", "EUR", "USD"],
        "Sector": ["Oil", "Tech", "Oil", "State", None],
    }
)


@pytest.fixture(autouse=True)
def _with_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("prices").mkdir()
    PRICES.to_csv("prices/shares.csv")
    RATES.to_csv("prices/eurofxref-hist.csv")
    HOLDINGS.to_csv("held.csv", index=False)


def said(workbook, name):
    def plain(cell):
        return approx(cell, rel=1e-5, abs=1e-6) if isinstance(cell, int | float) else (cell or "").strip() or None

    cells = named(workbook, name)
    rows = [[plain(cell) for cell in row] for row in (cells if isinstance(cells, list) else [[cells]])]
    return [row for row in rows if any(cell is not None for cell in row)]


def assert_same(live, plain):
    live, plain = load(live), load(plain)
    names = [name for name in plain.defined_names if not name.startswith(("xlrisk", "_"))]
    assert len(names) > 12
    for name in names:
        assert said(live, name) == said(plain, name), name


def spoiled():
    prices = PRICES.copy()
    prices.iloc[-15:, 0] /= 4
    prices.iloc[100, 1] *= 100
    prices.iloc[:200, 2] = np.nan
    prices.iloc[150:190, 3] = prices.iloc[150, 3]
    return prices


CASES = {
    "holdings": (
        pd.concat([spoiled(), RATES], axis=1),
        {"holdings": HOLDINGS, "group": "sector", "limit": "0.1%", "ucits": True},
    ),
    "italian": (
        pd.concat([spoiled(), RATES], axis=1),
        {"holdings": HOLDINGS, "language": "it", "level": 0.975, "horizon": 2.5, "base": "USD", "repair": True},
    ),
    "weights": (PRICES, {"weights": [0.5, 0.3, 0.3, -0.2], "benchmark": "MIB", "method": "t", "value": -250.0}),
    "fund": (PRICES, {"weights": [3, 0, -1, -1], "benchmark": "MIB", "ucits": True, "level": 0.95}),
    "short": (PRICES.iloc[:40, :1].reset_index(drop=True), {}),
    "returns": (PRICES.iloc[::2, :2].pct_change()[1:], {"kind": "returns", "method": "delta-normal"}),
}


@pytest.mark.parametrize("case", CASES)
def test_formulas_say_what_the_document_says(case):
    prices, options = CASES[case]
    report = xlrisk.report(prices, **options)
    report.save("plain.xlsx", values=True)
    report.save("live.xlsx")
    assert report.problems == []
    assert_same("live.xlsx", "plain.xlsx")
    assert not any(cell.data_type == "f" for sheet in load("plain.xlsx", False) for row in sheet.rows for cell in row)


def test_a_changed_quantity_and_an_added_row():
    assert run("report", "prices", "--holdings", "held.csv", "-o", "r.xlsx").status == 0
    workbook = load("r.xlsx", values=False)
    workbook["Holdings"]["C2"] = 5_000
    workbook["Holdings"].append(["Index", "equity", 1_000, "MIB", "JPY"])
    workbook.save("r.xlsx")
    assert run("refresh", "r.xlsx").status == 0
    more = pd.concat([HOLDINGS, pd.DataFrame([["MIB", "Share", 1_000, "JPY", None]], columns=HOLDINGS.columns)])
    expected = xlrisk.report("prices", more.replace({"Quantity": {20_000: 5_000}}))
    parts = [row[3] for row in named(load("r.xlsx"), "risk_shares") if isinstance(row[3], float)]
    assert (named(load("r.xlsx"), "today_var"), parts) == (
        approx(expected.var),
        approx(expected.positions["var"].tolist()),
    )


def test_many_more_holdings_and_appended_prices():
    PRICES[:-3].to_csv("old.csv")
    assert run("report", "old.csv", "prices/eurofxref-hist.csv", "--holdings", "held.csv", "-o", "r.xlsx").status == 0
    PRICES[-4:].rename(columns={"ENI.MI": "ENI"}).to_csv("today.csv")
    RATES[-3:].to_csv("ecb.csv")
    many = pd.concat([HOLDINGS.assign(Quantity=HOLDINGS["Quantity"] * size) for size in range(1, 9)])
    many.to_csv("many.csv", index=False)
    result = run("refresh", "r.xlsx", "--data", "today.csv", "--data", "ecb.csv", "--append", "--holdings", "many.csv")
    assert result.status == 0, result
    workbook, expected = load("r.xlsx"), xlrisk.report("prices", many)
    parts = [row for row in named(workbook, "risk_shares") if isinstance(row[3], float)]
    assert named(workbook, "last_date") == to_serial(PRICES.index[-1])
    assert [named(workbook, "today_var"), sum(row[3] for row in parts)] == approx([expected.var] * 2)
    assert parts[-1][0] == "All others"


def test_new_prices_alone_forget_the_statement_and_show_their_faults():
    HOLDINGS.assign(Price=[*PRICES.iloc[-1, :4], None]).to_csv("held.csv", index=False)
    assert run("report", "prices", "--holdings", "held.csv", "-o", "r.xlsx").status == 0
    spoiled().to_csv("prices/shares.csv")
    assert run("refresh", "r.xlsx", "--data", "prices").status == 0
    workbook, expected = load("r.xlsx"), xlrisk.report("prices", HOLDINGS)
    assert named(workbook, "today_var") == approx(expected.var)
    assert (named(workbook, "basel_light") != "green", "Do not rely" in named(workbook, "alert")) == (True, True)
    assert run("refresh", "r.xlsx", "--set", "repair=everything").status == 0
    assert named(load("r.xlsx"), "today_var") == approx(xlrisk.report("prices", HOLDINGS, repair=True).var)


def notes(*arguments):
    assert run(*arguments).status == 0
    return named(load("r.xlsx"), "run_notes").strip()


@pytest.mark.parametrize("held", [("--holdings", "held.csv"), ("--weights", "0.1,0.2,0.2,0.4")], ids=str)
def test_each_note_lasts_as_long_as_what_it_is_about(held):
    HOLDINGS[:1].drop(columns="Currency").replace("ENI", "AAPL").to_csv("held.csv", index=False)
    pd.concat([PRICES[:9], PRICES[8:-9].assign(MIB=PRICES["MIB"].drop(PRICES.index[50:90]))]).to_csv("old.csv")
    PRICES[:-9].drop(PRICES.index[100:130]).to_csv("new.csv")
    pd.concat([PRICES[-9:], PRICES[-1:]]).to_csv("today.csv")
    PRICES.to_csv("clean.csv")
    options = (*held, "--benchmark", "MIB", "-o", "r.xlsx")
    clean, new, old = (notes("report", f"{name}.csv", *options) for name in ("clean", "new", "old"))
    assert "was taken" in clean or "taken as cash" in clean
    assert ("duplicate dates" in old, "in doubt" in old, "no rows" in new) == (True, True, True)

    assert notes("refresh", "r.xlsx", "--data", "new.csv") == new
    if "--holdings" in held:
        assert notes("refresh", "r.xlsx", *held) == new
    for _ in range(2):
        both = notes("refresh", "r.xlsx", "--data", "today.csv", "--append")
        assert (both.startswith(clean), both.count("duplicate dates"), both.count("no rows")) == (True, 1, 1)
    assert notes("refresh", "r.xlsx", "--data", "clean.csv") == clean


def test_a_note_on_the_last_prices_goes_with_the_next_refresh():
    HOLDINGS.assign(Price=[*PRICES.iloc[-1, :4] * 0.97, None]).to_csv("held.csv", index=False)
    drift = notes("report", "prices", "--holdings", "held.csv", "-o", "r.xlsx")
    assert "ENI +3.1%" in drift
    assert notes("refresh", "r.xlsx", "--holdings", "held.csv") == drift
    assert notes("refresh", "r.xlsx", "--data", "prices", "--append") == ""


def test_a_longer_note_gets_the_room_of_a_new_report():
    def height(file):
        workbook = load(file)
        tab, address = next(workbook.defined_names["run_notes"].destinations)
        return workbook[tab].row_dimensions[workbook[tab][address].row].height

    pd.concat([PRICES[:90], PRICES[86:150], PRICES[190:]]).to_csv("new.csv")
    assert notes("report", "prices/shares.csv", "-o", "r.xlsx") == ""
    before = height("r.xlsx")
    run("report", "new.csv", "-o", "new.xlsx")
    run("refresh", "r.xlsx", "--data", "new.csv")
    assert height("r.xlsx") == approx(height("new.xlsx")) != before


def test_new_holdings_cost_the_workbook_none_of_its_prices():
    PRICES.assign(BP=PRICES["BP"][150:]).to_csv("prices/shares.csv")
    run("report", "prices", "--holdings", "held.csv", "-o", "r.xlsx")
    before = {place: cell for place, cell in contents("r.xlsx").items() if place[0] == "Data"}
    HOLDINGS[2:3].to_csv("held.csv", index=False)
    assert run("refresh", "r.xlsx", "--holdings", "held.csv").status == 0
    assert {place: cell for place, cell in contents("r.xlsx").items() if place[0] == "Data"} == before


def test_holdings_that_cannot_be_priced_change_nothing():
    run("report", "prices", "--holdings", "held.csv", "-o", "r.xlsx")
    before = Path("r.xlsx").read_bytes()
    HOLDINGS.replace("BP", "Shell").to_csv("held.csv", index=False)
    result = run("refresh", "r.xlsx", "--holdings", "held.csv")
    assert (result.status, "Shell" in Path("xlrisk-map.csv").read_text(), Path("r.xlsx").read_bytes()) == (
        2,
        True,
        before,
    )


def test_a_forward_quoted_the_other_way_is_refused():
    prices = (1 / RATES[["USD"]]).set_axis(["USDEUR"], axis=1).assign(**{"EUR 1Y": 0.02, "USD 1Y": 0.04})
    pd.DataFrame([{"type": "forward", "quantity": 1e6, "currency": "USD", "maturity": 0.5, "strike": 0.86}]).to_csv(
        "f.csv", index=False
    )
    xlrisk.report(prices, "f.csv").save("r.xlsx")
    result = run("refresh", "r.xlsx", "--holdings", "f.csv")
    assert (result.status, "quoted as EURUSD" in result.err) == (2, True)


def test_a_report_of_weights_takes_more_series_and_log_returns():
    PRICES.iloc[:, :1].to_csv("one.csv")
    assert run("report", "one.csv", "-o", "r.xlsx").status == 0
    wide = pd.concat(
        [PRICES.add_suffix(f" {letter}") ** (1 + at / 9) for at, letter in enumerate("abcdefghijkl")], axis=1
    )
    wide.to_csv("wide.csv")
    assert run("refresh", "r.xlsx", "--data", "wide.csv", "--set", "return_kind=log").status == 0
    assert named(load("r.xlsx"), "today_var") == approx(
        xlrisk.var_fhs(np.log(wide).diff()[1:].mean(axis=1), 0.99, value=1e6)
    )


def test_a_template_appends_too():
    PRICES["AAPL"][:-5].to_csv("old.csv")
    PRICES["AAPL"][-6:].mul(1.02).to_csv("new.csv")
    assert run("new", "methods", "--data", "old.csv", "-o", "m.xlsx").status == 0
    result = run("refresh", "m.xlsx", "--data", "new.csv", "--append")
    assert (result.status, "revise AAPL" in result.out, named(load("m.xlsx"), "return_count")) == (0, True, 319)


def test_where_no_function_works_it_blames_the_add_in():
    xlrisk.report(PRICES).save("r.xlsx")
    workbook = load("r.xlsx", values=False)
    calls = re.compile(r"\b(BOOK_\w+|SCALE_VOL|VAR_ROLLING|TABLE_FIT)\(")
    for cell in (cell for sheet in workbook for row in sheet.rows for cell in row if cell.data_type == "f"):
        if calls.search(cell.value if isinstance(cell.value, str) else cell.value.text):
            if isinstance(cell.value, str):
                cell.value = re.sub(r"(?:SCALE_VOL|BOOK_PNL)\([^()]*(\([^()]*\)[^()]*)?\)", "#NAME?", cell.value)
            else:
                cell.value.text = "=#NAME?"
    workbook.save("r.xlsx")
    run("refresh", "r.xlsx")
    assert "add-in is not working" in named(load("r.xlsx"), "lead")
    assert "does not suit these data" not in contents("r.xlsx").values()
