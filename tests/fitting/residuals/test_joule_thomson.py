"""The Joule-Thomson coefficient as a kind of data."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from sf6eos.errors import InputError
from sf6eos.fitting.coexistence.fit import fit_as_configured
from sf6eos.fitting.columns import with_all_columns
from sf6eos.fitting.residuals.predictions import predict
from sf6eos.fitting.residuals.problem import Problem
from sf6eos.fluid import SF6
from sf6eos.properties.equation import Equation
from sf6eos.settings.config import Config, EquationSettings
from support import close, read
from thermoml_text import paper

# Gas, supercritical fluid, and liquid on both sides of the inversion curve.
T, P = np.array([300, 350, 400, 350, 290, 250.0]), np.array([1, 2, 6, 10, 4, 20]) * 1e6


def observed(folder, T, p, mu, **entry):
    table = pd.DataFrame({"T_K": T, "p_Pa": p, "mu_JT_K_Pa": mu})
    return read(folder, table.to_csv(index=False), fluid=SF6, **entry)[0]


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("mu_JT_K_Pa", "-1.5e-7"),
        ("Joule-Thomson (K/MPa)", "-0.15"),
        ("Joule-Thomson coefficient / (K/bar)", "-0.015"),
        ("μJT [°C/MPa]", "-0.15"),
        ("μ (K/kPa)", "-1.5e-4"),
        ("μJT / (K MPa-1)", "-0.15"),
    ],
)
def test_it_is_read_with_either_sign(tmp_path, heading, cell):
    rows, _ = read(tmp_path, f"T_K,p_MPa,{heading}\n250,20,{cell}\n", fluid=SF6)
    assert rows[["quantity", "value"]].to_numpy().tolist() == [["joule_thomson", close(-1.5e-7)]]


def test_a_viscosity_named_mu_is_not_taken_for_it(tmp_path):
    rows, _ = read(tmp_path, "T_K,p_MPa,rho_kg_m3,mu (uPa s)\n300,1,66,15.6\n", fluid=SF6)
    assert list(rows.quantity) == ["density"]


def test_a_wrong_unit_is_refused_by_row(tmp_path):
    with pytest.raises(InputError, match=r"row 2.*unit"):
        observed(tmp_path, [300], [1e6], [14.0])


def test_it_is_read_from_thermoml(tmp_path):
    text = paper([(300, 1000, 0.014)]).replace(
        "Mass density, kg/m3", "Joule-Thomson coefficient, K/kPa"
    )
    rows, _ = read(tmp_path, text, "thermoml", fluid=SF6)
    assert rows[["quantity", "value"]].to_numpy().tolist() == [["joule_thomson", close(1.4e-5)]]


def test_its_prediction_is_the_slope_of_an_isenthalp(tmp_path, eos):
    h = eos.state(T=T, p=P).h_J_kg
    above, below = (eos.state(p=P + step, h=h).T_K for step in (500, -500))
    slope = ((above - below) / 1000).to_numpy()
    assert predict(eos, observed(tmp_path, T, P, slope)) == close(slope, 1e-4)


@pytest.mark.parametrize("given", ["pressure", "density"])
def test_its_linearisation_is_the_derivative_of_its_residuals(tmp_path, shipped, fit, eos, given):
    states = eos.state(T=T, p=P)
    rows = observed(tmp_path, T, P, states.mu_JT_K_Pa)
    if given == "density":
        rows["rho_kg_m3"] = states.rho_kg_m3
    fitted = shipped.observations.query("role == 'fit'")
    curve = fit_as_configured(fitted, shipped.datasets, Config()).critical_inputs.curve
    problem = Problem(with_all_columns(rows), curve, EquationSettings(), SF6)

    def linearised(model):
        return problem.linearise_on(model, problem.states.place_anew(model))

    # A step towards another fit keeps the critical constraints.
    step = fit(shipped.observations, ridge=1.0)[0].model.coefficients - eos.model.coefficients
    moved = replace(eos.model, coefficients=eos.model.coefficients + 1e-2 * step)
    before, after = linearised(eos.model), linearised(moved)
    assert before.residuals == pytest.approx(0, abs=1e-6)
    expected = before.design(eos.model) @ (moved.unknowns - eos.model.unknowns)
    assert before.residuals - after.residuals == close(expected, 1e-4)


def test_the_fit_follows_it(tmp_path, shipped, fit, eos):
    T, p = (axis.ravel() for axis in np.meshgrid(np.linspace(330, 450, 7), [0.3e6, 1e6, 2e6]))
    before = eos.state(T=T, p=p).mu_JT_K_Pa
    rows = observed(tmp_path, T, p, 1.005 * before, uncertainty={"joule_thomson": "0.05 %"})
    result, tables = fit(
        pd.concat(
            [shipped.observations, rows.assign(dataset="mine", role="fit", origin="measured")]
        )
    )
    assert tables["residuals"].query("quantity == 'joule_thomson'").used.sum() == len(T)
    after = Equation(result.model).state(T=T, p=p).mu_JT_K_Pa
    assert (after / before).mean() == pytest.approx(1.005, abs=1e-3)
