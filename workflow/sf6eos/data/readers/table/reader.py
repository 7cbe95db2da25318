"""Read a table of measurements from CSV, TSV, pasted text or a workbook."""

import json
import math
import re
from collections.abc import Iterator
from decimal import Decimal

from sf6eos.data import limits
from sf6eos.data.ledger import Dataset, ledger_value
from sf6eos.data.qualifiers import STANDARD_AMBIENT_PA
from sf6eos.data.quantities import SIDED
from sf6eos.data.readers.numbers import Cell, NumberStyle, is_missing, is_number
from sf6eos.data.readers.records import PHASES, Reading, Record
from sf6eos.data.readers.table import isotherms
from sf6eos.data.readers.table.column_checks import check_declared_quantities, settle_columns
from sf6eos.data.readers.table.grid import WHITESPACE, candidate_grids, is_comment
from sf6eos.data.readers.table.header_search import HeaderFinder, holds_data
from sf6eos.data.readers.table.headings import (
    COLUMNS_BY_KIND,
    DENSITY_FORMS,
    DIMENSIONS,
    PHASE,
    Heading,
    canonical,
)
from sf6eos.data.readers.table.layout import Layout
from sf6eos.data.readers.table.whitespace import RowCutter
from sf6eos.data.readers.workbook.xml import UNSTORED
from sf6eos.data.units import Conversion, conversion
from sf6eos.errors import InputError

Row = tuple[int, list[Cell]]
# Words in a title or a comment that change what the numbers mean.
_QUALIFYING = re.compile(r"gauge|expanded|\bk ?= ?\d|IPTS|confidence|избыточ", re.IGNORECASE)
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
        + ("." if dataset.kind == "states" else advice)
    )


def _choose_layout(finder: HeaderFinder) -> Layout:
    dataset = finder.dataset
    grids = candidate_grids(dataset.path, dataset.sheet)
    if not (layouts := [layout for grid in grids if (layout := finder.find(grid))]):
        raise _no_header(dataset)
    sheets = [layout.grid.sheet for layout in layouts if layout.grid.sheet and layout.score > 1]
    if len(sheets) > 1:
        name = sheets[0] if sheets[0].isalpha() else json.dumps(sheets[0], ensure_ascii=False)
        advice = "." if dataset.kind == "states" else f", or in the ledger entry:\n  sheet: {name}"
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


