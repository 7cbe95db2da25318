"""The unified equation against the data and against the fluid's reference equation."""

from functools import cache

import numpy as np
import pandas as pd

from sf6eos.analysis.agreement import agreement_table
from sf6eos.analysis.statistics import relative, unit_of
from sf6eos.data.quantities import (
    COLUMN_OF_PROPERTY,
    COLUMN_OF_SATURATED,
    QUANTITIES,
    SINGLE_PHASE,
    in_words,
    named,
)
from sf6eos.fitting.results import is_set_aside
from sf6eos.fitting.vote.weighting import in_prior
from sf6eos.fluid import MEASURED_CRITICAL_POINT
from sf6eos.models.helmholtz import CRITICAL_D, CRITICAL_TAU
from sf6eos.properties.rows import std_column
from sf6eos.report import grids
from sf6eos.report.against_data import against_data
from sf6eos.report.chapters.data import OTHER_SETS, judged_residuals, set_labels
from sf6eos.report.content import Figure, Panel, Series, Table
from sf6eos.report.deviations import CRITICAL_REGION, OUTSIDE, deviation, region, statistics
from sf6eos.report.run import Run
from sf6eos.words import counted

_CRITICAL_PARAMETERS = (("Tc", "T", "K"), ("rho_c", "rho", "kg_m3"), ("p_c", "p", "Pa"))
_BAND_BINS = 16
# A measured set of more values than this is drawn without its bars, which would hide it.
_MOST_BARS, _MOST_SETS_WITH_BARS = 400, 3
# Among more sets, an axis reaches this far past that share of the measured values.
_AXIS_REACH, _SHOWN_SHARE = 2.0, 0.9


def critical_point(run: Run) -> Table:
    table = run["unified/parameters"].set_index("name").loc[["Tc", "rho_c", "p_c"]].reset_index()
    table = table[["name", "unit", "value", "std_error"]]
    caption = "Tc and ρc come from the coexistence fit, and pc is a result. "
    if not run.is_sf6:
        point = run.eos.fluid.reference
        return Table(
            caption, table.assign(**{point.label: [point.T_K, point.rho_kg_m3, point.p_Pa]}), 7
        )
    table = table.assign(
        measured_by_Funke=[MEASURED_CRITICAL_POINT[f"{s}_{u}"] for _, s, u in _CRITICAL_PARAMETERS],
        Funke_uncertainty=[
            MEASURED_CRITICAL_POINT[f"{s}_std_{u}"] for _, s, u in _CRITICAL_PARAMETERS
        ],
    )
    used = run["ingest/observations"].query("role == 'fit' and quantity == 'critical_temperature'")
    if (used.value == MEASURED_CRITICAL_POINT["T_K"]).any():
        caption += "Funke's critical point is fitted, so our Tc is his value returned."
    else:
        caption += "Funke's critical point is not fitted, so Tc depends on where the stand-ins end."
    return Table(caption, table, digits=7)


def agreement(run: Run) -> Table:
    return Table(
        "The median of |measured − equation| over all measured values in range, whether the fit "
        "used them or set them aside. Beyond the limit, the run warns. A meniscus height, Tc or ρc "
        "is missed if it lies more than 3 of its own standard uncertainties away.",
        agreement_table(judged_residuals(run)),
        digits=2,
        hidden=("median_deviation_percent",),
    )


def fit_decisions(run: Run) -> Table:
    caption = "In this order. A fallback is a choice that was made because the usual way failed."
    return Table(caption, run["unified/decisions"])


def deviations_from_data(run: Run) -> Table:
    return Table(
        "100 (data − equation)/data, over all values including unused ones. In the critical region "
        "a small pressure error is a large density error, so both are given.",
        statistics(against_data(run), ["dataset", "origin", "quantity", "region"]),
        digits=2,
        worst="mean_absolute_percent",
    )


