"""Read a table of measurements from CSV, TSV, pasted text or a workbook."""

import json
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.data import limits
from sf6eos.data.ledger import Dataset, ledger_value
from sf6eos.data.qualifiers import STANDARD_AMBIENT_PA, split_gauge_marks
from sf6eos.data.quantities import SIDED
from sf6eos.data.readers.numbers import NumberStyle, is_missing, split_uncertainty
from sf6eos.data.readers.records import DENSITY_FORMS, PHASES, Reading, Record
from sf6eos.data.readers.table import marks
from sf6eos.data.readers.table.blocks import Statement, is_by_blocks
from sf6eos.data.readers.table.body import QUOTED_SIGNS, Body
from sf6eos.data.readers.table.cells import numbers_in, style_of
from sf6eos.data.readers.table.column_checks import check_declared_quantities, settle_columns
from sf6eos.data.readers.table.grid import WHITESPACE, candidate_grids
from sf6eos.data.readers.table.header_search import HeaderFinder
from sf6eos.data.readers.table.headings import (
    COLUMNS_BY_KIND,
    DIMENSIONS,
    OF_STATES,
    PHASE,
    Heading,
    canonical,
)
from sf6eos.data.readers.table.layout import Layout
from sf6eos.data.readers.table.matrix import unfolded
from sf6eos.data.readers.table.prose import refuse_a_hidden_variable, show_prose
from sf6eos.data.units import SI, Conversion, conversion
from sf6eos.errors import InputError

_STATE = ("temperature", "pressure")


@dataclass
class Columns:
    """A table's rows, by quantity and in SI units. `texts` are its cells, and `reading` says what
    else it held. In a row that `is_combined`, the uncertainty holds those of T and p already."""

    reading: Reading
    rows: Array
    values: dict[str, Array]
    stds: dict[str, Array]
    phases: Array
    is_combined: Array
    texts: list[pd.Series]

    def of(self, quantity: str) -> Array:
        return self.values.get(quantity, np.full(len(self.rows), np.nan))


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


def _choose_layout(dataset: Dataset) -> Layout:
    """The best header decides the encoding and the delimiter."""
    finder, grids = HeaderFinder(dataset), candidate_grids(dataset.path, dataset.sheet)
    if dataset.kind == "single_phase" and not dataset.columns:
        grids = [plain for grid in grids if (plain := unfolded(grid))] or grids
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
    # Spaces also stand inside cells, so they part the columns only if no other sign does.
    marked = [x for x in layouts if x.grid.delimiter != WHITESPACE and x.score > 2]
    return max(marked or layouts, key=lambda layout: layout.score)


