# The method of Tsuji et al. (2022): the eight BWR constants by corresponding states, with Tc fitted to three Z.
kind: bwr_lee_kesler
fluid:
  name: 1-pentyne
  molar_mass: 68.12 g/mol
  gas_constant: 8.314 J/(mol K)  # as in the paper
antoine: {A: 6.03103, B: 1049.16, C: -53.53, unit: kPa}  # Table 10; without this line they are fitted to the data
references: [tsuji_2022_butane, tsuji_2022_pentane]
residuals: relative  # the paper names no objective; absolute gives a Tc that is 1.4 K lower
data:
  - file: ../experimental_data/1_pentyne/tsuji_2022_ps.csv
  - file: ../experimental_data/1_pentyne/tsuji_2022_pvt.csv
compare: [tsuji_2022]
statistics: {convention: tsuji}  # 100 (calculated - measured) / measured
validation: {folds: 3}  # each Z is predicted from the other two
