"""The errors of a prior that is an estimate. They are large but smooth, so all its values share
a few *modes*, and a fit finds their amplitudes as it does those of a laboratory.

The sizes are standard deviations. They were set so that, over fluids of CoolProp estimated from
each other, two of them hold nine errors in ten or more.
"""

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.fitting.least_squares import solve_linear
from sf6eos.fluid import Fluid
from sf6eos.models.coexistence_curve import CoexistenceCurve
from sf6eos.models.ideal_gas import IdealGas
from sf6eos.models.unified import UnifiedModel

# Relative: of a critical temperature from a handbook, and of the look-alike's critical density.
_TC, _RHO_C = 0.002, 0.02
# Of the saturated liquid's ln rho, per unit of 1 - T/Tc.
_LIQUID_DRIFT = 0.03
# In the whole equation, the look-alike's ln(Tc/T) and ln(rho/rho_c) are each off by
# e0 + e1 s + e2 D + e3 D^2 + e4 s^2, with s = Tc/T - 1 and D = rho/rho_c - 1, as in the extended
# theory of corresponding states.
_OF_TEMPERATURE, _OF_DENSITY = (0.005, 0.01, 0.004, 0.003, 0.01), (0.015, 0.025, 0.008, 0.005, 0.01)
# Those sizes allow for this relative error of pc. A unit of the acentric factor is worth this e1.
_USUAL_PC, _E1_PER_OMEGA = 0.02, 0.6
_STEP = 1e-4
# Relative. An Ising dome through a classical one's densities closes up to this far from its Tc.
_CLASSICAL_GAP = 5e-4
# By quantity, the power of T that it scales with in corresponding states.
_POWERS_OF_T = {"vapour_pressure": 1.0, "speed_of_sound": 0.5}


def temperature_scale(Tc: float, estimated_Tc: float) -> float:
    """The factor by which measurements have moved the estimate's Tc."""
    shift = Tc / estimated_Tc - 1
    return 1 + shift - float(np.clip(shift, -_CLASSICAL_GAP, _CLASSICAL_GAP))


def rescaled(table: pd.DataFrame, scale: float, fluid: Fluid) -> pd.DataFrame:
    """With the estimate's values at `scale` times their T. So near the critical point, where a
    mode is far from linear, they still describe a fluid with the equation's Tc. Its ideal gas
    owes nothing to Tc, and stays."""
    if not (estimated := table.estimated.to_numpy()).any():
        return table
    factor = np.where(estimated, scale, 1.0)
    powers = table.quantity.map(_POWERS_OF_T).astype(float).fillna(0.0)
    value, gas = (table.value * factor**powers).to_numpy(copy=True), IdealGas(**fluid.ideal_gas)
    T = table.T_K.to_numpy()[caloric := estimated & table.quantity.isin(["cp", "cv"]).to_numpy()]
    value[caloric] += fluid.gas_constant * (gas(scale * T).cv - gas(T).cv)
    return table.assign(T_K=table.T_K * factor, p_Pa=table.p_Pa * factor, value=value)


def rescaling_slopes(table: pd.DataFrame, sigma: Array, uncertainty: Array) -> Array:
    """How `rescaled` moves each residual by its value and its pressure, per unit of ln Tc.

    `sigma` is that of a density as a pressure, and `uncertainty` is in the unit of each value.
    """
    powers = table.quantity.map(_POWERS_OF_T).astype(float).fillna(0.0)
    slopes = np.where(
        table.quantity == "density", -table.p_Pa / sigma, powers * table.value / uncertainty
    )
    return np.where(table.estimated.to_numpy(), slopes, 0.0)


def saturation_modes(
    table: pd.DataFrame, curve: CoexistenceCurve, design: Array, free: list[str]
) -> Array:
    """By row and mode, the change of saturated densities and critical constants, in sigma.

    `design` has the derivatives by the parameters `free`. Each mode is a change that the curve
    can follow exactly, or the fit would spend it on what the curve's form misses of the prior.
    """
    by = dict(zip(free, design.T, strict=True))
    is_liquid = (table.quantity == "liquid_density").to_numpy()
    drift = (
        np.nan_to_num(_LIQUID_DRIFT * curve.tau(table.T_K) * table.value / table.sigma) * is_liquid
    )
    rows = table.estimated.to_numpy()
    followed = design @ solve_linear(design[rows], drift[rows]).values
    stated = (table.uncertainty / table.value)[rows].groupby(table.quantity).max()
    of_Tc = max(_TC, stated.get("critical_temperature", 0)) * curve["Tc"]
    of_rho_c = max(_RHO_C, stated.get("critical_density", 0)) * curve["rho_c"]
    return np.column_stack([of_Tc * by["Tc"], of_rho_c * by["rho_c"], followed]) * rows[:, None]


def _times_power(part: Array, factor: Array, d: int, t: int) -> Array:
    """The six derivatives of a part of the energy, times `factor`, which is w^d theta^t."""
    a, a_w, stiffness, a_t, a_tt, a_wt = part
    return factor * np.array(
        [
            a,
            a_w + d * a,
            stiffness + 2 * d * a_w + d * (d + 1) * a,
            a_t + t * a,
            a_tt + 2 * t * a_t + t * (t - 1) * a,
            a_wt + d * a_t + t * a_w + d * t * a,
        ]
    )


def _sizes(fluid: Fluid) -> tuple[Array, Array]:
    """e0 is at least as uncertain as the critical point. So is e1, which takes that error back
    where the estimate is tied to a boiling point; it also carries that of the acentric factor."""
    of_Tc = fluid.relative_std("Tc_K")
    of_omega = fluid.estimate.get("std", {}).get("acentric_factor", 0)
    of_rho_c = np.hypot(of_Tc, max(fluid.relative_std("pc_MPa") - _USUAL_PC, 0))
    least = [[of_Tc, np.hypot(of_Tc, _E1_PER_OMEGA * of_omega)], [of_rho_c] * 2]
    sizes = np.array([_OF_TEMPERATURE, _OF_DENSITY])
    sizes[:, :2] = np.maximum(sizes[:, :2], least)
    return sizes[0], sizes[1]


def energy_modes(model: UnifiedModel, T: Array, rho: Array) -> Array:
    """The change of the six derivatives at each state: shape (states, 6, modes)."""
    theta, w, up, down = model.Tc / T, rho / model.rho_c, 1 + _STEP, 1 - _STEP
    by_log_theta = model.residual(1 / (theta * up) - 1, w) - model.residual(
        1 / (theta * down) - 1, w
    )
    by_log_w = model.residual(1 / theta - 1, w * up) - model.residual(1 / theta - 1, w * down)
    modes = []
    for difference, sizes in zip((by_log_theta, by_log_w), _sizes(model.fluid), strict=True):
        part = np.nan_to_num(difference) / (2 * _STEP)
        once, twice = _times_power(part, w, 1, 0), _times_power(part, w * w, 2, 0)
        cold, colder = _times_power(part, theta, 0, 1), _times_power(part, theta**2, 0, 2)
        shapes = part, cold - part, once - part, twice - 2 * once + part, colder - 2 * cold + part
        modes += [size * shape for size, shape in zip(sizes, shapes, strict=True)]
    return np.array(modes).T
