"""A `Fluid` that has no reference equation, estimated by corresponding states.

Its residual Helmholtz energy is that of a look-alike at equal T/Tc and p/pc, and its ideal gas is
its own.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
from CoolProp import CoolProp

from sf6eos.data.compounds import (
    Compound,
    coolprop_compound,
    identify,
    is_sf6,
    molar_mass,
    with_molar_mass,
)
from sf6eos.data.ledger import Dataset, look_alike_of, read_for_estimate
from sf6eos.data.observations import ingest
from sf6eos.errors import InputError
from sf6eos.fluid import Fluid, FluidRange, Reference
from sf6eos.reference.description import (
    coolprop_state,
    default_range,
    describe,
    gamma_plus,
    ideal_gas_temperatures,
    melting_remarks,
)
from sf6eos.reference.estimation.constants import (
    MEANINGS,
    NEEDED,
    Constants,
    entry_of,
    gather_constants,
)
from sf6eos.reference.estimation.ideal_cp import IdealCp, has_ideal_cp, ideal_cp_of
from sf6eos.reference.estimation.look_alike import GAS_CONSTANT, Likeness, choose_look_alike
from sf6eos.reference.ideal_gas import fit_ideal_gas
from sf6eos.words import listed

# In units of Tc. New fluids are mostly measured as cold liquids, so the default range begins lower
# than a reference's if the triple point allows. Few look-alikes reach below the second number.
_COLDEST, _COLDEST_POSSIBLE = 0.5, 0.35
# The fit rests on the critical region, so a triple point above this is a mistake.
_HOTTEST_TRIPLE_POINT = 0.9
_NO_OBSERVATIONS = pd.DataFrame(columns=["dataset", "quantity", "T_K", "value", "uncertainty"])
Wanted = Mapping[str, float | None]


def _refuse_missing(name: str, constants: Constants, has_ideal_gas: bool) -> None:
    lines = []
    if keys := [key for key in NEEDED if key not in constants]:
        lines.append(
            f"It lacks {listed([f'{key} ({MEANINGS[key]})' for key in keys])}. In the config, "
            f"write:\n  constants: {{{', '.join(f'{key}: ...' for key in keys)}}}"
        )
    if not has_ideal_gas:
        lines.append(
            "It lacks the ideal gas's cp. Put it, at three temperatures or more, in a file with "
            "the headings T_K, cp_J_molK, and add to the ledger:\n"
            "  my_cp0: {file: cp0.csv, kind: ideal_gas, origin: calculated}"
        )
    if lines:
        raise InputError(
            "\n".join([f"{name} cannot be estimated from what is known of it.", *lines])
            + "\nFor the coexistence fit alone, delete the ledger's entry of the kind reference."
        )


def estimated_range(constants: Constants, wanted: Wanted) -> FluidRange:
    """With no triple pressure yet. It needs Tc and pc alone."""
    Tc, pc = constants["Tc_K"].value, 1e6 * constants["pc_MPa"].value
    triple = constants["triple_T_K"].value if "triple_T_K" in constants else 0.0
    if triple > _HOTTEST_TRIPLE_POINT * Tc:
        raise InputError(f"config, constants: a triple point of {triple:g} K is too near Tc_K")
    limits = default_range(Tc, pc, triple, 0.0, float(f"{_COLDEST_POSSIBLE * Tc:.3g}"))
    if triple:
        limits = replace(limits, T_min_K=max(triple, float(f"{_COLDEST * Tc:.3g}")))
    return limits.within(dict(wanted), Reference("", "", Tc, np.nan, pc))


def _compound(name: str, constants: Constants) -> Compound:
    """A formula stands for the isomer whose constants were looked up, if any were."""
    own = identify(name)
    if molar_mass(name) and constants["Tc_K"].source.startswith("chemicals"):
        return Compound.of_entry(entry_of(name))
    return own


def _remarks(name: str, compound: Compound, limits: FluidRange, cp: IdealCp) -> Iterator[str]:
    if molar_mass(name) and compound.name != name and not coolprop_compound(name):
        yield (
            f"{name} is taken to be {compound.name}. If yours is an isomer of that, put its own "
            "constants in the config."
        )
    if cp.span[0] > limits.T_min_K or cp.span[1] < limits.T_max_K:
        yield f"The ideal gas's cp is extrapolated outside {cp.span[0]:g} to {cp.span[1]:g} K."
    yield from melting_remarks(limits)


def describe_estimate(
    name: str,
    like: str,
    wanted: Wanted,
    configured: Wanted,
    observations: pd.DataFrame | None = None,
) -> Fluid:
    """`wanted` and `configured` are the config's range and constants. `observations` are those of
    the ledger from which constants and the ideal gas may be taken."""
    measured = _NO_OBSERVATIONS if observations is None else observations
    constants = gather_constants(name, configured, measured)
    _refuse_missing(name, constants, has_ideal_cp(name, measured))
    x = {key: own.value for key, own in constants.items()}
    mass, limits = x["molar_mass_g_mol"] / 1e3, estimated_range(constants, wanted)
    R, T = GAS_CONSTANT / mass, ideal_gas_temperatures(limits)
    cp = ideal_cp_of(name, measured, R, T)
    other, remarks = choose_look_alike(name, like, Likeness.of(constants, limits.T_min_K))
    state, Tc, pc = coolprop_state(other), x["Tc_K"], 1e6 * x["pc_MPa"]
    Zc = state.p_critical() / (
        state.rhomolar_critical() * state.gas_constant() * state.T_critical()
    )
    if limits.triple_T_K / Tc >= state.Tmin() / state.T_critical():
        state.update(CoolProp.QT_INPUTS, 0, limits.triple_T_K / Tc * state.T_critical())
        limits = replace(limits, triple_p_Pa=pc * state.p() / state.p_critical())
    compound, rho_c = _compound(name, constants), pc / (Zc * R * Tc)
    equation = CoolProp.get_BibTeXKey(other, "EOS")
    source = f"an estimate by corresponding states from {other} (the equation {equation})"
    return Fluid(
        name=name,
        formula=compound.formula or name,
        identifiers=sorted(compound.identifiers),
        molar_mass_kg_mol=mass,
        molar_gas_constant_J_molK=GAS_CONSTANT,
        range=limits,
        reference=Reference("estimate", source, Tc, rho_c, pc),
        ideal_gas=fit_ideal_gas(T, cp.curve(T), R, Tc, rho_c, cp.source),
        nominal_Zc=round(Zc, 4),
        gamma_plus=gamma_plus(state),
        ideal_cp_uncertainty=cp.uncertainty,
        remarks=[*remarks, *_remarks(name, compound, limits, cp)],
        estimate={"like": other, "constants": {key: list(own) for key, own in constants.items()}},
    )


def describe_prior(name: str, ledger: list[Dataset], wanted: Wanted, configured: Wanted) -> Fluid:
    """By its reference equation, or as an estimate if the ledger says `like`."""
    if (like := look_alike_of(ledger)) is None:
        fluid = describe(name, dict(wanted))
        unused = ["The config's constants are not used: they are only for an estimate."]
        return replace(fluid, remarks=fluid.remarks + unused * any(configured.values()))
    if is_sf6(name):
        raise InputError("ledger, like: SF6 is described by the package, and is never estimated")
    observations = None
    if entries := read_for_estimate(ledger, dict(configured)):
        compound = with_molar_mass(name, configured["molar_mass_g_mol"])
        observations = ingest(entries, compound).observations.query("excluded.isna()")
    return describe_estimate(name, like, wanted, configured, observations)
