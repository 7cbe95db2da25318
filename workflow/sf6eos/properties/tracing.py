"""Which values made a number. It reads what `fitting/influence.py` wrote, and refits nothing."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.data.quantities import SATURATED_DENSITIES
from sf6eos.errors import ArtifactError, InputError
from sf6eos.models.unified import UnifiedModel
from sf6eos.properties.figures import Figure
from sf6eos.storage.artifacts import open_artifact, read_artifact, read_metadata
from sf6eos.storage.sensitivity import (
    COORDINATE,
    DIRECTION,
    INFORMATION,
    UNCERTAINTY,
    coordinate_names,
)

_IDEAL_GAS = "the ideal gas's cp"
# Of a direction, which is about a standard error long: the step of a finite difference. It moves
# Tc by no more than the second share of the state's distance from it, unless by the third.
_STEP, _OF_THE_DISTANCE, _LEAST_STEP = 1e-3, 1e-2, 1e-6


def _moved(model: UnifiedModel, change: Array) -> UnifiedModel:
    Tc, rho_c, *unknowns, a = np.append(model.parameters, model.diameter_ratio or 0.0) + change
    moved = replace(model, Tc=float(Tc), rho_c=float(rho_c), diameter_ratio=float(a))
    return moved.with_unknowns(np.array(unknowns))


def _by_the_ideal_gas(figure: Figure) -> float:
    """The figure's change if the ideal gas's cp were higher by its uncertainty."""
    model, fluid = figure.eos.model, figure.eos.fluid
    higher, lower = (
        figure(replace(model, fluid=replace(fluid, ideal_gas=asdict(gas))))
        for gas in (model.ideal_gas.scaled(1 + h, model.gas_constant) for h in (_STEP, -_STEP))
    )
    return (higher - lower) / (2 * _STEP) * fluid.ideal_cp_uncertainty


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
        self._labels, self._rows = (
            table[["kind", "name", "origin"]],
            table.filter(like=COORDINATE).to_numpy(),
        )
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
        model, slopes = figure.eos.model, []
        distance = _OF_THE_DISTANCE * abs(figure.state.get("T", 0.0) - model.Tc)
        for direction in self.directions.T:
            step = max(distance / max(abs(direction[0]), distance / _STEP, 1e-300), _LEAST_STEP)
            higher, lower = (figure(_moved(model, h * direction)) for h in (step, -step))
            slopes.append((higher - lower) / (2 * step))
        if not np.isfinite(gradient := np.array(slopes)).all():
            raise InputError(f"{figure.column} has no slopes so close to the critical point")
        parts = np.sqrt(self._variances(UNCERTAINTY, gradient[None])[0]).droplevel("origin")
        parts[_IDEAL_GAS] = abs(_by_the_ideal_gas(figure))
        shares = self.shares(gradient[None])[0].sort_values(ascending=False, kind="stable")
        return Trace(gradient, shares, parts.sort_values(ascending=False, kind="stable"))


def effects(influence: pd.DataFrame, gradient: Array) -> Array:
    """For each value, the figure's change if it were higher by its `uncertainty`."""
    total = np.zeros(len(influence))
    for name, slope in zip(coordinate_names(len(gradient)), gradient, strict=True):
        total += slope * influence[name].to_numpy()
    return total


def nonlinear_Tcs(values: pd.DataFrame) -> pd.DataFrame:
    """The measured values of Tc that have saturated densities of their own set within their
    uncertainty. A change of that size carries those across the top of the dome."""
    Tcs = values[(values.quantity == "critical_temperature") & (values.origin == "measured")]
    densities = values.loc[values.quantity.isin(SATURATED_DENSITIES), ["dataset", "T_K"]]
    pairs = Tcs.drop(columns="T_K").reset_index().merge(densities)
    return Tcs.loc[pairs["index"][(pairs.T_K - pairs.value).abs() < pairs.uncertainty].unique()]


class Influence:
    """Of the fit in a folder such as results/fits/unified."""

    def __init__(self, folder: Path) -> None:
        self._path, small = folder / "influence.parquet", folder / "sensitivity.parquet"
        if not (self._path.is_file() and small.is_file()):
            raise ArtifactError(f"{folder}: has no record of influence; run the pipeline again")
        records = [read_metadata(own) for own in (self._path, small, folder / "parameters.parquet")]
        if any(own[key] != records[0][key] for own in records for key in ("inputs", "settings")):
            raise ArtifactError(
                f"{folder}: the files belong to different fits; run the pipeline again"
            )
        self.trace = Sensitivity(read_artifact(small)).trace

    def values(self, gradient: Array, most: int | None = None) -> pd.DataFrame:
        """Each fitted value with its `effect`; or only the `most` with the largest, these first."""
        file, names = open_artifact(self._path)[0], coordinate_names(len(gradient))
        batches = file.iter_batches(columns=names)
        effect = np.concatenate([effects(batch.to_pandas(), gradient) for batch in batches])
        table = file.read([name for name in file.schema_arrow.names if name not in names])
        if most is None:
            return table.to_pandas().assign(effect=effect)
        largest = np.argpartition(-np.abs(effect), min(most, len(effect)) - 1)[:most]
        found = table.take(largest).to_pandas().assign(effect=effect[largest])
        return found.sort_values("effect", key=abs, ascending=False, ignore_index=True)
