"""What a model must supply, and the properties that follow from a Helmholtz energy.

States are reduced: tau = T/Tc - 1, w = rho/rho_c, theta = Tc/T. The residual part ar of F/(RT)
travels as an array of six rows, the *derivatives*:

    a = ar                 a_w = w dar/dw              stiffness = (dp/drho)/(RT)
    a_t = theta dar/dtheta a_tt = theta^2 d2ar/dtheta2 a_wt = w theta d2ar/(dw dtheta)

The stiffness, 1 + 2 a_w + w^2 d2ar/dw2, has a row of its own because that sum cancels at the
critical point, where a model can form it more precisely.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np

from sf6eos.arrays import ARRAYS, Array, Maths
from sf6eos.models.ideal_gas import IdealPart

A, A_W, STIFFNESS, A_T, A_TT, A_WT = range(6)
# The critical region: |T/Tc - 1| and |rho/rho_c - 1| below these.
CRITICAL_TAU, CRITICAL_D = 0.05, 0.5


@dataclass(frozen=True)
class CriticalPoint:
    T_K: float
    rho_kg_m3: float
    p_Pa: float

    def is_near(self, T: Any, rho: Any) -> Any:
        """Whether each state lies in the critical region."""
        tau, D = T / self.T_K - 1, rho / self.rho_kg_m3 - 1
        return (np.abs(tau) < CRITICAL_TAU) & (np.abs(D) < CRITICAL_D)


class Potentials(NamedTuple):
    """Chemical potential over R Tc and pressure over rho_c R Tc, each less a function of T.

    `pressure + background` is the excess over the critical pressure. `curvature` is the
    derivative of `chemical` by w.
    """

    chemical: Array
    pressure: Array
    curvature: Array
    background: Array


class ResidualModel(Protocol):
    """Enough of an equation for its pressure."""

    @property
    def critical(self) -> CriticalPoint: ...

    @property
    def gas_constant(self) -> float: ...

    def residual(self, tau: Array, w: Array) -> Array: ...


class HelmholtzModel(ResidualModel, Protocol):
    """All that the solvers know of an equation."""

    @property
    def near_critical_reach(self) -> float:
        """The |tau| up to which `near_critical` holds on the coexistence curve."""

    def ideal(self, T: Array) -> IdealPart: ...

    def near_critical(self, tau: Array, w: Array) -> Potentials:
        """The potentials in a form that keeps its digits as the critical point is approached."""

    def order_parameter(self, tau: Array) -> Array:
        """The leading term of (rho_liquid - rho_vapour)/(2 rho_c), for tau < 0."""


PROPERTY_NAMES = (
    *("p_Pa", "u_J_kg", "h_J_kg", "s_J_kgK", "cv_J_kgK", "cp_J_kgK", "w_m_s", "Z"),
    *("kappa_T_1_Pa", "alpha_p_1_K", "mu_JT_K_Pa"),
)
# Below this density, in kg/m3, stiffness - 1 has no digits left; its limit is 2 a_w.
_VERY_DILUTE = 1e-5


def property_values(
    R: float, T: Any, rho: Any, derivatives: Any, ideal: Any, maths: Maths
) -> tuple[Any, ...]:
    """Those of `PROPERTY_NAMES` for a single phase, as arrays or as floats."""
    a, a_w, stiffness, a_t, a_tt, a_wt = derivatives
    ideal_energy, ideal_entropy, ideal_cv = ideal
    RT = R * T
    Z = 1 + a_w
    thermal = Z - a_wt  # (dp/dT)/(rho R)
    cv = ideal_cv - a_tt
    adiabatic = stiffness * cv + thermal * thermal
    energy, ideal_p = RT * (ideal_energy + a_t), rho * RT
    excess_stiffness = maths.where(rho < _VERY_DILUTE, 2 * a_w, stiffness - 1)
    return (
        ideal_p * Z,
        energy,
        energy + RT * Z,
        R * (ideal_entropy - maths.log(rho) + a_t - a),
        R * cv,
        R * adiabatic / stiffness,
        maths.sqrt(RT * adiabatic / cv),
        Z,
        1 / (ideal_p * stiffness),
        thermal / (T * stiffness),
        (a_w - a_wt - excess_stiffness) / (rho * R * adiabatic),
    )


def properties(
    R: float, T: Array, rho: Array, derivatives: Array, ideal: IdealPart
) -> dict[str, Array]:
    """Every property of a single phase, by its column name."""
    values = property_values(R, T, rho, derivatives, ideal, ARRAYS)
    return dict(zip(PROPERTY_NAMES, values, strict=True))


def saturation_heat_capacity(line: Any) -> Any:
    """The liquid's T ds/dT along the saturation line, from the columns of a saturation table."""
    volume = 1 / line["liquid_rho_kg_m3"]
    clapeyron = line["h_vaporisation_J_kg"] / (1 / line["vapour_rho_kg_m3"] - volume)  # T dp/dT
    return line["liquid_cp_J_kgK"] - line["liquid_alpha_p_1_K"] * volume * clapeyron


