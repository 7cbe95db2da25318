"""The gate between a fit and the tables: the equation must be stable over its whole range."""

import numpy as np

from sf6eos.errors import UnstableEquationError
from sf6eos.fluid import RANGE
from sf6eos.models.helmholtz import A_TT, A_W, STIFFNESS
from sf6eos.models.unified import UnifiedModel
from sf6eos.solvers.density import DensitySolver


def check_stability(model: UnifiedModel) -> None:
    """Raise unless dp/drho > 0 and cv > 0 on a grid over all single-phase fluid states.

    The grid has an isotherm every 2 K, and crowds toward Tc, rho_c and the saturation line.
    """
    solver = DensitySolver(model, RANGE)
    near = np.geomspace(1e-10, 0.05, 50)
    tau = np.concatenate(
        [solver.reduce(np.linspace(RANGE.T_min_K, RANGE.T_max_K, 202)), near, -near, [0]]
    )
    liquid, vapour = solver.dome(tau)
    share = np.concatenate([np.geomspace(1e-5, 0.01, 20), np.linspace(0.015, 0.999, 100)])[:, None]
    w = np.vstack([vapour * (1 - share), liquid + (solver.densest(tau) - liquid) * share]).ravel()
    tau = np.tile(tau, 2 * len(share))
    T, derivatives = model.Tc * (1 + tau), model.residual(tau, w)
    p = model.rho_c * w * model.gas_constant * T * (1 + derivatives[A_W])
    fluid = ~(p > np.minimum(RANGE.solid_pressure(T), RANGE.p_max_Pa)) | (w < 1)
    cv = model.ideal(T).cv - derivatives[A_TT]
    for name, value in (("dp/drho", derivatives[STIFFNESS]), ("cv", cv)):
        if (wrong := np.flatnonzero(fluid & ~(value > 0))).size:
            raise UnstableEquationError(
                f"the fitted equation is unstable: {name} <= 0 at {T[wrong[0]]:.4f} K and "
                f"{model.rho_c * w[wrong[0]]:.2f} kg/m3 ({wrong.size} grid states). Do the fitted "
                "data cover that region?"
            )