class _TableReader:
    def __init__(self, dataset: Dataset, molar_mass: float | None) -> None:
        check_declared_quantities(dataset)
        self.dataset, self.finder, self.molar_mass = dataset, HeaderFinder(dataset), molar_mass
        self.layout = layout = _choose_layout(self.finder)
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
        self.reading.notes += [(layout.rows[0], note) for note in layout.notes] + self.grid.notes
        self.ambient = STANDARD_AMBIENT_PA
        if dataset.ambient_pressure:
            self.ambient = ledger_value(
                dataset, "ambient_pressure", dataset.ambient_pressure, "pressure"
            )
        self.converters = {i: self._converter(i, heading) for i, heading in self.used.items()}
        self.constants = self._constants()
        self.excluded = dataset.excluded_rows
        self.has_isotherms = dataset.kind in ("single_phase", "states")
        self.isotherm_lines: dict[int, tuple[str, str]] = {}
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

    def _is_isotherm_line(self, row: int, cells: list[Cell]) -> bool:
        filled = [str(cell) for cell in cells if str(cell).strip()]
        text = ("," if self.grid.delimiter == "," else " ").join(filled)
        if found := self.has_isotherms and isotherms.isotherm_line(text):
            self.isotherm_lines[row] = found
        return bool(found)

    def _is_text(self, cells: list[Cell]) -> bool:
        if self.grid.delimiter == WHITESPACE:
            first = str(cells[0]).split()[0]
            return not (holds_data(self.grid, cells) or is_number(first))
        own = [cells[i] for i in self.used if i < len(cells)]
        # In a file of states, a row with nothing logged is still a row.
        is_gap = (
            self.dataset.kind == "states" and len(cells) == self.width and all(map(is_missing, own))
        )
        return not (is_gap or any(is_number(cell) or UNSTORED in str(cell) for cell in own))

    def _data_rows(self) -> Iterator[Row]:
        header: list[list[str]] = []
        for row, cells in self.grid.rows():
            if row in self.layout.rows:
                header.append(" ".join(map(str, cells)).split())
            elif self._is_isotherm_line(row, cells):
                continue
            elif row < self.layout.rows[0] or is_comment(cells):
                self._look_at_remark(row, cells)
            elif not self._is_text(cells):
                yield row, cells
            elif (words := " ".join(map(str, cells)).split()) not in header:
                self._pass_over(row, cells, " ".join(words))

    def _look_at_remark(self, row: int, cells: list[Cell]) -> None:
        """Titles and comments pass in silence, unless they hold data or qualify them."""
        text = " ".join(" ".join(map(str, cells)).split())
        if holds_data(self.grid, [str(cells[0]).lstrip("#%!/ "), *cells[1:]]):
            where = "in a comment" if is_comment(cells) else "above the header"
            self._note(row, f"numbers {where} are not used")
        elif _QUALIFYING.search(text):
            self._note(
                row, f"only headings and the ledger qualify values, not: {text[:_QUOTED_SIGNS]}"
            )

    def _pass_over(self, row: int, cells: list[Cell], text: str) -> None:
        if row not in self.excluded:
            if self.finder.layout(self.grid, row, cells).score >= self.layout.score > 2:
                raise self._refuse_row(row, "a second, different header; give each table a file")
            if self.finder.is_units_row(self.layout, row, cells):
                raise self._refuse_row(row, "the units change here; give each table a file")
            if self.has_isotherms and isotherms.MENTION.search(text):
                self.isotherm_lines[row] = ("", "")  # whatever it says, the block above has ended
        if not all(map(is_missing, cells)):
            self._note(row, f"text row passed over: {text[:_QUOTED_SIGNS]}")

    def _cut_whitespace(self, rows: list[Row]) -> Iterator[Row]:
        lines = {row: str(cells[0]).split(" #")[0] for row, cells in rows}
        leads = self.has_isotherms and self.value_columns.get("temperature") == 0
        header = (
            self.grid.lines[self.layout.rows[0] - 1].expandtabs() if self.layout.rows[0] else ""
        )
        cutter = RowCutter(
            header, self.layout.texts, lines.values(), self.converters[0] if leads else None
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

    def _phase(self, row: int, cells: list[Cell]) -> str | None:
        column = self.value_columns.get(PHASE, len(cells))
        cell = cells[column] if column < len(cells) else self.dataset.constants.get(PHASE, "")
        words = str(cell).lower().removeprefix("saturated").split()
        if not is_missing(cell) and (not words or words[0] not in PHASES):
            self._note(row, f"the phase {str(cell).strip()[:_QUOTED_SIGNS]!r} is not known")
        return (words and PHASES.get(words[0])) or None

    def _record(self, row: int, cells: list[Cell], style: NumberStyle, T: float | None) -> Record:
        """`T` is the temperature of the block, for a row that has none."""
        record = Record(row, dict(self.constants), phase=self._phase(row, cells))
        if T is not None:
            record.values["temperature"] = T
        if self.dataset.kind == "states":
            record.texts = [str(cell).strip() for cell in cells]
        filled = [i for i in self.used if i < len(cells) and not is_missing(cells[i])]
        for column in sorted(filled, key=lambda i: self.used[i].is_uncertainty):
            heading, value = self.used[column], self._number(row, column, cells[column], style)
            if not heading.is_uncertainty:
                record.values[heading.quantity] = value
            elif value < 0:
                place = self.layout.place(column, row)
                raise InputError(f"{place}: an uncertainty cannot be negative")
            elif heading.quantity in record.values:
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

    def _block_temperature(self, row: int) -> float | None:
        number, unit = self.isotherm_lines[row]
        if not number:
            return None
        of_column = self.converters.get(self.value_columns.get("temperature", -1))
        try:
            T = isotherms.line_temperature(number, unit, of_column)
        except ValueError as error:
            raise self._refuse_row(row, error) from None
        if self.constants.get("temperature", T) != T:
            raise self._refuse_row(row, "this isotherm is not the constant that the ledger gives")
        return T

    def read(self) -> Reading:
        rows = list(self._data_rows())
        if self.grid.delimiter == WHITESPACE:
            rows = list(self._cut_whitespace(rows))
        style = NumberStyle.of(c[i] for _, c in rows for i in self.used if i < len(c))
        usual = min((len(cells) for _, cells in rows), default=0)
        column = self.value_columns.get("temperature", self.width + limits.LINE_CHARACTERS)
        written = {
            row: str(cells[column]).strip() if column < len(cells) else "" for row, cells in rows
        }
        # In a file of states, an empty cell is a gap in the log.
        carries = self.dataset.kind == "single_phase"
        carries = carries and isotherms.is_by_isotherms(list(written.values()), column == 0)
        isotherm, source = None, 0
        for row, cells in sorted([*rows, *((row, []) for row in self.isotherm_lines)]):
            if not cells:
                isotherm, source = self._block_temperature(row), row
                continue
            try:
                self._check_width(row, cells, usual)
                record = self._record(row, cells, style, None if written[row] else isotherm)
                if self.dataset.kind == "saturation":
                    self._name_sides(record)
            except InputError:
                if row not in self.excluded:
                    raise
                self._note_unreadable(row)
                isotherm = None if written[row] else isotherm
                continue
            if written[row]:
                isotherm, source = record.values.get("temperature") if carries else None, row
            elif isotherm is not None and source:
                self._note(
                    source, f"its temperature, {isotherm:g} K, is carried down to the rows below"
                )
                source = 0
            record.derive_densities(self.molar_mass)
            self.reading.records.append(record)
        return self.reading


def read_table(dataset: Dataset, molar_mass: float | None) -> Reading:
    return _TableReader(dataset, molar_mass).read()