def response_functions(derivatives: Array, ideal_cv: Array) -> dict[str, tuple[Array, Array]]:
    """cv/R, cp/R and (speed of sound)^2/(RT), each with its gradient by the six derivatives."""
    stiffness = derivatives[STIFFNESS]
    thermal = 1 + derivatives[A_W] - derivatives[A_WT]
    cv = ideal_cv - derivatives[A_TT]
    zero, one = np.zeros_like(cv), np.ones_like(cv)
    by_stiffness, by_cv = thermal / stiffness, thermal / cv
    cp_gradient = [zero, 2 * by_stiffness, -(by_stiffness**2), zero, -one, -2 * by_stiffness]
    return {
        "cv": (cv, np.array([zero, zero, zero, zero, -one, zero])),
        "cp": (cv + thermal * by_stiffness, np.array(cp_gradient)),
        "speed_of_sound": (
            stiffness + thermal * by_cv,
            np.array([zero, 2 * by_cv, one, zero, by_cv**2, -2 * by_cv]),
        ),
    }


class MixtureHeatCapacity(NamedTuple):
    """cv/R of two phases together, and its derivatives. Each has the rows liquid and vapour.

    `gradient` is by their six derivatives, and `by_log_rho` by their densities, with those six and
    the quality held. `parts` is what a unit of each phase's mass adds to `value`.
    """

    value: Array
    gradient: Array
    by_log_rho: Array
    parts: Array


def mixture_heat_capacity(
    derivatives: Array, rho: Array, quality: Array, ideal_cv: Array
) -> MixtureHeatCapacity:
    """For saturated phases, with `derivatives` of the shape (6, 2, n).

    Heating moves each phase along the coexistence curve, at the rate -e = d(ln rho)/d(ln T). With
    x its share of the mass, thermal = (dp/dT)/(rho R), and S Clapeyron's (dp/dT)/R,

        cv/R = sum of x (cv_phase/R + stiffness e^2),    e = (thermal - S/rho)/stiffness
    """
    a, a_w, stiffness, a_t, a_tt, a_wt = derivatives
    x, volume, sign = np.array([1 - quality, quality]), 1 / rho, np.array([[-1.0], [1.0]])
    entropy, gap = a_t - a - np.log(rho), volume[1] - volume[0]
    S = (entropy[1] - entropy[0]) / gap
    e = (1 + a_w - a_wt - S * volume) / stiffness
    parts, by_thermal = ideal_cv - a_tt + stiffness * e * e, 2 * x * e
    by_entropy = -sign * (by_thermal * volume).sum(axis=0) / gap
    return MixtureHeatCapacity(
        (x * parts).sum(axis=0),
        np.array([-by_entropy, by_thermal, -x * e * e, by_entropy, -x, -by_thermal]),
        by_thermal * S * volume + by_entropy * (S * volume - 1),
        parts,
    )
