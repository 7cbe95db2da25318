"""One ordinary state, in plain floats. Edge states are left to the array solvers.

The equation is the same text that the arrays use. Only the iterations are simpler: Newton's
method from a good start, with no bracket. Their answer is checked to be a stable state well inside
the range, which is unique; wherever that is in doubt they give up.
"""

import math
from collections.abc import Callable
from functools import cached_property, partial

import numpy as np

from sf6eos.arrays import FLOATS, Array
from sf6eos.models.critical_series import REACH_TAU
from sf6eos.models.helmholtz import property_values
from sf6eos.models.unified import UnifiedModel
from sf6eos.properties.rows import STATE_COLUMNS, mixture_values
from sf6eos.properties.states import StateSolver
from sf6eos.solvers.equilibrium import (
    Thermal,
    mean_density,
    of_phases,
    one_phase,
    quality_of,
    two_phases,
)
from sf6eos.solvers.interpolation import DistanceTable
from sf6eos.solvers.newton import CONVERGED, VALUES, Starts, advanced, newton_step

Values = tuple[float | str, ...]  # in the order of STATE_COLUMNS
Saturated = tuple[tuple[float, float], Thermal, Thermal]
_Scales = tuple[float, float, float, float]  # of each input, its unit and its shift
_Boiling = tuple[float, Saturated, tuple, tuple]  # with tau, the derivatives and the ideal part

# Relative distances from a phase boundary or an end of the range that count as an edge.
_EDGE = 1e-6
# Closer below Tc, saturation needs the series about the critical point.
_NEAREST_SATURATION = 1.01 * REACH_TAU
# Lighter than this, in units of rho_c, mu_JT is a difference with too few digits to compare.
_LIGHTEST = 1e-5
_MAX_STEPS = 16
_TOWARD_THE_END = 0.9  # of the way to an end of the dome, a step goes no further
# The tabulated phases must agree in pressure and Gibbs energy to this, in reduced units.
_EQUILIBRIUM = 1e-10
# Reduced inputs beyond this would overflow when squared.
_ABSURD = 1e100
_NAN = math.nan
_NULLS = dict.fromkeys(STATE_COLUMNS, _NAN)


class Edge(ValueError):
    """The state is one for the array solvers."""


