"""The kinds of observation. Each gives its residuals, their linearisation, and its prediction.

A kind compares in the measure in which it is most nearly linear: a density as a pressure, so that
no density is solved for and no point changes phase; cp as 1/cp; the speed of sound as its square;
a vapour pressure and a saturated density as their logarithms.
A new kind is a class here, and its quantities in `KINDS`.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.data.quantities import QUANTITIES, named
from sf6eos.fitting.cells import cell_of, constant_stds
from sf6eos.fitting.columns import CELL_COLUMNS
from sf6eos.fitting.isochores import ONE_PHASE, TWO_PHASES
from sf6eos.fitting.residuals.branches import METASTABLE_QUALITY
from sf6eos.fitting.residuals.sources import Fitted, Source
from sf6eos.fitting.residuals.states import Evaluated, Slope, scaled
from sf6eos.fluid import Fluid
from sf6eos.models.coexistence_curve import CoexistenceCurve
from sf6eos.models.helmholtz import (
    A_TT,
    A_W,
    A_WT,
    STIFFNESS,
    A,
    mixture_heat_capacity,
    response_functions,
    saturation_heat_capacity,
)
from sf6eos.settings.config import EquationSettings
from sf6eos.solvers.equilibrium import quality_of
from sf6eos.solvers.gravity import meniscus_heights

# The error of the diameter ratio, and the tau beyond which the regular terms can make up for it.
_DIAMETER_RATIO_STD, _RIGID_TAU = 0.01, 2e-3
Columns = dict[str, Array]


class Residuals(NamedTuple):
    """All in the kind's own measure. `deviation` is positive where the observation is too high.

    `stated` is the source's uncertainty, `sigma` that with the fit's floors, `slopes` those of
    the prediction, and `per_unit` how much of the measure one unit of the observed value makes.
    `constants` has how far one sigma of each of its apparatus's constants moves the prediction.
    """

    deviation: Array
    stated: Array
    sigma: Array
    slopes: list[Slope]
    per_unit: Array | float = 1.0
    constants: Array | float = 0.0


@dataclass
class Kind:
    """The observations of one quantity. `at` numbers their states, and `std` is absolute.

    They stand at the `positions` of the `table` of all observations.
    """

    quantity: str
    at: Array
    value: Array
    std: Array
    T_std: Array
    p_std: Array
    settings: EquationSettings
    curve: CoexistenceCurve
    fluid: Fluid
    table: pd.DataFrame = field(default_factory=pd.DataFrame)
    positions: Array | slice = field(default_factory=lambda: slice(None))

    @cached_property
    def rows(self) -> pd.DataFrame:
        """For a kind that needs more of their columns. It is a copy, so it is made on demand."""
        return self.table.iloc[self.positions]

    @staticmethod
    def predict(source: Source, quantity: str, state: Columns, rows: pd.DataFrame) -> Array:
        """The value of any equation, whose columns at the places of the `rows` are in `state`."""
        return state.get(QUANTITIES[quantity].column, np.full(len(rows), np.nan))

    @staticmethod
    def uncertain_column(quantity: str) -> str:
        """The column of the tables whose uncertainty is that of the prediction."""
        return QUANTITIES[quantity].column

    @property
    def is_linear(self) -> bool:
        """Whether it can enter the first solves, before there is an equation."""
        return True

    def residuals(self, equation: Evaluated) -> Residuals:
        raise NotImplementedError

    def phase_states(self, equation: Evaluated) -> Array:
        return equation.vapour_of(self.at) if self.quantity.startswith("vapour") else self.at


class Density(Kind):
    def residuals(self, equation: Evaluated) -> Residuals:
        at, derivatives = self.at, equation.derivatives
        p, by_rho = equation.states.p[at], equation.modulus[at] / self.value
        by_T = self.value * equation.R * (1 + derivatives[A_W, at] - derivatives[A_WT, at])
        stated = np.sqrt((by_rho * self.std) ** 2 + (by_T * self.T_std) ** 2 + self.p_std**2)
        sigma = np.maximum(stated, self.settings.pressure_floor * p)
        slopes = scaled(equation.pressure_slopes(at), np.array(-1.0))
        return Residuals(equation.pressure[at] - p, stated, sigma, slopes, by_rho)


class Caloric(Kind):
    """cv, cp or the speed of sound of a single phase."""

    @property
    def is_linear(self) -> bool:
        return self.quantity == "cv"

    def _pressure_slopes(self, equation: Evaluated) -> list[Slope]:
        return []

    def residuals(self, equation: Evaluated) -> Residuals:
        at, name = self.phase_states(equation), QUANTITIES[self.quantity].of or self.quantity
        responses, gradient = response_functions(
            equation.derivatives[:, at], equation.ideal_cv[at]
        )[name]
        if name == "speed_of_sound":
            observed = self.value**2 / (equation.R * equation.T[at])
            deviation, by_own = (1 - responses / observed) / 2, 1 / (2 * observed)
        elif name == "cp":
            ratio = self.value / equation.R / responses
            deviation, by_own = ratio - 1, ratio / responses
        else:
            by_own = equation.R / self.value
            deviation = 1 - responses * by_own
        gradient = gradient * by_own
        slopes = [Slope(at, k, row) for k, row in enumerate(gradient)]
        moving = equation.log_density_slopes(at, self._pressure_slopes(equation))
        slopes += scaled(moving, (gradient * equation.by_log_rho[:, at]).sum(axis=0))
        relative = self.std / self.value
        return Residuals(deviation, relative, relative, slopes, 1 / self.value)


def is_mixed(observations: pd.DataFrame) -> Array:
    """The values of cv that are known to be of two phases, at a given mean density."""
    table = observations[["quantity", "phase", "rho_kg_m3"]]
    is_cv = (table.quantity == "cv") & table.rho_kg_m3.notna()
    return (is_cv & (table.phase == TWO_PHASES)).to_numpy(bool)


class Isochoric(Caloric):
    """cv, which also exists in two phases. The state of such a value is its saturated liquid."""

    @staticmethod
    def predict(source: Source, quantity: str, state: Columns, rows: pd.DataFrame) -> Array:
        """Where the rows do not say which side a value is on, the source's dome does."""
        given = rows[["rho_kg_m3", "phase"]]
        T, cv, is_two = state["T_K"], state["cv_J_kgK"], is_mixed(rows)
        if given.rho_kg_m3.isna().all():
            return cv
        rho = source.dome(T)
        with np.errstate(all="ignore"):
            quality = quality_of(given.rho_kg_m3.to_numpy(float), rho)
            derivatives = np.stack([source.derivatives(T, side) for side in rho], axis=1)
            mixed = mixture_heat_capacity(derivatives, rho, quality, source.ideal_cp(T) - 1)
        is_inside = np.abs(quality - 0.5) < 0.5
        is_two = is_two | (is_inside & given.phase.isna().to_numpy())
        is_two |= is_inside & np.isnan(cv) & (given.phase != ONE_PHASE).to_numpy(bool)
        is_near = np.abs(quality - 0.5) < 0.5 + METASTABLE_QUALITY
        return np.where(is_two, np.where(is_near, source.gas_constant * mixed.value, np.nan), cv)

    @cached_property
    def _is_mixed(self) -> bool:
        """A problem gives the values of one phase and of two to separate instances."""
        return bool(is_mixed(self.table)[self.positions].any())

    @property
    def is_linear(self) -> bool:
        return not self._is_mixed

    def residuals(self, equation: Evaluated) -> Residuals:
        if not self._is_mixed:
            return super().residuals(equation)
        cv, slopes = equation.mixture_cv(self.at, self.rows.rho_kg_m3.to_numpy())
        by_cv, relative = equation.R / self.value, self.std / self.value
        return Residuals(1 - cv * by_cv, relative, relative, scaled(slopes, by_cv), 1 / self.value)


