"""A sound export is read rightly. A damaged one is too, or is refused or warned of, wherever the file shows it."""

import csv
import io
import random

import numpy as np
import pandas as pd
import pytest

from tests.data.holdings import damage
from tests.data.holdings.exports import ENCODINGS, Figure, as_file, as_text, as_workbook, export
from tests.data.holdings.statements import STATEMENTS
from tests.support.effort import draws
from xlrisk import RiskError, read_holdings
from xlrisk.data.holdings import lists_holdings


@pytest.fixture
def read(tmp_path):
    """Gives the positions and what was said of them. There are none after a refusal."""

    def read(data):
        (path := tmp_path / "export").write_bytes(data.encode() if isinstance(data, str) else data)
        try:
            frame = read_holdings(path)
        except RiskError as error:
            return None, [str(error)]
        assert frame[["quantity", "value"]].notna().any(axis=1).all()
        assert not np.isinf(frame[["quantity", "price", "value", "multiplier"]].to_numpy()).any()
        rows = frame[["id", "quantity", "price", "currency", "type"]].to_numpy()
        return [tuple(None if pd.isna(cell) else cell for cell in row) for row in rows], frame.attrs["warnings"]

    read.path = tmp_path / "export"
    return read


def clean(read, count):
    """Exports that are read with no word, so that any word is the damage's doing. `spell` keeps their style."""
    for seed, draw in draws(count):
        made = export(draw)

        def spell(grid, seed=seed):
            return as_text(grid, random.Random(f"style {seed}"))

        if read(spell(made.grid)) == (made.held, []):
            yield seed, draw, made, spell


def test_a_sound_export_is_read_rightly_unless_its_numbers_are_ambiguous(read):
    faults, silent = [], []
    for seed, draw in draws(120):
        made = export(draw)
        held, said = read(as_file(made.grid, draw))
        silent.append(not said)
        is_blamed = any(
            sign in text for text in said for sign in ("cut short", "cells under", "earlier line", "differ")
        )
        if is_blamed or (held != made.held and not any("ambiguous" in text or "--encoding" in text for text in said)):
            faults.append((seed, held, made.held, said))
    assert not faults
    assert np.mean(silent) > 0.8


def test_the_last_line_break_may_be_missing(read):
    faults = []
    for seed, _, made, spell in clean(read, 40):
        if (found := read(spell(made.grid).rstrip("\r\n"))) != (made.held, []):
            faults.append((seed, found))
    assert not faults
    assert all(read(text.rstrip()) == (expected, []) for text, expected in STATEMENTS.values())


def test_cut_short(read):
    """Before a row's last cell: from there on, what is left may look like a whole file."""
    faults = []
    for seed, draw, made, spell in clean(read, 80):
        at = draw.randrange(1, len(made.rows))
        start = len(spell([*made.above, *made.rows[:at]]))
        end = start + len(spell([made.rows[at][:-1]]).rstrip("\r\n"))
        text = spell(made.grid)[: draw.randint(start + 2, max(end, start + 2))]
        if any(map(str.isalnum, text[start:])) and not (found := read(text))[1]:
            faults.append((seed, found))
    assert not faults


def one_cell_more(row, draw):
    row.insert(draw.randrange(len(row)), draw.choice(["", "x", "12"]))


def one_cell_less(row, draw):
    del row[draw.randrange(len(row))]


@pytest.mark.parametrize("shift", [one_cell_more, one_cell_less])
def test_a_shifted_row(read, shift):
    faults = []
    for seed, draw, made, spell in clean(read, 60):
        shift(draw.choice(made.rows), draw)
        held, said = read(spell(made.grid))
        if held != made.held and not said:
            faults.append((seed, held, made.held))
    assert not faults


def test_a_doubled_row_or_file(read):
    faults = []
    for seed, draw, made, spell in clean(read, 40):
        twice = spell(made.grid) * 2
        made.rows.insert(draw.randint(1, len(made.rows)), draw.choice(made.rows[1:]))
        for held, said in (read(twice), read(spell(made.grid))):
            if held != made.held and not said:
                faults.append((seed, held, made.held))
    assert not faults