def _band(rows: pd.DataFrame) -> Series:
    """The median over the states that lie in each interval of T."""
    bins = rows.groupby(pd.cut(rows.T_K, _BAND_BINS), observed=True)
    T, width = bins.T_K.median().to_numpy(), bins.band.median().to_numpy()
    ends = [rows.T_K.min(), *T, rows.T_K.max()]
    return Series("the equation's uncertainty", ends, 0, "band", "grey", np.pad(width, 1, "edge"))


def _deviation_panel(run: Run, title: str, rows: pd.DataFrame) -> Panel:
    unit = unit_of(rows.quantity.iloc[0])
    if unit != "%":
        rows = rows.assign(deviation=relative(rows, rows.observed - rows.predicted))
    measured = rows[rows.origin == "measured"]
    series = [_band(measured if measured.T_K.nunique() >= _BAND_BINS / 2 else rows)]
    has_bars = measured.dataset.nunique() <= _MOST_SETS_WITH_BARS
    for (_, label), of_label in rows.groupby([rows.origin, set_labels(run, rows)]):
        if in_prior(of_label).all() and of_label.used.any():
            series.append(
                Series("calculated, fitted", of_label.T_K, of_label.deviation, "dots", "grey")
            )
        else:
            bars = of_label.stated if has_bars and len(of_label) <= _MOST_BARS else np.nan
            group = "black" if label == OTHER_SETS else None
            series.append(Series(label, of_label.T_K, of_label.deviation, "points", group, bars))
    reach = _AXIS_REACH * measured.deviation.abs().quantile(_SHOWN_SHARE)
    is_cut = not has_bars and 0 < reach < rows.deviation.abs().max()
    axis = f"data − equation / {unit if unit == '%' else f'({unit})'}"
    if not is_cut:
        return Panel("T / K", axis, series, title=title)
    beyond = counted(int((rows.deviation.abs() > reach).sum()), "value")
    return Panel(
        f"T / K ({beyond} beyond the frame)", axis, series, "", title, None, (-reach, reach)
    )


def _panel_title(name: str) -> str:
    return QUANTITIES[name].panel + (" outside the critical region" if name in SINGLE_PHASE else "")


def data_deviation_plot(run: Run) -> Figure:
    table = against_data(run).dropna(subset="deviation")
    table = table[~is_set_aside(table)]
    titles = {"density": _panel_title("density"), "pressure": "pressure in the critical region"}
    titles |= {name: _panel_title(name) for name in named(lambda q: q.panel)}
    shown = table[(table.region != CRITICAL_REGION) | (table.quantity == "pressure")]
    parts = dict(list(shown.groupby(shown.quantity.map(titles))))
    return Figure(
        "Look for trends, and for offsets between sets. Bars, where sets are few, are a set's "
        "stated standard uncertainty, or the assumed one if it states none. The band is the "
        "equation's, as the median over the states near each temperature. Values that were set "
        "aside are listed above, not drawn.",
        [
            _deviation_panel(run, title, parts[title])
            for title in dict.fromkeys(titles.values())
            if title in parts
        ],
    )


@cache
def _against_reference(run: Run) -> pd.DataFrame:
    eos, frames = run.eos, []
    other = run.reference("states", "random").dropna(subset=list(COLUMN_OF_PROPERTY.values()))
    ours = eos.state(T=other.T_K, p=other.p_Pa)
    other = other.assign(region=region(eos.critical, other.T_K, other.p_Pa, other.rho_kg_m3))
    # Between two slightly different saturation lines, the two equations are in different phases.
    same_phase = (ours.rho_kg_m3 > eos.critical.rho_kg_m3) == (
        other.rho_kg_m3 > eos.critical.rho_kg_m3
    )
    compared = (other.region != CRITICAL_REGION) & (same_phase | (other.T_K > eos.critical.T_K))
    for quantity, column in COLUMN_OF_PROPERTY.items():
        frames.append(
            other.assign(quantity=quantity, deviation=deviation(other[column], ours[column]))[
                compared
            ]
        )
    other = run.reference("states", CRITICAL_REGION).dropna(subset="p_Pa")
    pressure = deviation(other.p_Pa, eos.state(T=other.T_K, rho=other.rho_kg_m3).p_Pa)
    frames.append(other.assign(region=CRITICAL_REGION, quantity="pressure", deviation=pressure))
    other, parting = run.reference("saturation", "curve"), grids.classical_from(eos.fluid)
    ours = eos.saturation(T=other.T_K)
    where = np.where(
        parting >= other.T_K, f"saturation up to {parting:g} K", f"saturation above {parting:g} K"
    )
    for quantity, column in COLUMN_OF_SATURATED.items():
        frames.append(
            other.assign(
                region=where, quantity=quantity, deviation=deviation(other[column], ours[column])
            )
        )
    return pd.concat(frames, ignore_index=True)


