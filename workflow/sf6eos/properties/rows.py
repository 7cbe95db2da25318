"""The columns of a property table, and a block of rows that the solvers' answers fill."""

import math
import re
import warnings
from collections.abc import Callable, Iterable
from enum import IntEnum
from typing import Any

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.data.quantities import SIDES
from sf6eos.errors import NotConvergedError, NotConvergedWarning
from sf6eos.models.helmholtz import PROPERTY_NAMES, HelmholtzModel, properties
from sf6eos.solvers.equilibrium import Thermal, mean_density, of_phases, two_phases
from sf6eos.solvers.saturation import Coexistence

PHASE_PROPERTIES = ("rho_kg_m3", *(name for name in PROPERTY_NAMES if name != "p_Pa"))
STATE_COLUMNS = ("T_K", "p_Pa", "rho_kg_m3", "phase", "quality", *PHASE_PROPERTIES[1:])
INPUT_COLUMNS = {"T": "T_K", "p": "p_Pa", "rho": "rho_kg_m3", "h": "h_J_kg", "s": "s_J_kgK"}
INPUT_COLUMNS |= {"u": "u_J_kg", "quality": "quality"}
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
    LIQUID_OR_SOLID = 2  # no melting line is known; the values are the liquid's
    SUPERCRITICAL = 3
    TWO_PHASE = 4
    SOLID = 5
    OUT_OF_RANGE = 6
    NOT_CONVERGED = 7


LIQUIDS = ("liquid", "liquid_or_solid")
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

    def fill(self, solve: Callable[..., None], *inputs: Array) -> None:
        """By `solve(rows, *inputs)`. If that fails, the block is halved until only the rows at
        fault are lost."""
        try:
            solve(self, *inputs)
        except NotConvergedError as error:
            for name, column in self.columns.items():
                column[:] = Phase.OUT_OF_RANGE if name == "phase" else np.nan
            if (middle := len(inputs[0]) // 2) == 0:
                self.columns["phase"][:] = Phase.NOT_CONVERGED
                warnings.warn(f"a state is left null: {error}", NotConvergedWarning, stacklevel=2)
                return
            for half in (slice(middle), slice(middle, None)):
                self.view(half).fill(solve, *(values[half] for values in inputs))

    def frame(self, index: pd.Index | None = None) -> pd.DataFrame:
        names = _PHASE_NAMES.take(self.columns["phase"])
        return pd.DataFrame(self.columns | {"phase": names}, index, copy=False)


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
    mixed = two_phases(phases.tau, phases.w, quality, *of_phases(model, phases))
    w = mean_density(quality, phases.w)
    p = model.critical.p_Pa * np.exp(phases.log_pressure)
    return mixture_values(model, phases.tau, w, p, mixed) | {"quality": quality}


def mixture_values(
    model: HelmholtzModel, tau: Any, w: Any, p: Any, mixed: Thermal
) -> dict[str, Any]:
    """In SI units, for arrays or for floats."""
    R, point = model.gas_constant, model.critical
    T, rho, u = point.T_K + point.T_K * tau, point.rho_kg_m3 * w, R * point.T_K * mixed.u
    return {
        "T_K": T,
        "p_Pa": p,
        "rho_kg_m3": rho,
        "u_J_kg": u,
        "h_J_kg": u + p / rho,
        "s_J_kgK": R * (mixed.s - math.log(point.rho_kg_m3)),
        "cv_J_kgK": R * mixed.cv,
        "Z": p / (rho * R * T),
        "mu_JT_K_Pa": 1 / (mixed.p_tau * point.rho_kg_m3 * R),
    }


def input_columns(names: Iterable[str]) -> list[str]:
    """The columns that hold these inputs. tau gives T, and an uncertainty is no input."""
    columns = INPUT_COLUMNS | {"tau": INPUT_COLUMNS["T"]}
    return [columns[name] for name in names if name in columns]


def std_column(column: str) -> str:
    """The column that holds this one's standard uncertainty."""
    return re.sub(r"^((liquid_|vapour_)?(h_vaporisation|[a-zA-Z]+))_", r"\1_std_", column)
