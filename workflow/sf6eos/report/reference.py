"""The values of the prior that the report compares with. All are calculated.

One rule calls this module, since CoolProp takes seconds to load.
"""

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.fluid import Fluid
from sf6eos.models.helmholtz import A_W, A_WT, CRITICAL_D, CRITICAL_TAU, STIFFNESS
from sf6eos.properties.derivatives import phase_identification_parameter
from sf6eos.reference.prior import prior_for
from sf6eos.reference.values import saturation_values
from sf6eos.report import grids
from sf6eos.solvers.ideal_curves import ideal_curves

_OUTPUTS = ["p_Pa", "rho_kg_m3", "cv_J_kgK", "cp_J_kgK", "w_m_s", "kappa_T_1_Pa"]
# A third of the random states lie below this multiple of Tc, where the liquid is.
_LIQUID_REACH = 1.13
# In units of rho_c: the next term and rounding then each leave about 1e-6 of C.
_VIRIAL_STEP = 1e-6


class ReferenceTables:
    def __init__(self, fluid: Fluid) -> None:
        self.fluid, self.prior = fluid, prior_for(fluid)
        self.Tc, self.rho_c = self.prior.critical.T_K, self.prior.critical.rho_kg_m3

    def states(
        self, purpose: str, T: Array | float, given: str, other: Array | float
    ) -> pd.DataFrame:
        """Single-phase states by T and the column `given`; the rest have null properties."""
        T, other = (a.ravel().astype(float) for a in np.broadcast_arrays(T, other))
        rho = self.prior.density(T, other) if given == "p_Pa" else other
        table = pd.DataFrame(self.prior.at_density(T, rho))[_OUTPUTS]
        is_solid = table.p_Pa > self.fluid.range.solid_pressure(T)
        table[is_solid | ~self.prior.is_one_phase(T, rho)] = np.nan
        table = table.replace([np.inf, -np.inf], np.nan)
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
        along = self.states(
            "phase identification", isotherms, "rho_kg_m3", rho_c * grids.ISOTHERM_W
        )
        reduced = along.T_K.to_numpy() / Tc - 1, along.rho_kg_m3.to_numpy() / rho_c
        return [
            self.states("random", T, "p_Pa", p),
            self.states("critical region", Tc * (1 + tau), "rho_kg_m3", rho_c * (1 + D)),
            self.states("critical isochore", Tc * (1 + grids.DISTANCES), "rho_kg_m3", rho_c),
            self.states("critical isotherm", Tc + 1e-11, "rho_kg_m3", about_rho_c),
            along.assign(PIP=phase_identification_parameter(self.prior, *reduced)),
        ]

    def saturation_tables(self) -> list[pd.DataFrame]:
        parting = grids.classical_from(self.fluid)
        far = np.linspace(self.fluid.range.coldest_liquid_K + 0.05, parting, 120)
        T = np.append(far, np.linspace(parting, 0.9996 * self.Tc, 19)[1:])
        near = self.Tc * (1 - grids.DISTANCES)
        return [self.saturation("curve", T), self.saturation("exponents", near)]

    def virial(self, purpose: str, T: Array) -> pd.DataFrame:
        w, volume = np.full(len(T), _VIRIAL_STEP), 1e6 * self.fluid.molar_mass_kg_mol / self.rho_c
        once, twice = (self.prior.residual(T / self.Tc - 1, x)[A_W] / x for x in (w, 2 * w))
        virial = {
            "B2_cm3_mol": volume * (2 * once - twice),
            "C_cm6_mol2": volume**2 * (twice - once) / w,
        }
        return pd.DataFrame({"purpose": purpose, "origin": "calculated", "T_K": T * 1.0} | virial)

    def extrapolation(self) -> pd.DataFrame:
        T = self.Tc * grids.IDEAL_T
        T = T[self.fluid.range.coldest_liquid_K < T]
        w, tau = np.meshgrid(grids.IDEAL_W, T / self.Tc - 1)
        rows = self.prior.residual(tau.ravel(), w.ravel())[[A_W, STIFFNESS, A_WT]].reshape(
            3, *w.shape
        )
        liquid = np.nan_to_num(self.prior.dome(T)[0] / self.rho_c)
        scale = self.rho_c * self.fluid.gas_constant * T
        curves = [
            pd.DataFrame({"purpose": name, "origin": "calculated", "T_K": T, "p_Pa": scale * p})
            for name, p in ideal_curves(grids.IDEAL_W, liquid, *rows).items()
        ]
        return pd.concat(curves, ignore_index=True)
