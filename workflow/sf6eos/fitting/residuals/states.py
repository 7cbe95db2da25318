"""The states at which a fit evaluates the equation, and how they move with it."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.data.quantities import SATURATED_DENSITIES, Place
from sf6eos.fitting.cells import cell_of
from sf6eos.fitting.residuals.branches import Branches
from sf6eos.fitting.residuals.sources import Fitted
from sf6eos.fitting.vote.weighting import in_prior
from sf6eos.models.coexistence_curve import FARTHEST_TAU, CoexistenceCurve
from sf6eos.models.helmholtz import A_T, A_W, A, mixture_heat_capacity
from sf6eos.models.unified import UnifiedModel
from sf6eos.solvers.density import DensitySolver
from sf6eos.solvers.equilibrium import quality_of
from sf6eos.solvers.gravity import IS_LIQUID, Profiles
from sf6eos.solvers.metastable import follow_branch
from sf6eos.solvers.saturation import equilibrate

# Dilute enough, in units of rho_c, for Z - 1 to be the second virial term alone.
_DILUTE = 1e-9
# Below this share of rho_c the coexistence curve's vapour density is a small difference of large
# terms, and no use as a start.
_LIGHT_VAPOUR = 0.2


class Slope(NamedTuple):
    """For each observation, the derivative of its prediction by one derivative at one state.

    With a leading axis, it holds several such states for each observation.
    """

    state: Array
    derivative: int
    value: Array


def scaled(slopes: list[Slope], factor: Array) -> list[Slope]:
    return [slope._replace(value=slope.value * factor) for slope in slopes]


def _saturated_start(observations: pd.DataFrame, curve: CoexistenceCurve, T: Array) -> Array:
    """The curve's densities where it is good, and otherwise the observed ones: a light vapour's
    by ln rho against 1/T, and a cold liquid's as they are."""
    is_far = curve.tau(T) > FARTHEST_TAU
    liquid, vapour = curve.densities(curve.tau(T))
    vapour = vapour.clip(min=_DILUTE * curve["rho_c"])
    liquids, vapours = (
        observations[observations.quantity == name].groupby("T_K").value.median()
        for name in SATURATED_DENSITIES
    )
    if len(vapours) > 1:
        x, y = -1 / vapours.index.to_numpy(), np.log(vapours.to_numpy())
        colder = np.minimum(-1 / T - x[0], 0) * (y[-1] - y[0]) / (x[-1] - x[0])
        observed = np.exp(np.interp(-1 / T, x, y) + colder)
        vapour = np.where(is_far | (vapour < _LIGHT_VAPOUR * curve["rho_c"]), observed, vapour)
    if len(liquids) > 1:
        is_covered = is_far & (liquids.index[0] <= T)
        liquid = np.where(is_covered, np.interp(T, liquids.index, liquids), liquid)
    return np.array([liquid, vapour])


class FitStates:
    """The single phases, the nodes of the cells' profiles, the saturated liquids, the vapours.

    `of` numbers each observation's state; on the saturation line, that of its liquid. `nodes`
    numbers those of the meniscus heights, by node and by height. `of_the_fluid` numbers the states
    that are not the prior's.
    """

    def __init__(self, observations: pd.DataFrame, places: Array, curve: CoexistenceCurve) -> None:
        saturated = places == Place.SATURATED
        keys = observations[["T_K", "p_Pa", "rho_kg_m3", "follows_Tc"]]
        keys, self._Tc = keys.fillna(0).to_numpy(float, copy=True), curve["Tc"]
        keys[places == Place.DILUTE, 1:] = 0, _DILUTE * curve["rho_c"], 0
        keys[places == Place.CRITICAL] = curve["Tc"], 0, curve["rho_c"], 1
        # Values without a density do not share a state: each chooses its own branch.
        floating = ~saturated & (keys[:, 2] == 0)
        keys = np.column_stack([keys, floating * np.arange(len(keys)), ~in_prior(observations)])
        self.of = np.empty(len(observations), np.intp)
        singles, self.of[~saturated] = np.unique(keys[~saturated], axis=0, return_inverse=True)
        boiling, index = np.unique(keys[saturated][:, [0, 3, 5]], axis=0, return_inverse=True)
        self.boiling_T = boiling[:, 0]
        is_height = (observations.quantity == "meniscus_height").to_numpy()
        heights, self._of_heights = observations[is_height], index[is_height[saturated]]
        diameter = heights.diameter_m.to_numpy(float)
        self.profiles = Profiles(cell_of(heights), diameter, heights.value.to_numpy())
        of_nodes = np.tile(self._of_heights, (len(IS_LIQUID), 1))
        self.nodes = len(singles) + np.arange(of_nodes.size).reshape(of_nodes.shape)
        self.first_saturated, self.p = len(singles) + of_nodes.size, singles[:, 1]
        self.of[saturated] = index + self.first_saturated
        parts = singles[:, [0, 3, 5]], boiling[of_nodes.ravel()], boiling, boiling
        self.T, self._following, is_of_the_fluid = np.vstack(parts).T
        self.of_the_fluid = np.flatnonzero(is_of_the_fluid)
        self.unplaced, self._floating = self.of[floating], observations[floating]
        self._critical = self.of[places == Place.CRITICAL]
        start = _saturated_start(observations, curve, self.boiling_T)
        uniform = start[(~IS_LIQUID).astype(int)[:, None], of_nodes]
        self.start_rho = np.concatenate([singles[:, 2], uniform.ravel(), start.ravel()])
        self.start_rho[self.unplaced] = _DILUTE * curve["rho_c"]

    def temperatures(self, model: UnifiedModel) -> Array:
        """Those that are placed by their distance from Tc follow the model's."""
        T = self.T + self._following * (model.Tc - self._Tc)
        T[self._critical] = model.Tc
        return T

    def place_anew(self, model: UnifiedModel) -> Array:
        """Every state's density on the model, with no earlier placing to go by."""
        solver, rho = DensitySolver(model, model.fluid.range), self.start_rho.copy()
        dome = solver.dome(solver.reduce(self.boiling_T))
        rho[self.first_saturated :] = model.rho_c * dome.ravel()
        if self.unplaced.size:
            rho[self.unplaced] = Branches(self._floating).densities(
                Fitted(solver), self.T[self.unplaced]
            )
        return self.place(model, rho)

    def place(self, model: UnifiedModel, previous: Array) -> Array:
        """The same, from the densities on a model close by. Each state keeps its branch."""
        tau, w = (self.temperatures(model) - model.Tc) / model.Tc, previous / model.rho_c
        rho, first = previous.copy(), self.first_saturated
        rho[self._critical] = model.rho_c
        phases = equilibrate(model, tau[first:].reshape(2, -1)[0], w[first:].reshape(2, -1), 1)
        rho[first:] = model.rho_c * phases.w.ravel()
        if self.nodes.size:
            of_heights = phases[self._of_heights]
            rho[self.nodes] = model.rho_c * self.profiles.densities(
                model, of_heights.tau, of_heights.w, w[self.nodes]
            )
        at = self.unplaced
        found = follow_branch(model, tau[at], self.p[at], w[at])
        if (lost := np.isnan(found)).any():
            source = Fitted(DensitySolver(model, model.fluid.range))
            found[lost] = Branches(self._floating[lost]).densities(source, self.T[at[lost]])
            found[lost] /= model.rho_c
        rho[at] = model.rho_c * found
        return rho


