"""Which of the sets that a user changed moved a number of the tables.

A set pulls on a number with the sum of its values' effects, each times its deviation from the old
equation in sigma. A change of that pull is, to first order, what the set did to the number.
"""

from collections.abc import Collection
from pathlib import Path

import numpy as np
import pandas as pd

from sf6eos.fitting.equation.predictions import predict
from sf6eos.fitting.sets.agreement import with_critical_point
from sf6eos.properties.equation import Equation
from sf6eos.properties.figures import Figure
from sf6eos.properties.storage import load_equation
from sf6eos.properties.tracing import Influence
from sf6eos.storage.artifacts import read_artifact

# A set is named if it did this share of the pulling in the direction of the shift.
_TELLING_SHARE = 0.15
_KEY = ["dataset", "row", "quantity", "value"]


class Attribution:
    """Between two results folders, for the sets that `changed`."""

    def __init__(self, folders: tuple[Path, Path], changed: Collection[str]) -> None:
        equations = [load_equation(folder, None) for folder in folders]
        self._runs: list[tuple[Equation, Influence, pd.DataFrame] | None] = []
        for folder, eos in zip(folders, equations, strict=True):
            fits = folder / "fits"
            if not (fits / "unified" / "influence.parquet").exists():  # an older run
                self._runs.append(None)
                continue
            tables = (
                read_artifact(fits / fit / "residuals.parquet")
                for fit in ("unified", "coexistence")
            )
            rows = with_critical_point(*tables).assign(value=lambda own: own.observed)
            rows = rows[rows.dataset.isin(changed)].drop_duplicates(_KEY)
            gaps = rows[_KEY].assign(gap=rows.value - predict(equations[0], rows))
            self._runs.append((eos, Influence(fits / "unified"), gaps))

    def sets_behind(self, column: str, state: dict[str, float], shift: float) -> list[str]:
        """The most important first."""
        pulls = pd.Series(dtype=float)
        for sign, run in zip((-1, 1), self._runs, strict=True):
            if run:
                eos, influence, gaps = run
                gradient = influence.trace(Figure(eos, column, **state)).gradient
                rows = influence.values(gradient).merge(gaps)
                own = (rows.effect * rows.gap / rows.uncertainty).groupby(rows.dataset).sum()
                pulls = pulls.add(sign * np.sign(shift) * own, fill_value=0.0)
        pulls = pulls[pulls > 0].sort_values(ascending=False)
        return list(pulls.index[pulls >= _TELLING_SHARE * pulls.sum()])
