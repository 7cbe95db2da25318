"""A sealed compartment of gas, as in switchgear: what one gauge reading implies."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from sf6eos.errors import InputError
from sf6eos.properties.equation import Equation
from sf6eos.properties.explanations import explain_state
from sf6eos.properties.inputs import as_numbers
from sf6eos.properties.rows import LIQUIDS
from sf6eos.switchgear.gas import Gas

REFERENCE_T = 293.15
# Up to this share above the vapour pressure, a reading is far more likely a cold compartment with
# some condensate, and a gauge or thermometer that is a little off, than one full of liquid.
_CONDENSATE_MARGIN = 0.1
_ROUGH_LINE = "which is good to some 3 %"


class Cooled(NamedTuple):
    """A fill at another temperature. `gas_kg_m3` is the mass of gas in a cubic metre of the
    compartment. The gas's own density is a little higher, since the liquid takes some room."""

    p_Pa: float
    gas_kg_m3: float
    gas_rho_kg_m3: float
    remark: str


def _extrapolation(gas: Gas, T: float) -> str:
    said = f"At {T:g} K the equation is extrapolated below its range, {gas.limits.T_min_K:g} K."
    return said if gas.is_extrapolated(T) else ""


def _refuse_condensate(gas: Gas, T: float, p: float, resolution: float) -> None:
    highest, densest = gas.edge_at(T)
    excess, is_solid = p / highest - 1, gas.is_below_the_liquid(T)
    if -resolution <= excess <= (math.inf if is_solid else max(resolution, _CONDENSATE_MARGIN)):
        where = (
            "on"
            if excess <= resolution
            else f"{'only ' if not is_solid else ''}{100 * excess:.1f} % above"
        )
        line, phase = ("sublimation", "solid") if is_solid else ("saturation", "liquid")
        raise InputError(
            f"this reading lies {where} the {line} line, so some of the fill has probably "
            f"condensed: the vapour pressure at {T:g} K is {highest / 1e6:.4f} MPa absolute. With "
            f"{phase} present, every fill above {densest:.1f} kg/m3 reads the same, so the reading "
            "cannot give a density. Warm the compartment and read again, or weigh it."
        )


@dataclass(frozen=True)
class Fill:
    eos: Equation
    rho_kg_m3: float
    is_liquid: bool = False
    remark: str = ""

    @classmethod
    def from_reading(cls, eos: Equation, T: float, p: float, resolution: float = 0.005) -> "Fill":
        """`p` is absolute. Within `resolution` of the vapour pressure it counts as equal to it."""
        T, p, gas = float(as_numbers(T, "T")), float(as_numbers(p, "p")), Gas(eos)
        _refuse_condensate(gas, T, p, resolution)
        if gas.is_below_the_liquid(T) and p > 0:
            (rho,) = gas.density(np.array([T]), np.array([p]))
            return cls(eos, float(rho), remark=_extrapolation(gas, T))
        state = eos.at(T=T, p=p)
        if math.isnan(state.rho_kg_m3):
            raise InputError(_explained(gas, state, "p_Pa"))
        return cls(eos, float(state.rho_kg_m3), state.phase in LIQUIDS)

    @cached_property
    def gas(self) -> Gas:
        return Gas(self.eos)

    def _remaining(self, gas_kg_m3: float) -> str:
        return f"{gas_kg_m3:.1f} of its {self.rho_kg_m3:.1f} kg/m3 remain gas"

    def _below_the_liquid(self, T: float) -> Cooled:
        gas, (highest, densest) = self.gas, self.gas.edge_at(T)
        (as_gas,) = gas.cold_pressure(np.array([T]), np.array([self.rho_kg_m3]))
        if self.rho_kg_m3 <= densest:
            return Cooled(float(as_gas), self.rho_kg_m3, self.rho_kg_m3, _extrapolation(gas, T))
        said = (
            f"{_extrapolation(gas, T)} At {T:g} K part of the fill is solid, at the sublimation "
            f"pressure, {_ROUGH_LINE}: {self._remaining(densest)}."
        )
        if self.rho_kg_m3 < (1 + _CONDENSATE_MARGIN) * densest:
            said += f" Until solid forms, the gas has {as_gas / 1e6:.4f} MPa absolute."
        # The solid's own volume is neglected: in switchgear it is below 2 %.
        return Cooled(highest, densest, densest, said.strip())

    def at(self, T: float) -> Cooled:
        T, gas = float(as_numbers(T, "T")), self.gas
        if gas.is_below_the_liquid(T):
            return self._below_the_liquid(T)
        state = self.eos.at(T=T, rho=self.rho_kg_m3)
        if state.phase == "two_phase":
            left = float(state.quality * self.rho_kg_m3)
            own = gas.edge_at(T)[1]
            said = (
                f"At {T:g} K liquid and vapour coexist, at the vapour pressure: "
                f"{self._remaining(left)}, which has a density of {own:.1f} kg/m3."
            )
            return Cooled(state.p_Pa, left, own, said)
        share = math.nan if math.isnan(state.p_Pa) else float(state.phase not in LIQUIDS)
        left = share * self.rho_kg_m3
        return Cooled(state.p_Pa, left, left or math.nan, _explained(gas, state, "rho_kg_m3"))

    def pressure_at(self, T: float) -> tuple[float, str]:
        """The absolute pressure at another temperature, with a remark if it is not one phase."""
        cooled = self.at(T)
        return cooled.p_Pa, cooled.remark

    @cached_property
    def _dew_K(self) -> float:
        return self.gas.dew_temperature(self.rho_kg_m3)

    def condensation(self) -> tuple[float, str]:
        """The temperature at which liquid first forms on cooling; else NaN, and why."""
        if self.rho_kg_m3 > self.eos.critical.rho_kg_m3:
            return (
                math.nan,
                "The fill is denser than the critical density: it is liquid, and does not "
                "condense.",
            )
        limits = self.eos.fluid.range
        if self._dew_K >= (coldest := limits.coldest_liquid_K):
            return self._dew_K, ""
        end = "the triple point" if coldest == limits.triple_T_K else "the end of the range"
        return math.nan, f"No liquid forms: the fill stays gas down to {end}, {coldest:g} K."

    def solidification(self) -> tuple[float, str]:
        """The temperature at which solid first forms; NaN for a liquid, or if it is not known."""
        limits, gas = self.eos.fluid.range, self.gas
        if not limits.sublimation or self.rho_kg_m3 > self.eos.critical.rho_kg_m3:
            return math.nan, ""
        if math.isnan(self._dew_K):
            return math.nan, f"Nor does solid form, down to {gas.coldest_K:g} K."
        if self._dew_K >= limits.triple_T_K:
            return limits.triple_T_K, ""
        return self._dew_K, f"Solid forms at the sublimation pressure, {_ROUGH_LINE}."


def _explained(gas: Gas, state: Any, second: str) -> str:
    if gas.coldest_K > state.T_K and gas.limits.sublimation:
        return f"Out of range: {state.T_K:g} K is below the limit of {gas.coldest_K:g} K."
    if gas.is_below_the_liquid(state.T_K):
        return "Out of range: absolute pressure and density must be positive."
    return explain_state(state._asdict(), state.phase, ["T_K", second], gas.eos.fluid)
