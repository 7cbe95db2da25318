"""A `Fluid` from CoolProp: its constants, range, solid boundary, ideal gas and Gamma+."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from CoolProp import CoolProp

from sf6eos.arrays import Array
from sf6eos.data.compounds import coolprop_compound, is_sf6, refuse_coolprop_isomers
from sf6eos.errors import InputError
from sf6eos.fluid import SF6, Fluid, FluidRange, Reference
from sf6eos.models.ideal_gas import ZERO_T
from sf6eos.models.scaling import GAMMA
from sf6eos.reference.extent import default_range
from sf6eos.reference.ideal_gas import fit_ideal_gas
from sf6eos.reference.vetting import boiling_point, cold_end, critical_gap, melting_line

# Gamma+ is extrapolated from where measurements back a reference. These spans of tau and counts
# of terms are equally good, so the median over them is taken.
_GAMMA_SPANS = ((0.003, 0.1), (0.003, 0.2), (0.01, 0.1), (0.01, 0.2))
_GAMMA_TERMS, _WEGNER_EXPONENT = (3, 4), 0.51
# Every reference is sound at this tau. Those with critical terms (SF6, CO2, argon, ethane) put
# Gamma+ at this share of the effective amplitude there; short equations turn classical so early
# that they extrapolate to half of it.
_SOUND_TAU, _USUAL_SHARE, _SHARE_TOLERANCE = 0.06, 0.76, 0.06
_DILUTE_KG_M3 = 1e-6


def coolprop_state(name: str) -> Any:
    refuse_coolprop_isomers(name)
    if (compound := coolprop_compound(name)) is None:
        raise InputError(
            f"CoolProp has no pure fluid {name!r}, so it has no reference equation. To estimate "
            "one, add `like: auto` to the ledger's entry of the kind reference"
        )
    return CoolProp.AbstractState("HEOS", compound.name)


def _effective_amplitude(state: Any, tau: float) -> float:
    """pc (T/Tc) kappa_T tau^gamma on the critical isochore."""
    state.update(CoolProp.DmassT_INPUTS, state.rhomass_critical(), state.T_critical() * (1 + tau))
    return float(state.p_critical() * (1 + tau) * state.isothermal_compressibility() * tau**GAMMA)


def extrapolated_gamma_plus(state: Any) -> float:
    """From the effective amplitude as Gamma+ (1 + g1 tau^0.51 + g2 tau^1.02 + ...)."""
    found = []
    for span in _GAMMA_SPANS:
        tau = np.geomspace(*span, 40)
        amplitudes = [_effective_amplitude(state, distance) for distance in tau]
        series = (np.polyfit(tau**_WEGNER_EXPONENT, amplitudes, n - 1) for n in _GAMMA_TERMS)
        found += [coefficients[-1] for coefficients in series]
    return float(np.median(found))


def gamma_plus(state: Any) -> float:
    """Extrapolated, unless the reference is too classical for that."""
    value, sound = extrapolated_gamma_plus(state), _effective_amplitude(state, _SOUND_TAU)
    if abs(value / sound - _USUAL_SHARE) > _SHARE_TOLERANCE:
        value = _USUAL_SHARE * sound
    return float(f"{value:.3g}")


def ideal_gas_temperatures(limits: FluidRange) -> Array:
    """Over the range, and on to where h and s are zero."""
    return np.geomspace(min(limits.T_min_K, ZERO_T), max(limits.T_max_K, ZERO_T), 120)


def ideal_cp(state: Any, T: Array) -> Array:
    """Over R."""
    found = []
    for value in T:
        state.update(CoolProp.DmassT_INPUTS, _DILUTE_KG_M3, value)
        found.append(state.cp0molar() / state.gas_constant())
    return np.array(found)


def _remarks(state: Any, limits: FluidRange, point: Reference) -> Iterator[str]:
    if point.T_gap_K:
        yield (
            f"The reference equation's own critical temperature, {point.T_K:.2f} K, is not the "
            f"published one, {point.T_K - point.T_gap_K:.2f} K. Near it the prior is taken to be "
            "uncertain by that difference."
        )
    if limits.T_max_K > state.Tmax() or limits.p_max_Pa > state.pmax():
        yield (
            f"The range, up to {limits.T_max_K:g} K and {limits.p_max_Pa / 1e6:g} MPa, passes that "
            f"of the reference equation, {state.Tmax():g} K and {state.pmax() / 1e6:g} MPa: beyond "
            "it the reference is extrapolated."
        )


def describe(
    name: str,
    wanted: dict[str, float | None] | None = None,
    observations: pd.DataFrame | None = None,
) -> Fluid:
    """`wanted` is the config's range, whose empty bounds follow the `observations`. SF6 is
    described by the package's own file."""
    if is_sf6(name):
        return SF6.within(wanted or {})
    state, compound = coolprop_state(name), coolprop_compound(name)
    assert compound is not None
    Tc, rho_c, pc = state.T_critical(), state.rhomass_critical(), state.p_critical()
    R = state.gas_constant() / state.molar_mass()
    source = f"the equation {CoolProp.get_BibTeXKey(compound.name, 'EOS')}"
    reference = Reference("reference", source, Tc, rho_c, pc, critical_gap(compound.name))
    limits = default_range(Tc, pc, cold_end(state), observations, boiling_point(state))
    limits = limits.within(wanted or {}, reference)
    limits = replace(limits, melting=melting_line(state, limits.p_max_Pa))
    T = ideal_gas_temperatures(limits)
    return Fluid(
        name=name,
        formula=compound.formula or name,
        identifiers=sorted(compound.identifiers),
        molar_mass_kg_mol=state.molar_mass(),
        molar_gas_constant_J_molK=state.gas_constant(),
        range=limits,
        reference=reference,
        ideal_gas=fit_ideal_gas(T, ideal_cp(state, T), R, Tc, rho_c, f"fitted to {source}"),
        nominal_Zc=round(pc / (rho_c * R * Tc), 4),
        gamma_plus=gamma_plus(state),
        remarks=list(_remarks(state, limits, reference)),
    )


def describe_over(name: str, coldest: float, hottest: float, highest: float) -> Fluid:
    """With a range in units of Tc and pc, which ends where the reference's equation does."""
    state = coolprop_state(name)
    Tc, pc = state.T_critical(), state.p_critical()
    T_min = max(round(state.Ttriple(), 6), coldest * Tc)
    return describe(
        name, {"T_min_K": T_min, "T_max_K": hottest * Tc, "p_max_MPa": highest * pc / 1e6}
    )
