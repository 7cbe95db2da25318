"""Numbers as people write them: either decimal mark, digit groups and a typographic minus."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

# One that stands in a text.
NUMBER = r"(?<![\w.^])[-+]?\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?"

_MISSING = {"", "-", "--", "---", "nan", "na", "n/a", "#n/a", "null", "none", "...", "…"}
_MISSING |= {"undefined", "infinite"}  # as the NIST WebBook and REFPROP write it
_PLAIN = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,3})?")
# Most cells are simple, and whole columns of them are read at once. Some of those are ambiguous.
SIMPLE = r"[-+]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][-+]?[0-9]{1,2})?"
AMBIGUOUS = r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}"
_CLEAN = str.maketrans(
    "−–—‐‑‒\xa0\u2007\u2009\u200a\u202f’０１２３４５６７８９．",
    "------     '0123456789.",
    "\u200b\u200e\u200f\u2060\ufeff",
)
_WITH_UNCERTAINTY = re.compile(
    r"(?P<value>[-+\d., ']+)"
    r"(?:(?:±|\+/?-) ?(?P<size>[\d.,][-\d.,eE]*(?: ?%)?)|(?<! )\((?P<digits>[\d.,]+)\))"
)
_GROUP_MARK = {".": ",", ",": "."}
_FORMATS = {
    mark: re.compile(
        rf"[-+]?(?=\{mark}?[0-9])(?:[1-9][0-9]{{0,2}}(?:[ '{group}][0-9]{{3}})+|[0-9]*)"
        rf"(?:\{mark}(?:(?:[0-9]{{3}} )+[0-9]{{1,4}}|[0-9]*))?(?:[eEdD][-+]?[0-9]{{1,3}})?"
    )
    for mark, group in _GROUP_MARK.items()
}


def clean(text: str) -> str:
    """Also strips the marks with which spreadsheets keep a number as text."""
    text = (text if text.isascii() else text.translate(_CLEAN)).strip()
    return text[2:-1] if text.startswith('="') else text.removeprefix("'")


def unambiguous(number: str) -> str:
    """With one more zero, if its decimal point could be taken for a mark of thousands."""
    return f"{number}0" if re.fullmatch(AMBIGUOUS, number) else number


def is_missing(cell: str) -> bool:
    return clean(cell).lower() in _MISSING


def possible_marks(text: str) -> str:
    """The decimal marks under which the text is a number: "", ".", "," or both."""
    return "".join(mark for mark, pattern in _FORMATS.items() if pattern.fullmatch(text))


def split_uncertainty(cell: str) -> tuple[str, str]:
    """Both numbers of 997.05 ± 0.03 or of 997.05(3); else the cell, and an empty text."""
    if found := _WITH_UNCERTAINTY.fullmatch(clean(cell)):
        value, digits = found["value"].strip(), found["digits"]
        decimals = re.search(r"([.,])(\d+)$", value)
        if digits and digits.isdigit() and decimals:  # they count in the value's last place
            digits = digits.zfill(len(decimals[2]) + 1)
            digits = decimals[1].join((digits[: -len(decimals[2])], digits[-len(decimals[2]) :]))
        if possible_marks(value) and possible_marks((size := digits or found["size"]).rstrip(" %")):
            return value, size
    return cell, ""


def is_number(cell: str) -> bool:
    if _PLAIN.fullmatch(cell):
        return True
    return bool(possible_marks(clean(cell)) or split_uncertainty(cell)[1])


@dataclass(frozen=True)
class NumberStyle:
    """What the unambiguous numbers of a table show about the ambiguous ones, such as 1,845."""

    decimal_marks: frozenset[str]
    group_marks: frozenset[str]

    @classmethod
    def of(cls, cells: Iterable[str]) -> "NumberStyle":
        decimal, group = set(), set()
        for cell, _ in map(split_uncertainty, cells):
            if len(mark := possible_marks(text := clean(cell))) == 1:
                decimal.add(mark)
                if _GROUP_MARK[mark] in text:
                    group.add(_GROUP_MARK[mark])
        return cls(frozenset(decimal), frozenset(group))

    def parse(self, cell: str, usual_marks: str) -> float:
        """Raises ValueError with the cause. `usual_marks` need no evidence from other cells."""
        text = clean(cell)
        mark = possible_marks(text)
        if not mark:
            raise ValueError(f"{cell.strip()[:40]!r} is not a number")
        if len(mark) == 2:
            mark = "," if "," in text else "."
            if mark in text and mark in self.group_marks and mark not in self.decimal_marks:
                mark = _GROUP_MARK[mark]
            elif mark in text and mark not in (self.decimal_marks or usual_marks):
                raise ValueError(
                    f"{text!r} is ambiguous: {mark!r} may mark decimals or thousands here; "
                    "use one decimal mark throughout and no thousands mark"
                )
        digits = re.sub(f"[ '{_GROUP_MARK[mark]}]", "", text).replace(",", ".")
        return float(digits.lower().replace("d", "e"))
