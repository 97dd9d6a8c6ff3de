# Ancillary equations for propane, with as many terms as the published ones have.
# No saturated vapor density is among the data, so there is no curve for it.
kind: ancillary
fluid:
  name: propane
  cas: 74-98-6
  molar_mass: 44.09562 g/mol
  gas_constant: 8.314472 J/(mol K)
  critical: {T: 369.89 K, p: 4.2512 MPa, rho: 220.48 kg/m3}  # as in Lemmon et al. 2009
  triple: {T: 85.48 K}
data:
  - {file: ../experimental_data/propane/glos_2004_ps.csv}
  - {file: ../experimental_data/propane/kayukawa_2005_ps.csv}
  - {file: ../experimental_data/propane/miyamoto_2006_ps.csv}
  - {file: ../experimental_data/propane/perkins_2009_ps.csv}
  - {file: ../experimental_data/propane/jct_2010_11_001_ps.csv}
  - {file: ../experimental_data/propane/jct_2007_06_021_ps.csv}
  - {file: ../experimental_data/propane/glos_2004_rho_liq.csv}
  - {file: ../experimental_data/propane/kayukawa_2005_rho_liq.csv}
# The search chooses the exponents. To fix them, write for example ps: {exponents: [1, 1.5, 2.5, 5]}.
ps: {terms: 4}
rho_liq: {terms: 4}
search: {seed: 1}
compare: ["astina_propane:ancillaries"]
statistics: {min_vapor_pressure: 10 kPa}  # fitted, but not counted
