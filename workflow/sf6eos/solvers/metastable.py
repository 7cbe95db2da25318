"""Density on a chosen branch, even where that branch is just past the saturation line."""

import numpy as np

from sf6eos.arrays import Array
from sf6eos.models.helmholtz import A_W, STIFFNESS, ResidualModel

_MAX_STEPS = 30
# Short steps keep an iterate from jumping the unstable region to the other branch.
_LARGEST_STEP = 0.1
_TOLERANCE = 1e-11


def follow_branch(model: ResidualModel, tau: Array, p: Array, start: Array) -> Array:
    """The w at pressure p on the branch of `start`; NaN where that branch ends before p."""
    point = model.critical
    ideal = p / (point.rho_kg_m3 * model.gas_constant * point.T_K * (1 + tau))
    result, rows, w = np.full(len(tau), np.nan), np.arange(len(tau)), start
    with np.errstate(all="ignore"):
        for _ in range(_MAX_STEPS):
            if not rows.size:
                break
            derivatives = model.residual(tau[rows], w)
            step = (ideal[rows] / w - 1 - derivatives[A_W]) / derivatives[STIFFNESS]
            w = w * (1 + np.clip(step, -_LARGEST_STEP, _LARGEST_STEP))
            stable, done = derivatives[STIFFNESS] > 0, np.abs(step) < _TOLERANCE
            result[rows[stable & done]] = w[stable & done]
            rows, w = rows[stable & ~done], w[stable & ~done]
    return result
