"""The quantities that an observation can be of. All that is known of one is in its record.

The readers, the settings, the screens and the report's panels follow from these
records. A quantity is fitted if it also has a kind in `fitting/residuals/kinds.py`.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum, auto
from math import inf
from typing import NamedTuple


class Place(Enum):
    """What fixes the state of an observation."""

    GIVEN = auto()  # its own T, with its density or else its pressure
    SATURATED = auto()
    DILUTE = auto()
    CRITICAL = auto()


class Scales(NamedTuple):
    """A fluid's critical T, p, density and molar volume, and its specific gas constant."""

    T: float
    p: float
    rho: float
    volume: float
    R: float


@dataclass(frozen=True)
class Quantity:
    name: str
    unit: str  # SI
    dimension: str  # one of units.SI
    place: Place
    table: str = ""  # the kind of ledger entry whose tables have a column of it
    heading: str = ""  # a pattern for that column, in which ~ is an optional separator
    thermoml: tuple[str, ...] = ()  # its names in that format
    column: str = ""  # where the equation gives it, among the columns at its place
    plausible: Callable[[Scales], tuple[float, float]] | None = None  # beyond it, a mistake
    hint: str = "is the unit right?"  # at what that mistake may be
    # Relative, for a value that states none; the config's default. Of the archived papers on
    # fifty liquids, about nine in ten state less.
    assumed_uncertainty: float | None = None
    # It passes through zero, so an uncertainty that is assumed is a share of at least this.
    least_size: Callable[[Scales], float] | None = None
    deviation_unit: tuple[str, float] | None = None  # and how many make one SI unit; else percent
    # In percent. A literature scatters by less, so a larger median deviation is the equation's
    # fault, or shows that the papers contradict each other.
    agreement_limit: float | None = None
    # Its values are few, and each counts. So each is judged by its own uncertainty instead.
    is_judged_singly: bool = False
    # Relative: how closely a stretched look-alike can be expected to meet it. Without, it is not
    # stretched onto it.
    stretch_sigma: float | None = None
    panel: str = ""  # of the report's deviation plot
    words: str = ""  # if not its name
    of: str = ""  # the single-phase quantity that this one is, on one side of the saturation line
    like: str = ""  # another that says nearly the same of a fluid, if not the one it is `of`

    def saturated(self, side: str, **changes: object) -> "Quantity":
        of_side = {
            "name": f"{side}_{self.name}",
            "column": f"{side}_{self.column}",
            "of": self.name,
        }
        of_side |= {
            "table": "saturation",
            "words": f"saturated {side} {self.name.replace('_', ' ')}",
        }
        return replace(self, place=Place.SATURATED, thermoml=(), **of_side | changes)  # type: ignore[arg-type]


SIDES = ("liquid", "vapour")
T_SYMBOL = "(?:temperature|temperatur|temp|температура|t|т)"
RHO_SYMBOL = "(?:rho|ρ|density|dens|плотность|dichte)"
P_SYMBOL = "(?:pressure|press|pres|давление|druck|p|р)"
SATURATED_WORD = "(?:saturated|saturation|sat|s)"
CELSIUS_HINT = "is it Celsius under a kelvin heading, or the reverse?"
_SWAPPED = "are the branches swapped, or the unit wrong?"
# No liquid is this many times as dense as its critical point.
_DENSEST = 4.72

