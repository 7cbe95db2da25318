"""The ideal-gas Helmholtz energy of Guder and Wagner."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sf6eos.arrays import Array
from sf6eos.fluid import CONSTANTS


class IdealPart(NamedTuple):
    """u/(RT), s/R at a density of 1 kg/m3, and cv/R."""

    energy: Array
    entropy: Array
    cv: Array


@dataclass(frozen=True)
class IdealGas:
    """a0 = ln(rho/rho_r) + c0 + c1 y + c2 ln y + Sum m_i ln(1 - exp(-e_i y)), y = T_r/T."""

    source: str
    reducing_T_K: float
    reducing_rho_kg_m3: float
    constant: float
    linear: float
    logarithmic: float
    einstein_weights: Sequence[float]
    einstein_temperatures: Sequence[float]

    def __call__(self, T: Array) -> IdealPart:
        y = self.reducing_T_K / T
        energy = self.logarithmic + self.linear * y
        entropy = self.logarithmic * (1 - np.log(y))
        entropy += np.log(self.reducing_rho_kg_m3) - self.constant
        cv = np.full_like(y, self.logarithmic)
        for weight, mode in zip(self.einstein_weights, self.einstein_temperatures, strict=True):
            x = mode * y
            excited = np.exp(-x)
            ground = 1 - excited
            x_over_ground = x / ground
            mode_energy = weight * x_over_ground * excited
            energy += mode_energy
            entropy += mode_energy - weight * np.log(ground)
            cv += mode_energy * x_over_ground
        return IdealPart(energy, entropy, cv)


SF6_IDEAL_GAS = IdealGas(**CONSTANTS["ideal_gas"])
