"""The meniscus heights, predicted from the unified equation with and without gravity."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sf6eos.arrays import Array
from sf6eos.errors import DomainError
from sf6eos.fitting.cells import cell_of
from sf6eos.models.meniscus import Cell
from sf6eos.report.content import Figure, Panel, Series, Table
from sf6eos.report.run import Run
from sf6eos.solvers.gravity import GRAVITY, StratifiedCell
from sf6eos.solvers.gravity import meniscus_heights as solve_heights
from sf6eos.solvers.saturation import SaturationCurve
from sf6eos.words import counted

_MOST_PROFILES, _CURVE_POINTS = 6, 30
_KELVIN_DECIMALS = 10  # beyond these, Tc - T is rounding
# Further below Tc, as a share of it, a stratified cell is not solved.
_FURTHEST_TAU = 0.24
# In K. A Tc that is lowered to the cell's temperature leaves no meniscus, so it stops just short.
_CLOSEST = 1e-6


@cache
def _heights(run: Run) -> pd.DataFrame:
    """Each one that lies below Tc, with its cell's constants as the fit adjusted them."""
    table, Tc = run["unified/residuals"].query("quantity == 'meniscus_height'"), run.eos.model.Tc
    table = table.assign(below_Tc_K=(Tc - table.T_K - table.T_shift_K).round(_KELVIN_DECIMALS))
    return table[table.below_Tc_K.between(0, _FURTHEST_TAU * Tc, "neither")].reset_index(drop=True)


def _calculated(
    curve: SaturationCurve, rows: pd.DataFrame, below_Tc: ArrayLike, gravity: float = GRAVITY
) -> Array:
    tau = -np.asarray(below_Tc) / curve.model.critical.T_K
    return solve_heights(curve, cell_of(rows), rows.diameter_m.to_numpy(), tau, gravity)


@cache
def predicted_heights(run: Run) -> pd.DataFrame:
    rows, curve = _heights(run), run.eos.solver.curve
    uniform = _calculated(curve, rows, rows.below_Tc_K, 0.0) if len(rows) else np.nan
    return rows[["dataset", "row", "origin", "below_Tc_K"]].assign(
        y_observed=rows.observed, y_without_gravity=uniform, y_with_gravity=rows.predicted
    )


def _moved_heights(run: Run, side: int) -> Array:
    """By row: the heights with Tc, rho_c or B0 moved by one standard error, up or down.

    The cell keeps its temperature and its mass, so Tc moves its distance and rho_c its filling.
    """
    errors = run["unified/parameters"].set_index("name").std_error
    by_Tc, by_rho_c, by_B0 = side * errors[["Tc", "rho_c", "B0"]].fillna(0)
    model, curve, rows = run.eos.model, run.eos.solver.curve, _heights(run)
    other_B0 = SaturationCurve(replace(model, B0=model.B0 + by_B0), model.Tc * (1 - _FURTHEST_TAU))
    filling = (1 + rows.density_offset) / (1 + by_rho_c / model.rho_c) - 1
    return np.array(
        [
            _calculated(curve, rows, (rows.below_Tc_K + by_Tc).clip(lower=_CLOSEST)),
            _calculated(curve, rows.assign(density_offset=filling), rows.below_Tc_K),
            _calculated(other_B0, rows, rows.below_Tc_K),
        ]
    )


@cache
def _heights_with_band(run: Run) -> pd.DataFrame:
    """The three effects add in quadrature, on each side of the calculated height."""
    table = predicted_heights(run).copy()
    if table.empty:
        raise DomainError("the ledger has no meniscus heights")
    y = table.y_with_gravity.to_numpy()
    moves = np.array([_moved_heights(run, side) for side in (-1, 1)]) - y
    low = y - np.linalg.norm(moves.min(axis=0).clip(max=0), axis=0)
    high = y + np.linalg.norm(moves.max(axis=0).clip(min=0), axis=0)
    table.insert(5, "y_uncertainty", _heights(run).uncertainty)
    return table.assign(y_low=low, y_high=high, in_band=table.y_observed.between(low, high))


