"""Tables that give a temperature, a pressure or a density once for a block of rows."""

import re
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

from sf6eos.data.quantities import P_SYMBOL, RHO_SYMBOL, T_SYMBOL
from sf6eos.data.readers.numbers import NUMBER
from sf6eos.data.readers.table.remarks import is_about_uncertainty, unit_at_start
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
_ASSIGNED = {
    name: re.compile(rf"(?<![\w(]){symbol}\s*(?:/[^=]+)?[=≈~]|{_WORDS[name]}", re.IGNORECASE)
    for name, symbol in _SYMBOLS.items()
}
# A number that has no unit, and is no label or date: it has decimals, follows a symbol, is in
# degrees of no scale, or stands alone.
_BARE_NUMBER = re.compile(
    r"(?<![\w.,:/-])\d+[.,]\d+ ?(?:$|[;:)]|[.,](?!\d)|\()"
    rf"|(?<![^\W_])(?:{'|'.join(_SYMBOLS.values())})(?: is| now)? {NUMBER}"
    rf"|{NUMBER} ?(?:°|deg|grad|град)|^\W*{NUMBER}\W*$",
    re.IGNORECASE,
)
_LONGEST_LINE = 400
# The least share of rows without a value in a table of blocks: in its first column, and in another.
_BLANK_IF_LEADING, _BLANK_OTHERWISE = 1 / 3, 1 / 2


class Statement(NamedTuple):
    """The number may carry its uncertainty. The unit is empty if the line has none."""

    quantity: str
    number: str
    unit: str


def _statement(text: str) -> tuple[Statement, str] | None:
    """The one with which the text begins, and the rest of the text."""
    for quantity, pattern in _NAMED.items():
        if found := pattern.match(text):
            rest = text[found.end() :]
            unit = unit_at_start(rest, quantity)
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


def _clauses(text: str) -> Iterator[str]:
    """Those that are about more than an uncertainty, and without the tolerances of their values."""
    for clause in re.split(r"[;,.] |;", tidy(text[:_LONGEST_LINE])):
        plain = re.sub(rf"(?<=\d){_PLUS_MINUS}\)?", "", clause)
        if not is_about_uncertainty(plain := re.split(r"±|\+/-|\bwithin\b", plain)[0]):
            yield plain


def has_a_bare_number(text: str) -> bool:
    """Whether a remark has a number that could be the value of any block."""
    return any(_BARE_NUMBER.search(clause.strip()) for clause in _clauses(text))


def mentions(text: str) -> Iterator[str]:
    """The quantities of which a remark gives some value, other than an uncertainty."""
    for clause in _clauses(text):
        after_numbers = [clause[number.end() :].lstrip() for number in re.finditer(NUMBER, clause)]
        for quantity in () if not after_numbers else OF_A_BLOCK:
            if _ASSIGNED[quantity].search(clause) or any(
                unit_at_start(own, quantity) for own in after_numbers
            ):
                yield quantity


def without_symbols(text: str, quantities: list[str]) -> str:
    """With "T =" and its like taken out."""
    for quantity in quantities:
        text = _ASSIGNED[quantity].sub(" ", text)
    return text


def is_by_blocks(cells: list[str], leading: bool) -> bool:
    """Whether the empty cells of a column mean "as above", and not "not known".

    Such a table never writes a value twice running, and leaves a good part of them out.
    """
    if any(cell and cell == following for cell, following in pairwise(cells)):
        return False
    least = _BLANK_IF_LEADING if leading else _BLANK_OTHERWISE
    return cells.count("") >= least * len(cells) - 1e-9


def lacks(quantity: str, given: Mapping[str, object] | set[str]) -> bool:
    """Whether a row with these quantities is no observation without this one too."""
    others = set(given) - {"temperature", quantity}
    return quantity not in given and (quantity == "temperature" or len(others) < 2)


class Block(NamedTuple):
    """What the line `row` gave. With no value, it spoke of the quantity and was not understood."""

    row: int
    value: float | None
    ends_another: bool = False
    std: float | None = None


class AboutBlocks(NamedTuple):
    """What a line states, and the quantities of which it says something that is not understood.
    If it `ends_all`, it may give any block another value."""

    stated: list[Statement]
    unclear: set[str]
    ends_all: bool = False
