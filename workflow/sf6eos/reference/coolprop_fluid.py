"""A fluid of CoolProp in reduced variables, for whole arrays of states."""

from contextlib import suppress
from functools import cache

import numpy as np
from CoolProp import CoolProp

from sf6eos.arrays import Array
from sf6eos.models.helmholtz import A_W, A, CriticalPoint
from sf6eos.reference.description import coolprop_state
from sf6eos.solvers.metastable import follow_branch

# Below CoolProp's lowest temperature the vapour is so thin that each round gains several digits.
_COLD_ROUNDS = 3
# In units of Tc: the span over which the liquid's density is extrapolated to start those rounds.
_COLD_SLOPE_SPAN = 0.05


class CoolPropFluid:
    """In tau = T/Tc - 1 and w = rho/rho_c. It also answers below its lowest temperature."""

    def __init__(self, name: str) -> None:
        self.state, self._anywhere = coolprop_state(name), coolprop_state(name)
        self._anywhere.specify_phase(CoolProp.iphase_gas)  # the equation itself, at any density
        self.Tc, self.rho_c = self.state.T_critical(), self.state.rhomass_critical()
        self.gas_constant = self.state.gas_constant() / self.state.molar_mass()
        self.critical = CriticalPoint(self.Tc, self.rho_c, self.state.p_critical())

    def residual(self, tau: Array, w: Array) -> Array:
        state, rows = self._anywhere, []
        for inputs in zip((self.rho_c * w).tolist(), (self.Tc * (1 + tau)).tolist(), strict=True):
            try:
                state.update(CoolProp.DmassT_INPUTS, *inputs)
                of_density = state.delta(), state.dalphar_dDelta(), state.d2alphar_dDelta2()
                of_T = state.tau(), state.dalphar_dTau(), state.d2alphar_dTau2()
                rows.append((state.alphar(), *of_density, *of_T, state.d2alphar_dDelta_dTau()))
            except ValueError:
                rows.append((np.nan,) * 8)
        a, d, a_d, a_dd, t, a_t, a_tt, a_dt = np.reshape(rows, (-1, 8)).T
        stiffness = 1 + 2 * d * a_d + d * d * a_dd
        return np.array([a, d * a_d, stiffness, t * a_t, t * t * a_tt, d * t * a_dt])

    def _tabulated_dome(self, T: Array) -> Array:
        state, found = self.state, np.full((len(T), 2), np.nan)
        for row, value in zip(found, T.tolist(), strict=True):
            with suppress(ValueError):
                state.update(CoolProp.QT_INPUTS, 0, value)
                outputs = state.saturated_liquid_keyed_output, state.saturated_vapor_keyed_output
                row[:] = [output(CoolProp.iDmass) for output in outputs]
        return found.T / self.rho_c

    def _cold_dome(self, tau: Array) -> Array:
        """The liquid at the vapour's pressure, and the vapour of the liquid's Gibbs energy."""
        lowest = self.state.Tmin()
        edge, warmer = self._tabulated_dome(lowest + self.Tc * np.array([0, _COLD_SLOPE_SPAN]))[0]
        liquid = edge + (edge - warmer) * (lowest / self.Tc - 1 - tau) / _COLD_SLOPE_SPAN
        p, of_vapour = np.zeros(len(tau)), np.zeros((6, len(tau)))
        for _ in range(_COLD_ROUNDS):
            liquid = follow_branch(self, tau, p, liquid)
            gap = self.residual(tau, liquid) - of_vapour
            vapour = liquid * np.exp(gap[A] + gap[A_W])
            of_vapour = self.residual(tau, vapour)
            p = vapour * self.rho_c * self.gas_constant * self.Tc * (1 + tau) * (1 + of_vapour[A_W])
        return np.array([liquid, vapour])

    def dome(self, tau: Array) -> Array:
        """Rows of the liquid's and the vapour's w; NaN above Tc, or where CoolProp fails."""
        T, found = self.Tc * (1 + tau), np.full((2, len(tau)), np.nan)
        is_cold = self.state.Tmin() > T
        found[:, ~is_cold & (tau < 0)] = self._tabulated_dome(T[~is_cold & (tau < 0)])
        if is_cold.any():
            found[:, is_cold] = self._cold_dome(tau[is_cold])
        return found

    def supercritical(self, tau: Array, ideal_w: Array) -> Array:
        """The w at the pressure at which the ideal gas has `ideal_w`."""
        T, found = self.Tc * (1 + tau), np.full(len(tau), np.nan)
        for row, p in enumerate((ideal_w * self.rho_c * self.gas_constant * T).tolist()):
            with suppress(ValueError):
                self.state.update(CoolProp.PT_INPUTS, p, T[row])
                found[row] = self.state.rhomass() / self.rho_c
        return found


coolprop_fluid = cache(CoolPropFluid)