class SaturatedCaloric(Caloric):
    def _pressure_slopes(self, equation: Evaluated) -> list[Slope]:
        return equation.vapour_pressure(self.at)[1]


class JouleThomson(Kind):
    """mu = (dT/dp) at constant h = (thermal - stiffness)/(rho R adiabatic).

    thermal = (dp/dT)/(rho R), and adiabatic = stiffness cv/R + thermal^2. It passes through zero,
    so it is compared as it is.
    """

    @property
    def is_linear(self) -> bool:
        return False

    def residuals(self, equation: Evaluated) -> Residuals:
        at, derivatives = self.at, equation.derivatives[:, self.at]
        thermal, stiffness = 1 + derivatives[A_W] - derivatives[A_WT], derivatives[STIFFNESS]
        cv, rho_R = equation.ideal_cv[at] - derivatives[A_TT], equation.rho[at] * equation.R
        adiabatic = stiffness * cv + thermal**2
        mu = (thermal - stiffness) / (rho_R * adiabatic)
        by_thermal = (1 / rho_R - 2 * mu * thermal) / adiabatic
        gradient = {
            A_W: by_thermal,
            A_WT: -by_thermal,
            STIFFNESS: -(1 / rho_R + mu * cv) / adiabatic,
            A_TT: mu * stiffness / adiabatic,
        }
        # At a given pressure the density follows the equation, and mu has a factor of 1/rho.
        by_log_rho = sum(row * equation.by_log_rho[k, at] for k, row in gradient.items())
        by_log_rho -= mu * np.isin(at, equation.states.unplaced)
        slopes = [Slope(at, k, row) for k, row in gradient.items()]
        slopes += scaled(equation.log_density_slopes(at, []), by_log_rho)
        return Residuals(self.value - mu, self.std, self.std, slopes)


