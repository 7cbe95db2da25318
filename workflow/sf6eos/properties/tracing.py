"""Which values made a number. It reads what `analysis/influence/` wrote, and refits nothing."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.data.quantities import SATURATED_DENSITIES
from sf6eos.errors import ArtifactError
from sf6eos.models.ideal_gas import CORRECTIONS, LEVEL_SHARE
from sf6eos.properties.figures import Figure
from sf6eos.properties.floors import MISSED
from sf6eos.storage.artifacts import open_artifact, read_artifact, read_metadata
from sf6eos.storage.sensitivity import (
    COORDINATE,
    DIRECTION,
    IDEAL_GAS,
    INFORMATION,
    UNCERTAINTY,
)

_LABELS = ["kind", "name", "origin"]
_BEYOND_THE_COVARIANCE = [
    "rho_c, beyond first order",
    "the floor of its calculated source",
    "the floor of the measurements that are missed nearby",
]
_OF_THE_DOME_S_TOP = ("critical_temperature", "critical_density")


def _with_corrections(table: pd.DataFrame) -> pd.DataFrame:
    """Before format 3 the ideal gas was no part of a fit, and only the level of its cp was
    uncertain. That becomes one more direction, which no value moves."""
    labels = [(DIRECTION, name, "") for name in CORRECTIONS]
    labels += [(INFORMATION, IDEAL_GAS, "calculated"), (UNCERTAINTY, IDEAL_GAS, "")]
    rows = pd.DataFrame(labels, columns=_LABELS)
    rows[f"{COORDINATE}level"] = [1 / LEVEL_SHARE, 0, 0, 1, 1]
    is_before = (table.kind == DIRECTION) & (table.name != "a")
    return pd.concat([table[is_before], rows, table[~is_before]], ignore_index=True).fillna(0.0)


def _beyond_the_covariance(figure: Figure) -> pd.Series:
    """What each part in turn adds in squares, in units of the covariance's uncertainty."""
    if (floors := figure.eos.floors) is None:
        return pd.Series(dtype=float)
    bare, *floored = (
        figure.uncertainty(figure.eos.with_floors(chosen))
        for chosen in (None, floors[:0], floors.drop(columns=MISSED), floors)
    )
    added = np.diff(np.square([bare, *floored])).clip(0)
    return pd.Series(np.sqrt(added) / bare if bare else 0.0, _BEYOND_THE_COVARIANCE)


class Trace(NamedTuple):
    """`gradient` is the figure's change along each direction. `shares` has, by set and origin, its
    part of the information. The squares of `parts` add up to the variance."""

    gradient: Array
    shares: pd.Series
    parts: pd.Series

    @property
    def uncertainty(self) -> float:
        return float(np.linalg.norm(self.parts))


class Sensitivity:
    """The small table of a fit, which says all but the effects of single values."""

    def __init__(self, table: pd.DataFrame) -> None:
        if not (table.name == CORRECTIONS[0]).any():
            table = _with_corrections(table)
        self._labels, self._rows = table[_LABELS], table.filter(like=COORDINATE).to_numpy()
        self.directions = self._rows[table.kind == DIRECTION]

    def _variances(self, kind: str, gradients: Array) -> pd.DataFrame:
        """By name and origin, with a column for each row of `gradients`."""
        labels = self._labels[is_own := self._labels.kind == kind]
        squares = pd.DataFrame(np.square(self._rows[is_own] @ gradients.T), labels.index)
        return squares.groupby([labels.name, labels.origin], sort=False).sum()

    def shares(self, gradients: Array) -> pd.DataFrame:
        variances = self._variances(INFORMATION, gradients)
        return variances / variances.sum()

    def trace(self, figure: Figure) -> Trace:
        gradient = figure.slopes(self.directions)
        parts = np.sqrt(self._variances(UNCERTAINTY, gradient[None])[0]).droplevel("origin")
        told = self._variances(INFORMATION, gradient[None])[0]
        parts = pd.concat([parts, np.linalg.norm(parts) * _beyond_the_covariance(figure)])
        shares, parts = (
            shares.sort_values(ascending=False, kind="stable")
            for shares in (told / told.sum(), parts)
        )
        return Trace(gradient, shares, parts)


def effects(influence: pd.DataFrame, gradient: Array) -> Array:
    """For each value, the figure's change if it were higher by its `uncertainty`."""
    total = np.zeros(len(influence))
    for name, slope in zip(influence.filter(like=COORDINATE), gradient, strict=False):
        total += slope * influence[name].to_numpy()
    return total


def is_nonlinear(values: pd.DataFrame) -> pd.Series:
    """The measured Tc and rho_c of a set that has saturated densities within the uncertainty of
    that Tc. A change of that size carries those across the top of the dome."""
    measured = values[values.origin == "measured"]
    Tcs = measured.loc[
        measured.quantity == "critical_temperature", ["dataset", "value", "uncertainty"]
    ]
    pairs = Tcs.merge(measured.loc[measured.quantity.isin(SATURATED_DENSITIES), ["dataset", "T_K"]])
    sets = pairs.dataset[(pairs.T_K - pairs.value).abs() < pairs.uncertainty]
    return values.dataset.isin(sets) & values.quantity.isin(_OF_THE_DOME_S_TOP)


class Influence:
    """Of the fit in a folder such as results/fits/unified."""

    def __init__(self, folder: Path) -> None:
        self._path, small = folder / "influence.parquet", folder / "sensitivity.parquet"
        if not (self._path.is_file() and small.is_file()):
            raise ArtifactError(f"{folder}: has no record of influence; run the pipeline again")
        records = [
            read_metadata(file) for file in (self._path, small, folder / "parameters.parquet")
        ]
        if any(
            record[key] != records[0][key] for record in records for key in ("inputs", "settings")
        ):
            raise ArtifactError(
                f"{folder}: the files belong to different fits; run the pipeline again"
            )
        self.trace = Sensitivity(read_artifact(small)).trace

    def values(self, gradient: Array) -> pd.DataFrame:
        """Each fitted value with its `effect`, which is null where it is not linear."""
        file = open_artifact(self._path)[0]
        names = [name for name in file.schema_arrow.names if name.startswith(COORDINATE)]
        batches = file.iter_batches(columns=names)
        effect = np.concatenate([effects(batch.to_pandas(), gradient) for batch in batches])
        others = [name for name in file.schema_arrow.names if name not in names]
        table = file.read(others).to_pandas()
        return table.assign(effect=np.where(is_nonlinear(table), np.nan, effect))
