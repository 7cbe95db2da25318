"""Tables that give a temperature once for a block of rows."""

import re
from itertools import pairwise

from sf6eos.data.readers.numbers import NumberStyle
from sf6eos.data.units import Conversion, conversion

_LINE = re.compile(
    r"[#\s\"]*(?:isotherm\w*|изотерма)?[\s:,]*(?:(?:temperature|[tт])\s*(?:/\s*(?P<before>\S+))?"
    r"\s*[=:])?\s*(?P<number>[-+−]?\d[\d.,]*)\s*(?P<after>°?\s?[^\W\d]{1,4})?[\s:\"]*",
    re.IGNORECASE,
)
MENTION = re.compile(r"\b[tт]\s*=|isotherm|изотерм|\d\s*°?[kcкс]\b", re.IGNORECASE)
_LONGEST_LINE = 80
# The least share of rows without a temperature in a table of isotherms: with the temperature in
# the first column of a table of measurements, and in any other table.
_BLANK_IF_LEADING, _BLANK_OTHERWISE = 1 / 3, 1 / 2


def isotherm_line(text: str) -> tuple[str, str] | None:
    """The number and the unit of a line such as "T = 300 K"."""
    match = _LINE.fullmatch(" ".join(text.split())) if len(text) < _LONGEST_LINE else None
    if not match:
        return None
    unit = match["before"] or match["after"] or ""
    if "=" not in text and not (match["after"] and conversion(unit, "temperature")):
        return None
    return match["number"].rstrip(",."), unit


def line_temperature(number: str, unit: str, of_column: Conversion | None) -> float:
    """Raises ValueError with the cause."""
    convert = conversion(unit, "temperature") if unit else of_column
    if convert is None:
        raise ValueError("the isotherm needs its unit, as in T = 300 K")
    # No temperature is written with a thousands mark.
    return convert(NumberStyle.of([]).parse(number, ".,"))


def is_by_isotherms(cells: list[str], leading: bool) -> bool:
    """Whether the empty cells of a temperature column mean "as above", and not "not known".

    Such a table never writes a temperature twice running, and leaves a good part of them out.
    """
    if any(cell and cell == following for cell, following in pairwise(cells)):
        return False
    least = _BLANK_IF_LEADING if leading else _BLANK_OTHERWISE
    return cells.count("") >= least * len(cells) - 1e-9
