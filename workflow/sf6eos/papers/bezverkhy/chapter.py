"""The combined equation: its constants and the paper's five figures."""

import numpy as np
import pandas as pd

from sf6eos.papers.bezverkhy.heat_capacity import full_cv, isochore_cv, regular_cv, scaling_cv
from sf6eos.papers.bezverkhy.model import RHO_C, TC, CombinedModel
from sf6eos.published import BEZVERKHY
from sf6eos.report.content import Figure, Panel, Series, Table
from sf6eos.report.deviations import deviation
from sf6eos.report.run import Run

_CV = "cv / (J/(kg K))"
_BANDS = {"below 300 K": 300, "300 K to Tc": TC, "Tc to 322 K": 322.001, "above 322 K": np.inf}


def _model(run: Run) -> CombinedModel:
    return CombinedModel(run.parameters("combined", "relative"))


def combined_constants(run: Run) -> Table:
    table = run["combined/parameters"].pivot(index="name", columns="variant", values="value")
    table = table.reindex(
        index=[*BEZVERKHY["constants"]["relative"], "sigma"],
        columns=run.fitted_variants("combined"),
    )
    used = run["combined/residuals"].query("used and variant == 'printed_relative'")
    origins = " and ".join(
        f"{count} {origin}" for origin, count in used.origin.value_counts().items()
    )
    failed = run["combined/status"].query("not fitted")
    return Table(
        f"sigma is the rms deviation over {origins or 'no'} pressures, in MPa for the absolute "
        "fit and in percent otherwise. The constants move with the choice of points; compare "
        "sigma."
        + "".join(
            f" {row.variant} could not be fitted: {row.reason}." for row in failed.itertuples()
        ),
        table.rename_axis(columns=None).reset_index(),
        digits=5,
    )


def _deviations(run: Run, titles: dict[str, str], caption: str) -> Figure:
    panels = []
    for variant, title in titles.items():
        rows = run.residuals("combined", variant).query("used")
        band = np.searchsorted(list(_BANDS.values()), rows.T_K, side="right")
        series = [
            Series(
                f"{list(_BANDS)[index]} ({origin})",
                part.rho_kg_m3,
                deviation(part.observed, part.predicted),
                "points",
            )
            for (index, origin), part in rows.groupby([band, rows.origin])
        ]
        sigma = run.parameters("combined", variant)["sigma"]
        unit = "MPa" if variant == "absolute" else "%"
        panels.append(
            Panel(
                "ρ / (kg/m³)",
                "p: data − equation / %",
                series,
                title=f"{title}: rms {sigma:.3g} {unit}",
            )
        )
    return Figure(caption, panels)


def regular_deviations(run: Run) -> Figure:
    titles = {"regular_free": "free", "regular_constrained": "with conditions (2)"}
    return _deviations(
        run, titles, "Equation (1), refitted. See what forcing it through the critical point costs."
    )


def combined_deviations(run: Run) -> Figure:
    titles = {"relative": "relative fit", "absolute": "absolute fit"}
    return _deviations(
        run, titles, "Equation (8), refitted. Compare with the regular equation around ρc."
    )


def _isotherms(run: Run, full: bool) -> list[Panel]:
    model = _model(run)
    series: list[Series] = []
    for T, gw in run.reference("states", "cv isotherms").groupby("T_K"):
        state = gw.T_K.to_numpy(), gw.rho_kg_m3.to_numpy()
        cv = (
            full_cv(model, *state, run.curve("direct")).value if full else regular_cv(model, *state)
        )
        ours = Series(f"{T:g} K", gw.rho_kg_m3, cv)
        other = Series(f"GW, {T:g} K", gw.rho_kg_m3, gw.cv_J_kgK, "dotted", f"{T:g} K")
        # Each label has its own density, where the lines lie apart.
        series += [*ours.labelled(x=1450 - 22 * len(series)), *other.labelled(x=RHO_C)]
    return [Panel("ρ / (kg/m³)", _CV, series)]


def regular_cv_isotherms(run: Run) -> Figure:
    return Figure(
        "Equation (13), with refitted constants, has no critical peak; GW, dotted, has a finite "
        "one.",
        _isotherms(run, False),
    )


def full_cv_isotherms(run: Run) -> Figure:
    return Figure(
        "Equation (12), with refitted constants, against GW, dotted. Look at the height and "
        "width of the peak.",
        _isotherms(run, True),
    )


def isochore_cv_routes(run: Run) -> Figure:
    model, gw = _model(run), run.reference("states", "cv isochore")
    T, rho = gw.T_K.to_numpy(), gw.rho_kg_m3.to_numpy()
    tau = T / TC - 1
    series = [
        Series("(12), full", tau, full_cv(model, T, rho, run.curve("direct")).value),
        Series("(13), regular", tau, regular_cv(model, T, rho)),
        Series("(14), no background", tau, scaling_cv(model, T, rho), "dashed"),
        Series("(15), background 170 J/(kg K)", tau, isochore_cv(model, T), "dashed"),
        Series("GW", tau, gw.cv_J_kgK, "dotted", "black"),
    ]
    return Figure(
        "With refitted constants. (12), (14) and (15) diverge at Tc; (13) and GW level off.",
        [Panel("T/Tc − 1", _CV, series, "x")],
    )


def flagged_cv(run: Run) -> Table:
    T, rho = np.array([(280, 100), (280, 800), (280, 1600), (315, 1200), (TC, 500), (320, RHO_C)]).T
    value, flag = full_cv(_model(run), T, rho, run.curve("direct"))
    return Table(
        "Equation (12), with refitted constants, at sample states. For the liquid its path "
        "crosses a region that the paper does not define, and other conventions change the value "
        "by up to half.",
        pd.DataFrame({"T_K": T, "rho_kg_m3": rho, "cv_J_kgK": value, "flag": flag}),
        digits=6,
    )
