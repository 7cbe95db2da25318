"""Each line of a table is data, states a block's value, is prose around the rows, or is refused."""

import re
from itertools import islice

import numpy as np
import pandas as pd
import pyarrow as pa

from sf6eos.arrays import Array
from sf6eos.data.ledger import Dataset
from sf6eos.data.readers.numbers import SIMPLE, is_missing, is_number
from sf6eos.data.readers.records import Reading
from sf6eos.data.readers.table.blocks import OF_A_BLOCK, Statement, statements
from sf6eos.data.readers.table.grid import COMMENT, WHITESPACE, Row, as_arrays, is_comment
from sf6eos.data.readers.table.header_search import holds_data
from sf6eos.data.readers.table.headings import COLUMNS_BY_KIND, OF_STATES
from sf6eos.data.readers.table.layout import Layout
from sf6eos.data.readers.table.whitespace import DATE, RowCutter
from sf6eos.data.readers.workbooks import UNSTORED
from sf6eos.data.units import Conversion
from sf6eos.errors import InputError

QUOTED_SIGNS = 80
_SUMMARY = (
    r"(?:(?:sub|grand ?)?totals?|summ?e?|means?|averages?|avg|mittel(?:wert)?|gesamt|итого|всего"
    r"|среднее)(?:[ :.(].*)?|min(?:imum)?|max(?:imum)?|median|st(?:an)?d(?:ard)?\.? ?dev\w*\.?"
)


def advice(dataset: Dataset, *keys: str) -> str:
    """The end of a message. A file of states has no ledger."""
    lines = "\nor:".join(f"\n  {key}" for key in keys if key)
    return (
        f", or add to the ledger entry:{lines}" if lines and dataset.kind not in OF_STATES else "."
    )


def exclusion(row: int) -> str:
    return f"exclude: [{{rows: [{row}], reason: only a remark}}]"


def _column(rows: pa.ListArray, index: int) -> pd.Series:
    """A row that is too short for it has an empty cell."""
    offsets = rows.offsets.to_numpy()
    places = pa.array(offsets[:-1] + index, mask=np.diff(offsets) <= index)
    return pd.Series(rows.values.take(places).fill_null(""), dtype="str").str.strip()


