"""The constants from which a fluid is estimated, each with its source.

The config comes first, then the ledger's measurements, and then what can be looked up.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from sf6eos.data.compounds import catalogue_entry, coolprop_compound, identify
from sf6eos.data.names.catalogues import entry_named
from sf6eos.errors import InputError
from sf6eos.reference.estimation.handbook import (
    Constant,
    Constants,
    acentric_factor,
    constant,
    in_chemicals,
)
from sf6eos.reference.extent import measured_states
from sf6eos.reference.records import coolprop_record
from sf6eos.words import some

IN_THE_CONFIG = "the config"
NEEDED = ("Tc_K", "pc_MPa", "acentric_factor", "molar_mass_g_mol")
MEANINGS = {
    "Tc_K": "the critical temperature",
    "pc_MPa": "the critical pressure",
    "acentric_factor": "the acentric factor, -1 - log10(p/pc) for the vapour pressure at 0.7 Tc",
    "molar_mass_g_mol": "the molar mass",
    "rho_c_kg_m3": "the critical density",
    "liquid_density_kg_m3": "the saturated liquid's density at 0.7 Tc",
    "triple_T_K": "the triple point",
    "boiling_T_K": "the boiling point at 101.325 kPa",
    "liquid_cp_J_molK": "the liquid's heat capacity at 298.15 K",
}
# The keys of the config that give a constant's standard uncertainty.
_STD_KEYS = {
    "Tc_K": "Tc_std_K",
    "pc_MPa": "pc_std_MPa",
    "acentric_factor": "acentric_factor_std",
    "rho_c_kg_m3": "rho_c_std_kg_m3",
    "boiling_T_K": "boiling_T_std_K",
}
_MEASURED = {
    "Tc_K": ("critical_temperature", 1.0),
    "pc_MPa": ("critical_pressure", 1e6),
    "rho_c_kg_m3": ("critical_density", 1.0),
}
# A melting point cannot be right if most measured liquids lie below this share of it.
_SUPERCOOLED = 0.97


def _in_coolprop(name: str) -> Constants:
    record = coolprop_record(name)
    point, equation = record["STATES"]["critical"], record["EOS"][0]
    values = {
        "Tc_K": point["T"],
        "pc_MPa": point["p"] / 1e6,
        "acentric_factor": equation["acentric"],
        "molar_mass_g_mol": 1e3 * equation["molar_mass"],
        "rho_c_kg_m3": point["rhomolar"] * equation["molar_mass"],
    }
    return {key: constant(value, f"CoolProp, for {name}") for key, value in values.items()}


def entry_of(name: str) -> Any:
    """The fluid in `chemicals`, or None."""
    if compound := coolprop_compound(name):
        return entry_named(coolprop_record(compound.name)["INFO"]["CAS"])
    return catalogue_entry(name)


def looked_up(name: str) -> Constants:
    """In CoolProp, if it has the fluid, and then in `chemicals`."""
    found: Constants = {}
    if mass := identify(name).molar_mass:
        found["molar_mass_g_mol"] = constant(1e3 * mass, "the formula")
    if entry := entry_of(name):
        found |= in_chemicals(entry)
    if compound := coolprop_compound(name):
        found |= _in_coolprop(compound.name)
    return found


def _critical_in_ledger(observations: pd.DataFrame) -> Iterator[tuple[str, Constant]]:
    for key, (quantity, unit) in _MEASURED.items():
        if len(rows := observations[observations.quantity == quantity]):
            source = f"the ledger: the median of {some(list(rows.dataset.unique()))}"
            yield key, constant(rows.value.median() / unit, source)


def _matching_acentric(name: str, found: Constants) -> Constants:
    """An acentric factor holds only for its own Tc and pc. Others need it found again."""
    if not found.keys() >= {"Tc_K", "pc_MPa", "boiling_T_K"} or coolprop_compound(name):
        return {}
    implied = acentric_factor({}, found["Tc_K"], found["pc_MPa"], found["boiling_T_K"])
    return {"acentric_factor": implied} if implied else {}


def gather_constants(
    name: str,
    configured: Mapping[str, float | None],
    observations: pd.DataFrame,
    melting_points: Mapping[str, float],
) -> Constants:
    """All that are known, in the order of `MEANINGS`. A needed one may be missing.

    `melting_points` are those that the ledger's records give, by set.
    """
    given = {key: value for key, value in configured.items() if value is not None}
    stds = {key: given.pop(std_key) for key, std_key in _STD_KEYS.items() if std_key in given}
    try:
        known = looked_up(name)
    except InputError:  # isomers, which do not matter if nothing has to be looked up
        if not given.keys() >= set(NEEDED):
            raise
        known = {}
    # A config that was laid out holds the values that were looked up. Measurements overrule those.
    fixed = {
        key: Constant(x, IN_THE_CONFIG)
        for key, x in given.items()
        if key not in known or known[key].value != x
    }
    found = known | dict(_critical_in_ledger(observations))
    if melting_points:
        source = f"the ledger: the melting point of {some(list(melting_points))}"
        found["triple_T_K"] = constant(np.median(list(melting_points.values())), source)
    measured = measured_states(observations).T_K
    if "triple_T_K" in found and measured.median() < _SUPERCOOLED * found["triple_T_K"].value:
        del found["triple_T_K"]
    found |= fixed
    if not {"Tc_K", "pc_MPa"} <= {
        key for key, constant in found.items() if constant is known.get(key)
    }:
        found |= _matching_acentric(name, found) if "acentric_factor" not in fixed else {}
    found |= {key: found[key]._replace(std=std) for key, std in stds.items() if key in found}
    return {key: found[key] for key in MEANINGS if key in found}
