"""The meniscus heights, predicted from the unified equation with and without gravity."""

from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.errors import DomainError
from sf6eos.fitting.coexistence.fit import coexistence_observations
from sf6eos.models.meniscus import Cell
from sf6eos.report.content import Figure, Panel, Series, Table
from sf6eos.report.run import Run
from sf6eos.solvers.gravity import StratifiedCell, predicted_height
from sf6eos.solvers.saturation import SaturationCurve
from sf6eos.words import counted

_MOST_PROFILES = 6
# Further below Tc, as a share of it, a stratified cell is not solved.
_FURTHEST_TAU = 0.24
# In K. A Tc that is lowered to the cell's temperature leaves no meniscus, so it stops just short.
_CLOSEST = 1e-6


@cache
def _cells(run: Run) -> list[tuple[Any, StratifiedCell]]:
    """Each height that lies below Tc in a cell of known size."""
    table = coexistence_observations(run["ingest/observations"], run["ingest/datasets"])
    table = table.assign(below_Tc_K=table.below_Tc_K.fillna(run.eos.critical.T_K - table.T_K))
    chosen = (table.quantity == "meniscus_height") & table.diameter_m.notna()
    chosen &= table.below_Tc_K.between(0, _FURTHEST_TAU * run.eos.critical.T_K, "neither")
    curve, cells = run.eos.solver.curve, []
    for row in table[chosen].itertuples():
        cell = Cell(row.dead_volume_fraction, row.density_offset)
        cells.append((row, StratifiedCell(curve, cell, row.diameter_m, row.below_Tc_K)))
    return cells


@cache
def predicted_heights(run: Run) -> pd.DataFrame:
    rows = []
    for row, stratified in _cells(run):
        liquid, vapour = stratified.saturated
        uniform = stratified.cell.height((liquid - vapour) / 2, (liquid + vapour) / 2 - 1)
        heights = row.value, float(uniform), stratified.meniscus()
        rows.append((row.dataset, row.row, row.origin, row.below_Tc_K, *heights))
    numbers = ["below_Tc_K", "y_observed", "y_without_gravity", "y_with_gravity"]
    table = pd.DataFrame(rows, columns=["dataset", "row", "origin", *numbers])
    return table.astype(dict.fromkeys(numbers, float))


def _moved_heights(run: Run, side: int) -> Array:
    """By row: the heights with Tc, rho_c or B0 moved by one standard error, up or down.

    The cell keeps its temperature and its mass, so Tc moves its distance and rho_c its filling.
    """
    errors = run["unified/parameters"].set_index("name").std_error
    by_Tc, by_rho_c, by_B0 = side * errors[["Tc", "rho_c", "B0"]].fillna(0)
    model, curve = run.eos.model, run.eos.solver.curve
    other_B0 = SaturationCurve(replace(model, B0=model.B0 + by_B0), model.Tc * (1 - _FURTHEST_TAU))
    heights = []
    for row, _ in _cells(run):
        offset, below = row.density_offset, row.below_Tc_K
        cases = (
            (curve, offset, max(below + by_Tc, _CLOSEST)),
            (curve, (1 + offset) / (1 + by_rho_c / model.rho_c) - 1, below),
            (other_B0, offset, below),
        )
        heights.append(
            [
                predicted_height(own, row.dead_volume_fraction, filling, row.diameter_m, distance)
                for own, filling, distance in cases
            ]
        )
    return np.array(heights).T


@cache
def _heights_with_band(run: Run) -> pd.DataFrame:
    """The three effects add in quadrature, on each side of the calculated height."""
    table = predicted_heights(run).copy()
    if table.empty:
        raise DomainError("the ledger has no meniscus heights in a cell of known diameter")
    y = table.y_with_gravity.to_numpy()
    moves = np.array([_moved_heights(run, side) for side in (-1, 1)]) - y
    low = y - np.linalg.norm(moves.min(axis=0).clip(max=0), axis=0)
    high = y + np.linalg.norm(moves.max(axis=0).clip(min=0), axis=0)
    stated = pd.Series([row.uncertainty for row, _ in _cells(run)])
    assumed = run.config.binodal.assumed_height_uncertainty
    table.insert(5, "y_uncertainty", stated.where(stated > 0, assumed))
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
        f"{table.in_band.sum()} of {counted(len(table), 'observed height')}. Heights that the "
        "coexistence fit leaves out are a test of the equation, as sharp as the band is narrow.",
        table,
        digits=3,
    )


def meniscus_band(run: Run) -> Figure:
    table = _heights_with_band(run).sort_values("below_Tc_K")
    x, low, high = 1000 * table.below_Tc_K, table.y_low, table.y_high
    series = [
        Series("band from Tc, ρc and B0", x, (high + low) / 2, "band", "grey", (high - low) / 2),
        Series("calculated, with gravity", x, table.y_with_gravity),
        Series("calculated, without gravity", x, table.y_without_gravity, "dashed"),
        Series("observed", x, table.y_observed, "points", "black", table.y_uncertainty),
    ]
    return Figure(
        "The table above as a picture. Lines only join the calculated heights.",
        [Panel("(Tc − T) / mK", "y = 2h/d", series, "x")],
    )


def density_profiles(run: Run) -> Figure:
    cells = sorted(_cells(run), key=lambda pair: -pair[0].below_Tc_K)[-_MOST_PROFILES:]
    series = []
    for row, cell in cells:
        if np.isfinite(meniscus := cell.meniscus()):
            y = np.sort([*np.linspace(-1, 1, 200), meniscus - 1e-9, meniscus + 1e-9])
            density = run.eos.critical.rho_kg_m3 * cell.profile(y, meniscus)
            series.append(
                Series(
                    f"Tc − T = {1000 * row.below_Tc_K:.4g} mK", density, 500 * row.diameter_m * y
                )
            )
    if not series:
        raise DomainError("no observed cell has a meniscus according to the equation")
    return Figure(
        "Calculated. Without gravity each phase would be a vertical line; the closer to Tc, the "
        "more they lean.",
        [Panel("ρ / (kg/m³)", "height above the axis / mm", series)],
    )
