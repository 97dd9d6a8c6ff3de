"""One module for each ``kind`` of config. Each has a `Config` class and a function ``fit(job) -> Outcome``."""

from importlib import import_module
from types import ModuleType

KINDS = (
    "helmholtz",
    "ideal_gas",
    "ancillary",
    "antoine",
    "bwr",
    "bwr_lee_kesler",
    "bwr_binary",
    "scaled_vapor_pressure",
    "linear_model",
    "virial",
    "burnett",
    "viscosity",
)


def kind_module(kind: str) -> ModuleType:
    """The module of that name in this package."""
    return import_module(f"{__name__}.{kind}")
