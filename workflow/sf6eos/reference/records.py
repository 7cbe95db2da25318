"""CoolProp's JSON records of fluids: read one, make one, and load one that was made."""

import hashlib
import json
from functools import cache
from typing import Any

import numpy as np
from CoolProp import CoolProp

from sf6eos.arrays import Array
from sf6eos.fluid import Fluid
from sf6eos.models.helmholtz import properties
from sf6eos.models.ideal_gas import IdealGas
from sf6eos.reference.ancillaries import Ancillaries
from sf6eos.reference.classical import ClassicalEquation

Record = dict[str, Any]
# Where CoolProp anchors its searches in h and s, in units of Tc and rho_c.
_ANCHOR = 1.1, 0.9
ACENTRIC_T = 0.7  # of Tc
_TRACED_TO_ACENTRIC_T = np.linspace(ACENTRIC_T, 0.99, 60)


def coolprop_record(name: str) -> Record:
    record: Record = json.loads(CoolProp.get_fluid_param_string(name, "JSON"))[0]
    return record


def equation_of(name: str) -> ClassicalEquation:
    equation, state = coolprop_record(name)["EOS"][0], CoolProp.AbstractState("HEOS", name)
    reducing, point = (
        equation["STATES"]["reducing"],
        (state.T_critical(), state.rhomolar_critical()),
    )
    return ClassicalEquation(
        equation["alphar"], reducing["T"], reducing["rhomolar"], equation["gas_constant"], point
    )


def _ideal_terms(gas: IdealGas, equation: ClassicalEquation, molar_mass: float) -> list[Record]:
    """The same ideal gas, in the equation's reduced variables."""
    ratio = gas.reducing_T_K / equation.reducing_T
    constant = np.log(equation.reducing_rho * molar_mass / gas.reducing_rho_kg_m3) + gas.constant
    constant += gas.logarithmic * np.log(ratio)
    einstein = {
        "type": "IdealGasHelmholtzPlanckEinstein",
        "n": list(gas.einstein_weights),
        "t": [ratio * value for value in gas.einstein_temperatures],
    }
    return [
        {"type": "IdealGasHelmholtzLead", "a1": float(constant), "a2": gas.linear * ratio},
        {"type": "IdealGasHelmholtzLogTau", "a": gas.logarithmic},
        *([einstein] if gas.einstein_weights else []),
    ]


def _states(
    equation: ClassicalEquation, gas: IdealGas, molar_mass: float, T: Array, rho: Array
) -> list[Record]:
    R, derivatives = equation.gas_constant / molar_mass, equation.derivatives(T, rho)
    with np.errstate(all="ignore"):  # cp is infinite at the critical point
        ours = properties(R, T, rho * molar_mass, derivatives, gas(T))
    rows = zip(
        T, rho, ours["p_Pa"], *(molar_mass * ours[n] for n in ("h_J_kg", "s_J_kgK")), strict=True
    )
    keys = ("T", "rhomolar", "p", "hmolar", "smolar")
    return [dict(zip(keys, map(float, row), strict=True)) for row in rows]


def _acentric_factor(equation: ClassicalEquation, pc: float) -> float:
    T = equation.critical[0] * _TRACED_TO_ACENTRIC_T
    return float(-np.log10(equation.pressure(T[:1], equation.saturated(T)[1, :1])[0] / pc) - 1)


def make_record(
    name: str, equation: ClassicalEquation, fluid: Fluid, gas: IdealGas, coldest: float
) -> Record:
    """For this equation and ideal gas. It has no transport models.

    CoolProp takes `coldest`, in K, both for the equation's lower limit and for the triple point.
    """
    limits, mass, (Tc, rho_c) = fluid.range, fluid.molar_mass_kg_mol, equation.critical
    curves = Ancillaries(equation, coldest)
    T = np.array([Tc, equation.reducing_T, _ANCHOR[0] * Tc, coldest, coldest])
    rho = np.array([rho_c, equation.reducing_rho, _ANCHOR[1] * rho_c, *curves.coldest_densities])
    critical, reducing, anchor, liquid, vapour = _states(equation, gas, mass, T, rho)
    liquid["p"] = vapour["p"]  # the liquid's is a small difference
    states = {"reducing": reducing, "hs_anchor": anchor}
    ours = {
        "BibTeX_EOS": "",
        "BibTeX_CP0": "",
        "STATES": states | {"sat_min_liquid": liquid, "sat_min_vapor": vapour},
        "T_max": limits.T_max_K,
        "Ttriple": limits.triple_T_K or coldest,
        "p_max": limits.p_max_Pa,
        "acentric": _acentric_factor(equation, critical["p"]),
        "gas_constant": equation.gas_constant,
        "molar_mass": mass,
        "pseudo_pure": False,
        "alpha0": _ideal_terms(gas, equation, mass),
        "alphar": equation.terms,
        "SUPERANCILLARY": curves.superancillary(),
    }
    return {
        "INFO": {"NAME": name, "CAS": name, "REFPROP_NAME": "N/A", "ALIASES": []},
        "STATES": {"critical": critical, "triple_liquid": liquid, "triple_vapor": vapour},
        "EOS": [ours],
        "ANCILLARIES": curves.short_series(),
    }


@cache
def _load_text(text: str) -> str:
    name, record = f"sf6eos_{hashlib.sha256(text.encode()).hexdigest()[:16]}", json.loads(text)
    record["INFO"] |= {"NAME": name, "CAS": name, "REFPROP_NAME": "N/A", "ALIASES": []}
    for key in ("INCHI_KEY", "INCHI_STRING", "SMILES"):  # CoolProp indexes a fluid by these too
        record["INFO"].pop(key, None)
    CoolProp.add_fluids_as_JSON("HEOS", json.dumps([record]))
    return name


def load_record(record: Record) -> str:
    """Make it known to CoolProp in this process, under the name returned, which no other has."""
    return _load_text(json.dumps(record))
