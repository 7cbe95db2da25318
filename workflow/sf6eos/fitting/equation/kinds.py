"""The kinds of observation. Each gives its residuals and their linearisation.

A kind compares in the measure in which it is most nearly linear: a density as a pressure, so that
no density is solved for and no point changes phase; cp as 1/cp; the speed of sound as its square.
A new kind is a class here, and its quantities in `KINDS`.
"""

from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from sf6eos.arrays import Array
from sf6eos.data.quantities import CALORIC, SATURATED_CALORIC
from sf6eos.fitting.equation.states import Evaluated, Place, Slope, scaled
from sf6eos.fluid import Fluid
from sf6eos.models.coexistence_curve import CoexistenceCurve
from sf6eos.models.helmholtz import A_W, A_WT, response_functions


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
    settings: dict[str, Any]
    curve: CoexistenceCurve
    fluid: Fluid

    place: ClassVar[Place] = Place.GIVEN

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
        sigma = np.maximum(stated, self.settings["pressure_floor"] * p)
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
        at, name = self.phase_states(equation), next(filter(self.quantity.endswith, CALORIC))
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
    place = Place.SATURATED

    def _pressure_slopes(self, equation: Evaluated) -> list[Slope]:
        return equation.vapour_pressure(self.at)[1]


class VapourPressure(Kind):
    place = Place.SATURATED

    def residuals(self, equation: Evaluated) -> Residuals:
        predicted, slopes, by_T = equation.vapour_pressure(self.at)
        stated = np.hypot(self.std, by_T * self.T_std)
        sigma = np.maximum(stated, self.settings["pressure_floor"] * self.value)
        return Residuals(self.value - predicted, stated, sigma, slopes)


class SaturatedDensity(Kind):
    place = Place.SATURATED

    def residuals(self, equation: Evaluated) -> Residuals:
        at, (p, of_pressure, _) = self.phase_states(equation), equation.vapour_pressure(self.at)
        rho, tau = equation.rho[at], self.curve.tau(equation.T[at])
        predicted = rho * (1 + (p - equation.pressure[at]) / equation.modulus[at])
        by_T = self.curve.density_slopes(tau)[int(self.quantity == "vapour_density")]
        stated = np.hypot(self.std, by_T * self.T_std)
        floor = self.settings["saturation_floor"] + self.settings["near_critical_floor"] / tau
        slopes = scaled(equation.log_density_slopes(at, of_pressure), rho)
        return Residuals(
            self.value - predicted, stated, np.maximum(stated, floor * self.value), slopes
        )


class SecondVirial(Kind):
    place = Place.DILUTE

    def residuals(self, equation: Evaluated) -> Residuals:
        volume = self.fluid.molar_mass_kg_mol / equation.rho[self.at]
        predicted = volume * equation.derivatives[A_W, self.at]
        return Residuals(self.value - predicted, self.std, self.std, [Slope(self.at, A_W, volume)])


class CriticalPressure(Kind):
    place = Place.CRITICAL

    def residuals(self, equation: Evaluated) -> Residuals:
        sigma = np.maximum(self.std, self.settings["pressure_floor"] * self.value)
        deviation = self.value - equation.pressure[self.at]
        return Residuals(deviation, self.std, sigma, equation.pressure_slopes(self.at))


KINDS: dict[str, type[Kind]] = {
    "density": Density,
    **dict.fromkeys(CALORIC, Caloric),
    "vapour_pressure": VapourPressure,
    "liquid_density": SaturatedDensity,
    "vapour_density": SaturatedDensity,
    **dict.fromkeys(SATURATED_CALORIC, SaturatedCaloric),
    "second_virial": SecondVirial,
    "critical_pressure": CriticalPressure,
}
ON_THE_LINE = tuple(name for name, kind in KINDS.items() if kind.place is Place.SATURATED)
