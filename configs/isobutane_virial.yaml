# Table 10 of Waxman et al., NBSIR 79-1715: a cubic in density through each isotherm of their Table 11.
# Table 11 is smoothed, so the standard errors show only its rounding, not the uncertainty of the measurement.
kind: virial
fluid:
  name: isobutane
  molar_mass: 58.1222 g/mol
  critical: {T: 407.851 K, p: 3.6306 MPa, rho: 3.906 mol/dm3}
degree: 3  # B, C and D
data:
  - file: ../experimental_data/isobutane/waxman_1981_z.csv
    temperature_scale: as_printed  # IPTS-68
    uncertainty: 0.000003  # of a number rounded to five decimals
  # The measured rows of the report's Table 14
  - {file: ../experimental_data/isobutane/waxman_1981_b.csv, temperature_scale: as_printed, role: compare}
  - {file: ../experimental_data/isobutane/connolly_1962_b.csv, temperature_scale: as_printed, role: compare}
compare: [waxman_1981_virial]
validation: {folds: 0}  # a smoothed value is no independent test of its neighbors
