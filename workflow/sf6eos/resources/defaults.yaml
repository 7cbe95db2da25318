# The value of each key that a config leaves out. docs/config.md describes them.

fluid: SF6  # a name, a CAS number or a formula
range: {T_min_K: null, T_max_K: null, p_max_MPa: null}  # null is the fluid's own
constants:  # only for a fluid whose prior is an estimate; null is looked up
  {Tc_K: null, pc_MPa: null, acentric_factor: null, molar_mass_g_mol: null,
   rho_c_kg_m3: null, liquid_density_kg_m3: null, triple_T_K: null, boiling_T_K: null,
   liquid_cp_J_molK: null, Tc_std_K: null, pc_std_MPa: null, acentric_factor_std: null,
   rho_c_std_kg_m3: null, boiling_T_std_K: null}
ledger: raw_data/datasets.yaml
results: results

outlier_limit: 5  # sigma
prior_variance: auto  # a factor on the calculated values' variance; auto lets the data decide

meniscus:
  order_parameter: auto  # printed (Ustyuzhanin et al., Table 4), fitted, or auto: printed for SF6

binodal:
  alpha: 0.11755
  density_floor: 5.0e-4
  near_critical_floor: 2.0e-7
  assumed_height_uncertainty: 0.001
  nearest_height_K: 0.01

unified:
  terms: null  # a terms file, or null for the packaged one
  gamma_plus: null  # its prior; null takes it from the fluid's reference: 0.048 for SF6
  gamma_plus_uncertainty: 0.06
  ideal_cp_uncertainty: 3.0e-3
  ridge: 0.05
  smoothness: 0.8
  pressure_floor: 1.0e-4
  saturation_floor: 2.0e-4
  near_critical_floor: 2.0e-7
  max_iterations: 60

tables:
  zero: GW  # the zero of h and s: GW (also called ideal_gas), IIR, ASHRAE or NBP
  transport: auto  # true or false; auto is true where the fluid has correlations, as SF6 does
  csv: true
  uncertainty: true
  rows_per_job: 500000
  # An axis is a list of values, {start, stop, step}, {start, stop, count, log: true}, or auto.
  # These are for SF6: left as they are, they become auto for another fluid.
  single_phase:
    T_K: {start: 223, stop: 625, step: 1}
    p_MPa: [0.01, 0.02, 0.05, 0.1, 0.101325, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9,
            1, 1.25, 1.5, 1.75, 2, 2.25, 2.5, 2.75, 3, 3.25, 3.5, 3.6, 3.7, 3.75, 3.8,
            3.9, 4, 4.25, 4.5, 5, 5.5, 6, 7, 8, 9, 10, 12, 14, 16, 18,
            20, 25, 30, 35, 40, 50, 60, 70, 80, 90, 100, 110, 120, 135, 150]
  saturation:
    step_K: 1
    log_from_tau: 0.01
    smallest_tau: 1.5e-8
    log_count: 60
  critical_region:
    T_K: {start: 316, stop: 324, step: 0.05}
    rho_kg_m3: {start: 400, stop: 1100, step: 10}

search:
  seeds: [1, 2]
  terms: 36
  cycles: 10
  held_out_share: 0.2
