# The manual's page on the config describes every key. A key left out takes its default.

fluid: $fluid
$constants
# For example, with bounds that stay as they are when you add data:
# range: {T_min_K: 250, T_max_K: 500, p_max_MPa: 50}

# The axes follow the range and the critical point, unless you give them:
# tables:
#   single_phase: {T_K: {start: 250, stop: 400, step: 1}, p_MPa: [0.1, 1, 10]}
