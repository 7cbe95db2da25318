"""The uncertainty budget of SF6: how far the results move if one of our choices is made otherwise.

Each alternative is fitted by a linear step from the run's own equation.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.data.quantities import ON_THE_LINE, SATURATED_DENSITIES
from sf6eos.errors import InputError, Sf6eosError
from sf6eos.fitting.coexistence.critical_inputs import CriticalInputs, amplitude_at
from sf6eos.fitting.coexistence.fit import (
    coexistence_observations,
    fit_coexistence,
    refitted,
)
from sf6eos.fitting.equation.preparation import prepare
from sf6eos.fitting.equation.stepping import Descent
from sf6eos.fitting.residuals.usable import unified_observations
from sf6eos.fitting.terms.file import read_form
from sf6eos.fitting.vote.mixed_model import Trust
from sf6eos.fitting.vote.weighting import Weighting, groups_of, in_prior
from sf6eos.locations import resource
from sf6eos.models.scaling import ALPHA
from sf6eos.models.unified import FunctionalForm, UnifiedModel
from sf6eos.properties.equation import Equation
from sf6eos.properties.figures import PARAMETERS, Figure
from sf6eos.properties.rows import std_column
from sf6eos.settings.config import Config

LEFT_OUT = "leaving out a measured set"
# By name: the column, its unit, and the state. One without a second input is saturated.
_TABLE_VALUES: dict[str, tuple[str, str, dict[str, float]]] = {
    "liquid density at 318.6 K": ("liquid_rho_kg_m3", "kg/m3", {"T": 318.6}),
    "cv at 319 K, 740 kg/m3": ("cv_J_kgK", "J/(kg K)", {"T": 319, "rho": 740}),
    "cp at 320 K, 4 MPa": ("cp_J_kgK", "J/(kg K)", {"T": 320, "p": 4e6}),
    "vapour pressure at 300 K": ("p_Pa", "Pa", {"T": 300}),
    "density at 300 K, 4 MPa": ("rho_kg_m3", "kg/m3", {"T": 300, "p": 4e6}),
    "density at 300 K, 0.1 MPa": ("rho_kg_m3", "kg/m3", {"T": 300, "p": 1e5}),
    "speed of sound at 500 K, 50 MPa": ("w_m_s", "m/s", {"T": 500, "p": 5e7}),
}
_COLUMNS = ["choice", "alternative", "quantity", "shift", "std_error", "value", "unit", "problem"]

_OTHER_TAU, _OTHER_GRID_ENDS_K = 1e-3, (318.3, 317.5)
# A setting that we chose by judgement is tried this many times larger, and smaller.
_FACTORS = (3.0, 1 / 3)
_WIDENED, _WIDENED_TAU = (*SATURATED_DENSITIES, "cv", "cp", "speed_of_sound"), 0.01
_FLOORS = {
    "coexistence": ("density_floor", "near_critical_floor"),
    "unified": ("pressure_floor", "saturation_floor", "near_critical_floor"),
}
_HELD = 1e-5  # relative: the sigma that holds an amplitude


@dataclass(frozen=True)
class _Choices:
    observations: pd.DataFrame
    config: Config
    form: FunctionalForm
    holds_beta: bool = False
    matching_tau: float | None = None
    gamma_plus_factor: float = 1.0
    moves_the_curve: bool = False

    def observing(self, observations: pd.DataFrame) -> "_Choices":
        return replace(self, observations=observations, moves_the_curve=True)

    def configured(self, section: str, **values: float) -> "_Choices":
        changed = getattr(self.config, section).model_copy(update=values)
        moves = self.moves_the_curve or section == "coexistence"
        return replace(
            self, config=self.config.model_copy(update={section: changed}), moves_the_curve=moves
        )

    def scaled(self, section: str, keys: tuple[str, ...], factor: float) -> "_Choices":
        values = dict(getattr(self.config, section))
        return self.configured(section, **{key: factor * values[key] for key in keys})


def _alternatives(ours: _Choices, Tc: float) -> Iterator[tuple[str, str, _Choices]]:
    table, settings = ours.observations, ours.config.unified
    yield "reading of B0", "beta held at the Ising value", replace(ours, holds_beta=True)
    yield "reading of B0", f"at tau = {_OTHER_TAU:g}", replace(ours, matching_tau=_OTHER_TAU)
    for end in _OTHER_GRID_ENDS_K:
        kept = table[~(in_prior(table) & table.quantity.isin(ON_THE_LINE) & (end < table.T_K))]
        yield "end of the stand-ins' grid", f"at {end:g} K", ours.observing(kept)
    is_near = in_prior(table) & ((table.T_K / Tc - 1).abs() < _WIDENED_TAU)
    for factor in _FACTORS:
        times = f"times {factor:.2g}"
        sigma = table.uncertainty * np.where(is_near & table.quantity.isin(_WIDENED), factor, 1.0)
        yield "widening near Tc", times, ours.observing(table.assign(uncertainty=sigma))
        floors = ours.scaled("coexistence", _FLOORS["coexistence"], factor)
        yield "floors", times, floors.scaled("unified", _FLOORS["unified"], factor)
        for key in ("smoothness", "ridge"):
            yield key, times, ours.scaled("unified", (key,), factor)
    yield "alpha", f"the Ising value, {ALPHA:g}", ours.configured("coexistence", alpha=ALPHA)
    lower = replace(ours, gamma_plus_factor=1 - settings.gamma_plus_uncertainty)
    yield "prior on Gamma+", "one sigma lower", lower
    other = replace(ours, form=read_form(resource("other_terms.csv")))
    yield "terms", "those of another search", other
    for name in table.dataset[(table.origin == "measured") & (table.role == "fit")].unique():
        yield LEFT_OUT, name, ours.observing(table[table.dataset != name])


class _Refit:
    """Its `model` is the run's own, fitted in the same way as the alternatives."""

    def __init__(
        self, ours: _Choices, datasets: pd.DataFrame, model: UnifiedModel, trust: Trust
    ) -> None:
        self._ours, self._datasets, self.model, self._trust = ours, datasets, model, trust
        table, config = coexistence_observations(ours.observations, datasets), ours.config
        self._coexistence = fit_coexistence(table, config.coexistence, config.outlier_limit, trust)
        self._curve = refitted(self._coexistence, table, config)
        self.model = self(ours)

    def _inputs(self, choices: _Choices) -> CriticalInputs:
        fit = self._coexistence.with_ising_beta if choices.holds_beta else self._curve
        if choices.moves_the_curve:
            table = coexistence_observations(choices.observations, self._datasets)
            fit = refitted(self._coexistence, table, choices.config)
        inputs = CriticalInputs.from_curve(fit.curve, fit.free, fit.factor)
        if choices.holds_beta:
            inputs.values[2] = fit.curve["Bs0"]
        elif choices.matching_tau:
            inputs.values[2] = amplitude_at(fit.curve, choices.matching_tau)
        return inputs

    def __call__(self, choices: _Choices) -> UnifiedModel:
        """A classical prior would pull an amplitude back to the one that the terms were found
        for. So where a choice is about an amplitude, that is held at its full shift."""
        config, start, inputs = choices.config, self.model, self._inputs(choices)
        rows = unified_observations(choices.observations, self._datasets, config.coexistence)
        _, _, problem, blank, base, known = prepare(
            rows, inputs, choices.form, config.unified, start.fluid
        )
        if is_about_B0 := choices.holds_beta or choices.matching_tau:
            B0 = start.B0 + inputs.values[2] - self._inputs(self._ours).values[2]
            known = replace(known, B0=B0, B0_std=_HELD * B0)
        if choices.gamma_plus_factor != 1:
            gamma_plus = choices.gamma_plus_factor / start.coefficients[0]
            known = replace(known, gamma_plus=gamma_plus, gamma_plus_uncertainty=_HELD)
        descent, table = Descent(problem, known, config.outlier_limit), problem.observations
        if choices.form is start.form:
            descent.start_from(blank.with_unknowns(start.unknowns), is_fitted=True)
        else:
            descent.start_from(descent.warm_up(blank, base)[0].model)
        weighting = descent.tamed(Weighting(base, ~in_prior(table), groups_of(table)))

        def stepped() -> UnifiedModel:
            model = descent.here.model
            return model.with_unknowns(model.unknowns + descent.step(weighting, self._trust)[1])

        if is_about_B0:  # the one unknown in which the equation is not linear
            descent.start_from(stepped(), is_fitted=True)
        return stepped()


