"""From a pair of inputs to a row: decide the phase, call the solver, fill the columns."""

from functools import cached_property

import numpy as np

from sf6eos.arrays import Array
from sf6eos.fluid import FluidRange
from sf6eos.models.helmholtz import A_W, HelmholtzModel
from sf6eos.properties.rows import (
    PHASE_PROPERTIES,
    SIDES,
    Phase,
    Rows,
    mixture_properties,
    phase_properties,
)
from sf6eos.solvers.density import DensitySolver
from sf6eos.solvers.flash import FlashSolver, Isobars
from sf6eos.solvers.saturation import Coexistence

# Within this of a phase boundary the lookup table does not decide; the equation does.
_TABLE_MARGIN = 1e-7
# A computed pressure may pass a limit by its rounding, so that round trips hold on the limit.
_LIMIT_SLACK = 1 + 1e-9
# Relative distances from the vapour pressure that count as on the line.
_ON_LINE, _ON_LINE_WITH_SIDE = 1e-12, 1e-9
# Below this the ideal-gas density underflows.
SMALLEST_INPUT = 1e-200


class StateSolver:
    def __init__(self, model: HelmholtzModel, limits: FluidRange) -> None:
        self.model, self.limits, self.critical = model, limits, model.critical
        self.density = DensitySolver(model, limits)
        self.curve = self.density.curve
        self._flashes = {entropy: FlashSolver(self.density, entropy) for entropy in (False, True)}

    @cached_property
    def lowest_boiling_pressure(self) -> float:
        """The equation's triple-point pressure and the tabulated one differ by the fit's error."""
        triple = self.curve.at_temperature(self.density.reduce(np.array([self.limits.triple_T_K])))
        own = self.critical.p_Pa * float(np.exp(triple.log_pressure[0]))
        return min(own, self.limits.triple_p_Pa) / _LIMIT_SLACK

    def _temperature_in_range(self, T: Array) -> Array:
        return (self.limits.T_min_K <= T) & (self.limits.T_max_K >= T)

    def _pressure_in_range(self, p: Array) -> Array:
        return (p > SMALLEST_INPUT) & (p <= self.limits.p_max_Pa * _LIMIT_SLACK)

    def _is_solid(self, T: Array, p: Array, dense: Array) -> Array:
        solid = np.zeros(len(T), bool)
        too_cold = self.limits.triple_T_K > T
        rows = np.flatnonzero((T < self.critical.T_K) & (dense | too_cold))
        # The lowest temperature is exact to rounding, where the steep melting pressure is not.
        solid[rows] = T[rows] < self.limits.lowest_temperature(p[rows]) * (1 - 1e-11)
        return solid | (too_cold & dense)

    def _put_fluid(
        self, out: Rows, rows: Array, tau: Array, w: Array, derivatives: Array, p: Array | None
    ) -> None:
        values = phase_properties(self.model, tau, w, derivatives)
        out.put(rows, values)
        high = (values["p_Pa"] if p is None else p) >= self.critical.p_Pa
        liquid = np.where(tau < 0, w > 1, False)
        out.mark(rows, np.where(liquid, Phase.LIQUID, high * np.intp(Phase.SUPERCRITICAL)))

    def _put_mixture(self, out: Rows, rows: Array, phases: Coexistence, quality: Array) -> None:
        out.put(rows, mixture_properties(self.model, phases, quality))
        out.mark(rows, Phase.TWO_PHASE)

    def by_density(self, out: Rows, T: Array, rho: Array) -> None:
        rows = np.flatnonzero(
            self._temperature_in_range(T) & (rho > SMALLEST_INPUT) & (rho < np.inf)
        )
        T, w = T[rows], rho[rows] / self.critical.rho_kg_m3
        tau = self.density.reduce(T)
        single = w <= self.density.densest(tau)
        frozen = self.limits.solid_pressure(T[~single]) < self.limits.p_max_Pa
        out.mark(rows[~single][frozen], Phase.SOLID)

        below = np.flatnonzero(tau < 0)
        liquid, vapour = self.curve.estimate_densities(tau[below])
        dome = below[
            (w[below] < liquid * (1 + _TABLE_MARGIN)) & (w[below] > vapour * (1 - _TABLE_MARGIN))
        ]
        too_cold = T[dome] < self.limits.triple_T_K
        single[dome[too_cold]] = False
        out.mark(rows[dome[too_cold]], Phase.SOLID)
        if (dome := dome[~too_cold]).size:
            phases = self.curve.at_temperature(tau[dome])
            inside = (w[dome] < phases.w[0] * (1 - 1e-10)) & (w[dome] > phases.w[1] * (1 + 1e-10))
            dome, phases = dome[inside], phases[inside]
            quality = (1 / w[dome] - 1 / phases.w[0]) / (1 / phases.w[1] - 1 / phases.w[0])
            self._put_mixture(out, rows[dome], phases, quality)
            single[dome] = False

        if not single.all():
            rows, T, tau, w = rows[single], T[single], tau[single], w[single]
        derivatives = self.model.residual(tau, w)
        p = self.critical.rho_kg_m3 * self.model.gas_constant * T * w * (1 + derivatives[A_W])
        in_range = p <= self.limits.p_max_Pa * _LIMIT_SLACK
        solid = in_range & self._is_solid(T, p, w > 1)
        out.mark(rows[solid], Phase.SOLID)
        if not (fluid := in_range & ~solid).all():
            rows, tau, w, derivatives = rows[fluid], tau[fluid], w[fluid], derivatives[:, fluid]
        self._put_fluid(out, rows, tau, w, derivatives, None)

    def by_pressure(self, out: Rows, T: Array, p: Array, side: Phase | None = None) -> None:
        rows = np.flatnonzero(self._temperature_in_range(T) & self._pressure_in_range(p))
        T, p = T[rows], p[rows]
        tau = self.density.reduce(T)
        excess = np.log(p / self.density.dividing_pressure(tau))
        on_line = np.zeros(len(rows), bool)
        boiling = (tau < 0) & (self.limits.triple_T_K <= T)
        if (close := np.flatnonzero(boiling & (np.abs(excess) < _TABLE_MARGIN))).size:
            phases = self.curve.at_temperature(tau[close])
            excess[close] = np.log(p[close] / self.critical.p_Pa) - phases.log_pressure
            hit = np.abs(excess[close]) <= (_ON_LINE if side is None else _ON_LINE_WITH_SIDE)
            line, phases = close[hit], phases[hit]
            on_line[line] = True
            if side is None:
                out.mark(rows[line], Phase.TWO_PHASE)
            else:
                i = 0 if side is Phase.LIQUID else 1
                self._put_fluid(
                    out, rows[line], phases.tau, phases.w[i], phases.derivatives[:, i], None
                )
        dense = excess > 0
        solid = ~on_line & self._is_solid(T, p, dense)
        out.mark(rows[solid], Phase.SOLID)
        fluid = ~(solid | on_line)
        rows, tau, p, dense = rows[fluid], tau[fluid], p[fluid], dense[fluid]
        self._put_fluid(out, rows, tau, *self.density.solve(tau, p, dense), p)

    def by_flash(self, out: Rows, p: Array, value: Array, entropy: bool) -> None:
        """`value` is the enthalpy, or the entropy, on the model's own zero."""
        rows = np.flatnonzero(self._pressure_in_range(p) & np.isfinite(value))
        flash = self._flashes[entropy]
        target = value[rows] / (self.model.gas_constant * (1 if entropy else self.critical.T_K))
        sought = Isobars(p[rows], target, *np.zeros((3, len(rows))))
        single = np.ones(len(rows), bool)
        boils = np.flatnonzero(
            (sought.p < self.critical.p_Pa) & (sought.p >= self.lowest_boiling_pressure)
        )
        if boils.size:
            phases = self.curve.at_pressure(sought.p[boils])
            liquid, vapour = flash.target(phases.tau, phases.w, phases.derivatives)[0]
            above_liquid, below_vapour = target[boils] - liquid, vapour - target[boils]
            inside = (above_liquid > 1e-10) & (below_vapour > 1e-10)
            quality = above_liquid / (vapour - liquid)
            self._put_mixture(out, rows[boils[inside]], phases[inside], quality[inside])
            single[boils[inside]] = False
            sought.side[boils] = np.where(quality < 0.5, 1, -1)
            sought.edge_tau[boils] = phases.tau
            sought.edge_w[boils] = np.where(quality < 0.5, *phases.w)
        rows, sought = rows[single], sought[single]
        found = flash.solve(sought)
        too_cold = np.flatnonzero(found.beyond < 0)
        freezes = self.limits.lowest_temperature(sought.p[too_cold]) > self.limits.T_min_K
        out.mark(rows[too_cold[freezes]], Phase.SOLID)
        fluid = found.beyond == 0
        self._put_fluid(
            out,
            rows[fluid],
            found.tau[fluid],
            found.w[fluid],
            found.derivatives[:, fluid],
            sought.p[fluid],
        )
        temperatures = out.columns["T_K"]
        np.clip(temperatures, self.limits.T_min_K, self.limits.T_max_K, out=temperatures)

    def saturated(self, out: Rows, given: Array, by_pressure: bool) -> None:
        if by_pressure:
            valid, lowest = self._pressure_in_range(given), self.lowest_boiling_pressure
        else:
            valid, lowest = self._temperature_in_range(given), self.limits.triple_T_K
        highest = self.critical.p_Pa if by_pressure else self.critical.T_K
        out.mark(valid & (given < lowest), Phase.SOLID)
        out.mark(valid & (given > highest), Phase.SUPERCRITICAL)
        rows = np.flatnonzero((given >= lowest) & (given < highest))
        if by_pressure:
            self._put_saturated(out, rows, self.curve.at_pressure(given[rows]))
        else:
            tau = self.density.reduce(given[rows])
            self._put_saturated(out, rows, self.curve.at_temperature(tau))
        if (rows := np.flatnonzero(given == highest)).size:
            tau, w = np.zeros(len(rows)), np.ones((2, len(rows)))
            derivatives = np.stack([self.model.residual(tau, w[0])] * 2, axis=1)
            self._put_saturated(out, rows, Coexistence(tau, w, derivatives, tau))

    def _put_saturated(self, out: Rows, rows: Array, phases: Coexistence) -> None:
        pure = phase_properties(self.model, phases.tau, phases.w, phases.derivatives)
        values = {
            f"{side}_{name}": pure[name][i]
            for name in PHASE_PROPERTIES
            for i, side in enumerate(SIDES)
        }
        values["T_K"] = pure["T_K"]
        values["p_Pa"] = self.critical.p_Pa * np.exp(phases.log_pressure)
        values["h_vaporisation_J_kg"] = pure["h_J_kg"][1] - pure["h_J_kg"][0]
        out.put(rows, values)
        out.mark(rows, Phase.TWO_PHASE)
