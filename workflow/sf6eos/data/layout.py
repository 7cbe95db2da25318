"""Find the header of a grid, and settle what each column holds."""

import json
import re
from dataclasses import dataclass, field, replace
from itertools import islice

from sf6eos.data import limits
from sf6eos.data.grid import WHITESPACE, Grid, is_comment
from sf6eos.data.headers import DIMENSIONS, QUANTITIES, Heading, declared_heading, parse_heading
from sf6eos.data.ledger import Dataset
from sf6eos.data.numbers import Cell, is_missing, is_number
from sf6eos.data.units import SI, is_unit, normalise
from sf6eos.data.whitespace import split_headings
from sf6eos.errors import InputError


@dataclass
class Layout:
    """`rows` are the lines of the header: the names, and the units if they stand apart."""

    grid: Grid
    rows: list[int]
    texts: list[str]
    headings: list[Heading | None]
    notes: list[str] = field(default_factory=list)

    @property
    def score(self) -> int:
        """Columns with a unit count double."""
        values = [h for h in self.headings if h and not h.is_uncertainty]
        return len({h.quantity for h in values}) + len({h.quantity for h in values if h.has_unit})

    def place(self, column: int, row: int | None = None) -> str:
        name = self.texts[column].strip()
        return f"{self.grid.source}, row {row or self.rows[0]}, column {column + 1} ({name})"


def _is_any_unit(text: str) -> bool:
    return bool(text.strip()) and any(is_unit(text, d) for d in [*DIMENSIONS.values(), "ratio"])


def holds_data(grid: Grid, cells: list[Cell]) -> bool:
    """Whether numbers, not words, make up the row."""
    words = str(cells[0]).split() if grid.delimiter == WHITESPACE else cells
    filled = [word for word in words if not is_missing(word)]
    return not is_comment(cells) and 2 * sum(map(is_number, filled)) > len(filled)


