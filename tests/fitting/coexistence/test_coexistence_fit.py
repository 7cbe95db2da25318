import numpy as np
import pandas as pd
import pytest

from sf6eos.data.ledger import Dataset
from sf6eos.data.observations import ingest
from sf6eos.errors import InsufficientDataError
from sf6eos.fitting.coexistence.curve import Constraints, Points, fit_curve
from sf6eos.fitting.coexistence.fit import coexistence_observations, fit_coexistence
from sf6eos.fitting.diagnosis import misplaced_dome
from sf6eos.fitting.vote.mixed_model import Trust
from sf6eos.papers.ustyuzhanin.fit import PRINTED_CURVE
from sf6eos.published import USTYUZHANIN
from sf6eos.reference.estimate import describe_estimate
from sf6eos.reference.values import prior_alone
from sf6eos.settings.config import Config
from support import OUTSIDE_DATA, close, measured, needs_outside_data

FIXED_ALPHA = Constraints({"alpha": 0.11755})


@pytest.fixture
def table(shipped):
    return coexistence_observations(shipped.observations, shipped.datasets)


@pytest.fixture
def standins(table):
    return table.query("dataset == 'standin_saturation'").assign(sigma=lambda t: 5e-4 * t.value)


@pytest.fixture
def base_set(standins):
    second, cx = USTYUZHANIN["table2"], USTYUZHANIN["point_cx"]
    printed = [
        pd.DataFrame(
            {"quantity": quantity, "T_K": [*second["T"], cx["T"]], "value": [*second[key], cx[key]]}
        )
        for quantity, key in (("liquid_density", "rho_l"), ("vapour_density", "rho_g"))
    ]
    return pd.concat([standins, *printed]).assign(sigma=lambda t: 5e-4 * t.value)


def test_the_direct_fit_recovers_known_parameters(table, config):
    truth = PRINTED_CURVE.with_values(Tc=318.723, rho_c=742.26, beta=0.34, Bs0=1.9)
    table["value"] = Points(table.assign(sigma=1.0)).predicted(truth)
    assert fit_coexistence(table, config.coexistence, 5).fit.curve.parameters == close(
        truth.parameters, 1e-6
    )


def test_a_density_fit_with_free_alpha_recovers_table_4(base_set):
    base_set["value"] = Points(base_set).predicted(PRINTED_CURVE)
    assert fit_curve(Points(base_set), Constraints({})).curve.parameters == close(
        PRINTED_CURVE.parameters, 1e-4
    )


@pytest.mark.parametrize(
    ("constraints", "expected", "at_bound"),
    [
        (FIXED_ALPHA, (318.7100962, 741.8854, 0.348296, 1.97194, 0.1653), ["Bd1"]),
        (Constraints({}), (318.7100961, 741.9401, 0.347341, 1.95518, 0.1386), ["Bd1"]),
        (
            Constraints({}, {"Bd0": 1, "Bd1": 1}),
            (318.7100961, 741.9824, 0.347309, 1.95428, 0.0876),
            [],
        ),
        (
            Constraints(USTYUZHANIN["equation1"], {}, "equation1"),
            (318.7100954, 741.2987, 0.325, 1.77637, 1.7740),
            [],
        ),
    ],
)
def test_check_fits_of_the_base_set(base_set, constraints, expected, at_bound):
    fit = fit_curve(Points(base_set), constraints)
    last_digit = (1e-7, 1e-4, 1e-6, 1e-5, 1e-4)
    for name, value, digit in zip(
        ("Tc", "rho_c", "beta", "Bs0", "Bd0"), expected, last_digit, strict=True
    ):
        assert fit.curve[name] == close(value, 0, digit), name
    assert fit.at_bound == at_bound
    assert not fit.errors.keys() & at_bound


def test_check_fit_of_the_heights(table, standins):
    heights = table.query("quantity == 'meniscus_height'").assign(sigma=1e-3)
    fit = fit_curve(Points(pd.concat([standins, heights[:2]])), FIXED_ALPHA)
    assert fit.chi_square == close(6.26, 0, 0.01)
    assert [fit.curve[name] for name in ("Tc", "beta")] == close([318.7094, 0.3459], 0, 1e-4)
    assert fit.errors["Tc"] == close(0.002, 0, 5e-4)


@pytest.mark.parametrize(
    ("T", "column", "wrong", "reason"),
    [
        (280, "value", lambda value: value * 1.02, "outlier"),
        (224, "value", lambda value: value * 1.1, "outlier"),
        (280, "T_K", lambda T: 208.0 + 20, "outlier"),
        (318.5, "T_K", lambda T: 319.5, "above the fitted Tc"),
        (312, "T_K", lambda T: 321.0, "above the fitted Tc"),
    ],
)
def test_a_typo_is_set_aside_and_does_not_bend_the_curve(table, config, T, column, wrong, reason):
    rows = (table.T_K == T).to_numpy()
    clean = fit_coexistence(table[~rows], config.coexistence, 5).fit.curve
    table.loc[rows, column] = wrong(table.loc[rows, column])
    result = fit_coexistence(table, config.coexistence, 5)
    assert set(result.reasons[rows]) == {reason}
    assert result.fit.curve["Tc"] == close(clean["Tc"], 0, 1e-4)


def test_too_few_densities_are_refused_by_name(table, config):
    for rows in (table.head(12), table.query("quantity == 'liquid_density'"), table.head(0)):
        with pytest.raises(InsufficientDataError, match="both branches"):
            fit_coexistence(rows, config.coexistence, 5)


@needs_outside_data
def test_measured_perfluorobenzene(config):
    ingested = ingest(
        [Dataset("stankus", OUTSIDE_DATA / "thermoml" / "s10765-006-0092-8.xml", "thermoml")],
        "C6F6",
    )
    result = fit_coexistence(
        coexistence_observations(ingested.observations, ingested.datasets), config.coexistence, 5
    )
    assert result.fit.curve["Tc"] == close(516.66, 0, 0.05)
    assert result.fit.curve["rho_c"] == close(550.5, 0, 2)
    assert np.all(result.reasons == "")


def test_a_few_liquid_densities_do_not_bend_the_top_of_an_estimate_s_dome():
    fluid = describe_estimate("tert-butanol", "auto", {}, {})
    prior = prior_alone(fluid)
    liquids = prior.observations.query("quantity == 'liquid_density' and T_K > 470").iloc[[0, 1, 6]]
    rows = measured(liquids, np.array([0.97, 0.968, 0.945]), 1e-3).assign(estimated=False, file="a")
    table = coexistence_observations(pd.concat([prior.observations, rows]), prior.datasets)
    curve = fit_coexistence(table, Config().coexistence, 5, Trust.among_many(30.0)).fit.curve
    assert curve["rho_c"] == close(fluid.reference.rho_kg_m3, 0.055)  # no further than they are
    assert not misplaced_dome(curve, fluid)
    assert "put rho_c at 200 kg/m3" in misplaced_dome(curve.with_values(rho_c=200.0), fluid)
