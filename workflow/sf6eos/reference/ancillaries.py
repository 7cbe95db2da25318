"""The saturation curves of a CoolProp record, from which CoolProp starts all its iterations.

Recent versions read the *superancillary*, Chebyshev series that are as precise as the equation.
Older ones read the three short *ancillary* series.
"""

from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

from sf6eos.arrays import Array
from sf6eos.reference.classical import ClassicalEquation

_DEGREE = 12
# In 1 - T/Tc, each interval is this many times nearer to Tc than the last, and no wider than this.
_SHRINKING, _WIDEST = 2.0, 0.04
# Nearer than this, rounding spoils the solved densities, and they follow a square root.
_NEAREST = 2e-7
_POWERS = {
    "pS": (1.0, 1.5, 2.0, 2.5, 4.0, 6.0),
    "rhoL": (1 / 3, 0.5, 2 / 3, 1.0, 2.0, 4.0),
    "rhoV": (1 / 3, 0.5, 2 / 3, 1.0, 2.0, 4.0),
}


class Ancillaries:
    """From `coldest`, in K, to the equation's critical point."""

    def __init__(self, equation: ClassicalEquation, coldest: float) -> None:
        self._equation, (self._Tc, self._rho_c) = equation, equation.critical
        distances = [1 - coldest / self._Tc]
        while distances[-1] > _NEAREST:
            distances.append(max(distances[-1] / _SHRINKING, distances[-1] - _WIDEST))
        self._edges = np.array([coldest, *(self._Tc * (1 - np.array(distances[1:]))), self._Tc])
        self._nodes = chebyshev.chebpts2(_DEGREE + 1)
        shares = (1 + self._nodes) / 2
        self._T = np.outer(self._edges[:-1], 1 - shares) + np.outer(self._edges[1:], shares)
        T, places = np.unique(self._T[:-1], return_inverse=True)
        solved = equation.saturated(T)[:, places.reshape(-1, _DEGREE + 1)]
        closing = self._rho_c + (solved[:, -1:, -1:] - self._rho_c) * np.sqrt(1 - shares)
        liquid, vapour = np.concatenate([solved, closing], axis=1)
        p = equation.pressure(self._T.ravel(), vapour.ravel()).reshape(vapour.shape)
        self._curves = {"p": p, "rhoL": liquid, "rhoV": vapour}

    @property
    def coldest_densities(self) -> tuple[float, float]:
        return float(self._curves["rhoL"][0, 0]), float(self._curves["rhoV"][0, 0])

    def _expansions(self, values: Array) -> list[dict[str, Any]]:
        series = chebyshev.chebfit(self._nodes, values.T, _DEGREE).T.tolist()
        ends = zip(self._edges[:-1].tolist(), self._edges[1:].tolist(), series, strict=True)
        return [
            {"xmin": low, "xmax": high, "coef": coefficients} for low, high, coefficients in ends
        ]

    def superancillary(self) -> dict[str, Any]:
        meta = {
            "Tcrittrue / K": self._Tc,
            "rhocrittrue / mol/m^3": self._rho_c,
            "Ttriple / K": float(self._edges[0]),
            "gas_constant / J/mol/K": self._equation.gas_constant,
        }
        curves = {f"jexpansions_{name}": self._expansions(y) for name, y in self._curves.items()}
        return curves | {"meta": meta}

    def _series(self, name: str, kind: str, curve: Array) -> dict[str, Any]:
        """y/y_c - 1 for the liquid, and otherwise (T/Tc) ln(y/y_c), in powers of 1 - T/Tc."""
        t, ratio, is_liquid = self._T.ravel() / self._Tc, curve.ravel() / curve[-1, -1], "L" in name
        design = np.maximum(1 - t, 0)[:, None] ** np.array(_POWERS[name])
        n = np.linalg.lstsq(design, ratio - 1 if is_liquid else t * np.log(ratio))[0]
        fitted = 1 + design @ n if is_liquid else np.exp(design @ n / t)
        return {
            "type": kind,
            "description": f"{name}, fitted by sf6eos to this file's equation",
            "n": n.tolist(),
            "t": list(_POWERS[name]),
            "T_r": self._Tc,
            "Tmin": float(self._edges[0]),
            "Tmax": self._Tc,
            "reducing_value": float(curve[-1, -1]),
            "using_tau_r": not is_liquid,
            "max_abserror_percentage": float(100 * np.abs(fitted / ratio - 1).max()),
        }

    def short_series(self) -> dict[str, Any]:
        return {
            "pS": self._series("pS", "pV", self._curves["p"]),
            "rhoL": self._series("rhoL", "rhoLnoexp", self._curves["rhoL"]),
            "rhoV": self._series("rhoV", "rhoV", self._curves["rhoV"]),
        }
