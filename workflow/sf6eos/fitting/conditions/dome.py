"""Smoothness below Tc: nothing but the two-phase cv keeps the dome free of wiggles."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from scipy import sparse

from sf6eos.arrays import Array
from sf6eos.errors import Sf6eosError
from sf6eos.fitting.columns import with_all_columns
from sf6eos.fitting.isochores import TWO_PHASES
from sf6eos.fitting.residuals.problem import Linearisation, Problem
from sf6eos.models.coexistence_curve import CoexistenceCurve
from sf6eos.models.unified import UnifiedModel
from sf6eos.settings.config import EquationSettings

# The two-phase cv on the critical isochore must be smooth in ln |tau| over this span.
_TAU = np.geomspace(1e-4, 0.2, 24)
# cv/R less the ideal gas's, at |tau| = 0.01. It is about this for any fluid.
_TYPICAL_CV = 20.0
_WEIGHT = 10.0


@dataclass
class SmoothDome:
    """Third differences of that cv, as observations of zero. They are not linear in the unknowns,
    so each model has its own rows."""

    problem: Problem
    differences: Array
    _last: list[tuple[UnifiedModel, Linearisation]] = field(default_factory=list)

    @classmethod
    def of(
        cls, model: UnifiedModel, curve: CoexistenceCurve, settings: EquationSettings
    ) -> "SmoothDome":
        T = model.Tc * (1 - _TAU)
        T = T[model.fluid.range.coldest_liquid_K <= T]
        size = _TYPICAL_CV * model.gas_constant
        rows = pd.DataFrame({"quantity": "cv", "phase": TWO_PHASES, "T_K": T, "follows_Tc": 1.0})
        rows = rows.assign(origin="calculated", rho_kg_m3=model.rho_c, value=size, uncertainty=size)
        third = _WEIGHT * settings.smoothness * np.diff(np.eye(len(T)), 3, axis=0)
        return cls(Problem(with_all_columns(rows), curve, settings, model.fluid), third)

    def times(self, factor: float) -> "SmoothDome":
        return replace(self, differences=factor * self.differences)

    def on(self, model: UnifiedModel) -> Linearisation:
        if not self._last or self._last[0][0] is not model:
            states = self.problem.states
            try:  # from the last model's phases, which are close by, or else from the curve's
                rho = states.place(model, self._last[0][1].rho if self._last else states.start_rho)
            except Sf6eosError:
                rho = states.place_anew(model)
            self._last[:] = [(model, self.problem.linearise_on(model, rho))]
        cv = self._last[0][1]
        weights = sparse.csc_array(sparse.csr_array(self.differences) @ cv.weights)
        return Linearisation(cv.T, cv.rho, weights, self.differences @ cv.residuals, np.empty(0))
