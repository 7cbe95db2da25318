"""From a pair of inputs to a row: decide the phase, call the solver, fill the columns."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from sf6eos.arrays import Array
from sf6eos.data.quantities import SIDES
from sf6eos.fluid import FluidRange
from sf6eos.models.helmholtz import A_W, HelmholtzModel
from sf6eos.properties.rows import (
    PHASE_PROPERTIES,
    STATE_COLUMNS,
    Phase,
    Rows,
    mixture_properties,
    phase_properties,
)
from sf6eos.solvers.density import DensitySolver
from sf6eos.solvers.density_maximum import DensityMaximum
from sf6eos.solvers.equilibrium import TABLE_MARGIN, near_dome, quality_of
from sf6eos.solvers.flash import FlashSolver, Isobars
from sf6eos.solvers.newton import NewtonSolver
from sf6eos.solvers.pairs import Found, PairSolver
from sf6eos.solvers.saturation import Coexistence

# A computed pressure may pass a limit by its rounding, so that round trips hold on the limit.
LIMIT_SLACK = 1 + 1e-9
# Relative distances from the vapour pressure that count as on the line.
_ON_LINE, _ON_LINE_WITH_SIDE = 1e-12, 1e-9
# Below this the ideal-gas density underflows.
SMALLEST_INPUT = 1e-200
# No energy or entropy in range comes near this, in SI units; beyond it the arithmetic overflows.
_LARGEST_INPUT = 1e12
# -49.595 + 273.15 is the triple point, though in binary it falls one digit short.
_ROUNDING, _SOLVED_ROUNDING = 1e-14, 1e-11
# For these, Newton's method takes the ordinary states far faster than a bracket does.
_BY_NEWTON = (("p", "rho"), ("h", "s"))


class StateSolver:
    def __init__(self, model: HelmholtzModel, limits: FluidRange) -> None:
        self.model, self.limits, self.critical = model, limits, model.critical
        self.density = DensitySolver(model, limits)
        self.curve = self.density.curve
        self.newton = NewtonSolver(self.density)
        self._flashes = [FlashSolver(self.density, by_s, self.newton) for by_s in (False, True)]

    @cached_property
    def lowest_boiling_pressure(self) -> float:
        """The equation's triple-point pressure and the tabulated one differ by the fit's error."""
        T = np.array([self.limits.coldest_liquid_K])
        coldest = self.curve.at_temperature(self.density.reduce(T))
        of_curve = self.critical.p_Pa * float(np.exp(coldest.log_pressure[0]))
        return (
            min(of_curve, self.limits.triple_p_Pa) if self.limits.sublimation else of_curve
        ) / LIMIT_SLACK

    @cached_property
    def _pairs(self) -> PairSolver:
        return PairSolver(self.density)

    @cached_property
    def density_maximum(self) -> DensityMaximum:
        return DensityMaximum(self.density)

    def snapped(self, T: Array, slack: float = _ROUNDING) -> Array:
        """With any temperature that only rounding keeps off an end of the range put onto it."""
        limits = self.limits
        for edge in (limits.T_min_K, limits.triple_T_K, limits.T_max_K):
            if (near := (edge * (1 - slack) <= T) & (edge * (1 + slack) >= T)).any():
                T = np.where(near, edge, T)
        return T

    def _temperature_in_range(self, T: Array) -> Array:
        return (self.limits.T_min_K <= T) & (self.limits.T_max_K >= T)

    def _pressure_in_range(self, p: Array) -> Array:
        return (p > SMALLEST_INPUT) & (p <= self.limits.p_max_Pa * LIMIT_SLACK)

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
        if p is not None:  # a liquid's own pressure is a small difference, the given one is exact
            values["Z"] = p / (values["rho_kg_m3"] * self.model.gas_constant * values["T_K"])
        out.put(rows, values)
        p = values["p_Pa"] if p is None else p
        may_be_solid = self.limits.may_be_solid(values["T_K"], p)
        dense = np.where(may_be_solid, Phase.LIQUID_OR_SOLID, Phase.LIQUID)
        light = np.where(p >= self.critical.p_Pa, Phase.SUPERCRITICAL, Phase.GAS)
        out.mark(rows, np.where((tau < 0) & (w > 1), dense, light))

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

        dome = near_dome(self.curve, tau, w)
        too_cold = T[dome] < self.limits.triple_T_K
        single[dome[too_cold]] = False
        out.mark(rows[dome[too_cold]], Phase.SOLID)
        if (dome := dome[~too_cold]).size:
            phases = self.curve.at_temperature(tau[dome])
            inside = (w[dome] < phases.w[0] * (1 - 1e-10)) & (w[dome] > phases.w[1] * (1 + 1e-10))
            dome, phases = dome[inside], phases[inside]
            quality = quality_of(w[dome], phases.w)
            self._put_mixture(out, rows[dome], phases, quality)
            single[dome] = False

        if not single.all():
            rows, T, tau, w = rows[single], T[single], tau[single], w[single]
        derivatives = self.model.residual(tau, w)
        p = self.critical.rho_kg_m3 * self.model.gas_constant * T * w * (1 + derivatives[A_W])
        in_range = p <= self.limits.p_max_Pa * LIMIT_SLACK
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
        if (close := np.flatnonzero(boiling & (np.abs(excess) < TABLE_MARGIN))).size:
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
        state = found.tau[fluid], found.w[fluid], found.derivatives[:, fluid]
        self._put_fluid(out, rows[fluid], *state, sought.p[fluid])
        temperatures = out.columns["T_K"]
        np.clip(temperatures, self.limits.T_min_K, self.limits.T_max_K, out=temperatures)

    def _put_found(self, out: Rows, rows: Array, found: Found) -> None:
        """A state colder than the range is solid if the isochore ends on the solid."""
        T = self.snapped(self.critical.T_K * (1 + found.tau), _SOLVED_ROUNDING)
        rho, solved = self.critical.rho_kg_m3 * found.w, Rows.empty(STATE_COLUMNS, len(rows))
        self.by_density(solved, T, rho)
        solid = (found.beyond < 0) & (solved.columns["phase"] == Phase.SOLID)
        inside = found.beyond == 0
        fluid = inside & (solved.columns["phase"] <= Phase.TWO_PHASE)
        out.put(rows[fluid], {name: column[fluid] for name, column in solved.columns.items()})
        out.mark(rows[inside], solved.columns["phase"][inside])
        out.mark(rows[solid], Phase.SOLID)

    def _put_by_newton(
        self, out: Rows, rows: Array, pair: tuple[str, ...], x: dict[str, Array]
    ) -> Array:
        """The ordinary single phases among these rows. Returns which rows are left."""
        some, tau, w, derivatives = self.newton.single_phases(pair, *x.values())
        p = self.density.pressure_unit * (1 + tau) * w * (1 + derivatives[A_W])
        is_solid = self._is_solid(self.critical.T_K * (1 + tau), p, w > 1)
        if not (fluid := (p <= self.limits.p_max_Pa) & ~is_solid).all():
            some, tau, w, derivatives = some[fluid], tau[fluid], w[fluid], derivatives[:, fluid]
        self._put_fluid(out, rows[some], tau, w, derivatives, None)
        rest = np.ones(len(rows), bool)
        rest[some] = False
        return rest

    def by_pair(self, out: Rows, pair: tuple[str, ...], first: Array, second: Array) -> None:
        """(rho, u), (p, rho), (T, s) or (h, s), with u, h and s on the model's own zero."""
        given = dict(zip(pair, (first, second), strict=True))
        R, point = self.model.gas_constant, self.critical
        valid = (np.abs(first) < _LARGEST_INPUT) & (np.abs(second) < _LARGEST_INPUT)
        checks = {
            "T": self._temperature_in_range,
            "p": self._pressure_in_range,
            "rho": lambda rho: rho > SMALLEST_INPUT,
        }
        for name in given.keys() & checks.keys():
            valid &= checks[name](given[name])
        rows = np.flatnonzero(valid)
        units = {"rho": point.rho_kg_m3, "p": self.density.pressure_unit, "s": R, "T": 1.0}
        x = {name: values[rows] / units.get(name, R * point.T_K) for name, values in given.items()}
        if "s" in x:
            x["s"] += np.log(point.rho_kg_m3)
        with np.errstate(all="ignore"):
            if pair in _BY_NEWTON:
                rest = self._put_by_newton(out, rows, pair, x)
                rows, x = rows[rest], {name: values[rest] for name, values in x.items()}
            if not rows.size:
                return
            if "u" in x:
                found = self._pairs.by_energy(x["rho"], x["u"])
            elif "p" in x:
                found = self._pairs.by_pressure(x["rho"], x["p"])
            elif "T" in x:
                found = self._pairs.by_entropy(self.density.reduce(x["T"]), x["s"])
            else:
                found = self._pairs.by_enthalpy(x["h"], x["s"])
        self._put_found(out, rows, found)

    def _on_the_line(
        self, out: Rows, given: Array, by_pressure: bool
    ) -> Iterator[tuple[Array, Coexistence]]:
        """The rows below the critical point and those at it, with their phases. Marks the rest."""
        if by_pressure:
            valid, lowest = self._pressure_in_range(given), self.lowest_boiling_pressure
        else:
            valid, lowest = self._temperature_in_range(given), self.limits.triple_T_K
        highest = self.critical.p_Pa if by_pressure else self.critical.T_K
        frozen = given < (min(lowest, self.limits.triple_p_Pa) if by_pressure else lowest)
        out.mark(valid & frozen, Phase.SOLID)
        out.mark(valid & (given > highest), Phase.SUPERCRITICAL)
        rows = np.flatnonzero(valid & (given >= lowest) & (given < highest))
        if by_pressure:
            yield rows, self.curve.at_pressure(given[rows])
        else:
            yield rows, self.curve.at_temperature(self.density.reduce(given[rows]))
        if (rows := np.flatnonzero(given == highest)).size:
            tau, w = np.zeros(len(rows)), np.ones((2, len(rows)))
            derivatives = np.stack([self.model.residual(tau, w[0])] * 2, axis=1)
            yield rows, Coexistence(tau, w, derivatives, tau)

    def saturated(self, out: Rows, given: Array, by_pressure: bool) -> None:
        for rows, phases in self._on_the_line(out, given, by_pressure):
            self._put_saturated(out, rows, phases)

    def by_quality(self, out: Rows, given: Array, quality: Array, by_pressure: bool) -> None:
        """At a quality of 0 or 1, and at the critical point, the phase has all its properties."""
        given = np.where((quality >= 0) & (quality <= 1), given, np.nan)
        for rows, phases in self._on_the_line(out, given, by_pressure):
            mixed = (quality[rows] % 1 > 0) & (phases.tau < 0)
            self._put_mixture(out, rows[mixed], phases[mixed], quality[rows[mixed]])
            rows, phases = rows[~mixed], phases[~mixed]
            side, each = quality[rows].astype(np.intp), np.arange(len(rows))
            pure = phase_properties(
                self.model, phases.tau, phases.w[side, each], phases.derivatives[:, side, each]
            )
            out.put(rows, pure | {"p_Pa": self.critical.p_Pa * np.exp(phases.log_pressure)})
            out.mark(rows, Phase.TWO_PHASE)
        # Above the critical point there is no state of any quality.
        out.mark(out.columns["phase"] == Phase.SUPERCRITICAL, Phase.OUT_OF_RANGE)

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
