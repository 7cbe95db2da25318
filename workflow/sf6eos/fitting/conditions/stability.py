"""What any fitted equation must be: stable over its range, and true to the power laws."""

from functools import lru_cache

import numpy as np

from sf6eos.arrays import Array
from sf6eos.errors import UnstableEquationError
from sf6eos.models.helmholtz import A_TT, A_W, STIFFNESS, response_functions
from sf6eos.models.scaling import BETA
from sf6eos.models.unified import UnifiedModel
from sf6eos.solvers.density import DensitySolver
from sf6eos.solvers.equilibrium import stable_state
from sf6eos.solvers.power_laws import asymptotic_exponents
from sf6eos.solvers.saturation import SaturationCurve

_BETA_TOLERANCE = 0.0045
# A dip is sought at these distances below Tc, and a larger one than this is a false peak.
_DIP_TAU, LARGEST_DIP = np.geomspace(0.25, 1e-6, 120), 0.01
# Below this T/Tc a liquid's speed of sound rises with pressure. It is tried on so many isotherms,
# at densities that lie these shares of the way from saturation to the highest pressure.
_STIFFENS_BELOW, _LIQUID_ISOTHERMS, _LIQUID_SHARES = 0.8, 24, np.linspace(0, 1, 24) ** 1.5


@lru_cache(maxsize=1)
def solver_of(model: UnifiedModel) -> DensitySolver:
    return DensitySolver(model, model.fluid.range)


@lru_cache(maxsize=1)  # a fit asks, and then whoever saves it
def unstable_states(model: UnifiedModel) -> dict[str, Array]:
    """Rows of T and rho where dp/drho, or cv, is not positive, on a grid over all fluid states.

    The grid has 200 even isotherms, and crowds toward Tc, rho_c and the saturation line.
    """
    limits, solver = model.fluid.range, solver_of(model)
    near = np.geomspace(1e-10, 0.05, 50)
    tau = np.concatenate(
        [solver.reduce(np.linspace(limits.T_min_K, limits.T_max_K, 202)), near, -near, [0]]
    )
    liquid, vapour = solver.dome(tau)
    share = np.concatenate([np.geomspace(1e-5, 0.01, 20), np.linspace(0.015, 0.999, 100)])[:, None]
    w = np.vstack([vapour * (1 - share), liquid + (solver.densest(tau) - liquid) * share]).ravel()
    tau = np.tile(tau, 2 * len(share))
    T, derivatives = model.Tc * (1 + tau), model.residual(tau, w)
    p = model.rho_c * w * model.gas_constant * T * (1 + derivatives[A_W])
    fluid = ~(p > limits.highest_pressure(T)) | (w < 1)
    cv = model.ideal(T).cv - derivatives[A_TT]
    states, signs = np.array([T, model.rho_c * w]), {"dp/drho": derivatives[STIFFNESS], "cv": cv}
    wrong = {name: fluid & ~(value > 0) for name, value in signs.items()}
    return {name: states[:, rows] for name, rows in wrong.items() if rows.any()}


def check_stability(model: UnifiedModel) -> None:
    for name, (T, rho) in unstable_states(model).items():
        raise UnstableEquationError(
            f"the fitted equation is unstable: {name} <= 0 at {T[0]:.4f} K and {rho[0]:.2f} kg/m3 "
            f"({len(T)} grid states). Do the fitted data cover that region?"
        )


def check_power_laws(model: UnifiedModel, tolerance: float = _BETA_TOLERANCE) -> None:
    """Raise if the regular terms still mask the Ising beta at tau = 1e-6."""
    beta = asymptotic_exponents(model)[0]
    if abs(beta - BETA) > tolerance:
        raise UnstableEquationError(
            f"the terms mask the power laws: beta is {beta:.4f}, not {BETA}"
        )


def dip(curve: SaturationCurve) -> float:
    """The largest share by which cv on the critical isochore falls as Tc is approached from below.

    In a real fluid it only rises.
    """
    tau = -_DIP_TAU[curve.reach >= _DIP_TAU]
    cv = stable_state(curve, tau, np.ones(len(tau))).cv
    return float(np.max(1 - cv / np.maximum.accumulate(cv), initial=0.0))


def liquid_states(model: UnifiedModel) -> tuple[Array, Array]:
    """T and rho of the cold liquid, with a row for each isotherm."""
    limits, solver = model.fluid.range, solver_of(model)
    T = np.linspace(limits.coldest_liquid_K, _STIFFENS_BELOW * model.Tc, _LIQUID_ISOTHERMS)
    T = T[(limits.coldest_liquid_K <= T) & (limits.T_max_K >= T) & (T[0] <= T[-1])]
    tau, p = solver.reduce(T), limits.highest_pressure(T)
    is_liquid = p > solver.dividing_pressure(tau)
    T, tau, p = T[is_liquid], tau[is_liquid], p[is_liquid]
    lightest, densest = solver.dome(tau)[0], solver.solve(tau, p, np.ones(len(T), bool))[0]
    w = lightest[:, None] + np.outer(densest - lightest, _LIQUID_SHARES)
    return np.repeat(T[:, None], w.shape[1], axis=1), model.rho_c * w


def squared_speeds(model: UnifiedModel, T: Array, rho: Array) -> tuple[Array, Array]:
    """(speed of sound)^2/(R T), and its gradient by the six derivatives."""
    derivatives = model.residual(T.ravel() / model.Tc - 1, rho.ravel() / model.rho_c)
    value, gradient = response_functions(derivatives, model.ideal(T.ravel()).cv)["speed_of_sound"]
    return value.reshape(T.shape), gradient


def softening(model: UnifiedModel) -> str:
    """Where the liquid's speed of sound falls with rising pressure; empty if it does nowhere."""
    T, rho = liquid_states(model)
    cold = T[:, 0][(np.diff(squared_speeds(model, T, rho)[0]) < 0).any(axis=1)]
    said = "the liquid's speed of sound falls with pressure"
    return f"{said} from {cold.min():.5g} to {cold.max():.5g} K" if cold.size else ""


def shape_sentences(model: UnifiedModel) -> list[str]:
    """The warnings for what no real fluid does."""
    soft = softening(model)
    said = soft and f"In this equation, {soft}. Do not rely on its compressibility there."
    return list(filter(None, [dip_sentence(solver_of(model).curve), said]))


def dip_sentence(curve: SaturationCurve) -> str:
    """Empty if there is no false peak."""
    return (
        f"In two phases, cv has a false peak: on the critical isochore it falls by "
        f"{100 * size:.1f} % on the way up to Tc. Do not rely on it there."
        if (size := dip(curve)) > LARGEST_DIP
        else ""
    )
