"""The observations as weighted residuals of a Helmholtz energy, linearised in its derivatives.

A density enters as a pressure residual at the observed density, so no density is solved for and
no point changes phase. Saturation data enter through Maxwell's rule. cp and the speed of sound
enter as 1/cp and w^2, in which they are nearly linear.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from sf6eos.arrays import Array, blocks
from sf6eos.fitting.results import ABOVE_TC, give_reason, ledger_reasons
from sf6eos.fluid import GAS_CONSTANT, RANGE
from sf6eos.models.binodal import Binodal
from sf6eos.models.helmholtz import A_T, A_W, A_WT, STIFFNESS, A, response_functions
from sf6eos.models.ideal_gas import SF6_IDEAL_GAS
from sf6eos.models.unified import UnifiedModel

SATURATED = ("vapour_pressure", "liquid_density", "vapour_density")
CALORIC = ("cv", "cp", "speed_of_sound")


def unusable_reasons(observations: pd.DataFrame, curve: Binodal) -> Array:
    """Why each observation cannot enter the fit; "" if it can."""
    T, p, rho = (observations[name].to_numpy() for name in ("T_K", "p_Pa", "rho_kg_m3"))
    saturated = observations.quantity.isin(SATURATED).to_numpy()
    reasons = ledger_reasons(observations)
    give_reason(reasons, saturated & (curve["Tc"] <= T), ABOVE_TC)
    give_reason(reasons, saturated & (RANGE.triple_T_K - 0.01 > T), "solid: below the triple point")
    beyond = (RANGE.T_min_K > T) | (RANGE.T_max_K < T) | (p > RANGE.p_max_Pa * (1 + 1e-9))
    give_reason(reasons, beyond, "outside the range of the equation")
    frozen = (
        ~saturated
        & (p > RANGE.solid_pressure(T))
        & ~((RANGE.triple_T_K <= T) & (rho < curve["rho_c"]))
    )
    give_reason(reasons, frozen, "solid")
    needs_p = (observations.quantity == "density").to_numpy() | (~saturated & np.isnan(rho))
    give_reason(reasons, needs_p & np.isnan(p), "no pressure is given")
    # A point just inside the dome is a slightly metastable state of the branch its density shows.
    liquid, vapour = curve.densities(curve.tau(T))
    margin = 0.075 * (liquid - vapour)
    inside = (rho > vapour + np.minimum(margin, 0.1 * vapour)) & (
        rho < liquid - np.minimum(margin, 0.04 * liquid)
    )
    give_reason(reasons, inside, "inside the two-phase region")
    return reasons


@dataclass
class Linearisation:
    """`residuals` are (observed - predicted)/sigma; `relative_sigma` is sigma over the observed.

    `weights` maps the derivatives at the states (T, rho), state by state, to predicted/sigma.
    """

    T: Array
    rho: Array
    weights: sparse.csc_array
    residuals: Array
    relative_sigma: Array

    def design(self, model: UnifiedModel) -> Array:
        """d(predicted/sigma) by the model's unknowns."""
        design = np.zeros((len(self.residuals), len(model.unknowns)))
        for block in blocks(len(self.T), 4096):
            basis = model.basis(
                (self.T[block] - model.Tc) / model.Tc, self.rho[block] / model.rho_c
            )
            part = self.weights[:, 6 * block.start : 6 * block.stop].tocsr()
            rows = np.flatnonzero(np.diff(part.indptr))
            design[rows] += part[rows] @ basis.swapaxes(0, 1).reshape(-1, design.shape[1])
        return design


