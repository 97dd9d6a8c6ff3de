# The ideal-gas heat capacity of propane, with as many Planck-Einstein terms as the published equation has.
kind: ideal_gas
fluid:
  name: propane
  cas: 74-98-6
  molar_mass: 44.09562 g/mol
  gas_constant: 8.314472 J/(mol K)
  critical: {T: 369.89 K, p: 4.2512 MPa, rho: 220.48 kg/m3}  # as in Lemmon et al. 2009
  triple: {T: 85.48 K}
data:
  - {file: ../experimental_data/propane/chao_1973_cp0.csv}
search: {terms: 4, seed: 1}
compare: [astina_propane]
