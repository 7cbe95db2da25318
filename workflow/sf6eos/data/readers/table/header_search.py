"""Find the header of a grid: the row of names, with any row above it and a row of units."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

from sf6eos.data import limits
from sf6eos.data.ledger import Dataset
from sf6eos.data.readers.numbers import is_missing, is_number
from sf6eos.data.readers.table.blocks import statements
from sf6eos.data.readers.table.grid import WHITESPACE, Grid, Row, is_comment
from sf6eos.data.readers.table.headings import Heading, declared_heading, is_any_unit, parse_heading
from sf6eos.data.readers.table.layout import Layout
from sf6eos.data.readers.table.whitespace import DATE, split_headings, stacked, words_under
from sf6eos.data.units import is_unit, normalise

_LONGEST_HEADER = 2000
_DATED = rf"{DATE}|\d:\d\d"


def _cuts_a_name(grid: Grid, cells: list[str]) -> bool:
    """Whether a comma of the row is that of a name such as 1,2-ethanediol, so that it is a text."""
    return bool(re.search(r"\d,\d+-[^\W\d]{2}", grid.delimiter.join(cells)))


def _is_prose(layout: Layout, words: list[str], columns: list[int]) -> bool:
    """A remark may have a word for each column. But few are units, and none is its column's."""
    units = [word for word in words if is_any_unit(word) and word not in ("in", "at")]
    return 2 * len(units) < len(words) and not any(
        is_unit(word, own.dimension)
        for word, column in zip(words, columns, strict=True)
        if (own := layout.headings[column]) and own.quantity
    )


def _is_aligned(words: list[str], layout: Layout) -> bool:
    """A title begins in the first column, and fills no others. A row of a log has a date."""
    filled = [bool(word.strip()) for word in words]
    is_full = sum(filled) >= max(2, sum(bool(text.strip()) for text in layout.texts))
    return any(filled) and (is_full or not filled[0]) and not re.search(_DATED, " ".join(words))


def holds_data(grid: Grid, cells: list[str]) -> bool:
    """Whether numbers, not words, make up the row."""
    words = cells[0].split() if grid.delimiter == WHITESPACE else cells
    filled = [word for word in words if not is_missing(word)]
    return not is_comment(cells) and 2 * sum(map(is_number, filled)) > len(filled)


