"""How each value of the coexistence fit moves the critical inputs."""

import numpy as np
import pandas as pd

from sf6eos.fitting.coexistence.critical_inputs import (
    critical_slopes,
)
from sf6eos.fitting.coexistence.fit import CoexistenceFit
from sf6eos.fitting.influence import ABOUT_A_VALUE, INPUTS, labelled, responses
from sf6eos.storage.sensitivity import INFORMATION


def coexistence_influence(result: CoexistenceFit) -> dict[str, pd.DataFrame]:
    """Its coordinates are the changes of the critical inputs themselves."""
    outcome = result.outcome
    assert outcome is not None
    design, fit = outcome.ballot.design, result.fit
    found = responses(outcome, design.T @ outcome.tally.weighted(design))
    slopes = critical_slopes(fit.curve, fit.free, result.critical_inputs.is_common)
    slopes, rows = slopes @ found.directions, result.table[result.reasons == ""]
    table = rows[ABOUT_A_VALUE].assign(uncertainty=rows.sigma)
    table[INPUTS] = found.by_row @ slopes.T
    factors = [
        labelled(INFORMATION, *key, np.linalg.qr((slopes @ own).T).R, INPUTS)
        for key, own in found.information.items()
    ]
    return {"influence": table[outcome.tally.weights > 0], "sensitivity": pd.concat(factors)}
