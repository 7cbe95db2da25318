"""Values that cannot be right. What is merely unlikely is left to the fits' outlier test."""

from collections.abc import Iterator

from sf6eos.fluid import GAS_CONSTANT, MEASURED_CRITICAL_POINT

Problems = Iterator[tuple[str, str]]

_SIGNED = {"height", "relative_height"}
_SATURATED = {"vapour_pressure", "liquid_density", "vapour_density"}
_TC, _RHO_C, _PC = (MEASURED_CRITICAL_POINT[key] for key in ("T_K", "rho_kg_m3", "p_Pa"))
# Far outside the equation's range on both sides, so that only a wrong unit or digit trips them.
_SF6_BOUNDS = {
    "temperature": (150, 2000, "K", "is it Celsius under a kelvin heading, or the reverse?"),
    "pressure": (0, 2e9, "Pa", "is the unit right?"),
    "vapour_pressure": (1e2, 1.5 * _PC, "Pa", "is the unit right?"),
    "density": (0, 3500, "kg/m3", "is the unit right?"),
    "liquid_density": (0.9 * _RHO_C, 3500, "kg/m3", "are the branches swapped, or the unit wrong?"),
    "vapour_density": (0, 1.1 * _RHO_C, "kg/m3", "are the branches swapped, or the unit wrong?"),
    "cv": (50, 1e5, "J/(kg K)", "is the unit right?"),
    "cp": (50, float("inf"), "J/(kg K)", "is the unit right?"),
    "speed_of_sound": (5, 5000, "m/s", "is the unit right?"),
}


def _for_any_fluid(values: dict[str, float]) -> Problems:
    for quantity, value in values.items():
        if value <= 0 and quantity not in _SIGNED:
            hint = "; is it Celsius under a kelvin heading?" if quantity == "temperature" else ""
            yield quantity, f"{quantity.replace('_', ' ')} must be positive, not {value:g}{hint}"
    if values.get("liquid_density", float("inf")) < values.get("vapour_density", 0):
        yield "liquid_density", "the liquid is lighter than the vapour; are the branches swapped?"
    if abs(values.get("relative_height", 0)) >= 1:
        yield "relative_height", "the meniscus lies outside the cell"


def _for_sf6(values: dict[str, float]) -> Problems:
    for quantity, value in values.items():
        low, high, unit, hint = _SF6_BOUNDS.get(quantity, (value, value, "", ""))
        if quantity == "temperature" and values.keys() & _SATURATED:
            high = 1.25 * _TC
        if not low <= value <= high:
            yield quantity, f"{value:g} {unit} cannot be right for SF6; {hint}"
    if values.keys() >= {"temperature", "pressure", "density"}:
        Z = values["pressure"] / (values["density"] * GAS_CONSTANT * values["temperature"])
        if not 2e-3 < Z < 50:
            cause = f"p/(rho R T) = {Z:.3g} cannot be right for SF6; check the units of p and rho"
            yield "density", cause


def first_problem(values: dict[str, float], is_sf6: bool) -> tuple[str, str] | None:
    """The quantity at fault and the cause."""
    return next(_for_any_fluid(values), None) or (next(_for_sf6(values), None) if is_sf6 else None)
