"""What the reader points out, what it refuses, and the options that settle each doubt."""

import io
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import xlrisk
from tests.data.holdings.exports import as_workbook
from tests.data.reading.layouts import CLOSE, DAYS, PAIRS, SINGLE, text
from tests.data.reading.test_layouts import read
from tests.support.cli import run
from xlrisk.data import reading

RETURNS = CLOSE.pct_change().fillna(0.001).round(6)


def dated(values, title="X", separator=","):
    return f"Date{separator}{title}\n" + "".join(
        f"{day:%F}{separator}{value}\n" for day, value in zip(DAYS, values, strict=False)
    )


@pytest.mark.parametrize("gap", ["", ".", "null", "N/A", "#N/A N/A", "n.d.", "-", "NaN", "chiuso", "-99.99", "-999"])
def test_a_gap_is_never_a_zero(tmp_path, gap):
    assert read(tmp_path, dated([50, 51, gap, 54]))["X"].isna().tolist() == [False, False, True, False]
    assert xlrisk.read_returns(tmp_path / "prices.csv", method="simple")["X"].tolist() == pytest.approx([0.02, 3 / 51])


@pytest.mark.parametrize(
    ("values", "title", "kind", "unit"),
    [
        ([0.85, 0.86, 0.84, 0.85], "X", "prices", "level"),
        ([0.0061, 0.0062, 0.006, 0.0061], "JPY", "prices", "level"),
        ([20.1, 19.8, 18.3, -37.6, 10.0, 13.8, 16.5], "WTI", "prices", "level"),
        (CLOSE, "Total Return Index", "prices", "level"),
        (RETURNS, "X", "returns", "decimal"),
        ([*RETURNS[:40], 1.0], "Return", "returns", None),
        ((100 * RETURNS).round(4), "X", "returns", "percent"),
        ([f"{value:.4%}" for value in RETURNS / 100], "X", "returns", "percent"),
        (RETURNS, "BTP 3.85% 2034", "returns", "decimal"),
        (RETURNS, "Adj Close", "returns", "decimal"),
        (["1.2%", "1.23%", "1.19%"], "Return", "returns", "percent"),
        (['"1,34,481.94"', '"1,35,842.13"'], "close", "prices", "level"),
        ((1e6 * RETURNS).round(), "P&L", "returns", "money"),
    ],
)
def test_prices_or_returns(tmp_path, values, title, kind, unit):
    frame = read(tmp_path, dated(values, title))
    assert (frame.attrs["kind"], frame.attrs["unit"]) == (kind, unit or "decimal")
    if unit == "percent":
        assert xlrisk.read_returns(tmp_path / "prices.csv").equals(frame / 100)


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        ("Date,X\n01/02/2024,5\n01/03/2024,5.1\n01/04/2024,5.2\n", {"date_order": "mdy"}, [5, 5.1, 5.2]),
        (dated(["1.234", "1.240"], separator=";"), {"decimal": ","}, [1234, 1240]),
        (dated(['"1,234"', '"1,240"']), {"decimal": "."}, [1234, 1240]),
        (dated(["12,5", "12,75"]), {"separator": ","}, [12, 12]),
        (dated([0.01, 0.03, 0.002, 0.02]), {"kind": "returns"}, [0.01, 0.03, 0.002, 0.02]),
        (dated([0.12, -0.1, 0.15, -0.13]), {"unit": "percent"}, [0.12, -0.1, 0.15, -0.13]),
        (dated([0.012, -0.01, 0.015], "Var. %"), {"unit": "decimal"}, [0.012, -0.01, 0.015]),
        (dated([0.04, 0.041] * 3, "Rendimento BTP"), {"kind": "prices"}, [0.04, 0.041] * 3),
        ('Data,Ultimo\n14.03.2024,"32.596"\n15.03.2024,"32.610"\n', {"decimal": ","}, [32596, 32610]),
        ("Date,X\nMar 07,5\nMar 08,5.1\nMar 11,5.2\nMar 12,5.3\n", {"date_column": "none"}, [5, 5.1, 5.2, 5.3]),
        (dated([5, 5.1]) + "2024-01-03,5.2\n", {"duplicates": "last"}, [5, 5.2]),
        (dated([5, 5.1, "5.2x", 5.3]), {"missing": "5.2x"}, [5, 5.1, 5.3]),
        ("When,X\nwk 3,5\nwk 2,5.1\nwk 1,5.2\n", {"date_column": "none"}, [5, 5.1, 5.2]),
    ],
)
def test_what_is_ambiguous_is_refused_with_the_option_that_settles_it(tmp_path, content, options, expected):
    (option,) = options
    with pytest.raises(xlrisk.RiskError, match=f"^prices.csv: .*--{option.replace('_', '-')} "):
        read(tmp_path, content)
    assert read(tmp_path, content, **options).iloc[:, 0].dropna().tolist() == expected


