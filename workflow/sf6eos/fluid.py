"""The constants of SF6 that no fit determines, read from `resources/sf6.json`."""

import json
from dataclasses import dataclass
from typing import Any

import numpy as np

from sf6eos.arrays import Array
from sf6eos.locations import resource

CONSTANTS: dict[str, Any] = json.loads(resource("sf6.json").read_text(encoding="utf-8"))
MOLAR_MASS: float = CONSTANTS["molar_mass_kg_mol"]
MOLAR_GAS_CONSTANT: float = CONSTANTS["molar_gas_constant_J_molK"]
GAS_CONSTANT = MOLAR_GAS_CONSTANT / MOLAR_MASS
MEASURED_CRITICAL_POINT: dict[str, float] = CONSTANTS["measured_critical_point"]


@dataclass(frozen=True)
class FluidRange:
    """Where an equation holds: a box in T and p, less the solid."""

    T_min_K: float
    T_max_K: float
    p_max_Pa: float
    triple_T_K: float
    triple_p_Pa: float
    melting: dict[str, float]
    sublimation: dict[str, float]

    def solid_pressure(self, T: Array) -> Array:
        """The melting pressure, and below the triple point the sublimation pressure."""
        ratio = np.asarray(T) / self.triple_T_K
        melt, sublime = self.melting, self.sublimation
        melting = self.triple_p_Pa + melt["amplitude_Pa"] * (ratio ** melt["exponent"] - 1)
        if not (ratio < 1).any():
            return melting
        logarithm = sublime["amplitude"] * (ratio ** sublime["exponent"] - 1)
        return np.where(ratio < 1, self.triple_p_Pa * np.exp(logarithm), melting)

    def lowest_temperature(self, p: Array) -> Array:
        """The lowest temperature in range at which the isobar is fluid."""
        melt, sublime = self.melting, self.sublimation
        above = np.maximum(p - self.triple_p_Pa, 0)
        below = np.log(np.minimum(p / self.triple_p_Pa, 1))
        melting = (1 + above / melt["amplitude_Pa"]) ** (1 / melt["exponent"])
        subliming = (1 + below / sublime["amplitude"]) ** (1 / sublime["exponent"])
        return np.maximum(self.triple_T_K * melting * subliming, self.T_min_K)


RANGE = FluidRange(
    **CONSTANTS["range"],
    triple_T_K=CONSTANTS["triple_point"]["T_K"],
    triple_p_Pa=CONSTANTS["triple_point"]["p_Pa"],
    melting=CONSTANTS["melting"],
    sublimation=CONSTANTS["sublimation"],
)
