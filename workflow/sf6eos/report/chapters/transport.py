"""The published correlations for transport properties, as they come out on our equation."""

import numpy as np
import pandas as pd

from sf6eos.errors import DomainError
from sf6eos.published import NIST_SRD134
from sf6eos.report import grids
from sf6eos.report.content import Figure, Panel, Series, Table
from sf6eos.report.deviations import deviation, region, statistics
from sf6eos.report.run import Run
from sf6eos.words import counted, listed

_COMPARED = {"viscosity": "viscosity_Pa_s", "conductivity": "conductivity_W_mK"}
_FAR_FROM_TC_K, _DILUTE_PA = 20, 1.0
_ISOBARS_MPA, _LABELS_AT_K = (0.1, 1, 4, 10, 50), (240, 300, 345, 360, 400)
_MOST_COLOURS = 8
_CONDUCTIVITY = "conductivity / (mW/(m K))"


def transport_sources(run: Run) -> Table:
    rows = [
        (
            name.replace("_", " "),
            entry["source"],
            entry.get("T_max_K", np.nan),
            entry.get("p_max_Pa", np.nan) / 1e6,
        )
        for name, entry in run.eos.fluid.correlations.items()
    ]
    table = pd.DataFrame(rows, columns=["property", "source", "highest_T_K", "highest_p_MPa"])
    return Table(
        "Outside a correlation's range its value is null. No uncertainty is propagated to them.",
        table,
    )


def _measured(run: Run) -> pd.DataFrame:
    """The ledger's viscosities beside the correlation."""
    rows = run["ingest/observations"].query("quantity == 'viscosity' and excluded.isna()")
    ours = run.eos.state(T=rows.T_K, p=rows.p_Pa, transport=True)
    return rows.assign(
        title=rows.dataset.map(run.titles),
        rho_kg_m3=ours.rho_kg_m3,
        region=region(run.eos.critical, rows.T_K, rows.p_Pa, ours.rho_kg_m3),
        deviation=deviation(rows.value, ours.viscosity_Pa_s),
    ).dropna(subset="deviation")


