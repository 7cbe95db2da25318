"""One row of a source file, in SI units. Every reader yields these."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from sf6eos.errors import InputError


@dataclass(slots=True)
class Record:
    row: int
    values: dict[str, float] = field(default_factory=dict)
    stds: dict[str, float] = field(default_factory=dict)


@dataclass
class Reading:
    """What a file held. `notes` list, by row, all that was passed over."""

    source: str
    column_names: Mapping[str, str] = field(default_factory=dict)
    records: list[Record] = field(default_factory=list)
    notes: list[tuple[int, str]] = field(default_factory=list)
    citation: str = ""
    formula: str | None = None

    def refusal(self, row: int, quantity: str, cause: str) -> InputError:
        column = self.column_names.get(quantity, quantity)
        return InputError(f"{self.source}, row {row}, column {column}: {cause}")
