"""Whether a fit worked: how far all measured values lie from it, those set aside included."""

import pandas as pd

from sf6eos.data.quantities import QUANTITIES, in_words
from sf6eos.fitting.results import ONLY_COMPARED, is_set_aside
from sf6eos.words import counted, listed

# To be missed, any other quantity must make up this share of the values. A few, often taken next
# to Tc, say more of themselves than of the equation.
_MAIN, _TELLING_SHARE = ("density", "speed_of_sound", "vapour_pressure", "cp"), 0.1
LIMITS = {name: own.agreement_limit for name, own in QUANTITIES.items()}


def agreement_table(residuals: pd.DataFrame) -> pd.DataFrame:
    """One row a quantity, over the measured values at which the equation has a value.

    Sets that are only compared count in the median, but cannot make a quantity `is_missed`.
    """
    rows = residuals[(residuals.origin == "measured") & residuals.predicted.notna()]
    size = 100 * (1 - rows.predicted / rows.observed).abs()
    rows = rows.assign(size=size, own=size[rows.reason != ONLY_COMPARED], out=is_set_aside(rows))
    table = rows.groupby("quantity").agg(
        values=("size", "size"),
        papers=("dataset", "nunique"),
        set_aside=("out", "sum"),
        median_deviation_percent=("size", "median"),
        own=("own", "median"),
    )
    table["limit_percent"] = table.index.map(LIMITS).astype(float)
    is_telling = table.index.isin(_MAIN) | (table["values"] >= _TELLING_SHARE * len(rows))
    is_telling |= (table.index == "liquid_density") & (
        table["values"] >= table["values"].get("density", 0)
    )
    table["is_missed"] = (table.pop("own") > table.limit_percent) & is_telling
    return table.sort_values("values", ascending=False, kind="stable").reset_index()


def agreement_sentence(table: pd.DataFrame) -> str:
    """Empty if nothing was measured."""
    parts = [
        f"{in_words(row.quantity)} {row.median_deviation_percent:.2g} % ({row.values:,})"
        for row in table.itertuples()
    ]
    said = "Median deviation of all measured values, with their number"
    return f"{said}: {'; '.join(parts)}." if parts else ""


def misfit_sentence(table: pd.DataFrame) -> str:
    """Empty if the equation meets its own measurements."""
    parts = [
        f"{in_words(row.quantity)} by {row.median_deviation_percent:.2g} % (the median of "
        f"{counted(row.values, 'value')} in {counted(row.papers, 'paper')}; "
        f"{row.limit_percent:g} % is expected at most)"
        for row in table[table.is_missed].itertuples()
    ]
    return f"The equation misses its own papers: {listed(parts)}." if parts else ""
