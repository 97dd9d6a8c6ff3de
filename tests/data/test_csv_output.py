import csv
import io

import pandas as pd
import pytest
import typer
from hypothesis import given
from hypothesis import strategies as st
from typer.testing import CliRunner

from eosfit.cli.data import data
from eosfit.data.text_safety import write_csv


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-2+3", "@SUM(A1)", " =1", "\t=1", "\r=1", "a;=1", "a\n=1"])
@pytest.mark.parametrize("separator", ",;\t")
def test_no_cell_starts_a_formula(text, separator):
    written = write_csv(pd.DataFrame({text: [text], "kind": pd.Categorical([text])}))
    cells = [cell for row in csv.reader(io.StringIO(written), delimiter=separator) for cell in row]
    assert not any(cell.lstrip().startswith(tuple("=+-@")) for cell in cells)


@given(st.floats(allow_nan=False))
def test_numbers_keep_their_sign_and_every_digit(number):
    row = write_csv(pd.DataFrame({"float": [number], "mixed": pd.Series([number], dtype=object)})).splitlines()[1]
    assert [float(cell) for cell in row.split(",")] == [number, number]


def test_the_command_prints_what_reads_back_the_same(save):
    app = typer.Typer()
    app.command()(data)
    path = save("t/°F;Druck;rho/(mol/L);who\n32;1,5;2;=me\nMeasured twice")
    result = CliRunner().invoke(app, [str(path), "--columns", "Druck=p / bar", "--molar-mass", "58 g/mol"])
    assert result.stdout == "T / K,p / Pa,rho / (kg/m3),who\n273.15,150000.0,116.0,'=me\n"
    assert "line 3: skipped" in result.stderr
    assert CliRunner().invoke(app, [str(save(result.stdout))]).stdout == result.stdout
