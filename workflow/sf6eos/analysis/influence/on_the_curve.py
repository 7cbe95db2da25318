"""How each value of the coexistence fit moves the critical inputs."""

import numpy as np
import pandas as pd

from sf6eos.analysis.influence.responses import ABOUT_A_VALUE, INPUTS, labelled, responses
from sf6eos.arrays import Array
from sf6eos.fitting.coexistence.critical_inputs import (
    critical_slopes,
)
from sf6eos.fitting.coexistence.curve import Points
from sf6eos.fitting.coexistence.fit import CoexistenceFit
from sf6eos.models.coexistence_curve import CoexistenceCurve
from sf6eos.storage.sensitivity import INFORMATION

_TC_STEP_K = 1e-6  # far less than any fitted value lies below Tc


def _through_placing(rows: pd.DataFrame, curve: CoexistenceCurve, moves: Array) -> Array:
    """`moves` has those of the inputs for each row's own sigma. A set that is placed by its stated
    Tc also moves with that, which the result adds to that value's row."""
    own_Tc, whole = rows.own_Tc_K, moves.copy()
    is_stated = (rows.quantity == "critical_temperature") & ~rows.is_step.to_numpy()
    for row in np.flatnonzero(is_stated & rows.value.isin(own_Tc)):
        is_placed = (own_Tc == rows.value.iloc[row]).to_numpy()
        placed = rows[is_placed]
        higher, lower = (
            Points(placed.assign(own_Tc_K=placed.own_Tc_K + step)).residuals(curve)
            for step in (_TC_STEP_K, -_TC_STEP_K)
        )
        slopes = np.nan_to_num(higher - lower) / (2 * _TC_STEP_K)
        whole[row] += rows.sigma.iloc[row] * slopes @ moves[is_placed]
    return whole


def coexistence_influence(result: CoexistenceFit) -> dict[str, pd.DataFrame]:
    """Its coordinates are the changes of the critical inputs themselves."""
    mixed_fit = result.mixed_fit
    assert mixed_fit is not None
    design, fit = mixed_fit.mixed_model.design, result.fit
    found = responses(mixed_fit, design.T @ mixed_fit.estimates.weighted(design))
    slopes = critical_slopes(fit.curve, fit.free, result.critical_inputs.is_common)
    slopes, rows = slopes @ found.directions, result.table[result.reasons == ""]
    table = rows[ABOUT_A_VALUE].assign(uncertainty=rows.sigma)
    table[INPUTS] = _through_placing(rows, fit.curve, found.by_row @ slopes.T)
    factors = [
        labelled(INFORMATION, *key, np.linalg.qr((slopes @ part).T).R, INPUTS)
        for key, part in found.information.items()
    ]
    return {"influence": table[mixed_fit.estimates.weights > 0], "sensitivity": pd.concat(factors)}
