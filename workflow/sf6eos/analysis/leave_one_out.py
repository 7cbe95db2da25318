"""Both fits again without each measured set: the honest test of the set, and its influence."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.data.ledger import FEWEST_SETS
from sf6eos.data.quantities import COLUMN_OF_PROPERTY
from sf6eos.errors import Sf6eosError
from sf6eos.fitting.both_fits import BothFits, fit_both
from sf6eos.fitting.cells import with_cells
from sf6eos.fitting.coexistence.critical_inputs import (
    INPUT_STEPS,
    critical_values,
    with_moved_inputs,
)
from sf6eos.fitting.isochores import with_steps
from sf6eos.fitting.placing import placed
from sf6eos.fitting.residuals.predictions import predict
from sf6eos.fitting.residuals.problem import Problem
from sf6eos.fitting.residuals.usable import sides_of, unusable_reasons
from sf6eos.models.unified import UnifiedModel
from sf6eos.properties.equation import Equation
from sf6eos.properties.uncertainty import Propagation
from sf6eos.settings.config import Config

# Without one set: its predicted values; and the shift of Tc in K, with the largest in percent of
# each of COLUMN_OF_PROPERTY.
_Without = tuple[Array, list[float]]

_GRID_NODES = 40
# A set that moves Tc by more than this share, or a density by more than this, is beyond first
# order. The fits are then repeated whole, unless the sets are so many that it takes too long.
_LINEAR_TAU, _LINEAR_PERCENT = 1e-6, 0.1
_NO_SHIFTS = [0.0] * (1 + len(COLUMN_OF_PROPERTY))


def refit(
    observations: pd.DataFrame, datasets: pd.DataFrame, like: UnifiedModel, config: Config
) -> Equation:
    """The coexistence fit and then the unified one, with the terms and the fluid of `like`."""
    fit = fit_both(observations, datasets, like.form, config, like.fluid).unified
    return Equation(fit.model, fit.factor)


def _linearly_without(fits: BothFits, name: str) -> UnifiedModel | None:
    """By one linear solve for each fit. None if the set entered neither."""
    direct, inputs, unified, _ = fits
    assert direct.mixed_fit and unified.mixed_fit and unified.following is not None
    of_curve, of_unknowns = (
        mixed_fit.change_without(name) for mixed_fit in (direct.mixed_fit, unified.mixed_fit)
    )
    if not (of_curve.any() or of_unknowns.any()):
        return None
    moved = {key: inputs.curve[key] + x for key, x in zip(direct.fit.free, of_curve, strict=True)}
    values = critical_values(inputs.curve.with_values(**moved), inputs.is_common)
    unknowns = unified.model.unknowns + of_unknowns + unified.following @ (values - inputs.values)
    return with_moved_inputs(unified.model, inputs.values, values - inputs.values).with_unknowns(
        unknowns
    )


def _slopes(fits: BothFits, measured: pd.DataFrame, config: Config) -> pd.DataFrame:
    """Of the equation's value by the parameters, for each measured value that a fit could take."""
    model, curve = fits.unified.model, fits.inputs.curve
    rows = placed(measured, model.Tc).assign(role="fit", repeat_of=None, excluded=None)
    rows = rows.assign(phase=sides_of(measured, curve))
    rows = rows[(unusable_reasons(rows, curve, model.fluid) == "") & rows.predicted.notna()]
    if rows.empty:
        return pd.DataFrame(columns=range(len(model.parameters)), dtype=float)
    problem = Problem(rows, curve, config.unified, model.fluid)
    here = problem.linearise_on(model, problem.states.place_anew(model))
    columns = []
    for name, step in zip(("Tc", "rho_c"), INPUT_STEPS, strict=False):
        other = replace(model, **{name: getattr(model, name) + step})
        there = problem.linearise_on(other, problem.states.place(other, here.rho))
        columns.append((here.residuals - there.residuals * there.sigma / here.sigma) / step)
    slopes = np.column_stack([*columns, here.design(model)]) * here.uncertainty[:, None]
    return pd.DataFrame(slopes, rows.index).dropna()


def _on_grid(eos: Equation, like: Equation) -> pd.DataFrame:
    limits = like.fluid.range
    T, p = np.meshgrid(
        np.linspace(limits.T_min_K, limits.T_max_K, _GRID_NODES),
        np.geomspace(like.critical.p_Pa / 100, limits.p_max_Pa, _GRID_NODES),
    )
    return eos.state(T=T, p=p)


