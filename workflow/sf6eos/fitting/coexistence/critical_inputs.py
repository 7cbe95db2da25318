"""What the unified equation takes from the coexistence fit."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.data.quantities import SATURATED_DENSITIES
from sf6eos.fitting.least_squares import jacobian
from sf6eos.fitting.results import parameters_of
from sf6eos.models.coexistence_curve import CoexistenceCurve
from sf6eos.models.scaling import BETA
from sf6eos.storage.artifacts import read_artifact

# The curve's beta is an effective one, so its amplitude is converted at a typical distance.
_MATCHING_TAU = 1e-4
# 1 + a D must stay well above zero. A larger a comes from a diameter that the data leave open.
_LARGEST_DIAMETER_RATIO = 0.25


def diameter_ratio(asymmetry: float) -> float:
    """a = Bd0/Bs0^2, from the asymmetry 2 a - 2."""
    return min(asymmetry / 2 + 1, _LARGEST_DIAMETER_RATIO)


def critical_values(curve: CoexistenceCurve) -> Array:
    """Tc, rho_c, B0 and the asymmetry."""
    B0 = float(curve.order_parameter(np.array(_MATCHING_TAU))) / _MATCHING_TAU**BETA
    asymmetry = 2 * curve["Bd0"] / curve["Bs0"] ** 2 - 2
    return np.array([curve["Tc"], curve["rho_c"], B0, asymmetry])


@dataclass(frozen=True)
class CriticalInputs:
    """Tc, rho_c, B0 and the asymmetry, with their covariance factor and their curve."""

    curve: CoexistenceCurve
    values: Array
    factor: Array

    @classmethod
    def from_curve(
        cls, curve: CoexistenceCurve, free: list[str], factor: Array
    ) -> "CriticalInputs":
        slopes = jacobian(
            lambda x: critical_values(curve.with_values(**dict(zip(free, x, strict=True)))),
            np.array([curve[name] for name in free]),
            np.full(len(free), 1e-5),
        )
        return cls(curve, critical_values(curve), np.linalg.qr((slopes @ factor).T).R.T)


def read_coexistence_fit(folder: Path) -> tuple[CriticalInputs, pd.DataFrame]:
    """From the artifacts of the coexistence fit; also the observations that only it uses."""
    curve = CoexistenceCurve(parameters_of(read_artifact(folder / "parameters.parquet"), "direct"))
    factor = read_artifact(folder / "covariance.parquet").set_index("name")
    residuals = read_artifact(folder / "residuals.parquet")
    used = residuals.query("used and variant == 'direct'")
    own = used[~used.quantity.isin(SATURATED_DENSITIES)]
    return CriticalInputs.from_curve(curve, list(factor.index), factor.to_numpy()), own
