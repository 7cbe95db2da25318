"""The transport properties and the permittivity of single phases, and the surface tension."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from sf6eos.arrays import ARRAYS, FLOATS, Array, Maths, blocks
from sf6eos.errors import InputError
from sf6eos.fluid import TRANSPORT_COLUMNS, Fluid
from sf6eos.models import correlations
from sf6eos.models.helmholtz import STIFFNESS
from sf6eos.models.unified import UnifiedModel
from sf6eos.properties.states import LIMIT_SLACK

NOTICE = (
    "Transport properties and permittivity are published correlations, not fits of ours. The "
    "viscosity has no critical enhancement."
)
_BLOCK = 2048


def require_correlations(fluid: Fluid) -> None:
    if not fluid.correlations:
        raise InputError(
            f"there are no transport properties for {fluid.name}: they are published correlations, "
            "not fits, and only those of SF6 are included"
        )


class Transport:
    """Null in a mixture of two phases, and outside a correlation's range."""

    def __init__(self, model: UnifiedModel) -> None:
        require_correlations(model.fluid)
        self._model, entries = model, model.fluid.correlations
        self._viscosity, self._conductivity = entries["viscosity"], entries["conductivity"]
        self._friction = correlations.FrictionEquation(self._viscosity)
        self._R, self._far_T = model.gas_constant, self._conductivity["reference_T_K"]

    def _values(
        self, state: Mapping[str, Any], far_stiffness: Any, maths: Maths
    ) -> tuple[Any, ...]:
        T, p, rho, cp = state["T_K"], state["p_Pa"], state["rho_kg_m3"], state["cp_J_kgK"]
        model, viscosity, entry = self._model, self._viscosity, self._conductivity
        eta = correlations.viscosity(viscosity, self._R, T, rho, maths, self._friction)
        # An equation that turns over, far beyond its range, means no fluctuations at all.
        far_drho_dp = maths.where(
            far_stiffness > 0, 1 / (self._R * self._far_T * far_stiffness), math.inf
        )
        xi = correlations.correlation_length(entry, model.critical, state, far_drho_dp, maths)
        conductivity = correlations.background_conductivity(entry, T, rho)
        conductivity += correlations.critical_enhancement(
            entry, model.critical, state, eta, xi, maths
        )
        eta = maths.where(
            (viscosity["T_max_K"] < T) | (p > viscosity["p_max_Pa"] * LIMIT_SLACK), math.nan, eta
        )
        is_beyond = (entry["T_max_K"] < T) | (p > entry["p_max_Pa"] * LIMIT_SLACK)
        conductivity = maths.where(is_beyond, math.nan, conductivity)
        molar_density = rho / model.fluid.molar_mass_kg_mol
        return (
            eta,
            conductivity,
            maths.where(cp == math.inf, math.inf, eta * cp / conductivity),
            correlations.permittivity(model.fluid.correlations["permittivity"], T, molar_density),
            xi,
            maths.where(cp == math.inf, 0.0, conductivity / (rho * cp)),
        )

    def columns(self, state: Mapping[str, Array]) -> dict[str, Array]:
        model, found = self._model, np.empty((len(TRANSPORT_COLUMNS), len(state["T_K"])))
        for block in blocks(found.shape[1], _BLOCK):
            part = {name: values[block] for name, values in state.items()}
            part["rho_kg_m3"] = rho = np.where(
                np.isnan(part["cp_J_kgK"]), np.nan, part["rho_kg_m3"]
            )
            with np.errstate(all="ignore"):
                far = model.residual(
                    np.full(len(rho), self._far_T / model.Tc - 1), rho / model.rho_c
                )
                found[:, block] = self._values(part, far[STIFFNESS], ARRAYS)
        return dict(zip(TRANSPORT_COLUMNS, found, strict=True))

    def at(self, state: Mapping[str, Any]) -> tuple[float, ...]:
        if math.isnan(state["cp_J_kgK"]):
            return (math.nan,) * len(TRANSPORT_COLUMNS)
        model = self._model
        far = model.residual_at(self._far_T / model.Tc - 1, state["rho_kg_m3"] / model.rho_c)
        return self._values(state, far[STIFFNESS], FLOATS)


def transport_columns(model: UnifiedModel, state: Mapping[str, Array]) -> dict[str, Array]:
    return Transport(model).columns(state)


def surface_tension(model: UnifiedModel, T: Array, saturated: Array) -> Array:
    tau = np.where(saturated, (model.Tc - T) / model.Tc, np.nan)
    return correlations.surface_tension(model.fluid.correlations["surface_tension"], tau)
