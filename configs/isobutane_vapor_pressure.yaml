# Table 6 of Waxman et al., NBSIR 79-1715: the scaled vapor-pressure equation through their Table 5.
# The temperatures stay as printed (IPTS-68), so this equation is not on ITS-90.
kind: scaled_vapor_pressure
fluid:
  name: isobutane
  molar_mass: 58.1222 g/mol
  critical: {T: 407.851 K, p: 3.6306 MPa}  # from the report's Linear Model
theta: 0.11
free: []  # any of Tc, pc and theta
data:
  - file: ../experimental_data/isobutane/waxman_1981_ps.csv
    temperature_scale: as_printed
    uncertainty: 0.3 kPa  # the same for all points: unweighted least squares, as in the report
compare: [waxman_1981]
validation: {folds: 5}