def test_a_lost_row_or_a_wrong_digit_that_the_files_own_sums_show(read):
    faults = []
    for seed, draw, made, spell in clean(read, 80):
        row = made.rows[at := draw.randrange(1, len(made.rows))]
        sizes = [abs(one[made.roles.index("value")].number) for one in made.rows[1:] if "value" in made.roles]
        if made.below and made.below[0] and sizes[at - 1] > 20 + 1e-5 * sum(sizes) and seed % 2:
            del made.rows[at]
        elif (
            made.roles.count("price") == made.roles.count("quantity") == 1 <= len(sizes)
            and made.held[at - 1].type != "cash"
        ):
            figure = row[column := made.roles.index(draw.choice(["quantity", "price"]))]
            row[column] = figure._replace(number=figure.number * draw.choice([2, 10]))
            if sum(one.currency == made.held[at - 1].currency for one in made.held if one.price) < 2:
                continue  # alone in its currency, its value may have been converted
        else:
            continue
        held, said = read(spell(made.grid))
        if not said:
            faults.append((seed, held, made.held))
    assert not faults


def test_a_row_in_another_style_of_numbers(read):
    """Wherever a column shows both styles."""
    faults = []
    for seed, draw, made, spell in clean(read, 80):
        row = made.rows[at := draw.randrange(1, len(made.rows))]
        marks = draw.choice([{ord(","): ".", ord("."): ","}, {}])
        figures = {column: cell for column, cell in enumerate(row) if isinstance(cell, Figure)}
        for column, cell in figures.items():
            row[column] = f"{cell.number:,.{cell.decimals}f}".translate(marks)
        held, said = read(spell(made.grid))
        others = [one for one in made.rows if one is not row]
        shows = any(
            isinstance(one[column], Figure) and one[column].decimals in (2, 4) and cell.decimals in (2, 4)
            for one in others
            for column, cell in figures.items()
        )
        if held != made.held and not said and shows:
            faults.append((seed, held, made.held, at))
    assert not faults


def test_a_workbook_that_is_cut_or_has_bad_bytes(read):
    faults = []
    for seed, draw in draws(30):
        made = export(draw)
        data = as_workbook(made.grid, draw.choice([".xlsx", ".ods"]))
        for harmed in (data[: draw.randrange(len(data))], damage.to_bytes(data, draw)):
            held, said = read(harmed)
            if held != made.held and not said:
                faults.append((seed, held, made.held))
    assert not faults


def harmed_anyhow(draw):
    made, kind = export(draw), draw.random()
    if kind < 0.3:
        return damage.to_bytes(as_text(made.grid, draw).encode(draw.choice(ENCODINGS)), draw)
    if kind < 0.4:
        return damage.to_parts(as_workbook(made.grid, draw.choice([".xlsx", ".ods"])), draw)
    if kind < 0.5:
        return damage.to_bytes(as_workbook(made.grid, ".xls"), draw)
    if kind < 0.7:
        text = draw.choice(list(STATEMENTS.values()))[0]
        made.rows = list(csv.reader(io.StringIO(text), delimiter=max(",;\t", key=text.count)))
    grid = damage.to_cells(made.rows, draw)
    return as_workbook(grid, ".xls") if draw.random() < 0.1 else as_text(grid, draw)


def test_any_harm_gives_a_table_or_a_refusal(read):
    refused = []
    for _, draw in draws(200):
        refused.append(read(harmed_anyhow(draw))[0] is None)
        lists_holdings(read.path)
    assert 0.2 < np.mean(refused) < 0.8


def test_excels_csv_for_the_mac(read):
    text = "Bezeichnung;Stück;Währung\rNestlé;12;CHF\rMünchener Rück;3;EUR\r"
    held = [("Nestlé", 12, None, "CHF", "equity"), ("Münchener Rück", 3, None, "EUR", "equity")]
    assert read(text.encode("mac-roman")) == read(text.encode("cp1252")) == (held, [])