_DENSITY = Quantity(
    name="density",
    unit="kg/m3",
    dimension="density",
    place=Place.GIVEN,
    table="single_phase",
    heading=RHO_SYMBOL,
    thermoml=("Mass density", "Amount density"),
    column="rho_kg_m3",
    plausible=lambda c: (0, _DENSEST * c.rho),
    assumed_uncertainty=2e-3,
    agreement_limit=0.15,
    stretch_sigma=0.003,
    panel="density",
)
_VAPOUR_PRESSURE = Quantity(
    name="vapour_pressure",
    unit="Pa",
    dimension="pressure",
    place=Place.SATURATED,
    table="saturation",
    heading=f"(?:(?:vapou?r|{SATURATED_WORD})~)?{P_SYMBOL}(?:~(?:{SATURATED_WORD}|vap|v|σ|нас))?",
    column="p_Pa",
    plausible=lambda c: (0, 1.5 * c.p),
    assumed_uncertainty=0.03,
    agreement_limit=3.0,
    stretch_sigma=0.03,
    panel="vapour pressure",
)
_SATURATED_DENSITIES = [
    _DENSITY.saturated(
        side,
        plausible=bounds,
        hint=_SWAPPED,
        assumed_uncertainty=as_hard_as.assumed_uncertainty,
        agreement_limit=as_hard_as.agreement_limit,
        panel="saturated densities",
    )
    for side, bounds, as_hard_as in (
        ("liquid", lambda c: (0.9 * c.rho, _DENSEST * c.rho), _DENSITY),
        ("vapour", lambda c: (0, 1.1 * c.rho), _VAPOUR_PRESSURE),
    )
]
_HEAT_CAPACITIES = [
    Quantity(
        name=name,
        unit="J/(kg K)",
        dimension="heat_capacity",
        place=Place.GIVEN,
        table="single_phase",
        heading=heading,
        thermoml=tuple(f"{per} heat capacity at constant {held}" for per in ("Molar", "Specific")),
        column=f"{name}_J_kgK",
        plausible=lambda c: (c.R / 2, inf),
        assumed_uncertainty=0.02,
        agreement_limit=3.0,
        stretch_sigma=0.02,
        panel="cv and cp",
    )
    for name, held, heading in (
        ("cv", "volume", "(?:[cс]~v|isochoric~heat~capacity)"),
        ("cp", "pressure", "(?:[cс]~[pр]|isobaric~heat~capacity)"),
    )
]
_SPEED_OF_SOUND = Quantity(
    name="speed_of_sound",
    unit="m/s",
    dimension="speed",
    place=Place.GIVEN,
    table="single_phase",
    heading="(?:speed~of~sound|sound~(?:speed|spd|velocity)|скорость~звука|w)",
    thermoml=("Speed of sound",),
    column="w_m_s",
    assumed_uncertainty=3e-3,
    agreement_limit=1.0,
    stretch_sigma=0.03,
    panel="speed of sound",
)
_JOULE_THOMSON = Quantity(
    name="joule_thomson",
    unit="K/Pa",
    dimension="temperature_per_pressure",
    place=Place.GIVEN,
    table="single_phase",
    # A bare mu is as often a viscosity, so it needs its unit.
    heading=r"(?:joule~(?:thomp?son|kelvin)|j~t)(?:~coefficient)?|(?:mu|μ)(?:~jt|(?=\W+K ?/))",
    thermoml=("Joule-Thomson coefficient",),
    column="mu_JT_K_Pa",
    plausible=lambda c: (-c.T / c.p, 100 * c.T / c.p),
    assumed_uncertainty=0.05,
    least_size=lambda c: 0.01 * c.T / c.p,
    deviation_unit=("K/MPa", 1e6),
    panel="Joule-Thomson coefficient",
    words="Joule-Thomson coefficient",
)
# y = 2h/d. A file gives y or h, which the reader turns into this.
_MENISCUS_HEIGHT = Quantity(
    name="meniscus_height",
    unit="1",
    dimension="ratio",
    place=Place.SATURATED,
    least_size=lambda c: 1.0,
    deviation_unit=("radii", 1.0),
    is_judged_singly=True,
)
_SATURATED_CALORIC = [
    kind.saturated(side, assumed_uncertainty=None, panel="cv, cp and speed of sound at saturation")
    for kind in (*_HEAT_CAPACITIES, _SPEED_OF_SOUND)
    for side in SIDES
]
_ENTHALPY_OF_VAPORIZATION = Quantity(
    name="enthalpy_of_vaporization",
    unit="J/kg",
    dimension="energy",
    place=Place.SATURATED,
    table="saturation",
    heading=(
        "(?:(?:molar|specific)~)?(?:(?:enthalpy|heat)~of~(?:vapou?ri[sz]|evapor)ation|latent~heat"
        "|(?:d|δ|∆|delta)~vap~h(?:~m)?|(?:d|δ|∆|delta)~h~(?:vap|v)|h~(?:vapori[sz]ation|fg))"
    ),
    thermoml=("Molar enthalpy of vaporization or sublimation",),
    column="h_vaporisation_J_kg",
    plausible=lambda c: (0.02 * c.R * c.T, 40 * c.R * c.T),
    assumed_uncertainty=0.02,
    agreement_limit=3.0,
    stretch_sigma=0.02,
    panel="enthalpy of vaporization",
)
# T ds/dT of the liquid along the saturation line. A calorimeter with some vapour in it gives this.
_SATURATION_HEAT_CAPACITY = Quantity(
    name="saturation_heat_capacity",
    unit="J/(kg K)",
    dimension="heat_capacity",
    place=Place.SATURATED,
    table="saturation",
    heading="(?:[cс]~(?:sat|sigma|σ|s)(?:~m)?|saturation~heat~capacity)",
    thermoml=("Molar heat capacity at saturation pressure",),
    plausible=lambda c: (c.R / 2, inf),
    assumed_uncertainty=0.02,
    agreement_limit=3.0,
    stretch_sigma=0.02,
    like="cp",
    panel="heat capacity along the saturation line",
    words="heat capacity along the saturation line",
)
_SECOND_VIRIAL = Quantity(
    name="second_virial",
    unit="m3/mol",
    dimension="molar_volume",
    place=Place.DILUTE,
    table="virial",
    heading="(?:(?:second|2nd)~)?virial(?:~coefficient)?|b(?:~2|~11)?",
    thermoml=("2nd virial coefficient",),
    column="B_m3_mol",
    plausible=lambda c: (-1e3 * c.volume, 10 * c.volume),
    assumed_uncertainty=0.05,
    least_size=lambda c: c.volume,
    deviation_unit=("cm3/mol", 1e6),
    panel="second virial coefficient",
    words="second virial coefficient",
)
_IDEAL_CP = Quantity(
    name="ideal_cp",
    unit="J/(kg K)",
    dimension="heat_capacity",
    place=Place.DILUTE,
    table="ideal_gas",
    heading="(?:ideal~gas~)?(?:[cс]~[pр](?:~m)?|heat~capacity)(?:~\\^?(?:0|o|°|id|ig|ideal))?",
    column="cp_J_kgK",
    plausible=lambda c: (2.4 * c.R, 500 * c.R),
    assumed_uncertainty=2e-3,
    panel="cp of the ideal gas",
    words="cp of the ideal gas",
)
_VISCOSITY = Quantity(
    name="viscosity",
    unit="Pa s",
    dimension="viscosity",
    place=Place.GIVEN,
    table="viscosity",
    heading="(?:dynamic~)?visc(?:osity)?|eta|η",
    column="viscosity_Pa_s",
)
_CRITICAL_T = Quantity(
    name="critical_temperature",
    unit="K",
    dimension="temperature",
    place=Place.CRITICAL,
    table="critical_point",
    heading=T_SYMBOL,
    thermoml=("Critical temperature",),
    column="T_K",
    plausible=lambda c: (0.95 * c.T, 1.05 * c.T),
    hint=CELSIUS_HINT,
    assumed_uncertainty=1e-3,
    deviation_unit=("mK", 1e3),
    is_judged_singly=True,
)
_CRITICAL_P = Quantity(
    name="critical_pressure",
    unit="Pa",
    dimension="pressure",
    place=Place.CRITICAL,
    table="critical_point",
    heading=P_SYMBOL,
    thermoml=("Critical pressure",),
    column="p_Pa",
    plausible=lambda c: (0.7 * c.p, 1.3 * c.p),
    assumed_uncertainty=0.015,
    stretch_sigma=0.01,
)
_CRITICAL_RHO = Quantity(
    name="critical_density",
    unit="kg/m3",
    dimension="density",
    place=Place.CRITICAL,
    table="critical_point",
    heading=RHO_SYMBOL,
    thermoml=("Critical density",),
    column="rho_kg_m3",
    plausible=lambda c: (0.7 * c.rho, 1.3 * c.rho),
    assumed_uncertainty=0.02,
    is_judged_singly=True,
    stretch_sigma=0.02,
)
# In the order in which the values of one row become observations.
QUANTITIES = {
    quantity.name: quantity
    for quantity in (
        *(_DENSITY, _VAPOUR_PRESSURE, *_SATURATED_DENSITIES, *_HEAT_CAPACITIES, _SPEED_OF_SOUND),
        *(_JOULE_THOMSON, _MENISCUS_HEIGHT, *_SATURATED_CALORIC, _ENTHALPY_OF_VAPORIZATION),
        *(_SATURATION_HEAT_CAPACITY, _SECOND_VIRIAL, _VISCOSITY),
        *(_IDEAL_CP, _CRITICAL_T, _CRITICAL_P, _CRITICAL_RHO),
    )
}