def test_evidence_settles_the_decimal_mark(tmp_path):
    assert read(tmp_path, dated(["998", "1.002", "1.010"], separator=";"))["X"].tolist() == [998, 1002, 1010]
    assert read(tmp_path, dated(["1.234;1,5", "1.240;1,6"], "Close;Open", ";"))["Close"].tolist() == [1234, 1240]
    assert read(tmp_path, dated(["1.234", "1.240"]))["X"].tolist() == [1.234, 1.24]


def test_other_overrides(tmp_path):
    yahoo = text(*SINGLE["adjusted"])
    assert list(read(tmp_path, yahoo, column=["close", 2])) == ["Close", "Open"]
    assert read(tmp_path, yahoo, column="all").shape == (45, 6)
    assert list(read(tmp_path, text(*SINGLE["a second table"]), header=48)) == ["Dividend"]
    assert list(read(tmp_path, text("Date,Fund,Close", "{d:%F},7,{c}\n{d:%F},8,{x}"), by="Fund")) == ["7", "8"]
    assert list(read(tmp_path, dated([1, 1.1], "Złoty").encode("cp1250"), encoding="cp1250")) == ["Złoty"]
    with pytest.raises(xlrisk.RiskError, match="no column of numbers called Last, only Open, High"):
        read(tmp_path, yahoo, column="Last")


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (dated([5, 5.1]) + "2024-01-03,5.1\n", "duplicate dates, kept once: 2024-01-03"),
        (dated([5, 5.1, 0, 5.2]), "X has prices at or below zero: 2024-01-04"),
        (dated([100, 101, 100, 50.2, 50.5]), "X jumps as after a split or a slip: -50% on 2024-01-05"),
        (dated([5, 5.1]) + ",5.2\n", "rows dropped, with a number but no date: line 4"),
        (dated([5, 5.1, 5.2]) + "2024-06-03,5.3\n", "there are no rows for the 151 days before 2024-06-03"),
    ],
)
def test_oddities_are_pointed_out(tmp_path, content, warning):
    (found,) = read(tmp_path, content).attrs["warnings"]
    assert found.startswith(warning)
    assert f"Warning: {warning}" in run("inspect", tmp_path / "prices.csv").out


def test_names_in_a_long_table(tmp_path):
    content = text(*PAIRS["long"])
    assert read(tmp_path, content.replace("AAA", "aaa.", 3)).shape == (45, 2)
    assert "few have a value for ABA (1)" in read(tmp_path, content.replace("AAA", "ABA", 1)).attrs["warnings"][0]
    assert "--encoding" in read(tmp_path, content.replace("AAA", "Сбер").encode("cp1251")).attrs["warnings"][0]
    assert list(read(tmp_path, content.replace("AAA", "Nestlé").encode() + b"\xff\n")) == ["Nestlé", "BBB"]


def test_a_zero_price_has_no_return_until_it_is_called_a_gap(tmp_path):
    read(tmp_path, dated([5, 0, 5.5]))
    with pytest.raises(xlrisk.RiskError, match="--missing 0"):
        xlrisk.read_returns(tmp_path / "prices.csv")
    assert xlrisk.read_returns(tmp_path / "prices.csv", missing=0)["X"].tolist() == pytest.approx([np.log(1.1)])


def far_cell():
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"], book.active["XFD1000000"] = 1, 2
    book.save(file)
    return file.getvalue()


def far_cell_in_ods(value='office:value-type="float" office:value="1"'):
    rows = '<table:table-row table:number-rows-repeated="1000000"><table:table-cell/></table:table-row>'
    rows += f'<table:table-row><table:table-cell table:number-columns-repeated="90"/><table:table-cell {value}/>'
    sound = zipfile.ZipFile(io.BytesIO(as_workbook([["X"], [5], [6], [7]], ".ods")))
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name in sound.namelist():
            end = b"</table:table>"
            archive.writestr(name, sound.read(name).replace(end, f"{rows}</table:table-row>".encode() + end))
    return file.getvalue()


def test_empty_rows_after_the_data_do_not_count_towards_the_limit(tmp_path):
    (path := tmp_path / "prices.ods").write_bytes(far_cell_in_ods(value=""))
    assert xlrisk.read_series(path)["X"].tolist() == [5, 6, 7]


