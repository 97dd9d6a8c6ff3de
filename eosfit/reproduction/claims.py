"""One printed figure, and whether we get it."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Claim:
    """``printed`` is the paper's number, and ``tolerance`` is absolute, in the unit that ``item`` names.

    A ``bound`` is met by any value up to the printed one. A known ``exception`` comes with its ``evidence``, and
    must differ from the printed value: if it agrees, the exception is wrong, and that is a mismatch too.
    """

    paper: str
    item: str
    printed: float
    ours: float
    tolerance: float = 0.0
    bound: bool = False
    exception: Literal["", "misprint", "not reproducible"] = ""
    evidence: str = ""

    @property
    def verdict(self) -> str:
        """match, misprint, not reproducible or MISMATCH."""
        excess = self.ours - self.printed if self.bound else abs(self.ours - self.printed)
        if self.exception:
            return self.exception if excess > self.tolerance else "MISMATCH"
        return "match" if excess <= self.tolerance else "MISMATCH"
