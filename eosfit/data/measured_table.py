"""A table in SI, as every reader hands it on."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import pandas as pd


@dataclass
class Table:
    """Numbers by quantity (``T``, ``rho``, ``u(rho)``), and apart from them the columns that ride along.

    Uncertainties are standard ones. The keys in ``molar`` are still in molar SI.
    """

    label: str
    numbers: pd.DataFrame
    extras: pd.DataFrame
    molar: set[str] = field(default_factory=set)
    lines: Sequence[int] = ()
    scale: str | None = None
    citation: str = ""
    part: str = ""  # tells apart the sets of one file
    properties: tuple[str, ...] = ()  # what was measured, where the file says so
    origin: str | None = None

    def place(self, row: int) -> str:
        """A data row, from 0, as a message names it."""
        if self.lines:
            return f"{self.label}, line {self.lines[row]} (data row {row + 1})"
        return f"{self.label}, data row {row + 1}"
