"""Values that cannot be right. What is merely unlikely is left to the fits' outlier test."""

import math
from collections.abc import Iterator

from sf6eos.data.quantities import CALORIC, SIDES
from sf6eos.fluid import SF6, Fluid

Problems = Iterator[tuple[str, str]]
Bounds = dict[str, tuple[float, float, str, str]]

_SIGNED = {"height", "relative_height", "second_virial"}
_UNIT, _SWAPPED = "is the unit right?", "are the branches swapped, or the unit wrong?"
_CELSIUS = "is it Celsius under a kelvin heading, or the reverse?"
# Far outside the equation's range on both sides, so that only a wrong unit or digit trips them.
_SF6_BOUNDS: Bounds = {
    "temperature": (150, 2000, "K", _CELSIUS),
    "pressure": (0, 2e9, "Pa", _UNIT),
    "vapour_pressure": (1e2, 1.5 * SF6.reference.p_Pa, "Pa", _UNIT),
    "cv": (50, 1e5, "J/(kg K)", _UNIT),
    "cp": (50, math.inf, "J/(kg K)", _UNIT),
    "speed_of_sound": (5, 5000, "m/s", _UNIT),
}
# No liquid is this many times as dense as its critical point, nor boils this far above its Tc.
_DENSEST, _HOTTEST_BOILING = 4.72, 1.25
# Of p/(rho R T). Only a liquid far below the atmosphere's pressure, which SF6 has not, goes lower.
_LEAST_Z, _LARGEST_Z = 2e-3, 50


def _bounds(fluid: Fluid) -> Bounds:
    Tc, rho_c, pc = fluid.reference.T_K, fluid.reference.rho_kg_m3, fluid.reference.p_Pa
    volume, R = fluid.molar_mass_kg_mol / rho_c, fluid.gas_constant
    bounds: Bounds = {
        "temperature": (0.6 * fluid.range.triple_T_K, math.inf, "K", _CELSIUS),
        "vapour_pressure": (0, 1.5 * pc, "Pa", _UNIT),
        "density": (0, _DENSEST * rho_c, "kg/m3", _UNIT),
        "liquid_density": (0.9 * rho_c, _DENSEST * rho_c, "kg/m3", _SWAPPED),
        "vapour_density": (0, 1.1 * rho_c, "kg/m3", _SWAPPED),
        "cv": (R / 2, math.inf, "J/(kg K)", _UNIT),
        "cp": (R / 2, math.inf, "J/(kg K)", _UNIT),
        "second_virial": (-1e3 * volume, 10 * volume, "m3/mol", _UNIT),
        "critical_temperature": (0.95 * Tc, 1.05 * Tc, "K", _CELSIUS),
        "critical_pressure": (0.7 * pc, 1.3 * pc, "Pa", _UNIT),
        "critical_density": (0.7 * rho_c, 1.3 * rho_c, "kg/m3", _UNIT),
    } | (_SF6_BOUNDS if fluid.is_sf6 else {})
    sided = {f"{side}_{name}": bounds[name] for side in SIDES for name in CALORIC if name in bounds}
    return bounds | sided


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
            low, high, unit, hint = self._bounds.get(quantity, (value, value, "", ""))
            if quantity == "temperature" and any(name.startswith(SIDES) for name in values):
                high = _HOTTEST_BOILING * fluid.reference.T_K
            if not low <= value <= high:
                yield quantity, f"{value:g} {unit} cannot be right for {fluid.name}; {hint}"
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