class Problem:
    """The states are those of the single phases, then the saturated liquids, then the vapours."""

    def __init__(
        self, observations: pd.DataFrame, curve: Binodal, settings: dict[str, Any]
    ) -> None:
        self.settings, self.curve = settings, curve
        self.value = observations.value.to_numpy()
        self.rows = {
            name: np.flatnonzero(observations.quantity == name)
            for name in ("density", *CALORIC, *SATURATED)
        }
        stated = observations.uncertainty.where(observations.uncertainty > 0) / self.value
        self.stated = stated.fillna(
            observations.quantity.map(settings["assumed_uncertainty"])
        ).to_numpy()
        self.T_std, self.p_std = (
            observations[c].fillna(0).to_numpy() for c in ("T_std_K", "p_std_Pa")
        )

        saturated = observations.quantity.isin(SATURATED).to_numpy()
        keys = observations.loc[~saturated, ["T_K", "p_Pa", "rho_kg_m3"]].fillna(0).to_numpy()
        self.state = np.empty(len(observations), np.intp)
        singles, self.state[~saturated] = np.unique(keys, axis=0, return_inverse=True)
        self.boiling_T, index = np.unique(observations.T_K[saturated], return_inverse=True)
        self.state[saturated] = index + len(singles)
        self.first_saturated = len(singles)
        self.T = np.concatenate([singles[:, 0], self.boiling_T, self.boiling_T])
        self.p = singles[:, 1]
        # States given by T and p alone get their density once there is an equation to ask.
        self.unplaced = np.flatnonzero(singles[:, 2] == 0)
        start = curve.densities(curve.tau(self.boiling_T)).clip(min=1.0)
        self.start_rho = np.concatenate([singles[:, 2], start.ravel()])
        self.start_rho[self.unplaced] = 1.0
        self.is_linear = ~observations.quantity.isin(CALORIC[1:]).to_numpy()
        self.is_linear &= ~np.isin(self.state, self.unplaced)
        self._ideal_cv = SF6_IDEAL_GAS(self.T).cv

    def rough_stiffness(self, rho: Array) -> Array:
        """Good to a factor of a few, which is all that the weights of the first solve need."""
        D, tau = rho / self.curve["rho_c"] - 1, self.T / self.curve["Tc"] - 1
        return 0.01 + np.abs(tau) + np.abs(D) ** 3 * np.where(D > 0, 6, 1)

    def linearise(self, rho: Array, derivatives: Array, stiffness: Array) -> Linearisation:
        count = len(self.value)
        deviation, sigma, relative = np.empty(count), np.empty(count), self.stated.copy()
        entries: list[tuple[Array, Array, Array]] = []
        RT, Z = GAS_CONSTANT * self.T, 1 + derivatives[A_W]
        pressure, floor = rho * RT * Z, self.settings["pressure_floor"]

        rows = self.rows["density"]
        at = self.state[rows]
        modulus = rho[at] * RT[at] * stiffness[at]
        by_T = rho[at] * GAS_CONSTANT * (Z[at] - derivatives[A_WT, at]) * self.T_std[rows]
        own = np.sqrt((self.stated[rows] * modulus) ** 2 + by_T**2 + self.p_std[rows] ** 2)
        # A pressure that is too low means a density that is too high, hence the sign.
        sigma[rows] = -np.maximum(floor * self.p[at], own)
        deviation[rows], relative[rows] = self.p[at] - pressure[at], -sigma[rows] / modulus
        entries.append((rows, 6 * at + A_W, rho[at] * RT[at]))

        for name, (value, gradient) in response_functions(derivatives, self._ideal_cv).items():
            rows = self.rows[name]
            at, sigma[rows] = self.state[rows], self.stated[rows]
            if name == "cp":
                ratio = self.value[rows] / GAS_CONSTANT / value[at]
                deviation[rows], slope = ratio - 1, ratio / value[at]
            else:
                is_speed = name == "speed_of_sound"
                reduced = (
                    self.value[rows] ** 2 / RT[at] if is_speed else self.value[rows] / GAS_CONSTANT
                )
                slope = 1 / (reduced * (1 + is_speed))
                deviation[rows] = (reduced - value[at]) * slope
            entries += [(rows, 6 * at + k, slope * gradient[k, at]) for k in range(6)]

        energy = derivatives[A] + np.log(rho)
        for side, name in enumerate(SATURATED, -1):
            rows = self.rows[name]
            liquid = self.state[rows]
            vapour, T = liquid + len(self.boiling_T), self.T[liquid]
            lever = RT[liquid] / (1 / rho[vapour] - 1 / rho[liquid])
            predicted = lever * (energy[liquid] - energy[vapour])
            if name == "vapour_pressure":
                heat = derivatives[A_T] + Z
                least, by_T = floor, lever * (heat[vapour] - heat[liquid]) / T
            else:
                at, tau = (liquid, vapour)[side], self.curve.tau(T)
                resistance = RT[at] * stiffness[at]
                predicted = rho[at] + (predicted - pressure[at]) / resistance
                lever = lever / resistance
                entries.append((rows, 6 * at + A_W, -rho[at] / stiffness[at]))
                least = (
                    self.settings["saturation_floor"] + self.settings["near_critical_floor"] / tau
                )
                by_T = (self.curve.densities(1.001 * tau) - self.curve.densities(tau))[side]
                by_T /= 0.001 * tau * self.curve["Tc"]
            entries += [(rows, 6 * liquid + A, lever), (rows, 6 * vapour + A, -lever)]
            own = np.hypot(self.stated[rows], by_T * self.T_std[rows] / self.value[rows])
            relative[rows] = np.maximum(own, least)
            deviation[rows], sigma[rows] = (
                self.value[rows] - predicted,
                relative[rows] * self.value[rows],
            )

        rows, columns, slopes = (np.concatenate(part) for part in zip(*entries, strict=True))
        weights = sparse.csc_array((slopes / sigma[rows], (rows, columns)), (count, 6 * len(rho)))
        weights.eliminate_zeros()
        return Linearisation(self.T, rho, weights, deviation / sigma, relative)

    def linearise_ideal_gas(self) -> Linearisation:
        """The starting point, with no coefficients at all. Only the linear rows mean anything."""
        derivatives = np.zeros((6, len(self.T)))
        derivatives[STIFFNESS] = 1
        return self.linearise(self.start_rho, derivatives, self.rough_stiffness(self.start_rho))
