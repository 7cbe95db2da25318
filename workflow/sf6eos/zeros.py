"""The conventions for the zero of enthalpy and entropy."""

from typing import NamedTuple


class Zero(NamedTuple):
    """The saturated liquid has this h and s where the input `given`, T or p, has this value."""

    definition: str
    given: str = ""
    value: float = 0.0
    h: float = 0.0
    s: float = 0.0


_IDEAL_GAS = Zero("h = s = 0 for the ideal gas at 298.15 K and 101325 Pa")
CONVENTIONS = {
    "GW": _IDEAL_GAS,
    "ideal_gas": _IDEAL_GAS,
    "IIR": Zero(
        "h = 200 kJ/kg and s = 1 kJ/(kg K) for the saturated liquid at 273.15 K",
        "T",
        273.15,
        200e3,
        1e3,
    ),
    "ASHRAE": Zero("h = s = 0 for the saturated liquid at 233.15 K", "T", 233.15),
    "NBP": Zero("h = s = 0 for the saturated liquid at 101325 Pa", "p", 101325.0),
}
