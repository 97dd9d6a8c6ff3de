# The binary parameter m12 of propane (1) + 1-pentyne (2), from Table 8 of Tsuji et al. (2022).
kind: bwr_binary
fluid: {name: propane + 1-pentyne}
components: [tsuji_2022_propane, tsuji_2022]  # x1 is the mole fraction of the first
residuals: relative
per_isotherm: true  # false gives one m12 for all temperatures
data:
  - file: ../experimental_data/mixtures/tsuji_2022_propane_1_pentyne_bubble.csv
compare: [tsuji_2022_propane_1_pentyne]  # the printed m12
statistics: {convention: tsuji}  # 100 (calculated - measured) / measured
validation: {folds: 5}