class _TableReader:
    def __init__(self, dataset: Dataset, molar_mass: float | None) -> None:
        check_declared_quantities(dataset)
        self.dataset, self.molar_mass = dataset, molar_mass
        self.layout = layout = _choose_layout(dataset)
        settle_columns(layout, dataset)
        self.used = layout.used()
        headed = {i: h for i, h in enumerate(layout.headings) if h and not h.is_uncertainty}
        self.value_columns = {heading.quantity: i for i, heading in headed.items()}
        names = {q: f"{i + 1} ({layout.texts[i].strip()})" for q, i in self.value_columns.items()}
        names = {DENSITY_FORMS.get(q, q): name for q, name in names.items()} | names
        self.reading = reading = Reading(layout.grid.source, names, molar_mass=molar_mass)
        reading.headings, reading.columns = layout.texts, self.value_columns
        reading.temperature_scale = next((h.scale for h in headed.values() if h.scale), None)
        reading.references = {heading.quantity: heading.references for heading in headed.values()}
        reading.notes += [(layout.rows[0], note) for note in layout.notes]
        reading.notes += layout.grid.notes
        self.ambient = STANDARD_AMBIENT_PA
        if text := dataset.ambient_pressure:
            self.ambient = ledger_value(dataset, "ambient_pressure", text, "pressure")
        self.converters = {i: self._converter(i, heading) for i, heading in self.used.items()}
        self.constants = self._constants()
        self.body = Body(dataset, layout, reading, self.converters.get(0))
        self.values: dict[str, Array] = {}
        self.stds: dict[str, Array] = {}

    def _note(self, row: int, note: str) -> None:
        self.reading.notes.append((int(row), note))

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
        return Conversion(convert.scale, self.ambient)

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

    def _numbers(self) -> dict[int, Array]:
        """By column. The uncertainties that cells carry go to `stds`."""
        body, excluded, found = self.body, self.dataset.excluded_rows, {}
        style = style_of(body.cells[i] for i in self.used)
        usual_marks = "," if self.layout.grid.delimiter == ";" else "."
        is_unreadable = np.zeros(len(body.rows), bool)
        for column, heading in self.used.items():
            cells = body.cells[column]
            found[column] = numbers_in(cells, heading, self.converters[column], style, usual_marks)
            is_wrong = found[column].problems != ""
            if self.dataset.kind == "log":  # a logger writes a word, such as ERR, for a failure
                is_wrong &= cells.str.match(r"[^#]*\d").to_numpy(bool)
            for index in np.flatnonzero(is_wrong & ~np.isin(body.rows, list(excluded)))[:1]:
                place = self.layout.place(column, body.rows[index])
                raise InputError(f"{place}: {found[column].problems[index]}")
            is_unreadable |= is_wrong
        for row in body.rows[is_unreadable]:
            self._note(row, f"excluded, and unreadable: {excluded[row]}")
        self.is_kept = ~is_unreadable
        for column, numbers in found.items():
            if np.isfinite(numbers.stds).any():
                factor = self.dataset.coverage_factor or 1
                self.stds[self.used[column].quantity] = numbers.stds / factor
        return {column: numbers.values for column, numbers in found.items()}

    def _stated(self, row: int, statement: Statement) -> tuple[float, float]:
        """A block's value and its uncertainty."""
        quantity, unit, place = (
            statement.quantity,
            statement.unit,
            f"{self.reading.source}, row {row}",
        )
        heading = self.used.get(column := self.value_columns.get(quantity, -1))
        if unit and heading and heading.is_gauge and not split_gauge_marks(unit)[1]:
            unit += " gauge"
        convert = self.converters.get(column)
        if unit:
            convert = conversion(unit, quantity, self.molar_mass, self.ambient)
        if convert is None:
            raise InputError(f"{place}: the {quantity} needs its unit, as in T = 300 K")
        # A block's value is never written with a thousands mark.
        number, size = (
            NumberStyle.of([]).parse(text, ".,") if text else np.nan
            for text in split_uncertainty(statement.number)
        )
        if self.constants.get(quantity, convert(number)) != convert(number):
            raise InputError(f"{place}: this {quantity} is not the constant that the ledger gives")
        return convert(number), convert.scale * size / (self.dataset.coverage_factor or 1)

    def _is_carried(self, quantity: str, written: dict[str, Array]) -> bool:
        """Whether a block's first row gives it. In a file of states an empty cell is a gap."""
        if self.dataset.kind in OF_STATES or quantity not in written:
            return False
        others = [name for name in written if name not in ("temperature", quantity)]
        given = sum(written[name] != "" for name in others) + len(
            self.constants.keys() - {"temperature"}
        )
        is_whole = (written[quantity] == "") & (given >= 2) & (quantity != "temperature")
        is_leading = self.value_columns[quantity] == 0
        return is_by_blocks(written[quantity], is_leading) and not is_whole.any()

    def _carry_down(self, quantity: str) -> None:
        """A row with no such value takes that of its block. One with its own ends the block."""
        rows, blank = self.body.rows, np.full(len(self.body.rows), np.nan)
        stated = {
            row: self._stated(row, statement)
            for row, statements in self.body.stated.items()
            for statement in statements
            if statement.quantity == quantity
        }
        if not stated and self.dataset.kind in OF_STATES:
            return
        columns = {q: i for q, i in self.value_columns.items() if q != PHASE}
        written = {q: self.body.cells[i].to_numpy(str) for q, i in columns.items()}
        is_own = written.get(quantity, np.full(len(rows), "")) != ""
        own = np.column_stack([self.values.get(quantity, blank), self.stds.get(quantity, blank)])
        passed_on = own[is_own] * (1 if self._is_carried(quantity, written) else np.nan)
        starts = np.array([0, *stated, *rows[is_own]])
        blocks = np.array([(np.nan, np.nan), *stated.values(), *passed_on])
        order = np.argsort(starts, kind="stable")
        block = order[np.searchsorted(starts[order], rows, "right") - 1]
        if (inherits := ~is_own & np.isfinite(blocks[block, 0])).any():
            own[inherits] = blocks[block[inherits]]
            self.values[quantity] = own[:, 0]
            self.stds |= {quantity: own[:, 1]} if np.isfinite(own[:, 1]).any() else {}
        for index in np.unique(block[inherits]):
            said = f"{blocks[index, 0]:g} {SI[quantity].replace('**', '')}"
            self._note(starts[index], f"its {quantity}, {said}, is carried down to the rows below")

    def _add_uncertainty(self, heading: Heading, sizes: Array) -> Array:
        """Returns the rows in which it is a combined one."""
        quantity, blank = heading.quantity, np.full(len(sizes), np.nan)
        values = self.values.get(quantity, blank)
        stated = heading.coverage_factor if heading.states_coverage else None
        factor = stated or self.dataset.coverage_factor or 1
        stds = sizes * (np.abs(values) if heading.is_relative else 1) / factor
        is_given = np.isfinite(stds + values)
        self.stds[quantity] = np.where(is_given, stds, self.stds.get(quantity, blank))
        return np.asarray(is_given & heading.combined & (quantity not in _STATE))

    def _phases(self) -> Array:
        rows = self.body.rows
        cells = pd.Series(self.dataset.constants.get(PHASE, ""), range(len(rows)), "str")
        if PHASE in self.value_columns:
            cells = self.body.cells[self.value_columns[PHASE]]
        phases = {}
        for index, cell in cells.drop_duplicates().items():
            word = "".join(cell.lower().removeprefix("saturated").split()[:1])
            if not is_missing(cell) and word not in PHASES:
                self._note(rows[index], f"the phase {cell[:QUOTED_SIGNS]!r} is not known")
            phases[cell] = PHASES.get(word, "")
        return np.asarray(cells.map(phases), object)

    def _unsettled(self, has_own_stds: bool) -> list[marks.Mark]:
        """The marks that could still change a number, after the headings and the ledger."""
        dataset, declared = self.dataset, self.layout.declared
        pressures = [
            heading
            for column, heading in self.used.items()
            if heading.dimension == "pressure" and "unit" not in declared.get(column, ())
            if heading.quantity != "barometer"
        ]
        has_own_stds |= any(h.is_uncertainty and not h.states_coverage for h in self.used.values())
        is_open = {
            marks.GAUGE_MARK: any(not (h.is_gauge or h.is_uncertainty) for h in pressures)
            or (
                not pressures and "pressure" not in self.value_columns and "pressure" in self.values
            ),
            marks.COMPENSATION: any(heading.quantity == "pressure" for heading in pressures)
            and "compensated_pressure" not in self.value_columns,
            marks.COVERAGE: has_own_stds and not dataset.coverage_factor,
            marks.OLD_SCALE: not (dataset.temperature_scale or self.reading.temperature_scale),
        }
        return [mark for mark in marks.MARKS if is_open.get(mark, True)]

    def read(self, settled: Collection[marks.Mark]) -> Columns:
        body, numbers = self.body, self._numbers()
        self.values = {q: np.full(len(body.rows), value) for q, value in self.constants.items()}
        self.values |= {q: numbers[i] for q, i in self.value_columns.items() if q != PHASE}
        for quantity in body.of_a_block:
            self._carry_down(quantity)
        unsettled = [mark for mark in self._unsettled(bool(self.stds)) if mark not in settled]
        is_combined = np.zeros(len(body.rows), bool)
        for column, heading in self.used.items():
            if heading.is_uncertainty:
                is_combined |= self._add_uncertainty(heading, numbers[column])
        body.keep(kept := self.is_kept)
        values, stds = ({q: x[kept] for q, x in part.items()} for part in (self.values, self.stds))
        show_prose(self.dataset, self.layout, body, self.reading, unsettled)
        phases = self._phases()
        if self.dataset.kind not in OF_STATES:
            refuse_a_hidden_variable(self.dataset, self.layout, body, values, phases)
        return Columns(self.reading, body.rows, values, stds, phases, is_combined[kept], body.cells)


