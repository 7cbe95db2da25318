"""The density of a heat capacity or speed of sound that is given by T and p alone."""

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.models.helmholtz import HelmholtzModel, properties
from sf6eos.solvers.density import DensitySolver
from sf6eos.solvers.metastable import follow_branch

COLUMN_OF_CALORIC = {"cv": "cv_J_kgK", "cp": "cp_J_kgK", "speed_of_sound": "w_m_s"}
# Within this share of the vapour pressure, the errors of p and of the equation can put a state on
# the wrong side of the line. Reference equations miss low vapour pressures by several percent.
_DOUBTFUL = 0.1


def caloric_values(model: HelmholtzModel, T: Array, w: Array, quantities: Array) -> Array:
    """Each row's own quantity, for a single phase of that density."""
    point = model.critical
    with np.errstate(all="ignore"):
        derivatives = model.residual((T - point.T_K) / point.T_K, w)
        found = properties(model.gas_constant, T, point.rho_kg_m3 * w, derivatives, model.ideal(T))
    return np.select(
        [quantities == name for name in COLUMN_OF_CALORIC],
        [found[column] for column in COLUMN_OF_CALORIC.values()],
        np.nan,
    )


def branch_densities(solver: DensitySolver, observations: pd.DataFrame) -> Array:
    """w in the phase that the source states; else, near the line, on the branch nearer the
    observed value; else in the stable phase."""
    T, p, value = (observations[name].to_numpy() for name in ("T_K", "p_Pa", "value"))
    phase = observations.reindex(columns=["phase"]).phase.astype(object)
    tau = solver.reduce(T)
    excess = p / solver.dividing_pressure(tau) - 1
    dense = excess > 0
    w = solver.solve(tau, p, dense)[0]

    contradicted = np.where(dense, phase == "gas", phase == "liquid")
    doubtful = phase.isna().to_numpy() & (np.abs(excess) < _DOUBTFUL)
    rows = np.flatnonzero((tau < 0) & (contradicted | doubtful))
    liquid, vapour = solver.dome(tau[rows])
    other = follow_branch(solver.model, tau[rows], p[rows], np.where(dense[rows], vapour, liquid))
    quantities = observations.quantity.to_numpy()[rows]
    stable_miss, other_miss = (
        np.abs(caloric_values(solver.model, T[rows], branch, quantities) - value[rows])
        for branch in (w[rows], other)
    )
    switched = np.isfinite(other) & (contradicted[rows] | (other_miss < stable_miss))
    w[rows[switched]] = other[switched]
    return w
