"""Meniscus heights in the unified fit, and a measured Tc. The added heights are calculated."""

from dataclasses import replace

import numpy as np
import pytest

from made_up import HEIGHT_NOISE, second_cell, truth_with
from sf6eos.fitting.both_fits import fit_both
from sf6eos.fitting.cells import with_cells
from sf6eos.fitting.coexistence.fit import fit_as_configured
from sf6eos.fitting.columns import with_all_columns
from sf6eos.fitting.equation.fit import fit_unified
from sf6eos.fitting.placing import placed
from sf6eos.fitting.residuals.predictions import predict
from sf6eos.fitting.residuals.problem import Problem
from sf6eos.fitting.residuals.usable import unified_observations
from sf6eos.fitting.results import NOT_FOLLOWED
from sf6eos.fitting.vote.trust import Trust
from sf6eos.fluid import SF6
from sf6eos.properties.equation import Equation
from sf6eos.settings.config import Config, EquationSettings

GARRABOS = "garrabos2018_meniscus"


def fitted(eos, observations, datasets):
    fits = fit_both(observations, datasets, eos.model.form, Config(), SF6)
    fit, rows = fits.unified, fits.tables()["residuals"]
    return fit, rows.assign(miss=(rows.observed - rows.predicted) / rows.uncertainty)


def test_all_of_garrabos_heights_are_fitted_and_met(shipped, eos):
    rows = fitted(eos, shipped.observations, shipped.datasets)[1].query("dataset == @GARRABOS")
    assert rows.used.tolist() == [True] * 4
    assert rows.miss.abs().max() < 3
    assert rows.miss.to_numpy() == pytest.approx(rows.normalised_residual.to_numpy(), abs=0.02)


def test_the_slopes_go_through_the_profile(shipped, eos, curve, fit):
    observations, datasets = second_cell(shipped, eos)
    rows = with_cells(observations.query("dataset == 'mine'"), datasets)
    rows = rows.assign(value=predict(eos, rows), density_offset_uncertainty=1e-6)
    rows = rows.assign(dead_volume_uncertainty=1e-5)
    curve = curve.with_values(Tc=eos.model.Tc)
    problem = Problem(placed(with_all_columns(rows), eos.model.Tc), curve, EquationSettings(), SF6)
    here = problem.linearise_on(eos.model, problem.states.place_anew(eos.model))
    assert here.residuals == pytest.approx(0, abs=1e-4)
    step = 1e-2 * (fit(shipped.observations, ridge=1.0)[0].model.unknowns - eos.model.unknowns)
    expected = np.column_stack([here.design(eos.model) @ step, here.constants[:, :2]])
    moved = (
        predict(Equation(eos.model.with_unknowns(eos.model.unknowns + step)), rows),
        predict(eos, rows.assign(density_offset=0.015 + 1e-6)),
        predict(eos, rows.assign(dead_volume_fraction=0.02 + 1e-5)),
    )
    found = (np.array(moved) - rows.value.to_numpy()).T / HEIGHT_NOISE
    assert (np.abs(found - expected).max(axis=0) < 5e-3 * np.abs(expected).max(axis=0)).all()


@pytest.mark.slow
def test_heights_in_a_known_cell_decide_B0(shipped, eos):
    truth, found = truth_with(shipped, 1.69), []
    for seed in range(3):
        fit, rows = fitted(eos, *second_cell(shipped, truth, seed=seed))
        assert abs(fit.model.B0 - 1.69) < 2 * np.linalg.norm(fit.factor[2]) < 0.06
        assert np.sqrt(np.mean(rows.query("dataset == 'mine'").miss ** 2)) < 1.5
        found.append(fit.model.B0)
    assert abs(np.mean(found) - 1.69) < 0.02


@pytest.mark.slow
def test_an_uncertain_filling_is_found_and_recorded(shipped, eos):
    fit, rows = fitted(eos, *second_cell(shipped, eos, 0.017, density_offset_uncertainty=0.002))
    mine = rows.query("dataset == 'mine'")
    assert mine.density_offset.to_numpy() == pytest.approx(0.017, abs=3e-4)
    assert np.sqrt(np.mean(mine.miss**2)) < 1.5
    assert "density offset of mine" in [own.decision for own in fit.decisions]


def test_without_a_diameter_only_heights_that_feel_gravity_are_left_out(shipped, eos):
    rows = fitted(eos, shipped.observations, shipped.datasets.assign(diameter_m=np.nan))[1]
    assert rows.query("dataset == @GARRABOS").used.tolist() == [True, True, False, False]


@pytest.mark.parametrize("trusted", [False, True])
@pytest.mark.parametrize(("Tc", "is_followed"), [(318.623, True), (319.723, False)])
def test_a_measured_Tc_is_followed_or_set_aside(shipped, Tc, is_followed, trusted):
    table = shipped.observations.copy()
    is_Tc = table.quantity == "critical_temperature"
    table.loc[is_Tc, ["T_K", "value", "trusted"]] = Tc, Tc, trusted
    found = fit_as_configured(table, shipped.datasets, Config())
    (reason,) = found.reasons[found.table.quantity == "critical_temperature"]
    assert reason == ("" if is_followed else NOT_FOLLOWED)
    assert (abs(found.fit.curve["Tc"] - Tc) < 0.004) == is_followed


def test_precise_heights_correct_the_diameter_ratio_of_the_curve(shipped, eos):
    (table, datasets), config, error = second_cell(shipped, eos), Config(), 0.08
    inputs = fit_as_configured(table, datasets, config).critical_inputs
    inputs = replace(inputs, values=inputs.values + np.array([0, 0, 0, 2 * error]))
    rows = unified_observations(table, datasets)
    fit = fit_unified(
        rows, inputs, eos.model.form, config.unified, config.outlier_limit, SF6, Trust()
    )
    assert "diameter ratio" in [own.decision for own in fit.decisions]
    # The wrong value stays a prior, so the heights take back most of its error, and not all.
    assert abs(fit.model.diameter_ratio - eos.model.diameter_ratio) < error / 3
