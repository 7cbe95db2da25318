"""The sheets of an xlsx, xls or ods file, with each cell as the text that it means."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import Any

from defusedxml.ElementTree import fromstring

from sf6eos.data import limits
from sf6eos.data.readers.numbers import is_number, unambiguous
from sf6eos.errors import InputError
from sf6eos.words import some

UNSTORED = "a formula with no stored result"
_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ODS = "{urn:oasis:names:tc:opendocument:xmlns:%s:1.0}"
_TABLE, _OFFICE = _ODS % "table", _ODS % "office"


@dataclass
class Sheet:
    """`cells` are by row and column, from 1. `merged` has a first row, a last one and a column."""

    name: str
    is_hidden: bool
    cells: dict[tuple[int, int], str] = field(default_factory=dict)
    merged: list[tuple[int, int, int]] = field(default_factory=list)
    hidden: dict[str, list[int]] = field(default_factory=lambda: {"column": [], "row": []})
    notes: list[tuple[int, str]] = field(default_factory=list)

    def rows(self, path: Path) -> list[list[str]]:
        """A number that is merged over several rows holds for each of them."""
        height, width = (max((place[i] for place in self.cells), default=0) for i in (0, 1))
        _check_span(height, width, path)
        for top, bottom, column in self.merged:
            if bottom > top and is_number(text := self.cells.get((top, column), "")):
                self.cells |= {(row, column): text for row in range(top, min(bottom, height) + 1)}
                self.notes.append((top, f"column {column} is merged down to row {bottom}"))
        for what, numbers in self.hidden.items():
            if numbers:
                named = some([f"{what} {number}" for number in numbers])
                self.notes.append((1, f"hidden in the workbook, and read all the same: {named}"))
        columns = range(1, width + 1)
        return [[self.cells.get((r, c), "") for c in columns] for r in range(1, height + 1)]


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLE))


def _check_span(rows: int, columns: int, path: Path) -> None:
    if rows * columns > limits.WORKBOOK_CELLS or rows > limits.FILE_ROWS:
        raise InputError(
            f"{path}: a sheet spans {rows} rows by {columns} columns, above the limit of "
            f"{limits.FILE_ROWS} rows or {limits.WORKBOOK_CELLS} cells; delete any stray cells"
        )


def _text(value: object, number_format: str = "") -> str:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    # A percent sign in quotes, or after a backslash, is only shown.
    if "%" in re.sub(r'".*?"|\\.', "", number_format):
        return unambiguous(f"{Decimal(f'{value:.15g}').scaleb(2):f}") + "%"
    return unambiguous(repr(value).removesuffix(".0"))


def _xlsx(content: bytes) -> Iterator[Sheet]:
    import openpyxl  # late, since it is slow to load

    stored, formulas = (openpyxl.load_workbook(io.BytesIO(content), data_only=x) for x in (1, 0))
    for source in stored.worksheets:
        sheet = Sheet(source.title, source.sheet_state != "visible")
        if source.max_row * source.max_column > limits.WORKBOOK_CELLS:
            sheet.cells[source.max_row, source.max_column] = "too far"
        for cell in (cell for row in (() if sheet.cells else source.iter_rows()) for cell in row):
            place = cell.row, cell.column
            if cell.value is not None:
                sheet.cells[place] = _text(cell.value, cell.number_format)
            elif cell.data_type == "n" and formulas[source.title].cell(*place).data_type == "f":
                sheet.cells[place] = UNSTORED
        sheet.merged = [(x.min_row, x.max_row, x.min_col) for x in source.merged_cells.ranges]
        sheet.hidden["row"] = [row for row, x in source.row_dimensions.items() if x.hidden]
        sheet.hidden["column"] = [x.min for x in source.column_dimensions.values() if x.hidden]
        yield sheet


def _xls(content: bytes) -> Iterator[Sheet]:
    import xlrd

    book = xlrd.open_workbook(file_contents=content, formatting_info=True, logfile=io.StringIO())
    for source in book.sheets():
        sheet = Sheet(source.name, bool(source.visibility))
        for row, cells in enumerate(source.get_rows(), 1):
            for column, cell in enumerate(cells, 1):
                value, form = cell.value, book.format_map[book.xf_list[cell.xf_index].format_key]
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    value = xlrd.error_text_from_code[value]
                elif cell.ctype == xlrd.XL_CELL_DATE:
                    moment = xlrd.xldate_as_datetime(value, book.datemode)
                    value = moment.time() if value < 1 else moment
                if value != "":
                    sheet.cells[row, column] = _text(value, form.format_str or "")
        sheet.merged = [(top + 1, end, left + 1) for top, end, left, _ in source.merged_cells]
        for what, infos in (("row", source.rowinfo_map), ("column", source.colinfo_map)):
            sheet.hidden[what] = [index + 1 for index, info in infos.items() if info.hidden]
        yield sheet


def _repeated(parts: Any, what: str) -> Iterator[tuple[range, Any]]:
    """Each row, column or cell of an ods sheet, with the numbers that it stands for."""
    first = 1
    for part in parts:
        count = int(part.get(f"{_TABLE}number-{what}s-repeated", 1))
        yield range(first, first := first + count), part


def _ods_text(cell: Any) -> str:
    kind = cell.get(f"{_OFFICE}value-type")
    shown = "\n".join("".join(part.itertext()) for part in cell.findall(_ODS % "text" + "p"))
    if kind in ("float", "percentage", "currency") and not shown.startswith(("#", "Err:")):
        return _text(float(cell.get(f"{_OFFICE}value")), "%" if kind == "percentage" else "")
    if kind is None and not shown and cell.get(f"{_TABLE}formula"):
        return UNSTORED
    return str(cell.get(f"{_OFFICE}date-value", shown))


def _ods(content: bytes, path: Path) -> Iterator[Sheet]:
    root = fromstring(content)
    unshown = root.findall(f".//*[@{_TABLE}display='false']/..")
    hidden_styles = {style.get(_ODS % "style" + "name") for style in unshown}
    for table in root.iter(f"{_TABLE}table"):
        sheet = Sheet(
            table.get(f"{_TABLE}name", ""), table.get(f"{_TABLE}style-name") in hidden_styles
        )
        for what, hidden in sheet.hidden.items():
            for numbers, part in _repeated(table.iter(f"{_TABLE}table-{what}"), what):
                if part.get(f"{_TABLE}visibility", "visible") != "visible":
                    hidden.append(numbers[0])
        for rows, cells in _repeated(table.iter(f"{_TABLE}table-row"), "row"):
            for columns, cell in _repeated(cells, "column"):
                if text := _ods_text(cell):
                    _check_span(rows[-1], columns[-1], path)
                    sheet.cells |= {(row, column): text for row in rows for column in columns}
                    span = int(cell.get(f"{_TABLE}number-rows-spanned", 1))
                    sheet.merged.append((rows[0], rows[0] + span - 1, columns[0]))
        yield sheet


def _all_sheets(content: bytes, path: Path) -> Iterator[Sheet]:
    if content.startswith(_OLE):
        return _xls(content)
    archive, limit = zipfile.ZipFile(io.BytesIO(content)), limits.WORKBOOK_UNPACKED_BYTES
    if sum(part.file_size for part in archive.infolist()) > limit:
        raise InputError(f"{path}: it unpacks to more than the limit of {limit / 1e6:g} MB")
    if "content.xml" in archive.namelist():
        return _ods(archive.read("content.xml"), path)
    if "xl/workbook.xml" not in archive.namelist():
        raise InputError(f"{path}: a zip archive, but not an xlsx or ods workbook")
    return _xlsx(content)


def load_sheets(content: bytes, path: Path, wanted: str | int | None) -> list[Sheet]:
    """All visible sheets, or the one with this name or number (from 1)."""
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles and other parts that we skip
            sheets = list(_all_sheets(content, path))
    except InputError:
        raise
    except Exception as error:  # the libraries have no class for damage
        raise InputError(f"{path}: the workbook is damaged or encrypted: {error}") from None
    if wanted is None:
        hidden = [(1, f"the hidden sheet {x.name!r} is not read") for x in sheets if x.is_hidden]
        for sheet in sheets:
            sheet.notes += hidden
        return [sheet for sheet in sheets if not sheet.is_hidden]
    named = {sheet.name: sheet for sheet in sheets}
    numbered = {str(number): sheet for number, sheet in enumerate(sheets, 1)}
    if (chosen := (numbered | named).get(str(wanted))) is None:
        raise InputError(f"{path}: no sheet {wanted!r}; it has {', '.join(named)}")
    if chosen.is_hidden and chosen.name != str(wanted):
        raise InputError(f"{path}: sheet {wanted} is hidden; to read it, name it: {chosen.name}")
    return [chosen]
