# Waxman's vapor pressures, converted to ITS-90, together with four newer sets.
# The scaled, Wagner and Antoine forms are fitted to the same points with the same weights.
kind: scaled_vapor_pressure
fluid:
  name: isobutane
  molar_mass: 58.1222 g/mol
  critical: {T: 407.81 K}  # that of the reference equation of Bücker and Wagner (2006)
free: [pc]  # the points reach to 0.8 K below Tc, so they can give it
other_forms: [wagner, antoine]
data:
  # Uncertainties and temperature scales are those of experimental_data/catalog.toml.
  - {file: ../experimental_data/isobutane/waxman_1981_ps.csv}
  - {file: ../experimental_data/isobutane/jct_2004_06_012_ps.csv}
  # The scaled form is an expansion about the critical point: it is given the range for which the report used it.
  - {file: ../experimental_data/isobutane/fluid_2014_09_017_ps.csv, select: {T: [298 K, null]}}
  - {file: ../experimental_data/isobutane/glos_2004_ps.csv, select: {T: [298 K, null]}}
  - {file: ../experimental_data/isobutane/kayukawa_2005_ps.csv, select: {T: [298 K, null]}}
compare: [waxman_1981]  # on IPTS-68, which puts it 0.02 to 0.06 % low on ITS-90
validation: {folds: 5, hold_out: sets}
