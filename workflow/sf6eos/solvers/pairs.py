"""Temperature and density from (rho, u), (p, rho), (T, s) or (h, s), through both phases.

Each pair has a line along which its second value rises: an isochore, an isotherm or an isentrope.
So each is one call of the bracketed solver, which cannot miss. Values are reduced as in `Thermal`.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sf6eos.arrays import Array
from sf6eos.errors import NotConvergedError
from sf6eos.solvers.bracketed import Trial, solve_rising
from sf6eos.solvers.density import DensitySolver
from sf6eos.solvers.equilibrium import Thermal, mean_density, of_phases, stable_state

_TOLERANCE = 1e-13
# A root is checked to this, in reduced units. An answer on the edge of the range may pass it so.
_LARGEST_ERROR = 1e-9
_LIGHTEST_LOG_W = -460.0  # below this the ideal-gas density underflows
_ISOTHERMS = 256
_BESIDE = 100 * _TOLERANCE  # in tau: clear of a root that was found, on its cold side


class Found(NamedTuple):
    """`beyond` is -1 where the state is colder or denser than any fluid in range, and +1 where it
    is hotter or lighter."""

    tau: Array
    w: Array
    beyond: Array


def _solve_or_leave(
    trial: Trial, start: Array, low: Array, high: Array, name: str
) -> tuple[Array, Array]:
    """The roots, and -1 or +1 where a root lies below or above its bracket.

    An infinite error says that the trial is out of range; the bracket may then close on that edge.
    """
    errors, left_range = np.empty(len(start)), np.zeros(len(start), bool)
    close = np.full(len(start), np.nan)

    def recorded(rows: Array | slice, x: Array) -> tuple[Array, Array]:
        errors[rows], slope = trial(rows, x)
        left_range[rows] |= np.isinf(errors[rows])
        close[rows] = np.where(np.abs(errors[rows]) <= _LARGEST_ERROR, x, close[rows])
        return errors[rows], slope

    x = solve_rising(recorded, start, low, high, name, _TOLERANCE, np.inf, absolute=True)
    missed = ~(np.abs(errors) <= _LARGEST_ERROR)
    # A root may lie within rounding of a jump, with the last trial on its other side.
    at_jump = missed & (np.abs(close - x) <= 4 * _TOLERANCE) & np.isfinite(errors)
    x, missed = np.where(at_jump, close, x), missed & ~at_jump
    side = np.where(x - low < high - x, -1, 1)
    at_an_end = np.minimum(x - low, high - x) <= 4 * _TOLERANCE
    if (failed := missed & ~at_an_end & ~left_range).any():
        raise NotConvergedError(f"{name} found no root for {failed.sum()} states")
    return x, np.where(missed, side, 0)


class PairSolver:
    def __init__(self, density: DensitySolver) -> None:
        self._density, self._curve, self._model = density, density.curve, density.model
        limits = density.limits
        self._tau = density.reduce(np.linspace(limits.T_min_K, limits.T_max_K, _ISOTHERMS))
        self._densest = density.densest(self._tau)

    def _span_of_isochore(self, w: Array) -> tuple[Array, Array]:
        """The coldest and hottest tau at which the density can be that of a fluid in range."""
        rising, falling = (np.maximum.accumulate(x) for x in (self._densest, self._densest[::-1]))
        first, last = np.searchsorted(rising, w), _ISOTHERMS - 1 - np.searchsorted(falling, w)
        return self._tau[np.maximum(first - 1, 0)], self._tau[np.minimum(last + 1, _ISOTHERMS - 1)]

    def _along_isochore(
        self, w: Array, error_of: Callable[[Thermal, Array | slice], tuple[Array, Array]], name: str
    ) -> Found:
        possible = w <= self._densest.max()
        w = np.where(possible, w, 1.0)
        low, high = self._span_of_isochore(w)

        def trial(rows: Array | slice, tau: Array) -> tuple[Array, Array]:
            return error_of(stable_state(self._curve, tau, w[rows]), rows)

        tau, beyond = _solve_or_leave(trial, (low + high) / 2, low, high, name)
        return Found(tau, w, np.where(possible, beyond, 1))

    def by_energy(self, w: Array, u: Array) -> Found:
        return self._along_isochore(w, lambda at, rows: (at.u - u[rows], at.cv), "the energy flash")

    def by_pressure(self, w: Array, p: Array) -> Found:
        def error_of(at: Thermal, rows: Array | slice) -> tuple[Array, Array]:
            # A liquid's pressure is a small difference, so its error is judged against rho R T.
            scale = np.maximum(p[rows], np.where(at.p_log_w > 0, w[rows], 0))
            # Where a liquid contracts when heated, the root that is sought lies warmer.
            return np.where(at.p_tau > 0, (at.p - p[rows]) / scale, -np.inf), at.p_tau / scale

        return self._along_isochore(w, error_of, "the pressure flash")

    def by_entropy(self, tau: Array, s: Array, start: Array | None = None) -> Found:
        low, high = np.full(len(s), _LIGHTEST_LOG_W), np.log(self._density.densest(tau))
        w, beyond, single = np.empty(len(s)), np.zeros(len(s)), np.ones(len(s), bool)
        if (below := np.flatnonzero(tau < 0)).size:
            phases = self._curve.at_temperature(tau[below])
            liquid, vapour = of_phases(self._model, phases)
            quality = (s[below] - liquid.s) / (vapour.s - liquid.s)
            single[below] = (quality < 0) | (quality > 1)
            w[below] = mean_density(quality, phases.w)
            low[below] = np.where(quality < 0, np.log(phases.w[0]), low[below])
            high[below] = np.where(quality > 1, np.log(phases.w[1]), high[below])
        rows = np.flatnonzero(single)
        own_tau, target, low, high = tau[rows], s[rows], low[rows], high[rows]
        ideal = self._model.ideal(self._model.critical.T_K * (1 + own_tau))
        guess = ideal.entropy - target if start is None else np.log(start[rows])

        def trial(some: Array | slice, log_w: Array) -> tuple[Array, Array]:
            a, a_w, _, a_t, _, a_wt = self._model.residual(own_tau[some], np.exp(log_w))
            return target[some] - (ideal.entropy[some] - log_w + a_t - a), 1 + a_w - a_wt

        log_w, side = _solve_or_leave(
            trial, np.clip(guess, low, high), low, high, "the entropy flash"
        )
        w[rows], beyond[rows] = np.exp(log_w), -side
        return Found(tau, w, beyond)

    def by_enthalpy(self, h: Array, s: Array) -> Found:
        """`h` is over R Tc. The isentrope leaves the range where it gets too dense."""
        ideal = self._model.ideal(self._model.critical.T_K * (1 + self._tau))
        last = np.interp(h, (1 + self._tau) * (1 + ideal.energy), self._tau)  # of the ideal gas
        w, (beyond, steepness) = np.full(len(s), np.nan), np.zeros((2, len(s)))

        def trial(rows: Array | slice, tau: Array) -> tuple[Array, Array]:
            start = w[rows] * np.exp(steepness[rows] * (tau - last[rows]))
            _, w[rows], beyond[rows] = self.by_entropy(
                tau, s[rows], None if np.isnan(w).all() else start
            )
            at, of_rows = stable_state(self._curve, tau, w[rows]), w[rows]
            # Along the isentrope dlnw/dtau = cv w/(t p_tau), and dh = v dp.
            last[rows], steepness[rows] = tau, at.cv * of_rows / ((1 + tau) * at.p_tau)
            slope = (at.p_tau + at.p_log_w * steepness[rows]) / of_rows
            error = at.u + at.p / of_rows - h[rows]
            return np.where(beyond[rows] == 0, error, -beyond[rows] * np.inf), slope

        low, high = np.full((2, len(s)), self._tau[[0, -1], None])
        tau, side = _solve_or_leave(trial, last.copy(), low, high, "the enthalpy flash")
        # In a cold liquid h rises far more steeply than in the dome beside it, so a last short
        # step may end on the boiling line while the root lies further in.
        cold = np.flatnonzero((side == 0) & (tau < 0) & (w > 1) & (tau - _BESIDE > low))
        further = cold[trial(cold, tau[cold] - _BESIDE)[0] > 0] if cold.size else cold
        if further.size:
            inside = tau[further] - _BESIDE
            tau[further], side[further] = _solve_or_leave(
                lambda rows, x: trial(further[rows], x),
                inside,
                low[further],
                inside.copy(),
                "the enthalpy flash",
            )
        found = self.by_entropy(tau, s, w)
        return Found(tau, found.w, np.where(side == 0, found.beyond, side))
