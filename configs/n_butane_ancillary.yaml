# Ancillary equations for n-butane, with as many terms as the published ones have.
kind: ancillary
fluid:
  name: n-butane
  cas: 106-97-8
  molar_mass: 58.1222 g/mol
  gas_constant: 8.314472 J/(mol K)
  critical: {T: 425.125 K, p: 3.796 MPa, rho: 227.84 kg/m3}  # as in Sarin et al.
  triple: {T: 134.895 K}
data:
  - {file: ../experimental_data/n_butane/glos_2004_ps.csv}
  - {file: ../experimental_data/n_butane/kayukawa_2005_ps.csv}
  - {file: ../experimental_data/n_butane/miyamoto_2007_ps.csv}
  - {file: ../experimental_data/n_butane/jct_2015_11_021_ps.csv}
  - {file: ../experimental_data/n_butane/glos_2004_rho_liq.csv}
  - {file: ../experimental_data/n_butane/glos_2004_rho_vap.csv}
# The search chooses the exponents. To fix them, write for example ps: {exponents: [1, 1.5, 2.5, 5]}.
ps: {terms: 4}
rho_liq: {terms: 4}
rho_vap: {terms: 5}
search: {seed: 1}
compare: ["sarin_2007:ancillaries"]
statistics: {min_vapor_pressure: 10 kPa}  # fitted, but not counted
