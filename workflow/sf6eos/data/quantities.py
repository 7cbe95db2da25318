"""The quantities that an observation can be of, with their SI units."""

SIDES = ("liquid", "vapour")
CALORIC = ("cv", "cp", "speed_of_sound")
SATURATED_DENSITIES = ("liquid_density", "vapour_density")
SATURATED_CALORIC = tuple(f"{side}_{name}" for name in CALORIC for side in SIDES)
CRITICAL = ("critical_temperature", "critical_pressure", "critical_density")
SIGNED = ("meniscus_height", "second_virial")
_CALORIC_UNITS = {"cv": "J/(kg K)", "cp": "J/(kg K)", "speed_of_sound": "m/s"}
UNITS = {
    "density": "kg/m3",
    "vapour_pressure": "Pa",
    "liquid_density": "kg/m3",
    "vapour_density": "kg/m3",
    **_CALORIC_UNITS,
    "meniscus_height": "1",
    **{f"{side}_{name}": unit for name, unit in _CALORIC_UNITS.items() for side in SIDES},
    "second_virial": "m3/mol",
    "viscosity": "Pa s",
    **dict(zip(CRITICAL, ("K", "Pa", "kg/m3"), strict=True)),
}
# Of a measured set's uncertainty, the part that all its values have in common, unless the ledger
# says otherwise. 0.7 gives the shared and the independent part equal variances.
SHARED_FRACTION = {"measured": 0.7, "calculated": 1.0}


def in_words(quantity: str) -> str:
    names = {"second_virial": "second virial coefficient"}
    plain = names.get(quantity, quantity.replace("_", " "))
    on_line = quantity.startswith(SIDES) and quantity != "vapour_pressure"
    return f"saturated {plain}" if on_line else plain
