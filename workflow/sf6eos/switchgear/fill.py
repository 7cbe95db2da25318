"""Sealed compartments of gas, as in switchgear: what a gauge reading of each implies."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sf6eos.arrays import Array
from sf6eos.properties.explanations import explain_states
from sf6eos.properties.rows import LIQUIDS
from sf6eos.switchgear.gas import Gas

REFERENCE_T = 293.15
# Up to this share above the vapour pressure, a reading is far more likely a cold compartment with
# some condensate, and a gauge or thermometer that is a little off, than one full of liquid.
_CONDENSATE_MARGIN = 0.1
_ROUGH_LINE = "which is good to some 3 %"


def said_of(rows: Array, text: Callable[[int], str] | str) -> Array:
    """A text for each of the rows that are true, and an empty one for the others."""
    texts = np.full(len(rows), "", object)
    texts[rows] = (
        text if isinstance(text, str) else [text(i) for i in np.flatnonzero(rows).tolist()]
    )
    return texts


def extrapolation(gas: Gas, T: Array) -> Array:
    said = f"the equation is extrapolated below its range, {gas.limits.T_min_K:g} K."
    return said_of(gas.is_extrapolated(T), lambda i: f"At {T[i]:g} K {said}")


def _out_of_range(gas: Gas, T: Array, notes: Array) -> Array:
    """The notes of `state`, but with the lower limit that holds here."""
    if gas.limits.sublimation:
        limit = f"K is below the limit of {gas.coldest_K:g} K."
        too_cold = said_of(gas.coldest_K > T, lambda i: f"Out of range: {T[i]:g} {limit}")
        return np.where(too_cold != "", too_cold, notes)
    return notes


def read_densities(gas: Gas, T: Array, p: Array, resolution: float) -> tuple[Array, Array]:
    """The density of each reading, or NaN and why it has none. `p` is absolute. Within
    `resolution` of the vapour pressure it counts as equal to it."""
    (highest, densest), is_cold = gas.edge(T), gas.is_below_the_liquid(T)
    excess, states = p / highest - 1, gas.eos.state(T=T, p=p)
    is_wet = (excess >= -resolution) & (is_cold | (excess <= max(resolution, _CONDENSATE_MARGIN)))

    def condensed(i: int) -> str:
        where = "on" if excess[i] <= resolution else f"{100 * excess[i]:.1f} % above"
        line, phase = ("sublimation", "solid") if is_cold[i] else ("saturation", "liquid")
        return (
            f"this reading lies {where} the {line} line, so some of the fill has probably "
            f"condensed: the vapour pressure at {T[i]:g} K is {highest[i] / 1e6:.4f} MPa absolute. "
            f"With {phase} present, every fill above {densest[i]:.1f} kg/m3 reads the same, so the "
            "reading cannot give a density. Warm the compartment and read again, or weigh it."
        )

    rho = states.rho_kg_m3.to_numpy(copy=True)
    rho[is_cold] = gas.density(T[is_cold], p[is_cold])
    notes = np.array(explain_states(states, ["T_K", "p_Pa"], gas.eos.fluid), object)
    notes[is_cold] = "Out of range: absolute pressure and density must be positive."
    notes = np.where(np.isnan(rho), _out_of_range(gas, T, notes), "")
    return np.where(is_wet, np.nan, rho), np.where(is_wet, said_of(is_wet, condensed), notes)


class Cooled(NamedTuple):
    """Fills at another temperature. `gas_kg_m3` is the mass of gas in a cubic metre of the
    compartment. The gas's own density is a little higher, since the liquid takes some room."""

    p_Pa: Array
    gas_kg_m3: Array
    gas_rho_kg_m3: Array
    remarks: Array


