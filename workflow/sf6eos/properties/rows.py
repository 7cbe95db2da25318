"""The columns of a property table, and a block of rows that the solvers' answers fill."""

from enum import IntEnum

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.models.helmholtz import A_W, A_WT, STIFFNESS, HelmholtzModel, properties
from sf6eos.solvers.saturation import Coexistence

PHASE_PROPERTIES = (
    "rho_kg_m3",
    "u_J_kg",
    "h_J_kg",
    "s_J_kgK",
    "cv_J_kgK",
    "cp_J_kgK",
    "w_m_s",
    "Z",
    "kappa_T_1_Pa",
    "alpha_p_1_K",
    "mu_JT_K_Pa",
)
SIDES = ("liquid", "vapour")
STATE_COLUMNS = ("T_K", "p_Pa", "rho_kg_m3", "phase", "quality", *PHASE_PROPERTIES[1:])
SATURATION_COLUMNS = (
    "T_K",
    "p_Pa",
    "phase",
    "h_vaporisation_J_kg",
    *(f"{side}_{name}" for name in PHASE_PROPERTIES for side in SIDES),
)
_AT_CRITICAL_POINT = dict.fromkeys(
    ["cv_J_kgK", "cp_J_kgK", "kappa_T_1_Pa", "alpha_p_1_K"], np.inf
) | {"w_m_s": 0.0}


class Phase(IntEnum):
    GAS = 0
    LIQUID = 1
    SUPERCRITICAL = 2
    TWO_PHASE = 3
    SOLID = 4
    OUT_OF_RANGE = 5


_PHASE_NAMES = pd.array([phase.name.lower() for phase in Phase], dtype="str")


class Rows:
    """Named columns, all null and out of range until something is put into them."""

    def __init__(self, columns: dict[str, Array]) -> None:
        self.columns = columns

    @classmethod
    def empty(cls, names: tuple[str, ...], count: int) -> "Rows":
        columns = dict(zip(names, np.full((len(names), count), np.nan), strict=True))
        columns["phase"] = np.full(count, Phase.OUT_OF_RANGE, dtype=np.intp)
        return cls(columns)

    def view(self, block: slice) -> "Rows":
        return Rows({name: column[block] for name, column in self.columns.items()})

    def put(self, rows: Array, values: dict[str, Array]) -> None:
        """`rows` are ascending indices."""
        whole = len(rows) == len(self.columns["phase"])
        for name, value in values.items():
            self.columns[name][slice(None) if whole else rows] = value

    def mark(self, rows: Array, phase: Phase | Array) -> None:
        self.columns["phase"][rows] = phase

    def frame(self) -> pd.DataFrame:
        names = _PHASE_NAMES.take(self.columns["phase"])
        return pd.DataFrame(self.columns | {"phase": names}, copy=False)


def phase_properties(
    model: HelmholtzModel, tau: Array, w: Array, derivatives: Array
) -> dict[str, Array]:
    """The properties of single phases; `w` may have a leading axis for liquid and vapour."""
    T, rho = model.critical.T_K + model.critical.T_K * tau, model.critical.rho_kg_m3 * w
    values = properties(model.gas_constant, T, rho, derivatives, model.ideal(T))
    values["rho_kg_m3"] = rho
    if not tau.all():
        critical = (tau == 0) & (w == 1)
        for name, limit in (_AT_CRITICAL_POINT | {"p_Pa": model.critical.p_Pa}).items():
            values[name][critical] = limit
    return values | {"T_K": T}


def mixture_properties(
    model: HelmholtzModel, phases: Coexistence, quality: Array
) -> dict[str, Array]:
    """The properties that a two-phase state has. `quality` is the vapour's mass fraction."""
    pure = phase_properties(model, phases.tau, phases.w, phases.derivatives)
    R, point = model.gas_constant, model.critical
    slope = phases.reduced_slope
    # Heating at constant volume also moves each phase along the coexistence curve.
    thermal = 1 + phases.derivatives[A_W] - phases.derivatives[A_WT]
    latent = R * (thermal - slope / phases.w) ** 2 / phases.derivatives[STIFFNESS]

    def mixed(values: Array) -> Array:
        return values[0] + quality * (values[1] - values[0])

    p, volume = point.p_Pa * np.exp(phases.log_pressure), mixed(1 / pure["rho_kg_m3"])
    return {name: mixed(pure[name]) for name in ("u_J_kg", "h_J_kg", "s_J_kgK")} | {
        "T_K": pure["T_K"],
        "p_Pa": p,
        "rho_kg_m3": 1 / volume,
        "quality": quality,
        "cv_J_kgK": mixed(pure["cv_J_kgK"] + latent),
        "Z": p * volume / (R * pure["T_K"]),
        "mu_JT_K_Pa": 1 / (slope * point.rho_kg_m3 * R),
    }
