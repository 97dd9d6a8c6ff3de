from functools import cache

import pandas as pd
import pytest

import eosfit


@pytest.fixture(scope="session")
def shipped():
    return cache(eosfit.fit)


@pytest.fixture
def fit_table(tmp_path):
    """Fit a table of columns as isobutane; further keywords go into the config."""

    def run(kind, columns, entry=None, critical=None, **keys):
        pd.DataFrame(columns).to_csv(tmp_path / "table.csv", index=False)
        critical = {"T": "407.851 K", "p": "3.6306 MPa", "rho": "227 kg/m3"} if critical is None else critical
        fluid = {"name": "isobutane", "molar_mass": "58.1222 g/mol", "critical": critical}
        data = [{"file": str(tmp_path / "table.csv"), **(entry or {})}]
        return eosfit.fit({"kind": kind, "fluid": fluid, "data": data, **keys})

    return run
