import numpy as np
import pandas as pd
import pytest

from sf6eos.errors import InsufficientDataError
from sf6eos.fitting.least_squares import solve_linear
from sf6eos.fitting.results import parameters_of
from sf6eos.fluid import MOLAR_MASS
from sf6eos.papers.apfelbaum.fit import fit_scales, fit_zeno, sf6_model
from sf6eos.papers.bezverkhy.fit import fit_combined
from sf6eos.papers.bezverkhy.model import CombinedModel, with_critical_conditions
from sf6eos.published import BEZVERKHY
from support import close


@pytest.fixture
def densities(shipped):
    return shipped.observations.query("dataset == 'standin_pvt'").assign(reason=pd.NA)


def test_constrained_least_squares():
    random = np.random.default_rng(0)
    design, truth = random.normal(size=(30, 4)) * [1, 1e6, 1e-6, 1], np.array([1, 2e-6, 3e6, 4])
    solution = solve_linear(
        design,
        design @ truth + 0.01 * random.normal(size=30),
        (np.array([[1.0, 0, 0, 1]]), np.array([5.0])),
    )
    assert solution.values[0] + solution.values[3] == close(5, 1e-14)
    assert solution.values == close(truth, 0.01)
    with pytest.raises(InsufficientDataError):
        solve_linear(design[:, [0, 0]], design[:, 1])


def test_combined_refit_on_the_555_states(densities):
    table = fit_combined(densities)["parameters"]
    sigma = table[table.name == "sigma"].set_index("variant").value
    variants = ["regular_free", "regular_constrained", "relative"]
    assert list(sigma[variants]) == close([0.491, 0.763, 0.389], 0, 5e-4)
    assert list(sigma[[f"printed_{name}" for name in variants]]) == close(
        [0.534, 0.812, 0.410], 0, 5e-4
    )
    assert list(sigma[["absolute", "printed_absolute"]]) == close([0.0159, 0.0221], 0, 5e-5)


def test_combined_fit_recovers_known_constants(densities):
    truth = with_critical_conditions(BEZVERKHY["constants"]["relative"])
    densities["p_Pa"] = CombinedModel(truth).pressure(
        densities.T_K.to_numpy(), densities.value.to_numpy()
    )
    table = fit_combined(densities)["parameters"]
    for variant in ("relative", "absolute"):
        assert {name: parameters_of(table, variant)[name] for name in truth} == close(truth, 1e-5)


def test_a_combined_fit_without_data_is_reported_not_raised(densities):
    status = fit_combined(densities.head(5))["status"].set_index("variant")
    assert not status.fitted["relative"]
    assert "only 5 densities" in status.reason["relative"]


def test_zeno_equation_of_sf6_and_recovery_of_its_scales(eos):
    table = fit_zeno(eos)["parameters"]
    unfitted, fitted = (parameters_of(table, variant) for variant in ("unfitted", "fitted"))
    assert set(table.unit[table.name == "rms_percent"]) == {"%"}
    litre = 1000 * MOLAR_MASS
    assert (unfitted["TB"], unfitted["nB"] / litre, unfitted["Ic"]) == close(
        (725.25, 19.5, 0.70), 0.01
    )
    assert (fitted["Ic"], fitted["b"] / litre) == close((0.49, 14.4), 0.03)
    T, rho = (a.ravel() for a in np.meshgrid(np.linspace(380, 625, 8), np.linspace(50, 1200, 12)))
    Z = sf6_model(unfitted | {"Ic": 0.52, "b": 2300}).evaluate(T, rho).Z
    assert fit_scales(unfitted, T, rho, Z)[0] == close({"Ic": 0.52, "b": 2300}, 1e-6)
