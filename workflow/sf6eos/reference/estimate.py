"""A `Fluid` that has no reference equation, estimated by corresponding states.

Its residual Helmholtz energy is that of a look-alike, stretched onto the fluid's measurements and
constants. Its ideal gas is its own.
"""

from collections.abc import Iterator, Mapping
from dataclasses import astuple, replace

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
from sf6eos.data.ledger import Dataset, look_alike_of, read_for_prior
from sf6eos.data.observations import ingest
from sf6eos.errors import InputError
from sf6eos.fluid import Fluid, FluidRange, Reference
from sf6eos.models.scaling import GAMMA
from sf6eos.reference.description import (
    coolprop_state,
    describe,
    gamma_plus,
    ideal_gas_temperatures,
)
from sf6eos.reference.estimation.constants import (
    MEANINGS,
    NEEDED,
    entry_of,
    gather_constants,
)
from sf6eos.reference.estimation.handbook import Constants, heats_of_vaporization
from sf6eos.reference.estimation.ideal_cp import IdealCp, ideal_cp_of, smoothed
from sf6eos.reference.estimation.look_alike import (
    GAS_CONSTANT,
    Likeness,
    distance_remarks,
    look_alikes,
)
from sf6eos.reference.estimation.stretching import stretch_best
from sf6eos.reference.extent import COLDEST, default_range, measured_states
from sf6eos.reference.ideal_gas import fit_ideal_gas
from sf6eos.reference.prior import Prior
from sf6eos.reference.vetting import ColdEnd
from sf6eos.words import listed

# The fit rests on the critical region, so a triple point above this share of Tc is a mistake.
_HOTTEST_TRIPLE_POINT = 0.9
# Of Tc. Only the most symmetric molecules, such as SF6 and C6F12, come near it.
_HIGHEST_FREEZING = 0.75
_NO_OBSERVATIONS = pd.DataFrame(
    columns=["dataset", "origin", "quantity", "T_K", "p_Pa", "value", "uncertainty"]
).astype(dict.fromkeys(["T_K", "p_Pa", "value"], float))
Wanted = Mapping[str, float | None]


def _refuse_missing(name: str, constants: Constants, observations: pd.DataFrame) -> None:
    keys = [key for key in NEEDED if key not in constants]
    if (observations.quantity == "vapour_pressure").any():
        keys = [key for key in keys if key != "acentric_factor"]
    if keys:
        raise InputError(
            f"{name} cannot be estimated from what is known of it. It lacks "
            f"{listed([f'{key} ({MEANINGS[key]})' for key in keys])}. If you have values, even "
            "predicted ones, write in the config:\n"
            f"  constants: {{{', '.join(f'{key}: ...' for key in keys)}}}\n"
            "Give a predicted value its uncertainty there too, as Tc_std_K does for Tc_K.\n"
            "For the coexistence fit alone, delete the ledger's entry of the kind reference."
        )


def _range(constants: Constants, wanted: Wanted, observations: pd.DataFrame) -> FluidRange:
    """With no triple pressure yet."""
    Tc, pc = constants["Tc_K"].value, 1e6 * constants["pc_MPa"].value
    triple = constants["triple_T_K"].value if "triple_T_K" in constants else 0.0
    if triple > _HOTTEST_TRIPLE_POINT * Tc:
        raise InputError(f"config, constants: a triple point of {triple:g} K is too near Tc_K")
    cold = ColdEnd(triple, 0.0, float(f"{COLDEST * Tc:.3g}"))
    boiling_T = constants["boiling_T_K"].value if "boiling_T_K" in constants else np.inf
    limits = default_range(Tc, pc, cold, observations, boiling_T)
    if not triple:
        known = [_HIGHEST_FREEZING * Tc, boiling_T, *measured_states(observations).T_K]
        limits = replace(limits, liquid_from_K=float(np.nanmin(known)))
    return limits.within(dict(wanted), Reference("", "", Tc, np.nan, pc))


def _compound(name: str, constants: Constants) -> Compound:
    """A formula stands for the isomer whose constants were looked up, if any were."""
    compound = identify(name)
    if molar_mass(name) and constants["Tc_K"].source.startswith("chemicals"):
        return Compound.of_entry(entry_of(name))
    return compound


def _heats(name: str, constants: Constants, mass: float) -> list[list[float]]:
    """Only of a compound whose constants were looked up: a formula may stand for an isomer."""
    is_known = any(
        constant.source.startswith(("chemicals", "CoolProp")) for constant in constants.values()
    )
    return heats_of_vaporization(entry.CASs, mass) if is_known and (entry := entry_of(name)) else []


def _doubts(constants: Constants) -> Iterator[str]:
    for key in ("Tc_K", "pc_MPa"):
        if "prediction" in (constant := constants[key]).source:
            yield (
                f"{key} = {constant.value:g} ± {constant.std:g} is from {constant.source}. "
                "If you know it better, put it under constants in the config."
            )


