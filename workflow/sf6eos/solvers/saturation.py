"""Liquid-vapour equilibrium: equal pressure and equal Gibbs energy."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sf6eos.arrays import Array
from sf6eos.errors import NotConvergedError, TrivialSolutionError
from sf6eos.models.helmholtz import A_T, A_W, STIFFNESS, A, HelmholtzModel
from sf6eos.solvers.interpolation import DistanceTable

_TOLERANCE = 5e-11
_MAX_STEPS, _INVERSION_STEPS = 40, 30


@dataclass
class Coexistence:
    """Saturated states. `w` has the rows liquid and vapour, `derivatives` the shape (6, 2, n)."""

    tau: Array
    w: Array
    derivatives: Array
    log_pressure: Array  # ln(p/pc)

    def __getitem__(self, rows: Array) -> "Coexistence":
        return Coexistence(**{name: field[..., rows] for name, field in vars(self).items()})

    def __setitem__(self, rows: Array, other: "Coexistence") -> None:
        for name, field in vars(self).items():
            field[..., rows] = getattr(other, name)

    @property
    def reduced_slope(self) -> Array:
        """Clapeyron's dp/dT along the curve, over rho_c R."""
        entropy = self.derivatives[A_T] - self.derivatives[A] - np.log(self.w)
        return (entropy[1] - entropy[0]) / (1 / self.w[1] - 1 / self.w[0])


def _critical_Z(model: HelmholtzModel) -> float:
    point = model.critical
    return point.p_Pa / (point.rho_kg_m3 * model.gas_constant * point.T_K)


def _newton_step(model: HelmholtzModel, tau: Array, w: Array) -> tuple[Coexistence, Array]:
    """Evaluate both phases, and return the step in ln w that brings them to equilibrium."""
    both = np.concatenate([tau, tau])
    derivatives = model.residual(both, w.ravel()).reshape(6, 2, len(tau))
    t, Zc = 1 + tau, _critical_Z(model)
    chemical = t * (np.log(w) + derivatives[A] + derivatives[A_W])
    pressure = t * w * (1 + derivatives[A_W])
    resistance = t * derivatives[STIFFNESS]
    # The vapour's pressure is the precise one: the liquid's is a small difference.
    log_pressure = np.log(pressure[1] / Zc)
    near = np.flatnonzero(-tau <= model.near_critical_reach)
    if near.size:
        precise = model.near_critical(np.tile(tau[near], 2), w[:, near].ravel())
        chemical[:, near], pressure[:, near], curvature, background = np.reshape(
            precise, (4, 2, -1)
        )
        resistance[:, near] = curvature * w[:, near]
        log_pressure[near] = np.log1p((pressure[1, near] + background[1]) / Zc)
    gap = w[::-1] * (chemical[0] - chemical[1]) - (pressure[0] - pressure[1])
    return Coexistence(tau, w, derivatives, log_pressure), gap / ((w[0] - w[1]) * resistance)


def equilibrate(model: HelmholtzModel, tau: Array, start: Array, polish: int = 0) -> Coexistence:
    """Solve for both densities from `start`; `polish` further steps reach full precision."""
    with np.errstate(all="ignore"):
        result, step = _newton_step(model, tau, start.copy())
        rows = np.arange(len(tau))
        for count in range(_MAX_STEPS):
            unsolved = ~(np.abs(step).max(axis=0) <= _TOLERANCE) | (count < polish)
            rows, step = rows[unsolved], step[:, unsolved]
            if not rows.size:
                break
            w = result.w[:, rows]
            limit = 0.15 * np.log(w[0] / w[1])
            moved = w * np.exp(np.clip(step, -limit, limit))
            result[rows], step = _newton_step(model, tau[rows], moved)
        else:
            T = model.critical.T_K * (1 + tau[rows[0]])
            raise NotConvergedError(f"phase equilibrium did not converge at {T:.6f} K")
    distinct = (result.w[0] > 1) & (result.w[1] < 1) & (result.derivatives[STIFFNESS] > 0).all(0)
    if not distinct.all():
        T = model.critical.T_K * (1 + tau[~distinct][0])
        raise TrivialSolutionError(f"no two distinct stable phases were found at {T:.6f} K")
    return result


