"""What an uncertain rho_c does to the properties that peak on the critical isochore.

Their slope by rho_c vanishes there, so a first-order uncertainty misses it. At a fixed T that is
hidden by the uncertainty of Tc, but not at a fixed tau.
"""

import numpy as np

from sf6eos.arrays import Array
from sf6eos.models.unified import UnifiedModel
from sf6eos.properties.rows import STATE_COLUMNS, Rows, std_column
from sf6eos.properties.states import StateSolver

_PEAKED = ("cv_J_kgK", "cp_J_kgK", "w_m_s")
# Where the peak is this many times as wide as rho_c is uncertain, the effect is about a percent.
# Further out the data hold the equation in place, whatever rho_c is.
_REACH = 10.0


def with_the_peaks(
    model: UnifiedModel, solver: StateSolver, columns: dict[str, Array], rho_c_std: float
) -> dict[str, Array]:
    """The uncertainties of states at a given density, with the mean change for rho_c ± its own."""
    T, rho = columns["T_K"], columns["rho_kg_m3"]
    width = model.rho_c * model.order_parameter(-np.abs(T / model.Tc - 1))
    rows = np.flatnonzero(np.maximum(width, np.abs(rho - model.rho_c)) < _REACH * rho_c_std)
    if not rows.size:
        return {}
    sides, found = [Rows.empty(STATE_COLUMNS, len(rows)) for _ in range(2)], {}
    for side, shift in zip(sides, (-rho_c_std, rho_c_std), strict=True):
        side.fill(solver.by_density, T[rows], rho[rows] + shift)
    for name in _PEAKED:
        change = sum(side.columns[name] for side in sides) / 2 - columns[name][rows]
        found[std_column(name)] = std = columns[std_column(name)].copy()
        std[rows] = np.hypot(std[rows], np.where(np.isfinite(change), change, 0.0))
    return found
