# Your settings. docs/config.md describes every key, and says where to find its default.

fluid: SF6  # a name, a CAS number or a formula

# Give only what you want to change, for example:
#
# outlier_limit: 4
# unified:
#   terms: config/terms48.csv
# tables:
#   zero: IIR
#   single_phase:
#     T_K: {start: 250, stop: 400, step: 0.5}
#     p_MPa: [0.1, 1, 10]
