"""The columns that are not used. They pass only if they cannot change what the others mean."""

import re
from collections.abc import Iterator

from sf6eos.data.quantities import in_words
from sf6eos.data.readers.numbers import Cell, NumberStyle, is_missing, is_number
from sf6eos.data.readers.records import Reading
from sf6eos.data.readers.table.composition import IMPURITY, is_about_composition, second_fluid
from sf6eos.data.readers.table.grid import Row
from sf6eos.data.readers.table.headings import Heading
from sf6eos.data.readers.table.hidden_variable import following
from sf6eos.data.readers.table.remarks import (
    Remarks,
    is_about_uncertainty,
    unit_at_start,
)
from sf6eos.data.units import tidy

_FACTOR = re.compile(r"factor|multiplier|scale(?: factor)?|exponent", re.IGNORECASE)
_COVERAGE = re.compile(r"k|coverage(?:[ _]factor)?", re.IGNORECASE)
_SUBSTANCE = re.compile(r"fluid|substance|compound|component|gas|вещество", re.IGNORECASE)
_SAMPLE = re.compile(r"sample|name|liquid|solvent|material|probe|образец|", re.IGNORECASE)
_OF_A_SIDE = re.compile(r"(?<![^\W_])(?:liq|vap|gas)|'", re.IGNORECASE)
_WORD = re.compile(r"[^\W\d]{3}|[°^×=]|SF[6₆]")
# A compartment's gas may hold this much air and still go by the name of SF6.
_IMPURITY_IN_SERVICE = 0.05


def _numbers(cells: list[Cell]) -> dict[Cell, float]:
    style, found = NumberStyle.of(cells), {}
    for cell in filter(is_number, cells):
        try:
            found[cell] = float(style.parse(cell, ".,"))
        except ValueError:
            continue
    return found


def _is_mixed(heading: str, shares: set[float], is_of_states: bool) -> bool:
    whole = 100 if re.search("%|percent|pct|^100", heading) or max(shares, default=0) > 1 else 1
    least = whole * (_IMPURITY_IN_SERVICE if is_of_states else IMPURITY)
    return any(least < share < whole - least for share in shares) or (
        len(shares) > 1 and not is_of_states
    )


def _second_state(column: int, heading: str, used: dict[int, Heading]) -> str:
    """Temperature or pressure, if this is another one that some of the values may belong to."""
    values = [
        index
        for index, own in used.items()
        if own.dimension not in ("temperature", "pressure") and not own.is_uncertainty
    ]
    is_among_values = min(values, default=column) < column < max(values, default=column)
    if is_about_uncertainty(heading) or not (is_among_values or _OF_A_SIDE.search(heading)):
        return ""
    for quantity, symbol in (("temperature", "[tт]"), ("pressure", "[pр]")):
        parts = (own.removesuffix(".1") for own in re.split(r"[/(\[,_ ]", heading)[1:])
        if re.match(symbol, heading, re.IGNORECASE) and any(
            unit_at_start(re.sub(r"[)\]].*", "", own), quantity) for own in parts
        ):
            return quantity
    return ""


def dependence(column: int, rows: list[Row], reading: Reading) -> Iterator[str]:
    """What the values show of a column. After them, and with a number of its own in most rows, it
    was worked out from them."""
    cells = {row: own[column] for row, own in rows if column < len(own)}
    numbers = _numbers(list(dict.fromkeys(cells.values())))
    if column < max(reading.columns.values(), default=0) or 2 * len(numbers) <= len(cells):
        by_row = {row: numbers[cell] for row, cell in cells.items() if cell in numbers}
        for quantity in following(by_row, reading.records):
            yield f"at one state the {in_words(quantity)} follows it, so it may be a composition"


def causes(
    column: int,
    heading: str,
    cells: list[Cell],
    used: dict[int, Heading],
    remarks: Remarks,
    is_of_states: bool,
) -> Iterator[str]:
    """Why a column cannot be passed over. `cells` are its distinct ones."""
    heading, cells = tidy(heading), [cell for cell in cells if not is_missing(cell)]
    numbers = set(_numbers(cells).values())
    if _is_mixed(heading, numbers, is_of_states) and is_about_composition(
        heading, not is_of_states, all(0 <= own <= 1 for own in numbers)
    ):
        yield "it holds a composition, and only pure fluids are described"
    labels = (cell.strip() for cell in cells if isinstance(cell, str) and not is_number(cell))
    if (
        _SUBSTANCE.fullmatch(heading) and len({str(cell).strip().lower() for cell in cells}) > 1
    ) or (not is_of_states and _SAMPLE.fullmatch(heading) and second_fluid(labels)):
        yield "it names several fluids"
    has_uncertainties = any(own.is_uncertainty and not own.states_coverage for own in used.values())
    if (
        _FACTOR.fullmatch(heading) or (has_uncertainties and _COVERAGE.fullmatch(heading))
    ) and numbers - {1.0}:
        yield "it may be a factor on the values"
    if cells and not is_of_states and (quantity := _second_state(column, heading, used)):
        yield f"it is a second {quantity}, which some of the values may belong to"
    is_of_units = re.search(r"\bunits?\b", heading.replace("_", " "), re.IGNORECASE)
    for text in (
        cell for cell in cells if isinstance(cell, str) and (is_of_units or _WORD.search(cell))
    ):
        if doubt := remarks.doubt(f"in {text}" if is_of_units else text):
            yield f"its cell {text.strip()!r} {doubt.meaning}"