def _remarks(name: str, compound: Compound, limits: FluidRange, cp: IdealCp) -> Iterator[str]:
    if molar_mass(name) and compound.name != name and not coolprop_compound(name):
        yield (
            f"{name} is taken to be {compound.name}. If yours is an isomer of that, put its own "
            "constants in the config."
        )
    if cp.is_predicted:
        yield (
            f"The ideal gas's cp is predicted, and uncertain by {100 * cp.uncertainty:.2g} %. So "
            "are the heat capacities and enthalpies in the tables. A ledger entry of the kind "
            "ideal_gas would replace it."
        )
    if cp.span[0] > limits.T_min_K or cp.span[1] < limits.T_max_K:
        yield f"The ideal gas's cp is extrapolated outside {cp.span[0]:g} to {cp.span[1]:g} K."


def describe_estimate(
    name: str,
    like: str,
    wanted: Wanted,
    configured: Wanted,
    observations: pd.DataFrame | None = None,
    melting_points: Mapping[str, float] | None = None,
) -> Fluid:
    """`wanted` and `configured` are the config's range and constants. `observations` are the
    fitted ones of the ledger, and `melting_points` those of its records."""
    given = _NO_OBSERVATIONS if observations is None else observations
    constants = gather_constants(name, configured, given, melting_points or {})
    _refuse_missing(name, constants, given)
    compound, mass = _compound(name, constants), constants["molar_mass_g_mol"].value / 1e3
    limits = _range(constants, wanted, given)
    R, T = GAS_CONSTANT / mass, ideal_gas_temperatures(limits)
    cp, likeness = ideal_cp_of(name, compound, given, R, T), Likeness.of(constants, limits.T_min_K)
    in_range = given[given.T_K.between(limits.T_min_K, limits.T_max_K) | given.T_K.isna()]
    in_range = in_range[~(in_range.p_Pa > limits.p_max_Pa)]
    candidates = look_alikes(name, like, likeness, len(measured_states(in_range)) > 0)
    prior, cp, values = stretch_best(candidates, constants, cp, in_range, limits.T_min_K)
    if limits.triple_T_K >= limits.prior_from_K:
        triple_p = prior.saturation(np.array([limits.triple_T_K]))["p_Pa"][0]
        limits = replace(limits, triple_p_Pa=float(np.nan_to_num(triple_p)))
    Tc, rho_c, pc = astuple(prior.critical)
    equation = CoolProp.get_BibTeXKey(prior.like, "EOS")
    source = f"an estimate by corresponding states from {prior.like} (the equation {equation})"
    remarks = [] if values else distance_remarks(prior.like, likeness)
    return Fluid(
        name=name,
        formula=compound.formula or name,
        identifiers=sorted(compound.identifiers),
        molar_mass_kg_mol=mass,
        molar_gas_constant_J_molK=GAS_CONSTANT,
        range=limits,
        reference=Reference("estimate", source, Tc, rho_c, pc),
        ideal_gas=fit_ideal_gas(T, smoothed(cp, T), R, Tc, rho_c, cp.source),
        nominal_Zc=round(pc / (rho_c * R * Tc), 4),
        gamma_plus=_gamma_plus(prior),
        ideal_cp_uncertainty=cp.uncertainty,
        remarks=[*remarks, *_doubts(constants), *_remarks(name, compound, limits, cp)],
        estimate={
            "like": prior.like,
            "constants": {
                key: [constant.value, constant.source] for key, constant in constants.items()
            },
            "std": {key: constant.std for key, constant in constants.items() if constant.std},
            "stretch": prior.stretch._asdict(),
            "stretched_onto": values,
            "heats_of_vaporization": _heats(name, constants, mass),
        },
    )


def _gamma_plus(prior: Prior) -> float:
    """The look-alike's tau is 1 + e1 times ours, and its critical volume 1 - b times ours."""
    factor = (1 + prior.stretch.temperature[0]) ** -GAMMA * (1 - prior.stretch.translation)
    return float(f"{factor * gamma_plus(coolprop_state(prior.like)):.3g}")


def describe_prior(name: str, ledger: list[Dataset], wanted: Wanted, configured: Wanted) -> Fluid:
    """By its reference equation, or as an estimate if the ledger says `like`."""
    like, observations, melting_points = look_alike_of(ledger), None, {}
    if like and is_sf6(name):
        raise InputError("ledger, like: SF6 is described by the package, and is never estimated")
    if entries := read_for_prior(name, ledger, dict(wanted)):
        data = ingest(
            entries, with_molar_mass(name, configured["molar_mass_g_mol"] if like else None)
        )
        observations = data.observations.query("excluded.isna() and repeat_of.isna()")
        melting_points = data.datasets.set_index("dataset").melting_T_K.dropna().to_dict()
    if like:
        return describe_estimate(name, like, wanted, configured, observations, melting_points)
    fluid = describe(name, dict(wanted), observations)
    unused = ["The config's constants are not used: they are only for an estimate."]
    return replace(fluid, remarks=fluid.remarks + unused * any(configured.values()))
