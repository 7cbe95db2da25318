"""Read a table of measurements from CSV, TSV, pasted text or a workbook."""

import json
import math
import re
from collections.abc import Iterator
from decimal import Decimal
from functools import partial
from itertools import islice

from sf6eos.data import limits
from sf6eos.data.ledger import Dataset, ledger_value
from sf6eos.data.qualifiers import STANDARD_AMBIENT_PA, split_gauge_marks
from sf6eos.data.quantities import SIDED
from sf6eos.data.readers.numbers import Cell, NumberStyle, is_missing, is_number, split_uncertainty
from sf6eos.data.readers.records import PHASES, Reading, Record
from sf6eos.data.readers.table.blocks import Block, Statement, is_by_blocks, lacks
from sf6eos.data.readers.table.column_checks import check_declared_quantities, settle_columns
from sf6eos.data.readers.table.grid import WHITESPACE, Row, candidate_grids, is_comment
from sf6eos.data.readers.table.header_search import HeaderFinder, holds_data
from sf6eos.data.readers.table.headings import (
    COLUMNS_BY_KIND,
    DENSITY_FORMS,
    DIMENSIONS,
    OF_STATES,
    PHASE,
    Heading,
    canonical,
)
from sf6eos.data.readers.table.layout import Layout
from sf6eos.data.readers.table.matrix import unfolded
from sf6eos.data.readers.table.other_text import OtherText
from sf6eos.data.readers.table.whitespace import DATE, RowCutter
from sf6eos.data.readers.workbook.xml import UNSTORED
from sf6eos.data.units import SI, Conversion, conversion
from sf6eos.errors import InputError

_QUOTED_SIGNS = 80
_STATE = ("temperature", "pressure")


def _no_header(dataset: Dataset) -> InputError:
    advice = (
        ", or name the columns by heading or by number in the ledger entry:\n"
        "  columns:\n    1: {quantity: temperature, unit: K}"
    )
    return InputError(
        f"{dataset.path}: no header naming {', '.join(COLUMNS_BY_KIND[dataset.kind][:6])} was "
        f"found in the first {limits.HEADER_WITHIN_ROWS} rows. Write headings such as T_K and p_MPa"
        + ("." if dataset.kind in OF_STATES else advice)
    )


def _choose_layout(finder: HeaderFinder) -> Layout:
    dataset = finder.dataset
    grids = candidate_grids(dataset.path, dataset.sheet)
    if dataset.kind == "single_phase" and not dataset.columns:
        grids = [own for grid in grids if (own := unfolded(grid))] or grids
    if not (layouts := [layout for grid in grids if (layout := finder.find(grid))]):
        raise _no_header(dataset)
    sheets = [layout.grid.sheet for layout in layouts if layout.grid.sheet and layout.score > 1]
    if len(sheets) > 1:
        name = sheets[0] if sheets[0].isalpha() else json.dumps(sheets[0], ensure_ascii=False)
        advice = "." if dataset.kind in OF_STATES else f", or in the ledger entry:\n  sheet: {name}"
        raise InputError(
            f"{dataset.path}: the sheets {', '.join(sheets)} all hold tables. Choose one with "
            f"--sheet{advice}"
        )
    # The data decide the delimiter, and the header the encoding. Spaces also stand inside cells,
    # so they part the columns only if no other sign does as well.
    named = [layout for layout in layouts if layout.score > 2]
    best = max((layout.score for layout in named), default=0)
    marked = [
        layout
        for layout in named
        if layout.grid.delimiter != WHITESPACE
        and layout.score == best
        and layout.grid.numeric_share()
    ]
    first = next(iter(marked or named), None)
    rivals = [x for x in layouts if first is None or x.grid.delimiter == first.grid.delimiter]
    return max(rivals, key=lambda layout: layout.score)