@dataclass
class Evaluated:
    """An equation at the states of a fit. `by_log_rho` differentiates the six derivatives."""

    states: FitStates
    R: float
    T: Array
    rho: Array
    derivatives: Array
    stiffness: Array
    by_log_rho: Array
    ideal_cv: Array
    rho_c: float = np.nan

    @cached_property
    def is_placed(self) -> bool:
        """Whether the densities follow the equation, which they do not in the first solves."""
        return bool(self.by_log_rho.any())

    @cached_property
    def pressure(self) -> Array:
        return self.rho * self.R * self.T * (1 + self.derivatives[A_W])

    @cached_property
    def modulus(self) -> Array:
        """rho dp/drho."""
        return self.rho * self.R * self.T * self.stiffness

    def pressure_slopes(self, at: Array) -> list[Slope]:
        return [Slope(at, A_W, self.rho[at] * self.R * self.T[at])]

    def vapour_of(self, liquid: Array) -> Array:
        return liquid + len(self.states.boiling_T)

    def vapour_pressure(self, liquid: Array) -> tuple[Array, list[Slope], Array]:
        """By Maxwell's rule, which is exact to first order in the errors of both densities.

        Also returns its slopes, and its derivative by T.
        """
        vapour, T = self.vapour_of(liquid), self.T[liquid]
        lever = self.R * T / (1 / self.rho[vapour] - 1 / self.rho[liquid])
        energy = self.derivatives[A] + np.log(self.rho)
        heat = self.derivatives[A_T] + self.derivatives[A_W]
        return (
            lever * (energy[liquid] - energy[vapour]),
            [Slope(liquid, A, lever), Slope(vapour, A, -lever)],
            lever * (heat[vapour] - heat[liquid]) / T,
        )

    def heat_of_vaporization(self, liquid: Array) -> tuple[Array, list[Slope]]:
        """Over R T, with its slopes. Both phases follow the vapour pressure."""
        vapour, of_pressure = self.vapour_of(liquid), self.vapour_pressure(liquid)[1]
        heat, by_log_rho = (rows[A_T] + rows[A_W] for rows in (self.derivatives, self.by_log_rho))
        slopes = []
        for at, sign in ((vapour, np.ones(len(liquid))), (liquid, -np.ones(len(liquid)))):
            slopes += [Slope(at, A_T, sign), Slope(at, A_W, sign)]
            slopes += scaled(self.log_density_slopes(at, of_pressure), sign * by_log_rho[at])
        return heat[vapour] - heat[liquid], slopes

    def mixture_cv(self, liquid: Array, mean_rho: Array) -> tuple[Array, list[Slope]]:
        """cv/R of two phases with this mean density, and its slopes."""
        at, of_pressure = (
            np.array([liquid, self.vapour_of(liquid)]),
            self.vapour_pressure(liquid)[1],
        )
        rho = self.rho[at]
        quality = quality_of(mean_rho, rho)
        cv = mixture_heat_capacity(self.derivatives[:, at], rho, quality, self.ideal_cv[liquid])
        # A phase that grows denser leaves more room for the vapour.
        quality_by_log_rho = np.array([1 - quality, quality]) / rho / (1 / rho[1] - 1 / rho[0])
        by_log_rho = cv.by_log_rho + (cv.gradient * self.by_log_rho[:, at]).sum(axis=0)
        by_log_rho += (cv.parts[1] - cv.parts[0]) * quality_by_log_rho
        slopes = [Slope(at, k, row) for k, row in enumerate(cv.gradient)]
        return cv.value, slopes + scaled(self.log_density_slopes(at, of_pressure), by_log_rho)

    def log_density_slopes(self, at: Array, of_pressure: list[Slope]) -> list[Slope]:
        """How ln rho moves at states that are held at a pressure with the slopes given."""
        negated = scaled(self.pressure_slopes(at), np.array(-1.0))
        return scaled(of_pressure + negated, 1 / self.modulus[at])
