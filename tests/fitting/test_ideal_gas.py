"""The ideal gas is fitted too. All values here are made up, from a gas with a lower cp."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from compiled import PAIRS, Compiled
from sf6eos.data.ledger import Dataset
from sf6eos.data.observations import ingest
from sf6eos.export.publication import equation_json
from sf6eos.fitting.residuals.predictions import predict
from sf6eos.models.ideal_gas import ZERO_T
from sf6eos.properties.equation import Equation
from sf6eos.reference.description import describe
from support import close, measured

GAS = {"T": np.repeat([250.0, 280, 310, 350, 400], 8), "p": np.tile(np.linspace(5e4, 5e5, 8), 5)}


def with_ideal_cp(eos, factor):
    gas = dict(eos.fluid.ideal_gas)
    gas["logarithmic"] = factor * (gas["logarithmic"] + 1) - 1
    gas["einstein_weights"] = [factor * weight for weight in gas["einstein_weights"]]
    return Equation(replace(eos.model, fluid=replace(eos.fluid, ideal_gas=gas)))


def ideal_cp(eos, T):
    return eos.model.ideal(np.array(T, float)).cv + 1


@pytest.fixture(scope="module")
def of_sound(eos, shipped, densities, fit):
    rows = densities(**GAS).assign(quantity="speed_of_sound", rho_kg_m3=np.nan)
    rows["value"] = predict(with_ideal_cp(eos, 0.995), rows)
    return fit(pd.concat([shipped.observations, measured(rows, relative=2e-5)]))


def test_speeds_of_sound_move_the_ideal_gas_and_not_the_density(eos, of_sound):
    result, tables = of_sound
    new = Equation(result.model, result.factor)
    assert ideal_cp(new, GAS["T"]) / ideal_cp(eos, GAS["T"]) == close(0.995, 0, 5e-4)
    assert list(new.state(**GAS).rho_kg_m3) == close(list(eos.state(**GAS).rho_kg_m3), 1e-4)
    thin = new.state(T=[300, 625], p=1, uncertainty=True)
    within, beyond = thin.cp_std_J_kgK / thin.cp_J_kgK
    assert within < 5e-4 < beyond < 3e-3
    assert "correction of the ideal gas's cp" in set(tables["decisions"].decision)


def test_a_corrected_gas_keeps_its_zero_and_says_that_it_is_corrected(eos, of_sound):
    old, new = (Equation(model).at(T=ZERO_T, p=1e-3) for model in (eos.model, of_sound[0].model))
    assert (new.h_J_kg, new.s_J_kgK) == close((old.h_J_kg, old.s_J_kgK), 0, 1e-6)
    assert "corrections" in of_sound[0].model.ideal_gas.source
    assert eos.model.ideal_gas == eos.model.prior_ideal_gas


def test_every_export_has_the_corrected_gas(of_sound, tmp_path):
    eos, state = Equation(of_sound[0].model), {"T": 400.0, "rho": 1e-3}
    expected = eos.at(**state)
    in_c = Compiled(eos, tmp_path).states(PAIRS.index(("T", "rho")), *np.c_[[400.0, 1e-3]])
    assert (in_c.cp_J_kgK[0], in_c.s_J_kgK[0]) == close((expected.cp_J_kgK, expected.s_J_kgK))
    printed = json.loads(equation_json(eos))
    m, e = pd.DataFrame(printed["ideal_terms"]).to_numpy().T
    x = e * printed["constants"]["T_r"] / state["T"]
    cp = 1 + printed["constants"]["c2"] + m @ (x**2 * np.exp(x) / np.expm1(x) ** 2)
    assert cp == close(ideal_cp(eos, state["T"]))


@pytest.mark.parametrize(
    ("origin", "stated", "within"),
    [
        ("measured", {"cp": "0.02 %"}, 1e-4),
        ("calculated", {"cp": "0.02 %"}, 1e-4),
        ("measured", {}, 2e-3),  # the sigma that is then assumed,
    ],
)
def test_a_set_of_the_ideal_gas_is_followed(eos, shipped, fit, tmp_path, origin, stated, within):
    T = np.array([240, 270, 300, 350, 400])
    cp = ideal_cp(eos, T) * np.interp(np.log(T), np.log(T[[0, -1]]), [0.994, 0.996])
    pd.DataFrame({"T_K": T, "cp/R": cp}).to_csv(path := tmp_path / "cp.csv", index=False)
    mine = ingest([Dataset("mine", path, "ideal_gas", origin, uncertainty=stated)], "SF6")
    result, tables = fit(pd.concat([shipped.observations, mine.observations]))
    assert ideal_cp(Equation(result.model), T) == close(cp, within)
    rows = tables["residuals"].query("dataset == 'mine'")
    assert rows.used.all() and set(rows.origin) == {origin}
    assert result.model.coefficients == close(eos.model.coefficients, 1e-4, 1e-6)


@pytest.mark.parametrize("name", ["SF6", "Argon", "Nitrogen", "Water", "n-Pentane"])
def test_the_corrections_are_a_true_energy_of_the_stated_size(eos, name):
    fluid = replace(describe(name), ideal_cp_uncertainty=0.01)
    model = replace(eos.model, fluid=fluid)
    T, step = np.geomspace(fluid.range.T_min_K, fluid.range.T_max_K, 30), 1e-5
    a, *_, a_t, a_tt, _ = model.ideal_basis(T)
    hotter, colder = (model.ideal_basis(T * (1 + h)) for h in (step, -step))
    by_log_T = (hotter - colder) / (2 * step)
    assert by_log_T[0] == close(-a_t, 1e-6, 1e-8) and by_log_T[3] == close(-a_t - a_tt, 1e-6, 1e-8)
    assert np.linalg.norm(a_tt, axis=1) / (model.ideal(T).cv + 1) == close(0.01, 0.2)
    amounts = np.array([1.0, -2.0, 0.5])
    moved = replace(model, ideal_corrections=amounts).ideal(T)
    assert moved.energy - moved.entropy == close(
        model.ideal(T).energy - model.ideal(T).entropy + a @ amounts, 0, 1e-10
    )
