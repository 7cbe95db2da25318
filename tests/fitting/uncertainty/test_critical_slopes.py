"""The slopes by the critical inputs, which enter every uncertainty, against whole refits."""

from dataclasses import replace

import numpy as np
import pytest

from sf6eos.fitting.both_fits import fit_both
from sf6eos.fitting.coexistence.critical_inputs import with_moved_inputs
from sf6eos.fitting.equation.fit import fit_unified
from sf6eos.fitting.terms.file import DEFAULT_TERMS, read_form
from sf6eos.fitting.vote.trust import Trust
from sf6eos.fluid import SF6
from sf6eos.properties.equation import Equation
from sf6eos.properties.rows import std_column
from sf6eos.settings.config import Config
from support import refined

COLUMNS = ["rho_kg_m3", "cp_J_kgK", "w_m_s"]


@pytest.fixture(scope="module", params=["SF6", "estimate"])
def case(request, shipped):
    data, form, fluid = (
        (shipped, read_form(DEFAULT_TERMS), SF6)
        if request.param == "SF6"
        else refined("Ethanol", like="n-Octane")
    )
    _, inputs, fit, rows = fit_both(data.observations, data.datasets, form, Config(), fluid)
    point = fit.model.critical
    states = {
        "T": point.T_K * np.array([0.76, 0.9, 0.9, 1.06, 1.3]),
        "p": point.p_Pa * np.array([2.0, 3.0, 0.2, 1.15, 4.0]),
    }
    return rows, inputs, fit, states


@pytest.mark.parametrize("which", range(4), ids=["Tc", "rho_c", "B0", "asymmetry"])
def test_a_slope_predicts_the_refit(case, which):
    rows, inputs, fit, states = case
    model, config = fit.model, Config()
    # An estimate follows only a shift of Tc that is beyond a classical equation's usual gap.
    sizes = np.linalg.norm(inputs.factor, axis=1)
    shift = np.eye(4)[which] * [4 * sizes[0], sizes[1] / 2, inputs.B0_std / 4, -sizes[3] / 4]
    Tc, rho_c = (inputs.values + shift)[:2]
    curve = inputs.curve.with_values(Tc=Tc, rho_c=rho_c)
    moved = replace(inputs, values=inputs.values + shift, curve=curve)
    refit = fit_unified(
        rows, moved, model.form, config.unified, config.outlier_limit, model.fluid, Trust()
    )
    here = Equation(model, fit.factor).state(**states, uncertainty=True)
    real = Equation(refit.model).state(**states)[COLUMNS] - here[COLUMNS]
    # A small step along the slope, since only that is linear.
    near = with_moved_inputs(model, inputs.values, shift / 100)
    near = near.with_unknowns(model.unknowns + fit.following @ shift / 100)
    linear = 100 * (Equation(near).state(**states)[COLUMNS] - here[COLUMNS])
    std = here[[std_column(name) for name in COLUMNS]].to_numpy()
    assert ((linear - real).abs() < 0.25 * real.abs() + 0.1 * std).all(axis=None)


def test_the_cold_liquid_has_no_absurd_uncertainty(case):
    _, _, fit, states = case
    state = Equation(fit.model, fit.factor).at(T=states["T"][0], p=1e7, uncertainty=True)
    assert state.w_std_m_s < 0.06 * state.w_m_s
    assert state.cp_std_J_kgK < 0.2 * state.cp_J_kgK
    assert np.linalg.norm(fit.factor[2]) < 0.25
