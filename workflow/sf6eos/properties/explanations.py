"""A sentence for each row whose properties are missing, naming the limit that it crossed."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from sf6eos.fluid import Fluid, FluidRange
from sf6eos.properties.equation import Equation
from sf6eos.properties.states import SMALLEST_INPUT

Row = Mapping[str, Any]


def _out_of_range(given: Row, limits: FluidRange) -> str:
    if any(math.isnan(value) for value in given.values()):
        return "An input is missing."
    T, p = given.get("T_K", limits.T_max_K), given.get("p_Pa", 1.0)
    if limits.T_min_K > T:
        return f"Out of range: {T:g} K is below the limit of {limits.T_min_K:g} K."
    if limits.T_max_K < T:
        return f"Out of range: {T:g} K is above the limit of {limits.T_max_K:g} K."
    if p > limits.p_max_Pa:
        return f"Out of range: {p / 1e6:g} MPa is above the limit of {limits.p_max_Pa / 1e6:g} MPa."
    if min(p, given.get("rho_kg_m3", 1.0)) <= SMALLEST_INPUT:
        return "Out of range: absolute pressure and density must be positive."
    if not 0 <= given.get("quality", 0) <= 1:
        return "Out of range: the quality is the vapour's share of the mass, from 0 to 1."
    if "quality" in given:
        return "Out of range: there are two phases only between the lowest temperature and Tc."
    if given.keys() == {"T_K", "rho_kg_m3"}:
        return (
            f"Out of range: this density needs more than the limit of {limits.p_max_Pa / 1e6:g} "
            "MPa."
        )
    box = f"{limits.T_min_K:g} to {limits.T_max_K:g} K, up to {limits.p_max_Pa / 1e6:g} MPa"
    return f"Out of range: no such state lies within the limits ({box})."


def _solid(given: Row, fluid: Fluid) -> str:
    limits, name = fluid.range, fluid.name
    if not given.keys() & {"T_K", "p_Pa"}:
        return f"Solid: {name} is no fluid at a state so cold and dense."
    if "T_K" not in given:
        T = float(limits.lowest_temperature(np.array(given["p_Pa"])))
        return (
            f"Solid: at {given['p_Pa'] / 1e6:g} MPa {name} freezes at {T:.6g} K, and this state is "
            "colder."
        )
    T = given["T_K"]
    line = "sublimation" if limits.triple_T_K > T else "melting"
    limit = float(limits.solid_pressure(np.array(T))) / 1e6
    return f"Solid: at {T:g} K {name} is fluid only up to its {line} pressure, {limit:.6g} MPa."


def _cautions(row: Row, fluid: Fluid) -> Iterator[str]:
    if row.get("another_root") is True:
        yield "Another state has these same two values: a liquid that contracts when heated."
    if math.isnan(row["cp_J_kgK"]):
        return
    if row["phase"] == "liquid_or_solid":
        yield f"These are the liquid's values. {fluid.name} may be solid: no melting line is known."
    for name, column in (("viscosity", "viscosity_Pa_s"), ("conductivity", "conductivity_W_mK")):
        if math.isnan(row.get(column, 0.0)):
            correlation = fluid.correlations[name]
            limits = f"{correlation['T_max_K']:g} K and {correlation['p_max_Pa'] / 1e6:g} MPa"
            yield f"No {name}: its published correlation holds only up to {limits}."


def explain_state(row: Row, phase: str, inputs: list[str], fluid: Fluid) -> str:
    """`inputs` are the columns that were given. Empty for an ordinary single phase."""
    given = {name: row[name] for name in inputs}
    if phase == "out_of_range":
        return _out_of_range(given, fluid.range)
    if phase == "solid":
        return _solid(given, fluid)
    if phase == "not_converged":
        return "The solver failed at this state. That is a fault of sf6eos, not of the input."
    if phase == "two_phase" and math.isnan(row["rho_kg_m3"]):
        return "On the saturation line, T and p do not fix the state: choose --phase liquid or gas."
    if phase == "two_phase" and math.isnan(row["cp_J_kgK"]):
        return " ".join(
            ["Two phases: cp and the speed of sound do not exist.", *_cautions(row, fluid)]
        )
    if math.isinf(row["cp_J_kgK"]):
        return "The critical point: cv, cp and the compressibility diverge."
    return " ".join(_cautions(row, fluid))


def explain_states(states: pd.DataFrame, inputs: list[str], fluid: Fluid) -> list[str]:
    """`explain_state` for each row. Most rows are ordinary, and are not looked at singly."""
    numbers = states.filter(["cp_J_kgK", "viscosity_Pa_s", "conductivity_W_mK"])
    is_odd = ~np.isfinite(numbers).all(axis=1) | (states.phase == "liquid_or_solid")
    is_odd |= states.get("another_root", False)
    notes, odd = np.full(len(states), "", object), states[is_odd].to_dict("records")
    notes[is_odd] = [explain_state(row, row["phase"], inputs, fluid) for row in odd]
    return list(notes)


def explain_saturation(eos: Equation, row: Row, phase: str, given: str) -> str:
    limits = eos.fluid.range
    if phase == "out_of_range":
        return _out_of_range({given: row[given]}, limits)
    if phase == "solid":
        point = f"{limits.triple_T_K:g} K and {limits.triple_p_Pa / 1e6:g} MPa"
        return f"No boiling point: below the triple point, {point}, the condensed phase is solid."
    if phase == "supercritical":
        point = f"{eos.critical.T_K:.4f} K and {eos.critical.p_Pa / 1e6:.5f} MPa"
        sign = " Below Tc, tau = T/Tc - 1 is negative." if "tau" in row else ""
        return f"No boiling point above the critical point, {point}.{sign}"
    return ""
