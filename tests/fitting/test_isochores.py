"""Isochores of cv that cross the dome. All values here are calculated from the packaged fit."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from made_up import CV_NOISE, edge, isochores, with_isochores
from sf6eos.fitting.columns import with_all_columns
from sf6eos.fitting.isochores import isochores_of, with_steps
from sf6eos.fitting.placing import Placing
from sf6eos.fitting.residuals.predictions import predict
from sf6eos.fitting.residuals.problem import Problem
from sf6eos.fitting.residuals.usable import WRONG_SIDE
from sf6eos.fluid import SF6
from sf6eos.properties.equation import Equation
from sf6eos.settings.config import EquationSettings
from sf6eos.storage.artifacts import read_artifact, write_artifact
from support import close, read
from thermoml_text import record, tag


def beside(shipped, folder, table):
    rows = read(folder, table.to_csv(index=False), fluid=SF6, uncertainty={"cv": "0.5 %"})[0]
    rows = rows.assign(dataset="mine", file="mine.csv", role="fit", origin="measured")
    return pd.concat([shipped.observations, rows], ignore_index=True)


def test_a_step_parts_the_phases_and_is_a_density_or_a_vote(tmp_path, shipped, eos):
    table, is_two = isochores(eos)
    mine = with_steps(beside(shipped, tmp_path, table)).query("dataset == 'mine'")
    assert list(mine.phase[~mine.is_step] == "two_phase") == list(is_two)
    steps = mine[mine.is_step].set_index("quantity")
    assert steps.value[["vapour_density", "liquid_density"]].tolist() == [560, 950]
    assert steps.T_K.liquid_density == pytest.approx(edge(eos, 950), abs=1e-9)
    assert steps.T_std_K.liquid_density == close(0.04 / np.sqrt(12))
    assert steps.value.critical_temperature == pytest.approx(eos.critical.T_K, abs=1e-3)


def test_a_step_that_a_paper_lists_counts_once(tmp_path, shipped, eos):
    table = beside(shipped, tmp_path, isochores(eos, [950])[0])
    listed = table.tail(1).assign(quantity="liquid_density", T_K=edge(eos, 950), value=950.0)
    assert with_steps(table).is_step.sum() == 1
    assert with_steps(pd.concat([table, listed])).is_step.sum() == 0


@given(st.integers(0, 1000), st.floats(1e-3, 1.0), st.integers(4, 30))
def test_the_fall_above_Tc_is_no_step(shipped, eos, seed, nearest, count):
    random = np.random.default_rng(seed)
    T = eos.critical.T_K + np.geomspace(nearest, 30, count)
    cv = eos.state(T=T, rho=740).cv_J_kgK * random.normal(1, CV_NOISE, count)
    rows = shipped.observations.iloc[[0] * count].assign(
        quantity="cv", T_K=T, rho_kg_m3=740.0, value=cv.to_numpy(), below_Tc_K=np.nan
    )
    assert with_steps(rows).phase.isna().all()


def test_isochores_are_told_apart_though_close_and_held_together_though_drifting():
    T = np.tile(np.arange(10.0), 3)
    rho = np.concatenate([np.full(10, 260.7), np.full(10, 261.2), np.repeat([400.1, 400.0], 5)])
    assert [sorted(rows) for rows in isochores_of(T, rho)] == np.arange(30).reshape(3, -1).tolist()


def test_labels_overrule_a_step_and_one_that_the_equation_contradicts_is_no_outlier(
    tmp_path, shipped, eos, fit
):
    table, is_two = isochores(eos, [560])
    table["phase"] = np.where(is_two, "two-phase", "one-phase")
    table.loc[[0, 13], "phase"] = "one-phase", "two-phase"
    rows = fit(beside(shipped, tmp_path, table))[1]["residuals"].query("dataset == 'mine'")
    assert rows.reason.fillna("").tolist() == [WRONG_SIDE, *[""] * 12, WRONG_SIDE]


@pytest.mark.slow
def test_without_a_step_or_a_label_the_dome_decides(tmp_path, shipped, eos, fit):
    table, is_two = isochores(eos, [560])
    rows = fit(beside(shipped, tmp_path, table[is_two]))[1]["residuals"].query("dataset == 'mine'")
    assert set(rows.phase) == {"two_phase"}
    assert rows.used.all()


@pytest.mark.slow
@pytest.mark.parametrize("shift", [0.0, 0.4, -0.4])
def test_isochores_are_met_within_their_noise_whatever_their_own_Tc(
    tmp_path, shipped, eos, fit, shift
):
    result, tables = fit(beside(shipped, tmp_path, isochores(eos, shift=shift)[0]))
    rows = tables["residuals"].query("dataset == 'mine' and quantity == 'cv'")
    assert result.model.Tc == pytest.approx(eos.critical.T_K, abs=0.002)
    # A step is known to 0.02 K, and the values that close to Tc feel it.
    rows = rows[(rows.T_K - shift - eos.critical.T_K).abs() > 0.1]
    assert rows.used.all()
    assert np.sqrt(np.mean((rows.predicted / rows.observed - 1) ** 2)) < 1.5 * CV_NOISE
    assert tables["decisions"].decision.eq("mine placed by its own Tc").any() == bool(shift)


def test_a_value_is_placed_by_its_distance_from_its_own_Tc():
    T = np.array([499.99, 500.01, 250.0])
    table = pd.DataFrame({"T_K": T, "own_Tc_K": 500.0, "own_Tc_reach_K": 0.1})
    table = with_all_columns(table)
    assert Placing(table).temperatures(500.05).tolist() == T.tolist()
    assert Placing(table).temperatures(501.1) == pytest.approx([500.99, 501.01, 250], abs=1e-3)


def test_the_slopes_of_cv_in_two_phases(tmp_path, shipped, eos, fit, curve):
    table, is_two = isochores(eos)
    rows = beside(shipped, tmp_path, table[is_two]).query("dataset == 'mine'")
    rows = rows.assign(phase="two_phase")
    result = fit(shipped.observations, ridge=1.0)[0]
    problem = Problem(with_all_columns(rows), curve, EquationSettings(), SF6)
    step = result.model.unknowns - eos.model.unknowns
    moved = eos.model.with_unknowns(eos.model.unknowns + 1e-3 * step)
    here = problem.linearise_on(eos.model, problem.states.place_anew(eos.model))
    change = (predict(Equation(moved), rows) - predict(eos, rows)) / here.uncertainty
    expected = here.design(eos.model) @ (1e-3 * step)
    assert np.abs(change - expected).max() < 2e-3 * np.abs(expected).max()


def test_its_uncertainty_in_the_tables_is_that_of_finite_differences(eos):
    T, rho, model = np.array([240.0, 300, 318]), np.array([300.0, 742, 800]), eos.model

    def cv(parameters, factor=1e-3):
        Tc, rho_c, *unknowns = model.parameters + factor * parameters
        other = replace(model, Tc=Tc, rho_c=rho_c).with_unknowns(np.array(unknowns))
        return Equation(other).state(T=T, rho=rho).cv_J_kgK.to_numpy() / factor

    mode = eos.covariance_factor.sum(axis=1)
    found = Equation(model, mode[:, None]).state(T=T, rho=rho, uncertainty=True).cv_std_J_kgK
    assert found.to_numpy() == close(np.abs(cv(mode) - cv(-mode)) / 2, 2e-3)


def test_a_thermoml_value_of_both_phases_is_read_with_its_density(tmp_path):
    label = "Specific heat capacity at constant volume, J/K/kg"
    text = record(label, [(300, 740, 1300)], ["Liquid", "Gas"])
    text = text.replace(
        tag("ePressure", "Pressure, kPa"), tag("eMiscellaneous", "Mass density, kg/m3")
    )
    liquid, gas = (tag("PropPhaseID/ePropPhase", phase) for phase in ("Liquid", "Gas"))
    text = text.replace(liquid, liquid + gas)
    rows = read(tmp_path, text, "thermoml", fluid=SF6)[0]
    found = rows[["quantity", "rho_kg_m3", "phase"]].to_numpy().tolist()
    assert found == [["cv", 740, "two_phase"]]


@pytest.mark.parametrize("has_isochores", [False, True])
def test_hundreds_of_sets_as_categories_are_placed_as_texts_are(
    tmp_path, shipped, eos, has_isochores
):
    """A job reads its texts as categories. Here no set has measured a saturated density."""
    table = shipped.observations
    table = beside(shipped, tmp_path, isochores(eos)[0]) if has_isochores else table
    table = table.query("origin == 'calculated' or quantity in ['cv', 'critical_temperature']")
    many = table[table.quantity == "density"].head(200)
    many = many.assign(dataset=[f"a{number}" for number in range(200)], origin="measured")
    write_artifact(
        pd.concat([many, table], ignore_index=True), path := tmp_path / "a" / "b.parquet", {}
    )
    compact, plain = (with_steps(read_artifact(path, own)) for own in (True, False))
    np.testing.assert_array_equal(*(Placing(own).temperatures(319) for own in (compact, plain)))


@pytest.mark.parametrize(
    ("share", "gap_K", "has_step"), [(0.02, 2, True), (0.12, 2, False), (0.02, 60, False)]
)
def test_a_drop_within_the_scatter_or_over_a_wide_gap_is_no_step(shipped, share, gap_K, has_step):
    T = [316, 317, 317 + gap_K, 319.0 + gap_K]
    table = pd.DataFrame({"T_K": T, "rho_kg_m3": 510.0, "cv_J_kgK": [1e3, 1090, 830, 800]})
    rows = with_isochores(shipped, table)
    assert with_steps(rows.assign(uncertainty=share * rows.value)).is_step.any() == has_step