def _as_logarithm(found: Residuals, observed: Array, equation: Evaluated) -> Residuals:
    """Until the phases are placed on an equation, a prediction may be negative."""
    if not equation.is_placed:
        return found
    share = found.deviation / observed
    return found._replace(
        deviation=-observed * np.log1p(-share), slopes=scaled(found.slopes, 1 / (1 - share))
    )


class VapourPressure(Kind):
    def residuals(self, equation: Evaluated) -> Residuals:
        predicted, slopes, by_T = equation.vapour_pressure(self.at)
        stated = np.hypot(self.std, by_T * self.T_std)
        sigma = np.maximum(stated, self.settings.pressure_floor * self.value)
        found = Residuals(self.value - predicted, stated, sigma, slopes)
        return _as_logarithm(found, self.value, equation)


class SaturatedDensity(Kind):
    def residuals(self, equation: Evaluated) -> Residuals:
        at, (p, of_pressure, _) = self.phase_states(equation), equation.vapour_pressure(self.at)
        rho, tau = equation.rho[at], self.curve.tau(equation.T[at])
        predicted = rho * (1 + (p - equation.pressure[at]) / equation.modulus[at])
        by_T = self.curve.density_slopes(tau)[int(self.quantity == "vapour_density")]
        stated = np.hypot(self.std, by_T * self.T_std)
        floor = self.settings.saturation_floor + self.settings.near_critical_floor / tau
        slopes = scaled(equation.log_density_slopes(at, of_pressure), rho)
        found = Residuals(
            self.value - predicted, stated, np.maximum(stated, floor * self.value), slopes
        )
        return _as_logarithm(found, self.value, equation)


class EnthalpyOfVaporization(Kind):
    @property
    def is_linear(self) -> bool:
        return False

    def residuals(self, equation: Evaluated) -> Residuals:
        (heat, slopes) = equation.heat_of_vaporization(self.at)
        RT = equation.R * equation.T[self.at]
        return Residuals(self.value - RT * heat, self.std, self.std, scaled(slopes, RT))


class SaturationHeatCapacity(Kind):
    """c_sat/R = cv/R + thermal (thermal - rise)/stiffness, for the liquid.

    thermal = (dp/dT)/(rho R), and rise is the same along the saturation line. By Clapeyron's
    equation, rise = (enthalpy of vaporization)/(R T)/(rho/rho_vapour - 1).
    """

    @staticmethod
    def predict(source: Source, quantity: str, state: Columns, rows: pd.DataFrame) -> Array:
        return saturation_heat_capacity(state)

    @staticmethod
    def uncertain_column(quantity: str) -> str:
        """The liquid's cp is nearly the same quantity, except next to Tc."""
        return QUANTITIES["liquid_cp"].column

    @property
    def is_linear(self) -> bool:
        return False

    def residuals(self, equation: Evaluated) -> Residuals:
        at, vapour, R = self.at, equation.vapour_of(self.at), equation.R
        derivatives, of_pressure = equation.derivatives[:, at], equation.vapour_pressure(at)[1]
        thermal, stiffness = 1 + derivatives[A_W] - derivatives[A_WT], derivatives[STIFFNESS]
        (heat, of_heat) = equation.heat_of_vaporization(at)
        ratio = equation.rho[at] / equation.rho[vapour]
        rise, by_rise = heat / (ratio - 1), -R * thermal / stiffness
        expansion = thermal * (thermal - rise) / stiffness
        by_thermal = (2 * thermal - rise) / stiffness
        gradient = {
            A_W: by_thermal,
            A_WT: -by_thermal,
            STIFFNESS: -expansion / stiffness,
            A_TT: -np.ones(len(at)),
        }
        by_log_rho = R * sum(row * equation.by_log_rho[k, at] for k, row in gradient.items())
        by_log_ratio = -by_rise * rise * ratio / (ratio - 1)
        slopes = [Slope(at, k, R * row) for k, row in gradient.items()]
        slopes += scaled(of_heat, by_rise / (ratio - 1))
        slopes += scaled(equation.log_density_slopes(at, of_pressure), by_log_rho + by_log_ratio)
        slopes += scaled(equation.log_density_slopes(vapour, of_pressure), -by_log_ratio)
        predicted = R * (equation.ideal_cv[at] - derivatives[A_TT] + expansion)
        return Residuals(self.value - predicted, self.std, self.std, slopes)


