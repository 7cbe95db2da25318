"""The observations as weighted residuals of a Helmholtz energy, linearised in its derivatives."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy import sparse

from sf6eos.arrays import Array, blocks
from sf6eos.data.plausibility import scales_of
from sf6eos.data.quantities import QUANTITIES, Place
from sf6eos.fitting.estimate_modes import energy_modes
from sf6eos.fitting.residuals.kinds import KINDS, is_mixed
from sf6eos.fitting.residuals.states import Evaluated, FitStates
from sf6eos.fitting.vote.grouping import MODES
from sf6eos.fluid import Fluid
from sf6eos.models.coexistence_curve import CoexistenceCurve
from sf6eos.models.helmholtz import A_TT, STIFFNESS
from sf6eos.models.ideal_gas import CORRECTIONS, IdealGas
from sf6eos.models.unified import UnifiedModel
from sf6eos.settings.config import EquationSettings

_LOG_DENSITY_STEP = 1e-5
_STATES_A_BLOCK, _ROWS_A_BLOCK = 4096, 16384


def stated_uncertainty(
    observations: pd.DataFrame,
    curve: CoexistenceCurve,
    settings: EquationSettings,
    fluid: Fluid,
) -> Array:
    """Absolute: the source's own, or else the one that the config assumes."""
    given = settings.assumed_uncertainty
    assumed = {name: given.get(kind.of) for name, kind in QUANTITIES.items()} | given
    scales = scales_of(fluid)._replace(volume=fluid.molar_mass_kg_mol / curve["rho_c"])
    least = {name: kind.least_size(scales) for name, kind in QUANTITIES.items() if kind.least_size}
    size = np.fmax(observations.value.abs(), observations.quantity.map(least).astype(float))
    stated = observations.uncertainty.where(observations.uncertainty > 0)
    # An archived boiling point states its whole uncertainty as that of its temperature.
    is_boiling_point = (observations.quantity == "vapour_pressure") & (observations.T_std_K > 0)
    size = size.mask(is_boiling_point & observations.archived.to_numpy(), 0.0)
    return stated.fillna(size * observations.quantity.map(assumed).astype(float)).to_numpy()


@dataclass
class Linearisation:
    """`residuals` are (observed - predicted)/sigma; `relative_sigma` is sigma over the observed.

    `weights` maps the derivatives at the states (T, rho), state by state, to predicted/sigma.
    `sigma` is in each kind's own measure, `uncertainty` is the same in the unit of the observed
    value, and `stated_share` is the part of it that the source states. `constants` has, by row,
    how far one sigma of each of its cell's constants moves predicted/sigma.

    `of_the_fluid` numbers the states that have the fitted ideal gas. The others have the prior's:
    calculated values were made with that, so they tell only how far the fluid departs from it.
    """

    T: Array
    rho: Array
    weights: sparse.csc_array
    residuals: Array
    relative_sigma: Array
    sigma: Array = field(default_factory=lambda: np.empty(0))
    uncertainty: Array = field(default_factory=lambda: np.empty(0))
    stated_share: Array = field(default_factory=lambda: np.empty(0))
    constants: Array | None = None
    of_the_fluid: Array = field(default_factory=lambda: np.empty(0, np.intp))

    def estimate_modes(self, model: UnifiedModel) -> Array:
        """By row, how far each mode of an estimate's error moves predicted/sigma."""
        modes = energy_modes(model, self.T, self.rho)
        return np.nan_to_num(self.weights @ modes.reshape(-1, modes.shape[2]))

    def design(self, model: UnifiedModel) -> Array:
        """d(predicted/sigma) by the model's unknowns."""
        design, count = np.zeros((len(self.residuals), len(model.unknowns))), len(CORRECTIONS)
        if (states := self.of_the_fluid).size:  # no observation tells the zero of energy or entropy
            of_cv = model.ideal_basis(self.T[states])[A_TT]
            design[:, -count:] = self.weights[:, 6 * states + A_TT] @ of_cv
        for block in blocks(len(self.T), _STATES_A_BLOCK):
            basis = model.basis(
                (self.T[block] - model.Tc) / model.Tc, self.rho[block] / model.rho_c
            )
            part = self.weights[:, 6 * block.start : 6 * block.stop].tocsr()
            rows = np.flatnonzero(np.diff(part.indptr))
            basis = basis.swapaxes(0, 1).reshape(-1, basis.shape[2])
            for some in blocks(len(rows), _ROWS_A_BLOCK):
                design[rows[some], :-count] += part[rows[some]] @ basis
        return design


