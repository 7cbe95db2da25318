"""Tables in whitespace columns, where a space may also group digits or sit inside a heading."""

import re
from collections.abc import Callable, Collection, Iterator
from itertools import islice

from sf6eos.data.readers.numbers import NumberStyle, clean, is_number
from sf6eos.data.units import Conversion

Span = tuple[int, int]
_LONGEST_HEADING = 8
_NEAR = 6  # signs: a word of a heading lies no further from its unit
DATE = r"\d+[-./]\w+[-./]\d+"
_TIME = re.compile(rf"{DATE} \d+:[\d:.]+(?: [AP]M)?")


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


def stacked(lines: list[str], units: str) -> list[tuple[str, str]]:
    """Each unit with the words above it: by their order if a line has one for each, or else by
    their place. Empty if that is not clear."""
    texts = split_headings(units, lambda _: False)
    spans, names = _heading_spans(units, texts), [list[str]() for _ in texts]
    for line in lines:
        words = _word_spans(line)
        for index, (start, end) in enumerate(words):
            gaps = [max(left - end, start - right) for left, right in spans]
            if len(words) != len(texts) and (
                "  " not in units or min(gaps, default=_NEAR + 1) > _NEAR
            ):
                return []
            names[index if len(words) == len(texts) else gaps.index(min(gaps))].append(
                line[start:end]
            )
    return [(" ".join(words), unit) for words, unit in zip(names, texts, strict=True)]


def words_under(line: str, header: str, headings: list[str]) -> list[str]:
    """A word or none for each heading; empty unless the line is single words in their places."""
    spans, words = _heading_spans(header, headings), [""] * len(headings)
    for found in re.finditer(r"\S+(?: \S+)*", line):
        under = [i for i, (a, b) in enumerate(spans) if found.start() < b and found.end() > a]
        if len(under) != 1 or " " in found[0]:
            return []
        words[under[0]] = found[0]
    return words


def _continues(heading: str, word: str) -> bool:
    unclosed = sum(map(heading.count, "([")) > sum(map(heading.count, ")]"))
    is_bracketed_unit = heading[0] in "(["
    return unclosed or heading[-1] in ",/" or (word[0] in "([/" and not is_bracketed_unit)


def _word_spans(line: str) -> list[Span]:
    """Thin spaces only ever group digits, so they do not part words."""
    return [match.span() for match in re.finditer(r"(?:\S|(?<=\d)[\u2009\u202f](?=\d))+", line)]


def _groupings(line: str, words: list[Span], count: int) -> Iterator[list[Span]]:
    """The ways to join words into `count` cells, each joined one a number or a time."""
    if len(words) == count:
        yield words
    elif len(words) > count > 0:
        for size in range(1, min(len(words) - count + 1, 5) + 1):
            cell = (words[0][0], words[size - 1][1])
            if size == 1 or is_number(text := line[slice(*cell)]) or _TIME.fullmatch(text):
                for rest in _groupings(line, words[size:], count - 1):
                    yield [cell, *rest]


def _ambiguity(first: list[str], second: list[str]) -> ValueError:
    return ValueError(
        f"ambiguous spaces: the row reads as {' | '.join(first)} and as {' | '.join(second)}; "
        "put a tab or two spaces between the columns"
    )


def _full_row(line: str, count: int) -> list[Span] | None:
    """The cells of a line that fills `count` columns. Raises ValueError if it does so twice."""
    words = _word_spans(line)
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
        raise _ambiguity(*([line[slice(*span)] for span in cells] for cells in readings))
    return readings[0] if readings else None


def _by_position(line: str, columns: list[Span]) -> list[str] | None:
    """The cells of a short row, if each word stands under exactly one of the aligned columns."""
    if "  " not in line:
        return None
    cells = [""] * len(columns)
    for start, end in _word_spans(line):
        under = [i for i, (left, right) in enumerate(columns) if start < right and end > left]
        if len(under) != 1:
            return None
        cells[under[0]] = f"{cells[under[0]]} {clean(line[start:end])}".strip()
    return cells


def _heading_spans(line: str, headings: list[str]) -> list[Span]:
    """Where the headings stand: the columns, until a full row of data shows them better."""
    words = iter(match.span() for match in re.finditer(r"\S+", line.replace("#", " ", 1)))
    groups = [list(islice(words, len(heading.split()))) for heading in headings]
    return [(group[0][0], group[-1][1]) if group else (0, 0) for group in groups]


class RowCutter:
    """Cuts the rows of one table, in order.

    `to_kelvin` is given if the first column is the temperature of isotherms, which the rows
    after an isotherm's first may leave out. It `leads` if it is any quantity of a block.
    """

    def __init__(
        self,
        header: str,
        headings: list[str],
        lines: Collection[str],
        to_kelvin: Conversion | None,
        leads: bool = False,
    ) -> None:
        self._columns, self._width = _heading_spans(header, headings), len(headings)
        self._to_kelvin, self._isotherm, self._leads = to_kelvin, "", leads or bool(to_kelvin)
        short = sum(len(line.split()) == self._width - 1 for line in lines)
        self._has_blocks = self._leads and short > 1 and 4 * short >= len(lines)

    def _could_be_temperature(self, word: str) -> bool:
        """No fluid's table spans much more than a factor of three in kelvin."""
        if not (self._to_kelvin and self._isotherm):
            return True
        try:
            value, last = (
                self._to_kelvin(NumberStyle.of([]).parse(t, ".,")) for t in (word, self._isotherm)
            )
        except ValueError:
            return True
        return bool(last / 3 < value < 3 * last)

    def _cells(self, line: str) -> list[str]:
        words, full = line.split(), _full_row(line, self._width)
        complete = [line[slice(*span)] for span in full or []]
        new_isotherm = self._could_be_temperature(words[0])
        spans = None
        if self._isotherm and (self._has_blocks or not new_isotherm):
            spans = _full_row(line, self._width - 1)
        continued = ["", *(line[slice(*span)] for span in spans or [])]
        if full and not (spans and not new_isotherm):
            if spans:
                raise _ambiguity(complete, continued)
            self._columns = full
            return complete
        placed = _by_position(line, self._columns)
        if placed and (new_isotherm or not placed[0]):
            return placed
        if spans:
            return continued
        if len(words) == 1 and self._to_kelvin:
            return words
        raise ValueError(
            f"{len(words)} entries under {self._width} headings, and their places do not show "
            "which belongs where; write - in each empty cell"
        )

    def cut(self, line: str) -> list[str]:
        """Raises ValueError with the cause."""
        cells = self._cells(line)
        if self._leads and cells[0]:
            self._isotherm = cells[0]
        return cells
