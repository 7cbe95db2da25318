"""What papers on equations of state show to prove that theirs behaves: see each caption."""

import numpy as np

from sf6eos.models.helmholtz import A_W, A_WT, STIFFNESS
from sf6eos.properties.derivatives import phase_identification_parameter
from sf6eos.published import NIST_SRD134
from sf6eos.report import grids
from sf6eos.report.content import Figure, Panel, Series
from sf6eos.report.deviations import deviation
from sf6eos.report.exponents import exponent_figure, of_equation_and_reference
from sf6eos.report.run import Run
from sf6eos.solvers import ideal_curves as curves
from sf6eos.words import listed

# NIST states cp0 to the first of these percentages up to this T, and to the second above it.
_NIST_CP0, _NIST_CP0_T = (1.0, 0.1), 245
_CLOSE_TO_RHO_C = 0.03
_LABELS_AT = {"Zeno": 1.0, "Boyle": 1.5, "Joule-Thomson": 2.6, "Joule": 4.0}  # T/Tc


def virial_coefficients(run: Run) -> Figure:
    other, label = run.reference("virial", "B2"), run.eos.fluid.reference.label
    ours = run.eos.virial(other.T_K)
    observed = run["unified/residuals"].query("quantity == 'second_virial'")
    second = [
        Series("unified", ours.T_K, 1e6 * ours.B_m3_mol),
        Series(label, other.T_K, other.B2_cm3_mol, "dashed"),
        *(
            Series(f"{run.titles[name]} ({origin})", rows.T_K, 1e6 * rows.observed, "points")
            for (name, origin), rows in observed.groupby(["dataset", "origin"])
        ),
    ]
    third = [
        Series("unified", ours.T_K, 1e12 * ours.C_m6_mol2),
        Series(label, other.T_K, other.C_cm6_mol2, "dashed"),
    ]
    peaks = [
        f"at {ours.T_K[place]:.0f} K" if place in ours.index[1:-1] else "not within the range"
        for place in (ours.C_m6_mol2.idxmax(), other.C_cm6_mol2.idxmax())
    ]
    return Figure(
        "B should rise steadily, and C should pass through one maximum somewhat below Tc. That is "
        f"{peaks[0]} here, and {peaks[1]} for {run.reference_name}.",
        [Panel("T / K", "B / (cm³/mol)", second), Panel("T / K", "C / (cm⁶/mol²)", third)],
    )


def ideal_curves(run: Run) -> Figure:
    eos, point, limits = run.eos, run.eos.critical, run.eos.fluid.range
    t, w = grids.IDEAL_T[limits.coldest_liquid_K < grids.IDEAL_T * point.T_K], grids.IDEAL_W
    tau, density = (a.ravel() for a in np.meshgrid(t - 1, w, indexing="ij"))
    with np.errstate(all="ignore"):
        rows = eos.model.residual(tau, density)[[A_W, STIFFNESS, A_WT]].reshape(3, len(t), len(w))
    boiling = eos.saturation(T=t * point.T_K)
    found = curves.ideal_curves(
        w, boiling.liquid_rho_kg_m3.fillna(0).to_numpy() / point.rho_kg_m3, *rows
    )
    scale, series = point.rho_kg_m3 * eos.model.gas_constant * t * point.T_K / point.p_Pa, []
    open_ended: list[str] = []
    for name, reduced in found.items():
        other, p = run.reference("extrapolation", name), scale * reduced
        series += Series(name, t, p).labelled(x=_LABELS_AT[name])
        open_ended += [name] if np.isfinite(p[t > _LABELS_AT[name]]).all() else []
        theirs = other.T_K / point.T_K, other.p_Pa / point.p_Pa
        series.append(Series(eos.fluid.reference.label, *theirs, "dashed", name))
    hottest, highest = limits.T_max_K / point.T_K, limits.p_max_Pa / point.p_Pa
    series += [
        Series("saturation", [*t[t < 1], 1], [*boiling.p_Pa[t < 1] / point.p_Pa, 1], group="black"),
        Series(
            "edge of the range",
            [t[0], hottest, hottest],
            [highest, highest, 1e-3],
            "dotted",
            "black",
        ),
    ]
    return Figure(
        "Where Z = 1 (Zeno), and where Z does not change with ρ at constant T (Boyle), with T at "
        "constant p (Joule-Thomson) or with T at constant ρ (Joule). Each should be one smooth "
        "arch. Beyond the dotted line both equations are extrapolated, and ours gives no states."
        + " Loose pieces are false roots."
        + (f" Our {listed(open_ended)} curve fails to come down again." if open_ended else ""),
        [Panel("T/Tc", "p/pc", series, "xy", y_range=(0.1, 3000))],
    )


