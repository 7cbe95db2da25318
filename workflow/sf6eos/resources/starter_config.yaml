# The manual's page on the config describes every key. A key left out takes its default.

fluid: $fluid
range: {T_min_K: null, T_max_K: null, p_max_MPa: null}  # null follows the fluid and its data
ledger: raw_data/datasets.yaml
results: results
$constants
outlier_limit: 5  # sigma
prior_variance: auto  # a factor on the reference's variance; auto lets the data decide

unified:
  terms: null  # null refines the common terms for this fluid; or a terms file

tables:
  zero: ideal_gas  # the zero of h and s: ideal_gas, IIR, ASHRAE or NBP
  # The axes follow the range and the critical point, unless you give them, as in
  # single_phase: {T_K: {start: 250, stop: 400, step: 1}, p_MPa: [0.1, 1, 10]}