def meniscus_heights(run: Run) -> Table:
    table = _heights_with_band(run)
    without, within = (
        (table[c] - table.y_observed).abs() for c in ("y_without_gravity", "y_with_gravity")
    )
    return Table(
        f"y = 2h/d. The largest miss is {without.max():.4f} without gravity and "
        f"{within.max():.4f} with it, up to {(within / table.y_uncertainty).max():.1f} times the "
        "height's uncertainty in the ledger. The band from y low to y high is what one standard "
        f"uncertainty of Tc, ρc and B0 does to the calculated height; it holds "
        f"{table.in_band.sum()} of {counted(len(table), 'observed height')}. The cell's constants "
        "are those that the fit found, and a fitted height is no independent test of it.",
        table,
        digits=3,
    )


def _cell_panel(run: Run, name: str, table: pd.DataFrame) -> Panel:
    cell, curve = _heights(run).loc[table.index[:1]], run.eos.solver.curve
    below = np.geomspace(table.below_Tc_K.min(), table.below_Tc_K.max(), _CURVE_POINTS)
    x, low, high = 1000 * table.below_Tc_K, table.y_low, table.y_high
    series = [
        Series("band from Tc, ρc and B0", x, (high + low) / 2, "band", "grey", (high - low) / 2),
        Series("calculated, with gravity", 1000 * below, _calculated(curve, cell, below)),
        Series(
            "calculated, without gravity",
            1000 * below,
            _calculated(curve, cell, below, 0),
            "dashed",
        ),
        Series("observed", x, table.y_observed, "points", "black", table.y_uncertainty),
    ]
    return Panel("(Tc − T) / mK", "y = 2h/d", series, "x", run.titles[name])


def meniscus_band(run: Run) -> Figure:
    cells = _heights_with_band(run).sort_values("below_Tc_K").groupby("dataset")
    return Figure(
        "The table above as a picture, with a panel for each cell. In a cell whose diameter is not "
        "known, both lines are without gravity.",
        [_cell_panel(run, str(name), table) for name, table in cells],
    )


def density_profiles(run: Run) -> Figure:
    rows = _heights(run).dropna(subset=["diameter_m", "predicted"])
    nearest = rows.sort_values("below_Tc_K", ascending=False).tail(_MOST_PROFILES)
    series, has_several = [], rows.dataset.nunique() > 1
    for row in nearest.itertuples():
        constants = Cell(row.dead_volume_fraction, row.density_offset)
        cell = StratifiedCell(run.eos.solver.curve, constants, row.diameter_m, row.below_Tc_K)
        y = np.sort([*np.linspace(-1, 1, 200), row.predicted - 1e-9, row.predicted + 1e-9])
        density = run.eos.critical.rho_kg_m3 * cell.profile(y, row.predicted)
        label = f"Tc − T = {1000 * row.below_Tc_K:.4g} mK" + (
            f", {run.titles[row.dataset]}" if has_several else ""
        )
        series.append(Series(label, density, 500 * row.diameter_m * y))
    if not series:
        raise DomainError(
            "no observed cell of known diameter has a meniscus according to the equation"
        )
    return Figure(
        "Calculated. Without gravity each phase would be a vertical line; the closer to Tc, the "
        "more they lean.",
        [Panel("ρ / (kg/m³)", "height above the axis / mm", series)],
    )


def converted_heights(run: Run) -> Table:
    rows = run["ingest/meniscus_densities"].dropna(subset="tau")
    if rows.empty:
        raise DomainError("no meniscus height could be converted to densities")
    below = (rows.Tc_K - rows.T_K).to_numpy()
    ours = run.eos.saturation(T=run.eos.critical.T_K - below)
    table = rows[["dataset", "row"]].assign(below_Tc_K=below)
    for side in ("liquid", "vapour"):
        table[f"converted_{side}_rho_kg_m3"] = rows[f"{side}_rho_kg_m3"]
        table[f"our_{side}_rho_kg_m3"] = ours[f"{side}_rho_kg_m3"].to_numpy()
    return Table(
        "Both are calculated. The converted densities are those of Ustyuzhanin's method, without "
        f"gravity and with its Tc of {rows.Tc_K.iloc[0]:.4f} K. Ours are at the same distance "
        f"from our Tc of {run.eos.critical.T_K:.4f} K, since at the same T that small difference "
        "would decide the comparison.",
        table,
    )