class Fills:
    """One whose density is NaN has no figures and no remarks."""

    def __init__(self, gas: Gas, rho_kg_m3: Array) -> None:
        self.gas, self.rho_kg_m3 = gas, rho_kg_m3
        self.is_liquid = rho_kg_m3 > gas.eos.critical.rho_kg_m3

    def at(self, temperature: Array | float) -> Cooled:
        gas, rho = self.gas, self.rho_kg_m3
        T = np.broadcast_to(temperature, len(rho)).astype(float)
        (highest, densest), states = gas.edge(T), gas.eos.state(T=T, rho=rho)
        is_cold, is_wet = gas.is_below_the_liquid(T), (states.phase == "two_phase").to_numpy()
        p, is_solid = states.p_Pa.to_numpy(copy=True), is_cold & (rho > densest)
        p[is_cold] = gas.cold_pressure(T[is_cold], rho[is_cold])
        is_gas = np.where(np.isnan(p), np.nan, ~states.phase.isin(LIQUIDS))
        # The solid's own volume is neglected: in switchgear it is below 2 %.
        left = np.select([is_wet, is_solid], [states.quality * rho, densest], is_gas * rho)

        def condensed(i: int) -> str:
            remaining = f"{left[i]:.1f} of its {rho[i]:.1f} kg/m3 remain gas"
            if is_wet[i]:
                return (
                    f"At {T[i]:g} K liquid and vapour coexist, at the vapour pressure: "
                    f"{remaining}, which has a density of {densest[i]:.1f} kg/m3."
                )
            said = f"part of the fill is solid, at the sublimation pressure, {_ROUGH_LINE}"
            if rho[i] < (1 + _CONDENSATE_MARGIN) * densest[i]:
                remaining += f". Until solid forms, the gas has {p[i] / 1e6:.4f} MPa absolute"
            return f" At {T[i]:g} K {said}: {remaining}."

        notes, is_unknown = np.full(len(T), "", object), np.isnan(p) & np.isfinite(rho)
        notes[is_unknown] = explain_states(states[is_unknown], ["T_K", "rho_kg_m3"], gas.eos.fluid)
        notes = _out_of_range(gas, T, notes) + extrapolation(gas, T)
        notes = np.where(np.isnan(rho), "", notes + said_of(is_wet | is_solid, condensed))
        gas_rho = np.where(is_wet, densest, np.where(left > 0, left, np.nan))
        return Cooled(np.where(is_solid, highest, p), left, gas_rho, notes)

    @cached_property
    def _dew_K(self) -> Array:
        return self.gas.dew_temperatures(self.rho_kg_m3)

    def condensation(self) -> tuple[Array, Array]:
        """The temperature at which liquid first forms on cooling; else NaN, and why."""
        limits = self.gas.limits
        coldest = limits.coldest_liquid_K
        end = "the triple point" if coldest == limits.triple_T_K else "the end of the range"
        T = np.where(self._dew_K >= coldest, self._dew_K, np.nan)
        stays_gas = np.isnan(T) & np.isfinite(self.rho_kg_m3) & ~self.is_liquid
        dense = "The fill is denser than the critical density: it is liquid, and does not condense."
        thin = f"No liquid forms: the fill stays gas down to {end}, {coldest:g} K."
        return T, said_of(self.is_liquid, dense) + said_of(stays_gas, thin)

    def solidification(self) -> tuple[Array, Array]:
        """The temperature at which solid first forms; NaN for a liquid, or if it is not known."""
        limits, dew = self.gas.limits, self._dew_K
        if not limits.sublimation:
            return dew * np.nan, np.full(len(dew), "", object)
        stays_gas = np.isnan(dew) & np.isfinite(self.rho_kg_m3) & ~self.is_liquid
        never = f"Nor does solid form, down to {self.gas.coldest_K:g} K."
        frost = f"Solid forms at the sublimation pressure, {_ROUGH_LINE}."
        notes = said_of(stays_gas, never) + said_of(dew < limits.triple_T_K, frost)
        return np.minimum(dew, limits.triple_T_K), notes
