"""A classical equation in CoolProp's terms, evaluated by teqp: its critical point and its dome."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import teqp

from sf6eos.arrays import Array
from sf6eos.errors import NotConvergedError
from sf6eos.models.helmholtz import A_W, STIFFNESS, A

_PURE = np.ones(1)
_NEWTON_STEPS = 12
# At this T/Tc, |ln(rho/rho_c)| of the liquid and the vapour of any fluid is near these amplitudes
# times 1 - T/Tc to this power.
_FIRST_T, _AMPLITUDES, _POWER = 0.99, (1.6, 2.4), 1 / 3
# A start that lies inside the spinodal finds no two phases, so wider domes are tried in turn.
_WIDER = (1.0, 1.1, 1.25, 1.5, 2.0)
# The pressures and Gibbs energies of two phases must agree to this, in units of rho R T and R T.
_EQUILIBRIUM = 1e-9


@dataclass(frozen=True, eq=False)
class ClassicalEquation:
    """`terms` are the `alphar` of a CoolProp record, in T_r/T and rho/rho_r. Densities are molar.

    `near_critical` is a T and a density from which the critical point is sought.
    """

    terms: list[dict[str, Any]]
    reducing_T: float
    reducing_rho: float
    gas_constant: float
    near_critical: tuple[float, float]

    @cached_property
    def _model(self) -> Any:
        reducing = {"T": self.reducing_T, "rhomolar": self.reducing_rho}
        equation = {"alphar": self.terms, "gas_constant": self.gas_constant}
        info = {"NAME": "fluid", "CAS": "fluid", "REFPROP_NAME": "fluid", "ALIASES": []}
        record = {"EOS": [equation | {"STATES": {"reducing": reducing}}], "INFO": info}
        return teqp.make_model({"kind": "multifluid", "model": {"components": [record]}})

    def derivatives(self, T: Array, rho: Array) -> Array:
        """The six of `models.helmholtz`, for each state."""
        states = zip(T.tolist(), rho.tolist(), strict=True)
        a = np.array([self._model.get_deriv_mat2(*state, _PURE) for state in states]).T
        return np.array([a[0, 0], a[1, 0], 1 + 2 * a[1, 0] + a[2, 0], a[0, 1], a[0, 2], a[1, 1]])

    def pressure(self, T: Array, rho: Array) -> Array:
        return rho * self.gas_constant * T * (1 + self.derivatives(T, rho)[A_W])

    @cached_property
    def critical(self) -> tuple[float, float]:
        """T and rho."""
        T, rho = self._model.solve_pure_critical(*self.near_critical, {"maxsteps": 30})
        if not abs(self.derivatives(np.array([T]), np.array([rho]))[STIFFNESS, 0]) < _EQUILIBRIUM:
            raise NotConvergedError("the classical equation's critical point was not found")
        return float(T), float(rho)

    def _traced(self, T: Array) -> Array:
        """Each from the last two, by the power laws that ln(rho/rho_c) follows piece by piece."""
        Tc, rho_c = self.critical
        x, signs = np.log(1 - T / Tc), np.array([1.0, -1.0])
        traced: list[Array] = []
        for i, value in enumerate(T.tolist()):
            first = np.log(_AMPLITUDES) + _POWER * x[0]
            if i:
                slope = (traced[-1] - traced[-2]) / (x[i - 1] - x[i - 2]) if i > 1 else _POWER
                first = traced[-1] + slope * (x[i] - x[i - 1])
            for start in first + np.log(_WIDER)[:, None]:
                guess = rho_c * np.exp(signs * np.exp(start))
                rho = np.array(self._model.pure_VLE_T(value, *guess, _NEWTON_STEPS))
                if (np.abs((found := np.log(signs * np.log(rho / rho_c))) - start) < 1).all():
                    break
            traced.append(found)
        return rho_c * np.exp(signs * np.exp(traced)).T

    def saturated(self, T: Array) -> Array:
        """Rows of the liquid's and the vapour's density.

        The temperatures must rise in small steps, and pass by 0.99 Tc, where the trace begins.
        """
        first = int(np.abs(T / self.critical[0] - _FIRST_T).argmin())
        with np.errstate(all="ignore"):
            colder, warmer = self._traced(T[first::-1]), self._traced(T[first:])
            rho = np.hstack([colder[:, :0:-1], warmer])
            self._check_equilibrium(T, rho)
        return rho

    def _check_equilibrium(self, T: Array, rho: Array) -> None:
        sides = np.array([self.derivatives(T, density) for density in rho])
        p, gibbs = rho * (1 + sides[:, A_W]), np.log(rho) + sides[:, A] + sides[:, A_W]
        gaps = np.abs([(p[0] - p[1]) / rho[0], gibbs[0] - gibbs[1]]).max(axis=0)
        is_sound = (gaps < _EQUILIBRIUM) & (sides[:, STIFFNESS] > 0).all(axis=0)
        is_sound &= (rho[0] > self.critical[1]) & (rho[1] < self.critical[1])
        if not is_sound.all():
            raise NotConvergedError(
                f"the classical equation has no two stable phases at {T[~is_sound][0]:.6f} K"
            )
