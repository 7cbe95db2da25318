$schema: https://json-schema.org/draft/2020-12/schema
description: The settings of a run, after the shipped defaults have been filled in.
$defs:
  positive: {type: number, exclusiveMinimum: 0}
  optional: {type: [number, "null"], exclusiveMinimum: 0}
  axis:
    description: A list of values, or a range. A range with a count ignores its step.
    type: [array, object, string]
    pattern: ^auto$
    minItems: 1
    items: {$ref: "#/$defs/positive"}
    additionalProperties: false
    required: [start, stop]
    anyOf: [{required: [step]}, {required: [count]}]
    properties:
      start: {$ref: "#/$defs/positive"}
      stop: {$ref: "#/$defs/positive"}
      step: {type: number, minimum: 1.0e-9}
      count: {type: integer, minimum: 1}
      log: {type: boolean, description: Space the count of values logarithmically.}
type: object
additionalProperties: false
properties:
  fluid: {type: string, minLength: 1, description: "A name, a CAS number or a formula."}
  constants:
    type: object
    description: For an estimate. null is taken from the ledger, or looked up.
    additionalProperties: false
    properties:
      Tc_K: {$ref: "#/$defs/optional"}
      pc_MPa: {type: [number, "null"], minimum: 0.1, maximum: 100}
      acentric_factor: {type: [number, "null"], minimum: -0.5, maximum: 1.5}
      molar_mass_g_mol: {type: [number, "null"], minimum: 1, maximum: 2000}
      rho_c_kg_m3: {$ref: "#/$defs/optional"}
      liquid_density_kg_m3: {$ref: "#/$defs/optional", description: Saturated, at 0.7 Tc.}
      triple_T_K: {$ref: "#/$defs/optional"}
      boiling_T_K: {$ref: "#/$defs/optional", description: At 101.325 kPa.}
      liquid_cp_J_molK: {$ref: "#/$defs/optional", description: At 298.15 K.}
      Tc_std_K: {$ref: "#/$defs/optional"}
      pc_std_MPa: {$ref: "#/$defs/optional"}
      acentric_factor_std: {$ref: "#/$defs/optional"}
      rho_c_std_kg_m3: {$ref: "#/$defs/optional"}
      boiling_T_std_K: {$ref: "#/$defs/optional"}
  range:
    type: object
    description: Of the equation and the tables. null is the fluid's own.
    additionalProperties: false
    properties:
      T_min_K: {$ref: "#/$defs/optional"}
      T_max_K: {$ref: "#/$defs/optional"}
      p_max_MPa: {$ref: "#/$defs/optional"}
  ledger: {type: string, minLength: 1, description: The ledger of raw data.}
  results: {type: string, minLength: 1, description: The folder that the run writes to.}
  prior_variance:
    description: A factor on the variance of the calculated values, or auto.
    type: [number, string]
    pattern: ^auto$
    minimum: 1.0e-6
    maximum: 1.0e+6
  outlier_limit: {type: number, minimum: 3, description: Residuals beyond this many sigma are set aside.}
  meniscus:
    type: object
    additionalProperties: false
    properties:
      order_parameter: {enum: [auto, printed, fitted], description: The curve that supplies f_s.}
  binodal:
    type: object
    additionalProperties: false
    properties:
      alpha: {type: number, minimum: 0, maximum: 0.29, description: Held fixed.}
      density_floor: {$ref: "#/$defs/positive", description: Least relative sigma of a density.}
      near_critical_floor: {type: number, minimum: 0, description: The same, times tau.}
      assumed_height_uncertainty: {$ref: "#/$defs/positive", description: Of y, where none is given.}
      nearest_height_K: {type: number, minimum: 0, description: Heights closer to Tc are not fitted.}
  unified:
    type: object
    additionalProperties: false
    properties:
      terms: {type: [string, "null"], description: "A terms file; null is the packaged one for SF6, and a search for other fluids."}
      gamma_plus: {$ref: "#/$defs/optional", description: Prior of the compressibility amplitude.}
      gamma_plus_uncertainty: {$ref: "#/$defs/positive", description: Its relative sigma.}
      ideal_cp_uncertainty: {type: number, minimum: 0, description: Relative sigma of the ideal gas's cp.}
      smoothness: {type: number, minimum: 0, description: Weight of the rows that keep the crossover smooth.}
      ridge: {$ref: "#/$defs/positive", description: Weight that pulls each coefficient to zero.}
      pressure_floor: {$ref: "#/$defs/positive", description: Least relative sigma of a pressure.}
      saturation_floor: {type: number, minimum: 0, description: Least relative sigma of a saturated density.}
      near_critical_floor: {type: number, minimum: 0, description: Divided by tau and added to that.}
      max_iterations: {type: integer, minimum: 1, description: The fit fails if it needs more.}
      assumed_uncertainty:
        type: object
        description: Relative, where neither the file nor the ledger gives one.
        additionalProperties: false
        properties: {}  # each quantity of sf6eos/data/quantities.py that the fit assumes one for
  tables:
    type: object
    additionalProperties: false
    properties:
      zero: {enum: [GW, ideal_gas, IIR, ASHRAE, NBP], description: The zero of enthalpy and entropy.}
      transport: {enum: [true, false, auto], description: Add the published correlations.}
      csv: {type: boolean, description: Write a CSV twin of each table.}
      uncertainty: {type: boolean, description: Add the columns of standard uncertainties.}
      rows_per_job: {type: integer, minimum: 1000, description: Larger grids are split into jobs.}
      single_phase:
        type: object
        additionalProperties: false
        properties:
          T_K: {$ref: "#/$defs/axis"}
          p_MPa: {$ref: "#/$defs/axis"}
      critical_region:
        type: object
        additionalProperties: false
        properties:
          T_K: {$ref: "#/$defs/axis"}
          rho_kg_m3: {$ref: "#/$defs/axis"}
      saturation:
        type: object
        additionalProperties: false
        properties:
          step_K: {type: number, minimum: 1.0e-4, description: The step far from Tc.}
          log_from_tau: {type: number, exclusiveMinimum: 0, maximum: 0.25, description: Where log spacing starts.}
          smallest_tau: {type: number, minimum: 1.0e-14, description: The last row before Tc.}
          log_count: {type: integer, minimum: 2, maximum: 1000000, description: Log-spaced rows.}
  search:
    type: object
    additionalProperties: false
    properties:
      seeds:
        type: array
        description: One job each.
        minItems: 1
        uniqueItems: true
        items: {type: integer, minimum: 0}
      terms: {type: integer, minimum: 10, maximum: 100, description: How many regular terms to find.}
      cycles: {type: integer, minimum: 0, description: Rounds of swapping terms.}
      held_out_share: {type: number, minimum: 0.05, maximum: 0.5, description: Rows kept back for judging.}