class HeaderFinder:
    def __init__(self, dataset: Dataset) -> None:
        self.dataset = dataset
        self._declared = {normalise(str(text)): entry for text, entry in dataset.columns.items()}

    def _entry(self, text: str, column: int | None) -> dict[str, str] | str | None:
        by_number = None if column is None else self._declared.get(str(column + 1))
        named = None if is_number(text) else self._declared.get(normalise(text))
        return by_number if named is None else named

    def _heading(self, text: str) -> Heading | None:
        if (entry := self._entry(text, None)) is not None:
            return declared_heading(text, entry, self.dataset.kind)
        return parse_heading(text, self.dataset.kind)

    def _is_whole(self, text: str) -> bool:
        heading = self._heading(text)
        named = heading is not None and bool(heading.quantity) and not heading.unit
        return normalise(text) in self._declared or named or bool(heading and heading.has_unit)

    def texts(self, grid: Grid, cells: list[str]) -> list[str]:
        if grid.delimiter == WHITESPACE:
            return split_headings(cells[0].lstrip("#% ")[:_LONGEST_HEADER], self._is_whole)
        texts: list[str] = []
        for text in cells:
            # "t, °C" loses its quotes in hand-made CSV.
            bare = grid.delimiter == "," and texts and self._heading(texts[-1])
            is_unit_of_it = bare and not bare.has_unit and not bare.unit and is_any_unit(text)
            whole = self._heading(f"{texts[-1]},{text}") if bare and not bare.unit else None
            if (is_unit_of_it or (whole and whole.has_unit)) and not self._heading(text):
                texts[-1] += f",{text}"
            else:
                texts.append(text)
        return texts

    def layout(self, grid: Grid, row: int, cells: list[str]) -> Layout:
        """By the headings' own words, and by the ledger's for them."""
        texts = self.texts(grid, cells)
        return Layout(grid, [row], texts, [self._heading(text) for text in texts])

    def _words_by_column(self, layout: Layout, cells: list[str]) -> list[str]:
        """Of a line next to the names. It has none if it is prose."""
        grid, width = layout.grid, len(layout.texts)
        if grid.delimiter == WHITESPACE:
            names = grid.lines[layout.rows[0] - 1].expandtabs() if grid.lines else ""
            return words_under(cells[0], names, layout.texts)
        is_prose = _cuts_a_name(grid, cells) or cells[0].endswith(":") or any(cells[width:])
        return [] if is_prose or is_comment(cells) else cells[:width]

    def _add_above(self, layout: Layout, row: int, cells: list[str]) -> bool:
        """Whether the line is part of the header, as one with Liquid or Gauge is."""
        words, joined, unread = self._words_by_column(layout, cells), False, []
        for column, (above, text) in enumerate(zip(words, layout.texts, strict=False)):
            heading = self._heading(f"{above.strip()} {text}") if above.strip() else None
            is_name = heading and heading.quantity and (heading.has_unit or not heading.unit)
            if heading and is_name and text.strip() and normalise(text) not in self._declared:
                layout.texts[column], layout.headings[column] = heading.text, heading
                joined = True
            elif above.strip():
                unread.append((row, column, above))
        if is_part := joined or _is_aligned(words, layout):
            layout.rows.append(row)
            layout.unread += unread
        return is_part

    def _add_below(self, layout: Layout, row: int, cells: list[str]) -> bool:
        """Whether the line is part of the header, as one with units or with Avg is."""
        if max(layout.rows) == layout.rows[0]:
            self._add_units(layout, row, cells)
        words = self._words_by_column(layout, cells)
        is_text = not any(map(is_number, words)) and not statements(" ".join(words))[0]
        if row not in layout.rows and is_text and _is_aligned(words, layout):
            layout.rows.append(row)
            layout.unread += [(row, column, word) for column, word in enumerate(words)]
        return row in layout.rows

    def _stacked(self, grid: Grid, rows: list[Row]) -> Layout | None:
        """Names that stand on the lines over a row of units, with only spaces between them."""
        *names, (last, units) = ((row, cells[0]) for row, cells in rows)
        if last - names[0][0] != len(names) or not (
            columns := stacked([line for _, line in names], units)
        ):
            return None
        texts = [name for name, _ in columns]
        layout = Layout(
            grid, [last, *(row for row, _ in names)], texts, [*map(self._heading, texts)]
        )
        layout.line = units, [unit for _, unit in columns]
        return layout if self._put_units(layout, last, layout.line[1], range(len(texts))) else None

    def _add_units(self, layout: Layout, row: int, cells: list[str]) -> None:
        units = list(cells)
        columns = list(range(len(layout.texts)))
        if layout.grid.delimiter == WHITESPACE:
            line = units[0].lstrip("# ")[:_LONGEST_HEADER]
            # Neighbours can make one unit, as "K MPa" does, so a word for each column comes first.
            units = split_headings(line, lambda _: False)
            if len(units) != len(columns):
                units = split_headings(line, is_any_unit)
            if len(units) != len(columns):
                columns = [i for i, h in enumerate(layout.headings) if h and not h.has_unit]
            if len(units) != len(columns) or _is_prose(layout, units, columns):
                return
        is_data = any(map(is_number, units)) and holds_data(layout.grid, cells)
        if is_data or _cuts_a_name(layout.grid, cells):
            return
        self._put_units(layout, row, units, columns)

    def _put_units(
        self, layout: Layout, row: int, units: list[str], columns: Sequence[int]
    ) -> bool:
        """Whether they are a row of units."""
        named = [unit.lstrip("#") for unit in units if not (is_missing(unit) or is_number(unit))]
        if sum(map(is_number, units)) > 1 or not any(map(is_any_unit, named)):
            return False
        layout.rows.append(row)
        for column, unit in zip(columns, units, strict=False):
            heading, text = layout.headings[column], layout.texts[column]
            if heading and not heading.unit:
                layout.headings[column] = heading.with_unit(unit.strip(" #/"))
            elif heading and not is_missing(unit):  # a qualifier under a heading that has its unit
                layout.headings[column] = replace(
                    qualified := heading.with_unit(unit), unit=heading.unit
                )
                layout.unread.append((row, column, qualified.unit.strip(" #/")))
            if self._entry(text, column) is None and not (heading and heading.quantity):
                both = parse_heading(f"{text} / {unit}", self.dataset.kind)
                layout.headings[column] = (
                    both if both and both.quantity else layout.headings[column]
                )
        return True

    def _add_numbered(self, layout: Layout) -> Layout:
        """The ledger's entries that name a column by its number."""
        for column, (text, old) in enumerate(zip(layout.texts, layout.headings, strict=True)):
            if (entry := self._entry(text, column)) is not None:
                layout.declared[column] = entry
            if (entry := self._entry("", column)) is not None:
                new = declared_heading(text, entry, self.dataset.kind)
                if new and old:
                    new = replace(new, references=new.references | old.references)
                    new = new if new.unit else new.with_unit(old.unit)
                layout.headings[column] = new
        return layout

    def _without_header(self, grid: Grid, start: list[Row]) -> Layout | None:
        """A file whose columns only the ledger names."""
        first = next((cells for _, cells in start if holds_data(grid, cells)), None)
        if first is None or not any(key.isdigit() for key in self._declared):
            return None
        width = len(first[0].split() if grid.delimiter == WHITESPACE else first)
        texts = [f"column {number}" for number in range(1, width + 1)]
        return Layout(grid, [0], texts, [None] * width)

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
            for line in start[:index][::-1] if layout.score else ():
                if line[0] < min(layout.rows) - 1 or not self._add_above(layout, *line):
                    break
            for line in start[index + 1 :] if layout.score else ():
                if not self._add_below(layout, *line):
                    break
            if grid.delimiter == WHITESPACE and index > 1:
                tall = self._stacked(grid, start[index - 2 : index + 1])
                layout = (
                    tall
                    if tall and tall.score > max(layout.score, best.score if best else 0)
                    else layout
                )
            if layout.score > (best.score - (not is_comment(cells)) if best else 0):
                best = layout
        best = best or self._without_header(grid, start)
        return best and self._add_numbered(best)
