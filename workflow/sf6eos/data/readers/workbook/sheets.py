"""The sheets of an xlsx, xls or ods file, as rows of cells."""

import io
import math
import zipfile
import zlib
from pathlib import Path
from typing import NamedTuple

from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

from sf6eos.data.readers.numbers import Cell, is_number
from sf6eos.data.readers.workbook.hidden import hidden_parts
from sf6eos.data.readers.workbook.xml import repacked
from sf6eos.errors import InputError

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_DAMAGE = (
    CalamineError,
    zipfile.BadZipFile,
    zlib.error,
    RuntimeError,
    ValueError,
    EOFError,
    OSError,
)


class Sheet(NamedTuple):
    name: str
    rows: list[list[Cell]]
    notes: list[tuple[int, str]]


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLE))


def _cell(value: object) -> Cell:
    if (type(value) is int or type(value) is float) and math.isfinite(value):
        return float(value)
    return str(value)


def _sheet(workbook: CalamineWorkbook, name: str) -> Sheet:
    """A number that is merged over several rows holds for each of them."""
    source = workbook.get_sheet_by_name(name)
    rows = [list(map(_cell, row)) for row in source.to_python(skip_empty_area=False)]
    notes = []
    for (top, column), (bottom, _) in source.merged_cell_ranges or []:
        below = rows[top + 1 : bottom + 1]
        if below and column < len(rows[top]) and is_number(rows[top][column]):
            for row in below:
                row[column] = rows[top][column]
            notes.append((top + 1, f"column {column + 1} is merged down to row {bottom + 1}"))
    return Sheet(name, rows, notes)


def _chosen(workbook: CalamineWorkbook, path: Path, sheet: str | int | None) -> list[Sheet]:
    names = workbook.sheet_names
    shown = [s.name for s in workbook.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
    if sheet is None:
        hidden = [
            (1, f"the hidden sheet {name!r} is not read") for name in names if name not in shown
        ]
        sheets = [_sheet(workbook, name) for name in shown]
        return [each._replace(notes=each.notes + hidden) for each in sheets]
    numbered = {str(number): name for number, name in enumerate(names, 1)}
    chosen = (numbered | {name: name for name in names}).get(str(sheet))
    if chosen is None:
        raise InputError(f"{path}: no sheet {sheet!r}; it has {', '.join(names)}")
    if chosen not in shown and chosen != str(sheet):
        raise InputError(f"{path}: sheet {sheet} is hidden; to read it, give its name, {chosen}")
    return [_sheet(workbook, chosen)]


def load_sheets(content: bytes, path: Path, sheet: str | int | None) -> list[Sheet]:
    """All visible sheets, or the one with this name or number (from 1)."""
    try:
        hidden = {}
        if content.startswith(_ZIP):
            hidden = hidden_parts(content := repacked(content, path))
        sheets = _chosen(CalamineWorkbook.from_filelike(io.BytesIO(content)), path, sheet)
        return [own._replace(notes=own.notes + hidden.get(own.name, [])) for own in sheets]
    except InputError:
        raise
    except BaseException as error:
        # calamine panics on some damage, and that exception has no class to import.
        if not (isinstance(error, _DAMAGE) or type(error).__name__ == "PanicException"):
            raise
        raise InputError(f"{path}: the workbook is damaged or encrypted: {error}") from None
