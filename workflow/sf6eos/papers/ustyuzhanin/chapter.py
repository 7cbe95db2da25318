"""The coexistence fits, what they leave open, and the paper's hypotheses as computed tests."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.errors import DomainError
from sf6eos.fitting.coexistence.fit import coexistence_observations
from sf6eos.fitting.least_squares import rms
from sf6eos.models.coexistence_curve import HEADLINE
from sf6eos.models.meniscus import Cell
from sf6eos.papers.ustyuzhanin.base_set import branch_rms, densities_of, density_pairs
from sf6eos.papers.ustyuzhanin.complexes import (
    Complexes,
    basic_complexes,
    complexes,
    corrected_vapour_density,
    leading_term_limit,
)
from sf6eos.papers.ustyuzhanin.figures import BETA_SHIFT, LEADING_TAU
from sf6eos.papers.ustyuzhanin.fit import PRINTED_CURVE, profile
from sf6eos.published import USTYUZHANIN
from sf6eos.report.content import Figure, Panel, Series, Table
from sf6eos.report.deviations import percent
from sf6eos.report.run import Run
from sf6eos.words import plus_minus

# The paper states no tolerance. Ours is half a percent: of Bs0 for Z, and of 1 for W.
_TOLERANCE = 0.005


def binodal_variants(run: Run) -> Table:
    rows, parameters = [], run["binodal/parameters"]
    for variant in run.fitted_variants("binodal"):
        values, residuals = run.parameters("binodal", variant), run.residuals("binodal", variant)
        residuals = residuals[residuals.used] if residuals.used.any() else residuals
        stuck = parameters.name[(parameters.variant == variant) & (parameters.status == "at_bound")]
        shown = {name: values.get(name, np.nan) for name in (*HEADLINE, "Bs0", "Bd0", "Bd1")}
        quality = {f"{name}_percent": value for name, value in branch_rms(residuals).items()}
        rows.append({"variant": variant} | shown | quality | {"at_bound": ", ".join(stuck)})
    direct = parameters.query("variant == 'direct'").set_index("name")
    stated = ", ".join(
        f"{name} = {plus_minus(direct.value[name], direct.std_error[name])}"
        for name in ("Tc", "rho_c", "beta")
    )
    return Table(
        f"Tc in K and rho_c in kg/m³. The direct fit feeds the unified equation: {stated}. The "
        "paper's route is circular: its converted heights already contain a Tc and a curve.",
        pd.DataFrame(rows).rename(columns={"Tc": "Tc_K", "rho_c": "rho_c_kg_m3"}),
        digits=7,
    )


def rectilinear_diameters(run: Run) -> Table:
    pairs, refit = density_pairs(run), run.parameters("binodal", "rectilinear")
    mean, rows = densities_of(pairs).mean(axis=0), []
    for name, line in (USTYUZHANIN["table1"] | {"refitted": refit | {"Bd": refit["Bd0"]}}).items():
        straight = line["rho_c"] * (1 + line["Bd"] * (1 - pairs.T_K / line["Tc"]))
        rows.append((name, line["Tc"], line["rho_c"], line["Bd"], rms(percent(straight, mean))))
    curved = PRINTED_CURVE.densities(pairs.tau.to_numpy()).mean(axis=0)
    rows.append(
        (
            "Table 4 (curved)",
            PRINTED_CURVE["Tc"],
            PRINTED_CURVE["rho_c"],
            np.nan,
            rms(percent(curved, mean)),
        )
    )
    columns = ["diameter", "Tc_K", "rho_c_kg_m3", "Bd", "rms_percent"]
    return Table(
        "fd = Bd τ, against the mean density of the base set.",
        pd.DataFrame(rows, columns=columns),
        7,
    )


def binodal_profiles(run: Run) -> Figure:
    table = coexistence_observations(run["ingest/observations"], run["ingest/datasets"])
    direct = run.residuals("binodal", "direct")
    table = table.assign(sigma=direct.uncertainty.to_numpy())[direct.used.to_numpy()]
    alpha, panels, rises = run.curve("direct")["alpha"], [], {}
    for name, label, values in (
        ("alpha", "α", np.linspace(0, 0.29, 9)),
        ("Bd1", "Bd1", np.linspace(-0.6, 0.6, 13)),
    ):
        chi_square = profile(table, name, values, alpha)
        rises[name] = rise = chi_square - chi_square.min()
        series = [
            Series("profile", values, rise, "joined"),
            Series("2 σ", values[[0, -1]], 4, "dotted", "black"),
        ]
        panels.append(Panel(label, "χ² above its minimum", series))
    allowed = values[rise < 4]
    sign = "is not determined" if allowed.min() < 0 < allowed.max() else "is favoured one way"
    return Figure(
        "The direct fit without sign bounds, with one parameter held and the rest refitted. Over "
        f"all α, χ² changes by {rises['alpha'].max():.2f}. Of the values tried, Bd1 from "
        f"{allowed.min():.1f} to {allowed.max():.1f} lies within 2 σ, so its sign {sign}.",
        panels,
    )


def leading_term_limits(run: Run) -> Table:
    rows = []
    for variant in (
        v for v in ("printed_table4", "paper", "direct") if v in run.fitted_variants("binodal")
    ):
        for tolerance in (0.03, 0.05, 0.1):
            try:
                rows.append(
                    (
                        variant,
                        100 * tolerance,
                        leading_term_limit(run.curve(variant), tolerance),
                        "",
                    )
                )
            except DomainError as error:
                rows.append((variant, 100 * tolerance, np.nan, str(error)))
    return Table(
        "The first τ at which fd leaves Bd0 τ^(2β) by the tolerance. The paper prints 4e-3 and "
        "no criterion.",
        pd.DataFrame(rows, columns=["variant", "tolerance_percent", "tau_lm", "note"]),
        digits=3,
    )


def _tests(subject: str, tau: Array, found: Complexes, basic: Complexes) -> Iterator[tuple]:
    Bs0 = (basic.Z_liquid + basic.Z_vapour)[0] / 2
    departure = np.abs(np.array(found[1:3]) - basic[1:3]).max() / Bs0
    yield "I", subject, "largest |Z − Z_bas|/Bs0", departure, departure <= _TOLERANCE
    shift = 1 - tau.max() ** BETA_SHIFT
    yield (
        "II",
        subject,
        f"least fall of Z when β is lower by {BETA_SHIFT}",
        shift,
        shift > max(_TOLERANCE, departure),
    )
    departure = np.abs(found.W - basic.W).max()
    yield "III", subject, "largest |W − W_bas|", departure, departure <= _TOLERANCE


def hypotheses(run: Run) -> Table:
    rows: list[tuple] = []
    tau, pairs = np.geomspace(1e-6, LEADING_TAU, 50), density_pairs(run)
    for variant in (v for v in ("printed_table4", "paper") if v in run.fitted_variants("binodal")):
        curve = run.curve(variant)
        rows += _tests(f"curve {variant}", tau, complexes(curve, tau), basic_complexes(curve, tau))
    for subject, nearest in (("base set, τ > 5e-5", 5e-5), ("base set, all", 0)):
        if len(part := pairs[pairs.tau.between(nearest, LEADING_TAU)]):
            tau = part.tau.to_numpy()
            rows += _tests(
                subject,
                tau,
                complexes(PRINTED_CURVE, tau, densities_of(part)),
                basic_complexes(PRINTED_CURVE, tau),
            )
    table = pd.DataFrame(rows, columns=["hypothesis", "subject", "statistic", "value", "holds"])
    return Table(
        f"For τ ≤ {LEADING_TAU:g}. I (Z straight and symmetric against ur_bas) and III (W "
        f"straight) hold if the value is at most {_TOLERANCE}; for a curve they follow from its "
        "form. II (Z is sensitive to β) holds if the fall exceeds both that and the departure "
        "under I.",
        table.sort_values("hypothesis", kind="stable"),
        digits=3,
    )


def w_correction(run: Run) -> Table:
    rows = run["ingest/meniscus_densities"].dropna(subset="tau")
    tau, liquid, vapour = (
        rows[c].to_numpy()
        for c in ("tau", "linearised_liquid_rho_kg_m3", "linearised_vapour_rho_kg_m3")
    )
    corrected, rho_c = corrected_vapour_density(PRINTED_CURVE, tau, liquid), PRINTED_CURVE["rho_c"]
    cell = Cell(rows.dead_volume_fraction.to_numpy(), rows.density_offset.to_numpy())
    table = rows[["dataset", "row", "origin", "T_K", "y"]].assign(
        liquid_rho_kg_m3=liquid,
        vapour_rho_kg_m3=vapour,
        W=complexes(PRINTED_CURVE, tau, np.array([liquid, vapour])).W,
        corrected_vapour_rho_kg_m3=corrected,
        W_corrected=basic_complexes(PRINTED_CURVE, tau).W,
        y_implied=cell.height(
            (liquid - corrected) / (2 * rho_c), (liquid + corrected) / (2 * rho_c) - 1
        ),
    )
    return Table(
        "The vapour density that would put W on its basic form. That replaces data by the model, "
        "as y_implied against the observed y shows, so these values enter no fit.",
        table,
        digits=7,
    )
