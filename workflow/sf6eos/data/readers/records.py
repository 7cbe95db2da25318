"""One row of a source file, in SI units. Every reader yields these."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

from sf6eos.data.losses import DROPPED
from sf6eos.data.units import MOLAR_GAS_CONSTANT
from sf6eos.errors import InputError

# The quantities that stand for a density.
DENSITY_FORMS = {
    **{f"{of}volume": f"{of}density" for of in ("", "liquid_", "vapour_", "critical_")},
    "compressibility_factor": "density",
}

# Begins the note on what could not be right in an archived record.
SET_ASIDE = "set aside: "
_PHASE_WORDS = {
    "liquid": "liquid liquid_or_solid liq l subcooled жидкость ж",
    "gas": "gas vapor vapour vap v g superheated газ пар",
    "one_phase": "one-phase one_phase 1-phase onephase single-phase single_phase one single",
    "two_phase": "two-phase two_phase 2-phase twophase two",
    "solid": "solid crystal",
    "": "supercritical fluid sc",
}
PHASES = {word: phase for phase, words in _PHASE_WORDS.items() for word in words.split()}


@dataclass(slots=True)
class Record:
    """`phase` is the one that the source states.

    If it `is_combined`, the uncertainty of the measured value holds those of T and p already.
    """

    row: int
    values: dict[str, float] = field(default_factory=dict)
    stds: dict[str, float] = field(default_factory=dict)
    phase: str | None = None
    is_calculated: bool = False
    is_combined: bool = False

    def rename(self, names: Mapping[str, str]) -> None:
        self.values = {names.get(key, key): value for key, value in self.values.items()}
        self.stds = {names.get(key, key): value for key, value in self.stds.items()}

    def _replace(self, old: str, new: str, value: float) -> None:
        """The relative uncertainty carries over."""
        previous, self.values[new] = self.values.pop(old), value
        if old in self.stds:
            self.stds[new] = abs(self.stds.pop(old) * value / previous) if previous else 0.0

    def derive_densities(self, molar_mass: float | None) -> None:
        """From volumes, and from Z = p/(rho R T); with a density given, Z gives the pressure."""
        values, Z = self.values, self.values.get("compressibility_factor")
        for volume in [name for name in values if name.endswith("volume")]:
            self._replace(volume, DENSITY_FORMS[volume], values[volume] and 1 / values[volume])
        if Z is None or not values.get("temperature"):
            return
        if molar_mass is None:
            raise InputError("Z needs the molar mass: name the fluid by its formula")
        ratio = Z * MOLAR_GAS_CONSTANT / molar_mass * values["temperature"]
        if "pressure" in values and "density" not in values:
            self._replace("compressibility_factor", "density", ratio and values["pressure"] / ratio)
        elif "density" in values and "pressure" not in values:
            self._replace("compressibility_factor", "pressure", ratio * values["density"])


@dataclass
class Reading:
    """What a file held. `notes` list, by row, all that was inferred or passed over."""

    source: str
    column_names: Mapping[str, str] = field(default_factory=dict)
    records: list[Record] = field(default_factory=list)
    notes: list[tuple[int, str]] = field(default_factory=list)
    citation: str = ""
    authors: list[str] = field(default_factory=list)
    formula: str | None = None
    molar_mass: float | None = None
    temperature_scale: str | None = None
    headings: list[str] = field(default_factory=list)
    columns: Mapping[str, int] = field(default_factory=dict)
    references: Mapping[str, frozenset[str]] = field(default_factory=dict)  # gauge or absolute
    title: str = ""  # the text above the header
    melting_T: float = math.nan  # in K, if a record gives a melting point or a triple point
    losses: Counter[str] = field(default_factory=Counter)  # by the keys of `LOSSES`

    def drop(self, row: int, note: str, count: int = 1) -> None:
        """Of values that the file holds of the fluid."""
        self.notes.append((row, note))
        self.losses[DROPPED] += count

    def set_aside(self, row: int, cause: str) -> None:
        self.losses[DROPPED] += 1
        self.notes.append((row, SET_ASIDE + cause.removeprefix(f"{self.source}, ")))

    def refusal(self, row: int, quantity: str, cause: str) -> InputError:
        column = self.column_names.get(quantity, quantity)
        return InputError(f"{self.source}, row {row}, column {column}: {cause}")
