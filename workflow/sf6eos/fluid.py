"""A fluid: all that is known of it before any fit. SF6 is read from `resources/sf6.json`."""

import json
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from sf6eos.arrays import Array
from sf6eos.errors import InputError
from sf6eos.locations import resource

# What a fluid with `correlations` has beside the properties of its equation.
TRANSPORT_COLUMNS = (
    *("viscosity_Pa_s", "conductivity_W_mK", "Prandtl", "permittivity"),
    *("correlation_length_m", "diffusivity_m2_s"),
)

CONSTANTS: dict[str, Any] = json.loads(resource("sf6.json").read_text(encoding="utf-8"))
MOLAR_MASS: float = CONSTANTS["molar_mass_kg_mol"]
MOLAR_GAS_CONSTANT: float = CONSTANTS["molar_gas_constant_J_molK"]
GAS_CONSTANT = MOLAR_GAS_CONSTANT / MOLAR_MASS
MEASURED_CRITICAL_POINT: dict[str, float] = CONSTANTS["measured_critical_point"]
# A range must reach these, in units of Tc and pc: the fit rests on the critical region.
_NEEDED_COLD, _NEEDED_HOT, _NEEDED_PRESSURE = 0.9, 1.05, 1.5
# In K/Pa. The melting line of SF6 is this steep, and few are steeper.
_STEEPEST_MELTING = 0.8e-6


@dataclass(frozen=True)
class Reference:
    """The published equation that a fit is compared with, and its critical point.

    `T_gap_K` is how far that lies above the Tc which the equation's authors give.
    """

    label: str
    citation: str
    T_K: float
    rho_kg_m3: float
    p_Pa: float
    T_gap_K: float = 0.0


@dataclass(frozen=True)
class FluidRange:
    """Where an equation holds: a box in T and p, less the solid.

    `melting` is a Simon curve (`amplitude_Pa`, `exponent`), a rising table (`T_K`, `p_Pa`), or
    empty where no line is known. Without `sublimation` the box ends at or above the triple point.
    The triple point's T and p are 0 where they are not known. `prior_from_K` is the lowest
    temperature at which the prior can be calculated. An estimate with no triple point has
    `liquid_from_K`, the lowest at which it is known not to freeze.
    """

    T_min_K: float
    T_max_K: float
    p_max_Pa: float
    triple_T_K: float
    triple_p_Pa: float
    melting: dict[str, Any]
    sublimation: dict[str, Any]
    prior_from_K: float = 0.0
    liquid_from_K: float = 0.0

    @property
    def coldest_allowed_K(self) -> float:
        """The lowest T_min_K that a config may ask for."""
        return self.T_min_K if self.sublimation else max(self.triple_T_K, self.prior_from_K)

    @property
    def coldest_liquid_K(self) -> float:
        """Where the saturation line begins."""
        return max(self.triple_T_K, self.T_min_K)

    @cached_property
    def _melting_table(self) -> tuple[Array, Array]:
        return np.array(self.melting["T_K"]), np.array(self.melting["p_Pa"])

    def melting_pressure(self, T: Any) -> Any:
        """For an array or a float."""
        line = self.melting
        if "exponent" in line:
            rise = (T / self.triple_T_K) ** line["exponent"] - 1
            return self.triple_p_Pa + line["amplitude_Pa"] * rise
        if line:
            return np.interp(T, *self._melting_table, right=np.inf)
        return np.full(np.shape(T), np.inf)

    def _melting_temperature(self, p: Array) -> Array:
        line = self.melting
        if "exponent" in line:
            above = np.maximum(p - self.triple_p_Pa, 0)
            return self.triple_T_K * (1 + above / line["amplitude_Pa"]) ** (1 / line["exponent"])
        if line:
            return np.asarray(np.interp(p, *self._melting_table[::-1]))
        return np.full(np.shape(p), self.triple_T_K)

    def solid_pressure(self, T: Array) -> Array:
        """The melting pressure, and below the triple point the sublimation pressure."""
        T, line = np.asarray(T), self.sublimation
        melting = self.melting_pressure(T)
        if not (line and ((ratio := T / self.triple_T_K) < 1).any()):
            return melting
        logarithm = line["amplitude"] * (ratio ** line["exponent"] - 1)
        return np.where(ratio < 1, self.triple_p_Pa * np.exp(logarithm), melting)

    @property
    def steepest_melting_line(self) -> tuple[float, float]:
        """Its T at zero pressure, and its slope in K/Pa. Both are 0 if the real one is known."""
        freezing = self.triple_T_K or self.liquid_from_K or self.prior_from_K
        return (0.0, 0.0) if self.melting else (freezing, _STEEPEST_MELTING)

    def may_be_solid(self, T: Any, p: Any) -> Any:
        """Whether no melting line is known, and a steep one would pass above this liquid."""
        freezing, slope = self.steepest_melting_line
        return freezing + slope * p > T

    def highest_pressure(self, T: Array) -> Array:
        """The highest pressure in range at which the isotherm is fluid."""
        return np.minimum(self.solid_pressure(T), self.p_max_Pa)

    def lowest_temperature(self, p: Array) -> Array:
        """The lowest temperature in range at which the isobar is fluid."""
        T = self._melting_temperature(p)
        if line := self.sublimation:
            below = np.log(np.minimum(p / self.triple_p_Pa, 1))
            T = T * (1 + below / line["amplitude"]) ** (1 / line["exponent"])
        return np.maximum(T, self.T_min_K)

    def within(self, wanted: dict[str, float | None], point: Reference) -> "FluidRange":
        """With the config's `range`, whose empty keys leave a limit as it is."""
        T_min, T_max = wanted.get("T_min_K") or self.T_min_K, wanted.get("T_max_K") or self.T_max_K
        p_max = 1e6 * (wanted.get("p_max_MPa") or 0) or self.p_max_Pa
        coldest = self.coldest_allowed_K
        cause = "the prior ends" if coldest > self.triple_T_K else "the solid begins"
        for key, is_wrong, rule in (
            ("T_min_K", T_min < round(coldest, 6), f"at least {coldest:g}, where {cause}"),
            (
                "T_min_K",
                T_min > _NEEDED_COLD * point.T_K,
                f"at most {_NEEDED_COLD * point.T_K:.4g}",
            ),
            ("T_max_K", T_max < _NEEDED_HOT * point.T_K, f"at least {_NEEDED_HOT * point.T_K:.4g}"),
            (
                "p_max_MPa",
                p_max < _NEEDED_PRESSURE * point.p_Pa,
                f"at least {_NEEDED_PRESSURE * point.p_Pa / 1e6:.3g}",
            ),
        ):
            if is_wrong:
                raise InputError(f"config, range.{key}: for this fluid it must be {rule}")
        return replace(self, T_min_K=float(T_min), T_max_K=float(T_max), p_max_Pa=p_max)


