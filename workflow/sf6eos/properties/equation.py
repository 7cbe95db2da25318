"""The object that `sf6eos.load` returns."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sf6eos.arrays import Array, blocks
from sf6eos.errors import InputError
from sf6eos.fluid import RANGE
from sf6eos.models.helmholtz import CriticalPoint
from sf6eos.models.unified import UnifiedModel
from sf6eos.properties.rows import SATURATION_COLUMNS, SIDES, STATE_COLUMNS, Phase, Rows
from sf6eos.properties.states import StateSolver
from sf6eos.properties.uncertainty import Propagation

ZEROS = {
    "GW": "h = s = 0 for the ideal gas at 298.15 K and 101325 Pa",
    "IIR": "h = 200 kJ/kg and s = 1 kJ/(kg K) for the saturated liquid at 273.15 K",
}
INPUT_COLUMNS = {"T": "T_K", "p": "p_Pa", "rho": "rho_kg_m3", "h": "h_J_kg", "s": "s_J_kgK"}
PAIRS = (("T", "p"), ("T", "rho"), ("p", "h"), ("p", "s"))
_SIDE_NAMES = {None: None, "liquid": Phase.LIQUID, "gas": Phase.GAS, "vapour": Phase.GAS}
_BLOCK = 24576


def _flat_arrays(**inputs: ArrayLike | None) -> dict[str, Array]:
    """The inputs that were given, broadcast together and flattened."""
    arrays = {}
    for name, value in inputs.items():
        if value is None:
            continue
        try:
            arrays[name] = np.asarray(value, dtype=float)
        except (TypeError, ValueError) as error:
            raise InputError(f"{name} must be numbers in SI units: {error}") from None
    try:
        shaped = np.broadcast_arrays(*arrays.values())
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items())
        raise InputError(f"the inputs have shapes that do not match: {shapes}") from None
    return {name: array.ravel() for name, array in zip(arrays, shaped, strict=True)}


class Equation:
    """A fitted equation of state. All values are in SI units, and all are calculated."""

    def __init__(
        self,
        model: UnifiedModel,
        covariance_factor: Array | None = None,
        zero: str = "GW",
        source: str = "an unsaved fit",
    ) -> None:
        if zero not in ZEROS:
            raise InputError(f"the zero of h and s is {' or '.join(ZEROS)}, not {zero!r}")
        self.model, self.zero, self.source = model, zero, source
        self.covariance_factor = covariance_factor
        self.solver = StateSolver(model, RANGE)
        self._offsets: dict[str, float] = {}
        if zero == "IIR":
            liquid = self.saturation(T=273.15).iloc[0]
            energy, entropy = 200e3 - liquid.liquid_h_J_kg, 1e3 - liquid.liquid_s_J_kgK
            self._offsets = {"u_J_kg": energy, "h_J_kg": energy, "s_J_kgK": entropy}

    def __repr__(self) -> str:
        return f"<SF6 equation of state from {self.source}>"

    @property
    def critical(self) -> CriticalPoint:
        return self.model.critical

    def _propagation(self) -> Propagation:
        if self.covariance_factor is None:
            raise InputError("this equation was built without a covariance: it has no uncertainty")
        return Propagation(self.model, self.covariance_factor, self.solver.curve)

    def state(
        self,
        T: ArrayLike | None = None,
        p: ArrayLike | None = None,
        *,
        rho: ArrayLike | None = None,
        h: ArrayLike | None = None,
        s: ArrayLike | None = None,
        phase: str | None = None,
        uncertainty: bool = False,
        T_std: ArrayLike | None = None,
        p_std: ArrayLike | None = None,
    ) -> pd.DataFrame:
        """One row for each state given by (T, p), (T, rho), (p, h) or (p, s).

        What does not exist at a state is null, and the column `phase` says why. The argument
        `phase`, "liquid" or "gas", chooses a side for (T, p) on the saturation line; off the
        line the stable phase is returned. `uncertainty` adds the fit's standard uncertainties.
        `T_std` and `p_std` add those of the inputs to them.
        """
        given = _flat_arrays(T=T, p=p, rho=rho, h=h, s=s, T_std=T_std, p_std=p_std)
        gauges = {name: given.pop(f"{name}_std") for name in "Tp" if f"{name}_std" in given}
        pair = tuple(given)
        if pair not in PAIRS:
            choices = ", ".join(" and ".join(names) for names in PAIRS)
            raise InputError(f"give one of: {choices}; got {', '.join(pair) or 'nothing'}")
        if phase not in _SIDE_NAMES or (phase and pair != ("T", "p")):
            raise InputError("phase is 'liquid' or 'gas', and goes with T and p")
        for name, std in gauges.items():
            if name not in pair or (std < 0).any():
                raise InputError(f"{name}_std must not be negative, and needs {name} as an input")

        first, second = given.values()
        rows = Rows.empty(STATE_COLUMNS, len(first))
        offset = self._offsets.get(INPUT_COLUMNS[pair[1]], 0.0)
        for block in blocks(len(first), _BLOCK):
            arguments = rows.view(block), first[block], second[block] - offset
            if pair[1] == "p":
                self.solver.by_pressure(*arguments, _SIDE_NAMES[phase])
            elif pair[1] == "rho":
                self.solver.by_density(*arguments)
            else:
                self.solver.by_flash(*arguments, entropy=pair[1] == "s")
        for column, shift in self._offsets.items():
            rows.columns[column] += shift
        for name, values in given.items():
            rows.columns[INPUT_COLUMNS[name]][:] = values
        if uncertainty or gauges:
            rows.columns |= self._propagation().of_states(rows.columns, pair, gauges)
        return rows.frame()

    def saturation(
        self, T: ArrayLike | None = None, p: ArrayLike | None = None, *, uncertainty: bool = False
    ) -> pd.DataFrame:
        """Both saturated phases at each T or each p, from the triple to the critical point."""
        inputs = _flat_arrays(T=T, p=p)
        if len(inputs) != 1:
            raise InputError("give either T or p")
        ((name, given),) = inputs.items()
        rows = Rows.empty(SATURATION_COLUMNS, len(given))
        for block in blocks(len(given), _BLOCK // 2):
            self.solver.saturated(rows.view(block), given[block], by_pressure=name == "p")
        for column, shift in self._offsets.items():
            for side in SIDES:
                rows.columns[f"{side}_{column}"] += shift
        rows.columns[INPUT_COLUMNS[name]][:] = given
        if uncertainty:
            rows.columns |= self._propagation().of_saturation(rows.columns, name)
        return rows.frame()