class SaturationCurve:
    """The coexistence curve of a model, from `lowest_T` up to the critical point."""

    def __init__(self, model: HelmholtzModel, lowest_T: float) -> None:
        self.model = model
        self.reach = 1 - lowest_T / model.critical.T_K
        self.table = DistanceTable(self._tabulate, self.reach)

    def _trace(self) -> tuple[Array, Array]:
        """Follow the curve outward from the critical point: ln w against the leading term."""
        distances = np.geomspace(1e-4, 0.02, 7)
        distances = np.concatenate([distances, np.linspace(0.035, self.reach, 12)])
        leading = np.concatenate([[0.0, 1e-9], self.model.order_parameter(-distances)])
        traced = [np.zeros(2), np.array([1e-9, -1e-9])]
        for i, distance in enumerate(distances, 2):
            slope = (traced[-1] - traced[-2]) / (leading[i - 1] - leading[i - 2])
            start = np.exp(traced[-1] + slope * (leading[i] - leading[i - 1]))
            solved = equilibrate(self.model, np.array([-distance]), start[:, None])
            traced.append(np.log(solved.w[:, 0]))
        return leading[1:], np.array(traced[1:]).T / leading[1:]

    def _tabulate(self, distance: Array) -> Array:
        nodes, ratios = self._trace()
        leading = self.model.order_parameter(-distance)
        start = np.exp([leading * np.interp(leading, nodes, ratio) for ratio in ratios])
        solved = equilibrate(self.model, -distance, start, polish=6)
        return np.array([*solved.w, solved.log_pressure])

    @cached_property
    def inverse(self) -> tuple[DistanceTable, float]:
        """-tau as a function of ln(p/pc)/scale, an argument that also runs up to the reach."""
        scale = float(self.estimate_log_pressure(np.array([-self.reach]))[0]) / self.reach

        def invert(argument: Array) -> Array:
            distance = argument.copy()
            # ln(p/pc) is nearly proportional to Tc/T - 1, however cold the liquid.
            for _ in range(_INVERSION_STEPS):
                cold = distance / (1 - distance)
                cold *= scale * argument / self.estimate_log_pressure(-distance)
                distance = np.minimum(cold / (1 + cold), self.reach)
            return distance

        return DistanceTable(invert, self.reach), scale

    def estimate_densities(self, tau: Array) -> Array:
        return self.table(-tau, slice(0, 2))

    def estimate_log_pressure(self, tau: Array) -> Array:
        return self.table(-tau, slice(2, 3))[0]

    def densities_at(self, tau: float) -> tuple[float, float]:
        """Like the next two, an estimate for one state that is in range."""
        return self.table.at(-tau, 0), self.table.at(-tau, 1)

    def log_pressure_at(self, tau: float) -> float:
        return self.table.at(-tau, 2)

    def tau_at(self, p: float) -> float:
        table, scale = self.inverse
        return -table.at(math.log(p / self.model.critical.p_Pa) / scale, 0)

    def at_temperature(self, tau: Array) -> Coexistence:
        """Needs tau < 0."""
        return equilibrate(self.model, tau, self.estimate_densities(tau))

    def at_pressure(self, p: Array) -> Coexistence:
        """Needs p < pc."""
        pc = self.model.critical.p_Pa
        target = np.log1p((p - pc) / pc)
        table, scale = self.inverse
        result = self.at_temperature(-table(target / scale)[0])
        for _ in range(_MAX_STEPS):
            error = result.log_pressure - target
            rows = np.flatnonzero(np.abs(error) > 2e-11)
            if not rows.size:
                return result
            wrong = result[rows]
            slope = wrong.reduced_slope / (_critical_Z(self.model) * np.exp(wrong.log_pressure))
            result[rows] = self.at_temperature(wrong.tau - error[rows] / slope)
        raise NotConvergedError(f"saturation temperature did not converge at {p[rows[0]]:.6g} Pa")
