"""Repack an xlsx or ods file so that calamine sees what the user sees, within the size limits.

calamine reads an error cell and a formula with no stored result as empty, a cell that shows 1 %
as 0.01, and knows nothing of merged cells in ods.
"""

import io
import re
import zipfile
from decimal import Decimal, InvalidOperation
from pathlib import Path

from sf6eos.data import limits
from sf6eos.errors import InputError

UNSTORED = "a formula with no stored result"
_ADDRESS = re.compile(rb"""<(?:\w+:)?(?:c|row)\s(?:[^<>]*?\s)?r\s*=\s*["']([^"']*)""")
_XLSX_CELL = re.compile(
    rb"<((?:\w+:)?)c(\s[^<>]*[^/<>])?>((?:(?!<(?:\w+:)?c[\s>]).)*?)</\1c>", re.DOTALL
)
_ODS_CELL = re.compile(rb"<table:table-cell\s[^<>]*>")
_BUILT_IN_PERCENT_FORMATS = {b"9", b"10"}


def attribute(tag: bytes, name: bytes) -> bytes | None:
    found = re.search(rb"(?<![\w:-])" + name + rb"""\s*=\s*(["'])(.*?)\1""", tag)
    return found and found[2]


def _as_percent(fraction: bytes) -> bytes:
    try:
        return f"{Decimal(f'{float(fraction):.15g}') * 100:f}%".encode()
    except (ValueError, InvalidOperation):
        return fraction


def _unpack(content: bytes, path: Path) -> dict[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > limits.WORKBOOK_UNPACKED_BYTES:
            limit = limits.WORKBOOK_UNPACKED_BYTES / 1e6
            raise InputError(f"{path}: the workbook unpacks to more than the limit of {limit:g} MB")
        if not {"xl/workbook.xml", "content.xml"} & set(archive.namelist()):
            raise InputError(f"{path}: a zip archive, but not an xlsx or ods workbook")
        return {name: archive.read(name) for name in archive.namelist()}


def _check_span(rows: int, columns: int, path: Path) -> None:
    """A sheet is loaded as a full rectangle, so one far-off cell can ask for all the memory."""
    if rows * columns > limits.WORKBOOK_CELLS:
        raise InputError(
            f"{path}: a sheet spans {rows} rows by {columns} columns, above the limit "
            f"of {limits.WORKBOOK_CELLS} cells; delete the stray far-off cells"
        )


def _xlsx_span(part: bytes) -> tuple[int, int]:
    last_row, letters = 0, set()
    for text in _ADDRESS.findall(part):
        # calamine would take any word for a far-off column, and abort for want of memory.
        if not (address := re.fullmatch(rb"([A-Za-z]{0,3})(\d{1,10})", text)):
            raise ValueError(f"{text[:20].decode(errors='replace')!r} is no cell address")
        last_row = max(last_row, int(address[2]))
        letters.add(address[1].upper())
    widths = (sum((c - 64) * 26**i for i, c in enumerate(name[::-1])) for name in letters)
    return last_row, max(widths, default=0)


def _ods_span(content: bytes) -> tuple[int, int]:
    """An upper bound, from the repeats up to the last cell that holds something."""
    row = column = last_row = last_column = repeats = 0
    for tag in re.findall(
        rb"<table:(?:table|table-row|(?:covered-)?table-cell)[\s/>][^<>]*", content
    ):
        count = attribute(tag, rb"table:number-(?:rows|columns)-repeated") or b"1"
        number = int(count) if count.isdigit() and len(count) < 12 else limits.WORKBOOK_CELLS + 1
        if tag.startswith(b"<table:table-row"):
            row, column, repeats = row + repeats, 0, number
        elif b"-cell" in tag[:26]:
            column += number
            if b"value-type" in tag:
                last_row, last_column = max(last_row, row + repeats), max(last_column, column)
        else:
            row = repeats = 0
    return last_row, last_column


def _percent_styles(styles: bytes) -> set[bytes]:
    formats = set(_BUILT_IN_PERCENT_FORMATS)
    for tag in re.findall(rb"<(?:\w+:)?numFmt\s[^<>]*>", styles):
        # A percent sign in quotes, or after a backslash, is only shown.
        if b"%" in re.sub(rb'&quot;.*?&quot;|".*?"|\\.', b"", attribute(tag, b"formatCode") or b""):
            formats.add(attribute(tag, b"numFmtId") or b"")
    cell_formats = re.split(rb"</?(?:\w+:)?cellXfs\b", styles)[1:2]
    tags = re.findall(rb"<(?:\w+:)?xf\b[^<>]*>", b"".join(cell_formats))
    return {b"%d" % i for i, tag in enumerate(tags) if attribute(tag, b"numFmtId") in formats}


def _visible_xlsx(part: bytes, percent_styles: set[bytes]) -> bytes:
    def shown(cell: re.Match[bytes]) -> bytes:
        prefix, attributes, body = cell[1], cell[2] or b"", cell[3]
        kind = attribute(attributes, b"t") or b"n"
        stored = re.search(rb"<(?:\w+:)?v>([^<]*)", body)
        value = stored[1] if stored else b""
        if kind == b"e":
            text = value
        elif not value and re.search(rb"<(?:\w+:)?f[\s>/]", body) and kind != b"str":
            text = UNSTORED.encode()
        elif kind == b"n" and value and attribute(attributes, b"s") in percent_styles:
            text = _as_percent(value)
        else:
            return cell[0]
        attributes = re.sub(rb"""\st\s*=\s*["']\w*["']""", b"", attributes)
        return b'<%sc%s t="str"><%sv>%s</%sv></%sc>' % (
            prefix,
            attributes,
            prefix,
            text,
            prefix,
            prefix,
        )

    needs_a_look = percent_styles or re.search(rb"""t\s*=\s*["']e["']|<(?:\w+:)?f[\s>/]""", part)
    return _XLSX_CELL.sub(shown, part) if needs_a_look else part


def _visible_ods(content: bytes, path: Path) -> bytes:
    def shown(cell: re.Match[bytes]) -> bytes:
        tag, kind = cell[0], attribute(cell[0], b"office:value-type")
        spans_rows = (attribute(tag, b"table:number-rows-spanned") or b"1") != b"1"
        if spans_rows and kind in (b"float", b"percentage"):
            raise InputError(
                f"{path}: a number is merged over several rows, which cannot be followed in ods; "
                "save the workbook as xlsx"
            )
        if kind == b"percentage":
            text = _as_percent(attribute(tag, b"office:value") or b"")
        elif attribute(tag, b"calcext:value-type") == b"error":
            text = b"#ERROR"
        elif kind is None and b"table:formula" in tag:
            text = UNSTORED.encode()
        else:
            return tag
        rest = re.sub(
            rb"""\soffice:(?:value-type|value|string-value)\s*=\s*(["']).*?\1""", b"", tag
        )
        typed = b'<table:table-cell office:value-type="string" office:string-value="%s"' % text
        return typed + rest.removeprefix(b"<table:table-cell")

    return _ODS_CELL.sub(shown, content)


def repacked(content: bytes, path: Path) -> bytes:
    parts, stream = _unpack(content, path), io.BytesIO()
    percent_styles = _percent_styles(parts.get("xl/styles.xml", b""))
    with zipfile.ZipFile(stream, "w") as archive:
        for name, part in parts.items():
            if name == "content.xml":
                _check_span(*_ods_span(part), path)
                part = _visible_ods(part, path)
            elif b"sheetData" in part:
                _check_span(*_xlsx_span(part), path)
                part = _visible_xlsx(part, percent_styles)
            archive.writestr(name, part)
    return stream.getvalue()
