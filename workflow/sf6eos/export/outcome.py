"""Make the export, try it in CoolProp, and say how that went. A failure stops nothing."""

import json
import logging
from typing import NamedTuple

import numpy as np
import pandas as pd

from sf6eos.errors import NotConvergedError
from sf6eos.export.companion import CURVATURES, fit_companion
from sf6eos.export.comparison import deviations, failed_round_trips, random_states
from sf6eos.export.fluid_file import fluid_record
from sf6eos.properties.equation import Equation
from sf6eos.reference.records import load_record

log = logging.getLogger(__name__)
_STATES = 600
# An equation with which more than this share of states fail to come back is of no use.
_MOST_FAILING = 0.02
_NO_DEVIATIONS = {
    "T_K": float,
    "p_Pa": float,
    "quantity": "str",
    "region": "str",
    "deviation": float,
}


class Export(NamedTuple):
    """`text` is that of coolprop.json. `status` has one row."""

    text: str
    status: pd.DataFrame
    deviations: pd.DataFrame


def _attempt(eos: Equation, curvature: float, states: pd.DataFrame) -> Export:
    companion = fit_companion(eos, curvature)
    record = fluid_record(eos, companion)
    loaded = load_record(record)
    failed = len(failed_round_trips(loaded, states))
    if failed > _MOST_FAILING * len(states):
        raise NotConvergedError(f"CoolProp fails to solve it at {failed} of {len(states)} states")
    status = {
        "exported": True,
        "problem": "",
        "name": record["INFO"]["NAME"],
        "Tc_K": companion.critical[0],
        "states_tried": len(states),
        "states_failed": failed,
        "transport_models": ", ".join(record["INFO"]["SF6EOS"]["transport_models_kept"]),
    }
    text = json.dumps([record], indent=1, allow_nan=False)
    return Export(text, pd.DataFrame([status]), deviations(loaded, eos, states))


def _failure(problem: str) -> Export:
    """Its text is no fluid, so CoolProp refuses it, and whoever opens it reads why."""
    status = {"exported": False, "problem": problem, "name": "", "Tc_K": np.nan}
    status |= {"states_tried": 0, "states_failed": 0, "transport_models": ""}
    empty = pd.DataFrame(columns=list(_NO_DEVIATIONS)).astype(_NO_DEVIATIONS)
    return Export(json.dumps({"export_failed": problem}), pd.DataFrame([status]), empty)


def export(eos: Equation) -> Export:
    """The first attempt that CoolProp solves at every state tried, or else the best."""
    states, found, problems = random_states(eos, _STATES), [], []
    for curvature in CURVATURES:
        try:
            found.append(_attempt(eos, curvature, states))
        except Exception as error:  # CoolProp and teqp raise many kinds
            log.info("the export failed with a curvature of %g", curvature, exc_info=True)
            problems.append(" ".join(str(error).split()) or type(error).__name__)
        if found and not found[-1].status.states_failed[0]:
            break
    if not found:
        return _failure(problems[0])
    return min(found, key=lambda attempt: attempt.status.states_failed[0])
