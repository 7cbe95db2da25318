"""The ideal-gas Helmholtz energy, in the form that Guder and Wagner give it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from sf6eos.arrays import ARRAYS, Array, Maths
from sf6eos.fluid import CONSTANTS

# h = s = 0 for the ideal gas here, in K and Pa.
ZERO_T, ZERO_P = 298.15, 101325.0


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

    def parts(self, T: Any, maths: Maths) -> tuple[Any, Any, Any]:
        """Those of `IdealPart`, for arrays or for floats."""
        exp, log, y = maths.exp, maths.log, self.reducing_T_K / T
        thermal, cv, ground_states = 0.0, self.logarithmic + 0 * y, 0.0
        for weight, mode in zip(self.einstein_weights, self.einstein_temperatures, strict=True):
            x = mode * y
            excited = exp(-x)
            ground = 1 - excited
            x_over_ground = x / ground
            mode_energy = weight * x_over_ground * excited
            thermal += mode_energy
            ground_states += weight * log(ground)
            cv += mode_energy * x_over_ground
        zero = self.logarithmic + math.log(self.reducing_rho_kg_m3) - self.constant
        entropy = zero - self.logarithmic * log(y) + thermal - ground_states
        return self.logarithmic + self.linear * y + thermal, entropy, cv

    def scaled(self, factor: float, R: float) -> "IdealGas":
        """With cp, h and s at `ZERO_P` all this many times larger. R is the specific constant."""
        fixed = math.log(self.reducing_rho_kg_m3 * R * self.reducing_T_K / ZERO_P) - 1
        return replace(
            self,
            constant=factor * (self.constant - fixed) + fixed,
            linear=factor * self.linear,
            logarithmic=factor * (self.logarithmic + 1) - 1,
            einstein_weights=[factor * weight for weight in self.einstein_weights],
        )

    def __call__(self, T: Array) -> IdealPart:
        return IdealPart(*self.parts(T, ARRAYS))


SF6_IDEAL_GAS = IdealGas(**CONSTANTS["ideal_gas"])
