"""A saturation curve that is also traced up from the cold end, where it breaks off below the critical point.

BWR constants for heavier fluids give isotherms with two loops near Tc, and so two critical points. The curve that
starts at the hotter one ends at a triple point, and says nothing of the ordinary vapor pressure below.
"""

from functools import cached_property

import numpy as np

from eosfit.models.base import Array
from eosfit.models.density import find_density
from eosfit.models.eos import Eos
from eosfit.models.saturation import Envelope

_DILUTE = 0.5  # x = sqrt(1 - T/Tc) from which the vapor is close enough to an ideal gas for a guess


class TwoWayEnvelope(Envelope):
    """The same as `Envelope`, unless that ends above 0.75 Tc."""

    def _trace(self, x_max: float) -> None:
        super()._trace(x_max)
        if (broken_at := self._x[-1]) >= min(_DILUTE, x_max):
            return
        x = np.linspace(_DILUTE, max(x_max, _DILUTE + 0.05), 200)
        tau, ones = self._tau(x), np.ones(len(x))

        def isotherms(index: Array, delta: Array) -> tuple[Array, Array]:
            A = self._surface.derivatives(tau[index], delta, ("01", "02"))
            return delta * (1 + A["01"]), 1 + 2 * A["01"] + A["02"]

        liquid = find_density(isotherms, 1e-3 * ones, 4 * ones, 0 * ones, np.inf * ones, 0.1 * ones).values
        A = self._surface.derivatives(tau, liquid, ("00", "01"))
        self._add(x, liquid, liquid * np.exp(A["00"] + A["01"]))  # an ideal gas of the liquid's fugacity
        warmest = np.searchsorted(self._x, broken_at, side="right")
        while warmest < len(self._x) and (ahead := self._x[warmest] - 0.01) > broken_at:
            if not self._add(np.array([ahead]), *np.exp(self._table[:2, warmest, None])):
                break
        fine = np.linspace(broken_at, _DILUTE, 300)[1:-1]
        self._add(fine, *self.guess(self._tau(fine))[:2])


class TwoWayEos(Eos):
    """An `Eos` on a `TwoWayEnvelope`."""

    @cached_property
    def envelope(self) -> Envelope:
        """The saturation curve in reduced variables."""
        return TwoWayEnvelope(self.residual, self.T_reducing / (0.85 * self.T_min), self.known_critical)
