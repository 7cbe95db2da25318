"""Read a table of measurements from CSV, TSV, pasted text or a workbook."""

import math
import re
from collections.abc import Iterator

from sf6eos.data import limits
from sf6eos.data.grid import WHITESPACE, candidate_grids, is_comment
from sf6eos.data.headers import QUANTITIES
from sf6eos.data.layout import HeaderFinder, Layout, holds_data
from sf6eos.data.ledger import Dataset
from sf6eos.data.numbers import Cell, NumberStyle, is_missing, is_number
from sf6eos.data.records import Reading, Record
from sf6eos.data.units import Conversion, conversion
from sf6eos.data.whitespace import RowCutter
from sf6eos.errors import InputError

Row = tuple[int, list[Cell]]
_ISOTHERM_LINE = re.compile(
    r"[#\s\"]*(?:isotherm\w*|изотерма)?[\s:,]*(?:(?:temperature|[tт])\s*(?:/\s*(?P<before>\S+))?"
    r"\s*[=:])?\s*(?P<number>[-+−]?\d[\d.,]*)\s*(?P<after>°?\s?[^\W\d]{1,4})?[\s:\"]*",
    re.IGNORECASE,
)
_ISOTHERM_MENTION = re.compile(r"\b[tт]\s*=|isotherm|изотерм|\d\s*°?[kcкс]\b", re.IGNORECASE)


def _choose_layout(finder: HeaderFinder) -> Layout:
    dataset = finder.dataset
    layouts = [
        x for grid in candidate_grids(dataset.path, dataset.sheet) if (x := finder.find(grid))
    ]
    if not layouts:
        raise InputError(
            f"{dataset.path}: no header naming {', '.join(QUANTITIES[dataset.kind])} was found in "
            f"the first {limits.HEADER_WITHIN_ROWS} rows. Write headings such as T_K and p_MPa, "
            "or describe yours in the ledger entry:\n"
            '  columns:\n    "HEADING": {quantity: temperature, unit: K}'
        )
    sheets = [layout.grid.sheet for layout in layouts if layout.grid.sheet and layout.score > 1]
    if len(sheets) > 1:
        raise InputError(
            f"{dataset.path}: the sheets {', '.join(sheets)} all hold tables. Choose one with "
            f"--sheet, or in the ledger entry:\n  sheet: {sheets[0]}"
        )
    # The data decide the delimiter, and the header the encoding.
    first = next((layout for layout in layouts if layout.score > 2), None)
    rivals = [x for x in layouts if first is None or x.grid.delimiter == first.grid.delimiter]
    return max(rivals, key=lambda layout: layout.score)


