"""The isochoric heat capacity of the combined equation, by the paper's four routes, in J/(kg K)."""

from typing import NamedTuple

import numpy as np
from scipy.integrate import tanhsinh
from scipy.special import beta

from sf6eos.arrays import Array
from sf6eos.errors import NotConvergedError
from sf6eos.models.coexistence_curve import CoexistenceCurve
from sf6eos.models.ideal_gas import SF6_IDEAL_GAS
from sf6eos.models.scaling import ALPHA, BETA, GAMMA
from sf6eos.papers.bezverkhy.model import RHO_C, TC, W_TRIPLE, ZC, CombinedModel, R

# (12) diverges logarithmically at zero density, and the paper names no cut-off.
_LOWEST_W = 1e-4


class FlaggedCv(NamedTuple):
    """`flag` is empty where the value is sound."""

    value: Array
    flag: Array


def regular_cv(model: CombinedModel, T: Array, rho: Array) -> Array:
    """(13)."""
    t, w, gap = T / TC, rho / RHO_C, W_TRIPLE - rho / RHO_C
    I1, I3 = -w * gap**3, -(w**2) * gap**4 / 2
    I2 = 2 / 27 - np.exp(-3 * w) * (w**2 / 3 + 2 * w / 9 + 2 / 27)
    exponentials = model["A1"] * I1 * np.exp(1 / t) - model["A2"] * w * np.exp(-1 / t)
    exponentials += 36 * model["A8"] * I3 * np.exp(6 / t)
    bump = 4 * model["A7"] * I2 * t**7 * (18 - 9 * t + t**2) * np.exp(-2 * t)
    return R * (SF6_IDEAL_GAS(t * SF6_IDEAL_GAS.reducing_T_K).cv - t * (exponentials / t**3 + bump))


def _curvature_amplitude(model: CombinedModel) -> float:
    return model["k"] * GAMMA * (GAMMA - 1)


def scaling_cv(model: CombinedModel, T: Array, rho: Array, background: float = 0.0) -> Array:
    """(14), a stand-alone estimate near the critical point; NaN at that point."""
    t, w = T / TC, rho / RHO_C
    value = -ZC * R * t / w * _curvature_amplitude(model) * model.integral(t - 1, w - 1, 2)
    return np.where((t == 1) & (w == 1), np.nan, value + background)


def isochore_cv(model: CombinedModel, T: Array, background: float = 170.0) -> Array:
    """(15), on the critical isochore; NaN at and below Tc."""
    tau = np.where(T > TC, T / TC - 1, np.nan)
    amplitude = _curvature_amplitude(model) * BETA / model.qp ** (2 * BETA) * beta(ALPHA, 2 * BETA)
    return ZC * R * (1 + tau) * amplitude * tau**-ALPHA + background


def _crossover_correction(model: CombinedModel, t: Array, w: Array) -> Array:
    """The integral of (12). Its most singular term is integrated by parts."""

    def potential(t: Array, w: Array) -> Array:
        """H/w, whose derivative by w is (17) over w^2."""
        return (_curvature_amplitude(model) * model.integral(t - 1, w - 1, 2) - model["C1"]) / w

    def integrand(w: Array, t: Array) -> Array:
        tau, d, lam, Y = t - 1, w - 1, model["lambda"], model.crossover(t, w)
        bell = 2 * np.sqrt(lam / np.pi) * w * np.exp(-lam * tau**2 - model["mu"] * d**2)
        slope = model.shifted_power(tau, d, 1) * d * w - model.integral(tau, d, 1)
        slope = model["k"] * GAMMA * slope + model["M"] + model["C1"] * tau  # (16)
        smooth = 2 * lam * np.abs(tau) * bell * (model.scaling_exact(t, w) - model.regular(t, w))
        smooth -= 2 * np.sign(tau) * bell * (slope - model.regular(t, w, 1))
        smooth -= Y * model.regular(t, w, 2)
        return smooth / w**2 - Y * (1 / w - 2 * model["mu"] * d) * potential(t, w)

    cusp, one = (np.abs(t - 1) / model.qp) ** BETA, np.ones_like(t)
    breaks = np.sort(
        [*np.outer([_LOWEST_W, 1e-3, 1e-2, 0.1, 1, 10], one), 1 - cusp, 1 + cusp], axis=0
    )
    breaks = np.clip(breaks, _LOWEST_W, w)
    found = tanhsinh(
        integrand, breaks[:-1], breaks[1:], args=(t,), atol=1e-10, rtol=1e-10, minlevel=3
    )
    if not (found.success | (breaks[1:] - breaks[:-1] < 1e-12)).all():
        raise NotConvergedError("the integral of equation (12) did not converge")
    low, high = (model.crossover(t, end) * potential(t, end) for end in (_LOWEST_W * one, w))
    return np.nansum(found.integral, axis=0) + high - low


def full_cv(model: CombinedModel, T: Array, rho: Array, coexistence: CoexistenceCurve) -> FlaggedCv:
    """(12). The equation cannot tell the phases apart itself, so `coexistence` does."""
    T, rho = (np.array(a, dtype=float, ndmin=1) for a in np.broadcast_arrays(T, rho))
    liquid, vapour = coexistence.densities(coexistence.tau(T))
    undefined = [T == TC, (rho < liquid) & (rho > vapour)]
    flag = np.select(
        [*undefined, (T < TC) & (rho > RHO_C)],
        ["undefined at Tc", "undefined in two phases", "liquid: depends on a sign convention"],
        "",
    )
    value = np.where(undefined[0] | undefined[1], np.nan, regular_cv(model, T, rho))
    rows = np.flatnonzero(np.isfinite(value) & (rho > _LOWEST_W * RHO_C))
    if rows.size:
        t = T[rows] / TC
        value[rows] -= ZC * R * t * _crossover_correction(model, t, rho[rows] / RHO_C)
    return FlaggedCv(value, flag)