def named(where: Callable[[Quantity], object]) -> tuple[str, ...]:
    return tuple(name for name, quantity in QUANTITIES.items() if where(quantity))


TABLE_KINDS = (*dict.fromkeys(q.table for q in QUANTITIES.values() if q.table), "meniscus")
SINGLE_PHASE = named(lambda q: q.table == "single_phase")
ON_THE_LINE = named(lambda q: q.table == "saturation")
SATURATED_DENSITIES = named(lambda q: q.of == "density")
CRITICAL = named(lambda q: q.place is Place.CRITICAL)
# Those that also exist for each side of the saturation line.
SIDED = tuple(dict.fromkeys(quantity.of for quantity in QUANTITIES.values() if quantity.of))
# What equations are compared in, with its column: in one phase, and at saturation.
COLUMN_OF_PROPERTY = {name: QUANTITIES[name].column for name in SIDED}
COLUMN_OF_SATURATED = {
    name: QUANTITIES[name].column for name in ("vapour_pressure", *SATURATED_DENSITIES)
}
# A critical T or density enters only the coexistence fit, which takes the record's figure.
ASSUMED_IN_THE_CONFIG = {
    name: kind.assumed_uncertainty
    for name, kind in QUANTITIES.items()
    if kind.assumed_uncertainty and kind not in (_CRITICAL_T, _CRITICAL_RHO)
}
# Of a measured set's uncertainty, the part that all its values have in common, unless the ledger
# says otherwise. 0.7 gives the shared and the independent part equal variances.
SHARED_FRACTION = {"measured": 0.7, "calculated": 1.0}


def in_words(quantity: str) -> str:
    return (quantity in QUANTITIES and QUANTITIES[quantity].words) or quantity.replace("_", " ")