def read_columns(
    dataset: Dataset, molar_mass: float | None, settled: Collection[marks.Mark] = ()
) -> Columns:
    """`settled` are the marks on which a command's flags have spoken."""
    return _TableReader(dataset, molar_mass).read(settled)


def _name_sides(reading: Reading, record: Record) -> None:
    """In a saturation table with a column of phases, each row is of one side."""
    sideless = record.values.keys() & {*SIDED, "volume"}
    if sideless and record.phase not in ("liquid", "gas"):
        cause = "the row does not say whether this is the liquid or the vapour"
        raise reading.refusal(record.row, min(sideless), cause)
    side = "liquid" if record.phase == "liquid" else "vapour"
    record.rename({name: f"{side}_{name}" for name in sideless})


def read_table(dataset: Dataset, molar_mass: float | None) -> Reading:
    """With a record for each row."""
    table, excluded = read_columns(dataset, molar_mass), dataset.excluded_rows
    for i, row in enumerate(table.rows.tolist()):
        values, stds = (
            {name: float(column[i]) for name, column in part.items() if not np.isnan(column[i])}
            for part in (table.values, table.stds)
        )
        record = Record(row, values, stds, table.phases[i] or None)
        record.is_combined = bool(table.is_combined[i])
        if dataset.kind == "saturation" and (record.phase or row not in excluded):
            _name_sides(table.reading, record)
        record.derive_densities(molar_mass)
        table.reading.records.append(record)
    return table.reading