def measured_viscosities(run: Run) -> Figure:
    if (rows := _measured(run)).empty:
        raise DomainError("the ledger has no viscosities")
    rank, series = rows.T_K.rank(method="dense") - 1, []
    for _, of_colour in rows.groupby(_MOST_COLOURS * rank // rows.T_K.nunique()):
        label = " to ".join(
            dict.fromkeys(f"{T:g}" for T in (of_colour.T_K.min(), of_colour.T_K.max()))
        )
        series.append(Series(f"{label} K", of_colour.rho_kg_m3, of_colour.deviation, "points"))
    return Figure(
        f"{counted(len(rows), 'value')} from {listed(list(rows.title.unique()))}. The mean "
        f"absolute deviation is {rows.deviation.abs().mean():.2g} %, and the largest "
        f"{rows.deviation.abs().max():.2g} %. They enter no fit of ours, but the correlation's "
        "authors may have used them.",
        [Panel("ρ / (kg/m³)", "data − correlation / %", series)],
    )


def transport_deviations(run: Run) -> Table:
    eos, other = run.eos, run.reference("states", "transport")
    ours = eos.state(T=other.T_K, p=other.p_Pa, transport=True)
    is_far = (other.T_K - eos.critical.T_K).abs() > _FAR_FROM_TC_K
    where = np.where(
        is_far, f"more than {_FAR_FROM_TC_K} K from Tc", f"within {_FAR_FROM_TC_K} K of Tc"
    )
    gaps = {name: deviation(other[column], ours[column]) for name, column in _COMPARED.items()}
    frames = [
        pd.DataFrame({"against": "CoolProp", "quantity": name, "region": where, "deviation": gap})
        for name, gap in gaps.items()
    ]
    dilute = 1e6 * eos.state(T=NIST_SRD134["T_K"], p=_DILUTE_PA, transport=True).viscosity_Pa_s
    nist = deviation(np.array(NIST_SRD134["viscosity_uPa_s"], float), dilute)
    labels = {"against": "NIST SRD 134", "quantity": "viscosity", "region": "dilute gas"}
    frames.append(pd.DataFrame(labels | {"deviation": nist}))
    for title, rows in _measured(run).groupby("title", sort=False):
        frames.append(rows[["quantity", "region", "deviation"]].assign(against=title))
    return Table(
        "100 (theirs − ours)/theirs. CoolProp has the same correlations, so it checks the coding, "
        "not the physics. NIST's smoothed viscosities are independent, and stated to 0.5 %. "
        "Any others are measured, and enter no fit.",
        statistics(pd.concat(frames), ["against", "quantity", "region"]),
        digits=2,
        worst="mean_absolute_percent",
    )


def transport_isobars(run: Run) -> Figure:
    eos, T = run.eos, np.linspace(224, 450, 453)
    isobars = {p: eos.state(T=T, p=p * 1e6, transport=True) for p in _ISOBARS_MPA}
    axes = {
        "viscosity_Pa_s": ("viscosity / (µPa s)", 1e6, "y"),
        "conductivity_W_mK": (_CONDUCTIVITY, 1e3, ""),
        "permittivity": ("relative permittivity", 1, ""),
    }
    panels = []
    for column, (label, size, log) in axes.items():
        lines = [Series(f"{p:g} MPa", T, size * isobar[column]) for p, isobar in isobars.items()]
        series = [
            s for line, at in zip(lines, _LABELS_AT_K, strict=True) for s in line.labelled(x=at)
        ]
        panels.append(Panel("T / K", label, series, log))
    boiling = eos.saturation(T=np.linspace(224, eos.critical.T_K, 100), transport=True)
    tension = Series("at saturation", boiling.T_K, 1e3 * boiling.surface_tension_N_m, group="black")
    return Figure(
        "Calculated. A step is the boiling point; 4 MPa passes just above the critical point.",
        [*panels, Panel("T / K", "surface tension / (mN/m)", [tension])],
    )


def critical_conductivity(run: Run) -> Figure:
    eos, point, isotherms = run.eos, run.eos.critical, []

    def conductivity(tau: np.ndarray | float, w: np.ndarray | float) -> pd.Series:
        return (
            1e3
            * eos.state(
                T=point.T_K * (1 + tau), rho=point.rho_kg_m3 * w, transport=True
            ).conductivity_W_mK
        )

    others = run.reference("states", "conductivity isotherms").groupby("T_K")
    for tau, (_, other) in zip(grids.CONDUCTIVITY_TAU, others, strict=True):
        label = f"Tc + {tau * point.T_K:.2g} K"
        isotherms += Series(label, grids.ISOTHERM_W, conductivity(tau, grids.ISOTHERM_W)).labelled(
            x=1
        )
        isotherms.append(
            Series("CoolProp", grids.ISOTHERM_W, 1e3 * other.conductivity_W_mK, "dashed", label)
        )
    ours = conductivity(grids.DISTANCES, 1.0)
    other = 1e3 * run.reference("states", "conductivity isochore").conductivity_W_mK
    isochore = [
        Series("ours, at ρc", grids.DISTANCES, ours, group="black"),
        Series("CoolProp", grids.DISTANCES, other, "dashed", "black"),
    ]
    ratio = np.interp(1e-5, grids.DISTANCES, ours / other)
    return Figure(
        "The enhancement follows each equation's own compressibility, about its own critical "
        f"point. At T/Tc − 1 = 1e-5 ours is {ratio:.2g} times CoolProp's.",
        [
            Panel("ρ/ρc", _CONDUCTIVITY, isotherms, "y", x_range=(0.3, 1.7)),
            Panel("T/Tc − 1", _CONDUCTIVITY, isochore, "xy"),
        ],
    )
