"""What the unified equation takes from the coexistence fit."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.data.quantities import CRITICAL
from sf6eos.fitting.least_squares import jacobian
from sf6eos.fitting.results import parameters_of
from sf6eos.models.coexistence_curve import CoexistenceCurve
from sf6eos.models.scaling import BETA
from sf6eos.models.unified import UnifiedModel
from sf6eos.storage.artifacts import read_artifact

# The curve's beta is an effective one, so its amplitude is converted at a typical distance.
_MATCHING_TAU = 1e-4
# What fluids have in common: B0 over the amplitude at this tau, where even a classical equation is
# right, is the second number. benchmarks/near_critical.py finds it. The third is the uncertainty
# of such a B0, which is the usual gap between its two readings.
COMMON_TAU, COMMON_SHARE, COMMON_STD = 0.03, 0.94, 0.15
# 1 + a D must stay well above zero. A larger a comes from a diameter that the data leave open.
_LARGEST_DIAMETER_RATIO = 0.25
# For derivatives by Tc (in K), rho_c (in kg/m3), B0 and the asymmetry: far below their errors.
INPUT_STEPS = (1e-5, 1e-3, 1e-3, 1e-3)


def diameter_ratio(asymmetry: float) -> float:
    """a = Bd0/Bs0^2, from the asymmetry 2 a - 2."""
    return min(asymmetry / 2 + 1, _LARGEST_DIAMETER_RATIO)


def with_inputs(model: UnifiedModel, values: Array) -> UnifiedModel:
    """With the Tc, rho_c and asymmetry among these `critical_values`. B0 is the model's own."""
    Tc, rho_c, _, asymmetry = values.tolist()
    return replace(model, Tc=Tc, rho_c=rho_c, diameter_ratio=diameter_ratio(asymmetry))


def with_moved_inputs(model: UnifiedModel, values: Array, shift: Array) -> UnifiedModel:
    """For `critical_values` that move by `shift`. The model's diameter ratio may be its own."""
    of_heights = (model.diameter_ratio or 0.0) - diameter_ratio(values[3])
    moved = with_inputs(model, values + shift)
    return replace(moved, diameter_ratio=(moved.diameter_ratio or 0.0) + of_heights)


def amplitude_at(curve: CoexistenceCurve, tau: float) -> float:
    """The B0 with which the Ising law meets the curve at this distance from Tc."""
    return float(curve.order_parameter(np.array(tau))) / tau**BETA


def critical_values(curve: CoexistenceCurve, is_common: bool = False) -> Array:
    """Tc, rho_c, B0 and the asymmetry."""
    B0 = amplitude_at(curve, _MATCHING_TAU)
    if is_common:
        B0 = COMMON_SHARE * amplitude_at(curve, COMMON_TAU)
    asymmetry = 2 * curve["Bd0"] / curve["Bs0"] ** 2 - 2
    return np.array([curve["Tc"], curve["rho_c"], B0, asymmetry])


def critical_slopes(curve: CoexistenceCurve, free: list[str], is_common: bool) -> Array:
    """The derivatives of `critical_values` by these parameters of the curve."""

    def values(x: Array) -> Array:
        return critical_values(curve.with_values(**dict(zip(free, x, strict=True))), is_common)

    return jacobian(values, np.array([curve[name] for name in free]), np.full(len(free), 1e-5))


@dataclass(frozen=True)
class CriticalInputs:
    """Tc, rho_c, B0 and the asymmetry, with their covariance factor and their curve.

    `ising_B0` is the other reading of B0: the leading amplitude of a curve whose beta is held at
    the Ising value. No data tell the two apart, so their difference is part of the uncertainty.
    If B0 `is_common`, it is what fluids have in common instead.
    """

    curve: CoexistenceCurve
    values: Array
    factor: Array
    ising_B0: float | None = None
    is_common: bool = False

    @property
    def B0_std(self) -> float:
        gap = 0.0 if self.ising_B0 is None else self.ising_B0 - self.values[2]
        return float(np.linalg.norm([*self.factor[2], COMMON_STD if self.is_common else gap]))

    @classmethod
    def from_curve(
        cls,
        curve: CoexistenceCurve,
        free: list[str],
        factor: Array,
        ising_B0: float | None = None,
        is_common: bool = False,
    ) -> "CriticalInputs":
        values, slopes = critical_values(curve, is_common), critical_slopes(curve, free, is_common)
        if is_common:  # however uncertain the curve's width, real fluids differ by no more
            slopes[2] = 0.0
        moves = slopes @ factor
        # The asymmetry is 2 a - 2, and a lies between 0 and its limit whatever the curve says.
        moves[3] /= max(np.linalg.norm(moves[3]) / _LARGEST_DIAMETER_RATIO, 1.0)
        return cls(curve, values, np.linalg.qr(moves.T).R.T, ising_B0, is_common)


def read_coexistence_fit(folder: Path) -> tuple[CriticalInputs, pd.DataFrame]:
    """From the artifacts of the coexistence fit; also the observations that only it uses."""
    parameters = parameters_of(read_artifact(folder / "parameters.parquet"), "direct")
    readings = parameters.pop("B0_ising", None), bool(parameters.pop("B0_common", False))
    curve = CoexistenceCurve(parameters)
    factor = read_artifact(folder / "covariance.parquet").set_index("name")
    residuals = read_artifact(folder / "residuals.parquet")
    used = residuals.query("used and variant == 'direct'")
    critical = used[used.quantity.isin(CRITICAL)]
    return CriticalInputs.from_curve(
        curve, list(factor.index), factor.to_numpy(), *readings
    ), critical