def _keep_a_state_only_if_it_is_a_phase(layout: Layout) -> None:
    for column, heading in enumerate(layout.headings):
        if heading and heading.is_loose and heading.quantity == PHASE:
            rows = islice(layout.grid.rows(), limits.HEADER_WITHIN_ROWS)
            words = {
                word
                for _, cells in rows
                for cell in cells
                for word in str(cell).lower().split()[-2:]
            }
            if not any(
                len(word) > 2 and word in PHASES
                for word in words - set(" ".join(layout.texts).lower().split())
            ):
                layout.headings[column] = None


class _TableReader:
    def __init__(self, dataset: Dataset, molar_mass: float | None) -> None:
        check_declared_quantities(dataset)
        self.dataset, self.finder, self.molar_mass = dataset, HeaderFinder(dataset), molar_mass
        self.layout = layout = _choose_layout(self.finder)
        _keep_a_state_only_if_it_is_a_phase(layout)
        settle_columns(layout, dataset)
        self.grid, self.width = layout.grid, len(layout.texts)
        columns = {i: heading for i, heading in enumerate(layout.headings) if heading}
        self.value_columns = {h.quantity: i for i, h in columns.items() if not h.is_uncertainty}
        self.used = {i: heading for i, heading in columns.items() if heading.quantity != PHASE}
        names = {q: f"{i + 1} ({layout.texts[i].strip()})" for q, i in self.value_columns.items()}
        names = {DENSITY_FORMS.get(q, q): name for q, name in names.items()} | names
        self.reading = Reading(self.grid.source, names, molar_mass=molar_mass)
        self.reading.headings, self.reading.columns = layout.texts, self.value_columns
        self.reading.temperature_scale = next((h.scale for h in columns.values() if h.scale), None)
        if pressure := columns.get(self.value_columns.get("pressure", -1)):
            self.reading.references = pressure.references
        self.reading.notes += [(layout.rows[0], note) for note in layout.notes] + self.grid.notes
        self.ambient = STANDARD_AMBIENT_PA
        if dataset.ambient_pressure:
            self.ambient = ledger_value(
                dataset, "ambient_pressure", dataset.ambient_pressure, "pressure"
            )
        self.converters = {i: self._converter(i, heading) for i, heading in self.used.items()}
        self.constants = self._constants()
        self.excluded = dataset.excluded_rows
        declared = {i for i, text in enumerate(layout.texts) if self.finder.declares(text, i)}
        self.text = OtherText(dataset, layout, declared, self.reading)
        self.blocks: dict[str, Block] = {}
        self.carried: set[str] = set()
        self.carried_from: set[tuple[str, int]] = set()
        self.usual_marks = ".," if self.grid.delimiter == ";" else "."

    def _note(self, row: int, note: str) -> None:
        self.reading.notes.append((row, note))

    def _refuse_row(self, row: int, cause: object) -> InputError:
        return InputError(f"{self.grid.source}, row {row}: {cause}")

    def _converter(self, column: int, heading: Heading) -> Conversion:
        try:
            convert = conversion(heading.unit, heading.dimension, self.molar_mass)
        except InputError as error:
            raise InputError(f"{self.layout.place(column)}: {error}") from None
        if convert is None:  # a mark of gauge pressure in a place where it was not understood
            raise InputError(f"{self.layout.place(column)}: {heading.unit!r} is not a known unit")
        if not heading.is_gauge:
            return convert
        note = f"column {column + 1} is a gauge pressure: an ambient {self.ambient:g} Pa is added"
        self._note(self.layout.rows[0], note)
        return Conversion(convert.scale, Decimal(repr(self.ambient)))

    def _constants(self) -> dict[str, float]:
        dataset, values = self.dataset, {}
        for name, text in dataset.constants.items():
            if (quantity := canonical(name, dataset.kind)) in self.value_columns:
                place = self.layout.place(self.value_columns[quantity])
                raise InputError(f"{place}: the ledger also gives {name} as a constant; delete one")
            if name != PHASE:
                values[quantity] = ledger_value(
                    dataset,
                    f"constants.{name}",
                    text,
                    DIMENSIONS[name],
                    self.molar_mass,
                    self.ambient,
                )
        return values

    def _is_text(self, cells: list[Cell]) -> bool:
        if self.grid.delimiter == WHITESPACE:
            first = str(cells[0]).split()[0]
            is_logged = self.dataset.kind in OF_STATES and re.fullmatch(rf"{DATE}(?:T.*)?", first)
            return not (holds_data(self.grid, cells) or is_number(first) or is_logged)
        own = [cells[i] for i in self.used if i < len(cells)]
        # In a file of states, a row with nothing logged is still a row.
        is_gap = (
            self.dataset.kind in OF_STATES
            and len(cells) == self.width
            and all(map(is_missing, own))
        )
        return not (is_gap or any(is_number(cell) or UNSTORED in str(cell) for cell in own))

    def _data_rows(self) -> Iterator[Row]:
        """All other rows are handed to `text`."""
        header: list[list[str]] = []
        for row, cells in self.grid.rows():
            if row in self.layout.rows:
                header.append(" ".join(map(str, cells)).split())
            elif self.text.take_statements(row, cells):
                continue
            elif row < self.layout.rows[0] or is_comment(cells):
                self.text.take_comment(row, cells)
            elif not self._is_text(cells):
                yield row, cells
            elif " ".join(map(str, cells)).split() not in header:
                self._refuse_another_table(row, cells)
                self.text.take_row(row, cells)

    def _refuse_another_table(self, row: int, cells: list[Cell]) -> None:
        if row not in self.excluded:
            if self.finder.layout(self.grid, row, cells).score >= self.layout.score > 2:
                raise self._refuse_row(row, "a second, different header; give each table a file")
            if self.finder.is_units_row(self.layout, row, cells):
                raise self._refuse_row(row, "the units change here; give each table a file")

    def _cut_whitespace(self, rows: list[Row]) -> Iterator[Row]:
        lines, first, layout = {}, self.used.get(0), self.layout
        for row, cells in rows:
            lines[row], _, comment = str(cells[0]).partition(" #")
            self.text.take_ending(row, comment)
        leads = first.quantity if first and first.quantity in self.text.of_a_block else ""
        header = self.grid.lines[layout.rows[0] - 1].expandtabs() if layout.rows[0] else ""
        to_kelvin = self.converters[0] if leads == "temperature" else None
        cutter = RowCutter(
            *(layout.line or (header, layout.texts)), lines.values(), to_kelvin, bool(leads)
        )
        for row, line in lines.items():
            try:
                yield row, list(cutter.cut(line))
            except ValueError as error:
                if row not in self.excluded:
                    raise self._refuse_row(row, error) from None
                self._note_unreadable(row)

    def _note_unreadable(self, row: int) -> None:
        self._note(row, f"excluded, and unreadable: {self.excluded[row]}")

    def _check_width(self, row: int, cells: list[Cell], usual: int) -> None:
        shifted = self.grid.delimiter == "," and len(cells) > max(self.width, usual)
        extra = cells[self.width :]
        self.text.take_ending(row, " ".join(map(str, extra)))
        if any(map(is_number, extra)) or (shifted and all(map(is_missing, extra))):
            raise self._refuse_row(
                row,
                f"{len(cells)} cells under {self.width} headings"
                + ("; is a comma also the decimal mark?" if self.grid.delimiter == "," else ""),
            )

    def _number(self, row: int, column: int, cell: Cell, style: NumberStyle) -> float:
        convert = self.converters[column]
        # A percent sign in a cell says its unit itself.
        if self.used[column].dimension == "ratio" and str(cell).strip().endswith("%"):
            cell, convert = str(cell).strip().removesuffix("%"), Conversion(Decimal("0.01"))
        try:
            if UNSTORED in str(cell):
                raise ValueError(f"{cell}; open the workbook in a spreadsheet program and save it")
            if not math.isfinite(value := convert(style.parse(cell, self.usual_marks))):
                raise ValueError(f"{cell!r} is too large")
        except ValueError as error:
            raise InputError(f"{self.layout.place(column, row)}: {error}") from None
        return value

    def _std_in_cell(
        self, row: int, column: int, size: str, style: NumberStyle, value: float
    ) -> float:
        self.text.remarks.has_uncertainties_in_cells = True
        try:
            number = style.parse(size.rstrip(" %"), ".,")
        except ValueError as error:
            raise InputError(f"{self.layout.place(column, row)}: {error}") from None
        scale = abs(value) / 100 if size.endswith("%") else float(self.converters[column].scale)
        return float(number) * scale / (self.dataset.coverage_factor or 1)

    def _phase(self, row: int, cells: list[Cell]) -> str | None:
        column = self.value_columns.get(PHASE, len(cells))
        cell = cells[column] if column < len(cells) else self.dataset.constants.get("phase", "")
        words = str(cell).lower().removeprefix("saturated").split()
        if not is_missing(cell) and (not words or words[0] not in PHASES):
            self._note(row, f"the phase {str(cell).strip()[:_QUOTED_SIGNS]!r} is not known")
        return (words and PHASES.get(words[0])) or None

    def _record(self, row: int, cells: list[Cell], style: NumberStyle) -> Record:
        record = Record(row, dict(self.constants), phase=self._phase(row, cells))
        if self.dataset.kind in OF_STATES:
            record.texts = [str(cell).strip() for cell in cells]
        filled = [i for i in self.used if i < len(cells) and not is_missing(cells[i])]
        if self.dataset.kind == "log":  # a logger writes a word, such as ERR, for a failed reading
            filled = [i for i in filled if re.match(r"[^#]*\d", str(cells[i]))]
        for column in sorted(filled, key=lambda i: self.used[i].is_uncertainty):
            heading, (cell, size) = self.used[column], (cells[column], "")
            if not heading.is_uncertainty:
                cell, size = split_uncertainty(cell)
            value = self._number(row, column, cell, style)
            if not heading.is_uncertainty:
                record.values[heading.quantity] = value
                if size:
                    record.stds[heading.quantity] = self._std_in_cell(
                        row, column, size, style, value
                    )
                if heading.quantity in self.carried:
                    self.blocks[heading.quantity] = Block(
                        row, value, std=record.stds.get(heading.quantity)
                    )
            elif value < 0:
                place = self.layout.place(column, row)
                raise InputError(f"{place}: an uncertainty cannot be negative")
            elif heading.quantity in record.values or self._inherit(record, heading.quantity):
                scale = abs(record.values[heading.quantity]) if heading.is_relative else 1
                stated = heading.coverage_factor if heading.states_coverage else None
                factor = stated or self.dataset.coverage_factor or 1
                record.stds[heading.quantity] = value * scale / factor
                record.is_combined |= heading.combined and heading.quantity not in _STATE
        return record

    def _name_sides(self, record: Record) -> None:
        """In a saturation table with a column of phases, each row is of one side."""
        sideless = record.values.keys() & {*SIDED, "volume"}
        if sideless and record.phase not in ("liquid", "gas"):
            cause = "the row does not say whether this is the liquid or the vapour"
            raise self.reading.refusal(record.row, min(sideless), cause)
        side = "liquid" if record.phase == "liquid" else "vapour"
        record.rename({name: f"{side}_{name}" for name in sideless})

    def _stated_block(self, row: int, statement: Statement) -> Block:
        quantity, (number, size), unit = (
            statement.quantity,
            split_uncertainty(statement.number),
            statement.unit,
        )
        heading = self.used.get(column := self.value_columns.get(quantity, -1))
        unit += (
            " gauge"
            if unit and heading and heading.is_gauge and not split_gauge_marks(unit)[1]
            else ""
        )
        convert = (
            conversion(unit, quantity, self.molar_mass, self.ambient)
            if unit
            else self.converters.get(column)
        )
        if convert is None:
            raise self._refuse_row(row, f"the {quantity} needs its unit, as in T = 300 K")
        # A block's value is never written with a thousands mark.
        parse = partial(NumberStyle.of([]).parse, usual_marks=".,")
        value = convert(parse(number))
        if self.constants.get(quantity, value) != value:
            raise self._refuse_row(
                row, f"this {quantity} is not the constant that the ledger gives"
            )
        self.text.remarks.has_uncertainties_in_cells |= bool(size)
        std = (
            float(convert.scale * parse(size)) / (self.dataset.coverage_factor or 1)
            if size
            else None
        )
        return Block(row, value, std=std)

    def _begin_blocks(self, row: int) -> None:
        stated, unclear, ends_all = self.text.about_blocks[row]
        for own in stated:
            self.blocks[own.quantity] = self._stated_block(row, own)
        for quantity in unclear.union(self.blocks if ends_all else ()):
            last = self.blocks.get(quantity)
            self.blocks[quantity] = Block(
                row, None, bool(last and (last.value is not None or last.ends_another))
            )

    def _inherit(self, record: Record, quantity: str) -> bool:
        """Gives a row that has no such value that of its block, if there is one."""
        if (block := self.blocks.get(quantity)) is None or block.value is None:
            return False
        record.values[quantity] = block.value
        if block.std is not None:
            record.stds.setdefault(quantity, block.std)
        if (quantity, block.row) not in self.carried_from:
            self.carried_from.add((quantity, block.row))
            said = f"{block.value:g} {SI[quantity].replace('**', '')}"
            self._note(block.row, f"its {quantity}, {said}, is carried down to the rows below")
        return True

    def _complete(self, record: Record, cells: list[Cell]) -> None:
        for quantity in list(self.blocks):
            if not self._written(cells, quantity):
                if quantity not in record.values:
                    self._inherit(record, quantity)
            elif quantity not in self.carried or quantity not in record.values:
                del self.blocks[quantity]  # a row with a value of its own ends the block
        for quantity, block in self.blocks.items():
            is_needed = self.text.is_needed(quantity, record.values)
            if (
                block.value is None
                and quantity not in record.values
                and (is_needed or block.ends_another)
            ):
                raise self.text.unclear_block(block.row, quantity, record.row)

    def _written(self, cells: list[Cell], quantity: str) -> str:
        column = self.value_columns.get(quantity, len(cells))
        return str(cells[column]).strip() if column < len(cells) else ""

    def _is_carried(self, rows: list[Row], quantity: str) -> bool:
        """Whether a block's first row gives it. In a file of states an empty cell is a gap."""
        if self.dataset.kind in OF_STATES or quantity not in self.value_columns:
            return False
        written = [self._written(cells, quantity) for _, cells in rows]
        if not is_by_blocks(written, self.value_columns[quantity] == 0):
            return False
        others = [name for name in self.value_columns if name not in (quantity, PHASE)]
        blank = (cells for (_, cells), text in zip(rows, written, strict=True) if not text)
        return all(
            lacks(
                quantity,
                {*self.constants, *(name for name in others if self._written(cells, name))},
            )
            for cells in blank
        )

    def read(self) -> Reading:
        rows = list(self._data_rows())
        if self.grid.delimiter == WHITESPACE:
            rows = list(self._cut_whitespace(rows))
        style = NumberStyle.of(c[i] for _, c in rows for i in self.used if i < len(c))
        usual = min((len(cells) for _, cells in rows), default=0)
        self.carried = {name for name in self.text.of_a_block if self._is_carried(rows, name)}
        lines: list[Row] = [(row, []) for row in self.text.about_blocks]
        for row, cells in sorted(rows + lines, key=lambda own: own[0]):
            if not cells:
                self._begin_blocks(row)
                continue
            try:
                self._check_width(row, cells, usual)
                self._complete(record := self._record(row, cells, style), cells)
                if self.dataset.kind == "saturation":
                    self._name_sides(record)
            except InputError:
                if row not in self.excluded:
                    raise
                self._note_unreadable(row)
                self.blocks = {
                    q: own for q, own in self.blocks.items() if not self._written(cells, q)
                }
                continue
            record.derive_densities(self.molar_mass)
            self.reading.records.append(record)
        kept = [own for own in rows if own[0] not in self.excluded]
        self.text.account_for_all(kept, {quantity for quantity, _ in self.carried_from})
        return self.reading


def read_table(dataset: Dataset, molar_mass: float | None) -> Reading:
    return _TableReader(dataset, molar_mass).read()
