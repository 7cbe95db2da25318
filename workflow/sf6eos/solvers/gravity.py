"""The meniscus in a sealed horizontal cylinder, with and without gravity.

Close to the critical point neither phase is uniform: the chemical potential falls with height as
mu(z) = mu_sat - g (z - h). The meniscus stands at the h for which that profile, with the dead
volume at the mean of the saturated densities, holds the cell's mass.
"""

from functools import cache

import numpy as np
from scipy.optimize import brentq

from sf6eos.arrays import Array
from sf6eos.errors import DomainError
from sf6eos.models.helmholtz import A_W, STIFFNESS, A
from sf6eos.models.meniscus import Cell
from sf6eos.solvers.bracketed import solve_rising
from sf6eos.solvers.saturation import SaturationCurve

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(32)


class StratifiedCell:
    """Heights y are in radii above the axis, and densities w in units of rho_c."""

    def __init__(
        self,
        curve: SaturationCurve,
        cell: Cell,
        diameter: float,
        below_Tc: float,
        gravity: float = 9.81,
    ) -> None:
        self.model, self.cell = curve.model, cell
        Tc = self.model.critical.T_K
        if not 0 < below_Tc < 0.25 * Tc:
            raise DomainError(f"there is no meniscus {below_Tc:g} K below Tc")
        self.tau = -below_Tc / Tc
        self.saturated = curve.at_temperature(np.array([self.tau])).w[:, 0]
        self._fall = gravity * diameter / 2 / (self.model.gas_constant * (Tc - below_Tc))

    def _chemical(self, w: Array) -> tuple[Array, Array]:
        derivatives = self.model.residual(np.full(len(w), self.tau), w)
        return np.log(w) + derivatives[A] + derivatives[A_W], derivatives[STIFFNESS] / w

    def profile(self, y: Array, meniscus: float) -> Array:
        liquid = y < meniscus
        start = np.where(liquid, self.saturated[0], self.saturated[1])
        target = self._chemical(start)[0] - self._fall * (y - meniscus)

        def trial(rows: Array | slice, w: Array) -> tuple[Array, Array]:
            value, slope = self._chemical(w)
            return value - target[rows], slope

        low, high = start * np.where(liquid, 1, 0.5), start * np.where(liquid, 1.5, 1)
        return solve_rising(trial, start, low, high, "the density profile", 1e-9)

    def _excess_mass(self, meniscus: float) -> float:
        edge = np.arcsin(meniscus)
        spans = np.array([[-np.pi / 2 - edge], [np.pi / 2 - edge]])
        angle = (edge + spans * (_NODES + 1) / 2).ravel()
        areas = (np.abs(spans) * _WEIGHTS).ravel() * np.cos(angle) ** 2 / np.pi
        dead = self.cell.dead_volume_fraction
        mass = areas @ self.profile(np.sin(angle), meniscus) + dead * self.saturated.mean()
        return float(mass - (1 + dead) * (1 + self.cell.density_offset))

    def meniscus(self) -> float:
        """y; NaN if one phase fills the cylinder."""
        excess = cache(self._excess_mass)  # the search asks for both ends again
        return np.nan if excess(-1.0) * excess(1.0) > 0 else float(brentq(excess, -1, 1, xtol=1e-9))


def predicted_height(
    curve: SaturationCurve,
    dead_volume: float,
    density_offset: float,
    diameter: float,
    below_Tc: float,
) -> float:
    """y, with gravity if the cell's diameter is known; NaN where there is no meniscus."""
    try:
        cell = Cell(dead_volume, density_offset)
        return StratifiedCell(curve, cell, np.nan_to_num(diameter), below_Tc).meniscus()
    except DomainError:
        return np.nan
