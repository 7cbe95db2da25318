"""A printed result, its recomputed value, and the verdict that follows from a tolerance."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

import pandas as pd


class Printed(NamedTuple):
    """A number from a paper, and how far its rounding may have moved it."""

    value: float
    rounding: float


def as_printed(number: float | str, decimals: int | None = None) -> Printed:
    """Rounded at its last digit. A float drops final zeros: give text, or the `decimals`."""
    power = -decimals if decimals is not None else int(Decimal(str(number)).as_tuple().exponent)
    return Printed(float(number), 0.5 * 10.0**power)


def propagate(function: Callable[..., Any], *inputs: Printed) -> Printed:
    """The function's value, with the most that the rounding of its inputs adds up to."""
    values = [number.value for number in inputs]
    middle, spread = float(function(*values)), 0.0
    for place, number in enumerate(inputs):
        ends = (number.value + side * number.rounding for side in (-1, 1))
        moved = (float(function(*values[:place], end, *values[place + 1 :])) for end in ends)
        spread += max(abs(value - middle) for value in moved)
    return Printed(middle, spread)


@dataclass(frozen=True)
class Claim:
    """`obstacle` says why no verdict is possible. With `is_bound`, any lower value agrees.

    `finding` is the sentence that reports the claim if it fails. Claims with one cause share it.
    `assumption` is what we had to suppose beyond the paper's text and the rounding of its numbers.
    """

    item: str
    printed: float
    computed: float = math.nan
    tolerance: float = math.nan
    unit: str = "1"
    note: str = ""
    obstacle: str = ""
    is_bound: bool = False
    finding: str = ""
    assumption: str = ""

    @property
    def verdict(self) -> str:
        if self.obstacle:
            return "not_checkable"
        gap = self.computed - self.printed
        if not (gap if self.is_bound else abs(gap)) <= self.tolerance:
            return "not_reproduced"
        return "reproduced_under_an_assumption" if self.assumption else "reproduced"

    @property
    def reason(self) -> str:
        if self.obstacle:
            return self.obstacle
        gap = f"differs by {self.computed - self.printed:+.2g}, tolerance {self.tolerance:.2g}"
        gap = gap if math.isfinite(self.computed) else "no value exists"
        assumed = self.assumption and f"assumes that {self.assumption}"
        return "; ".join(filter(None, [gap, self.note, assumed]))


def compared(item: str, printed: Printed, computed: Printed | float, **details: Any) -> Claim:
    """Within the rounding of both. A plain float is exact."""
    value, spread = computed if isinstance(computed, Printed) else (float(computed), 0.0)
    return Claim(item, printed.value, value, printed.rounding + spread, **details)


def refitted(parameters: pd.DataFrame, variant: str, name: str) -> Printed:
    """A fitted constant. Two standard errors stand for the rounding and scatter of its data."""
    rows = parameters[(parameters.variant == variant) & (parameters.name == name)]
    if rows.empty:
        return Printed(math.nan, 0.0)
    return Printed(rows.value.iloc[0], 2 * rows.std_error.fillna(0).iloc[0])


def relative(
    item: str,
    printed: float,
    computed: float,
    share: float,
    unit: str = "1",
    note: str = "",
    obstacle: str = "",
) -> Claim:
    return Claim(item, printed, computed, share * abs(printed), unit, note, obstacle)


def needs_funke(datasets: pd.DataFrame, fitted: pd.Series) -> str:
    """The obstacle to checking a result that was fitted to Funke's points, if there is one."""
    sets = datasets[datasets.dataset.isin(fitted) & (datasets.kind != "meniscus")]
    if (sets.origin == "calculated").any():
        return "needs Funke's measurements; the computed value rests on calculated stand-ins"
    is_funke = (sets.dataset + sets.citation).str.contains("funke", case=False)
    return (
        ""
        if len(sets) and is_funke.all()
        else "needs Funke's measurements alone; other data were fitted"
    )
