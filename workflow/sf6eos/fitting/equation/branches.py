"""On which branch of an isotherm an observation lies, where its T and p leave that open."""

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.data.quantities import QUANTITIES
from sf6eos.models.helmholtz import HelmholtzModel, properties
from sf6eos.properties.equation import Equation
from sf6eos.solvers.density import DensitySolver
from sf6eos.solvers.metastable import follow_branch

_NO_FLUID, _SINGLE_PHASES = ["solid", "out_of_range"], ["gas", "liquid", "supercritical"]
# A metastable root further than this from the observed density is not what was observed.
_SAME_BRANCH = 0.1
# Within this share of the vapour pressure, the errors of p and of the equation can put a state on
# the wrong side of the line. Reference equations miss low vapour pressures by several percent.
_DOUBTFUL = 0.1


def caloric_values(model: HelmholtzModel, T: Array, w: Array, quantities: Array) -> Array:
    """Each row's own quantity, for a single phase of that density."""
    point = model.critical
    with np.errstate(all="ignore"):
        derivatives = model.residual((T - point.T_K) / point.T_K, w)
        found = properties(model.gas_constant, T, point.rho_kg_m3 * w, derivatives, model.ideal(T))
    values = np.full(len(T), np.nan)
    for name in set(quantities):
        values[quantities == name] = found[QUANTITIES[name].column][quantities == name]
    return values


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


def density_on_observed_branch(eos: Equation, T: Array, p: Array, observed: Array) -> Array:
    """The stable density, or the metastable one where the observation shows the other phase."""
    model = eos.model
    states = eos.state(T=T, p=p)
    density, is_fluid = states.rho_kg_m3.to_numpy(copy=True), ~states.phase.isin(_NO_FLUID)
    same_side = (density - model.rho_c) * (observed - model.rho_c) > 0
    rows = np.flatnonzero((model.Tc > T) & ~same_side & is_fluid)
    w = follow_branch(model, T[rows] / model.Tc - 1, p[rows], observed[rows] / model.rho_c)
    found = np.abs(w * model.rho_c / observed[rows] - 1) < _SAME_BRANCH
    density[rows[found]] = model.rho_c * w[found]
    return density


def state_densities(eos: Equation, observations: pd.DataFrame) -> Array:
    """At which the equation gives each single-phase value that is not itself a density."""
    T, p, rho = (observations[name].to_numpy() for name in ("T_K", "p_Pa", "rho_kg_m3"))
    given = eos.state(T=T, rho=rho)
    result = np.where(given.phase.isin(_SINGLE_PHASES), rho, np.nan)
    # Just inside the dome, a state is metastable on the branch that its density shows.
    metastable = ((given.quality - 0.5).abs() > 0.4).to_numpy()
    result[metastable] = rho[metastable]
    by_pressure = eos.state(T=T, p=p).phase.isin([*_SINGLE_PHASES, "two_phase"]).to_numpy()
    if (rows := np.isnan(result) & by_pressure).any():
        result[rows] = eos.model.rho_c * branch_densities(eos.solver.density, observations[rows])
    return result
