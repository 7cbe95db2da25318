"""Single-phase states from pressure and enthalpy, or from pressure and entropy.

Newton's method runs on temperature and density together, which stays well conditioned at the
critical point. Each answer is checked to be a stable state. The few rows that fail are first
bracketed along their isobar, which cannot miss.
"""

from dataclasses import dataclass

import numpy as np

from sf6eos.arrays import Array
from sf6eos.errors import NotConvergedError
from sf6eos.models.helmholtz import A_W, A_WT, STIFFNESS
from sf6eos.solvers.bracketed import solve_rising
from sf6eos.solvers.density import DensitySolver
from sf6eos.solvers.equilibrium import one_phase
from sf6eos.solvers.newton import VALUES, NewtonSolver

# Next to the critical point, Newton's method may need so many.
_STEPS = 20
_RANGE_SLACK = 1e-10


@dataclass
class Isobars:
    """The states sought, and for each the stable stretch of its isobar.

    `side` is +1 for a liquid colder than the boiling point `edge_tau`, -1 for a hotter gas, and
    0 where the isobar does not boil. `edge_w` is the density of that phase at the boiling point.
    """

    p: Array
    target: Array
    side: Array
    edge_tau: Array
    edge_w: Array

    def __getitem__(self, rows: Array | slice) -> "Isobars":
        return Isobars(**{name: field[rows] for name, field in vars(self).items()})


@dataclass
class Flashed:
    """`beyond` is -1 or +1 where the state is colder or hotter than any fluid in range."""

    tau: Array
    w: Array
    derivatives: Array
    beyond: Array


class FlashSolver:
    """The *target* is h/(R Tc), or s/R if `entropy` is set."""

    def __init__(
        self, density: DensitySolver, entropy: bool, newton: NewtonSolver | None = None
    ) -> None:
        self._density = density
        self._newton, self._pair = newton or NewtonSolver(density), ("p", "s" if entropy else "h")
        self._model, self._critical = density.model, density.critical
        self._shift = np.log(self._critical.rho_kg_m3) * entropy  # of `Thermal` from the target
        ends = density.reduce(np.array([density.limits.T_min_K, density.limits.T_max_K]))
        self._hottest, self._span = float(ends[1]), ends + _RANGE_SLACK * np.array([-1, 1])

    def target(self, tau: Array, w: Array, derivatives: Array) -> tuple[Array, Array, Array]:
        """The target, and its derivatives by tau and by ln w."""
        ideal = self._model.ideal(self._critical.T_K * (1 + tau))
        value, *slopes = VALUES[self._pair[1]](tau, w, one_phase(tau, w, derivatives, ideal))
        return value - self._shift, slopes[0], slopes[1]

    def _along_isobar(self, tau: Array, p: Array, dense: Array) -> tuple[Array, Array, Array]:
        """w, the target, and its derivative by tau at constant pressure."""
        w, derivatives = self._density.solve(tau, p, dense)
        value, by_tau, by_w = self.target(tau, w, derivatives)
        thermal = 1 + derivatives[A_W] - derivatives[A_WT]
        return w, value, by_tau - by_w * thermal / ((1 + tau) * derivatives[STIFFNESS])

    def _coldest(self, p: Array) -> Array:
        return self._density.reduce(self._density.limits.lowest_temperature(p))

    def _targets(self, isobars: Isobars) -> tuple[Array, Array]:
        """In the units of `Thermal`."""
        return isobars.p / self._density.pressure_unit, isobars.target + self._shift

    def _start(self, isobars: Isobars) -> tuple[Array, Array]:
        tau, w = self._newton.starts(self._pair)(*self._targets(isobars))
        side, edge_tau, edge_w = isobars.side, isobars.edge_tau, isobars.edge_w
        inside = (side * (w - edge_w) < 0) | (side * (tau - edge_tau) > 0)
        return np.where(inside, edge_tau, tau), np.where(inside, edge_w, w)

    def _iterate(self, isobars: Isobars, start: tuple[Array, Array]) -> Flashed:
        """Rows that do not converge to a stable state in range get tau = NaN."""
        found = self._newton.iterate(self._pair, self._targets(isobars), start, self._span, _STEPS)
        result = Flashed(*found, np.zeros(len(isobars.p)))
        result.tau[~self._is_stable(result, isobars)] = np.nan
        return result

    def _is_stable(self, found: Flashed, isobars: Isobars) -> Array:
        tau, w = found.tau, found.w
        stable = tau >= self._coldest(isobars.p) - _RANGE_SLACK
        stable &= w <= self._density.densest(np.where(stable, tau, 0.0))
        below = np.flatnonzero(stable & (tau < -1e-11))
        liquid, vapour = self._density.curve.estimate_densities(tau[below] + 1e-11)
        stable[below] = (w[below] >= liquid * (1 - 1e-9)) | (w[below] <= vapour * (1 + 1e-9))
        return stable

    def _bracket(self, isobars: Isobars) -> tuple[Array, Array, Array]:
        """tau and w close to the answer, and `beyond`."""
        p, side = isobars.p, isobars.side
        dense = (side > 0) | ((side == 0) & (p >= self._critical.p_Pa))
        low = np.where(side < 0, isobars.edge_tau, self._coldest(p))
        high = np.where(side > 0, isobars.edge_tau, self._hottest)
        low = np.minimum(low, high)
        beyond = np.zeros(len(p))
        for sign, tau, open_end in ((-1, low, side >= 0), (1, high, side <= 0)):
            rows = np.flatnonzero(open_end)
            limit = self._along_isobar(tau[rows], p[rows], dense[rows])[1]
            beyond[rows[sign * (isobars.target[rows] - limit) > 0]] = sign
        inside = np.flatnonzero(beyond == 0)
        sought, dense, w = isobars[inside], dense[inside], np.empty(len(inside))

        def trial(rows: Array | slice, t: Array) -> tuple[Array, Array]:
            w[rows], value, slope = self._along_isobar(t - 1, sought.p[rows], dense[rows])
            # Along the critical isobar the slope is so steep that a short step proves nothing.
            return value - sought.target[rows], np.minimum(slope, 1e7)

        low, high = 1 + low[inside], 1 + high[inside]
        t = solve_rising(trial, (low + high) / 2, low, high, "the isobar search", 1e-14, np.inf)
        return t - 1, w, beyond

    def solve(self, isobars: Isobars) -> Flashed:
        with np.errstate(all="ignore"):
            result = self._iterate(isobars, self._start(isobars))
            failed = np.flatnonzero(np.isnan(result.tau))
            if not failed.size:
                return result
            tau, w, result.beyond[failed] = self._bracket(isobars[failed])
            rows = failed[result.beyond[failed] == 0]
            retried = self._iterate(isobars[rows], (tau, w))
        if np.isnan(retried.tau).any():
            p = isobars.p[rows[np.isnan(retried.tau)][0]]
            raise NotConvergedError(f"the flash did not converge at {p!r} Pa")
        result.tau[rows], result.w[rows] = retried.tau, retried.w
        result.derivatives[:, rows] = retried.derivatives
        return result
