"""Where a table's header lies, and what each of its columns holds."""

from dataclasses import dataclass, field

from sf6eos.data.readers.table.grid import Grid
from sf6eos.data.readers.table.headings import PHASE, Heading


@dataclass
class Layout:
    """`rows` are the lines of the header, the names first; [0] where the ledger stands for it.

    `unread` has the row, the column and the text of each cell above or below a name that is no part
    of its heading.
    """

    grid: Grid
    rows: list[int]
    texts: list[str]
    headings: list[Heading | None]
    notes: list[str] = field(default_factory=list)
    unread: list[tuple[int, int, str]] = field(default_factory=list)
    declared: dict[int, dict[str, str] | str] = field(default_factory=dict)  # in the ledger
    line: tuple[str, list[str]] | None = None  # that shows where the columns are, if not the names

    @property
    def score(self) -> int:
        """Columns with a unit count double."""
        values = [h for h in self.headings if h and not h.is_uncertainty and h.quantity != PHASE]
        return len({h.quantity for h in values}) + len({h.quantity for h in values if h.has_unit})

    def used(self) -> dict[int, Heading]:
        """The columns that hold numbers."""
        return {i: h for i, h in enumerate(self.headings) if h and h.quantity != PHASE}

    def place(self, column: int, row: int | None = None) -> str:
        name = self.texts[column].strip()
        return f"{self.grid.source}, row {row or self.rows[0]}, column {column + 1} ({name})"
