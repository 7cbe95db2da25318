"""The cell in which a meniscus was seen. Its constants are measurements, which a fit adjusts."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.data.ledger import CELL_UNCERTAINTIES
from sf6eos.fitting.columns import CELL_COLUMNS
from sf6eos.fitting.decisions import Decision
from sf6eos.models.meniscus import Cell


def with_cells(table: pd.DataFrame, datasets: pd.DataFrame) -> pd.DataFrame:
    """Each row with the constants of its set's cell, and their uncertainties."""
    cells = datasets[["dataset", *CELL_COLUMNS, *CELL_UNCERTAINTIES.values()]]
    cells = cells.set_index("dataset").reindex(table.dataset.astype(object))
    return table.assign(**{name: cells[name].to_numpy(float) for name in cells})


def cell_of(heights: pd.DataFrame) -> Cell:
    return Cell(*heights[CELL_COLUMNS[:2]].to_numpy(float).T)


def constant_stds(table: pd.DataFrame) -> Array:
    """By row, and in the order of `CELL_UNCERTAINTIES`; 0 for a constant that is taken as exact."""
    return np.nan_to_num(table[list(CELL_UNCERTAINTIES.values())].to_numpy(float))


def adjusted(table: pd.DataFrame, shifts: Array) -> pd.DataFrame:
    """With the constants moved by `shifts`, which are in their standard uncertainties."""
    moved = table[list(CELL_UNCERTAINTIES)] + shifts * constant_stds(table)
    return table.assign(**{name: moved[name].to_numpy(float) for name in CELL_UNCERTAINTIES})


def cell_decisions(table: pd.DataFrame, shifts: Array) -> Iterator[Decision]:
    moved, stds = adjusted(table, shifts), constant_stds(table)
    for i, name in enumerate(CELL_UNCERTAINTIES):
        for row in np.flatnonzero((stds[:, i] > 0) & ~table.dataset.duplicated().to_numpy()):
            yield Decision(
                f"{name.replace('_', ' ')} of {table.dataset.iloc[row]}",
                f"{moved[name].iloc[row]:.4g}",
                f"the ledger has {table[name].iloc[row]:g} ± {stds[row, i]:g}, and the fit moved "
                f"it by {shifts[row, i]:+.1f} sigma",
            )
