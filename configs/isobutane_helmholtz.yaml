# A fluid from what a laboratory typically has: cp0, vapor pressures from many sources, unscreened, and liquid
# densities. Corresponding states give the start, and weak guide values wherever nothing was measured.
kind: helmholtz
fluid:
  name: isobutane
  molar_mass: 58.1222 g/mol
  critical: {T: 407.81 K, p: 3.629 MPa, rho: 225.5 kg/m3}  # as in Bücker and Wagner 2006
  triple: {T: 113.73 K}
# For a table of your own, add its standard uncertainty, as in {file: mine.csv, uncertainty: 0.1 %}. Other keys of an
# entry: temperature_scale: IPTS-68, exclude: [12], role: compare. These files have theirs in a catalog.
data:
  - {file: ../experimental_data/isobutane/chen_1975_cp0.csv}
  - {file: ../experimental_data/isobutane/glos_2004_ps.csv}
  - {file: ../experimental_data/isobutane/kayukawa_2005_ps.csv}
  - {file: ../experimental_data/isobutane/waxman_1981_ps.csv}
  - {file: ../experimental_data/isobutane/jct_2004_06_012_ps.csv}
  - {file: ../experimental_data/isobutane/fluid_2014_09_017_ps.csv}
  - {file: ../experimental_data/isobutane/jct_2005_05_019_pvt.csv}
  - {file: ../experimental_data/isobutane/jct_2008_04_003_pvt.csv}
  # The gas is not fitted: these show how well it is predicted.
  - {file: ../experimental_data/isobutane/waxman_1981_z.csv, role: compare}
  - {file: ../experimental_data/isobutane/waxman_1981_b.csv, role: compare}
  - {file: ../experimental_data/isobutane/connolly_1962_b.csv, role: compare}
search: {terms: 14, seed: 1}
statistics: {min_vapor_pressure: 10 kPa, skip_critical_region: true}  # fitted, but not counted
