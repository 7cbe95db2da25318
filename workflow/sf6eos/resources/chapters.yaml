# The report's chapters, in order. `needs` names stages of rules/files.smk.

SF6:
  summary:
    title: Summary
    needs: [unified, ingest, coexistence, trust, export, binodal, combined, zeno]
    items:
      table summary: Summary
      table fit_quality: How good the fit is
  data:
    title: The data
    introduction: >-
      What the ledger lists, and every observation that a fit did not use.
    needs: [unified, ingest, coexistence]
    items:
      table data_sets: Data sets
      figure data_coverage: Where the data lie
      table outliers: Outliers
      table impossible_values: What cannot be right in archived records
      table unused_observations: Observations that were not used
      table reader_notes: What the reader passed over
  sets:
    title: The measured sets
    introduction: >-
      How each measured set agrees with the equation and with the others, and what it does to the
      tables.
    needs: [unified, ingest, coexistence, sets, trust]
    more_modules: [laboratories, tracing]
    items:
      figure laboratory_comparison: The laboratories compared
      table laboratory_offsets: Offsets, and who was outvoted
      table prior_trust: How far the prior was trusted
      table set_statistics: Bias and scatter
      table set_influence: How far each set moved the tables
      table sets_against_prior: Each set against the calculated prior
      table set_pairs: Pairs of sets that overlap
      figure measured_share_map: Where the tables rest on measurements
      figure deciding_sets: Which set decides the density where
  prediction:
    title: Sets that the fit has not seen
    introduction: >-
      A fit bends toward its data, so the test of an equation is how well it predicts a set that was
      left out.
    needs: [unified, ingest, sets, at_measurements]
    items:
      figure prediction_plot: Our deviation against the reference's
      table prediction: Set by set
  unified:
    title: The unified equation
    introduction: >-
      One Helmholtz energy, with a scaling term after Rykov et al., gives every table. GW is the
      reference equation of Guder and Wagner: agreement with it is agreement with a calculation, not
      with experiment.
    needs: [unified, ingest, coexistence, reference]
    items:
      table agreement: Whether it meets the measurements
      table critical_point: The critical point
      table fit_decisions: What the fit chose for itself
      table deviations_from_data: Deviations from each data set
      figure data_deviation_plot: Deviations from the data
      table deviations_from_gw: Deviations from GW
      figure gw_deviation_plot: Deviations from GW, state by state
      figure gw_saturation_plot: Saturation and second virial coefficient against GW
      figure uncertainty_map: Standard uncertainty of the fit
  isochores:
    title: Heat capacities along isochores
    introduction: >-
      An isochore is a line of constant density. Below its step it lies inside the dome, in two
      phases. Next to the critical point, its cv tests the equation's scaling term.
    needs: [unified, ingest, at_measurements]
    items:
      figure isochores_by_temperature: Each isochore against T
      figure isochores_by_distance: Each isochore against ln |τ|
  budget:
    title: The uncertainty budget
    introduction: >-
      The fit rests on choices of ours as well as on data. Here each is made otherwise, one at a
      time, and both fits are repeated. B0 and Γ+ are the amplitudes of the coexistence curve and of
      the compressibility.
    needs: [unified, ingest, chosen_trust]
    job: sf6
    more_modules: [tracing]
    items:
      figure budget_plot: What each choice does
      table budget: The budget in full
      table budget_sources: Which data made each figure
  checks:
    title: Checks of the equation's behaviour
    introduction: >-
      Curves that no value was fitted to, beside those of GW. A sound equation gives smooth ones,
      also far outside its range.
    needs: [unified, ingest, reference]
    items:
      figure virial_coefficients: Second and third virial coefficients
      figure ideal_curves: The Boyle, Joule-Thomson, Joule and Zeno curves
      figure phase_identification: The phase identification parameter
      figure nist_comparison: Against NIST's values for the gas
  diagrams:
    title: Diagrams
    introduction: >-
      All calculated from the unified equation.
    needs: [unified]
    items:
      figure phase_diagram: "Phase diagram: T-ρ and p-T"
      figure pressure_enthalpy_diagram: Pressure-enthalpy diagram
      figure property_isobars: Properties along isobars
  equation:
    title: The equation, for a paper
    introduction: >-
      All that is needed to program the equation. export/equation.json holds the same for a
      program, and export/equation.tex for a manuscript.
    needs: [unified, ingest, coexistence]
    items:
      table equation_formulas: The formulas
      table equation_constants: The constants
      table equation_ideal_terms: The terms of the ideal gas
      table equation_terms: The regular terms
      table equation_check_values: Values to check a program against
      table equation_sets: The data sets
      figure deviations_by_state: Deviations against pressure and density
  export:
    title: The file for CoolProp
    introduction: >-
      CoolProp cannot evaluate our scaling term, so export/coolprop.json holds a second equation,
      fitted to ours. It has our critical point, but it is classical there. Both sides of every
      comparison here are calculated.
    needs: [unified, export]
    items:
      table export_deviations: How far it lies from the tables
      figure export_plot: The same, state by state
  transport:
    title: Transport properties
    introduction: >-
      Viscosity, thermal conductivity, permittivity and surface tension are published correlations,
      not fits of ours. They are evaluated at our equation's states. The viscosity has no critical
      enhancement.
    needs: [unified, ingest, reference]
    items:
      table transport_sources: The correlations
      table transport_deviations: Against CoolProp, NIST and measurements
      figure measured_viscosities: Measured viscosities
      figure transport_isobars: Transport properties and surface tension
      figure critical_conductivity: Thermal conductivity near the critical point
  coexistence:
    title: The coexistence curve
    introduction: >-
      The analysis of Ustyuzhanin et al. (2023). Here τ = 1 − T/Tc, fs is the order parameter and fd
      the diameter. The ten figures follow the paper's, and use its Table 4 for Tc, ρc and the basic
      forms.
    needs: [binodal, ingest, reference]
    job: sf6
    page: papers
    home: papers.ustyuzhanin.chapter
    more_modules: [figures]
    items:
      table binodal_variants: Fits of the coexistence curve
      table rectilinear_diameters: Rectilinear diameters
      figure binodal_profiles: What the data cannot determine
      table leading_term_limits: The limit of the leading term, τ_lm
      table hypotheses: Hypotheses I to III
      table w_correction: The W correction
      figure binodal_diameter: "Paper's figure 1: the diameter"
      figure binodal_deviations: "Paper's figure 2: density deviations"
      figure binodal_ur: "Paper's figure 3: the complex ur"
      figure binodal_liquid_branch: "Paper's figure 4: the liquid branch"
      figure binodal_z: "Paper's figure 5: the complexes Z"
      figure binodal_z_near: "Paper's figure 6: Z near the critical point"
      figure binodal_z_shifted: "Paper's figure 7: Z with another β"
      figure binodal_w: "Paper's figure 8: the complex W"
      figure binodal_w_near: "Paper's figure 9: W near the critical point"
      figure binodal_w_gw: "Paper's figure 10: W and GW"
      figure binodal_against_gw: Table 4 against GW, at equal T and at equal τ
  combined:
    title: The combined equation
    introduction: >-
      The thermal equation of Bezverkhy et al. (2012) for 225-340 K and up to 12 MPa. Numbers in
      brackets are the paper's equations.
    needs: [combined, binodal, reference]
    job: sf6
    page: papers
    home: papers.bezverkhy.chapter
    items:
      table combined_constants: Constants, refitted and printed
      figure regular_deviations: Pressure deviations of the regular equation
      figure combined_deviations: Pressure deviations of the combined equation
      figure regular_cv_isotherms: Regular cv on isotherms
      figure isochore_cv_routes: cv on the critical isochore, by each route
      figure full_cv_isotherms: Full cv on isotherms
      table flagged_cv: Where cv is undefined
  scaling:
    title: Scaling functions
    introduction: >-
      Schofield's linear model, the function a(x) of the unified equation, and the simpler forms of
      Kudryavtseva et al. (2013). No data enter this chapter.
    job: sf6
    page: papers
    home: papers.rykov.chapter
    items:
      table universal_ratios: Exponents and universal ratios
      figure scaling_functions: h(x) against the linear model
  zeno:
    title: The Zeno-line virial equation
    introduction: >-
      The modified virial series of Apfelbaum and Vorob'ev (2021), for model fluids, methane and
      SF6. It holds above its own critical temperature and up to half its density scale.
    needs: [zeno, reference]
    job: sf6
    page: papers
    home: papers.apfelbaum.chapter
    items:
      table boyle_parameters: Virial coefficients and Boyle parameters
      figure modified_coefficients: Modified virial coefficients
      figure exact_coefficients: D3 and D4, exact and approximate
      table zeno_critical_points: Critical points
      figure zeno_isotherms: Isotherms of the four fluids
      table zeno_sf6_parameters: Parameters for SF6
      figure zeno_sf6_deviations: SF6 against the unified equation
  gravity:
    title: The meniscus under gravity
    introduction: >-
      The papers take each phase in the cell as uniform. Close to Tc, gravity stratifies both.
    needs: [unified, ingest, converted]
    items:
      table meniscus_heights: Predicted and observed heights
      figure meniscus_band: The heights and their uncertainty
      figure density_profiles: Density profiles in the cell
      table converted_heights: The heights as densities
  models:
    title: All models side by side
    introduction: >-
      The SF6 models on the same states, against GW.
    needs: [unified, binodal, combined, zeno, reference]
    job: sf6
    page: papers
    home: papers.side_by_side
    items:
      table model_ranges: Ranges of validity
      figure model_maps: Deviation from GW over the T-p plane
      figure local_exponents: Local critical exponents
  reproduction:
    title: What reproduces
    introduction: >-
      Each printed result of each paper, recomputed in this run. A tolerance is half of the result's
      last printed digit, plus the effect of the same rounding in its printed inputs. Where we had to
      suppose more than that, the verdict says so, and the reason names the assumption.
    needs: [unified, ingest, binodal, combined, reference]
    job: sf6
    page: papers
    home: papers.reproduction
    items:
      table findings: Findings
      table reproduction: Printed and computed results

