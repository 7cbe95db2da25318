"""From the bytes of a file to numbered rows of cells, in each way that they can be read."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sf6eos.arrays import Array
from sf6eos.data import limits
from sf6eos.data.files import decodings, read_bytes
from sf6eos.data.readers.numbers import is_number
from sf6eos.data.readers.workbooks import is_workbook, load_sheets
from sf6eos.errors import InputError

Row = tuple[int, list[str]]
WHITESPACE = " "
COMMENT = r'\s*"?(?:#|//|%|!)'
_DELIMITERS = ("\t", ";", "|", ",", WHITESPACE)
# As spreadsheets write them in any language: #DIV/0!, #NAME?, #ЗНАЧ!, #N/A.
_ERROR_CELL = re.compile(r'\s*"?#(?:[A-ZÀ-ÞА-Я¡¿][A-ZÀ-ÞА-Я/0]*[!?]|(?i:N/A)|Н/Д|NV|ERROR)(?!\w)')


@dataclass
class Grid:
    """Either the lines of a text with a delimiter, or rows that are given."""

    path: Path
    lines: list[str]
    delimiter: str = ""
    sheet: str | None = None
    given_rows: list[Row] | None = None
    notes: list[tuple[int, str]] = field(default_factory=list)

    @property
    def source(self) -> str:
        return str(self.path) + (f", sheet {self.sheet!r}" if self.sheet else "")

    def rows(self) -> Iterator[Row]:
        """Each row that is not blank, with its line. A whitespace row is one uncut cell."""
        if self.given_rows is not None:
            rows = iter(self.given_rows)
        elif self.delimiter == WHITESPACE:
            rows = ((n, [line.rstrip("\n").expandtabs()]) for n, line in enumerate(self.lines, 1))
        else:
            rows = self._records()
        return (row for row in rows if "".join(row[1]).strip())

    def split(self) -> tuple[Array, pa.ListArray]:
        """The same rows, with any blank ones, all at once: their lines, and their cells."""
        lines = pa.array(self.lines, pa.string())
        is_plain = self.given_rows is None and not pc.any(pc.match_substring(lines, '"')).as_py()
        if is_plain and self.delimiter != WHITESPACE:
            return 1 + np.arange(len(lines)), pc.split_pattern(lines, self.delimiter)
        return as_arrays(list(self.rows()))

    def _records(self) -> Iterator[Row]:
        reader, first = csv.reader(self.lines, delimiter=self.delimiter, skipinitialspace=True), 1
        try:
            for cells in reader:
                # A quoted cell may run over a few lines, but never over a row of numbers.
                inside = self.lines[first : reader.line_num]
                if inside and any('"' not in x and self._count_numbers(x) > 1 for x in inside):
                    raise csv.Error
                yield first, cells
                first = reader.line_num + 1
        except csv.Error:
            raise InputError(f"{self.source}, row {first}: a quote is never closed") from None

    def _count_numbers(self, line: str) -> int:
        words = line.split(None if self.delimiter == WHITESPACE else self.delimiter)
        return sum(is_number(word.strip(' "\n')) for word in words) if words[1:] else 0

    def parts_numbers(self) -> bool:
        """Whether the delimiter cuts a number out of any line near the top."""
        return any(map(self._count_numbers, islice(self.lines, limits.HEADER_WITHIN_ROWS + 1)))


def as_arrays(rows: list[Row]) -> tuple[Array, pa.ListArray]:
    cells = pa.array([cells for _, cells in rows], pa.list_(pa.string()))
    return np.array([row for row, _ in rows], int), cells


def is_comment(cells: list[str]) -> bool:
    return bool(re.match(COMMENT, cells[0])) and not _ERROR_CELL.match(cells[0])


def candidate_grids(path: Path, sheet: str | int | None = None) -> list[Grid]:
    """One grid a sheet; or, for text, one for each encoding and delimiter, the likeliest first."""
    content = read_bytes(path)
    if is_workbook(content):
        return [
            Grid(path, [], "", each.name, list(enumerate(each.rows(path), 1)), each.notes)
            for each in load_sheets(content, path, sheet)
        ]
    grids = []
    for text in decodings(content, path):
        if text.lstrip().startswith(("<?xml", "<DataReport")):
            raise InputError(f"{path}: this is XML; for ThermoML the kind is thermoml")
        if max(text.count("\n"), text.count("\r")) > limits.FILE_ROWS:
            raise InputError(f"{path}: more than the limit of {limits.FILE_ROWS} rows")
        lines = io.StringIO(text.replace("\r\r\n", "\n"), newline=None).readlines()
        # A table of one column has none of them, and is read as if it had the first.
        marks = [mark for mark in _DELIMITERS if mark in text or mark in ("\t", WHITESPACE)]
        grids += [Grid(path, lines, mark) for mark in marks]
    if max(map(len, grids[0].lines), default=0) > limits.LINE_CHARACTERS:
        raise InputError(f"{path}: a line is above the limit of {limits.LINE_CHARACTERS} signs")
    return [grid for grid in grids if grid.parts_numbers()] or grids
