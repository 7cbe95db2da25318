"""Reference values from CoolProp and teqp. All are calculated.

This is the only module that imports them, and one rule calls it: CoolProp takes seconds to load.
"""

import numpy as np
import pandas as pd
import teqp
from CoolProp.CoolProp import PropsSI

from sf6eos.arrays import Array
from sf6eos.fluid import RANGE
from sf6eos.models import combined
from sf6eos.published import USTYUZHANIN
from sf6eos.report import grids

_OUTPUTS = {
    "T_K": "T",
    "p_Pa": "P",
    "rho_kg_m3": "D",
    "cv_J_kgK": "O",
    "cp_J_kgK": "C",
    "w_m_s": "A",
    "kappa_T_1_Pa": "isothermal_compressibility",
    "quality": "Q",
}
_TC, _RHO_C = PropsSI("Tcrit", "SF6"), PropsSI("rhocrit", "SF6")


def _states(purpose: str, T: Array | float, key: str, other: Array | float) -> pd.DataFrame:
    """GW's single-phase states; the rest have null properties."""
    T, other = (a.ravel().astype(float) for a in np.broadcast_arrays(T, other))
    table = pd.DataFrame(
        PropsSI(list(_OUTPUTS.values()), "T", T, key, other, "SF6").reshape(len(T), -1),
        columns=list(_OUTPUTS),
    )
    table = table.replace([np.inf, -np.inf], np.nan)
    table[table.quality.between(0, 1) | (table.p_Pa > RANGE.solid_pressure(T))] = np.nan
    given = {"T_K": T, "p_Pa" if key == "P" else "rho_kg_m3": other}
    return table.drop(columns="quality").assign(**given, purpose=purpose, origin="calculated")


def _saturation(purpose: str, T: Array) -> pd.DataFrame:
    columns = {"p_Pa": ("P", 0), "liquid_rho_kg_m3": ("D", 0), "vapour_rho_kg_m3": ("D", 1)}
    values = {name: PropsSI(key, "T", T, "Q", q, "SF6") for name, (key, q) in columns.items()}
    return pd.DataFrame({"T_K": T} | values).assign(purpose=purpose, origin="calculated")


def _gw_states() -> pd.DataFrame:
    random = np.random.default_rng(2009)
    # A third of the states lie below 360 K, where the liquid is.
    T = np.concatenate([random.uniform(223.6, 625, 4000), random.uniform(223.6, 360, 2000)])
    p = np.exp(random.uniform(np.log(1e4), np.log(RANGE.p_max_Pa), len(T)))
    tau, D = random.uniform(-1, 1, (2, 2500)) * [[grids.CRITICAL_TAU], [grids.CRITICAL_D]]
    return pd.concat(
        [
            _states("random", T, "P", p),
            _states("critical region", _TC * (1 + tau), "D", _RHO_C * (1 + D)),
            _states("map", grids.MAP_T[:, None], "P", grids.MAP_P),
            _states("cv isotherms", grids.CV_ISOTHERMS[:, None], "D", grids.CV_DENSITIES),
            _states("cv isochore", combined.TC * (1 + grids.CV_DISTANCES), "D", combined.RHO_C),
            _states("critical isochore", _TC * (1 + grids.DISTANCES), "D", _RHO_C),
            _states(
                "critical isotherm",
                _TC + 1e-11,
                "D",
                _RHO_C * (1 + np.append(0, grids.DENSITY_DISTANCES)),
            ),
        ],
        ignore_index=True,
    )


def _gw_saturation() -> pd.DataFrame:
    printed_Tc = USTYUZHANIN["table4"]["Tc"]
    return pd.concat(
        [
            _saturation(
                "curve", np.append(np.linspace(223.6, 315, 120), np.linspace(315.2, 318.6, 18))
            ),
            _saturation("exponents", _TC * (1 - grids.DISTANCES)),
            _saturation("equal T", printed_Tc * (1 - grids.BINODAL_DISTANCES)),
            _saturation("equal tau", _TC * (1 - grids.BINODAL_DISTANCES)),
        ],
        ignore_index=True,
    )


def _other_fluids() -> pd.DataFrame:
    """Isotherms in the units of the Zeno-line paper: reduced, or K, g/cm3 and atm."""
    thol, pure = teqp.make_model({"kind": "LJ126_TholJPCRD2016", "model": {}}), np.ones(1)
    rows = []
    for name in ("Lennard-Jones", "methane"):
        temperatures, densities = grids.ZENO_ISOTHERMS[name]
        for T in temperatures:
            for n in densities:
                if name == "methane":
                    P = PropsSI("P", "T", T, "D", 1000 * n, "Methane") / 101325
                else:
                    P = n * T * (1 + thol.get_Ar01(T, n, pure))
                rows.append((name, "calculated", float(T), n, P))
    return pd.DataFrame(rows, columns=["purpose", "origin", "T", "n", "P"])


def reference_tables() -> dict[str, pd.DataFrame]:
    T = np.linspace(225, 625, 81)
    B2 = 1e6 * PropsSI("Bvirial", "T", T, "D", 1e-6, "SF6")
    return {
        "states": _gw_states(),
        "saturation": _gw_saturation(),
        "virial": pd.DataFrame(
            {"purpose": "B2", "origin": "calculated", "T_K": T, "B2_cm3_mol": B2}
        ),
        "fluids": _other_fluids(),
    }
