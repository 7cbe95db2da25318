"""From a column of cells to numbers: all at once, and singly only where a cell is not simple."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.data.readers.numbers import (
    AMBIGUOUS,
    NUMBER,
    SIMPLE,
    NumberStyle,
    is_missing,
    split_uncertainty,
)
from sf6eos.data.readers.table.headings import Heading
from sf6eos.data.readers.workbooks import UNSTORED
from sf6eos.data.units import Conversion, is_same_unit


class Numbers(NamedTuple):
    """`stds` are those that cells carry. `problems` says for each row why it has no number."""

    values: Array
    stds: Array
    problems: Array


def style_of(columns: Iterable[pd.Series]) -> NumberStyle:
    """One clear example of each decimal mark stands for all simple cells."""
    examples = []
    for cells in columns:
        is_simple = cells.str.fullmatch(SIMPLE)
        clear = cells[is_simple & ~cells.str.fullmatch(AMBIGUOUS)]
        examples += [x for mark in ".," for x in clear[clear.str.contains(mark, regex=False)][:1]]
        examples += list(cells[~is_simple].unique())
    return NumberStyle.of(examples)


def _single(
    cell: str, heading: Heading, convert: Conversion, style: NumberStyle, usual_marks: str
) -> tuple[float, float]:
    """Its value and its own uncertainty. Raises ValueError with the cause."""
    if UNSTORED in cell:
        raise ValueError(f"{cell}; open the workbook in a spreadsheet program and save it")
    if found := re.fullmatch(rf"({NUMBER}) ?([^\W\deE].*|[°%].*)", cell):
        if found[2] == "%" and heading.dimension == "ratio":
            cell, convert = found[1], Conversion(0.01)
        elif is_same_unit(found[2], heading.unit, heading.dimension):
            cell = found[1]
    number, size = (cell, "") if heading.is_uncertainty else split_uncertainty(cell)
    if not np.isfinite(value := convert(style.parse(number, usual_marks))):
        raise ValueError(f"{cell!r} is too large")
    scale = abs(value) / 100 if size.endswith("%") else convert.scale
    return value, scale * style.parse(size.rstrip(" %"), ".,") if size else np.nan


def numbers_in(
    column: pd.Series, heading: Heading, convert: Conversion, style: NumberStyle, usual_marks: str
) -> Numbers:
    codes, cells = column.factorize()
    is_simple = np.array(cells.str.fullmatch(SIMPLE), bool)
    is_ambiguous = np.array(cells.str.fullmatch(AMBIGUOUS), bool)
    for mark in ".,":
        if mark not in (style.decimal_marks or usual_marks):
            is_simple &= ~(is_ambiguous & cells.str.contains(mark, regex=False))
    values, stds = np.full((2, len(cells)), np.nan)
    plain = cells[is_simple].str.replace(",", ".").str.removeprefix("+")
    values[is_simple] = convert(plain.astype("float64[pyarrow]").to_numpy(float))
    problems = np.full(len(cells), "", object)
    for index, cell in zip(np.flatnonzero(~is_simple), cells[~is_simple], strict=True):
        try:
            if not is_missing(cell):
                values[index], stds[index] = _single(cell, heading, convert, style, usual_marks)
        except ValueError as error:
            problems[index] = str(error)
    if heading.is_uncertainty:
        problems[values < 0] = "an uncertainty cannot be negative"
    return Numbers(values[codes], stds[codes], problems[codes])
