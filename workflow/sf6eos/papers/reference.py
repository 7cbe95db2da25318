"""The report's reference values, with those that only the chapters on SF6 compare with."""

import numpy as np
import pandas as pd
import teqp
from CoolProp import CoolProp

from sf6eos.fluid import Fluid
from sf6eos.papers.bezverkhy.model import RHO_C, TC
from sf6eos.published import APFELBAUM, NIST_SRD134, USTYUZHANIN
from sf6eos.reference.description import coolprop_state
from sf6eos.report import grids
from sf6eos.report.reference import ReferenceTables

_TRANSPORT = {"viscosity_Pa_s": "viscosity", "conductivity_W_mK": "conductivity"}


def _with_transport(states: pd.DataFrame) -> pd.DataFrame:
    rho, T = states.rho_kg_m3.where(states.cv_J_kgK.notna()).to_numpy(), states.T_K.to_numpy()
    found = {
        name: CoolProp.PropsSI(key, "D", rho, "T", T, "SF6") for name, key in _TRANSPORT.items()
    }
    return states.assign(**found).replace([np.inf, -np.inf], np.nan)


def _sf6_states(reference: ReferenceTables, random: pd.DataFrame) -> list[pd.DataFrame]:
    Tc, rho_c, some = reference.Tc, reference.rho_c, random[::3]
    isotherms = Tc * (1 + np.array(grids.CONDUCTIVITY_TAU))[:, None]
    with_transport = [
        ("transport", some.T_K.to_numpy(), "p_Pa", some.p_Pa.to_numpy()),
        ("conductivity isotherms", isotherms, "rho_kg_m3", rho_c * grids.ISOTHERM_W),
        ("conductivity isochore", Tc * (1 + grids.DISTANCES), "rho_kg_m3", rho_c),
    ]
    return [
        reference.states("map", grids.MAP_T[:, None], "p_Pa", grids.MAP_P),
        reference.states(
            "cv isotherms", grids.CV_ISOTHERMS[:, None], "rho_kg_m3", grids.CV_DENSITIES
        ),
        reference.states("cv isochore", TC * (1 + grids.CV_DISTANCES), "rho_kg_m3", RHO_C),
        *(_with_transport(reference.states(*grid)) for grid in with_transport),
    ]


def _other_fluids() -> pd.DataFrame:
    """Isotherms in the units of the Zeno-line paper: reduced, or K, g/cm3 and atm. One more row
    holds the Lennard-Jones fluid's enthalpy of vaporisation at its triple point."""
    thol, pure = teqp.make_model({"kind": "LJ126_TholJPCRD2016", "model": {}}), np.ones(1)
    methane, rows = coolprop_state("Methane"), []
    for name in ("Lennard-Jones", "methane"):
        temperatures, densities = grids.ZENO_ISOTHERMS[name]
        for T in temperatures:
            for n in densities:
                if name == "methane":
                    methane.update(CoolProp.DmassT_INPUTS, 1000 * n, T)
                    P = methane.p() / 101325
                else:
                    P = n * T * (1 + thol.get_Ar01(T, n, pure))
                rows.append((name, "calculated", float(T), n, P, np.nan))
    triple = APFELBAUM["enthalpy"]["T"]
    for T in (triple - 5e-4, triple, triple + 5e-4):  # and at the ends of that T's rounding
        densities = thol.pure_VLE_T(T, 0.85, 0.001, 50)
        liquid, vapour = (
            T * (thol.get_Ar10(T, n, pure) + thol.get_Ar01(T, n, pure)) for n in densities
        )
        rows.append(
            ("Lennard-Jones boiling", "calculated", T, densities[0], np.nan, vapour - liquid)
        )
    return pd.DataFrame(rows, columns=["purpose", "origin", "T", "n", "P", "h_vaporisation"])


def reference_tables(fluid: Fluid) -> dict[str, pd.DataFrame]:
    reference, limits = ReferenceTables(fluid), fluid.range
    states, saturation = reference.common_states(), reference.saturation_tables()
    virial = [
        reference.virial("B2", np.linspace(np.ceil(limits.coldest_liquid_K), limits.T_max_K, 81))
    ]
    if fluid.is_sf6:
        states += _sf6_states(reference, states[0])
        for purpose, Tc in (("equal T", USTYUZHANIN["table4"]["Tc"]), ("equal tau", reference.Tc)):
            saturation.append(reference.saturation(purpose, Tc * (1 - grids.BINODAL_DISTANCES)))
        virial.append(reference.virial("NIST", np.array(NIST_SRD134["T_K"])))
    parts = {"states": states, "saturation": saturation, "virial": virial}
    tables = {name: pd.concat(frames, ignore_index=True) for name, frames in parts.items()}
    tables["extrapolation"] = reference.extrapolation()
    return tables | ({"fluids": _other_fluids()} if fluid.is_sf6 else {})
