"""A first equation for any fluid: corresponding states, with five shape factors fitted to whatever was measured."""

from dataclasses import replace

import numpy as np
import pandas as pd

from eosfit.errors import FitError
from eosfit.models.base import Fluid
from eosfit.models.corresponding_states import Stretched
from eosfit.models.eos import Eos
from eosfit.models.terms import Surface
from eosfit.regression.objective import CriticalConstraint, Objective, Weights

_SAMPLE = 60  # points of each property: five factors need no more
_PRIOR = np.array([0.2, 0.3, 0.3, 0.1, 0.3])  # how far each factor is expected from simple corresponding states
# The relative error of the model itself, which far exceeds that of a measurement.
_MODEL_ERROR = {
    "rho": 0.004,
    "Z": 0.004,
    "p": 0.01,
    "rho_liq": 0.004,
    "ps": 0.005,
    "rho_vap": 0.01,
    "B": 0.05,
    "C": 0.3,
}
_CRITICAL = CriticalConstraint(T=0.3, p=0.01, rho=0.05)


def corresponding_states(template: Eos, reference: Surface, fluid: Fluid, points: pd.DataFrame) -> Eos:
    """``template`` with a residual part stretched from ``reference``, which is reduced by its own critical point."""
    place, size = points.groupby("property").cumcount(), points.groupby("property")["T"].transform("size")
    sample = points[place % np.ceil(size / _SAMPLE) == 0]
    error = sample["property"].map(_MODEL_ERROR).fillna(0.03)
    # The error grows away from Tc, where the vapor pressure falls by decades.
    error = error * np.where(sample["property"].isin(("ps", "rho_vap")), (fluid.Tc / sample["T"]) ** 2, 1.0)
    sample = sample.assign(u=np.hypot(sample["u"], error * sample["value"]), origin="guide")
    objective = Objective(fluid, sample, _CRITICAL)
    counts = objective.ordered_points.groupby("property")["T"].transform("size").to_numpy()

    factors = np.zeros(5)
    for _ in range(25):
        eos = replace(template, residual=Stretched(reference, factors))
        precision, robust = objective.weigh(eos)
        around = objective.linearize(eos, Weights(precision * np.sqrt(np.minimum(20 / counts, 1)), robust))
        if around is None:
            raise FitError("the data contradict the stated critical point: check fluid.critical and the units")
        nudged = [around.rows.of_surface(Stretched(reference, factors + 1e-6 * unit)) for unit in np.eye(5)]
        jacobian = np.vstack([(np.array(nudged) - around.rows.value).T / 1e-6, np.diag(1 / _PRIOR)])
        step = np.linalg.lstsq(jacobian, -np.append(around.rows.value, factors / _PRIOR))[0]
        if np.abs(step).max() < 1e-3:
            break
        factors = factors + step * min(1.0, 0.08 / np.abs(step).max())
    return eos
