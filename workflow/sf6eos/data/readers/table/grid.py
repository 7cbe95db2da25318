"""From the bytes of a file to numbered rows of cells, in each way that they can be read."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from sf6eos.data import limits
from sf6eos.data.files import decodings, read_bytes
from sf6eos.data.readers.numbers import Cell, is_missing, is_number
from sf6eos.data.readers.workbook.sheets import is_workbook, load_sheets
from sf6eos.errors import InputError

Row = tuple[int, list[Cell]]
WHITESPACE = " "
_DELIMITERS = ("\t", ";", "|", ",", WHITESPACE)
_COMMENT = re.compile(r'\s*"?(?:#|//|%|!)')

# As spreadsheets write them in any language: #DIV/0!, #NAME?, #ЗНАЧ!, #N/A.
_ERROR_CELL = re.compile(r'\s*"?#(?:[A-ZÀ-ÞА-Я¡¿][A-ZÀ-ÞА-Я/0]*[!?]|(?i:N/A)|Н/Д|NV|ERROR)(?!\w)')


@dataclass
class Grid:
    """Either the lines of a text with a delimiter, or the rows of a sheet."""

    path: Path
    lines: list[str]
    delimiter: str = ""
    sheet: str | None = None
    sheet_rows: list[list[Cell]] | None = None
    notes: list[tuple[int, str]] = field(default_factory=list)
    given_rows: list[Row] | None = None  # in place of those of the lines or the sheet

    @property
    def source(self) -> str:
        return str(self.path) + (f", sheet {self.sheet!r}" if self.sheet else "")

    def _split(self, lines: Iterator[str]) -> list[Cell]:
        return list(next(csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True), []))

    def rows(self) -> Iterator[tuple[int, list[Cell]]]:
        """Each row that is not blank, with its line. A whitespace row is one uncut cell."""
        if self.given_rows is not None:
            return iter(self.given_rows)
        if self.sheet_rows is not None:
            rows: Iterator[tuple[int, list[Cell]]] = enumerate(self.sheet_rows, 1)
        elif self.delimiter == WHITESPACE:
            rows = ((number, [line.expandtabs()]) for number, line in enumerate(self.lines, 1))
        else:
            rows = self._records()
        return (row for row in rows if any(str(cell).strip() for cell in row[1]))

    def _records(self) -> Iterator[tuple[int, list[Cell]]]:
        taken = 0
        while taken < len(self.lines):
            first, line = taken, self.lines[taken]
            taken += 1
            if '"' not in line or _COMMENT.match(line):
                yield taken, list(line.split(self.delimiter))
                continue
            cells = self._split(iter([line + "\n"]))
            # A quoted cell may run over a few lines, but never over a row of numbers.
            while cells and str(cells[-1]).endswith("\n"):
                following = self.lines[taken : taken + 1]
                if not following or taken - first > 20 or self._looks_like_data(following[0]):
                    cells[-1] = '"' + str(cells[-1]).rstrip("\n")
                    break
                taken += 1
                cells = self._split(part + "\n" for part in self.lines[first:taken])
            yield first + 1, cells

    def _looks_like_data(self, line: str) -> bool:
        cells = line.split(self.delimiter)
        return '"' not in line and sum(map(is_number, cells)) >= 2

    def numeric_share(self) -> float:
        """How well the delimiter cuts a sample of the lines into numbers."""
        total = 0.0
        for line in self.lines[:: max(1, len(self.lines) // 100)]:
            words = line.split(None if self.delimiter == WHITESPACE else self.delimiter)[:100]
            cells = [cell for word in words if not is_missing(cell := word.strip(' "'))]
            numbers = sum(map(is_number, cells))
            total += numbers / len(cells) if numbers >= 2 else 0
        return total


def is_comment(cells: list[Cell]) -> bool:
    return bool(_COMMENT.match(str(cells[0]))) and not _ERROR_CELL.match(str(cells[0]))


def _check_rows(count: int, path: Path) -> None:
    if count > limits.FILE_ROWS:
        raise InputError(f"{path}: more than the limit of {limits.FILE_ROWS} rows")


def candidate_grids(path: Path, sheet: str | int | None = None) -> list[Grid]:
    """One grid a sheet; or, for text, one for each encoding and delimiter, the likeliest first."""
    content = read_bytes(path)
    if is_workbook(content):
        sheets = load_sheets(content, path, sheet)
        _check_rows(max((len(each.rows) for each in sheets), default=0), path)
        return [Grid(path, [], "", each.name, each.rows, each.notes) for each in sheets]
    grids = []
    for text in decodings(content, path):
        if text.lstrip().startswith(("<?xml", "<DataReport")):
            raise InputError(f"{path}: this is XML; for ThermoML the kind is thermoml")
        _check_rows(max(text.count("\n"), text.count("\r")), path)
        lines = re.split("\r*\n|[\r\x85\u2028]", text)
        if max(map(len, lines)) > limits.LINE_CHARACTERS:
            raise InputError(f"{path}: a line is above the limit of {limits.LINE_CHARACTERS} signs")
        grids += [Grid(path, lines, mark) for mark in _DELIMITERS if mark in text + WHITESPACE]
    return sorted(grids, key=lambda grid: -grid.numeric_share())
