# The Linear Model of NBSIR 79-1715 on McLinden's propane. The critical point is a result of the fit.
kind: linear_model
fluid:
  name: propane
  molar_mass: 44.09562 g/mol
  critical: {T: 370 K, rho: 220 kg/m3}  # only where the search begins
degree: 2  # of the background; three groups of isotherms cannot determine a cubic
data:
  - file: ../experimental_data/propane/mclinden_2009_pvt.csv
    select: {T: [368 K, 381 K], rho: [132 kg/m3, 308 kg/m3]}  # within 40 % of the critical density
    uncertainty: {p: 0.01 %, T: 0.005 K}  # working values; that of the density is the file's
compare: [astina_propane]
validation: {folds: 5, hold_out: points}  # too few isotherms to do without one