class Body:
    """`rows` are the lines of the data, and `cells` their columns. A last column has what follows
    the headed ones. `stated` has the lines that begin a block, and `prose` all text around."""

    def __init__(
        self, dataset: Dataset, layout: Layout, reading: Reading, first_to_SI: Conversion | None
    ) -> None:
        self._dataset, self._layout, self._reading = dataset, layout, reading
        self._used, self._width = layout.used(), len(layout.texts)
        has_blocks = dataset.kind in ("single_phase", "viscosity", *OF_STATES)
        self.of_a_block = [
            q for q in OF_A_BLOCK if has_blocks and q in COLUMNS_BY_KIND[dataset.kind]
        ]
        self.stated: dict[int, list[Statement]] = {}
        self.prose: list[tuple[int, str]] = []
        self._texts: list[tuple[int, str]] = []
        top = islice(layout.grid.rows(), max(layout.rows))
        self._header = [" ".join(cells).split() for row, cells in top if row in layout.rows]
        rows, cells = layout.grid.split()
        is_data = self._plainly_data(cells) & (rows > max(layout.rows))
        others = zip(rows[~is_data].tolist(), cells.filter(~is_data).to_pylist(), strict=True)
        is_data[~is_data] = [self._take(*row) for row in others]
        self.rows, cells = rows[is_data], cells.filter(is_data)
        if layout.grid.delimiter == WHITESPACE:
            self.rows, cells = as_arrays(self._cut(cells.flatten().to_pylist(), first_to_SI))
        self.cells = [_column(cells, i) for i in range(self._width)] + [self._endings(cells)]
        self._drop_summaries()
        self._refuse_text_between_rows()

    def _refusal(self, row: int, cause: object) -> InputError:
        return InputError(f"{self._layout.grid.source}, row {row}: {cause}")

    def _plainly_data(self, rows: pa.ListArray) -> Array:
        """Those that need no closer look."""
        first = _column(rows, 0)
        if self._layout.grid.delimiter == WHITESPACE:
            return np.array(first.str.fullmatch(r"\d[-+:.,\deE ]*"), bool)
        found = ~(first.str.match(COMMENT) | first.str.contains("=", regex=False))
        for column in list(self._used)[:2] or [0]:
            found &= _column(rows, column).str.fullmatch(SIMPLE)
        return np.array(found, bool)

    def _has_numbers(self, cells: list[str]) -> bool:
        kind = self._dataset.kind
        if self._layout.grid.delimiter == WHITESPACE:
            first = cells[0].split()[0]
            is_logged = kind in OF_STATES and re.fullmatch(rf"{DATE}(?:T.*)?", first)
            return bool(holds_data(self._layout.grid, cells) or is_number(first) or is_logged)
        used = [cells[i] for i in self._used if i < len(cells)]
        if kind in OF_STATES and len(cells) == self._width and all(map(is_missing, used)):
            return True  # nothing was logged, but it is still a row
        is_dated = kind == "log" and any(re.match(DATE, cell) for cell in cells)
        return is_dated or any(is_number(cell) or UNSTORED in cell for cell in used)

    def _take(self, row: int, cells: list[str]) -> bool:
        """Whether it is data. Any other line is kept for what it is."""
        grid, filled = self._layout.grid, [cell.strip() for cell in cells if cell.strip()]
        cells = [cell.strip() for cell in cells]
        if not filled or row in self._layout.rows or " ".join(cells).split() in self._header:
            return False
        text = " ".join(("," if grid.delimiter == "," else " ").join(filled).split())
        is_below = row > self._layout.rows[0]
        if self.of_a_block and not (is_number(filled[0]) and filled[1:]):
            stated, rest = statements(text)
            if stated and all(one.quantity in self.of_a_block for one in stated):
                self.stated[row] = stated
                self.prose += [(row, rest)] if re.search(r"\w", rest) else []
                return False
        # In a list of compartments or states, #1 is a name.
        is_named = self._dataset.kind in ("states", "compartments") and 0 not in self._used
        is_live = not is_comment(cells) or (is_named and re.match(r"#\w", cells[0]))
        if is_below and is_live and self._has_numbers(cells):
            return True
        bare = [cells[0].lstrip("#%!/ "), *cells[1:]]
        is_row = len(" ".join(bare).split()) >= max(2, len(self._used) - 1)
        if is_row and (
            holds_data(grid, bare) or (is_below and bare[1:] and self._has_numbers(bare))
        ):
            where = "in a comment" if is_below else "above the header"
            self._reading.drop(row, f"numbers {where} are not used")
        elif row in self._dataset.excluded_rows:
            self._reading.notes.append((row, f"excluded: {self._dataset.excluded_rows[row]}"))
        elif not all(map(is_missing, cells)) and re.search(r"\w", text):
            self._texts.append((row, text))
        return False

    def _cut(self, texts: list[str], first_to_SI: Conversion | None) -> list[Row]:
        """At their spaces. A remark after # goes into the last column."""
        layout, lines = self._layout, [text.partition(" #") for text in texts]
        first = self._used[0].quantity if 0 in self._used else ""
        leads = first if first in self.of_a_block else ""
        header = layout.grid.lines[layout.rows[0] - 1].expandtabs() if layout.rows[0] else ""
        cutter = RowCutter(
            *(layout.line or (header, layout.texts)),
            [line for line, _, _ in lines],
            first_to_SI if leads == "temperature" else None,
            bool(leads),
        )
        cut, excluded = [], self._dataset.excluded_rows
        for row, (line, sign, remark) in zip(self.rows.tolist(), lines, strict=True):
            try:
                cells = cutter.cut(line)
                cut.append((row, [*cells, *[""] * (self._width - len(cells)), sign + remark]))
            except ValueError as error:
                if row not in excluded:
                    raise self._refusal(row, error) from None
                self._reading.notes.append((row, f"excluded, and unreadable: {excluded[row]}"))
        return cut

    def _endings(self, rows: pa.ListArray) -> pd.Series:
        """What follows the last heading may be a remark, but no number."""
        width, has_commas = self._width, self._layout.grid.delimiter == ","
        counts, endings = np.diff(rows.offsets), np.full(len(rows), "", object)
        is_long, usual = counts > width, counts.min(initial=counts.max(initial=0))
        for index, cells in zip(
            np.flatnonzero(is_long), rows.filter(is_long).to_pylist(), strict=True
        ):
            extra, row = [cell.strip() for cell in cells[width:]], self.rows[index]
            is_shifted = has_commas and len(cells) > usual and all(map(is_missing, extra))
            if (
                is_shifted or any(map(is_number, extra))
            ) and row not in self._dataset.excluded_rows:
                hint = "; is a comma also the decimal mark?" if has_commas else ""
                raise self._refusal(row, f"{len(cells)} cells under {width} headings{hint}")
            endings[index] = " ".join(extra).strip()
        return pd.Series(endings, dtype="str")

    def _drop_summaries(self) -> None:
        """A label that most rows have, as a logger's "Average", marks no summary."""
        is_summary = np.zeros(len(self.rows), bool)
        for cells in self.cells[: self._width]:
            found = cells.str.fullmatch(_SUMMARY, case=False).to_numpy(bool)
            is_summary |= found & (2 * found.sum() <= len(found))
        for row in self.rows[is_summary].tolist():
            self._reading.drop(row, "a row of means or totals is no data")
        self.keep(~is_summary)

    def keep(self, is_kept: Array) -> None:
        if is_kept.all():
            return
        self.rows = self.rows[is_kept]
        self.cells = [cells[is_kept].reset_index(drop=True) for cells in self.cells]

    def _refuse_text_between_rows(self) -> None:
        for row, text in self._texts:
            if len(self.rows) and self.rows[0] < row < self.rows[-1]:
                raise self._refusal(
                    row,
                    f"{text[:QUOTED_SIGNS]!r} stands between the rows, and is neither data nor a "
                    "line such as T = 300 K. If other rows follow it, give each table a file. "
                    f"Otherwise delete it{advice(self._dataset, exclusion(row))}",
                )
        self.prose = sorted(self.prose + self._texts)
