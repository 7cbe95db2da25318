"""The sheets of an xlsx or xls file, as rows of cells."""

import io
import re
import zipfile
import zlib
from pathlib import Path

from python_calamine import CalamineError, CalamineWorkbook

from sf6eos.data import limits
from sf6eos.data.numbers import Cell
from sf6eos.errors import InputError

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_CELL_ADDRESS = re.compile(rb"""\br\s*=\s*["']([A-Za-z]{1,3})(\d{1,10})["']""")


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLE))


def _unpack(content: bytes, path: Path) -> dict[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > limits.WORKBOOK_UNPACKED_BYTES:
            limit = limits.WORKBOOK_UNPACKED_BYTES / 1e6
            raise InputError(f"{path}: the workbook unpacks to more than the limit of {limit:g} MB")
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError(f"{path}: a zip archive, but not an xlsx workbook")
        return {name: archive.read(name) for name in archive.namelist()}


def _check_span(part: bytes, path: Path) -> None:
    """A sheet is loaded as a full rectangle, so one far-off cell can ask for all the memory."""
    last_row, letters = 0, set()
    for address in _CELL_ADDRESS.finditer(part):
        last_row = max(last_row, int(address[2]))
        letters.add(address[1].upper())
    width = max(
        (sum((c - 64) * 26**i for i, c in enumerate(name[::-1])) for name in letters), default=0
    )
    if last_row * width > limits.WORKBOOK_CELLS:
        raise InputError(
            f"{path}: a sheet spans {last_row} rows by {width} columns, above the limit "
            f"of {limits.WORKBOOK_CELLS} cells; delete the stray far-off cells"
        )


def _checked_xlsx(content: bytes, path: Path) -> bytes:
    """Repacked with error cells as text: the library would read #DIV/0! as an empty cell."""
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, part in _unpack(content, path).items():
            _check_span(part, path)
            archive.writestr(name, part.replace(b' t="e"', b' t="str"'))
    return stream.getvalue()


def _cell(value: object) -> Cell:
    return float(value) if type(value) is int or type(value) is float else str(value)


def read_sheets(content: bytes, path: Path, sheet: str | int | None) -> dict[str, list[list[Cell]]]:
    """All sheets, or the one with this name or number (from 1)."""
    try:
        if content.startswith(_ZIP):
            content = _checked_xlsx(content, path)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = workbook.sheet_names
        if sheet is not None:
            numbered = {str(number): name for number, name in enumerate(names, 1)}
            chosen = (numbered | {name: name for name in names}).get(str(sheet))
            if chosen is None:
                raise InputError(f"{path}: no sheet {sheet!r}; it has {', '.join(names)}")
            names = [chosen]
        return {
            name: [
                [_cell(value) for value in row]
                for row in workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
            ]
            for name in names
        }
    except (CalamineError, zipfile.BadZipFile, zlib.error, RuntimeError) as error:
        raise InputError(f"{path}: the workbook is damaged or encrypted: {error}") from None
