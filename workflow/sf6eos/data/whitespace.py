"""Tables in whitespace columns, where a space may also group digits or sit inside a heading."""

import re
from collections.abc import Callable, Iterator
from itertools import islice

from sf6eos.data.numbers import clean, is_number

Span = tuple[int, int]
_LONGEST_HEADING = 8


def split_headings(line: str, is_whole: Callable[[str], bool]) -> list[str]:
    """Cut a header line; `is_whole` recognises a complete heading that contains spaces."""
    headings = []
    for part in re.split(r"\s{2,}|\t", line.strip()):
        words = part.split()
        while words:
            sizes = range(min(len(words), _LONGEST_HEADING), 1, -1)
            size = next((n for n in sizes if is_whole(" ".join(words[:n]))), 1)
            while size < len(words) and _continues(" ".join(words[:size]), words[size]):
                size += 1
            headings.append(" ".join(words[:size]))
            words = words[size:]
    return headings


def _continues(heading: str, word: str) -> bool:
    unclosed = sum(map(heading.count, "([")) > sum(map(heading.count, ")]"))
    is_bracketed_unit = heading[0] in "(["
    return unclosed or heading[-1] in ",/" or (word[0] in "([/" and not is_bracketed_unit)


def word_spans(line: str) -> list[Span]:
    """Thin spaces only ever group digits, so they do not part words."""
    return [match.span() for match in re.finditer(r"(?:\S|(?<=\d)[\u2009\u202f](?=\d))+", line)]


def _groupings(line: str, words: list[Span], count: int) -> Iterator[list[Span]]:
    """The ways to join words into `count` cells, each joined one a number with digit groups."""
    if len(words) == count:
        yield words
    elif len(words) > count > 0:
        for size in range(1, min(len(words) - count + 1, 5) + 1):
            cell = (words[0][0], words[size - 1][1])
            if size == 1 or is_number(line[slice(*cell)]):
                for rest in _groupings(line, words[size:], count - 1):
                    yield [cell, *rest]


def full_row(line: str, count: int) -> list[Span] | None:
    """The cells of a line that fills `count` columns. Raises ValueError if it does so twice."""
    words = word_spans(line)
    if len(words) > count + 12:
        return None
    wide = [match.span() for match in re.finditer(r"\S+(?:[^\S\t]\S+)*", line)]
    if 1 < len(wide) < len(words):
        # Wide gaps part the columns, provided that each single space is inside a number or a text.
        cells = [line[slice(*span)] for span in wide]
        if all(is_number(cell) or not is_number(cell.split()[0]) for cell in cells):
            return wide if len(wide) == count else None
    readings = list(islice(_groupings(line, words, count), 2))
    if len(readings) > 1:
        first, second = (" | ".join(line[slice(*span)] for span in cells) for cells in readings)
        raise ValueError(
            f"ambiguous spaces: the row reads as {first} and as {second}; "
            "put a tab or two spaces between the columns"
        )
    return readings[0] if readings else None


def by_position(line: str, columns: list[Span]) -> list[str] | None:
    """The cells of a short row, if each word stands under exactly one of the aligned columns."""
    if "  " not in line:
        return None
    cells = [""] * len(columns)
    for start, end in word_spans(line):
        under = [i for i, (left, right) in enumerate(columns) if start < right and end > left]
        if len(under) != 1:
            return None
        cells[under[0]] = f"{cells[under[0]]} {clean(line[start:end])}".strip()
    return cells


def heading_spans(line: str, headings: list[str]) -> list[Span]:
    """Where the headings stand: the columns, until a full row of data shows them better."""
    words = iter(match.span() for match in re.finditer(r"\S+", line.replace("#", " ", 1)))
    groups = [list(islice(words, len(heading.split()))) for heading in headings]
    return [(group[0][0], group[-1][1]) if group else (0, 0) for group in groups]
