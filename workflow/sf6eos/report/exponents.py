"""The figure of the local critical exponents, for any models."""

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.models.scaling import ALPHA, BETA, DELTA, GAMMA
from sf6eos.report.content import Figure, Panel, Series
from sf6eos.report.grids import DENSITY_DISTANCES, DISTANCES
from sf6eos.report.run import Run
from sf6eos.solvers.power_laws import local_power

Exponents = dict[str, Array]
# Differences of pressure below this many Pa are rounding.
PRESSURE_NOISE = 1e-4
_ISING = {
    "β": (BETA, (0.25, 0.55)),
    "γ": (GAMMA, (0.8, 1.5)),
    "δ": (DELTA, (2, 7)),
    "α": (ALPHA, (-0.05, 0.2)),
}


def _from_states(dome: pd.DataFrame, isochore: pd.DataFrame, isotherm: pd.DataFrame) -> Exponents:
    pressure = isotherm.p_Pa.to_numpy()
    return {
        "β": local_power(DISTANCES, dome.liquid_rho_kg_m3 - dome.vapour_rho_kg_m3),
        "γ": -local_power(DISTANCES, isochore.kappa_T_1_Pa),
        "δ": local_power(DENSITY_DISTANCES, pressure[1:] - pressure[0], PRESSURE_NOISE),
        "α": -local_power(DISTANCES, isochore.cv_J_kgK),
    }


def of_equation_and_reference(run: Run) -> dict[str, Exponents]:
    eos, Tc, rho_c = run.eos, run.eos.critical.T_K, run.eos.critical.rho_kg_m3
    ours = _from_states(
        eos.saturation(T=Tc * (1 - DISTANCES)),
        eos.state(T=Tc * (1 + DISTANCES), rho=rho_c),
        eos.state(T=Tc, rho=rho_c * (1 + np.append(0, DENSITY_DISTANCES))),
    )
    lines = (run.reference("states", f"critical {line}") for line in ("isochore", "isotherm"))
    return {
        "unified": ours,
        eos.fluid.reference.label: _from_states(run.reference("saturation", "exponents"), *lines),
    }


def exponent_figure(found: dict[str, Exponents]) -> Figure:
    """The caption quotes the first two models."""
    panels = []
    for symbol, (value, span) in _ISING.items():
        x, label = (DENSITY_DISTANCES, "ρ/ρc − 1") if symbol == "δ" else (DISTANCES, "|T/Tc − 1|")
        series = [
            Series(name, x, powers[symbol]) for name, powers in found.items() if symbol in powers
        ]
        series.append(Series("Ising value", x[[0, -1]], value, "dotted", "black"))
        panels.append(Panel(label, f"local {symbol}", series, "x", y_range=span))
    stated = "; ".join(
        f"{name}: "
        + ", ".join(f"{s} = {np.interp(1e-6, DISTANCES, found[name][s]):.4f}" for s in "βγ")
        for name in list(found)[:2]
    )
    return Figure(
        "Logarithmic slopes, each about the model's own critical point. At a distance of 1e-6, "
        f"{stated}. The unified equation's are built in, and are no evidence about the fluid: rows "
        "of its fit, and the choice of its terms, hold them there. A gap is where a model has no "
        "power law, or rounding hides it; α includes the background of cv.",
        panels,
    )
