"""Density at a given temperature and pressure, inside a bracket on the stable branch."""

import math
from functools import cached_property

import numpy as np

from sf6eos.arrays import Array
from sf6eos.errors import UnstableEquationError
from sf6eos.fluid import FluidRange
from sf6eos.models.helmholtz import A_W, A_WT, STIFFNESS, HelmholtzModel
from sf6eos.solvers.bracketed import solve_rising
from sf6eos.solvers.interpolation import bilinear, bilinear_at
from sf6eos.solvers.saturation import SaturationCurve

# So many isotherms are scanned for the pressure limit, in these steps of w from the dome's edge.
_SCANNED, _SCAN_STEP, _SCAN_STEPS = 64, 0.02, 160
_START_NODES = 81
# The tables that start the iterations reach this far past the range: in T as a share of its
# lower end, and in p as a share of pc.
_COLD_MARGIN, _PRESSURE_MARGIN = 0.0045, 0.27
# A bracket reaches this share of its width into the dome: more than the dome's table can be off.
_DOME_SLACK = 1e-4
# The melting line of water is upright at the triple point, so it is read just above that.
_JUST_ABOVE = 1 + 1e-12


class DensitySolver:
    """Splits the fluid into a light and a dense side at the *dividing pressure*.

    That is the vapour pressure below Tc and its tangent above, so each side is smooth.
    """

    def __init__(self, model: HelmholtzModel, limits: FluidRange) -> None:
        self.model, self.limits = model, limits
        self.curve = SaturationCurve(model, limits.T_min_K * (1 - _COLD_MARGIN))
        self.critical = self.model.critical
        self.pressure_unit = self.critical.rho_kg_m3 * self.model.gas_constant * self.critical.T_K
        at_critical = self.model.residual(np.zeros(1), np.ones(1))[:, 0]
        self.tangent = float(1 - at_critical[A_WT] / (1 + at_critical[A_W]))
        self.tau_range = self.reduce(np.array([limits.T_min_K, limits.T_max_K]))
        self.densest_nodes = self._scan_for_densest()
        coldest, hottest = self.tau_range.tolist()
        self._listed: tuple[float, float, list[float]] = (
            coldest,
            hottest,
            self.densest_nodes.tolist(),
        )

    def reduce(self, T: Array) -> Array:
        """tau. Subtracting first is exact close to Tc."""
        return (T - self.critical.T_K) / self.critical.T_K

    def highest_pressure(self, tau: Array) -> Array:
        """A little more than any fluid state has."""
        T = np.maximum(self.critical.T_K * (1 + tau), self.limits.triple_T_K * _JUST_ABOVE)
        dividing = self.critical.p_Pa * (1 + self.tangent * tau) * (tau > 0)
        highest = np.maximum(self.limits.highest_pressure(T), dividing)
        return highest + _PRESSURE_MARGIN * self.critical.p_Pa

    def dome(self, tau: Array) -> Array:
        """Liquid and vapour w, and 1 above Tc."""
        edges = np.ones((2, len(tau)))
        below = np.flatnonzero(tau < 0)
        edges[:, below] = self.curve.estimate_densities(tau[below])
        return edges

    def _scan_for_densest(self) -> Array:
        tau = np.linspace(self.tau_range[0], self.tau_range[1], _SCANNED)
        w = self.dome(tau)[0][:, None] + _SCAN_STEP * np.arange(1, _SCAN_STEPS)
        derivatives = self.model.residual(np.repeat(tau, w.shape[1]), w.ravel())
        p = self.pressure_unit * (1 + tau[:, None]) * w * (1 + derivatives[A_W].reshape(w.shape))
        beyond = p > self.highest_pressure(tau)[:, None]
        if not beyond.any(axis=1).all():
            T = self.critical.T_K * (1 + tau[~beyond.any(axis=1)][0])
            raise UnstableEquationError(f"the {T:.1f} K isotherm never reaches the pressure limit")
        return w[np.arange(len(tau)), beyond.argmax(axis=1)] + _SCAN_STEP

    def densest(self, tau: Array) -> Array:
        """A w slightly above that of every fluid state of the isotherm."""
        position = (tau - self.tau_range[0]) * ((_SCANNED - 1) / np.ptp(self.tau_range))
        node = np.clip(position.astype(np.intp), 0, _SCANNED - 2)
        return self.densest_nodes[node] + np.diff(self.densest_nodes)[node] * (position - node)

    def densest_at(self, tau: float) -> float:
        """For one isotherm that is in range."""
        coldest, hottest, nodes = self._listed
        position = (tau - coldest) * (_SCANNED - 1) / (hottest - coldest)
        node = int(position)
        return nodes[node] + (nodes[node + 1] - nodes[node]) * (position - node)

    def start_at(self, tau: float, p: float) -> tuple[float, float]:
        """For one state in range: a starting w, and how far p is above the dividing pressure."""
        coldest, hottest, _ = self._listed
        pc, T = self.critical.p_Pa, self.critical.T_K * (1 + tau)
        if tau < 0:
            dividing, x = pc * math.exp(self.curve.log_pressure_at(tau)), -math.sqrt(tau / coldest)
        else:
            dividing, x = pc * (1 + self.tangent * tau), math.sqrt(tau / hottest)
        excess = p / dividing - 1
        if excess <= 0:
            Z = bilinear_at(self.starts[0], (1 + x) / 2, math.sqrt(-excess))
            return p / (self.pressure_unit * (1 + tau) * Z), excess
        highest = max(min(self.limits.melting_pressure(T), self.limits.p_max_Pa), dividing)
        y = ((p - dividing) / (highest + _PRESSURE_MARGIN * pc - dividing)) ** 0.25
        return bilinear_at(self.starts[1], (1 + x) / 2, float(y)), excess

    def dividing_pressure(self, tau: Array) -> Array:
        ratio = 1 + self.tangent * tau
        below = np.flatnonzero(tau < 0)
        ratio[below] = np.exp(self.curve.estimate_log_pressure(tau[below]))
        return self.critical.p_Pa * ratio

    @cached_property
    def starts(self) -> Array:
        """Z on the light side and w on the dense side, on nodes crowded at the dividing line."""
        x, y = (
            a.ravel() for a in np.meshgrid(*[np.linspace(0, 1, _START_NODES)] * 2, indexing="ij")
        )
        root = 2 * x - 1
        tau = root**2 * np.where(x < 0.5, *self.tau_range)
        dividing, y = self.dividing_pressure(tau), np.clip(y, 1e-3, 1 - 1e-9)
        light_p = dividing * (1 - y**2)
        dense_p = dividing + (self.highest_pressure(tau) - dividing) * y**4
        ideal = light_p / (self.pressure_unit * (1 + tau))
        light = self._iterate(tau, light_p, np.zeros(len(tau), bool), ideal)[0]
        dense = self._iterate(tau, dense_p, np.ones(len(tau), bool), self.densest(tau))[0]
        return np.array([ideal / light, dense]).reshape(2, _START_NODES, _START_NODES)

    def _start(self, tau: Array, p: Array, dense: Array, dividing: Array) -> Array:
        x = (1 + np.copysign(np.sqrt(tau / np.where(tau < 0, *self.tau_range)), tau)) / 2
        span = np.where(dense, self.highest_pressure(tau) - dividing, dividing)
        y = np.sqrt(np.abs(p - dividing) / span)
        Z, w = bilinear(self.starts, x, np.where(dense, np.sqrt(y), y))
        return np.where(dense, w, p / (self.pressure_unit * (1 + tau) * Z))

    def _iterate(self, tau: Array, p: Array, dense: Array, start: Array) -> tuple[Array, Array]:
        liquid, vapour = self.dome(tau)
        slack = _DOME_SLACK * (liquid - vapour)
        low = np.where(dense & (tau < 0), liquid - slack, 0.0)
        high = np.where(~dense & (tau < 0), vapour + slack, self.densest(tau))
        ideal = p / (self.pressure_unit * (1 + tau))
        derivatives = np.empty((6, len(tau)))

        def trial(rows: Array | slice, w: Array) -> tuple[Array, Array]:
            derivatives[:, rows] = found = self.model.residual(tau[rows], w)
            return w * (1 + found[A_W]) / ideal[rows] - 1, found[STIFFNESS] / ideal[rows]

        w = solve_rising(trial, np.clip(start, low, high), low, high, "the density")
        return w, derivatives

    def solve(self, tau: Array, p: Array, dense: Array) -> tuple[Array, Array]:
        """w and the derivatives there. Below Tc, `dense` must say which phase is stable."""
        dividing = self.dividing_pressure(tau)
        dense = np.where(tau < 0, dense, p > dividing)
        start = self._start(tau, p, dense, dividing)
        start[(tau == 0) & (p == self.critical.p_Pa)] = 1.0
        return self._iterate(tau, p, dense, start)
