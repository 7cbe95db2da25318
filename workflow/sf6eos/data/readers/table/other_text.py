"""All of a table that is not its numbers, held to the rule of `remarks.py`."""

import re
from collections.abc import Collection
from itertools import chain

from sf6eos.data.ledger import Dataset
from sf6eos.data.losses import UNUSED
from sf6eos.data.readers.numbers import Cell, is_missing, is_number
from sf6eos.data.readers.records import Reading
from sf6eos.data.readers.table.blocks import (
    OF_A_BLOCK,
    AboutBlocks,
    Statement,
    has_a_bare_number,
    lacks,
    mentions,
    statements,
    without_symbols,
)
from sf6eos.data.readers.table.composition import (
    is_about_composition,
    is_pure_or_cited,
    second_fluid,
)
from sf6eos.data.readers.table.grid import Row, is_comment
from sf6eos.data.readers.table.header_search import holds_data
from sf6eos.data.readers.table.headings import COLUMNS_BY_KIND, OF_STATES, PHASE
from sf6eos.data.readers.table.layout import Layout
from sf6eos.data.readers.table.remarks import DERIVED, Doubt, Remarks, is_same_unit
from sf6eos.data.readers.table.spare_columns import causes, dependence
from sf6eos.data.units import is_unit, tidy
from sf6eos.errors import InputError

_QUOTED_SIGNS = 80
# Over or under a name, these make it another quantity.
_CHANGES_A_NAME = re.compile(
    r"[x×*]? ?(?:10{2,}|10[-+]\d|1e[-+]?\d+|0[.,]0*1)|1 ?/|mega|kilo|milli|micro"
    r"|(?:diff(?:erential|erence)?|deviation|drop|change|ratio)(?: of| in)?|delta|Δ"
    rf"|{DERIVED}|over|log\w*|ln|ambient|room|outside|dew[ -]?point",
    re.IGNORECASE,
)


