"""A table with one column for each pressure, or for each temperature, turned into a plain one."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from sf6eos.data import limits
from sf6eos.data.quantities import SINGLE_PHASE
from sf6eos.data.readers.numbers import is_missing, is_number
from sf6eos.data.readers.table.blocks import statements
from sf6eos.data.readers.table.grid import WHITESPACE, Grid, Row
from sf6eos.data.readers.table.headings import Heading, parse_heading
from sf6eos.errors import InputError

_AXES, _KIND = ("temperature", "pressure"), "single_phase"
_LONGEST_NAME = 6  # in words


def _cells(grid: Grid, cells: list[str]) -> list[str]:
    if grid.delimiter != WHITESPACE:
        return list(cells)
    line = cells[0].strip()
    return list(re.split(r"\s{2,}" if "  " in line else r"\s+", line))


def _headings_in(text: str, quantities: tuple[str, ...]) -> Iterator[Heading]:
    """Those with a unit that stand anywhere in a text, the longest at each place."""
    words = re.sub(r"\\|(?<=\w):", " ", text).split()[:40]
    for start in range(len(words)):
        names = (
            " ".join(words[start : start + size]).rstrip(".,;")
            for size in range(_LONGEST_NAME, 0, -1)
        )
        found = (parse_heading(name, _KIND) for name in names)
        if own := next(
            (
                h
                for h in found
                if h and h.quantity in quantities and h.has_unit and not h.is_uncertainty
            ),
            None,
        ):
            yield own


def _across(cell: str, quantity: str, named: Heading | None) -> tuple[str, str, str] | None:
    """The number and the unit that head a column, and what else its heading says."""
    if is_number(cell):
        return (cell, named.unit, "") if named else None
    for place in (0, *(found.end() for found in re.finditer(r"\bat |@|[,(]", cell))):
        found, rest = statements(cell[place:])
        if [own.quantity for own in found] == [quantity] and not rest.strip(" )"):
            unit = found[0].unit or (named.unit if named else "")
            return (
                (found[0].number, unit, re.sub(r"\bat $|[@,(]$", "", cell[:place]))
                if unit
                else None
            )
    return None


def _unfolded(grid: Grid, above: list[Row], row: int, cells: list[str]) -> Grid | None:
    while cells and is_missing(cells[-1]):
        cells.pop()
    if len(cells) < 3 or not (down := next(_headings_in(cells[0], _AXES), None)):
        return None
    texts = [cell for _, own in above for cell in own] + [cells[0]]
    (quantity,) = set(_AXES) - {down.quantity}
    named = next((own for text in texts[::-1] for own in _headings_in(text, (quantity,))), None)
    columns = [found for cell in cells[1:] if (found := _across(cell, quantity, named))]
    if len(columns) < len(cells) - 1:
        return None
    place, units = f"{grid.source}, row {row}", {unit for _, unit, _ in columns}
    own_names = [own for *_, text in columns for own in _headings_in(text, SINGLE_PHASE)]
    names = own_names or [own for text in texts for own in _headings_in(text, SINGLE_PHASE)]
    if (
        len({(own.quantity, own.unit) for own in names}) != 1
        or len(units) > 1
        or len(own_names) not in (0, len(columns))
    ):
        raise InputError(
            f"{place}: this table has a column for each {quantity}. Give those one unit, and name "
            "what the cells hold, with its unit, on a line above, as in rho / (kg/m3)"
        )
    gauge = " gauge" if named and named.is_gauge and is_number(cells[1]) else ""
    header: list[str] = [down.text, f"{quantity} / {units.pop()}{gauge}", names[0].text]
    rows: list[Row] = [(number, [" ".join(own)]) for number, own in above]
    rows.append((row, header))
    for number, line in ((n, own) for n, own in grid.rows() if n > row):
        first, *values = _cells(grid, line)
        if not is_number(first):
            rows.append((number, [" ".join(line)]))
        elif len(values) != len(columns) and (
            grid.delimiter == WHITESPACE or not all(map(is_missing, values[len(columns) :]))
        ):
            raise InputError(
                f"{grid.source}, row {number}: {len(values)} values under {len(columns)} headings; "
                "write - in each empty cell"
            )
        else:
            pairs = zip(columns, values, strict=False)
            rows += [
                (number, [first, own[0], value]) for own, value in pairs if not is_missing(value)
            ]
    return replace(grid, delimiter=grid.delimiter.replace(WHITESPACE, "\t"), given_rows=rows)


def unfolded(grid: Grid) -> Grid | None:
    """With one row for each cell of the matrix, under that cell's line. None if it is no matrix."""
    above: list[Row] = []
    for row, line in islice(grid.rows(), limits.HEADER_WITHIN_ROWS):
        if is_number((cells := _cells(grid, line))[0]):
            break
        if found := _unfolded(grid, above, row, cells):
            return found
        above.append((row, line))
    return None
