# Virial coefficients from Burnett expansions. THE PRESSURES ARE SIMULATED: those of NBSIR 79-1715 were not
# published. simulated/make_burnett_runs.py calculates them from the report's Table 10 and adds noise.
kind: burnett
fluid:
  name: isobutane
  molar_mass: 58.1222 g/mol
  critical: {T: 407.851 K, p: 3.6306 MPa, rho: 3.906 mol/dm3}
degree: 3  # B, C and D
cell_constant: 1.78  # as calibrated, say with helium; a second fit frees it, as a test for adsorption
free: []  # [cell_constant] makes that second fit the result
data:
  - file: simulated/simulated_burnett_runs.csv  # columns run, T and p; each run from its first pressure down
    origin: guide  # remove this line for measurements
    citation: Simulated from Table 10 of NBSIR 79-1715; not a measurement
    uncertainty: 0.001 %
compare: [waxman_1981_virial]  # the series from which the pressures were simulated
validation: {folds: 0}