def bomb():
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", b"0" * 40_000_000)
    return file.getvalue()


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (lambda: b"", "no numbers"),
        (lambda: "Date,Close\n", "no numbers"),
        (lambda: "<!DOCTYPE html><p>404</p>", "no table"),
        (lambda: b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "no table"),
        (lambda: b"\xd0\xcf\x11\xe0 broken", "damaged"),
        (lambda: dated([5, 6, 7]).replace("01-03", "13-45"), "line 3 has '2024-13-45'"),
        (lambda: "Date,X\n13/01/2024,5\n01/14/2024,6\n", "mix day first"),
        (lambda: dated([5, '"5.1', *CLOSE]), "never closed"),
        (lambda: "1\n" * 1_100_000, "over the limit"),
        (far_cell, "over the limit"),
        (far_cell_in_ods, "over the limit"),
        (bomb, "not safe"),
    ],
)
def test_files_that_are_refused(tmp_path, content, words):
    with pytest.raises(xlrisk.RiskError, match=words):
        read(tmp_path, content())
    result = run("inspect", tmp_path / "prices.csv")
    assert (result.status, result.err.count("\n")) == (2, 1)


def test_a_file_over_the_limit_is_not_opened(tmp_path, monkeypatch):
    monkeypatch.setattr(reading, "MAX_FILE_BYTES", 10)
    with pytest.raises(xlrisk.RiskError, match="larger than"):
        read(tmp_path, dated(CLOSE))


def test_inspect_says_what_was_understood(tmp_path):
    read(tmp_path, text(*SINGLE["italian"], newest_first=True))
    said = run("inspect", tmp_path / "prices.csv", "--column", "Apertura").out.splitlines()
    assert said[:4] == ["Series: Apertura", "Kind: prices", "Unit: level", "Rows: 45, 2024-01-02 to 2024-03-04"]
    assert {"Separator: semicolons", "Decimal mark: comma", "Date format: day first"} <= set(said)


SAMPLES = [text(*layout).encode() for layout in (*SINGLE.values(), *PAIRS.values())]
PIECES = [
    b"",
    b",",
    b";",
    b'"',
    b"\n",
    b"\t",
    b"-",
    b"%",
    b"0",
    b"1e999",
    b"\xff",
    b"\0",
    b"Close",
    b"2024-01-01",
    b"99:99",
    b" ",
]


@settings(max_examples=400)
@given(
    st.sampled_from(SAMPLES),
    st.integers(20, 900),
    st.lists(st.tuples(st.floats(0, 1), st.integers(0, 12), st.sampled_from(PIECES)), max_size=6),
)
def test_a_damaged_file_is_read_or_refused(tmp_path, content, length, changes):
    content = content[:length]
    for place, removed, piece in changes:
        at = int(place * len(content))
        content = content[:at] + piece + content[at + removed :]
    try:
        frame = read(tmp_path, content)
    except xlrisk.RiskError as error:
        assert str(error).startswith("prices.csv: ")
    else:
        assert frame.index.is_monotonic_increasing and frame.index.is_unique
        assert frame.notna().any().all() and not np.isinf(frame).any().any()


def test_codes_beside_and_among_returns(tmp_path):
    returns = [*RETURNS[:20], -99.0, *RETURNS[21:]]
    frame = read(tmp_path, dated([f"14593,7,{value}" for value in returns], "PERMNO,Class,RET"))
    assert frame["RET"].dropna().tolist() == [*RETURNS[:20], *RETURNS[21:]]
    assert (list(frame), frame.attrs["unit"]) == (["RET"], "decimal")


def test_exchange_rates_can_be_turned_over(tmp_path):
    assert "--invert" in read(tmp_path, dated([1.25, 1.28], "USD")).attrs["notes"][-1]
    assert read(tmp_path, dated([1.25, 1.28], "USD"), invert=True)["USD"].tolist() == [0.8, 0.78125]
    with pytest.raises(xlrisk.RiskError, match="above zero"):
        read(tmp_path, dated(RETURNS), invert=True)


def test_files_that_end_early_or_never_meet(tmp_path):
    files = {
        "new": dated(CLOSE, "A"),
        "old": dated(CLOSE[:30], "B"),
        "older": dated(CLOSE, "C").replace("2024", "2020"),
    }
    for name, content in files.items():
        (tmp_path / name).write_text(content)
    (warning,) = xlrisk.read_series(tmp_path / "new", tmp_path / "old").attrs["warnings"]
    assert warning.endswith("B on 2024-02-12")
    with pytest.raises(xlrisk.RiskError, match="A: 2024-01-02 to 2024-03-04; C: 2020-01-02 to 2020-03-04"):
        xlrisk.read_returns(tmp_path / "new", tmp_path / "older")


@pytest.mark.parametrize("helper", [DAYS.day_of_week + 1, DAYS.day % 2, CLOSE / 60], ids=["weekday", "dummy", "level"])
def test_a_helper_column_neither_displaces_nor_rescales_returns(tmp_path, helper):
    frame = read(tmp_path, RETURNS.to_frame("A").assign(B=-RETURNS, H=helper).to_csv())
    assert (list(frame), frame.attrs["unit"]) == (["A", "B"], "decimal")
