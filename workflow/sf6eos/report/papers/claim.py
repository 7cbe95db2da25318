"""A printed result, its recomputed value, and the verdict that follows from a tolerance."""

import math
from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True)
class Claim:
    """`obstacle` says why no verdict is possible. With `is_bound`, any lower value agrees."""

    item: str
    printed: float
    computed: float = math.nan
    tolerance: float = math.nan
    unit: str = "1"
    note: str = ""
    obstacle: str = ""
    is_bound: bool = False

    @property
    def verdict(self) -> str:
        if self.obstacle:
            return "not_checkable"
        gap = self.computed - self.printed
        return (
            "reproduced"
            if (gap if self.is_bound else abs(gap)) <= self.tolerance
            else "not_reproduced"
        )

    @property
    def reason(self) -> str:
        if self.obstacle:
            return self.obstacle
        gap = f"differs by {self.computed - self.printed:+.2g}, tolerance {self.tolerance:.2g}"
        return "; ".join(
            filter(None, [gap if math.isfinite(self.computed) else "no value exists", self.note])
        )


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
