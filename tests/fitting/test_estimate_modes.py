"""An estimate's errors are shared by all its values, and measurements take them up."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI

from sf6eos.analysis.leave_one_out import refit
from sf6eos.data.ledger import Dataset
from sf6eos.data.observations import ingest
from sf6eos.fitting.estimate_modes import energy_modes
from sf6eos.fitting.terms.refinement import own_terms
from sf6eos.models.helmholtz import A_T, A_TT, A_W, A_WT, STIFFNESS, A
from sf6eos.reference.estimate import describe_estimate
from sf6eos.reference.values import prior_alone, reference_values
from sf6eos.settings.config import Config
from support import close

NAME, LIKE = "n-Butane", "CycloHexane"
T, P = np.array([290.0, 330.0, 370.0, 500.0]), np.array([2e6, 20e6, 8e6, 25e6])


def test_each_mode_is_a_consistent_helmholtz_energy(eos):
    T, rho, step = np.array([250.0, 340.0, 500.0]), np.array([1750.0, 500.0, 900.0]), 1e-4
    own = energy_modes(eos.model, T, rho)
    by_w, by_theta = (
        (energy_modes(eos.model, *up) - energy_modes(eos.model, *down)) / (2 * step)
        for up, down in (
            ((T, rho * np.exp(step)), (T, rho * np.exp(-step))),
            ((T * np.exp(-step), rho), (T * np.exp(step), rho)),
        )
    )
    expected = {
        A_W: by_w[:, A],
        STIFFNESS: by_w[:, A_W] + own[:, A_W],
        A_T: by_theta[:, A],
        A_TT: by_theta[:, A_T] - own[:, A_T],
        A_WT: by_theta[:, A_W],
    }
    for row, values in expected.items():
        assert own[:, row] == close(values, 1e-4, 1e-6)


def fitted(eos, folder, constants, **tables):
    fluid = describe_estimate(NAME, LIKE, {"T_min_K": 280}, constants)
    ledger = [Dataset("reference", Path(), "reference", "calculated", like=LIKE)]
    for kind, columns in tables.items():
        pd.DataFrame(columns).to_csv(folder / kind, index=False)
        ledger.append(Dataset(kind, folder / kind, kind))
    data = ingest(ledger, fluid, reference_values(fluid))
    prior = prior_alone(fluid)
    form, fluid = own_terms(prior.observations, prior.datasets, Config(), fluid)
    like = replace(eos.model, form=form, fluid=fluid)
    return refit(data.observations, data.datasets, like, Config())


def errors_and_bands(equation):
    own = equation.state(T=T, p=P, uncertainty=True)
    error = own.rho_kg_m3 / PropsSI("D", "T", T, "P", P, NAME) - 1
    return error.abs(), own.rho_std_kg_m3 / own.rho_kg_m3


def test_with_no_measurements_the_band_holds_the_truth(eos, tmp_path):
    error, band = errors_and_bands(fitted(eos, tmp_path, {}))
    assert error.max() > 0.002
    assert (error < 2 * band).all()
    assert band.between(0.005, 0.04).all()


@pytest.mark.slow
@pytest.mark.parametrize("Tc_error", [0.004, -0.004])
def test_saturation_data_correct_a_wrong_critical_temperature(eos, tmp_path, Tc_error):
    Tc = PropsSI("Tcrit", NAME)
    boiling = Tc * (1 - np.geomspace(0.33, 0.004, 14))
    columns = {"p_Pa": ("P", 0), "rho_liq_kg_m3": ("D", 0), "rho_vap_kg_m3": ("D", 1)}
    line = {name: PropsSI(key, "T", boiling, "Q", x, NAME) for name, (key, x) in columns.items()}
    equation = fitted(
        eos, tmp_path, {"Tc_K": Tc * (1 + Tc_error)}, saturation={"T_K": boiling} | line
    )
    assert abs(equation.critical.T_K - Tc) < 0.2
    error, band = errors_and_bands(equation)
    assert error[0] < 5e-4
    assert band[0] < 2e-3
    assert (error < 2 * band).all()
