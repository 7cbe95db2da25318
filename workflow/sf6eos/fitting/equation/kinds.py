"""The kinds of observation. Each gives its residuals, their linearisation, and its prediction.

A kind compares in the measure in which it is most nearly linear: a density as a pressure, so that
no density is solved for and no point changes phase; cp as 1/cp; the speed of sound as its square;
a vapour pressure and a saturated density as their logarithms.
A new kind is a class here, and its quantities in `KINDS`.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.data.quantities import ON_THE_LINE, QUANTITIES, SINGLE_PHASE, Place, Quantity, named
from sf6eos.fitting.equation.branches import (
    caloric_values,
    density_on_observed_branch,
    state_densities,
)
from sf6eos.fitting.equation.states import Evaluated, Slope, scaled
from sf6eos.fluid import Fluid
from sf6eos.models.coexistence_curve import CoexistenceCurve
from sf6eos.models.helmholtz import (
    A_TT,
    A_W,
    A_WT,
    PROPERTY_NAMES,
    STIFFNESS,
    response_functions,
    saturation_heat_capacity,
)
from sf6eos.properties.equation import Equation
from sf6eos.properties.rows import std_column
from sf6eos.settings.records import EquationSettings

# At this share of rho_c, the uncertainty of Z is that of B alone.
_DILUTE = 1e-4


class Residuals(NamedTuple):
    """All in the kind's own measure. `deviation` is positive where the observation is too high.

    `stated` is the source's uncertainty, `sigma` that with the fit's floors, `slopes` those of
    the prediction, and `per_unit` how much of the measure one unit of the observed value makes.
    """

    deviation: Array
    stated: Array
    sigma: Array
    slopes: list[Slope]
    per_unit: Array | float = 1.0


@dataclass
class Kind:
    """The observations of one quantity. `at` numbers their states, and `std` is absolute."""

    quantity: str
    at: Array
    value: Array
    std: Array
    T_std: Array
    p_std: Array
    settings: EquationSettings
    curve: CoexistenceCurve
    fluid: Fluid

    @staticmethod
    def predict(eos: Equation, quantity: Quantity, rows: pd.DataFrame) -> Any:
        """The finished equation's value, from the column that the quantity names."""
        T = rows.T_K.to_numpy()
        if quantity.name == "ideal_cp":
            return eos.model.gas_constant * (eos.model.ideal(T).cv + 1)
        if not quantity.column:
            return np.nan
        if quantity.place is Place.CRITICAL:
            return getattr(eos.critical, quantity.column)
        if quantity.place is Place.SATURATED:
            return eos.saturation(T=T)[quantity.column]
        if quantity.column in PROPERTY_NAMES:
            w = state_densities(eos, rows) / eos.model.rho_c
            return caloric_values(eos.model, T, w, np.full(len(T), quantity.name))
        if eos.fluid.correlations:
            return eos.state(T=T, p=rows.p_Pa.to_numpy(), transport=True)[quantity.column]
        return np.nan

    @staticmethod
    def uncertainty(eos: Equation, quantity: Quantity, rows: pd.DataFrame) -> Any:
        """The standard uncertainty of that value, where the tables have a column for it."""
        T = rows.T_K.to_numpy()
        if quantity.name in ON_THE_LINE:
            return eos.saturation(T=T, uncertainty=True)[std_column(quantity.column)]
        if quantity.name not in SINGLE_PHASE:
            return np.nan
        is_density = quantity.name == "density"
        given = {"p": rows.p_Pa.to_numpy()} if is_density else {"rho": state_densities(eos, rows)}
        return eos.state(T=T, **given, uncertainty=True).get(std_column(quantity.column), np.nan)

    @property
    def is_linear(self) -> bool:
        """Whether it can enter the first solves, before there is an equation."""
        return True

    def residuals(self, equation: Evaluated) -> Residuals:
        raise NotImplementedError

    def phase_states(self, equation: Evaluated) -> Array:
        return equation.vapour_of(self.at) if self.quantity.startswith("vapour") else self.at


class Density(Kind):
    @staticmethod
    def predict(eos: Equation, quantity: Quantity, rows: pd.DataFrame) -> Any:
        return density_on_observed_branch(eos, *rows[["T_K", "p_Pa", "rho_kg_m3"]].to_numpy().T)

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
        own, gradient = response_functions(equation.derivatives[:, at], equation.ideal_cv[at])[name]
        if name == "speed_of_sound":
            observed = self.value**2 / (equation.R * equation.T[at])
            deviation, by_own = (1 - own / observed) / 2, 1 / (2 * observed)
        elif name == "cp":
            ratio = self.value / equation.R / own
            deviation, by_own = ratio - 1, ratio / own
        else:
            by_own = equation.R / self.value
            deviation = 1 - own * by_own
        gradient = gradient * by_own
        slopes = [Slope(at, k, row) for k, row in enumerate(gradient)]
        moving = equation.log_density_slopes(at, self._pressure_slopes(equation))
        slopes += scaled(moving, (gradient * equation.by_log_rho[:, at]).sum(axis=0))
        relative = self.std / self.value
        return Residuals(deviation, relative, relative, slopes, 1 / self.value)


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
    def predict(eos: Equation, quantity: Quantity, rows: pd.DataFrame) -> Any:
        return saturation_heat_capacity(eos.saturation(T=rows.T_K.to_numpy()))

    @staticmethod
    def uncertainty(eos: Equation, quantity: Quantity, rows: pd.DataFrame) -> Any:
        """That of the liquid's cp, which is nearly the same quantity except next to Tc."""
        return Kind.uncertainty(eos, QUANTITIES["liquid_cp"], rows)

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
    @staticmethod
    def predict(eos: Equation, quantity: Quantity, rows: pd.DataFrame) -> Any:
        return eos.virial(rows.T_K.to_numpy()).B_m3_mol

    @staticmethod
    def uncertainty(eos: Equation, quantity: Quantity, rows: pd.DataFrame) -> Any:
        gas = eos.state(T=rows.T_K, rho=_DILUTE * eos.critical.rho_kg_m3, uncertainty=True)
        return gas.p_std_Pa / gas.p_Pa * eos.fluid.molar_mass_kg_mol / gas.rho_kg_m3

    def residuals(self, equation: Evaluated) -> Residuals:
        volume = self.fluid.molar_mass_kg_mol / equation.rho[self.at]
        predicted = volume * equation.derivatives[A_W, self.at]
        return Residuals(self.value - predicted, self.std, self.std, [Slope(self.at, A_W, volume)])


class CriticalPressure(Kind):
    def residuals(self, equation: Evaluated) -> Residuals:
        sigma = np.maximum(self.std, self.settings.pressure_floor * self.value)
        deviation = self.value - equation.pressure[self.at]
        return Residuals(deviation, self.std, sigma, equation.pressure_slopes(self.at))


_CALORIC = ("cv", "cp", "speed_of_sound")
KINDS: dict[str, type[Kind]] = {
    "density": Density,
    **dict.fromkeys(_CALORIC, Caloric),
    "vapour_pressure": VapourPressure,
    **dict.fromkeys(named(lambda q: q.of == "density"), SaturatedDensity),
    **dict.fromkeys(named(lambda q: q.of in _CALORIC), SaturatedCaloric),
    "joule_thomson": JouleThomson,
    "enthalpy_of_vaporization": EnthalpyOfVaporization,
    "saturation_heat_capacity": SaturationHeatCapacity,
    "second_virial": SecondVirial,
    "critical_pressure": CriticalPressure,
}