# For another fluid: these chapters only, with what is given here in place of the above.
other fluids:
  summary:
    needs: [unified, ingest, coexistence, trust, export]
  data: {}
  sets: {}
  prediction: {}
  unified:
    introduction: >-
      One Helmholtz energy, with a scaling term, gives every table. The reference is CoolProp's
      equation for this fluid: agreement with it is agreement with a calculation, not with
      experiment.
    items:
      table agreement: Whether it meets the measurements
      table critical_point: The critical point
      table fit_decisions: What the fit chose for itself
      table deviations_from_data: Deviations from each data set
      figure data_deviation_plot: Deviations from the data
      table deviations_from_reference: Deviations from the reference
      figure reference_deviation_plot: Deviations from the reference, state by state
      figure reference_saturation_plot: Saturation and B against the reference
      figure uncertainty_map: Standard uncertainty of the fit
  isochores: {}
  gravity:
    introduction: >-
      The height of the meniscus in a sealed cell. Close to Tc, gravity stratifies both phases.
  checks:
    introduction: >-
      Curves that no value was fitted to, beside those of the reference. A sound equation gives
      smooth ones, also far outside its range.
    items:
      figure virial_coefficients: Second and third virial coefficients
      figure ideal_curves: The Boyle, Joule-Thomson, Joule and Zeno curves
      figure phase_identification: The phase identification parameter
      figure critical_exponents: Local critical exponents
  diagrams: {}
  equation: {}
  export: {}

# For an estimate: the same, with "the estimate" for "the reference", and with these changes.
estimates:
  estimate:
    title: The estimate
    introduction: >-
      No equation of this fluid's own was used. The prior is an estimate by corresponding states:
      another fluid's residual Helmholtz energy, stretched in temperature and density onto what is
      known of this fluid, with this fluid's ideal gas.
    needs: [unified, ingest]
    items:
      table estimate_constants: The constants and their sources
      figure estimate_ideal_gas: The ideal gas's heat capacity
  unified:
    introduction: >-
      One Helmholtz energy, with a scaling term, gives every table. Where it departs from the
      estimate, measurements have corrected that.