class HeaderFinder:
    def __init__(self, dataset: Dataset) -> None:
        self.dataset = dataset
        self._declared = {normalise(text): entry for text, entry in dataset.columns.items()}

    def _heading(self, text: str) -> Heading | None:
        if (entry := self._declared.get(normalise(text))) is not None:
            return declared_heading(text, entry, self.dataset.kind)
        return parse_heading(text, self.dataset.kind)

    def _is_whole(self, text: str) -> bool:
        heading = self._heading(text)
        named = heading is not None and bool(heading.quantity) and not heading.unit
        return normalise(text) in self._declared or named or bool(heading and heading.has_unit)

    def texts(self, grid: Grid, cells: list[Cell]) -> list[str]:
        if grid.delimiter == WHITESPACE:
            return split_headings(str(cells[0]).lstrip("#% ")[:2000], self._is_whole)
        texts: list[str] = []
        for text in map(str, cells):
            # "t, °C" loses its quotes in hand-made CSV.
            bare = grid.delimiter == "," and texts and self._heading(texts[-1])
            if bare and not bare.unit and _is_any_unit(text) and not self._heading(text):
                texts[-1] += f",{text}"
            else:
                texts.append(text)
        return texts

    def layout(self, grid: Grid, row: int, cells: list[Cell]) -> Layout:
        texts = self.texts(grid, cells)
        return Layout(grid, [row], texts, [self._heading(text) for text in texts])

    def _add_units(self, layout: Layout, row: int, cells: list[Cell]) -> None:
        units = list(map(str, cells))
        columns = list(range(len(layout.texts)))
        if layout.grid.delimiter == WHITESPACE:
            units = split_headings(units[0].lstrip("# ")[:2000], _is_any_unit)
            if len(units) != len(columns):
                columns = [i for i, h in enumerate(layout.headings) if h and not h.has_unit]
            if len(units) != len(columns):
                return
        if any(map(is_number, units)) and holds_data(layout.grid, cells):
            return
        if not any(_is_any_unit(unit.lstrip("#")) for unit in units if not is_missing(unit)):
            return
        layout.rows.append(row)
        for column, unit in zip(columns, units, strict=False):
            heading, text = layout.headings[column], layout.texts[column]
            if heading and not heading.unit:
                layout.headings[column] = replace(heading, unit=unit.strip(" #/"))
            elif not heading and normalise(text) not in self._declared:
                layout.headings[column] = parse_heading(f"{text} / {unit}", self.dataset.kind)

    def is_units_row(self, layout: Layout, row: int, cells: list[Cell]) -> bool:
        trial = replace(layout, rows=[], headings=list(layout.headings))
        self._add_units(trial, row, cells)
        return bool(trial.rows) and len(layout.rows) > 1

    def find(self, grid: Grid) -> Layout | None:
        """The best header above the first row of data; among equals, the last."""
        best = None
        start = list(islice(grid.rows(), limits.HEADER_WITHIN_ROWS))
        for index, (row, cells) in enumerate(start):
            if holds_data(grid, cells):
                if best and best.score > 1:
                    break
                continue
            layout = self.layout(grid, row, cells)
            if layout.score and index + 1 < len(start):
                self._add_units(layout, *start[index + 1])
            if layout.score > (best.score - (not is_comment(cells)) if best else 0):
                best = layout
        return best

    def _advice(self, text: str, heading: Heading) -> str:
        quantity = heading.quantity or "QUANTITY"
        example = SI[DIMENSIONS.get(quantity, "ratio")].replace("**", "")
        suffix = "_uncertainty" if heading.is_uncertainty else ""
        return (
            f"Put it in the heading, or add to the ledger entry (UNIT such as {example}):\n"
            f"  columns:\n    {json.dumps(text.strip(), ensure_ascii=False)}: "
            f"{{quantity: {quantity}{suffix}, unit: UNIT}}\n"
            "Write `ignore` in place of the braces to leave the column out."
        )

    def _problem(self, heading: Heading) -> str | None:
        kind = self.dataset.kind
        if heading.quantity not in QUANTITIES[kind]:
            return f"the quantity must be one of {', '.join(QUANTITIES[kind])}."
        if kind == "saturation" and heading.quantity == "density":
            return "the heading does not say whether this is liquid_density or vapour_density."
        if not heading.has_unit:
            if re.search(r"(?:bar|psi|pa)[ _(]*g|gauge", heading.unit):
                return "a gauge pressure cannot be used: give the absolute pressure and its unit."
            if not heading.unit.strip():
                return "the unit is missing, and is never guessed."
            return f"{heading.unit!r} is not a known unit of {heading.dimension.replace('_', ' ')}."
        return None

    def settle(self, layout: Layout) -> None:
        """Leave each quantity with one usable column at most, or refuse the header."""
        present = {normalise(text) for text in layout.texts}
        for text in self.dataset.columns:
            if normalise(text) not in present:
                raise InputError(
                    f"{layout.grid.source}, row {layout.rows[0]}: the ledger describes a column "
                    f"{text!r}, but the headings are {', '.join(map(repr, layout.texts))}"
                )
        headings = layout.headings
        for column, heading in enumerate(headings):
            if heading and heading.is_uncertainty and not heading.quantity:
                owner = headings[column - 1] if column else None
                headings[column] = replace(heading, quantity=owner.quantity) if owner else None
        usable = {(h.quantity, h.is_uncertainty) for h in headings if h and not self._problem(h)}
        taken: dict[tuple[str, bool], int] = {}
        for column, (text, heading) in enumerate(zip(layout.texts, headings, strict=True)):
            key = (heading.quantity, heading.is_uncertainty) if heading else ("", False)
            problem = self._problem(heading) if heading else None
            # Beside a proper density column, "rho_calc" is just another column.
            if heading is None or (problem and key in usable):
                headings[column] = None
                if text.strip():
                    layout.notes.append(f"column {column + 1} ({text.strip()}) is not used")
            elif problem:
                raise InputError(f"{layout.place(column)}: {problem} {self._advice(text, heading)}")
            elif key in taken:
                raise InputError(
                    f"{layout.place(column)}: column {taken[key] + 1} holds {heading.quantity} "
                    "too. Delete one, or add to the ledger entry:\n"
                    f"  columns:\n    {json.dumps(text.strip(), ensure_ascii=False)}: ignore"
                )
            else:
                taken[key] = column
                if heading.coverage_factor is None and self.dataset.coverage_factor is None:
                    raise InputError(
                        f"{layout.place(column)}: a capital U is an expanded uncertainty. Add "
                        "(k=2) to the heading, or its factor to the ledger entry:\n"
                        "  coverage_factor: 2"
                    )
