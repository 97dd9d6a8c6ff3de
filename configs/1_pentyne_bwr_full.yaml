# All eight BWR constants of 1-pentyne, fitted to the 19 vapor pressures and 3 Z of Tsuji et al. (2022).
# So few points cannot fix eight constants: a prior holds them near the paper's Lee-Kesler values.
kind: bwr
fluid:
  name: 1-pentyne
  molar_mass: 68.12 g/mol
  gas_constant: 8.314 J/(mol K)  # as in the paper
prior:
  equation: tsuji_2022  # without this line the Lee-Kesler interpolation is made from the data
  width: 10 %  # of each constant
  liquid_density: 2 %  # no liquid density was measured, so three guide values of the prior hold it
within_uncertainty: [Z]  # each Z must end within its 0.020; the report shows what that costs
data:
  - file: ../experimental_data/1_pentyne/tsuji_2022_ps.csv
    # Ours, in place of the authors' 0.5 and 6 kPa: the points have a standard deviation of 1.8 %
    # about their own Antoine curve (see 1_pentyne_antoine).
    uncertainty: [2 %, 0.5 kPa]
  - file: ../experimental_data/1_pentyne/tsuji_2022_pvt.csv
validation: {folds: 5}
