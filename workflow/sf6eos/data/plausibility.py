"""Values that cannot be right. What is merely unlikely is left to the fits' outlier test."""

import math
from collections.abc import Iterator
from dataclasses import replace

from sf6eos.data.quantities import QUANTITIES, SIDES, Scales, named
from sf6eos.fluid import SF6, Fluid

Problems = Iterator[tuple[str, str]]
Bounds = dict[str, tuple[float, float]]

_SIGNED = {"height", "relative_height", *named(lambda q: q.least_size)}
# Far outside the equation's range on both sides, so that only a wrong unit or digit trips them.
_SF6_BOUNDS: Bounds = {
    "temperature": (150, 2000),
    "pressure": (0, 2e9),
    "vapour_pressure": (1e2, 1.5 * SF6.reference.p_Pa),
    "cv": (50, 1e5),
    "cp": (50, math.inf),
    "speed_of_sound": (5, 5000),
}
# As shares of the triple point's T and of Tc: no fluid is colder, and none boils when hotter.
_COLDEST, _HOTTEST_BOILING = 0.6, 1.25
_OF_THE_STATE = {
    "temperature": replace(QUANTITIES["critical_temperature"], name="temperature"),
    "pressure": replace(QUANTITIES["critical_pressure"], name="pressure"),
}
# Of p/(rho R T). Only a liquid far below the atmosphere's pressure, which SF6 has not, goes lower.
_LEAST_Z, _LARGEST_Z = 2e-3, 50


def scales_of(fluid: Fluid) -> Scales:
    point = fluid.reference
    volume = fluid.molar_mass_kg_mol / point.rho_kg_m3
    return Scales(point.T_K, point.p_Pa, point.rho_kg_m3, volume, fluid.gas_constant)


def _bounds(fluid: Fluid) -> Bounds:
    scales, tighter = scales_of(fluid), _SF6_BOUNDS if fluid.is_sf6 else {}
    bounds = {name: kind.plausible(scales) for name, kind in QUANTITIES.items() if kind.plausible}
    bounds["temperature"] = _COLDEST * fluid.range.triple_T_K, math.inf
    sided = {name: tighter[kind.of] for name, kind in QUANTITIES.items() if kind.of in tighter}
    return bounds | tighter | sided


def _for_any_fluid(values: dict[str, float]) -> Problems:
    for quantity, value in values.items():
        if not math.isfinite(value):
            yield quantity, f"{quantity.replace('_', ' ')} is too large"
        if value <= 0 and quantity not in _SIGNED:
            hint = "; is it Celsius under a kelvin heading?" if quantity == "temperature" else ""
            yield quantity, f"{quantity.replace('_', ' ')} must be positive, not {value:g}{hint}"
    if values.get("liquid_density", math.inf) < values.get("vapour_density", 0):
        yield "liquid_density", "the liquid is lighter than the vapour; are the branches swapped?"
    if abs(values.get("relative_height", 0)) >= 1:
        yield "relative_height", "the meniscus lies outside the cell"


class Plausibility:
    """The checks for one fluid, or for an unknown one."""

    def __init__(self, fluid: Fluid | None) -> None:
        self._fluid, self._bounds = fluid, _bounds(fluid) if fluid else {}

    def _for_this_fluid(self, values: dict[str, float], fluid: Fluid) -> Problems:
        for quantity, value in values.items():
            low, high = self._bounds.get(quantity, (value, value))
            if quantity == "temperature" and any(name.startswith(SIDES) for name in values):
                high = _HOTTEST_BOILING * fluid.reference.T_K
            if not low <= value <= high:
                kind = (QUANTITIES | _OF_THE_STATE)[quantity]
                yield (
                    quantity,
                    f"{value:g} {kind.unit} cannot be right for {fluid.name}; {kind.hint}",
                )
        if values.keys() >= {"temperature", "pressure", "density"}:
            Z = values["pressure"] / values["density"] / fluid.gas_constant / values["temperature"]
            may_be_low = not fluid.is_sf6 and values["density"] > fluid.reference.rho_kg_m3
            if not _LEAST_Z * (not may_be_low) < Z < _LARGEST_Z:
                yield (
                    "density",
                    f"p/(rho R T) = {Z:.3g} cannot be right for {fluid.name}; check the units of p "
                    "and rho",
                )

    def first_problem(self, values: dict[str, float]) -> tuple[str, str] | None:
        """The quantity at fault and the cause."""
        problem = next(_for_any_fluid(values), None)
        if problem or self._fluid is None:
            return problem
        return next(self._for_this_fluid(values, self._fluid), None)
