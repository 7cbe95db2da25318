"""The equation behind a fluid's prior, in CoolProp: its reference, or else its estimate."""

import json
from dataclasses import replace
from functools import cache
from typing import Any

from CoolProp import CoolProp

from sf6eos.fluid import Fluid
from sf6eos.models.ideal_gas import IdealGas
from sf6eos.reference.classical import ClassicalEquation
from sf6eos.reference.description import coolprop_state
from sf6eos.reference.records import equation_of, load_record, make_record


def prior_equation(fluid: Fluid) -> ClassicalEquation:
    if not fluid.estimate:
        return equation_of(coolprop_state(fluid.name).name())
    other, point = equation_of(fluid.estimate["like"]), fluid.reference
    (Tc, rho_c), own_rho_c = other.near_critical, point.rho_kg_m3 / fluid.molar_mass_kg_mol
    return replace(
        other,
        reducing_T=other.reducing_T * point.T_K / Tc,
        reducing_rho=other.reducing_rho * own_rho_c / rho_c,
        gas_constant=fluid.molar_gas_constant_J_molK,
        near_critical=(point.T_K, own_rho_c),
    )


@cache
def _loaded_estimate(description: str) -> str:
    fluid = Fluid.from_record(json.loads(description))
    gas = IdealGas(**fluid.ideal_gas)
    return load_record(make_record("estimate", prior_equation(fluid), fluid, gas))


def prior_state(fluid: Fluid) -> Any:
    """An `AbstractState`."""
    if not fluid.estimate:
        return coolprop_state(fluid.name)
    return CoolProp.AbstractState("HEOS", _loaded_estimate(json.dumps(fluid.to_record())))
