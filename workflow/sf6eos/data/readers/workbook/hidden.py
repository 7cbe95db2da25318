"""Which rows and columns of an xlsx or ods file are hidden. calamine reads them like any other."""

import html
import io
import re
import zipfile
from collections.abc import Iterator

from sf6eos.data.readers.workbook.xml import attribute

Notes = list[tuple[int, str]]
_TRUE = (b"1", b"true")


def _text(value: bytes | None) -> str:
    return html.unescape((value or b"").decode(errors="replace"))


def _number(value: bytes | None, otherwise: int) -> int:
    return int(value) if value and value.isdigit() and len(value) < 10 else otherwise


def _note(what: str, first: int, last: int) -> tuple[int, str]:
    named = f"{what} {first} is" if first == last else f"{what}s {first} to {last} are"
    return first if what == "row" else 1, f"{named} hidden in the workbook, and read all the same"


def _joined(what: str, spans: list[tuple[int, int]]) -> Notes:
    runs: list[list[int]] = []
    for first, last in spans:
        if runs and runs[-1][1] + 1 == first:
            runs[-1][1] = last
        else:
            runs.append([first, last])
    return [_note(what, *run) for run in runs]


def _in_xlsx_sheet(part: bytes) -> Notes:
    rows, columns, row = [], [], 0
    for name, tag in re.findall(
        rb"<(?:\w+:)?(row|col)\b([^<>]*)>", part if b"hidden" in part else b""
    ):
        row = _number(attribute(tag, b"r"), row + 1) if name == b"row" else row
        if attribute(tag, b"hidden") in _TRUE and name == b"row":
            rows.append((row, row))
        elif attribute(tag, b"hidden") in _TRUE:
            columns.append((_number(attribute(tag, b"min"), 1), _number(attribute(tag, b"max"), 1)))
    return _joined("column", columns) + _joined("row", rows)


def _in_xlsx(archive: zipfile.ZipFile) -> Iterator[tuple[str, Notes]]:
    parts, links = set(archive.namelist()), "xl/_rels/workbook.xml.rels"
    tags = re.findall(
        rb"<(?:\w+:)?Relationship\s[^<>]*>", archive.read(links) if links in parts else b""
    )
    targets = {attribute(tag, b"Id"): _text(attribute(tag, b"Target")) for tag in tags}
    for tag in re.findall(rb"<(?:\w+:)?sheet\s[^<>]*>", archive.read("xl/workbook.xml")):
        target = targets.get(attribute(tag, rb"\w+:id"), "")
        if (part := target[1:] if target.startswith("/") else f"xl/{target}") in parts:
            yield _text(attribute(tag, b"name")), _in_xlsx_sheet(archive.read(part))


def _in_ods(content: bytes) -> Iterator[tuple[str, Notes]]:
    for table in re.split(rb"<table:table(?=\s)", content)[1:]:
        notes = []
        for what in ("column", "row"):
            spans, last = [], 0
            for tag in re.findall(rb"<table:table-%s[\s/>][^<>]*" % what.encode(), table):
                first = last + 1
                last += _number(attribute(tag, rb"table:number-\w+-repeated"), 1)
                spans += (
                    [(first, last)]
                    if attribute(tag, b"table:visibility") in (b"collapse", b"filter")
                    else []
                )
            notes += _joined(what, spans)
        yield _text(attribute(table[: table.find(b">")], b"table:name")), notes


def hidden_parts(content: bytes) -> dict[str, Notes]:
    """By sheet. `content` has passed the size limits."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        is_ods = "content.xml" in archive.namelist()
        return dict(_in_ods(archive.read("content.xml")) if is_ods else _in_xlsx(archive))