@dataclass(frozen=True)
class Fluid:
    """Stored with a fit, so that using the fit needs no CoolProp.

    `ideal_gas` holds the arguments of `IdealGas`, and `ideal_cp_uncertainty` is relative.
    `nominal_Zc` scales the singular term so that its u0 is 1/Gamma+, and `gamma_plus` is the
    default prior of that amplitude. `remarks` say where the description is weak, and
    `correlations` holds the published ones for transport properties. If the prior is an estimate,
    `estimate` names the look-alike (`like`) and its `stretch`, and lists the `constants` with their
    sources and `std`, and a handbook's `heats_of_vaporization`.
    `fallbacks` is kept so that stored fits open; nothing adds to it.
    """

    name: str
    formula: str
    identifiers: list[str]
    molar_mass_kg_mol: float
    molar_gas_constant_J_molK: float
    range: FluidRange
    reference: Reference
    ideal_gas: dict[str, Any]
    nominal_Zc: float
    gamma_plus: float
    ideal_cp_uncertainty: float = 0.0
    remarks: list[str] = field(default_factory=list)
    correlations: dict[str, Any] = field(default_factory=dict)
    estimate: dict[str, Any] = field(default_factory=dict)
    fallbacks: list[str] = field(default_factory=list)

    def relative_std(self, constant: str) -> float:
        """Of a constant that an estimate was made from; 0 if nothing is known of it."""
        std = self.estimate.get("std", {}).get(constant, 0.0)
        return std and float(std / self.estimate["constants"][constant][0])

    @property
    def gas_constant(self) -> float:
        return self.molar_gas_constant_J_molK / self.molar_mass_kg_mol

    @property
    def is_sf6(self) -> bool:
        return self.formula == "SF6"

    def within(self, wanted: dict[str, float | None]) -> "Fluid":
        return replace(self, range=self.range.within(wanted, self.reference))

    def to_record(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> "Fluid":
        limits, reference = FluidRange(**record["range"]), Reference(**record["reference"])
        return cls(**record | {"range": limits, "reference": reference})


RANGE = FluidRange(
    **CONSTANTS["range"],
    triple_T_K=CONSTANTS["triple_point"]["T_K"],
    triple_p_Pa=CONSTANTS["triple_point"]["p_Pa"],
    melting=CONSTANTS["melting"],
    sublimation=CONSTANTS["sublimation"],
)
SF6 = Fluid(
    name="SF6",
    formula=CONSTANTS["formula"],
    identifiers=CONSTANTS["identifiers"],
    molar_mass_kg_mol=MOLAR_MASS,
    molar_gas_constant_J_molK=MOLAR_GAS_CONSTANT,
    range=RANGE,
    reference=Reference(**CONSTANTS["reference"]),
    ideal_gas=CONSTANTS["ideal_gas"],
    nominal_Zc=CONSTANTS["nominal_Zc"],
    gamma_plus=CONSTANTS["gamma_plus"],
    correlations=CONSTANTS["correlations"],
)
