"""The values of CoolProp that the report compares with. All are calculated.

One rule calls this module, since CoolProp takes seconds to load.
"""

from typing import Any

import numpy as np
import pandas as pd
from CoolProp import CoolProp

from sf6eos.arrays import Array
from sf6eos.fluid import Fluid
from sf6eos.models.helmholtz import CRITICAL_D, CRITICAL_TAU
from sf6eos.reference.predictions import DILUTE_KG_M3
from sf6eos.reference.prior import prior_state
from sf6eos.reference.values import saturation_values
from sf6eos.report import grids
from sf6eos.solvers.ideal_curves import ideal_curves

_OUTPUTS = {
    "p_Pa": CoolProp.iP,
    "rho_kg_m3": CoolProp.iDmass,
    "cv_J_kgK": CoolProp.iCvmass,
    "cp_J_kgK": CoolProp.iCpmass,
    "w_m_s": CoolProp.ispeed_sound,
    "kappa_T_1_Pa": CoolProp.iisothermal_compressibility,
}
_PAIRS = {"p_Pa": CoolProp.PT_INPUTS, "rho_kg_m3": CoolProp.DmassT_INPUTS}
# A third of the random states lie below this multiple of Tc, where the liquid is.
_LIQUID_REACH = 1.13


class ReferenceTables:
    def __init__(self, fluid: Fluid) -> None:
        self.fluid, self.state = fluid, prior_state(fluid)
        self.Tc, self.rho_c = self.state.T_critical(), self.state.rhomass_critical()

    def states(
        self,
        purpose: str,
        T: Array | float,
        given: str,
        other: Array | float,
        more: dict[str, Any] | None = None,
    ) -> pd.DataFrame:
        """Single-phase states by T and the column `given`; the rest have null properties."""
        T, other = (a.ravel().astype(float) for a in np.broadcast_arrays(T, other))
        outputs, state = _OUTPUTS | (more or {}), self.state
        values = np.full((len(T), len(outputs)), np.nan)
        for row, inputs in zip(values, zip(other, T, strict=True), strict=True):
            try:
                state.update(_PAIRS[given], *inputs)
                if state.phase() != CoolProp.iphase_twophase:
                    row[:] = [state.keyed_output(key) for key in outputs.values()]
            except ValueError:
                continue
        table = pd.DataFrame(values, columns=list(outputs)).replace([np.inf, -np.inf], np.nan)
        table[table.p_Pa > self.fluid.range.solid_pressure(T)] = np.nan
        table.insert(0, "T_K", T)
        return table.assign(**{given: other}, purpose=purpose, origin="calculated")

    def saturation(self, purpose: str, T: Array) -> pd.DataFrame:
        return saturation_values(self.fluid, T).assign(purpose=purpose, origin="calculated")

    def common_states(self) -> list[pd.DataFrame]:
        random = np.random.default_rng(2009)
        limits, Tc, rho_c = self.fluid.range, self.Tc, self.rho_c
        coldest, warm = limits.coldest_liquid_K, min(_LIQUID_REACH * Tc, limits.T_max_K)
        T = np.concatenate(
            [random.uniform(coldest, limits.T_max_K, 4000), random.uniform(coldest, warm, 2000)]
        )
        lowest = grids.lowest_pressure(self.fluid)
        p = np.exp(random.uniform(np.log(lowest), np.log(limits.p_max_Pa), len(T)))
        tau, D = random.uniform(-1, 1, (2, 2500)) * [[CRITICAL_TAU], [CRITICAL_D]]
        isotherms = Tc * (1 + np.array(grids.PHASE_TAU))[:, None]
        about_rho_c = rho_c * (1 + np.append(0, grids.DENSITY_DISTANCES))
        along, identification = rho_c * grids.ISOTHERM_W, {"PIP": CoolProp.iPIP}
        return [
            self.states("random", T, "p_Pa", p),
            self.states("critical region", Tc * (1 + tau), "rho_kg_m3", rho_c * (1 + D)),
            self.states("critical isochore", Tc * (1 + grids.DISTANCES), "rho_kg_m3", rho_c),
            self.states("critical isotherm", Tc + 1e-11, "rho_kg_m3", about_rho_c),
            self.states("phase identification", isotherms, "rho_kg_m3", along, identification),
        ]

    def saturation_tables(self) -> list[pd.DataFrame]:
        parting = grids.classical_from(self.fluid)
        far = np.linspace(self.fluid.range.coldest_liquid_K + 0.05, parting, 120)
        T = np.append(far, np.linspace(parting, 0.9996 * self.Tc, 19)[1:])
        near = self.Tc * (1 - grids.DISTANCES)
        return [self.saturation("curve", T), self.saturation("exponents", near)]

    def virial(self, purpose: str, T: Array) -> pd.DataFrame:
        rows, state = [], prior_state(self.fluid)
        state.specify_phase(CoolProp.iphase_gas)
        for value in T:
            state.update(CoolProp.DmassT_INPUTS, DILUTE_KG_M3, value)
            rows.append(
                (purpose, "calculated", float(value), 1e6 * state.Bvirial(), 1e12 * state.Cvirial())
            )
        return pd.DataFrame(rows, columns=["purpose", "origin", "T_K", "B2_cm3_mol", "C_cm6_mol2"])

    def extrapolation(self) -> pd.DataFrame:
        T = self.Tc * grids.IDEAL_T
        T, state = T[self.fluid.range.coldest_liquid_K < T], prior_state(self.fluid)
        state.specify_phase(CoolProp.iphase_gas)  # the equation itself, at any density
        rows = np.empty((3, len(T), len(grids.IDEAL_W)))
        for i, j in np.ndindex(rows.shape[1:]):
            state.update(CoolProp.DmassT_INPUTS, self.rho_c * grids.IDEAL_W[j], T[i])
            w, theta = state.delta(), state.tau()
            a_w = w * state.dalphar_dDelta()
            stiffness = 1 + 2 * a_w + w * w * state.d2alphar_dDelta2()
            rows[:, i, j] = a_w, stiffness, w * theta * state.d2alphar_dDelta_dTau()
        liquid = np.zeros(len(T))
        liquid[self.Tc > T] = (
            saturation_values(self.fluid, T[self.Tc > T]).liquid_rho_kg_m3 / self.rho_c
        )
        scale = self.rho_c * self.fluid.gas_constant * T
        curves = [
            pd.DataFrame({"purpose": name, "origin": "calculated", "T_K": T, "p_Pa": scale * p})
            for name, p in ideal_curves(grids.IDEAL_W, liquid, *rows).items()
        ]
        return pd.concat(curves, ignore_index=True)