class OtherText:
    """It takes the lines as they come, and judges them when the rows of numbers are known.

    `about_blocks` has what each line says of the blocks.
    """

    def __init__(
        self, dataset: Dataset, layout: Layout, declared: set[int], reading: Reading
    ) -> None:
        self._dataset, self._layout, self._reading, self._declared = (
            dataset,
            layout,
            reading,
            declared,
        )
        self._used = {
            i: own for i, own in enumerate(layout.headings) if own and own.quantity != PHASE
        }
        self.remarks, self._excluded = Remarks(dataset, self._used, declared), dataset.excluded_rows
        has_blocks = dataset.kind in ("single_phase", "viscosity", *OF_STATES)
        self.of_a_block = [
            name for name in OF_A_BLOCK if has_blocks and name in COLUMNS_BY_KIND[dataset.kind]
        ]
        self.about_blocks: dict[int, AboutBlocks] = {}
        self._lines: list[tuple[int, str]] = []
        self._endings: dict[str, int] = {}

    def _joined(self, cells: list[Cell]) -> str:
        filled = [str(cell) for cell in cells if str(cell).strip()]
        return " ".join(("," if self._layout.grid.delimiter == "," else " ").join(filled).split())

    def _keep(self, row: int, text: str, stated: list[Statement], is_data: bool = False) -> None:
        """`text` is what remains of the line after its statements. `is_data` if it is a row of
        numbers that was made a comment."""
        is_plain = row in self._excluded
        unclear = set() if is_plain else set(mentions(text)).intersection(self.of_a_block)
        ends_all = not (is_plain or stated or is_data) and has_a_bare_number(text)
        if stated or unclear or ends_all:
            self.about_blocks[row] = AboutBlocks(stated, unclear, ends_all)
        if is_plain:
            self._reading.notes.append((row, f"excluded: {self._excluded[row]}"))
        else:
            self._lines.append((row, text))

    def take_statements(self, row: int, cells: list[Cell]) -> bool:
        """Whether the line begins a block."""
        first = next((cell for cell in cells if str(cell).strip()), "")
        if not self.of_a_block or (
            is_number(first) and not re.search(r"[^\W\d_eE]", self._joined(cells[:2]))
        ):
            return False
        stated, rest = statements(self._joined(cells))
        is_data = is_number(first) and rest.strip()
        if (
            is_taken := bool(stated)
            and not is_data
            and all(own.quantity in self.of_a_block for own in stated)
        ):
            self._keep(row, rest, stated)
            for own in (own for own in stated if own.unit):
                self.remarks.note_stated(own.quantity, own.unit)
        return is_taken

    def take_comment(self, row: int, cells: list[Cell]) -> None:
        """Or a title. It passes in silence, unless it holds data."""
        first = str(cells[0]).lstrip("#%!/ ")
        if is_data := holds_data(self._layout.grid, [first, *cells[1:]]):
            where = "in a comment" if is_comment(cells) else "above the header"
            self._reading.drop(row, f"numbers {where} are not used", self._values_a_row())
        words = " ".join([first, *map(str, cells[1:])]).split()
        self._keep(row, self._joined(cells), [], is_data and len(words) > 1)

    def take_row(self, row: int, cells: list[Cell]) -> None:
        """A row of text below the header."""
        if not all(map(is_missing, cells)):
            text = " ".join(" ".join(map(str, cells)).split())
            self._reading.notes.append((row, f"text row passed over: {text[:_QUOTED_SIGNS]}"))
            self._keep(row, self._joined(cells), [])

    def take_ending(self, row: int, text: str) -> None:
        """What follows the last column of a row of numbers."""
        if text.strip() and row not in self._excluded:
            self._endings.setdefault(text, row)

    def _values_a_row(self) -> int:
        values = [own for own in self._used.values() if not own.is_uncertainty]
        return max(sum(own.quantity not in ("temperature", "pressure") for own in values), 1)

    def is_needed(self, quantity: str, given: Collection[str]) -> bool:
        if self._dataset.kind in OF_STATES:
            return len(given) < 2 and quantity not in (own.quantity for own in self._used.values())
        return lacks(quantity, set(given))

    def _refusal(self, place: str, cause: str, in_file: str, *in_ledger: str) -> InputError:
        keys = "\nor:".join(f"\n  {key}" for key in in_ledger if key)
        advice = (
            "."
            if self._dataset.kind in OF_STATES or not keys
            else f", or add to the ledger entry:{keys}"
        )
        return InputError(f"{place}: {cause}. {in_file[0].upper()}{in_file[1:]}{advice}")

    def _refuse_line(
        self, row: int, text: str, doubt: Doubt, may_be_excluded: bool = True
    ) -> InputError:
        exclusion = f"exclude: [{{rows: [{row}], reason: only a remark}}]" * may_be_excluded
        cause = f"{text.strip()[:_QUOTED_SIGNS]!r} {doubt.meaning}"
        return self._refusal(
            f"{self._layout.grid.source}, row {row}",
            cause,
            f"delete that and {doubt.in_file}",
            doubt.in_ledger,
            exclusion,
        )

    def unclear_block(self, row: int, quantity: str, needed_in: int) -> InputError:
        doubt = Doubt(
            f"may give the {quantity} of row {needed_in}, but is not understood",
            f"constants: {{{quantity}: VALUE UNIT}}  # if it holds for every row",
            "begin each block with a line such as T = 300 K, p = 1 MPa or rho = 500 kg/m3",
        )
        return self._refuse_line(row, next(text for own, text in self._lines if own == row), doubt)

    def _check_around_names(self, is_explained: bool) -> None:
        for row, column, text in self._layout.unread:
            if (own := self._used.get(column)) is None or column in self._declared:
                continue
            plain = tidy(text).strip("()[] ")
            doubt = self.remarks.doubt(text, is_explained=is_explained)
            is_unit_of_it = (
                bool(plain) and own.dimension != "ratio" and is_unit(plain, own.dimension)
            )
            is_other_unit = is_unit_of_it and not is_same_unit(plain, own.unit, own.dimension)
            is_plain_unit = plain == "%" and not own.is_relative
            if is_other_unit or is_plain_unit or _CHANGES_A_NAME.fullmatch(plain):
                key = f"columns: {{{column + 1}: {{unit: UNIT}}}}"
                doubt = Doubt(
                    f"does not go with the heading {own.text.strip()!r}",
                    key,
                    "give the column one name and one unit",
                )
            if doubt:
                doubt = doubt._replace(in_ledger=doubt.in_ledger.replace("NUMBER", str(column + 1)))
                raise self._refuse_line(row, text, doubt, may_be_excluded=False)
            if column and plain and not is_unit_of_it:  # in the first column it is a title
                note = f"passed over at column {column + 1}'s heading: {plain[:_QUOTED_SIGNS]}"
                self._reading.notes.append((row, note))

    def _check_labels(self, first: int, last: int) -> None:
        """Blocks between these rows must not be headed by the names of different fluids."""
        labels = {text.strip("#%!/: "): row for row, text in self._lines if row < last}
        if (label := second_fluid(labels)) and labels[label] > first:
            doubt = Doubt("may begin the rows of another fluid", "", "give each fluid a file")
            raise self._refuse_line(labels[label], label, doubt)

    def _has_compositions(self) -> bool:
        """Such a column says which rows are of a mixture, and is judged by itself."""
        columns = zip(self._layout.texts, self._layout.headings, strict=True)
        is_measured = self._dataset.kind not in OF_STATES
        return any(
            is_about_composition(tidy(text), is_measured) for text, own in columns if not own
        )

    def _check_beside_rows(self, rows: list[Row], inherited: set[str]) -> None:
        """A remark in a row must not give what the row takes from its block."""
        spare = [
            i for i, own in enumerate(self._layout.headings) if not own and i not in self._declared
        ]
        texts = {str(own[i]): row for row, own in rows[::-1] for i in spare if i < len(own)}
        for text, row in (texts | self._endings).items():
            for quantity in inherited.intersection(mentions(text)):
                doubt = Doubt(
                    f"may give this row another {quantity} than its block has",
                    "",
                    "begin each block with a line such as T = 300 K",
                )
                raise self._refuse_line(row, text, doubt, may_be_excluded=False)

    def _check_spare_columns(self, rows: list[Row]) -> None:
        layout, is_of_states = self._layout, self._dataset.kind in OF_STATES
        for column, text in enumerate(layout.texts):
            if layout.headings[column] or column in self._declared:
                continue
            cells = list(dict.fromkeys(own[column] for _, own in rows if column < len(own)))
            self._reading.losses[UNUSED] += not all(map(is_missing, cells))
            said = causes(column, text, cells, self._used, self.remarks, is_of_states)
            shown = () if is_of_states else dependence(column, rows, self._reading)
            for cause in chain(said, shown):
                key = f"columns: {{{column + 1}: ignore}}  # and exclude the rows that it marks"
                raise self._refusal(
                    layout.place(column), cause, "split the table by it, and delete it", key
                )

    def account_for_all(self, rows: list[Row], inherited: set[str]) -> None:
        """Raises at the first text that could change a number. Some rows take the quantities
        `inherited` from their blocks."""
        first, last = (rows[0][0], rows[-1][0]) if rows else (0, 0)
        around = [text for row, text in self._lines if not first < row < last]
        around += [text for *_, text in self._layout.unread]
        has_compositions = self._has_compositions()
        is_explained = has_compositions or any(map(is_pure_or_cited, around))
        self._check_around_names(is_explained)
        for row, text in self._lines:
            # What it says of a block was refused already, if a row needed that.
            rest = without_symbols(text, self.of_a_block)
            is_between = first < row < last
            if doubt := self.remarks.doubt(
                rest, is_between, has_compositions if is_between else is_explained
            ):
                raise self._refuse_line(row, text, doubt)
        self._check_labels(first, last)
        for text, row in self._endings.items():
            if doubt := self.remarks.doubt(text):
                raise self._refuse_line(row, text, doubt, may_be_excluded=False)
        if inherited:
            self._check_beside_rows(rows, inherited)
        self._check_spare_columns(rows)
