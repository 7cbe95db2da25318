"""The report's chapters and their items, in order. The Snakefile reads this, so it stays light.

The item `name` of chapter `c` is built by the function `name` in one of `chapter_modules(c)`, and
stored as `compare/name.parquet`.
"""

from typing import NamedTuple


class Item(NamedTuple):
    name: str
    title: str
    is_figure: bool


class Chapter(NamedTuple):
    title: str
    introduction: str
    needs: tuple[str, ...]
    items: tuple[Item, ...]
    more_modules: tuple[str, ...] = ()
    home: str = ""  # the module that builds its items, if that is not in report.chapters

    @property
    def figures(self) -> list[Item]:
        return [item for item in self.items if item.is_figure]


def _table(name: str, title: str) -> Item:
    return Item(name, title, False)


def _figure(name: str, title: str) -> Item:
    return Item(name, title, True)


_SUMMARISED = ("unified", "ingest", "coexistence", "agreement", "trust", "prediction")
CHAPTERS = {
    "summary": Chapter(
        "Summary",
        "",
        (*_SUMMARISED, "binodal", "combined", "zeno"),
        (_table("summary", "Summary"),),
    ),
    "data": Chapter(
        "The data",
        "What the ledger lists, and every observation that a fit did not use.",
        ("unified", "ingest", "coexistence"),
        (
            _table("data_sets", "Data sets"),
            _figure("data_coverage", "Where the data lie"),
            _table("outliers", "Outliers"),
            _table("impossible_values", "What cannot be right in archived records"),
            _table("unused_observations", "Observations that were not used"),
            _table("reader_notes", "What the reader passed over"),
        ),
    ),
    "sets": Chapter(
        "The measured sets",
        "How each measured set agrees with the equation and with the others, and what it does to "
        "the tables.",
        ("unified", "ingest", "coexistence", "sets", "trust"),
        (
            _figure("laboratory_comparison", "The laboratories compared"),
            _table("laboratory_offsets", "Offsets, and who was outvoted"),
            _table("prior_trust", "How far the prior was trusted"),
            _table("set_statistics", "Bias and scatter"),
            _table("set_influence", "How far each set moved the tables"),
            _table("sets_against_prior", "Each set against the calculated prior"),
            _table("set_pairs", "Pairs of sets that overlap"),
            _figure("measured_share_map", "Where the tables rest on measurements"),
        ),
        more_modules=("laboratories",),
    ),
    "prediction": Chapter(
        "Sets that the fit has not seen",
        "A fit bends toward its data, so the test of an equation is how well it predicts a set "
        "that was left out.",
        ("unified", "ingest", "sets"),
        (
            _figure("prediction_plot", "Our deviation against the reference's"),
            _table("prediction", "Set by set"),
        ),
    ),
    "unified": Chapter(
        "The unified equation",
        "One Helmholtz energy, with a scaling term after Rykov et al., gives every table. GW is "
        "the reference equation of Guder and Wagner: agreement with it is agreement with a "
        "calculation, not with experiment.",
        ("unified", "ingest", "reference"),
        (
            _table("critical_point", "The critical point"),
            _table("deviations_from_data", "Deviations from each data set"),
            _figure("data_deviation_plot", "Deviations from the data"),
            _table("deviations_from_gw", "Deviations from GW"),
            _figure("gw_deviation_plot", "Deviations from GW, state by state"),
            _figure("gw_saturation_plot", "Saturation and second virial coefficient against GW"),
            _figure("uncertainty_map", "Standard uncertainty of the fit"),
        ),
    ),
    "checks": Chapter(
        "Checks of the equation's behaviour",
        "Curves that no value was fitted to, beside those of GW. A sound equation gives smooth "
        "ones, also far outside its range.",
        ("unified", "ingest", "reference"),
        (
            _figure("virial_coefficients", "Second and third virial coefficients"),
            _figure("ideal_curves", "The Boyle, Joule-Thomson, Joule and Zeno curves"),
            _figure("phase_identification", "The phase identification parameter"),
            _figure("nist_comparison", "Against NIST's values for the gas"),
        ),
    ),
    "diagrams": Chapter(
        "Diagrams",
        "All calculated from the unified equation.",
        ("unified",),
        (
            _figure("phase_diagram", "Phase diagram: T-ρ and p-T"),
            _figure("pressure_enthalpy_diagram", "Pressure-enthalpy diagram"),
            _figure("property_isobars", "Properties along isobars"),
        ),
    ),
    "transport": Chapter(
        "Transport properties",
        "Viscosity, thermal conductivity, permittivity and surface tension are published "
        "correlations, not fits of ours. They are evaluated at our equation's states.",
        ("unified", "ingest", "reference"),
        (
            _table("transport_sources", "The correlations"),
            _table("transport_deviations", "Against CoolProp, NIST and measurements"),
            _figure("measured_viscosities", "Measured viscosities"),
            _figure("transport_isobars", "Transport properties and surface tension"),
            _figure("critical_conductivity", "Thermal conductivity near the critical point"),
        ),
    ),
    "coexistence": Chapter(
        "The coexistence curve",
        "The analysis of Ustyuzhanin et al. (2023). Here τ = 1 − T/Tc, fs is the order parameter "
        "and fd the diameter. The ten figures follow the paper's, and use its Table 4 for Tc, ρc "
        "and the basic forms.",
        ("binodal", "ingest", "reference"),
        (
            _table("binodal_variants", "Fits of the coexistence curve"),
            _table("rectilinear_diameters", "Rectilinear diameters"),
            _figure("binodal_profiles", "What the data cannot determine"),
            _table("leading_term_limits", "The limit of the leading term, τ_lm"),
            _table("hypotheses", "Hypotheses I to III"),
            _table("w_correction", "The W correction"),
            _figure("binodal_diameter", "Paper's figure 1: the diameter"),
            _figure("binodal_deviations", "Paper's figure 2: density deviations"),
            _figure("binodal_ur", "Paper's figure 3: the complex ur"),
            _figure("binodal_liquid_branch", "Paper's figure 4: the liquid branch"),
            _figure("binodal_z", "Paper's figure 5: the complexes Z"),
            _figure("binodal_z_near", "Paper's figure 6: Z near the critical point"),
            _figure("binodal_z_shifted", "Paper's figure 7: Z with another β"),
            _figure("binodal_w", "Paper's figure 8: the complex W"),
            _figure("binodal_w_near", "Paper's figure 9: W near the critical point"),
            _figure("binodal_w_gw", "Paper's figure 10: W and GW"),
            _figure("binodal_against_gw", "Table 4 against GW, at equal T and at equal τ"),
        ),
        more_modules=("figures",),
        home="papers.ustyuzhanin.chapter",
    ),
    "combined": Chapter(
        "The combined equation",
        "The thermal equation of Bezverkhy et al. (2012) for 225-340 K and up to 12 MPa. Numbers "
        "in brackets are the paper's equations.",
        ("combined", "binodal", "reference"),
        (
            _table("combined_constants", "Constants, refitted and printed"),
            _figure("regular_deviations", "Pressure deviations of the regular equation"),
            _figure("combined_deviations", "Pressure deviations of the combined equation"),
            _figure("regular_cv_isotherms", "Regular cv on isotherms"),
            _figure("isochore_cv_routes", "cv on the critical isochore, by each route"),
            _figure("full_cv_isotherms", "Full cv on isotherms"),
            _table("flagged_cv", "Where cv is undefined"),
        ),
        home="papers.bezverkhy.chapter",
    ),
    "scaling": Chapter(
        "Scaling functions",
        "Schofield's linear model, the function a(x) of the unified equation, and the simpler "
        "forms of Kudryavtseva et al. (2013). No data enter this chapter.",
        (),
        (
            _table("universal_ratios", "Exponents and universal ratios"),
            _figure("scaling_functions", "h(x) against the linear model"),
        ),
        home="papers.rykov.chapter",
    ),
    "zeno": Chapter(
        "The Zeno-line virial equation",
        "The modified virial series of Apfelbaum and Vorob'ev (2021), for model fluids, methane "
        "and SF6. It holds above its own critical temperature and up to half its density scale.",
        ("zeno", "reference"),
        (
            _table("boyle_parameters", "Virial coefficients and Boyle parameters"),
            _figure("modified_coefficients", "Modified virial coefficients"),
            _figure("exact_coefficients", "D3 and D4, exact and approximate"),
            _table("zeno_critical_points", "Critical points"),
            _figure("zeno_isotherms", "Isotherms of the four fluids"),
            _table("zeno_sf6_parameters", "Parameters for SF6"),
            _figure("zeno_sf6_deviations", "SF6 against the unified equation"),
        ),
        home="papers.apfelbaum.chapter",
    ),
    "gravity": Chapter(
        "The meniscus under gravity",
        "The papers take each phase in the cell as uniform. Close to Tc, gravity stratifies both.",
        ("unified", "ingest"),
        (
            _table("meniscus_heights", "Predicted and observed heights"),
            _figure("density_profiles", "Density profiles in the cell"),
        ),
    ),
    "models": Chapter(
        "All models side by side",
        "The SF6 models on the same states, against GW.",
        ("unified", "binodal", "combined", "zeno", "reference"),
        (
            _table("model_ranges", "Ranges of validity"),
            _figure("model_maps", "Deviation from GW over the T-p plane"),
            _figure("local_exponents", "Local critical exponents"),
        ),
        home="papers.side_by_side",
    ),
    "reproduction": Chapter(
        "What reproduces",
        "Each printed result of each paper, recomputed in this run. A tolerance is half of the "
        "result's last printed digit, plus the effect of the same rounding in its printed inputs.",
        ("unified", "ingest", "binodal", "combined", "reference"),
        (
            _table("findings", "Findings"),
            _table("reproduction", "Printed and computed results"),
        ),
        home="papers.reproduction",
    ),
}
# For another fluid: none of the chapters on the SF6 papers, and "the reference" in place of GW.
_OTHER_FLUIDS = {
    "summary": CHAPTERS["summary"]._replace(needs=_SUMMARISED),
    "data": CHAPTERS["data"],
    "sets": CHAPTERS["sets"],
    "prediction": CHAPTERS["prediction"],
    "unified": CHAPTERS["unified"]._replace(
        introduction="One Helmholtz energy, with a scaling term, gives every table. The reference "
        "is CoolProp's equation for this fluid: agreement with it is agreement with a calculation, "
        "not with experiment.",
        items=(
            *CHAPTERS["unified"].items[:3],
            _table("deviations_from_reference", "Deviations from the reference"),
            _figure("reference_deviation_plot", "Deviations from the reference, state by state"),
            _figure("reference_saturation_plot", "Saturation and B against the reference"),
            CHAPTERS["unified"].items[-1],
        ),
    ),
    "checks": CHAPTERS["checks"]._replace(
        introduction=CHAPTERS["checks"].introduction.replace("GW", "the reference"),
        items=(
            *CHAPTERS["checks"].items[:-1],
            _figure("critical_exponents", "Local critical exponents"),
        ),
    ),
    "diagrams": CHAPTERS["diagrams"],
}


def chapters_for(is_sf6: bool) -> dict[str, Chapter]:
    return CHAPTERS if is_sf6 else _OTHER_FLUIDS


def chapter_modules(name: str) -> list[str]:
    home = f"sf6eos.{CHAPTERS[name].home or f'report.chapters.{name}'}"
    return [home, *(f"{home.rpartition('.')[0]}.{own}" for own in CHAPTERS[name].more_modules)]
