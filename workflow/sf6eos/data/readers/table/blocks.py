"""Tables that give a temperature, a pressure or a density once for a block of rows."""

import re
from typing import NamedTuple

from sf6eos.arrays import Array
from sf6eos.data.quantities import P_SYMBOL, RHO_SYMBOL, T_SYMBOL
from sf6eos.data.readers.numbers import NUMBER
from sf6eos.data.units import is_unit, tidy

OF_A_BLOCK = ("temperature", "pressure", "density")
_SYMBOLS = dict(zip(OF_A_BLOCK, (f"{T_SYMBOL}(?:_?90)?", P_SYMBOL, RHO_SYMBOL), strict=True))
_WORDS = dict(zip(OF_A_BLOCK, ("isotherm|изотерм", "isobar|изобар", "isochor|изохор"), strict=True))
# What may stand before a statement: a comment's sign, and a label such as "Run 3:".
_LEAD = re.compile(r"[#%!/\s'(]*(?:[^\W\d]+ (?:\d+|[A-Z])[:.,;)] *)?")
_PLUS_MINUS = r" ?(?:±|\+/-) ?[\d.,]*\d"
_NAMED = {
    name: re.compile(
        rf"(?:(?:{_WORDS[name]})\w*(?: at)?[\s:,]*)?"
        rf"(?:{symbol}\s*(?:/\s*(?P<before>[^=:]+?)|[(\[](?P<inside>[^=:]+)[)\]])?\s*[=:][\s,]*)?"
        rf"(?P<open>\()?(?P<number>{NUMBER}(?:{_PLUS_MINUS}|\(\d+\))?)(?(open)\))[\s,]*",
        re.IGNORECASE,
    )
    for name, symbol in _SYMBOLS.items()
}
_LONGEST_LINE, _MOST_UNIT_WORDS = 400, 4
# The least share of rows without a value in a table of blocks: in its first column, and in another.
_BLANK_IF_LEADING, _BLANK_OTHERWISE = 1 / 3, 1 / 2


class Statement(NamedTuple):
    """The number may carry its uncertainty. The unit is empty if the line has none."""

    quantity: str
    number: str
    unit: str


def _unit_at_start(text: str, dimension: str) -> str:
    """The longest unit of this dimension with which the text begins; empty if there is none."""
    ends = [found.end() for found in re.finditer(r"[^\s,;:]+", text)][:_MOST_UNIT_WORDS]
    for unit in (text[:end].rstrip(".'") for end in reversed(ends)):
        unit = unit.removesuffix(")") if unit.count(")") > unit.count("(") else unit
        is_word = re.match(r"[^\W\d]|[°(\[]", unit) and "," not in unit and unit != "at"
        if is_word and is_unit(unit, dimension):
            return unit
    return ""


def _statement(text: str) -> tuple[Statement, str] | None:
    """The one with which the text begins, and the rest of the text."""
    for quantity, pattern in _NAMED.items():
        if found := pattern.match(text):
            rest = text[found.end() :]
            unit = _unit_at_start(rest, quantity)
            before = found["before"] or found["inside"] or ""
            is_named = bool(re.search("[=:]", found[0][: found.start("number")]))
            # A value with no symbol needs its unit, and a line to itself or the word for its block.
            is_alone = unit and (found.start("number") or not rest[len(unit) :].strip(" :,;')"))
            is_unitless = (
                not (unit or before)
                and re.match(r"[^\W\d]|°", rest)
                and not found[0].endswith((", ", ","))
            )
            if (
                (is_named or is_alone)
                and not is_unitless
                and (not before or is_unit(before, quantity))
            ):
                return Statement(quantity, found["number"], unit or before), rest[len(unit) :]
    return None


def statements(text: str) -> tuple[list[Statement], str]:
    """Those with which a line begins, as in "T = 300 K, p = 1 MPa", and the remark after them."""
    found, rest = list[Statement](), tidy(text[:_LONGEST_LINE])
    start = rest[lead.end() :] if (lead := _LEAD.match(rest)) else rest
    while (one := _statement(start)) and one[0].quantity not in (own.quantity for own in found):
        found.append(one[0])
        rest, start = one[1], one[1].lstrip(" ,;:")
    return found, rest


def is_by_blocks(cells: Array, leading: bool) -> bool:
    """Whether the empty cells of a column mean "as above", and not "not known".

    Such a table never writes a value twice running, and leaves a good part of them out.
    """
    if ((cells[1:] == cells[:-1]) & (cells[1:] != "")).any():
        return False
    least = _BLANK_IF_LEADING if leading else _BLANK_OTHERWISE
    return bool((cells == "").sum() >= least * len(cells) - 1e-9)
