# The ideal-gas heat capacity of n-butane, with as many Planck-Einstein terms as the published equation has.
kind: ideal_gas
fluid:
  name: n-butane
  cas: 106-97-8
  molar_mass: 58.1222 g/mol
  gas_constant: 8.314472 J/(mol K)
  critical: {T: 425.125 K, p: 3.796 MPa, rho: 227.84 kg/m3}  # as in Sarin et al.
  triple: {T: 134.895 K}
data:
  - {file: ../experimental_data/n_butane/chen_1975_cp0.csv}
search: {terms: 4, seed: 1}
compare: [sarin_2007]
