"""One number of an equation, and the same number of any equation close by.

Each is solved from the densities of the first, which spares the solvers' tables.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from sf6eos.arrays import Array
from sf6eos.data.quantities import SIDES
from sf6eos.errors import InputError
from sf6eos.models.unified import UnifiedModel
from sf6eos.properties.equation import Equation
from sf6eos.properties.explanations import explain_saturation, explain_state
from sf6eos.properties.rows import (
    SATURATION_COLUMNS,
    STATE_COLUMNS,
    input_columns,
    mixture_properties,
    phase_properties,
    std_column,
)
from sf6eos.solvers.equilibrium import quality_of
from sf6eos.solvers.metastable import follow_branch
from sf6eos.solvers.saturation import equilibrate
from sf6eos.zeros import CONVENTIONS

PARAMETERS: dict[str, Callable[[UnifiedModel], float]] = {
    "Tc": lambda model: model.Tc,
    "rho_c": lambda model: model.rho_c,
    "p_c": lambda model: model.critical.p_Pa,
    "B0": lambda model: model.B0,
    "Gamma_plus": lambda model: 1 / model.coefficients[0],
}
_IN_THE_LAST_ROW = {"Tc": "T_std_K", "rho_c": "liquid_rho_std_kg_m3", "p_c": "p_std_Pa"}
_UNITS = {"T": " K", "tau": "", "p": " Pa", "rho": " kg/m3"}
_NO_RESULTS = ("T_K", "phase")
_ZERO_OF = {"u_J_kg": "h_J_kg", "h_J_kg": "h_J_kg", "s_J_kgK": "s_J_kgK"}
_POLISHING_STEPS = 1  # differences of close equations need every digit
# Of a direction, which is about a standard error long: the step of a finite difference. It moves
# Tc by no more than the second share of the state's distance from it, unless by the third.
_STEP, _OF_THE_DISTANCE, _LEAST_STEP = 1e-3, 1e-2, 1e-6


def _moved(model: UnifiedModel, change: Array) -> UnifiedModel:
    Tc, rho_c, *unknowns, a = np.append(model.parameters, model.diameter_ratio or 0.0) + change
    moved = replace(model, Tc=float(Tc), rho_c=float(rho_c), diameter_ratio=float(a))
    return moved.with_unknowns(np.array(unknowns))


def _reduced(model: UnifiedModel, T: float) -> Array:
    return np.array([T / model.Tc - 1])


def _saturated(model: UnifiedModel, tau: Array, near: Array) -> dict[str, Any]:
    """`near` has the two densities, in kg/m3."""
    phases = equilibrate(model, tau, near / model.rho_c, _POLISHING_STEPS)
    both = phase_properties(model, tau, phases.w, phases.derivatives)
    found = {
        f"{side}_{key}": x[i]
        for key, x in both.items()
        if x.ndim > 1
        for i, side in enumerate(SIDES)
    }
    heat = found["vapour_h_J_kg"] - found["liquid_h_J_kg"]
    return found | {"p_Pa": found["vapour_p_Pa"], "h_vaporisation_J_kg": heat, "phases": phases}


class Figure:
    """A column of the tables at T with p or rho; of the saturation table, at T alone; or, with no
    state, one of `PARAMETERS`. tau may stand for T. Calling it gives its value for another
    model."""

    def __init__(self, eos: Equation, column: str, **state: float) -> None:
        self.eos, self.column, self.state, self.phase = eos, column, state, ""
        if column in PARAMETERS:
            if state:
                raise InputError(f"{column} is a constant of the equation, and takes no state")
            self.value = float(PARAMETERS[column](eos.model))
            return
        self._refuse_what_is_no_result()
        given: dict[str, Any] = dict(state)
        row = (eos.state if len(state) > 1 else eos.saturation)(**given).iloc[0]
        self.value, self.phase, self._rho = float(row[column]), row.phase, row.get("rho_kg_m3")
        if not np.isfinite(self.value) or (self.phase == "two_phase" and eos.model.Tc <= row.T_K):
            inputs = input_columns(state)
            cause = (
                explain_state(row, row.phase, inputs, eos.fluid)
                if len(state) > 1
                else explain_saturation(eos, row, row.phase, "T_K")
            )
            raise InputError(f"{column} has no value to trace at this state. {cause}".strip())
        if self.phase == "two_phase":
            self._dome = self._densities_at(row.T_K)
        if (zero := CONVENTIONS[eos.zero]).given:
            anchor: dict[str, Any] = {zero.given: zero.value}
            self._zero_T = float(eos.saturation(**anchor).T_K[0])
            self._zero_dome = self._densities_at(self._zero_T)

    def __str__(self) -> str:
        state = " and ".join(f"{name} = {x:.10g}{_UNITS[name]}" for name, x in self.state.items())
        phase = "saturated" if len(self.state) == 1 else self.phase
        return f"{self.column} at {state} ({phase})" if state else self.column

    def _refuse_what_is_no_result(self) -> None:
        if len(self.state.keys() & {"T", "tau"}) != 1 or len(self.state) > 2:
            raise InputError(f"{self.column} needs a temperature, alone or with p or rho")
        table = STATE_COLUMNS if len(self.state) > 1 else SATURATION_COLUMNS
        given = [*_NO_RESULTS, *input_columns(self.state)]
        if self.column not in (known := [name for name in table if name not in given]):
            where = "at such a state" if len(self.state) > 1 else "in the saturation table"
            raise InputError(
                f"{self.column} is no result of the fit {where}. Those are {', '.join(known)}. "
                "Each comes with its uncertainty; transport properties rest on the density. "
                f"With no state, you can ask for {', '.join(PARAMETERS)}"
            )

    def slopes(self, directions: Array) -> Array:
        """Along each column, which is a change of the parameters and, last, the diameter ratio."""
        model, slopes = self.eos.model, []
        distance = _OF_THE_DISTANCE * abs(self.state.get("T", 0.0) - model.Tc)
        for direction in directions.T:
            step = max(distance / max(abs(direction[0]), distance / _STEP, 1e-300), _LEAST_STEP)
            higher, lower = (self(_moved(model, h * direction)) for h in (step, -step))
            slopes.append((higher - lower) / (2 * step))
        if not np.isfinite(slopes).all():
            raise InputError(f"{self.column} has no slopes so close to the critical point")
        return np.array(slopes)

    def std(self) -> float:
        """Its standard uncertainty, even if the tables have no column of that."""
        assert self.eos.covariance_factor is not None
        fitted = np.linalg.norm(self.slopes(np.pad(self.eos.covariance_factor, ((0, 1), (0, 0)))))
        bare = self.uncertainty(self.eos.with_floors(None))
        return float(fitted * (self.uncertainty(self.eos) / bare if bare else 1))

    def uncertainty(self, eos: Equation) -> float:
        """As the tables of `eos` give it for this column, or for the one that it follows."""
        if self.column in PARAMETERS:
            point = eos.saturation(T=eos.model.Tc, uncertainty=True).iloc[0]
            return float(point.get(_IN_THE_LAST_ROW.get(self.column), 0.0))
        given: dict[str, Any] = dict(self.state)
        row = (eos.state if len(given) > 1 else eos.saturation)(**given, uncertainty=True).iloc[0]
        side = next((f"{name}_" for name in SIDES if self.column.startswith(name)), "")
        mechanical = "p_Pa" if "rho" in given else "rho_kg_m3"
        followed = side + ("h_J_kg" if self.column.endswith("u_J_kg") else mechanical)
        stds = row.filter(like="_std_").astype(float).fillna(0)
        return float(stds.get(std_column(self.column), stds.get(std_column(followed))))

    def _densities_at(self, T: float) -> Array:
        phases = self.eos.solver.curve.at_temperature(_reduced(self.eos.model, T))
        return np.asarray(self.eos.model.rho_c * phases.w)

    def _columns(self, model: UnifiedModel) -> dict[str, Any]:
        given = self.state
        tau = np.array([given["tau"]]) if "tau" in given else _reduced(model, given["T"])
        if len(given) == 1:
            return _saturated(model, tau, self._dome)
        w = np.array([self._rho / model.rho_c])
        if self.phase == "two_phase":
            phases = _saturated(model, tau, self._dome)["phases"]
            return mixture_properties(model, phases, quality_of(w, phases.w))
        if "p" in given:
            w = follow_branch(model, tau, np.array([given["p"]]), w)
        return phase_properties(model, tau, w, model.residual(tau, w))

    def _offset(self, model: UnifiedModel) -> float:
        """Of h and s, whose zero may lie on the model's own saturation line."""
        zero = CONVENTIONS[self.eos.zero]
        name = _ZERO_OF.get(self.column.removeprefix("liquid_").removeprefix("vapour_"))
        if not (zero.given and name):
            return 0.0
        T, line = self._zero_T, _saturated(model, _reduced(model, self._zero_T), self._zero_dome)
        if zero.given == "p":  # one step by Clapeyron's slope, since the models are so close
            volume = 1 / line["vapour_rho_kg_m3"] - 1 / line["liquid_rho_kg_m3"]
            T *= 1 + ((zero.value - line["p_Pa"]) * volume / line["h_vaporisation_J_kg"]).item()
            line = _saturated(model, _reduced(model, T), self._zero_dome)
        return float((zero.h if name == "h_J_kg" else zero.s) - line[f"liquid_{name}"].item())

    def __call__(self, model: UnifiedModel) -> float:
        if self.column in PARAMETERS:
            return float(PARAMETERS[self.column](model))
        return float(self._columns(model)[self.column].item()) + self._offset(model)
