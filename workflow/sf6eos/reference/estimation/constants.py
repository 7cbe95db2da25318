"""The constants from which a fluid is estimated, each with its source.

The config comes first, then the ledger's measurements, and then what can be looked up.
"""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from chemicals import heat_capacity, volume
from chemicals.dippr import EQ105

from sf6eos.data.catalogues import entry_named, tabulated_values
from sf6eos.data.compounds import catalogue_entry, coolprop_compound, identify
from sf6eos.errors import InputError
from sf6eos.reference.extent import measured_states
from sf6eos.reference.records import ACENTRIC_T, coolprop_record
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
_MEASURED = {
    "Tc_K": ("critical_temperature", 1.0),
    "pc_MPa": ("critical_pressure", 1e6),
    "rho_c_kg_m3": ("critical_density", 1.0),
}
# A melting point cannot be right if most measured liquids lie below this share of it.
_SUPERCOOLED = 0.97
_DIGITS = 6


class Constant(NamedTuple):
    value: float
    source: str


Constants = dict[str, Constant]


def _constant(value: float, source: str) -> Constant:
    return Constant(float(f"{value:.{_DIGITS}g}"), source)


def _tabulated(cas: str, *functions: str, unit: float = 1.0) -> Constant | None:
    """From the first of these functions of `chemicals` that has a value which is no prediction."""
    for function in functions:
        for method, value in tabulated_values(cas, function).items():
            return _constant(value / unit, f"chemicals, {function} from {method}")
    return None


def _liquid_density(cas: str, Tc: float, grams: float) -> Constant | None:
    if cas in volume.rho_data_VDI_PPDS_2.index:
        row = volume.rho_data_VDI_PPDS_2.loc[cas, ["Tc", "rhoc", "A", "B", "C", "D"]]
        value = volume.volume_VDI_PPDS(ACENTRIC_T * Tc, *row)
        return _constant(value, "chemicals, from VDI_PPDS")
    if cas in volume.rho_data_Perry_8E_105_l.index:
        row = volume.rho_data_Perry_8E_105_l.loc[cas, ["C1", "C2", "C3", "C4"]]
        return _constant(EQ105(ACENTRIC_T * Tc, *row) * grams / 1e3, "chemicals, from Perry")
    return None


def _liquid_cp(cas: str) -> Constant | None:
    tables = {"CRC": heat_capacity.CRC_standard_data, "Poling": heat_capacity.Cp_data_Poling}
    for name, table in tables.items():
        if (value := table.Cpl.get(cas, np.nan)) > 0:
            return _constant(value, f"chemicals, from {name}")
    return None


def _in_chemicals(entry: Any) -> Constants:
    cas, found = entry.CASs, {}
    found["Tc_K"] = Tc = _tabulated(cas, "Tc")
    found["pc_MPa"] = _tabulated(cas, "Pc", unit=1e6)
    found["acentric_factor"] = _tabulated(cas, "omega")
    found["molar_mass_g_mol"] = _constant(entry.MW, f"chemicals, from the formula {entry.formula}")
    if Vc := _tabulated(cas, "Vc"):
        found["rho_c_kg_m3"] = _constant(entry.MW / 1e3 / Vc.value, Vc.source)
    found["liquid_density_kg_m3"] = Tc and _liquid_density(cas, Tc.value, entry.MW)
    found["triple_T_K"] = _tabulated(cas, "Tt", "Tm")  # a melting point is next to it
    found["boiling_T_K"], found["liquid_cp_J_molK"] = _tabulated(cas, "Tb"), _liquid_cp(cas)
    # That acentric factor is computed from constants that may themselves be predicted.
    if not (Tc and found["pc_MPa"]):
        found["acentric_factor"] = None
    return {key: own for key, own in found.items() if own}


def _in_coolprop(name: str) -> Constants:
    record = coolprop_record(name)
    point, own = record["STATES"]["critical"], record["EOS"][0]
    values = {
        "Tc_K": point["T"],
        "pc_MPa": point["p"] / 1e6,
        "acentric_factor": own["acentric"],
        "molar_mass_g_mol": 1e3 * own["molar_mass"],
        "rho_c_kg_m3": point["rhomolar"] * own["molar_mass"],
    }
    return {key: _constant(value, f"CoolProp, for {name}") for key, value in values.items()}


def entry_of(name: str) -> Any:
    """The fluid in `chemicals`, or None."""
    if compound := coolprop_compound(name):
        return entry_named(coolprop_record(compound.name)["INFO"]["CAS"])
    return catalogue_entry(name)


def looked_up(name: str) -> Constants:
    """In CoolProp, if it has the fluid, and then in `chemicals`."""
    found: Constants = {}
    if mass := identify(name).molar_mass:
        found["molar_mass_g_mol"] = _constant(1e3 * mass, "the formula")
    if entry := entry_of(name):
        found |= _in_chemicals(entry)
    if compound := coolprop_compound(name):
        found |= _in_coolprop(compound.name)
    return found


def _critical_in_ledger(observations: pd.DataFrame) -> Iterator[tuple[str, Constant]]:
    for key, (quantity, unit) in _MEASURED.items():
        if len(rows := observations[observations.quantity == quantity]):
            source = f"the ledger: the median of {some(list(rows.dataset.unique()))}"
            yield key, _constant(rows.value.median() / unit, source)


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
        found["triple_T_K"] = _constant(np.median(list(melting_points.values())), source)
    measured = measured_states(observations).T_K
    if "triple_T_K" in found and measured.median() < _SUPERCOOLED * found["triple_T_K"].value:
        del found["triple_T_K"]
    found |= fixed
    return {key: found[key] for key in MEANINGS if key in found}
