"""Which of the sets that a user changed moved a number of the tables.

A set pulls on a number with the sum of its values' effects, each times its deviation from the old
equation in sigma. A change of that pull is, to first order, what the set did to the number.
"""

from collections.abc import Collection
from pathlib import Path

import numpy as np
import pandas as pd

from sf6eos.data.ledger import CELL_UNCERTAINTIES
from sf6eos.errors import Sf6eosError
from sf6eos.fitting.cells import with_cells
from sf6eos.fitting.columns import CELL_COLUMNS
from sf6eos.fitting.residuals.predictions import predict
from sf6eos.fitting.results import with_critical_point
from sf6eos.properties.equation import Equation
from sf6eos.properties.figures import Figure
from sf6eos.properties.storage import load_equation
from sf6eos.properties.tracing import Influence
from sf6eos.storage.artifacts import read_artifact

# A set is named if it did this share of the pulling in the direction of the shift.
_TELLING_SHARE = 0.15
_KEY = ["dataset", "row", "quantity", "value"]
# Values that differ by less than this, in their sigma, and in that sigma itself, are the same.
_SAME = 0.1
_WEIGHED_BY = ["quantity", "trusted", "shared_fraction", *CELL_COLUMNS[:2]]
_WEIGHED_BY += CELL_UNCERTAINTIES.values()


def _fitted_rows(folder: Path, changed: Collection[str], old: Equation) -> pd.DataFrame:
    """Of the changed sets, with their `gap` from the old equation and how they are `weighed`."""
    fits, ingest = folder / "fits", folder / "ingest"
    tables = (read_artifact(fits / fit / "residuals.parquet") for fit in ("unified", "coexistence"))
    rows = with_critical_point(*tables).assign(value=lambda critical: critical.observed)
    rows = rows[rows.dataset.isin(changed) & rows.used].drop_duplicates(_KEY)
    rows = rows[_KEY].assign(gap=rows.value - predict(old, rows), sigma=rows.uncertainty)
    sets = read_artifact(ingest / "observations.parquet").drop_duplicates("dataset")
    sets = with_cells(
        sets.filter(["dataset", *_WEIGHED_BY[1:]]), read_artifact(ingest / "datasets.parquet")
    )
    rows = rows.merge(sets).sort_values("value")
    weighed = rows.reindex(columns=_WEIGHED_BY).astype(object).map(str).sum(axis=1)
    return rows[[*_KEY, "gap", "sigma"]].assign(weighed=weighed.astype("str"))


def _not_in(other: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """A value that has only changed its unit or its set pulls as before."""
    others = other[["weighed", "value"]].assign(its_value=other.value, its_sigma=other.sigma)
    pairs = pd.merge_asof(rows, others, "value", by="weighed", direction="nearest")
    gaps = np.maximum(abs(pairs.its_value - pairs.value), abs(pairs.its_sigma - pairs.sigma))
    return pairs.loc[~(gaps < _SAME * pairs.sigma), [*_KEY, "gap"]]


class Attribution:
    """Between two results folders, for the sets that `changed`."""

    def __init__(self, folders: tuple[Path, Path], changed: Collection[str]) -> None:
        equations = [load_equation(folder, None) for folder in folders]
        old, new = (_fitted_rows(folder, changed, equations[0]) for folder in folders)
        self._runs: list[tuple[Equation, Influence, pd.DataFrame] | None] = []
        gaps = _not_in(new, old), _not_in(old, new)
        self._pulling = list(pd.concat(gaps).dataset.unique())
        for folder, eos, gap in zip(folders, equations, gaps, strict=True):
            is_traced = (fit := folder / "fits" / "unified").joinpath("influence.parquet").exists()
            self._runs.append((eos, Influence(fit), gap) if is_traced else None)

    def sets_behind(self, column: str, state: dict[str, float], shift: float) -> list[str]:
        """The most important first. Where the number cannot be traced, all whose values changed."""
        if column == "T_K":  # only that of a row which moves with Tc can shift
            column, state = "Tc", {}
        try:
            return self._by_pull(column, state, shift) or self._pulling
        except Sf6eosError:  # as at the critical point itself
            return self._pulling

    def _by_pull(self, column: str, state: dict[str, float], shift: float) -> list[str]:
        pulls = pd.Series(dtype=float)
        for sign, run in zip((-1, 1), self._runs, strict=True):
            if run:
                eos, influence, gaps = run
                gradient = influence.trace(Figure(eos, column, **state)).gradient
                rows = influence.values(gradient).merge(gaps)
                by_set = (rows.effect * rows.gap / rows.uncertainty).groupby(rows.dataset).sum()
                pulls = pulls.add(sign * np.sign(shift) * by_set, fill_value=0.0)
        pulls = pulls[pulls > 0].sort_values(ascending=False)
        return list(pulls.index[pulls >= _TELLING_SHARE * pulls.sum()])