def _stated(eos: Equation, parameters: pd.DataFrame) -> pd.DataFrame:
    """By figure: its value, standard uncertainty and unit. Only those in range."""
    rows = {}
    for name, (column, unit, state) in _TABLE_VALUES.items():
        given: dict[str, Any] = state | {"uncertainty": True}
        row = (eos.state(**given) if len(state) > 1 else eos.saturation(**given)).iloc[0]
        rows[name] = {"value": row[column], "std_error": row[std_column(column)], "unit": unit}
    fitted = parameters.set_index("name").loc[list(PARAMETERS), ["value", "std_error", "unit"]]
    return pd.concat([fitted, pd.DataFrame.from_dict(rows, "index")]).dropna()


def budget_figures(eos: Equation) -> dict[str, Figure]:
    """By name; only those in range."""
    figures = {name: Figure(eos, name) for name in PARAMETERS}
    for name, (column, _, state) in _TABLE_VALUES.items():
        with suppress(InputError):
            figures[name] = Figure(eos, column, **state)
    return figures


def budget(
    eos: Equation,
    parameters: pd.DataFrame,
    observations: pd.DataFrame,
    datasets: pd.DataFrame,
    config: Config,
    trust: Trust,
) -> pd.DataFrame:
    """One row for each alternative and figure. `parameters` are those of the run's unified fit.

    An alternative that cannot be fitted has no `shift`, and says why under `problem`.
    """
    stated = _stated(eos, parameters).rename_axis("quantity")
    known = budget_figures(eos)

    def figures(model: UnifiedModel) -> Array:
        return np.array([known[name](model) for name in stated.index])

    ours, frames = _Choices(observations, config, eos.model.form), []
    with np.errstate(all="ignore"):
        refit = _Refit(ours, datasets, eos.model, trust)
        baseline = figures(refit.model)
        for choice, alternative, choices in _alternatives(ours, eos.critical.T_K):
            try:
                shift, problem = figures(refit(choices)) - baseline, ""
            except Sf6eosError as error:
                shift, problem = baseline * np.nan, str(error)
            labels = {"choice": choice, "alternative": alternative, "problem": problem}
            frames.append(stated.assign(shift=shift, **labels).reset_index())
    table = pd.concat(frames, ignore_index=True)[_COLUMNS]
    order = table.choice.map({name: i for i, name in enumerate(table.choice.unique())})
    return table.iloc[np.argsort(order, kind="stable")].reset_index(drop=True)
