"""The meniscus heights, predicted from the unified equation with and without gravity."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from sf6eos.errors import DomainError
from sf6eos.fitting.coexistence.fit import coexistence_observations
from sf6eos.models.meniscus import Cell
from sf6eos.report.content import Figure, Panel, Series, Table
from sf6eos.report.run import Run
from sf6eos.solvers.gravity import StratifiedCell

_MOST_PROFILES = 6
# Further below Tc, as a share of it, a stratified cell is not solved.
_FURTHEST_TAU = 0.24


def _cells(run: Run) -> Iterator[tuple[Any, StratifiedCell]]:
    """Each height that lies below Tc in a cell of known size."""
    table = coexistence_observations(run["ingest/observations"], run["ingest/datasets"])
    table = table.assign(below_Tc_K=table.below_Tc_K.fillna(run.eos.critical.T_K - table.T_K))
    chosen = (table.quantity == "meniscus_height") & table.diameter_m.notna()
    for row in table[
        chosen & table.below_Tc_K.between(0, _FURTHEST_TAU * run.eos.critical.T_K, "neither")
    ].itertuples():
        cell = Cell(row.dead_volume_fraction, row.density_offset)
        yield row, StratifiedCell(run.eos.solver.curve, cell, row.diameter_m, row.below_Tc_K)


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


def meniscus_heights(run: Run) -> Table:
    table = predicted_heights(run)
    if table.empty:
        raise DomainError("the ledger has no meniscus heights in a cell of known diameter")
    without, within = (
        (table[c] - table.y_observed).abs().max() for c in ("y_without_gravity", "y_with_gravity")
    )
    return Table(
        f"y = 2h/d. The largest miss is {without:.4f} without gravity and {within:.4f} with it. "
        "Heights that the coexistence fit leaves out are a test of the equation.",
        table,
        digits=3,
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