class Problem:
    """Observations of any kinds, with the states at which they were made."""

    def __init__(
        self,
        observations: pd.DataFrame,
        curve: CoexistenceCurve,
        settings: EquationSettings,
        fluid: Fluid,
    ) -> None:
        self.observations, self.settings = observations, settings
        self.curve, self.fluid = curve, fluid
        self.value = observations.value.to_numpy()
        self.rows = {name: np.flatnonzero(observations.quantity == name) for name in KINDS}
        places = observations.quantity.map({name: QUANTITIES[name].place for name in KINDS})
        mixed = is_mixed(observations)
        places = np.where(mixed, np.array(Place.SATURATED), places.to_numpy(object))
        self.states = states = FitStates(observations, places, curve)
        self.T, self.p, self.state, self.start_rho = states.T, states.p, states.of, states.start_rho
        self.boiling_T, self.first_saturated = states.boiling_T, states.first_saturated
        self.unplaced = states.unplaced
        std = stated_uncertainty(observations, curve, settings, fluid)
        self.T_std, self.p_std = (
            observations[name].fillna(0).to_numpy() for name in ("T_std_K", "p_std_Pa")
        )
        with np.errstate(divide="ignore"):
            self.stated = std / np.abs(self.value)
        self._kinds = []
        for name, of_kind in self.rows.items():
            for rows in (
                part for part in (of_kind[~mixed[of_kind]], of_kind[mixed[of_kind]]) if part.size
            ):
                values = self.value[rows], std[rows], self.T_std[rows], self.p_std[rows]
                kind = KINDS[name](
                    name, states.of[rows], *values, self.settings, curve, fluid, observations, rows
                )
                self._kinds.append((rows, kind))
        self.is_linear = ~np.isin(states.of, states.unplaced)
        for rows, kind in self._kinds:
            self.is_linear[rows] &= kind.is_linear
        self._prior_ideal_cv = IdealGas(**fluid.ideal_gas)(self.T).cv

    def _ideal_cv(self, model: UnifiedModel) -> Array:
        cv, states = self._prior_ideal_cv.copy(), self.states.of_the_fluid
        cv[states] = model.ideal(self.T[states]).cv
        return cv

    def rough_stiffness(self, rho: Array) -> Array:
        """Good to a factor of a few, which is all that the weights of the first solve need."""
        D, tau = rho / self.curve["rho_c"] - 1, self.T / self.curve["Tc"] - 1
        return 0.01 + np.abs(tau) + np.abs(D) ** 3 * np.where(D > 0, 6, 1)

    def _linearise(self, equation: Evaluated) -> Linearisation:
        count = len(self.value)
        deviation, stated, sigma, per_unit = np.empty((4, count))
        entries, constants = [], np.zeros((count, MODES))
        for rows, kind in self._kinds:
            found = kind.residuals(equation)
            deviation[rows], stated[rows] = found.deviation, found.stated
            sigma[rows], per_unit[rows] = found.sigma, found.per_unit
            constants[rows] = found.constants
            slopes = [slope for slope in found.slopes if slope.value.any()]
            entries += [
                map(np.ravel, np.broadcast_arrays(rows, 6 * s.state + s.derivative, s.value))
                for s in slopes
            ]
        parts = zip(zip(*entries, strict=True), (np.int32, np.int32, float), strict=True)
        rows, columns, values = (np.concatenate(part, dtype=dtype) for part, dtype in parts)
        del entries
        weights = sparse.csc_array(
            (values / sigma[rows], (rows, columns)), (count, 6 * len(self.T))
        )
        weights.eliminate_zeros()
        with np.errstate(divide="ignore"):
            uncertainty = sigma / per_unit
            relative = uncertainty / np.abs(self.value)
        return Linearisation(
            equation.T,
            equation.rho,
            weights,
            deviation / sigma,
            relative,
            sigma,
            uncertainty,
            stated / sigma,
            constants / sigma[:, None],
            self.states.of_the_fluid,
        )

    def linearise(
        self, model: UnifiedModel, rho: Array, derivatives: Array, stiffness: Array
    ) -> Linearisation:
        """At densities that are held where they are."""
        R, still = self.fluid.gas_constant, np.zeros_like(derivatives)
        at = self.T, rho, derivatives, stiffness, still, self._ideal_cv(model)
        return self._linearise(Evaluated(self.states, R, *at, self.curve["rho_c"]))

    def linearise_on(self, model: UnifiedModel, rho: Array) -> Linearisation:
        """At densities that `states` has placed on the model, and that follow it."""
        T = self.states.temperatures(model)
        tau, w = (T - model.Tc) / model.Tc, rho / model.rho_c
        derivatives = model.residual(tau, w)
        moving = np.concatenate([self.unplaced, np.arange(self.first_saturated, len(T))])
        denser = model.residual(tau[moving], w[moving] * (1 + _LOG_DENSITY_STEP))
        by_log_rho = np.zeros_like(derivatives)
        by_log_rho[:, moving] = (denser - derivatives[:, moving]) / _LOG_DENSITY_STEP
        stiffness, R = np.abs(derivatives[STIFFNESS]), model.gas_constant
        at = T, rho, derivatives, stiffness, by_log_rho, self._ideal_cv(model)
        return self._linearise(Evaluated(self.states, R, *at, model.rho_c))

    def linearise_ideal_gas(self, blank: UnifiedModel) -> Linearisation:
        """The starting point, with no coefficients at all. Only the linear rows mean anything."""
        derivatives = np.zeros((6, len(self.T)))
        derivatives[STIFFNESS] = 1
        rho = self.start_rho
        return self.linearise(blank, rho, derivatives, self.rough_stiffness(rho))
