"""The mass balance of a sealed horizontal cylinder, equations (5) and (6) of Ustyuzhanin et al.

The meniscus stands at y = 2h/d above the axis. The mean density is rho_c (1 + delta), and a dead
volume, x times the cylinder's, is taken to be half liquid. Then

    (2/pi) [asin(y) + y sqrt(1 - y^2)] = (1 + x)(delta - f_d)/f_s

The paper keeps the first order in y of the left side, 4y/pi.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq, elementwise

from sf6eos.arrays import Array
from sf6eos.errors import DomainError
from sf6eos.models.coexistence_curve import CoexistenceCurve


@dataclass(frozen=True)
class Cell:
    """x and delta; arrays give each height its own cell."""

    dead_volume_fraction: float | Array
    density_offset: float | Array

    def fill_ratio(self, y: Array, linearised: bool = False) -> Array:
        """(delta - f_d)/f_s for a meniscus at y."""
        segment = 2 * y if linearised else np.arcsin(y) + y * np.sqrt(1 - y * y)
        return 2 / np.pi * segment / (1 + self.dead_volume_fraction)

    def fill_ratio_slope(self, y: Array) -> Array:
        return 4 / np.pi * np.sqrt(1 - y * y) / (1 + self.dead_volume_fraction)

    def diameter(self, y: Array, order_parameter: Array, linearised: bool = False) -> Array:
        """f_d. One height gives one equation, so f_s has to come from a model."""
        return self.density_offset - order_parameter * self.fill_ratio(y, linearised)

    def height(self, order_parameter: Array, diameter: Array, linearised: bool = False) -> Array:
        """y; NaN where one phase fills the cylinder."""
        share = (1 + self.dead_volume_fraction) * (self.density_offset - diameter) / order_parameter
        if linearised:
            return np.pi / 4 * share
        plain = Cell(0.0, 0.0)
        found = elementwise.find_root(
            lambda y, s: plain.fill_ratio(y) - s, (-1.0, 1.0), args=(share,)
        )
        return np.where(found.success, found.x, np.nan)


def crossing_tau(curve: CoexistenceCurve, density_offset: float, branch: int) -> float:
    """Where the mean density meets the liquid (+1), the vapour (-1) or the diameter (0)."""

    def gap(log_tau: float) -> float:
        tau = np.exp(log_tau)
        return float(curve.diameter(tau) + branch * curve.order_parameter(tau) - density_offset)

    if gap(-60) * gap(-2) >= 0:
        raise DomainError(f"a cell filled to {1 + density_offset:g} rho_c has no such crossing")
    return float(np.exp(brentq(gap, -60, -2, xtol=1e-13)))
