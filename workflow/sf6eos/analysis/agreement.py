"""Whether a fit worked: how far all measured values lie from it, those set aside included."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from sf6eos.analysis.statistics import relative, unit_of
from sf6eos.data.quantities import QUANTITIES, in_words, named
from sf6eos.fitting.results import ONLY_COMPARED, OUTLIER, is_set_aside
from sf6eos.words import counted, listed, roughly, some

# To be missed, any other quantity must make up this share of the values. A few, often taken next
# to Tc, say more of themselves than of the equation.
_MAIN, _TELLING_SHARE = ("density", "speed_of_sound", "vapour_pressure", "cp"), 0.1
# A saturated liquid's density is judged together with the other densities.
_POOLED = {"liquid_density": "density"}
LIMITS = {name: kind.agreement_limit for name, kind in QUANTITIES.items()}
# A value that is judged singly is missed beyond this many sigma; among more than so many of its
# set, which may get that far by chance, beyond the last number.
_MISSED_SIGMAS, _FEW, _MISSED_AMONG_MANY = 3.0, 20, 4.0
_JUDGED_SINGLY = named(lambda q: q.is_judged_singly)
_OF_A_HEIGHT = " Check that height and its temperature for a misprint, and their uncertainty."


def _single_misses(residuals: pd.DataFrame) -> pd.DataFrame:
    """Of the values that are judged singly and were offered to the fit, the worst first."""
    rows = residuals[(residuals.origin == "measured") & residuals.quantity.isin(_JUDGED_SINGLY)]
    if rows.empty:
        return rows
    rows = rows[rows.used | rows.reason.fillna("").str.startswith(OUTLIER)]
    count = rows.groupby(["dataset", "quantity"]).used.transform("size")
    is_missed = rows.normalised_residual.abs() > np.where(
        count > _FEW, _MISSED_AMONG_MANY, _MISSED_SIGMAS
    )
    return rows[is_missed].sort_values("normalised_residual", key=abs, ascending=False)


def miss_sentence(residuals: pd.DataFrame, titles: Mapping[str, str]) -> str:
    """Empty if the equation meets every height, Tc and rho_c. Else each set's worst."""
    rows = _single_misses(residuals).drop_duplicates(["dataset", "quantity"])
    gaps = relative(rows, rows.observed - rows.predicted)
    parts = [
        f"the {in_words(row.quantity)} of “{titles.get(row.dataset, row.dataset)}” by "
        + (f"{gap:+.4g} {unit_of(row.quantity)}, or " if np.isfinite(gap) else "")
        + f"{abs(row.normalised_residual):.1f} σ (row {row.row}"
        + (")" if row.used else ", set aside)")
        for row, gap in zip(rows.itertuples(), gaps, strict=True)
    ]
    advice = _OF_A_HEIGHT if (rows.quantity == "meniscus_height").any() else ""
    return f"The equation misses {some(parts)}.{advice}" if parts else ""


def agreement_table(residuals: pd.DataFrame) -> pd.DataFrame:
    """One row a quantity, over the measured values at which the equation has a value.

    Sets that are only compared count in the median, but cannot make a quantity `is_missed`.
    """
    rows = residuals[(residuals.origin == "measured") & residuals.predicted.notna()]
    size = 100 * (1 - rows.predicted / rows.observed).abs()
    rows = rows.assign(size=size, own=size[rows.reason != ONLY_COMPARED], out=is_set_aside(rows))
    rows = rows.assign(gap=abs(relative(rows, rows.observed - rows.predicted)))
    table = rows.groupby("quantity").agg(
        values=("size", "size"),
        papers=("dataset", "nunique"),
        set_aside=("out", "sum"),
        median_deviation_percent=("size", "median"),
        own=("own", "median"),
        median_deviation=("gap", "median"),
    )
    table["limit_percent"] = table.index.map(LIMITS).astype(float)
    table.insert(5, "unit", table.index.map(unit_of))
    pools = table.index.to_series().replace(_POOLED)
    pooled = rows.own.groupby(rows.quantity.astype(str).replace(_POOLED)).median()
    is_telling = pools.isin(_MAIN) | (table["values"] >= _TELLING_SHARE * len(rows))
    is_beyond = np.minimum(table.pop("own"), pools.map(pooled)) > table.limit_percent
    table["is_missed"] = is_beyond & is_telling
    table["is_missed"] |= table.index.isin(_single_misses(residuals).quantity)
    return table.sort_values("values", ascending=False, kind="stable").reset_index()


def agreement_sentence(table: pd.DataFrame) -> str:
    """Empty if nothing was measured."""
    parts = [
        f"{in_words(row.quantity)} {roughly(row.median_deviation)} {row.unit} ({row.values:,})"
        for row in table.itertuples()
    ]
    said = "Median deviation of all measured values, with their number"
    return f"{said}: {'; '.join(parts)}." if parts else ""


def misfit_sentence(table: pd.DataFrame) -> str:
    """Empty if the equation meets its own measurements."""
    parts = [
        f"{in_words(row.quantity)} by {roughly(row.median_deviation_percent)} % (the median of "
        f"{counted(row.values, 'value')} in {counted(row.papers, 'paper')}; "
        f"{row.limit_percent:g} % is expected at most)"
        for row in table[table.is_missed & table.limit_percent.notna()].itertuples()
    ]
    return f"The equation misses its own papers: {listed(parts)}." if parts else ""
