"""The unified equation against the data and against GW."""

from functools import cache

import numpy as np
import pandas as pd

from sf6eos.fitting.results import OUTLIER
from sf6eos.fitting.unified_tables import COLUMN_OF_CALORIC, COLUMN_OF_SATURATED
from sf6eos.fluid import MEASURED_CRITICAL_POINT, MOLAR_MASS
from sf6eos.report import grids
from sf6eos.report.chapters.gravity import predicted_heights
from sf6eos.report.content import Figure, Panel, Series, Table
from sf6eos.report.deviations import (
    CRITICAL_REGION,
    OUTSIDE,
    SATURATION,
    percent,
    region,
    statistics,
)
from sf6eos.report.run import Run

_PROPERTIES = {"density": "rho_kg_m3"} | COLUMN_OF_CALORIC


def _name(quantity: str) -> str:
    return quantity.replace("_", " ")


def critical_point(run: Run) -> Table:
    fitted, funke = run["unified/parameters"].set_index("name"), MEASURED_CRITICAL_POINT
    rows = [
        (
            name,
            fitted.unit[name],
            fitted.value[name],
            fitted.std_error[name],
            funke[f"{symbol}_{unit}"],
            funke[f"{symbol}_std_{unit}"],
        )
        for name, symbol, unit in (("Tc", "T", "K"), ("rho_c", "rho", "kg_m3"), ("p_c", "p", "Pa"))
    ]
    columns = ["name", "unit", "value", "std_error", "measured_by_Funke", "Funke_uncertainty"]
    return Table(
        "Tc and ρc come from the coexistence fit, and pc is a result. Funke's values enter no fit.",
        pd.DataFrame(rows, columns=columns),
        digits=7,
    )


@cache
def _against_data(run: Run) -> pd.DataFrame:
    table = run["unified/residuals"]
    T, p, rho = (table[name].to_numpy() for name in ("T_K", "p_Pa", "rho_kg_m3"))
    rho = np.where(np.isnan(rho), run.eos.state(T=T, p=p).rho_kg_m3, rho)
    where = np.where(
        table.quantity.isin(COLUMN_OF_SATURATED), "saturation", region(run.eos.critical, T, p, rho)
    )
    table = table.assign(region=where, deviation=percent(table.predicted, table.observed))
    near = table[(table.region == CRITICAL_REGION) & (table.quantity == "density")]
    pressure = percent(run.eos.state(T=near.T_K, rho=near.observed).p_Pa, near.p_Pa)
    heights = predicted_heights(run).assign(quantity="meniscus_height", region="cell, with gravity")
    heights = heights.assign(deviation=percent(heights.y_with_gravity, heights.y_observed))
    return pd.concat(
        [table, near.assign(quantity="pressure", deviation=pressure), heights], ignore_index=True
    )


def deviations_from_data(run: Run) -> Table:
    return Table(
        "100 (equation − data)/data, over all values including unused ones. In the critical region "
        "a small pressure error is a large density error, so both are given.",
        statistics(_against_data(run), ["dataset", "origin", "quantity", "region"]),
        digits=2,
    )


def data_deviation_plot(run: Run) -> Figure:
    table = _against_data(run)
    near = table.region == CRITICAL_REGION
    parts = {
        "density outside the critical region": (table.quantity == "density") & ~near,
        "pressure in the critical region": table.quantity == "pressure",
        "vapour pressure": table.quantity == "vapour_pressure",
        "saturated densities": table.quantity.isin(["liquid_density", "vapour_density"]),
        "cv and cp outside the critical region": table.quantity.isin(["cv", "cp"]) & ~near,
        "speed of sound outside the critical region": (table.quantity == "speed_of_sound") & ~near,
    }
    panels = []
    for title, chosen in parts.items():
        series = [
            Series(
                f"{name} ({origin})", rows.T_K, rows.deviation, "points" if size < 200 else "dots"
            )
            for (name, origin), rows in table[chosen & (table.reason != OUTLIER)].groupby(
                ["dataset", "origin"]
            )
            for size in [(table.dataset == name).sum()]
        ]
        panels += [Panel("T / K", "equation − data / %", series, title=title)] * bool(series)
    return Figure(
        "Look for trends, and for offsets between sets. Outliers are listed above, not drawn.",
        panels,
    )


