import io
import shutil
from typing import NamedTuple

import pandas as pd
import pytest

import eosfit
from eosfit.cli import main
from eosfit.shipped_files import EXPERIMENTAL_DATA

CONFIG = """\
kind: ancillary
fluid:
  name: n-butane
  molar_mass: 58.1222 g/mol
  critical: {T: 425.125 K, p: 3.796 MPa, rho: 227.84 kg/m3}
data:
  - {file: ps.csv, exclude: [12]}
ps: {exponents: [1, 1.5, 2, 4.2]}
compare: [sarin_2007]
validation: {folds: 2}
statistics: {min_vapor_pressure: 10 kPa}
"""


class Run(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def table(self):
        return pd.read_csv(io.StringIO(self.out))

    def is_refusal(self, *words):
        lines = [line for line in self.err.splitlines() if not line.startswith("[")]
        return self.code == 2 and not self.out and len(lines) == 1 and all(word in lines[0] for word in words)


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """The command line, in an empty working folder."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        return Run(main([str(argument) for argument in arguments]), *capsys.readouterr())

    return call


def _write_config(folder):
    shutil.copy(EXPERIMENTAL_DATA / "n_butane" / "glos_2004_ps.csv", folder / "ps.csv")
    (folder / "quick.yaml").write_text(CONFIG)
    return folder / "quick.yaml"


@pytest.fixture
def config(tmp_path):
    """A fit that takes a fraction of a second."""
    return _write_config(tmp_path)


@pytest.fixture(scope="session")
def _result_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("quick")
    eosfit.fit(_write_config(folder), folder / "result")
    (folder / "ps.csv").unlink()
    return folder / "result"


@pytest.fixture
def result_folder(_result_folder, tmp_path):
    """A result of that config, moved away from its data."""
    return shutil.copytree(_result_folder, tmp_path / "moved")
