"""Both fits again without each measured set: the honest test of the set, and its influence."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.data.ledger import FEWEST_SETS
from sf6eos.data.quantities import COLUMN_OF_PROPERTY
from sf6eos.errors import Sf6eosError
from sf6eos.fitting.coexistence.critical_inputs import critical_values, diameter_ratio
from sf6eos.fitting.equation.tables import predict
from sf6eos.fitting.sets.both_fits import BothFits, fit_both
from sf6eos.models.unified import UnifiedModel
from sf6eos.properties.equation import Equation
from sf6eos.settings.records import Config, Given
from sf6eos.solvers.gravity import predicted_height

_GRID_NODES = 40


def refit(
    observations: pd.DataFrame, datasets: pd.DataFrame, like: UnifiedModel, config: Config | Given
) -> Equation:
    """The coexistence fit and then the unified one, with the terms and the fluid of `like`."""
    fit = fit_both(observations, datasets, like.form, Config.of(config), like.fluid).unified
    return Equation(fit.model, fit.factor)


def _linearly_without(fits: BothFits, name: str) -> Equation | None:
    """By one linear solve for each fit. None if the set entered neither."""
    direct, inputs, unified = fits
    assert direct.outcome and unified.outcome and unified.following is not None
    of_curve, of_unknowns = (own.change_without(name) for own in (direct.outcome, unified.outcome))
    if not (of_curve.any() or of_unknowns.any()):
        return None
    moved = {key: inputs.curve[key] + x for key, x in zip(direct.fit.free, of_curve, strict=True)}
    values = critical_values(inputs.curve.with_values(**moved))
    unknowns = unified.model.unknowns + of_unknowns + unified.following @ (values - inputs.values)
    Tc, rho_c, _, asymmetry = values.tolist()
    model = replace(unified.model, Tc=Tc, rho_c=rho_c, diameter_ratio=diameter_ratio(asymmetry))
    return Equation(model.with_unknowns(unknowns))


def _way_to_leave_out(
    like: UnifiedModel,
    observations: pd.DataFrame,
    datasets: pd.DataFrame,
    config: Config,
    scores: pd.DataFrame | None,
) -> Callable[[str], Equation | None]:
    """Whole refits for a few sets. For a literature those would take too long."""
    fitted = set(observations.query("origin == 'measured' and role == 'fit'").dataset)
    if len(fitted) >= FEWEST_SETS:
        fits = fit_both(observations, datasets, like.form, config, like.fluid, scores)
        return lambda name: _linearly_without(fits, name)

    def without(name: str) -> Equation | None:
        others = observations[(observations.dataset != name) | (observations.origin != "measured")]
        return refit(others, datasets, like, config) if name in fitted else None

    return without


def _predict_all(eos: Equation, rows: pd.DataFrame, datasets: pd.DataFrame) -> Array:
    """Meniscus heights too."""
    predicted = predict(eos, rows)
    cells = rows.merge(datasets.drop(columns=["file", "origin", "role"]), on="dataset", how="left")
    for row in cells[cells.quantity == "meniscus_height"].itertuples():
        below = eos.critical.T_K - row.T_K if np.isnan(row.below_Tc_K) else row.below_Tc_K
        geometry = row.dead_volume_fraction, row.density_offset, row.diameter_m
        predicted[row.Index] = predicted_height(eos.solver.curve, *geometry, below)
    return predicted


def _on_grid(eos: Equation, like: Equation) -> pd.DataFrame:
    limits = like.fluid.range
    T, p = np.meshgrid(
        np.linspace(limits.T_min_K, limits.T_max_K, _GRID_NODES),
        np.geomspace(like.critical.p_Pa / 100, limits.p_max_Pa, _GRID_NODES),
    )
    return eos.state(T=T, p=p)


def _table_shifts(eos: Equation, own: pd.DataFrame, without: Equation) -> dict[str, float]:
    """`own` is the grid of `eos`."""
    point, other = eos.critical, own if without is eos else _on_grid(without, eos)
    compared = ~point.is_near(own.T_K, own.rho_kg_m3) & (own.phase == other.phase)
    return {"Tc_K": point.T_K - without.critical.T_K} | {
        f"{name}_percent": float(100 * (own[column] / other[column] - 1)[compared].abs().max())
        for name, column in COLUMN_OF_PROPERTY.items()
    }


def leave_one_out(
    eos: Equation,
    observations: pd.DataFrame,
    datasets: pd.DataFrame,
    config: Config | Given,
    scores: pd.DataFrame | None = None,
) -> dict[str, pd.DataFrame]:
    """`residuals`: each measured value beside the fit's and that of the fit without its set.
    `shifts`: the largest change that each set makes in the tables, or why that is not known.

    `scores` are those of `score_trust`, if they are known already.
    """
    measured = observations[observations.origin == "measured"]
    measured = measured.assign(predicted=_predict_all(eos, measured, datasets))
    leave_out = _way_to_leave_out(eos.model, observations, datasets, Config.of(config), scores)
    frames, shifts, grid = (
        [measured.head(0).assign(predicted_without=np.nan)],
        [],
        _on_grid(eos, eos),
    )
    for name, rows in measured.groupby("dataset", sort=False):
        try:
            without = leave_out(str(name))
            other = _predict_all(without, rows, datasets) if without else rows.predicted
            shifts.append(
                {"dataset": name, "problem": ""} | _table_shifts(eos, grid, without or eos)
            )
        except Sf6eosError as error:
            other = np.full(len(rows), np.nan)
            shifts.append({"dataset": name, "problem": f"no fit without it: {error}"})
        frames.append(rows.assign(predicted_without=other))
    columns = ["dataset", "row", "quantity", "T_K", "value", "uncertainty", "unit"]
    residuals = pd.concat(frames)[[*columns, "predicted", "predicted_without"]]
    numbers = ["Tc_K", *(f"{name}_percent" for name in COLUMN_OF_PROPERTY)]
    table = pd.DataFrame(shifts, columns=["dataset", *numbers, "problem"])
    return {
        "residuals": residuals.rename(columns={"value": "observed"}),
        "shifts": table.astype(
            {"dataset": "str", "problem": "str"} | dict.fromkeys(numbers, float)
        ),
    }
