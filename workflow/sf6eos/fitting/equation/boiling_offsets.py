"""An error that archived vapour pressures have, and their papers do not state.

A trace of water or a thermometer's offset moves a whole paper's boiling temperatures. So papers
that agree with their own uncertainties still differ from each other by tenths of a kelvin.
"""

import numpy as np

from sf6eos.arrays import Array
from sf6eos.fitting.conditions.stability import solver_of
from sf6eos.fitting.equation.robust_fit import RobustFit
from sf6eos.fitting.residuals.sources import Fitted

# In K: a paper's usual offset, by the fifty fluids of benchmarks/ordinary_fluids.py. It counts as
# this many papers beside a fluid's own, whose offsets are cut off at the last number.
_USUAL_OFFSET, _USUAL_PAPERS, _LARGEST_OFFSET = 0.4, 3, 1.0
_T_STEP_K = 1e-4


def boiling_offsets(fit: RobustFit) -> list[tuple[Array, Array]]:
    """For each such paper: its rows, and how far one standard offset moves them, in sigma."""
    table, (model, linear) = fit.descent.problem.observations, fit.descent.here
    is_own = (table.quantity == "vapour_pressure") & (table.origin == "measured")
    is_own = is_own.to_numpy() & table.archived.to_numpy() & ~table.trusted.to_numpy()
    is_own &= fit.mixed_fit.estimates.weights > 0
    if not is_own.any():
        return []
    source, T, by_T = Fitted(solver_of(model)), table.T_K.to_numpy()[is_own], np.zeros(len(table))
    rise = source.vapour_pressure(T) - source.vapour_pressure(T - _T_STEP_K)
    by_T[is_own] = rise / _T_STEP_K / linear.sigma[is_own]
    grouping = fit.descent.grouping
    papers = [group[is_own[group]] for group in grouping.groups if is_own[group].any()]
    offsets = np.abs([np.median(linear.residuals[rows] / by_T[rows]) for rows in papers])
    squares = _USUAL_PAPERS * _USUAL_OFFSET**2 + np.square(offsets.clip(max=_LARGEST_OFFSET)).sum()
    size = np.sqrt(squares / (_USUAL_PAPERS + len(papers) - 1))
    by_T *= np.sqrt(grouping.papers)[grouping.group_of]
    return [(rows, size * by_T[rows]) for rows in papers]
