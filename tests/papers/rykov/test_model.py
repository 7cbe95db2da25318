import numpy as np
import pytest

from sf6eos.models.scaling import ALPHA, BETA, DELTA, GAMMA
from sf6eos.papers.rykov.critical_behaviour import measure
from sf6eos.papers.rykov.fit import best_forms, scaling_function
from support import close

FORMS = best_forms()


@pytest.mark.parametrize(
    ("name", "ratios"),
    [
        ("linear model", [0.52478, 4.85978, 1.68523, 0.055972]),
        ("a(x)", [0.52451, 4.86285, 1.68356, 0.055972]),
    ],
)
def test_exponents_and_universal_ratios(name, ratios):
    assert list(measure(FORMS[name]).values()) == close([ALPHA, BETA, GAMMA, DELTA, *ratios], 1e-5)


@pytest.mark.parametrize(
    ("name", "alpha", "gamma"),
    [
        ("form (1)", ALPHA, GAMMA),
        ("form (3)", ALPHA, np.nan),
        ("form (7)", np.nan, GAMMA),
        ("form (10)", ALPHA, GAMMA),
    ],
)
def test_what_the_simpler_forms_have_and_lack(name, alpha, gamma):
    measured = measure(FORMS[name])
    np.testing.assert_allclose([measured["alpha"], measured["gamma"]], [alpha, gamma], rtol=1e-4)


@pytest.mark.parametrize("name", FORMS)
def test_chemical_potential_is_the_slope_of_the_energy(name):
    tau, D, form = np.array([0.3, 1e-3, -0.01]), np.array([0.1, 0.5, 0.4]), FORMS[name]
    slope = (form.energy(tau, D + 1e-6) - form.energy(tau, D - 1e-6)) / 2e-6
    assert form.chemical_potential(tau, D) == close(slope, 1e-6)


def test_three_shifts_match_the_linear_model_where_one_cannot():
    linear = scaling_function(FORMS["linear model"])
    misfit = {
        name: np.abs(scaling_function(form) / linear - 1).max() for name, form in FORMS.items()
    }
    assert misfit["a(x)"] < 0.0081
    assert misfit["form (10)"] == close(0.87, 0, 0.01)
