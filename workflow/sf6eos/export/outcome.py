"""Make the export, try it in CoolProp, and say how that went. A failure stops nothing."""

import json
import logging
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from sf6eos.errors import NotConvergedError
from sf6eos.export.companion import CURVATURES, IN_THE_DOME, CompanionFit
from sf6eos.export.comparison import (
    deviations,
    failed_round_trips,
    random_states,
    transport_deviations,
)
from sf6eos.export.fluid_file import fluid_record, leave_out, portable_reference
from sf6eos.export.regions import TRANSPORT_LIMIT
from sf6eos.properties.equation import Equation
from sf6eos.reference.classical import ClassicalEquation
from sf6eos.reference.description import coolprop_state
from sf6eos.reference.records import Record, load_record

log = logging.getLogger(__name__)
_STATES = 600
# An equation with which more than this share of states fail to come back is of no use.
_MOST_FAILING = 0.02
_SAME_END_K = 0.01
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


def _tried_transport(record: Record, eos: Equation, states: pd.DataFrame) -> pd.DataFrame:
    """The deviations of the models that work in this record. The others are taken out of it."""
    about = record["INFO"]["SF6EOS"]
    if not about["transport_models_kept"]:
        return pd.DataFrame()
    portable = load_record(portable_reference(eos))
    table = transport_deviations(load_record(record), portable, eos, states)
    by_model = table[table.quantity.isin(about["transport_models_kept"])].groupby("quantity")
    for name, rows in by_model:
        if rows.deviation.isna().mean() > _MOST_FAILING:
            leave_out(record, {str(name): "CoolProp cannot evaluate it in this file"})
        elif (size := rows.deviation.abs().mean()) > TRANSPORT_LIMIT:
            leave_out(record, {str(name): f"it came out {size:.2g} % from CoolProp's own"})
    return table[table.quantity.isin(about["transport_models_kept"])]


def _lower_ends(eos: Equation) -> list[float]:
    """In K. CoolProp has one number for the triple point and the lower limit, and transport models
    may use it. So a reference's file reaches down as far as the reference, if that works."""
    ours = eos.fluid.range.coldest_liquid_K
    theirs = ours if eos.fluid.estimate else coolprop_state(eos.fluid.name).Ttriple()
    return [theirs, ours] if theirs < ours - _SAME_END_K else [ours]


def _attempt(
    eos: Equation, companion: ClassicalEquation, coldest: float, states: pd.DataFrame
) -> Export:
    record = fluid_record(eos, companion, coldest)
    transport, about = _tried_transport(record, eos, states), record["INFO"]["SF6EOS"]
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
        "transport_models": ", ".join(about["transport_models_kept"]),
        "left_out": "; ".join(map(": ".join, about["transport_models_left_out"].items())),
    }
    text = json.dumps([record], indent=1, allow_nan=False)
    table = pd.concat([deviations(loaded, eos, states), transport], ignore_index=True)
    return Export(text, pd.DataFrame([status]), table)


def _failure(problem: str) -> Export:
    """Its text is no fluid, so CoolProp refuses it, and whoever opens it reads why."""
    status = {"exported": False, "problem": problem, "name": "", "Tc_K": np.nan}
    status |= {"states_tried": 0, "states_failed": 0, "transport_models": "", "left_out": ""}
    empty = pd.DataFrame(columns=list(_NO_DEVIATIONS)).astype(_NO_DEVIATIONS)
    return Export(json.dumps({"export_failed": problem}), pd.DataFrame([status]), empty)


def _attempts(eos: Equation, in_the_dome: float, problems: list[str]) -> Iterator[Export]:
    """Those that give a file, the most faithful first. The others add to `problems`."""
    states = random_states(eos, _STATES)
    for coldest in _lower_ends(eos):
        fit = None
        for curvature in CURVATURES:
            try:
                fit = fit or CompanionFit(eos, coldest, in_the_dome)
                yield _attempt(eos, fit.with_curvature(curvature), coldest, states)
            except Exception as error:  # CoolProp and teqp raise many kinds
                log.info("the export failed with a curvature of %g", curvature, exc_info=True)
                problems.append(" ".join(str(error).split()) or type(error).__name__)


def export(eos: Equation) -> Export:
    """The first attempt that CoolProp solves at every state tried, or else the best."""
    problems: list[str] = []
    for in_the_dome in IN_THE_DOME:
        found = []
        for attempt in _attempts(eos, in_the_dome, problems):
            if not attempt.status.states_failed[0]:
                return attempt
            found.append(attempt)
        if found:
            return min(found, key=lambda outcome: outcome.status.states_failed[0])
    return _failure(problems[0])
