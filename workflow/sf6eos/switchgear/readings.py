"""A file of gauge readings: each row's temperature and absolute pressure."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from sf6eos.arrays import Array
from sf6eos.data.ledger import Dataset
from sf6eos.data.qualifiers import ABSOLUTE, GAUGE
from sf6eos.data.readers.records import Reading
from sf6eos.data.readers.table.reader import read_table
from sf6eos.errors import InputError

# From above the highest substation to the bottom of a mine.
_ATMOSPHERE_PA = (40e3, 130e3)


def reference_of(in_unit: set[str] | frozenset[str], flag: str, unit: str) -> str:
    """Gauge or absolute, as the unit or a flag says; empty if neither does."""
    if len(said := {*in_unit, flag} - {""}) > 1:
        own = next(name for name in (GAUGE, ABSOLUTE) if name != flag)
        raise InputError(f"the unit of {unit} says {own}, but the flag says --{flag}; drop one")
    return next(iter(said), "")


@dataclass(frozen=True)
class Readings:
    """`reference` is empty if nothing says whether the pressures are gauge or absolute."""

    table: Reading
    reference: str
    ambient_Pa: float

    @classmethod
    def read(
        cls, path: Path, kind: str, sheet: str | None, flag: str, ambient_Pa: float
    ) -> "Readings":
        dataset = Dataset(kind, path, kind, sheet=sheet, ambient_pressure=f"{ambient_Pa!r} Pa")
        table = read_table(dataset, None)
        if not table.records:
            raise InputError(f"{path}: there are no readings below the header")
        for quantity, example in (("temperature", "T (°C)"), ("pressure", "p (barg)")):
            if not any(quantity in record.values for record in table.records):
                raise InputError(
                    f"{path}: no {quantity} was found; head its column as in {example}"
                )
        unit = f"{table.source}, column {table.column_names.get('pressure')}"
        return cls(table, reference_of(table.references, flag, unit), ambient_Pa)

    def of(self, quantity: str) -> Array:
        return np.array([record.values.get(quantity, np.nan) for record in self.table.records])

    @property
    def rows(self) -> Array:
        return np.array([record.row for record in self.table.records])

    def texts(self, column: int) -> list[str]:
        return ["".join(record.texts[column : column + 1]) for record in self.table.records]

    def barometer(self) -> Array:
        """NaN where it was not read, or gave what no atmosphere has."""
        values, (low, high) = self.of("barometer"), _ATMOSPHERE_PA
        is_wrong = (values < low) | (values > high)
        if 2 * is_wrong.sum() > np.isfinite(values).sum():
            cause = f"{values[is_wrong][0]:g} Pa is no pressure of the atmosphere; check the unit"
            raise self.table.refusal(int(self.rows[is_wrong][0]), "barometer", cause)
        return np.where(is_wrong, np.nan, values)

    def absolute_pressures(self, ambient_Pa: Array) -> Array:
        """With each row's own ambient pressure in place of the one that the reader added."""
        if self.reference != GAUGE:
            return self.of("pressure")
        return self.of("pressure") + ambient_Pa - self.ambient_Pa * (GAUGE in self.table.references)

    def remarks(self) -> list[str]:
        """What the reader inferred or passed over, but for the ambient pressure."""
        notes = sorted(self.table.notes)
        return [f"row {row}: {note}" for row, note in notes if "an ambient" not in note]