def deviations_from_reference(run: Run) -> Table:
    table, name = _against_reference(run), run.eos.fluid.reference.label
    overall = table[table.quantity.isin(COLUMN_OF_PROPERTY)].assign(region=OUTSIDE)
    return Table(
        f"100 ({name} − equation)/{name} on seeded random states that were not fitted. The "
        f"critical region is |T/Tc − 1| < {CRITICAL_TAU} and |ρ/ρc − 1| < "
        f"{CRITICAL_D}.",
        statistics(pd.concat([overall, table]), ["region", "quantity"]),
        digits=2,
        worst="mean_absolute_percent",
    )


def reference_deviation_plot(run: Run) -> Figure:
    table, panels = _against_reference(run), []
    axis = f"{run.eos.fluid.reference.label} − equation / %"
    for quantity in (*COLUMN_OF_PROPERTY, "pressure"):
        groups = table[table.quantity == quantity].groupby("region")
        series = [Series(name, rows.p_Pa / 1e6, rows.deviation, "dots") for name, rows in groups]
        panels.append(
            Panel(
                "p / MPa", axis, series, "" if quantity == "pressure" else "x", in_words(quantity)
            )
        )
    return Figure("The states of the table above. Both sides are calculated.", panels)


def reference_saturation_plot(run: Run) -> Figure:
    table, other = _against_reference(run), run.reference("virial", "B2")
    groups = table[table.quantity.isin(COLUMN_OF_SATURATED)].groupby("quantity")
    curves = [
        Series(quantity.replace("_", " "), rows.T_K, rows.deviation) for quantity, rows in groups
    ]
    gap = other.B2_cm3_mol - 1e6 * run.eos.virial(other.T_K).B_m3_mol
    name, axis = run.reference_name, f"{run.eos.fluid.reference.label} − equation"
    return Figure(
        f"The saturated densities part near Tc, where {name} is classical and has another Tc. "
        f"B2 is within {gap.abs().max():.2f} cm³/mol of {name}'s.",
        [
            Panel("T / K", f"{axis} / %", curves),
            Panel("T / K", f"{axis} / (cm³/mol)", [Series("B2", other.T_K, gap)]),
        ],
    )


# The names of these three for SF6.
deviations_from_gw = deviations_from_reference
gw_deviation_plot = reference_deviation_plot
gw_saturation_plot = reference_saturation_plot


def uncertainty_map(run: Run) -> Figure:
    T, p = np.meshgrid(*grids.map_axes(run.eos.fluid), indexing="ij")
    states, panels = run.eos.state(T=T, p=p, uncertainty=True), []
    for quantity, column in COLUMN_OF_PROPERTY.items():
        share = 100 * states[std_column(column)] / states[column]
        field = Series(in_words(quantity), states.T_K, states.p_Pa / 1e6, "map", value=share)
        panels.append(Panel("T / K", "p / MPa", [field], "y", in_words(quantity)))
    return Figure(
        "Blank is solid. Each value is the largest of three: that from the fit's covariance; that "
        "of the calculated source, where nothing better was measured nearby; and by how much the "
        "equation misses the measurements nearby.",
        panels,
        "standard uncertainty / %",
        (1e-3, 10),
    )
