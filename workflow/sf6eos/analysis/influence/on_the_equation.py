"""How each value moves the equation, through both fits."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from sf6eos.analysis.influence.responses import (
    ABOUT_A_VALUE,
    INPUTS,
    Responses,
    labelled,
    responses,
)
from sf6eos.arrays import Array
from sf6eos.fitting.coexistence.critical_inputs import (
    INPUT_STEPS,
    CriticalInputs,
    diameter_ratio,
)
from sf6eos.fitting.equation.fit import UnifiedFit
from sf6eos.models.ideal_gas import CORRECTIONS
from sf6eos.properties.storage import parameter_names
from sf6eos.storage.sensitivity import (
    DIRECTION,
    IDEAL_GAS,
    INFORMATION,
    UNCERTAINTY,
    UNTOLD,
    coordinate_names,
)

_SAME_VALUE = ["dataset", "row", "quantity", "value"]
_INPUT_PARTS = ("Tc", "rho_c", *["the shape of the coexistence curve"] * 2)


class _Coordinates:
    """The unified fit's own directions, then one for each critical input, which the unknowns
    follow, and last the diameter ratio alone. The tables' uncertainties leave the last out."""

    def __init__(self, fit: UnifiedFit, inputs: CriticalInputs, of_unknowns: Array) -> None:
        assert fit.following is not None
        self._own, self._sizes = (
            of_unknowns,
            np.maximum(np.linalg.norm(inputs.factor, axis=1), INPUT_STEPS),
        )
        self.names = coordinate_names(of_unknowns.shape[1] + len(INPUTS) + 1)
        asymmetry, step = inputs.values[3], INPUT_STEPS[3]
        by_asymmetry = (diameter_ratio(asymmetry + step) - diameter_ratio(asymmetry)) / step
        self.directions = np.zeros((len(of_unknowns) + 3, len(self.names)))
        self.directions[2:-1, :-1] = np.hstack([of_unknowns, fit.following * self._sizes])
        self.directions[:2, -5:-3] = np.diag(self._sizes[:2])
        self.directions[-1, -1] = by_asymmetry * self._sizes[3]

    def of_own(self, rows: Array) -> Array:
        return np.pad(rows, ((0, 0), (0, len(self.names) - rows.shape[1])))

    def of_unknowns(self, factor: Array) -> Array:
        return self.of_own(np.linalg.qr(np.linalg.lstsq(self._own, factor)[0].T).R)

    def of_inputs(self, changes: Array, moves_the_diameter: bool = True) -> Array:
        scaled = changes / self._sizes
        before = np.zeros((len(scaled), self._own.shape[1]))
        return np.column_stack([before, scaled, scaled[:, -1] * moves_the_diameter])


def _sensitivities(
    fit: UnifiedFit, inputs: CriticalInputs, found: Responses, of_curve: pd.DataFrame
) -> Iterator[tuple[str, object, str, Array]]:
    coordinates = _Coordinates(fit, inputs, found.directions)
    yield DIRECTION, [*parameter_names(len(fit.model.form.terms)), "a"], "", coordinates.directions
    for key, factor in found.information.items():
        yield INFORMATION, *key, coordinates.of_own(factor.T)
    for key, rows in of_curve.groupby(["name", "origin"], sort=False):
        yield INFORMATION, *key, coordinates.of_inputs(rows[INPUTS].to_numpy())
    of_ideal_gas = found.directions[-len(CORRECTIONS) :]  # the rows of its prior
    yield INFORMATION, IDEAL_GAS, "calculated", coordinates.of_own(of_ideal_gas)
    told = sum(factor @ factor.T for factor in (*found.information.values(), of_ideal_gas.T))
    sizes, axes = np.linalg.eigh(np.eye(found.directions.shape[1]) - told)
    yield INFORMATION, UNTOLD, "", coordinates.of_own((axes * np.sqrt(sizes.clip(0))).T)
    for name, factor in fit.parts.items():
        if factor.size:
            yield UNCERTAINTY, name, "", coordinates.of_unknowns(factor)
    yield UNCERTAINTY, list(_INPUT_PARTS), "", coordinates.of_inputs(inputs.factor.T, False)


def unified_influence(
    fit: UnifiedFit,
    observations: pd.DataFrame,
    inputs: CriticalInputs,
    of_curve: dict[str, pd.DataFrame],
) -> dict[str, pd.DataFrame]:
    """Through both fits. `of_curve` is the result of `coexistence_influence`."""
    assert fit.mixed_fit is not None
    found = responses(fit.mixed_fit, fit.mixed_fit.estimates.curvature)
    coordinates, is_used = (
        _Coordinates(fit, inputs, found.directions),
        fit.mixed_fit.estimates.weights > 0,
    )
    table = observations[ABOUT_A_VALUE].iloc[fit.rows[is_used]].reset_index(drop=True)
    table["uncertainty"], others = fit.linearisation.uncertainty[is_used], of_curve["influence"]
    # A value that both fits take gets one row, with the sigma of the unified fit.
    keys = table.loc[table.quantity.isin(others.quantity), _SAME_VALUE].drop_duplicates()
    place = (
        others[_SAME_VALUE].merge(keys.reset_index(), "left")["index"].to_numpy(float, copy=True)
    )
    is_new = np.isnan(place)
    place[is_new] = len(table) + np.arange(is_new.sum())
    table = pd.concat([table, others.loc[is_new, list(table)]], ignore_index=True)
    sizes = table.uncertainty.to_numpy()[place.astype(int)] / others.uncertainty.to_numpy()
    moves = np.zeros((len(table), len(coordinates.names)), np.float32, "F")
    for index, column in enumerate(found.by_row.T):
        moves[: is_used.sum(), index] = column[is_used]
    np.add.at(
        moves, place.astype(int), coordinates.of_inputs(others[INPUTS].to_numpy() * sizes[:, None])
    )
    parts = _sensitivities(fit, inputs, found, of_curve["sensitivity"])
    return {
        "influence": pd.concat(
            [table, pd.DataFrame(moves, columns=coordinates.names, copy=False)], axis=1
        ),
        "sensitivity": pd.concat(labelled(*part, coordinates.names) for part in parts),
    }