class SecondVirial(Kind):
    def residuals(self, equation: Evaluated) -> Residuals:
        volume = self.fluid.molar_mass_kg_mol / equation.rho[self.at]
        predicted = volume * equation.derivatives[A_W, self.at]
        return Residuals(self.value - predicted, self.std, self.std, [Slope(self.at, A_W, volume)])


class IdealHeatCapacity(Kind):
    def residuals(self, equation: Evaluated) -> Residuals:
        at, R = self.at, np.full(len(self.at), equation.R)
        predicted = R * (1 + equation.ideal_cv[at] - equation.derivatives[A_TT, at])
        return Residuals(self.value - predicted, self.std, self.std, [Slope(at, A_TT, -R)])


class CriticalPressure(Kind):
    def residuals(self, equation: Evaluated) -> Residuals:
        sigma = np.maximum(self.std, self.settings.pressure_floor * self.value)
        deviation = self.value - equation.pressure[self.at]
        return Residuals(deviation, self.std, sigma, equation.pressure_slopes(self.at))


class MeniscusHeight(Kind):
    """Compared as the mass that the cell would hold with its meniscus where it was seen.

    Each node's mu keeps its distance from mu_sat, which follows the equation by Maxwell's rule.
    The fit must not bend the equation to make up for a small error of the diameter ratio a, which
    it holds. So that error counts as a third constant of the cell.
    """

    @staticmethod
    def predict(source: Source, quantity: str, state: Columns, rows: pd.DataFrame) -> Array:
        """Only for our equations: next to Tc a classical dome has the wrong shape."""
        y, tau = np.full(len(rows), np.nan), source.reduce(state["T_K"])
        table = rows[CELL_COLUMNS]
        has_one = (tau < 0) & table.density_offset.notna().to_numpy()
        if isinstance(source, Fitted) and has_one.any():
            with_one = table[has_one]
            cells = cell_of(with_one), with_one.diameter_m.to_numpy(float)
            y[has_one] = meniscus_heights(source.solver.curve, *cells, tau[has_one])
        return y

    @property
    def is_linear(self) -> bool:
        return False

    def residuals(self, equation: Evaluated) -> Residuals:
        nodes, sides = equation.states.nodes, np.array([self.at, equation.vapour_of(self.at)])
        w, stiffness = equation.rho[nodes] / equation.rho_c, equation.stiffness[nodes]
        found = equation.states.profiles.balance(w, stiffness, equation.R * equation.T[self.at])
        by_mu, rho = found.by_log_w / stiffness, equation.rho[sides]
        by_mu_sat = by_mu.sum(axis=0) / (rho[0] - rho[1]) * rho * [[-1], [1]]
        slopes = [Slope(nodes, A, by_mu), Slope(nodes, A_W, by_mu), Slope(sides, A, by_mu_sat)]
        rigid = np.exp(-self.curve.tau(equation.T[self.at]) / _RIGID_TAU)
        by_a = found.by_constants[0] * ((w[-2] - w[-1]) / 2) ** 2 * rigid * _DIAMETER_RATIO_STD
        constants = np.column_stack([-found.by_constants.T * constant_stds(self.rows), by_a])
        sigma = self.std * found.by_y
        return Residuals(found.excess, sigma, sigma, slopes, found.by_y, constants)


_CALORIC = ("cv", "cp", "speed_of_sound")
KINDS: dict[str, type[Kind]] = {
    "density": Density,
    "cv": Isochoric,
    **dict.fromkeys(("cp", "speed_of_sound"), Caloric),
    "vapour_pressure": VapourPressure,
    **dict.fromkeys(named(lambda q: q.of == "density"), SaturatedDensity),
    **dict.fromkeys(named(lambda q: q.of in _CALORIC), SaturatedCaloric),
    "joule_thomson": JouleThomson,
    "enthalpy_of_vaporization": EnthalpyOfVaporization,
    "saturation_heat_capacity": SaturationHeatCapacity,
    "second_virial": SecondVirial,
    "ideal_cp": IdealHeatCapacity,
    "critical_pressure": CriticalPressure,
    "meniscus_height": MeniscusHeight,
}
