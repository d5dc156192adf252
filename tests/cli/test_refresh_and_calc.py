import subprocess
import sys

import numpy as np
import pytest
import typer
from scipy import stats
from typer.testing import CliRunner

from tests.support.workbooks import build
from xlrisk.calculator import calculate
from xlrisk.calculator.calls.signatures import SIGNATURES
from xlrisk.calculator.italian import ENGLISH_NAMES
from xlrisk.cli.calc import calc
from xlrisk.cli.refresh import refresh
from xlrisk.errors import RiskError

VAR = 0.2 * stats.norm.ppf(0.95)


def run(command, *arguments):
    app = typer.Typer()
    app.command()(command)
    return CliRunner().invoke(app, list(map(str, arguments)))


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("=VAR_NORM(0,05;0;0,2)", VAR),
        ("=VAR_NORM(0.05;0;0.2)", VAR),
        ("=VAR_NORM(0.05,0,0.2)", VAR),
        ("var_norm(5%,0,20%)", VAR),
        ("=VAR_NORM(5%,0,20%,1000)", 1000 * VAR),
        ("=VAR_NORM(5%, 0, 1, 2)", 10 * VAR),
        ("=VAR_NORM(5%;0;20%;;4)", 2 * VAR),
        ("=-INV.NORM.N(0,05;0;0,2)", VAR),
        ("=RADQ(2,25)", 1.5),
        ("=ROUND(2,5)", 2),
        ("=MAX(1,2,3)", 3),
        ("=1,5*2", 3),
        ("=SE(FALSO;1;2,5%)", 0.025),
        ("=SOMMA({0,01;-0,02})", -0.01),
        (r"=MATR.DETERM({1,5\2;3\5})", 1.5),
        ("=MDETERM({1, 2; 3, 4})", -2),
        ('=LEN("0,5;VERO")', 8),
    ],
)
def test_either_notation(formula, expected):
    assert calculate(formula) == [[pytest.approx(expected, rel=1e-14)]]


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("=VAR_NORM(0,05,0,0,2)", "semicolons"),
        ("=VAR_NORM(5%,0,0,2)", "two ways"),
        ("=VAR_NORM(5%, 0, 1,5%)", "two ways"),
        ("=VAR_NORM(5%,0,5%,2%)", "two ways"),
        ("=VAR_NORM(0.05,0,0.2,1,000)", "thousands"),
        ("=VAR_NORM(0,05;0;0,2;1.000)", "thousands"),
        ("=VAR_NORM(0.05;0;0.2;1.000)", "thousands"),
        ("=VAR_NORM(5%;0;20%;100,000)", "thousands"),
        ("=SUM(1,5)", "two ways"),
        ("=VAR_NORM(0.05,0;0.2)", "two ways|separate|mixes"),
        ("=VAR_NORM(5%)", "cannot take 1 argument"),
        ("=A1+1", "no cells"),
        ("=SUM(1", "cannot be read"),
        ("=", "empty"),
    ],
)
def test_a_formula_without_exactly_one_reading_is_refused(formula, words):
    with pytest.raises(RiskError, match=words):
        calculate(formula)


def test_every_italian_name_leads_to_a_function():
    assert set(ENGLISH_NAMES.values()) <= set(SIGNATURES)


def test_calc_prints_a_number_a_table_or_an_error():
    assert float(run(calc, "=VAR_NORM(0,05;0;0,2)").stdout) == pytest.approx(VAR, rel=1e-15)
    table = run(calc, "=MINVERSE({2, 0; 0, 4})").stdout
    assert np.loadtxt(table.splitlines()).tolist() == [[0.5, 0], [0, 0.25]]
    assert run(calc, '="[bold]x[/]"').stdout == "[bold]x[/]\n"
    refused = run(calc, "=VAR_NORM(95;0;1)")
    assert refused.exit_code == 1
    assert refused.output.startswith("#NUM! level is 95")


@pytest.mark.parametrize(
    ("formula", "status", "line"),
    [("=1", 0, "no error cells"), ("=1/0", 1, "S!A1  #DIV/0!"), ("=Mine()", 1, "S!A1  not calculated")],
)
def test_refresh_writes_the_file_and_reports_through_its_status(tmp_path, formula, status, line):
    (tmp_path / "in.xlsx").write_bytes(build({"A1": formula}))
    result = run(refresh, tmp_path / "in.xlsx", "-o", tmp_path / "out.xlsx")
    assert (result.exit_code, (tmp_path / "out.xlsx").exists()) == (status, True)
    assert line in result.stdout


def test_a_refused_file_gets_one_line_and_status_2(tmp_path):
    command = [sys.executable, "-m", "xlrisk", "refresh", str(tmp_path / "missing.xlsx")]
    result = subprocess.run(command, capture_output=True, text=True)
    assert (result.returncode, result.stdout, len(result.stderr.splitlines())) == (2, "", 1)


@pytest.mark.parametrize(("typed", "meant"), [("VAR.NORM", "VAR_NORM"), ("cvar_norm", "ES_NORM")])
def test_a_mistyped_function_gets_the_nearest_name(typed, meant):
    assert calculate(f"={typed}(0,05;0;0,2)")[0][0].reason.endswith(f"did you mean {meant}?")