class SingleSolver:
    def __init__(self, model: UnifiedModel, solver: StateSolver) -> None:
        self._model, self._solver, self._limits = model, solver, solver.limits
        self._density, self._curve = solver.density, solver.curve
        self._Tc, self._rho_c, self._pc = model.Tc, model.rho_c, model.critical.p_Pa
        self._R, self._pressure_unit = model.gas_constant, solver.density.pressure_unit
        self._residual, self._ideal = model.residual_at, model.ideal_gas.parts
        self._coldest = self._limits.coldest_liquid_K * (1 + _EDGE)
        self._hottest = self._limits.T_max_K * (1 - _EDGE)
        self._highest = self._limits.p_max_Pa * (1 - _EDGE)
        self._freezing = float(self._limits.lowest_temperature(np.array(self._limits.p_max_Pa)))
        self._last: _Boiling | None = None
        isotherms = self._density.reduce(np.linspace(self._coldest, self._hottest))
        self._densest = float(self._density.densest(isotherms).max())
        self._taus = [(T - self._Tc) / self._Tc for T in (self._coldest, self._hottest)]

    def method(self, pair: tuple[str, ...]) -> Callable[[float, float], Values]:
        """It raises ValueError or ArithmeticError for an edge state."""
        by_pair: dict[tuple[str, ...], Callable[[float, float], Values]] = {
            ("T", "rho"): self.by_density,
            ("T", "p"): self.by_pressure,
            ("T", "quality"): self._by_T_quality,
            ("p", "quality"): self._by_p_quality,
        }
        if pair in by_pair:
            return by_pair[pair]
        units = {"rho": self._rho_c, "p": self._pressure_unit, "s": self._R, "T": self._Tc}
        shifts = {"s": math.log(self._rho_c), "T": -1.0}
        x, y = ((units.get(name, self._R * self._Tc), shifts.get(name, 0.0)) for name in pair)
        return partial(self._by_pair, pair, self._solver.newton.starts(pair), (*x, *y))

    def _tau(self, T: float) -> float:
        if not self._coldest < T < self._hottest:
            raise Edge
        return (T - self._Tc) / self._Tc

    def _fluid(
        self, T: float, tau: float, w: float, rho: float, derivatives: tuple, ideal: tuple
    ) -> Values:
        p, *rest = property_values(self._R, T, rho, derivatives, ideal, FLOATS)
        if not (p < self._highest and w > _LIGHTEST):
            raise Edge
        if tau >= 0:
            if abs(p - self._pc) < _EDGE * p:
                raise Edge
            return (T, p, rho, "supercritical" if p > self._pc else "gas", _NAN, *rest)
        if w <= 1:
            return (T, p, rho, "gas", _NAN, *rest)
        if self._freezing > T and p > (1 - _EDGE) * self._limits.melting_pressure(T):
            raise Edge
        phase = "liquid_or_solid" if self._limits.may_be_solid(T, p) else "liquid"
        return (T, p, rho, phase, _NAN, *rest)

    def last_saturated(self, T: float) -> tuple[float, Saturated]:
        """With their tau. T is that of the mixture just returned, so they are still at hand."""
        last = self._last
        return (
            last if last and self._Tc + self._Tc * last[0] == T else self._boiling(self._tau(T))
        )[:2]

    def _boiling(self, tau: float) -> _Boiling:
        """The tabulated phases, checked on the equation. The last are kept, since a program often
        asks for a mixture and then for one of its phases."""
        if (last := self._last) and last[0] == tau:
            return last
        if tau > -_NEAREST_SATURATION:
            raise Edge
        w, ideal = self._curve.densities_at(tau), self._ideal(self._Tc * (1 + tau), FLOATS)
        sides = self._residual(tau, w[0]), self._residual(tau, w[1])
        liquid = one_phase(tau, w[0], sides[0], ideal, FLOATS)
        vapour = one_phase(tau, w[1], sides[1], ideal, FLOATS)
        work = vapour.p * (1 / w[1] - 1 / w[0])
        gibbs_gap = vapour.u - liquid.u + work - (1 + tau) * (vapour.s - liquid.s)
        if (
            abs(gibbs_gap) > _EQUILIBRIUM * work
            or abs(liquid.p - vapour.p) > _EQUILIBRIUM * liquid.p_log_w
        ):
            raise Edge
        self._last = last = tau, (w, liquid, vapour), sides, ideal
        return last

    def _mixture(self, tau: float, quality: float) -> Values:
        _, (w, liquid, vapour), sides, ideal = self._boiling(tau)
        p = vapour.p * self._pressure_unit
        if quality == 0 or quality == 1:
            T, rho = self._Tc + self._Tc * tau, self._rho_c * w[side := int(quality)]
            of_side = property_values(self._R, T, rho, sides[side], ideal, FLOATS)
            return (T, p, rho, "two_phase", quality, *of_side[1:])
        if not 0 < quality < 1:
            raise Edge
        mixed = two_phases(tau, w, quality, liquid, vapour)
        values = _NULLS | mixture_values(self._model, tau, mean_density(quality, w), p, mixed)
        values["phase"], values["quality"] = "two_phase", quality
        return tuple(values.values())

    def _is_in_dome(self, tau: float, w: float) -> bool:
        if w > self._density.densest_at(tau):
            raise Edge
        if tau >= 0:
            return False
        liquid, vapour = self._curve.densities_at(tau)
        if abs(w - liquid) < _EDGE * w or abs(w - vapour) < _EDGE * w:
            raise Edge
        return vapour < w < liquid

    def by_density(self, T: float, rho: float) -> Values:
        tau, w = self._tau(T), rho / self._rho_c
        if self._is_in_dome(tau, w):
            return self._mixture(tau, quality_of(w, self._boiling(tau)[1][0]))
        return self._fluid(T, tau, w, rho, self._residual(tau, w), self._ideal(T, FLOATS))

    def by_pressure(self, T: float, p: float) -> Values:
        tau = self._tau(T)
        w, excess = self._density.start_at(tau, p)
        if abs(excess) < _EDGE:
            raise Edge
        ideal = p / (self._pressure_unit * (1 + tau))
        for _ in range(_MAX_STEPS):
            derivatives = self._residual(tau, w)
            step = (ideal - w * (1 + derivatives[1])) / derivatives[2]
            if abs(step) < CONVERGED * w:
                if self._is_in_dome(tau, w) or (tau < 0 and (w > 1) != (excess > 0)):
                    break
                a, _, *rest = derivatives  # Z from the given pressure, which is exact
                exact = (a, ideal / w - 1, *rest)
                return self._fluid(T, tau, w, w * self._rho_c, exact, self._ideal(T, FLOATS))
            w += step
        raise Edge

    def _by_T_quality(self, T: float, quality: float) -> Values:
        return self._mixture(self._tau(T), quality)

    def _boiling_tau(self, p: float) -> float:
        if not self._solver.lowest_boiling_pressure < p < self._pc:
            raise Edge
        return self._tau(self._Tc * (1 + self._curve.tau_at(p)))

    def _by_p_quality(self, p: float, quality: float) -> Values:
        values = self._mixture(self._boiling_tau(p), quality)
        if abs(float(values[1]) / p - 1) > _EQUILIBRIUM:
            raise Edge
        return values

    @cached_property
    def _dome(self) -> DistanceTable:
        """The two phases' w and `Thermal`, from which a mixture is sought before it is checked."""

        def tabulate(distance: Array) -> Array:
            phases = self._curve.at_temperature(-np.maximum(distance, _NEAREST_SATURATION / 2))
            return np.vstack([phases.w, *of_phases(self._model, phases)])

        return DistanceTable(tabulate, 1 - self._limits.coldest_liquid_K / self._Tc)

    def _in_the_dome(
        self, pair: tuple[str, ...], x: float, y: float, tau: float
    ) -> tuple[float, float, float]:
        """The tau, quality and w at which two phases have these values; the quality may lie outside
        0 to 1. One value gives the quality by the lever rule, and the other gives tau."""
        lever, target, other = (pair[0], x, y) if pair[0] == "rho" else (pair[1], y, x)
        if pair[0] == "p":
            if x * self._pressure_unit >= self._pc:
                return 0.0, _NAN, _NAN
            tau = self._boiling_tau(x * self._pressure_unit)
        start = tau if pair[0] in ("p", "T") else min(tau, -2 * _NEAREST_SATURATION)
        tau, may_restart = start, True
        for _ in range(_MAX_STEPS):
            if not self._taus[0] <= tau < -_NEAREST_SATURATION:
                break
            row = self._dome.all_at(-tau)
            w, liquid, vapour = row[:2], Thermal(*row[2:8]), Thermal(*row[8:])
            if lever == "rho":
                quality = quality_of(target, w)
            else:
                low, high = VALUES[lever](tau, w[0], liquid)[0], VALUES[lever](tau, w[1], vapour)[0]
                quality = (target - low) / (high - low)
            if pair[0] in ("p", "T"):
                return tau, quality, w[quality > 0.5]
            # An isentrope leaves the dome as it warms, so its mixtures are found from the cold end.
            if lever == "s" and quality < 0:
                if not may_restart:
                    return start, quality, self._curve.densities_at(start)[0]
                tau, may_restart = self._taus[0], False
                continue
            at, volume = two_phases(tau, w, quality, liquid, vapour), 1 / mean_density(quality, w)
            # Along an isochore du = cv dT, and along an isentrope dh = v dp.
            if lever == "rho":
                step = (other - at.u) / at.cv
            else:
                step = (other - at.u - at.p * volume) / (at.p_tau * volume)
            tau += min(
                max(step, (self._taus[0] - tau) * _TOWARD_THE_END),
                (-_NEAREST_SATURATION - tau) * _TOWARD_THE_END,
            )
            if abs(step) < CONVERGED:
                return tau, quality, w[quality > 0.5]
        raise Edge

    def _by_pair(
        self, pair: tuple[str, ...], starts: Starts, scales: _Scales, first: float, second: float
    ) -> Values:
        x, y = first / scales[0] + scales[1], second / scales[2] + scales[3]
        if not abs(x) + abs(y) < _ABSURD:
            raise Edge
        tau, w = starts.at(x, y)
        try:
            return self._by_newton(pair, x, y, tau, w)
        except ValueError:  # the start may have been on the wrong side of the dome's edge
            tau, quality, _ = self._in_the_dome(pair, x, y, max(tau, self._taus[0]))
            if not _EDGE < quality < 1 - _EDGE:
                raise
            return self._mixture(tau, quality)

    def _by_newton(self, pair: tuple[str, ...], x: float, y: float, tau: float, w: float) -> Values:
        """As a single phase, unless an iterate enters the dome and a mixture has the values."""
        (coldest, hottest), is_open = self._taus, True
        of_first, of_second, Tc = VALUES[pair[0]], VALUES[pair[1]], self._Tc
        for _ in range(_MAX_STEPS):
            tau = coldest if tau < coldest else hottest if tau > hottest else tau
            w = w if w < self._densest else self._densest
            liquid, vapour = self._curve.densities_at(tau) if tau < 0 and is_open else (0, 0)
            if vapour < w < liquid:
                tau, quality, edge = self._in_the_dome(pair, x, y, tau)
                if _EDGE < quality < 1 - _EDGE:
                    return self._mixture(tau, quality)
                is_open, w = False, w if "rho" in pair or math.isnan(edge) else edge
            if not w > 0:
                break
            T, derivatives = Tc * (1 + tau), self._residual(tau, w)
            at = one_phase(tau, w, derivatives, ideal := self._ideal(T, FLOATS), FLOATS)
            tau_step, w_step = newton_step(of_first(tau, w, at), of_second(tau, w, at), x, y)
            if abs(tau_step) + abs(w_step) < CONVERGED:
                if coldest < tau < hottest and not self._is_in_dome(tau, w):
                    return self._fluid(T, tau, w, w * self._rho_c, derivatives, ideal)
                break
            tau, w = advanced(tau, w, tau_step, w_step, FLOATS)
        raise Edge