class _TableReader:
    def __init__(self, dataset: Dataset, molar_mass: float | None) -> None:
        self.dataset, self.finder = dataset, HeaderFinder(dataset)
        self.layout = layout = _choose_layout(self.finder)
        self.finder.settle(layout)
        self.grid, self.width = layout.grid, len(layout.texts)
        self.used = {i: heading for i, heading in enumerate(layout.headings) if heading}
        self.converters: dict[int, Conversion] = {
            i: convert
            for i, h in self.used.items()
            if (convert := conversion(h.unit, h.dimension, molar_mass))
        }
        self.value_columns = {h.quantity: i for i, h in self.used.items() if not h.is_uncertainty}
        names = {q: f"{i + 1} ({layout.texts[i].strip()})" for q, i in self.value_columns.items()}
        self.reading = Reading(self.grid.source, names)
        self.reading.notes += [(layout.rows[0], note) for note in layout.notes]
        self.excluded = dataset.excluded_rows
        self.has_isotherms = dataset.kind in ("single_phase", "states")
        self.isotherm_lines: dict[int, tuple[str, str]] = {}
        self.usual_marks = ".," if self.grid.delimiter == ";" else "."

    def _refuse_row(self, row: int, cause: object) -> InputError:
        return InputError(f"{self.grid.source}, row {row}: {cause}")

    def _is_isotherm_line(self, row: int, cells: list[Cell]) -> bool:
        """A line such as "T = 300 K" over a block of rows."""
        filled = [str(cell) for cell in cells if str(cell).strip()]
        text = ("," if self.grid.delimiter == "," else " ").join(filled)
        match = self.has_isotherms and len(text) < 80 and _ISOTHERM_LINE.fullmatch(text)
        if not match or not (match["after"] or "=" in text):
            return False
        unit = match["before"] or match["after"] or ""
        if "=" not in text and not conversion(unit, "temperature"):
            return False
        self.isotherm_lines[row] = (match["number"].rstrip(",."), unit)
        return True

    def _is_text(self, cells: list[Cell]) -> bool:
        if self.grid.delimiter == WHITESPACE:
            first = str(cells[0]).split()[0]
            return not (holds_data(self.grid, cells) or is_number(first))
        return not any(is_number(cells[i]) for i in self.used if i < len(cells))

    def _data_rows(self) -> Iterator[Row]:
        header: list[list[str]] = []
        for row, cells in self.grid.rows():
            if row in self.layout.rows:
                header.append(" ".join(map(str, cells)).split())
            elif self._is_isotherm_line(row, cells):
                continue
            elif row < self.layout.rows[0]:
                if holds_data(self.grid, cells):
                    self.reading.notes.append((row, "numbers above the header are not used"))
            elif is_comment(cells):
                continue
            elif not self._is_text(cells):
                yield row, cells
            elif (words := " ".join(map(str, cells)).split()) not in header:
                self._pass_over(row, cells, " ".join(words))

    def _pass_over(self, row: int, cells: list[Cell], text: str) -> None:
        if row not in self.excluded:
            if self.finder.layout(self.grid, row, cells).score >= self.layout.score > 2:
                raise self._refuse_row(row, "a second, different header; give each table a file")
            if self.finder.is_units_row(self.layout, row, cells):
                raise self._refuse_row(row, "the units change here; give each table a file")
            if self.has_isotherms and _ISOTHERM_MENTION.search(text):
                self.isotherm_lines[row] = ("", "")  # whatever it says, the block above has ended
        if not all(map(is_missing, cells)):
            self.reading.notes.append((row, f"text row passed over: {text[:80]}"))

    def _cut_whitespace(self, rows: list[Row]) -> Iterator[Row]:
        lines = {row: str(cells[0]).split(" #")[0] for row, cells in rows}
        leads = self.has_isotherms and self.value_columns.get("temperature") == 0
        header = self.grid.lines[self.layout.rows[0] - 1].expandtabs()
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
        self.reading.notes.append((row, f"excluded, and unreadable: {self.excluded[row]}"))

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
        if (
            self.used[column].is_relative
            and isinstance(cell, str)
            and "%" in self.used[column].unit
        ):
            cell = cell.strip().removesuffix("%")
        try:
            value = self.converters[column](style.parse(cell, self.usual_marks))
            if not math.isfinite(value):
                raise ValueError(f"{cell!r} is too large")
        except ValueError as error:
            raise InputError(f"{self.layout.place(column, row)}: {error}") from None
        return value

    def _record(self, row: int, cells: list[Cell], style: NumberStyle) -> Record:
        record = Record(row)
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
                stated = heading.coverage_factor if heading.coverage_factor != 1 else None
                factor = stated or self.dataset.coverage_factor or 1
                record.stds[heading.quantity] = value * scale / factor
        return record

    def _block_temperature(self, row: int) -> float | None:
        number, unit = self.isotherm_lines[row]
        if not number:
            return None
        column = self.value_columns.get("temperature")
        convert = conversion(unit, "temperature") if unit else self.converters.get(column or 0)
        try:
            if convert is None or (not unit and column is None):
                raise ValueError("the isotherm needs its unit, as in T = 300 K")
            # No temperature is written with a thousands mark.
            return convert(NumberStyle.of([]).parse(number, ".,"))
        except ValueError as error:
            raise self._refuse_row(row, error) from None

    def read(self) -> Reading:
        rows = list(self._data_rows())
        if self.grid.delimiter == WHITESPACE:
            rows = list(self._cut_whitespace(rows))
        style = NumberStyle.of(c[i] for _, c in rows for i in self.used if i < len(c))
        usual = min((len(cells) for _, cells in rows), default=0)
        T_column, isotherm = self.value_columns.get("temperature"), None
        for row, cells in sorted([*rows, *((row, []) for row in self.isotherm_lines)]):
            if not cells:
                isotherm = self._block_temperature(row)
                continue
            is_blank = (
                T_column is None or T_column >= len(cells) or not str(cells[T_column]).strip()
            )
            try:
                self._check_width(row, cells, usual)
                record = self._record(row, cells, style)
            except InputError:
                if row not in self.excluded:
                    raise
                self._note_unreadable(row)
                isotherm = isotherm if is_blank else None
                continue
            if not is_blank:
                isotherm = record.values.get("temperature")
            elif self.has_isotherms and isotherm is not None:
                record.values["temperature"] = isotherm
            self.reading.records.append(record)
        return self.reading


def read_table(dataset: Dataset, molar_mass: float | None) -> Reading:
    return _TableReader(dataset, molar_mass).read()
