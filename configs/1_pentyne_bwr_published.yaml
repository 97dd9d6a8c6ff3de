# Table 9 of Tsuji et al. (2022): the eight BWR constants by corresponding states, at the paper's own Tc.
kind: bwr_lee_kesler
fluid:
  name: 1-pentyne
  molar_mass: 68.12 g/mol
  gas_constant: 8.314 J/(mol K)  # as in the paper
  critical: {T: 476.35 K}  # Table 4; a stated Tc is held
antoine: {A: 6.03103, B: 1049.16, C: -53.53, unit: kPa}  # Table 10
references: [tsuji_2022_butane, tsuji_2022_pentane]
data:
  - file: ../experimental_data/1_pentyne/tsuji_2022_ps.csv
  - file: ../experimental_data/1_pentyne/tsuji_2022_pvt.csv
compare: [tsuji_2022]
statistics: {convention: tsuji}  # 100 (calculated - measured) / measured
validation: {folds: 0}  # nothing is fitted