@cache
def _against_gw(run: Run) -> pd.DataFrame:
    eos, frames = run.eos, []
    gw = run.reference("states", "random").dropna()
    own = eos.state(T=gw.T_K, p=gw.p_Pa)
    gw = gw.assign(region=region(eos.critical, gw.T_K, gw.p_Pa, gw.rho_kg_m3))
    for quantity, column in _PROPERTIES.items():
        rows = gw.assign(quantity=quantity, deviation=percent(own[column], gw[column]))
        frames.append(rows[rows.region != CRITICAL_REGION])
    gw = run.reference("states", CRITICAL_REGION).dropna()
    pressure = percent(eos.state(T=gw.T_K, rho=gw.rho_kg_m3).p_Pa, gw.p_Pa)
    frames.append(gw.assign(region=CRITICAL_REGION, quantity="pressure", deviation=pressure))
    gw = run.reference("saturation", "curve")
    own, where = (
        eos.saturation(T=gw.T_K),
        np.where(gw.T_K <= 315, SATURATION, "saturation above 315 K"),
    )
    for quantity, column in COLUMN_OF_SATURATED.items():
        frames.append(
            gw.assign(region=where, quantity=quantity, deviation=percent(own[column], gw[column]))
        )
    return pd.concat(frames, ignore_index=True)


def deviations_from_gw(run: Run) -> Table:
    table = _against_gw(run)
    overall = table[table.quantity.isin(_PROPERTIES)].assign(region=OUTSIDE)
    return Table(
        "100 (equation − GW)/GW on seeded random states that were not fitted. The critical "
        f"region is |T/Tc − 1| < {grids.CRITICAL_TAU} and |ρ/ρc − 1| < {grids.CRITICAL_D}.",
        statistics(pd.concat([overall, table]), ["region", "quantity"]),
        digits=2,
    )


def gw_deviation_plot(run: Run) -> Figure:
    table, panels = _against_gw(run), []
    for quantity in (*_PROPERTIES, "pressure"):
        groups = table[table.quantity == quantity].groupby("region")
        series = [Series(name, rows.p_Pa / 1e6, rows.deviation, "dots") for name, rows in groups]
        log = "" if quantity == "pressure" else "x"
        panels.append(Panel("p / MPa", "equation − GW / %", series, log, _name(quantity)))
    return Figure("The states of the table above. Both sides are calculated.", panels)


def gw_saturation_plot(run: Run) -> Figure:
    table, gw = _against_gw(run), run["compare/reference_virial"]
    groups = table[table.quantity.isin(COLUMN_OF_SATURATED)].groupby("quantity")
    curves = [Series(_name(quantity), rows.T_K, rows.deviation) for quantity, rows in groups]
    gap = 1e6 * MOLAR_MASS * run.eos.model.second_virial(gw.T_K.to_numpy()) - gw.B2_cm3_mol
    return Figure(
        "The saturated densities part near Tc, where GW is classical and has another Tc. "
        f"B2 is within {gap.abs().max():.2f} cm³/mol of GW's.",
        [
            Panel("T / K", "equation − GW / %", curves),
            Panel("T / K", "equation − GW / (cm³/mol)", [Series("B2", gw.T_K, gap)]),
        ],
    )


def uncertainty_map(run: Run) -> Figure:
    T, p = np.meshgrid(grids.MAP_T, grids.MAP_P, indexing="ij")
    states, panels = run.eos.state(T=T, p=p, uncertainty=True), []
    for quantity, column in _PROPERTIES.items():
        share = 100 * states[column.replace("_", "_std_", 1)] / states[column]
        field = Series(_name(quantity), states.T_K, states.p_Pa / 1e6, "map", value=share)
        panels.append(Panel("T / K", "p / MPa", [field], "y", _name(quantity)))
    return Figure(
        "The fit's covariance, propagated to first order; blank is solid. Look at the critical "
        "point and the edges of the data. The error of the functional form is not included, nor, "
        "for calculated data, that of the equation they came from.",
        panels,
        "standard uncertainty / %",
        (1e-4, 1),
    )