def phase_identification(run: Run) -> Figure:
    eos, point = run.eos, run.eos.critical
    isotherms = run.reference("states", "phase identification").groupby("T_K")
    w, series, turning = grids.ISOTHERM_W, [], []
    close = np.abs(w - 1) < _CLOSE_TO_RHO_C
    for tau, (_, other) in zip(grids.PHASE_TAU, isotherms, strict=True):
        parameter = phase_identification_parameter(eos.model, np.full(len(w), tau), w)
        label = f"Tc + {tau * point.T_K:.2g} K"
        series += [
            Series(label, w, parameter),
            Series(eos.fluid.reference.label, w, other.PIP, "dashed", label),
        ]
        turning += [tau * point.T_K] if (np.diff(parameter[close]) < 0).any() else []
    flaw = (
        f" Ours turns back close to ρc on the isotherms up to {max(turning):.2g} K above Tc, as "
        "the right panel shows: an artefact of the crossover."
        if turning
        else ""
    )
    return Figure(
        "The parameter of Venkatarathnam and Oellrich is above 1 for a liquid-like fluid and "
        f"below 1 for a gas. An isotherm should have one minimum and one maximum.{flaw}",
        [
            Panel("ρ/ρc", "phase identification parameter", series),
            Panel(
                "ρ/ρc",
                "phase identification parameter",
                series,
                x_range=(0.95, 1.05),
                y_range=(-4, 6),
            ),
        ],
    )


def nist_comparison(run: Run) -> Figure:
    eos, T = run.eos, np.array(NIST_SRD134["T_K"], float)
    ours, other = 1e6 * eos.virial(T).B_m3_mol, run.reference("virial", "NIST").B2_cm3_mol
    gaps = {"unified": NIST_SRD134["B_cm3_mol"] - ours, "GW": NIST_SRD134["B_cm3_mol"] - other}
    cp0 = deviation(
        NIST_SRD134["cp0_over_R"], eos.state(T=T, p=1e-3).cp_J_kgK / eos.model.gas_constant
    )
    stated = np.where(T <= _NIST_CP0_T, *_NIST_CP0)
    return Figure(
        "NIST's Standard Reference Database 134 holds smoothed values that owe nothing to GW, and "
        f"they enter no fit. Their B differs from ours by {gaps['unified'].min():+.1f} to "
        f"{gaps['unified'].max():+.1f} cm³/mol, and from GW's by {gaps['GW'].min():+.1f} to "
        f"{gaps['GW'].max():+.1f}. Their ideal gas's cp differs from ours by "
        f"{cp0.min():+.2f} to {cp0.max():+.2f} %: {(np.abs(cp0) > stated).sum()} of {len(T)} "
        "values lie outside NIST's stated uncertainty.",
        [
            Panel(
                "T / K",
                "NIST − equation / (cm³/mol)",
                [Series(n, T, gap, "joined") for n, gap in gaps.items()],
                title="second virial coefficient",
            ),
            Panel(
                "T / K",
                "NIST − equation / %",
                [
                    Series("NIST's stated uncertainty", T, 0, "band", "grey", stated),
                    Series("unified", T, cp0, "joined"),
                ],
                title="cp of the ideal gas",
            ),
        ],
    )


def critical_exponents(run: Run) -> Figure:
    return exponent_figure(of_equation_and_reference(run))
