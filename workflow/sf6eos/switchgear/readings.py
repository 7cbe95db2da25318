"""A file of readings from compartments: what each row says of its gas."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.data.ledger import Dataset
from sf6eos.data.qualifiers import ABSOLUTE, GAUGE
from sf6eos.data.readers.table import marks
from sf6eos.data.readers.table.reader import Columns, read_columns
from sf6eos.errors import InputError

MEASURED, COMPENSATED, DENSITY = "pressure", "compensated_pressure", "density"
WHICH = "say whether the pressure is --gauge or --absolute"
# From above the highest substation to the bottom of a mine.
_ATMOSPHERE_PA = (40e3, 130e3)
# No gauge of a compartment shows less, so the unit is wrong, as mPa is for MPa.
_LEAST_READING_PA = 100.0


def reference_of(in_unit: set[str] | frozenset[str], flag: str, unit: str) -> str:
    """Gauge or absolute, as the unit or a flag says. One of them must."""
    if len(said := {*in_unit, flag} - {""}) > 1:
        other = next(name for name in (GAUGE, ABSOLUTE) if name != flag)
        raise InputError(f"the unit of {unit} says {other}, but the flag says --{flag}; drop one")
    if not said:
        raise InputError(f"{unit}: {WHICH}, or write its unit as barg or bar(a)")
    return said.pop()


def refuse_tiny(readings_Pa: Array | float, place: str) -> None:
    if 0 < (largest := np.nanmax(np.abs(readings_Pa))) < _LEAST_READING_PA:
        raise InputError(f"{place}: {largest:.3g} Pa is too small for a reading; check the unit")


@dataclass(frozen=True)
class Request:
    """What the flags say of a file. `chosen` has the column, by heading or number, of a role."""

    path: Path
    sheet: str | None
    reference: str
    is_compensated: bool
    ambient_Pa: float
    chosen: dict[str, str]


class Readings:
    """`shown` is what the instrument gives, and `values` are its readings: pressures, which are
    above the ambient if the file `is_gauge`, or densities."""

    def __init__(self, request: Request, kind: str, molar_mass: float) -> None:
        columns: dict[str, Any] = {
            name: {"quantity": role} for role, name in request.chosen.items()
        }
        ambient = f"{request.ambient_Pa!r} Pa"
        dataset = Dataset(
            kind, request.path, kind, sheet=request.sheet, columns=columns, ambient_pressure=ambient
        )
        settled = {marks.GAUGE_MARK: request.reference, marks.COMPENSATION: request.is_compensated}
        self.table: Columns = read_columns(dataset, molar_mass, [m for m in settled if settled[m]])
        self.ambient_Pa, self.reading = request.ambient_Pa, self.table.reading
        quantity = self._instrument(request, kind)
        self.shown = COMPENSATED if quantity == MEASURED and request.is_compensated else quantity
        self.values, self.is_gauge = self.table.of(quantity), False
        if quantity != DENSITY:
            place = f"{self.reading.source}, column {self.reading.column_names.get(quantity)}"
            in_unit = self.reading.references.get(quantity, frozenset())
            self.is_gauge = reference_of(in_unit, request.reference, place) == GAUGE
            self.values = self.values - self.ambient_Pa * (GAUGE in in_unit)
            refuse_tiny(self.values, place)

    def _instrument(self, request: Request, kind: str) -> str:
        """A pressure with its temperature comes before what a monitor has made of them."""
        given = {name for name, values in self.table.values.items() if np.isfinite(values).any()}
        if not len(self.table.rows):
            raise InputError(f"{request.path}: there are no readings below the header")
        order = [DENSITY, COMPENSATED]
        if request.is_compensated:
            order = [COMPENSATED, MEASURED]
        elif "temperature" in given:
            order.insert(0, MEASURED)
        if found := next((name for name in order if name in given), None):
            return found
        role, example = ("temperature", "T (°C)") if MEASURED in given else ("pressure", "p (barg)")
        flag = f", or choose it with --{role} COLUMN" if kind == "log" else ""
        other = (
            ". If the pressure is compensated to 20 °C, say --compensated"
            if MEASURED in given
            else ""
        )
        raise InputError(
            f"{request.path}: no {role} was found; head its column as in {example}{flag}{other}"
        )

    def spare(self) -> dict[int, pd.Series]:
        """The cells of the columns that hold none of the quantities."""
        columns = set(range(len(self.reading.headings))) - set(self.reading.columns.values())
        return {column: self.table.texts[column] for column in sorted(columns)}

    def place(self, column: int, index: int | None = None) -> str:
        row = "" if index is None else f", row {self.table.rows[index]}"
        name = self.reading.headings[column].strip()
        return f"{self.reading.source}{row}, column {column + 1} ({name})"

    def barometer(self) -> Array:
        """NaN where it was not read, or gave what no atmosphere has."""
        values, (low, high) = self.table.of("barometer"), _ATMOSPHERE_PA
        is_wrong = (values < low) | (values > high)
        if 2 * is_wrong.sum() > np.isfinite(values).sum():
            cause = f"{values[is_wrong][0]:g} Pa is no pressure of the atmosphere; check the unit"
            raise self.reading.refusal(int(self.table.rows[is_wrong][0]), "barometer", cause)
        return np.where(is_wrong, np.nan, values)

    def remarks(self, used: set[int]) -> list[str]:
        """What the reader inferred or passed over. The command itself has `used` more columns."""
        known = "|".join(["an ambient", *(rf"^column {i + 1} \(.*not used$" for i in used)])
        notes = sorted(self.reading.notes)
        return [f"row {row}: {note}" for row, note in notes if not re.search(known, note)]
