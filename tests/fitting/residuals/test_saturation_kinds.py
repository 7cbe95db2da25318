"""The enthalpy of vaporization, and the heat capacity along the saturation line."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from sf6eos.errors import InputError
from sf6eos.fitting.columns import with_all_columns
from sf6eos.fitting.residuals.predictions import predict
from sf6eos.fitting.residuals.problem import Problem
from sf6eos.fluid import MOLAR_MASS, SF6
from sf6eos.properties.equation import Equation
from sf6eos.settings.config import EquationSettings
from support import close, read
from thermoml_text import record, tag

HEAT, CAPACITY = "enthalpy_of_vaporization", "saturation_heat_capacity"
HEADINGS = {HEAT: "dh_vap_J_kg", CAPACITY: "c_sat_J_kgK"}
T = np.array([230.0, 260.0, 290.0, 310.0, 317.0])


def from_entropies(eos, quantity, T):
    """Each is T times a change of entropy: across the line, or along it."""
    line, above, below = (eos.saturation(T=T + step) for step in (0, 1e-3, -1e-3))
    if quantity == HEAT:
        return (T * (line.vapour_s_J_kgK - line.liquid_s_J_kgK)).to_numpy()
    return (T * (above.liquid_s_J_kgK - below.liquid_s_J_kgK) / 2e-3).to_numpy()


def observed(folder, quantity, T, values, **entry):
    text = pd.DataFrame({"T_K": T, HEADINGS[quantity]: values}).to_csv(index=False)
    return read(folder, text, "saturation", fluid=SF6, **entry)[0]


@pytest.mark.parametrize(
    ("heading", "cell", "quantity", "value"),
    [
        ("ΔvapH / (kJ/mol)", "14.6", HEAT, 14600 / MOLAR_MASS),
        ("ΔHvap (kJ/kg)", "100", HEAT, 1e5),
        ("Enthalpy of vaporisation [J/g]", "100", HEAT, 1e5),
        ("h_fg (kJ/kg)", "100", HEAT, 1e5),
        ("Csat,m / (J K-1 mol-1)", "125", CAPACITY, 125 / MOLAR_MASS),
        ("cσ (kJ/(kg K))", "0.85", CAPACITY, 850),
    ],
)
def test_they_are_read_from_tables(tmp_path, heading, cell, quantity, value):
    rows, _ = read(tmp_path, f"T_K;{heading}\n240;{cell}\n", "saturation", fluid=SF6)
    assert rows[["quantity", "value"]].to_numpy().tolist() == [[quantity, close(value)]]


def test_the_vapours_own_enthalpy_is_not_taken_for_it(tmp_path):
    rows, _ = read(tmp_path, "T_K,p_MPa,h_vap_kJ_kg\n240,0.46,250\n", "saturation", fluid=SF6)
    assert list(rows.quantity) == ["vapour_pressure"]


def test_a_wrong_unit_is_refused_by_row(tmp_path):
    with pytest.raises(InputError, match=r"row 2.*unit"):
        observed(tmp_path, HEAT, [240], [100.0])


@pytest.mark.parametrize(
    ("label", "number", "quantity", "molar"),
    [
        ("Molar heat capacity at saturation pressure, J/K/mol", 125, CAPACITY, 125),
        ("Molar enthalpy of vaporization or sublimation, kJ/mol", 14.6, HEAT, 14600),
    ],
)
def test_the_liquids_are_read_from_thermoml(tmp_path, label, number, quantity, molar):
    text = record(label, [(240, number)], ["Liquid", "Gas"])
    rows, _ = read(tmp_path, text, "thermoml", fluid=SF6)
    assert rows[["quantity", "value"]].to_numpy().tolist() == [
        [quantity, close(molar / MOLAR_MASS)]
    ]
    solid = text.replace(tag("ePhase", "Liquid"), tag("ePhase", "Crystal"))
    with pytest.raises(InputError, match="Crystal"):
        read(tmp_path, solid, "thermoml", fluid=SF6)


@pytest.mark.parametrize("quantity", HEADINGS)
def test_prediction_and_linearisation(tmp_path, shipped, fit, eos, curve, quantity):
    rows = observed(tmp_path, quantity, T, from_entropies(eos, quantity, T))
    assert predict(eos, rows) == close(rows.value.to_numpy(), 1e-5)
    problem = Problem(with_all_columns(rows), curve, EquationSettings(), SF6)
    # A step towards another fit keeps the critical constraints.
    step = fit(shipped.observations, ridge=1.0)[0].model.coefficients - eos.model.coefficients
    moved = replace(eos.model, coefficients=eos.model.coefficients + 1e-2 * step)
    before, after = (
        problem.linearise_on(model, problem.states.place_anew(model))
        for model in (eos.model, moved)
    )
    assert before.residuals == pytest.approx(0, abs=1e-2)
    expected = before.design(eos.model) @ (moved.unknowns - eos.model.unknowns)
    # A slope may pass through zero, so the second order is a share of the largest.
    assert before.residuals - after.residuals == close(expected, 0, 1e-3 * np.abs(expected).max())


@pytest.mark.slow
@pytest.mark.parametrize(("quantity", "factor"), [(HEAT, 1.001), (CAPACITY, 1.004)])
def test_the_fit_follows_them(tmp_path, shipped, fit, eos, quantity, factor):
    T = np.linspace(240, 280, 12)
    before = from_entropies(eos, quantity, T)
    rows = observed(tmp_path, quantity, T, factor * before, uncertainty={quantity: "0.005 %"})
    result, _ = fit(
        pd.concat(
            [shipped.observations, rows.assign(dataset="mine", role="fit", origin="measured")]
        )
    )
    after = from_entropies(Equation(result.model), quantity, T)
    assert (after / before).mean() - 1 == close(factor - 1, 0.2)
