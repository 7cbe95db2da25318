"""The least uncertainties that a fit's evidence allows. `fitting/uncertainty/floors.py` finds them.

A fit stores a map of each quantity's two relative *floors*: that of its calculated source, and that
of the measurements which it misses. A map's axes are T/Tc and the *compression*
rho/rho_c + 0.03 p/pc, in which a liquid's states lie apart although its density hardly changes.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.models.helmholtz import CriticalPoint
from sf6eos.models.unified import UnifiedModel

SOURCE, MISSED = "of_source", "of_missed"
AXES = ["reduced_T", "compression"]
# So ten times pc counts as far as the vote's reach in density.
_PRESSURE_WEIGHT = 0.03
# These are functions of T alone, and have their maps along a compression of 0.
_OF_BOILING = ("vapour_pressure", "enthalpy_of_vaporization")
BY_T_ALONE = (*_OF_BOILING, "critical_temperature", "critical_density")
_CALORIC = {"cv": ("cv", "cv_J_kgK"), "cp": ("cp", "cp_J_kgK"), "w": ("speed_of_sound", "w_m_s")}
Columns = Mapping[str, Array]


def compression(point: CriticalPoint, rho: Array, p: Array) -> Array:
    return rho / point.rho_kg_m3 + _PRESSURE_WEIGHT * p / point.p_Pa


class _Map(NamedTuple):
    """`values` are at the nodes of two even axes."""

    axes: list[Array]
    values: Array

    def at(self, *coordinates: Array) -> Array:
        """Bilinear, and level beyond the edges."""
        places = [
            np.interp(np.nan_to_num(x), axis, np.arange(len(axis)))
            for x, axis in zip(coordinates, self.axes, strict=True)
        ]
        i, j = (
            np.minimum(x.astype(np.intp), size - 2)
            for x, size in zip(places, self.values.shape, strict=True)
        )
        colder, hotter = (
            self.values[row, j] + (places[1] - j) * (self.values[row, j + 1] - self.values[row, j])
            for row in (i, i + 1)
        )
        return np.asarray(colder + (places[0] - i) * (hotter - colder))


class Floors:
    """The larger of the floors in `table`, which has either or both, as standard uncertainties.

    States are columns on the model's own zero, and the results go by the names of `STD_COLUMNS`.
    `zero` is the saturated liquid at which h and s are exact, if there is one.
    """

    def __init__(self, model: UnifiedModel, table: pd.DataFrame, zero: Columns | None) -> None:
        self._model, self._maps = model, dict[str, _Map]()
        for name, rows in table.groupby("quantity"):
            axes = [np.unique(rows[axis]) for axis in AXES]
            sizes = rows.filter([SOURCE, MISSED]).to_numpy(float).max(axis=1)
            self._maps[str(name)] = _Map(axes, sizes.reshape(len(axes[0]), len(axes[1])))
        self._at_zero = self._energies(zero) if zero else (0.0, 0.0)

    def _relative(self, name: str, state: Columns) -> Array:
        T, point = state["T_K"], self._model.critical
        if name not in self._maps:
            return np.zeros(len(T))
        if name in BY_T_ALONE:
            return self._maps[name].at(T / point.T_K, np.zeros(len(T)))
        place = compression(point, state["rho_kg_m3"], state["p_Pa"])
        return self._maps[name].at(T / point.T_K, place)

    def _energies(self, state: Columns) -> tuple[Array, Array]:
        """The two parts of h that the ideal gas's cp does not give: u less its own, and p/rho."""
        T = state["T_K"]
        ideal = self._model.gas_constant * T * self._model.ideal(T).energy
        return state["u_J_kg"] - ideal, state["p_Pa"] / state["rho_kg_m3"]

    def _of_a_phase(self, state: Columns, of_density: Array) -> dict[str, Array]:
        """Nobody measures h and s. They are integrals of the volume, so they follow its floor. The
        energy that a liquid has lost by condensing also follows the enthalpy of vaporization."""
        energy, work = (
            energy - zero for energy, zero in zip(self._energies(state), self._at_zero, strict=True)
        )
        of_energy = np.maximum(of_density, self._relative("enthalpy_of_vaporization", state))
        h = np.hypot(of_energy * energy, of_density * work)
        found = {"rho": of_density * state["rho_kg_m3"], "h": h, "u": h, "s": h / state["T_K"]}
        return found | {
            name: self._relative(quantity, state) * state[column]
            for name, (quantity, column) in _CALORIC.items()
        }

    def of_one_phase(self, state: Columns) -> dict[str, Array]:
        """The floor of density is an error of rho and an equal one of p. So it is in effect that of
        the density in a stiff liquid, and that of the pressure next to the critical point."""
        size = self._relative("density", state)
        return self._of_a_phase(state, size) | {"p": size * state["p_Pa"]}

    def of_saturated(self, state: Columns) -> dict[str, Array]:
        """For one of the two phases."""
        found = self._of_a_phase(state, self._relative("saturated_density", state))
        return found | {"p": self._relative("vapour_pressure", state) * state["p_Pa"]}

    def of_mixture(self, state: Columns, liquid: Columns, vapour: Columns) -> dict[str, Array]:
        """At a given T and quality."""
        x, sides = state["quality"], [self.of_saturated(liquid), self.of_saturated(vapour)]
        found = self.of_saturated(state)
        for name in "hus":
            found[name] = np.hypot((1 - x) * sides[0][name], x * sides[1][name])
        volumes = (
            share * side["rho"] / phase["rho_kg_m3"] ** 2
            for share, side, phase in zip((1 - x, x), sides, (liquid, vapour), strict=True)
        )
        return found | {"rho": state["rho_kg_m3"] ** 2 * np.hypot(*volumes)}

    def of_vaporisation(self, liquid: Columns, vapour: Columns) -> Array:
        """Of its enthalpy, which by Clapeyron's equation also follows the vapour pressure."""
        sizes = (self._relative(name, vapour) for name in _OF_BOILING)
        return np.asarray(np.maximum(*sizes) * (vapour["h_J_kg"] - liquid["h_J_kg"]))

    def of_following_Tc(self, state: Columns) -> Array:
        """Of a temperature that is given by its distance from Tc."""
        at_Tc = {"T_K": np.array([self._model.Tc])}
        return self._relative("critical_temperature", at_Tc) * state["T_K"]

    def of_critical_point(self, state: Columns) -> dict[str, Array]:
        with np.errstate(invalid="ignore"):  # its cv and cp are infinite
            found = self.of_saturated(state)
        return {name: found[name] for name in "phs"} | {
            "T": self.of_following_Tc(state),
            "rho": self._relative("critical_density", state) * state["rho_kg_m3"],
        }
