"""Which fluids of CoolProp are worth stretching onto another."""

from functools import cache
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from CoolProp import CoolProp

from sf6eos.data.compounds import coolprop_compound, coolprop_names
from sf6eos.errors import InputError
from sf6eos.reference.estimation.handbook import Constants
from sf6eos.reference.records import ACENTRIC_T
from sf6eos.reference.vetting import critical_gap

AUTO = "auto"
GAS_CONSTANT = 8.314462618  # J/(mol K), exact since 2019
# Differences in the acentric factor, and in the logarithm of a reduced density, that spoil an
# estimate about equally.
_ACENTRIC_STEP, _DENSITY_STEP = 0.02, 0.02
# Further than this many steps from every fluid, an estimate's errors may exceed those assumed.
_MOST_STEPS = 3.0
# So many of the nearest fluids are tried, and all of these. They span the common kinds of liquid,
# and their equations stay sound far below their triple points.
_NEAREST = 3
WIDE_RANGING = (
    *("n-Propane", "Toluene", "n-Dodecane", "R1234yf", "Acetone"),
    *("PropyleneGlycol", "MD3M", "MethylOleate"),
)
# Water behaves like no other liquid, and these alcohols' equations have odd critical regions.
_ANOMALOUS = ("Water", "HeavyWater", "Methanol", "Ethanol")


class Likeness(NamedTuple):
    """Densities are molar, in units of pc/(R Tc), and NaN if not known. `coldest` is T/Tc."""

    acentric_factor: float
    liquid_density: float
    critical_density: float
    coldest: float

    @classmethod
    def of(cls, constants: Constants, coldest_K: float) -> "Likeness":
        x = {key: constant.value for key, constant in constants.items()}
        unit = 1e3 * x["pc_MPa"] * x["molar_mass_g_mol"] / (GAS_CONSTANT * x["Tc_K"])
        densities = (x.get(key, np.nan) / unit for key in ("liquid_density_kg_m3", "rho_c_kg_m3"))
        liquid, critical = densities
        return cls(x.get("acentric_factor", np.nan), liquid, critical, coldest_K / x["Tc_K"])

    def steps_from(self, other: "Likeness") -> float:
        """By the liquid's density, or else the critical one, or else the acentric factor alone."""
        ratios = (
            self.liquid_density / other.liquid_density,
            self.critical_density / other.critical_density,
        )
        ratio = next(filter(np.isfinite, ratios), 1.0)
        gap = self.acentric_factor - other.acentric_factor
        return float(np.hypot(gap / _ACENTRIC_STEP, np.log(ratio) / _DENSITY_STEP))


def _likeness(state: Any) -> Likeness:
    Tc, pc = state.T_critical(), state.p_critical()
    unit, coldest = pc / (state.gas_constant() * Tc), state.Tmin() / Tc
    if coldest > ACENTRIC_T:
        return Likeness(state.acentric_factor(), np.nan, state.rhomolar_critical() / unit, coldest)
    state.update(CoolProp.QT_INPUTS, 0, ACENTRIC_T * Tc)
    densities = state.rhomolar() / unit, state.rhomolar_critical() / unit
    return Likeness(-np.log10(state.p() / pc) - 1, *densities, coldest)


@cache
def _candidates() -> dict[str, Likeness]:
    return {name: _likeness(CoolProp.AbstractState("HEOS", name)) for name in coolprop_names()}


def _has_a_sound_critical_point(name: str) -> bool:
    """Corresponding states rest on it."""
    return not critical_gap(name)


def look_alikes(name: str, like: str, likeness: Likeness, is_measured: bool) -> list[str]:
    """The one that `like` names, or else those to choose from.

    Only measurements can show that a distant fluid stretches better than a near one.
    """
    candidates, itself = _candidates(), coolprop_compound(name)

    def reaches(other: str) -> bool:
        return other in WIDE_RANGING or candidates[other].coldest <= likeness.coldest

    if like != AUTO:
        if (compound := coolprop_compound(like)) is None:
            raise InputError(f"ledger, like: CoolProp has no pure fluid {like!r}; or write auto")
        if not reaches(compound.name):
            raise InputError(
                f"ledger, like: the equation of {compound.name} ends at "
                f"{candidates[compound.name].coldest:.3f} Tc, and the range begins at "
                f"{likeness.coldest:.3f} Tc. Raise range.T_min_K in the config, or choose "
                "another fluid"
            )
        return [compound.name]
    others = [other for other in candidates if not (itself and other == itself.name)]
    others = [other for other in others if other not in _ANOMALOUS]
    ranked = sorted(
        filter(reaches, others), key=lambda other: likeness.steps_from(candidates[other])
    )
    count = _NEAREST * bool(np.isfinite(likeness.acentric_factor))
    nearest = list(islice(filter(_has_a_sound_critical_point, ranked), count))
    wide = [other for other in WIDE_RANGING if is_measured and other in others]
    return list(dict.fromkeys([*nearest, *wide]))


def distance_remarks(chosen: str, likeness: Likeness) -> list[str]:
    """For an estimate that no measurement has judged."""
    other = _candidates()[chosen]
    return (
        [
            f"{chosen} is a poor look-alike (its acentric factor is {other.acentric_factor:.3f}, "
            f"against {likeness.acentric_factor:.3f}, and the reduced densities count too). "
            "Check the constants: the estimate may be worse than its uncertainty says."
        ]
        if likeness.steps_from(other) > _MOST_STEPS
        else []
    )