def _by_a_refit(
    eos: Equation,
    grid: pd.DataFrame,
    observations: pd.DataFrame,
    datasets: pd.DataFrame,
    config: Config,
    rows: pd.DataFrame,
) -> _Without:
    other = refit(observations.drop(rows.index), datasets, eos.model, config)
    theirs, columns = _on_grid(other, eos).loc[grid.index], list(COLUMN_OF_PROPERTY.values())
    sizes = 100 * (grid[columns] / theirs[columns] - 1)[grid.phase == theirs.phase].abs().max()
    return predict(other, rows), [eos.critical.T_K - other.critical.T_K, *sizes]


def _to_first_order(
    eos: Equation, grid: pd.DataFrame, fits: BothFits, slopes: pd.DataFrame
) -> Callable[[pd.DataFrame], _Without]:
    """`slopes` are those of `_slopes`."""
    each = Propagation(eos.model, np.eye(len(eos.model.parameters)), eos.solver.curve)
    T, rho = grid.T_K.to_numpy(), grid.rho_kg_m3.to_numpy()
    of_tables = [
        100 * each.modes(T, rho, column.partition("_")[0]) / grid[[column]].to_numpy()
        for column in COLUMN_OF_PROPERTY.values()
    ]

    def without(rows: pd.DataFrame) -> _Without:
        if (model := _linearly_without(fits, rows.dataset.iloc[0])) is None:
            return rows.predicted.to_numpy(), _NO_SHIFTS
        change = model.parameters - fits.unified.model.parameters
        predicted = rows.predicted + slopes.reindex(rows.index) @ change
        if (rest := predicted.isna() & rows.predicted.notna()).any():  # no fit could take them
            predicted[rest] = predict(Equation(model), rows[rest])
        return predicted.to_numpy(), [
            -change[0],
            *(abs(gradients @ change).max() for gradients in of_tables),
        ]

    return without


def leave_one_out(
    eos: Equation,
    observations: pd.DataFrame,
    datasets: pd.DataFrame,
    config: Config,
    scores: pd.DataFrame | None = None,
) -> dict[str, pd.DataFrame]:
    """`residuals`: each measured value beside the fit's and that of the fit without its set.
    `shifts`: the largest change that each set makes in the tables, or why that is not known.

    `scores` are those of `score_trust`, if they are known already.
    """
    observations = observations.reset_index(drop=True)
    measured = with_steps(observations).loc[observations.index].query("origin == 'measured'")
    measured = with_cells(measured, datasets)
    measured = measured.assign(predicted=predict(eos, measured), predicted_without=np.nan)
    config, grid, shifts = config, _on_grid(eos, eos).dropna(subset="cp_J_kgK"), []
    grid = grid[~eos.critical.is_near(grid.T_K, grid.rho_kg_m3)]
    are_few = measured.dataset[measured.role == "fit"].nunique() < FEWEST_SETS
    if len(measured):
        with np.errstate(all="ignore"):
            fits = fit_both(observations, datasets, eos.model.form, config, eos.fluid, scores)
            linearly = _to_first_order(eos, grid, fits, _slopes(fits, measured, config))
    numbers = ["Tc_K", *(f"{name}_percent" for name in COLUMN_OF_PROPERTY)]
    for name, rows in measured.groupby("dataset", sort=False):
        try:
            predicted, sizes = linearly(rows)
            is_small = abs(sizes[0]) < _LINEAR_TAU * eos.model.Tc and sizes[1] < _LINEAR_PERCENT
            if are_few and not is_small:
                predicted, sizes = _by_a_refit(eos, grid, observations, datasets, config, rows)
            measured.loc[rows.index, "predicted_without"] = predicted
            shifts.append({"dataset": name, "problem": ""} | dict(zip(numbers, sizes, strict=True)))
        except Sf6eosError as error:
            shifts.append({"dataset": name, "problem": f"no fit without it: {error}"})
    columns = ["dataset", "row", "quantity", "T_K", "value", "uncertainty", "unit"]
    residuals = measured[[*columns, "predicted", "predicted_without"]]
    table = pd.DataFrame(shifts, columns=["dataset", *numbers, "problem"])
    return {
        "residuals": residuals.rename(columns={"value": "observed"}),
        "shifts": table.astype(
            {"dataset": "str", "problem": "str"} | dict.fromkeys(numbers, float)
        ),
    }
