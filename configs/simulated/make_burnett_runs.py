"""Print simulated_burnett_runs.csv: Burnett runs calculated from Table 10 of NBSIR 79-1715, with noise.

    python configs/simulated/make_burnett_runs.py > configs/simulated/simulated_burnett_runs.csv

As in the report, each isotherm has three runs of three or four expansions. The cell constant, the first densities
and the noise are chosen here; the report does not give them.
"""

import numpy as np

from eosfit.storage import load_model

CELL_CONSTANT = 1.78
NOISE = 1e-5  # of each pressure
RUNS = ((1.0, 4), (0.83, 4), (0.68, 3))  # the first density, as a share of the isotherm's greatest; the expansions

model = load_model("waxman_1981_virial")
random = np.random.default_rng(1)
print("run,T / K,p / Pa,note")
for number, isotherm in enumerate(model.isotherms):
    for run, (share, expansions) in enumerate(RUNS, start=1 + number * len(RUNS)):
        rho = share * isotherm.rho_max * model.fluid.molar_mass / CELL_CONSTANT ** np.arange(expansions + 1)
        for p in model.state(isotherm.T, rho=rho)["p"]:
            print(f"{run},{isotherm.T},{p * random.normal(1, NOISE):.1f},simulated")
