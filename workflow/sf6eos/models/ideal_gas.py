"""The ideal-gas Helmholtz energy, in the form that Guder and Wagner give it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from sf6eos.arrays import ARRAYS, FLOATS, Array, Maths
from sf6eos.fluid import CONSTANTS, FluidRange

# h = s = 0 for the ideal gas here, in K and Pa.
ZERO_T, ZERO_P = 298.15, 101325.0
# The amounts of the corrections to cp that a fit adjusts. Each has a prior of 0 ± 1.
CORRECTIONS = ("ideal_level", "ideal_slope", "ideal_curvature")
# Of the uncertainty of cp, the level has two thirds of the variance: an error in a molecule's
# frequencies moves cp the same way at all temperatures.
LEVEL_SHARE = math.sqrt(2 / 3)
# A shape is fitted at so many temperatures. Combinations of terms that differ by less than the
# second number are not used for it, since their weights would be large and cancel.
_NODES, _TOO_ALIKE = 40, 1e-4


def einstein_columns(y: Array, temperatures: Array) -> Array:
    """A constant, and the cp/R of a vibration at each Einstein temperature times y."""
    x = np.outer(y, temperatures)
    return np.column_stack([np.ones(len(y)), x * x * np.exp(-x) / np.expm1(-x) ** 2])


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

    def __call__(self, T: Array) -> IdealPart:
        return IdealPart(*self.parts(T, ARRAYS))

    @property
    def _weights(self) -> Array:
        """All that a0 is linear in."""
        return np.array([self.constant, self.linear, self.logarithmic, *self.einstein_weights])

    def _with_weights(self, weights: Array) -> "IdealGas":
        c0, c1, c2, *m = weights.tolist()
        return replace(self, constant=c0, linear=c1, logarithmic=c2, einstein_weights=m)

    def _change(self, of_cp: Array) -> "IdealGas":
        """What these weights of `einstein_columns` add to a0, if h and s stay zero at `ZERO_T`."""
        change = replace(self._with_weights(np.append([0, 0], of_cp)), reducing_rho_kg_m3=1.0)
        energy, entropy, _ = change.parts(ZERO_T, FLOATS)
        return replace(change, constant=entropy, linear=-energy * ZERO_T / self.reducing_T_K)

    def corrections(self, limits: FluidRange, size: float) -> list["IdealGas"]:
        """Changes of a0 that multiply cp by 1 + `size` times each of three shapes.

        With x going from 0 to pi over the range, evenly in ln T, the shapes are a level, cos x and
        sin x. Their squares add up to 1. They are made of the gas's own terms, so a corrected gas
        has the same form, and every export can hold it.
        """
        own = np.array([self.logarithmic + 1, *self.einstein_weights])
        T = np.geomspace(limits.T_min_K, limits.T_max_K, _NODES)
        terms = einstein_columns(self.reducing_T_K / T, np.array(self.einstein_temperatures))
        relative, x = terms / (terms @ own)[:, None], np.linspace(0, np.pi, _NODES)
        waves = np.linalg.lstsq(relative, np.column_stack([np.cos(x), np.sin(x)]), _TOO_ALIKE)[0]
        shapes = [LEVEL_SHARE * own, *math.sqrt(1 - LEVEL_SHARE**2) * waves.T]
        return [self._change(size * shape) for shape in shapes]

    def plus(self, changes: list["IdealGas"], amounts: Array) -> "IdealGas":
        return self._with_weights(self._weights + amounts @ [change._weights for change in changes])


SF6_IDEAL_GAS = IdealGas(**CONSTANTS["ideal_gas"])
