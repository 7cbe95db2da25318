"""A sentence for each row whose properties are missing, naming the limit that it crossed."""

import math
from collections.abc import Mapping

import numpy as np

from sf6eos.fluid import RANGE
from sf6eos.properties.equation import Equation
from sf6eos.properties.states import SMALLEST_INPUT

Row = Mapping[str, float]
_RANGE = f"{RANGE.T_min_K:g} to {RANGE.T_max_K:g} K, up to {RANGE.p_max_Pa / 1e6:g} MPa"


def _out_of_range(given: Row) -> str:
    if any(math.isnan(value) for value in given.values()):
        return "An input is missing."
    T, p = given.get("T_K", 300.0), given.get("p_Pa", 1.0)
    if RANGE.T_min_K > T:
        return f"Out of range: {T:g} K is below the limit of {RANGE.T_min_K:g} K."
    if RANGE.T_max_K < T:
        return f"Out of range: {T:g} K is above the limit of {RANGE.T_max_K:g} K."
    if p > RANGE.p_max_Pa:
        return f"Out of range: {p / 1e6:g} MPa is above the limit of {RANGE.p_max_Pa / 1e6:g} MPa."
    if min(p, given.get("rho_kg_m3", 1.0)) <= SMALLEST_INPUT:
        return "Out of range: absolute pressure and density must be positive."
    if "rho_kg_m3" in given:
        return (
            f"Out of range: this density needs more than the limit of {RANGE.p_max_Pa / 1e6:g} MPa."
        )
    return f"Out of range: no state on this isobar has that value within the limits ({_RANGE})."


def _solid(given: Row) -> str:
    if "T_K" not in given:
        T = float(RANGE.lowest_temperature(np.array(given["p_Pa"])))
        return (
            f"Solid: at {given['p_Pa'] / 1e6:g} MPa SF6 freezes at {T:.6g} K, and this state is "
            "colder."
        )
    T = given["T_K"]
    line = "sublimation" if RANGE.triple_T_K > T else "melting"
    limit = float(RANGE.solid_pressure(np.array(T))) / 1e6
    return f"Solid: at {T:g} K SF6 is fluid only up to its {line} pressure, {limit:.6g} MPa."


def explain_state(row: Row, phase: str, inputs: list[str]) -> str:
    """`inputs` are the columns that were given. Empty for an ordinary single phase."""
    given = {name: row[name] for name in inputs}
    if phase == "out_of_range":
        return _out_of_range(given)
    if phase == "solid":
        return _solid(given)
    if phase == "two_phase" and math.isnan(row["rho_kg_m3"]):
        return "On the saturation line, T and p do not fix the state: choose --phase liquid or gas."
    if phase == "two_phase":
        return "Two phases: cp and the speed of sound do not exist."
    if math.isinf(row["cp_J_kgK"]):
        return "The critical point: cv, cp and the compressibility diverge."
    return ""


def explain_saturation(eos: Equation, row: Row, phase: str, given: str) -> str:
    if phase == "out_of_range":
        return _out_of_range({given: row[given]})
    if phase == "solid":
        point = f"{RANGE.triple_T_K:g} K and {RANGE.triple_p_Pa / 1e6:g} MPa"
        return f"No boiling point: below the triple point, {point}, the condensed phase is solid."
    if phase == "supercritical":
        point = f"{eos.critical.T_K:.4f} K and {eos.critical.p_Pa / 1e6:.5f} MPa"
        return f"No boiling point above the critical point, {point}."
    return ""
