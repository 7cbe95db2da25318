"""Stretch look-alikes onto what is known of a fluid, and keep the one that fits best.

The unknowns are those of `prior.Stretch`, the logarithm of a factor on pc, and the level and the
slope of one on the ideal gas's cp. rho_c follows from pc and the look-alike's Zc.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import OptimizeResult, least_squares

from sf6eos.arrays import Array
from sf6eos.data.quantities import CRITICAL, QUANTITIES
from sf6eos.errors import NotConvergedError
from sf6eos.fitting.equation.handbook_cp import HOTTEST_CP
from sf6eos.fitting.residuals.predictions import Predictor
from sf6eos.models.helmholtz import CriticalPoint
from sf6eos.models.ideal_gas import ZERO_P, ZERO_T
from sf6eos.reference.coolprop_fluid import coolprop_fluid
from sf6eos.reference.estimation.handbook import Constants
from sf6eos.reference.estimation.ideal_cp import IdealCp
from sf6eos.reference.estimation.look_alike import GAS_CONSTANT
from sf6eos.reference.prior import Prior, Stretch
from sf6eos.reference.records import ACENTRIC_T

# The standard deviations of e1, e2, e3, of g1, g2, g3, of b and of ln pc, before any value is seen.
_OF_TEMPERATURE, _OF_DENSITY, _OF_B, _OF_PC = (0.15, 0.08, 0.03), (0.1, 0.05, 0.02), 0.03, 0.03
_SIGMAS = {name: kind.stretch_sigma for name, kind in QUANTITIES.items() if kind.stretch_sigma}
_KIND_OF = {name: kind.like or kind.of or name for name, kind in QUANTITIES.items()}
# Relative sigmas of constants that were looked up, which stand in where nothing was measured.
_OF_ACENTRIC_PRESSURE, _OF_LIQUID_DENSITY, _OF_RHO_C = 0.05, 0.01, 0.05
_OF_BOILING_PRESSURE, _OF_LIQUID_CP = 0.003, 0.01
_TROUTON = 11.0  # d(ln p)/d(ln T) at a normal boiling point
# A single phase's sigma has doubled at this distance from Tc, in units of Tc.
_DOUBLING_TAU = 0.05
# Of each kind, so many values are used, and together they count as the second number.
_MOST_VALUES, _COUNTED_VALUES = 40, 12
# Values within these steps of T/Tc and of p/pc are at one place.
_PLACE_T, _PLACE_P = 0.02, 5.0
# In sigma: the deviation that stands for a value which the look-alike cannot give at all.
_UNDEFINED = 100.0
# In units of Tc: the slope of the factor on cp0 turns about this, where liquids are measured.
_PIVOT = 0.55
# The look-alikes are ranked by the linearised problem, and so many are then fitted in full.
_FINALISTS, _MOST_STEPS = 3, 6
# In standard deviations: the step of a finite difference, and one so small that it ends a fit.
_STEP, _SETTLED = 1e-4, 0.1


class Stretched(NamedTuple):
    """`ideal_cp` is corrected, and `values` counts the measurements that were used."""

    prior: Prior
    ideal_cp: IdealCp
    values: int


def _spread_values(observations: pd.DataFrame, Tc: float, pc: float) -> pd.DataFrame:
    """Of each kind a few, from as many places and papers as there are."""
    table = observations[observations.origin == "measured"]
    table = table.assign(kind=table.quantity.map(_KIND_OF))
    table = table[table.kind.isin(_SIGMAS)].sample(frac=1, random_state=0)
    table = table.assign(
        place_T=table.T_K.fillna(0) // (_PLACE_T * Tc),
        place_p=table.p_Pa.fillna(0) // (_PLACE_P * pc),
    )
    of_place = table.groupby(["kind", "place_T", "place_p"]).cumcount()
    of_paper = table.groupby(["kind", "dataset"]).cumcount()
    table = table.iloc[np.argsort((of_place + of_paper).to_numpy(), kind="stable")]
    table = table.groupby("kind").head(_MOST_VALUES)
    is_exempt = table.quantity.isin(["vapour_pressure", *CRITICAL])
    nearness = (_DOUBLING_TAU / (table.T_K / Tc - 1).abs()).mask(is_exempt, 0.0)
    return table.assign(
        sigma=table.kind.map(_SIGMAS).astype(float) * np.hypot(1, nearness),
        weight=np.minimum(_COUNTED_VALUES / table.groupby("kind").kind.transform("size"), 1.0),
    )


def _constants_as_values(constants: Constants) -> pd.DataFrame:
    x = {key: constant.value for key, constant in constants.items()}
    std = defaultdict(float, {key: constant.std for key, constant in constants.items()})
    T, pc = ACENTRIC_T * x["Tc_K"], 1e6 * x["pc_MPa"]
    cp = 1e3 * x.get("liquid_cp_J_molK", np.nan) / x["molar_mass_g_mol"]
    of_Tb = _TROUTON * std["boiling_T_K"] / x.get("boiling_T_K", 1)
    of_rho_c = std["rho_c_kg_m3"] / x.get("rho_c_kg_m3", 1)
    rows = [
        (
            "vapour_pressure",
            T,
            pc / 10 ** (1 + x.get("acentric_factor", np.nan)),
            np.hypot(_OF_ACENTRIC_PRESSURE, np.log(10) * std["acentric_factor"]),
        ),
        ("liquid_density", T, x.get("liquid_density_kg_m3", np.nan), _OF_LIQUID_DENSITY),
        (
            "vapour_pressure",
            x.get("boiling_T_K", np.nan),
            ZERO_P,
            np.hypot(_OF_BOILING_PRESSURE, of_Tb),
        ),
        ("liquid_cp", ZERO_T, cp if HOTTEST_CP * x["Tc_K"] > ZERO_T else np.nan, _OF_LIQUID_CP),
        (
            "critical_density",
            x["Tc_K"],
            x.get("rho_c_kg_m3", np.nan),
            np.hypot(_OF_RHO_C, of_rho_c),
        ),
    ]
    table = pd.DataFrame(rows, columns=["quantity", "T_K", "value", "sigma"])
    return table.dropna().assign(weight=1.0)


@dataclass
class _Problem:
    """Its unknowns are in units of `sizes`, their standard deviations."""

    values: pd.DataFrame
    constants: dict[str, float]
    cp: IdealCp
    sizes: Array

    def __post_init__(self) -> None:
        self._mass = self.constants["molar_mass_g_mol"] / 1e3
        self._predict = Predictor(self.values, self._mass)
        self._observed, self._sigma, self._weight = (
            self.values[["value", "sigma", "weight"]].to_numpy(float).T
        )

    def prior(self, like: str, unknowns: Array) -> Prior:
        *shapes, b, log_pc, level, slope = (self.sizes * unknowns).tolist()
        other, Tc, R = coolprop_fluid(like), self.constants["Tc_K"], GAS_CONSTANT / self._mass
        Zc = other.critical.p_Pa / (other.rho_c * other.gas_constant * other.Tc * (1 - b))
        pc = float(1e6 * self.constants["pc_MPa"] * np.exp(log_pc))

        def ideal_cp(T: Array) -> Array:
            return self.cp.curve(T) * np.exp(level + slope * np.log(T / (_PIVOT * Tc)))

        stretch = Stretch(shapes[: len(_OF_TEMPERATURE)], shapes[len(_OF_TEMPERATURE) :], b)
        return Prior(like, CriticalPoint(Tc, pc / (Zc * R * Tc), pc), R, ideal_cp, stretch)

    def _deviations(self, unknowns: Array, like: str) -> Array:
        with np.errstate(all="ignore"):
            return np.log(self._predict(self.prior(like, unknowns)) / self._observed) / self._sigma

    def _with_loss(self, z: Array, unknowns: Array) -> Array:
        """The squares of these are the soft L1 loss, so that a bad paper has a bounded pull."""
        z = np.where(np.isfinite(z), z, _UNDEFINED)
        return np.append(z * np.sqrt(2 * self._weight / (1 + np.hypot(1, z))), unknowns)

    def improved(self, like: str, unknowns: Array) -> OptimizeResult:
        """The minimum of the problem that is linearised at these unknowns, as it nearly is."""
        z = self._deviations(unknowns, like)
        slopes = np.zeros((len(z), len(unknowns)))
        for i in np.flatnonzero(self.sizes):
            slopes[:, i] = self._deviations(unknowns + _STEP * np.eye(len(unknowns))[i], like) - z
        slopes = np.nan_to_num(slopes) / _STEP
        return least_squares(
            lambda x: self._with_loss(z + slopes @ (x - unknowns), x), unknowns, ftol=1e-5
        )

    def minimum(self, like: str, found: OptimizeResult) -> OptimizeResult:
        """From a result of `improved`. Its cost is the true one."""
        for _ in range(_MOST_STEPS):
            previous, found = found, self.improved(like, found.x)
            if np.abs(found.x - previous.x).max() < _SETTLED:
                break
        found.cost = np.square(self._with_loss(self._deviations(found.x, like), found.x)).sum() / 2
        return found


def _is_sound(prior: Prior, coldest: float) -> bool:
    """Whether its saturated phases are stable down to `coldest`, in K."""
    line = prior.saturation(np.linspace(coldest, 0.98 * prior.critical.T_K, 30))
    signs = [
        line[f"{side}_{name}"] for side in ("liquid", "vapour") for name in ("cv_J_kgK", "w_m_s")
    ]
    return bool((np.array([*signs, np.diff(line["p_Pa"], prepend=0)]) > 0).all())


def _corrected(cp: IdealCp, prior: Prior, values: pd.DataFrame, jacobian: Array) -> IdealCp:
    """Its uncertainty is that of the factor at Tc, where the slope counts too."""
    is_caloric = values.quantity.map(_KIND_OF).isin(["cp", "cv"]).any()
    if not (cp.is_predicted and (is_caloric or (values.quantity == "speed_of_sound").any())):
        return cp._replace(curve=prior.ideal_cp)
    at_Tc = np.array([1, -np.log(_PIVOT)]) / np.hypot(1, np.log(_PIVOT))
    share = np.sqrt(at_Tc @ np.linalg.inv(jacobian.T @ jacobian)[-2:, -2:] @ at_Tc)
    by = "heat capacity" if is_caloric else "speed of sound"
    return cp._replace(
        curve=prior.ideal_cp,
        uncertainty=float(share * cp.uncertainty),
        source=f"{cp.source}, and corrected by the fluid's {by}",
    )


def stretch_best(
    candidates: Sequence[str],
    constants: Constants,
    cp: IdealCp,
    observations: pd.DataFrame,
    coldest: float,
) -> Stretched:
    """`candidates` are fluids of CoolProp, and `observations` those within the range."""
    x = {key: constant.value for key, constant in constants.items()}
    measured = _spread_values(observations, x["Tc_K"], 1e6 * x["pc_MPa"])
    # Only measurements may move pc, and only a cp0 that was predicted.
    of_cp = cp.uncertainty * cp.is_predicted
    of_pc = max(_OF_PC, constants["pc_MPa"].std / x["pc_MPa"]) * (len(measured) > 0)
    sizes = np.array([*_OF_TEMPERATURE, *_OF_DENSITY, _OF_B, of_pc, of_cp, of_cp])
    problem = _Problem(pd.concat([measured, _constants_as_values(constants)]), x, cp, sizes)

    first = {like: problem.improved(like, np.zeros(len(sizes))) for like in candidates}
    ranked, best = sorted(first, key=lambda like: first[like].cost), []
    for like in ranked:
        found = problem.minimum(like, first[like])
        if _is_sound(prior := problem.prior(like, found.x), coldest):
            best.append((found, prior))
        if len(best) == _FINALISTS:
            break
    if best:
        found, prior = min(best, key=lambda pair: pair[0].cost)
        return Stretched(prior, _corrected(cp, prior, problem.values, found.jac), len(measured))
    raise NotConvergedError(
        f"no look-alike, stretched onto the measurements, is stable down to {coldest:g} K. Check "
        "the critical point and the units of the data, or raise range.T_min_K in the config"
    )
