"""Synthetic laboratories that disagree, with each other and with the prior."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sf6eos.analysis.leave_one_out import leave_one_out, refit
from sf6eos.analysis.statistics import disagreements
from sf6eos.fitting.both_fits import score_trust
from sf6eos.fitting.coexistence.fit import coexistence_observations, fit_coexistence
from sf6eos.fitting.columns import with_all_columns
from sf6eos.fitting.residuals.predictions import predict
from sf6eos.fitting.vote.grouping import Grouping
from sf6eos.fitting.vote.mixed_model import Trust
from sf6eos.fluid import SF6
from sf6eos.properties.equation import Equation
from sf6eos.settings.config import Config
from support import MINE, close, measured, shift


@pytest.fixture(scope="module")
def laboratory(densities):
    def make(name, count, factor=1.0, relative=2e-4):
        random = np.random.default_rng(list(name.encode()))
        rows = densities(random.uniform(240, 300, count), random.uniform(3e6, 11e6, count))
        return measured(rows, factor, relative, name, seed=random)

    return make


def verdicts(tables):
    return tables["votes"].query("quantity == 'density'").set_index("dataset").verdict


def test_three_small_laboratories_outvote_a_large_one(shipped, fit, eos, laboratory):
    large, small = laboratory("large", 450, 1.003), [laboratory(name, 15) for name in "abc"]
    result, tables = fit(pd.concat([shipped.observations, large, *small]))
    assert abs(shift(result, eos, large)) < 5e-4
    assert list(verdicts(tables)[["large", "a", "b", "c"]]) == ["outvoted", *["counted"] * 3]
    assert tables["residuals"].used.all()
    (sentence,) = disagreements(tables["residuals"], MINE)
    assert sentence.endswith("The tables do not follow it.")


@pytest.mark.slow
def test_a_trusted_set_wins_whatever_the_others_say(shipped, fit, eos, laboratory):
    mine = laboratory("mine", 45, 1.003).assign(trusted=True)
    result, tables = fit(
        pd.concat([shipped.observations, mine, *[laboratory(n, 15) for n in "abc"]])
    )
    assert shift(result, eos, mine) == close(3e-3, 0.1)
    assert verdicts(tables)["mine"] == "trusted"


@pytest.mark.slow
def test_a_trusted_set_wins_over_a_prior_that_many_sets_back(shipped, fit, eos, laboratory):
    mine = laboratory("mine", 45, 1.003).assign(trusted=True)
    result, _ = fit(pd.concat([shipped.observations, mine, *[laboratory(n, 15) for n in "abcde"]]))
    assert shift(result, eos, mine) == close(3e-3, 0.15)


def test_two_that_agree_are_followed(shipped, fit, eos, liquid, laboratory):
    result, _ = fit(pd.concat([shipped.observations, *[laboratory(n, 45, 1.0015) for n in "ab"]]))
    assert 0.8 < shift(result, eos, liquid) / 1.5e-3 < 1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("factors", "is_doubted", "moved"),
    [([1.002] * 5, True, 2e-3), ([1.002, 0.998, 1.001, 0.999, 1.0], False, 0.0)],
)
def test_sets_left_out_decide_how_far_the_prior_is_trusted(
    shipped, fit, eos, liquid, laboratory, factors, is_doubted, moved
):
    sets = [laboratory(name, 20, factor) for name, factor in zip("abcde", factors, strict=True)]
    result, _ = fit(pd.concat([shipped.observations, *sets]))
    assert (result.mixed_fit.trust.prior_variance > 1) == is_doubted
    assert shift(result, eos, liquid) == close(moved, 0, 2e-4)


def test_four_sets_are_too_few_to_choose(shipped, eos, laboratory):
    table = pd.concat([shipped.observations, *[laboratory(name, 20) for name in "abcd"]])
    table = table.query("dataset != 'garrabos2018_meniscus'")
    assert score_trust(table, shipped.datasets, eos.model.form, Config(), SF6).empty


def test_a_small_prior_variance_holds_the_tables_and_shrinks_no_uncertainty(
    shipped, fit, eos, liquid
):
    table = pd.concat([shipped.observations, measured(liquid, 1.0015)])
    result, _ = fit(table, prior_variance=1e-4)
    assert shift(result, eos, liquid) < 1e-4
    hot = {"T": 550, "p": 2e7, "uncertainty": True}
    held = Equation(result.model, result.factor).state(**hot).rho_std_kg_m3[0]
    assert held >= 0.99 * eos.with_floors(None).state(**hot).rho_std_kg_m3[0]


def test_an_archived_set_that_cannot_be_right_is_set_aside_whole(shipped, fit, eos, laboratory):
    wrong = laboratory("wrong", 40, 1.2).assign(archived=True)
    result, tables = fit(pd.concat([shipped.observations, wrong]))
    assert abs(shift(result, eos, wrong)) < 1e-6
    assert verdicts(tables)["wrong"] == "set aside"
    assert tables["residuals"].query("dataset == 'wrong'").reason.str.contains("whole").all()


@pytest.mark.slow
def test_leaving_a_set_out_linearly_is_close_to_a_refit(shipped, config, eos, laboratory):
    sets = [laboratory(name, 20, 1 + 2e-4 * i) for i, name in enumerate("abc", 3)]
    table = pd.concat([shipped.observations, *sets], ignore_index=True)
    whole = refit(table, shipped.datasets, eos.model, config)
    found = leave_one_out(whole, table, shipped.datasets, config)["residuals"].query(
        "dataset == 'c'"
    )
    without = refit(table[table.dataset != "c"], shipped.datasets, eos.model, config)
    exact = predict(without, sets[-1]) - found.predicted
    assert (found.predicted_without - found.predicted).mean() == close(exact.mean(), 0.15)


@pytest.fixture
def dome(shipped):
    return coexistence_observations(shipped.observations, shipped.datasets).query("role == 'fit'")


def test_laboratories_vote_in_the_coexistence_fit_too(dome, config):
    rows = dome.query("dataset == 'standin_saturation' and T_K < 316")
    large = measured(pd.concat([rows] * 8), 1.01, 5e-4, "large")
    small = [measured(rows[i::3], 1, 5e-4, name, i) for i, name in enumerate("abc")]
    alone, voted = (
        fit_coexistence(table, config.coexistence, 5)
        for table in (dome, pd.concat([dome, large, *small], ignore_index=True))
    )
    assert voted.fit.curve["rho_c"] == close(alone.fit.curve["rho_c"], 1e-3)
    assert set(voted.mixed_fit.table().query("verdict == 'outvoted'").dataset) == {"large"}


def test_a_critical_density_has_no_temperature_and_spoils_nothing(shipped, dome, config):
    row = shipped.observations.query("quantity == 'critical_density'")
    table = pd.concat([dome, row.assign(role="fit", T_K=np.nan)], ignore_index=True)
    result = fit_coexistence(with_all_columns(table), config.coexistence, 5, Trust())
    assert result.reasons[-1] == ""
    assert np.isfinite(result.fit.factor).all()


@given(seed=st.integers(0, 10**6), variance=st.floats(1e-2, 1e4))
def test_eliminating_the_modes_is_generalised_least_squares(seed, variance):
    random = np.random.default_rng(seed)
    table = pd.DataFrame(random.uniform(1, 2, (12, 2)), columns=["T_K", "p_Pa"]).assign(
        dataset=random.choice(["a", "b", "c"], 12), origin="measured", quantity="density"
    )
    table = with_all_columns(table)
    grouping, weights = (
        Grouping(table.assign(value=1.0, uncertainty=0.1), np.ones((12, 2)), np.ones(12)),
        random.uniform(0.1, 2, 12),
    )
    errors = grouping.random_effects(weights, np.full(len(grouping.groups), variance))
    modes = errors.modes.toarray()
    covariance = np.diag(1 / weights) + variance * modes @ modes.T
    whitening = np.sqrt(weights)[:, None] * errors.decorrelated(np.eye(12))
    assert whitening @ covariance @ whitening.T == close(np.eye(12), 0, 1e-8)


@pytest.mark.slow
def test_one_other_set_cannot_outvote_a_group(shipped, fit, laboratory):
    sets = laboratory("large", 80, 1.004), laboratory("single", 1)
    tables = fit(pd.concat([shipped.observations, *sets]))[1]
    assert "outvoted" not in set(verdicts(tables))


def test_the_fit_records_its_trust_and_its_verdicts(shipped, fit, laboratory):
    sets = [laboratory("off", 30, 1.004), *(laboratory(name, 20) for name in "abcd")]
    result, tables = fit(pd.concat([shipped.observations, *sets]))
    table = tables["decisions"].set_index("decision")
    factor = table.loc["factor on the prior's variance"]
    assert float(factor.value) == result.mixed_fit.trust.prior_variance
    assert "left out" in factor.reason
    assert table.value["verdict “outvoted”"] == "1 group"
    assert not table.is_fallback.any()


@pytest.mark.slow
def test_one_laboratory_s_papers_outvote_nobody(shipped, fit, laboratory):
    small = [laboratory(name, 15).assign(laboratory="a") for name in "abc"]
    _, tables = fit(pd.concat([shipped.observations, laboratory("large", 450, 1.003), *small]))
    assert verdicts(tables)["large"] != "outvoted"


@pytest.mark.slow
@pytest.mark.parametrize("other_laboratories", [0, 1])
def test_one_laboratory_s_papers_do_not_average_its_error_away(
    shipped, fit, liquid, laboratory, other_laboratories
):
    def band(names, **shared):
        sets = [laboratory(name, 200, relative=1e-4).assign(**shared) for name in names]
        rough = [laboratory("rough", 15, relative=3e-3)] * other_laboratories
        result, _ = fit(pd.concat([shipped.observations, *sets, *rough]))
        states = Equation(result.model, result.factor).state(
            T=liquid.T_K, p=liquid.p_Pa, uncertainty=True
        )
        return states.rho_std_kg_m3.median()

    assert band("abc", laboratory="a") == close(one := band("a"), 0.15)
    assert band("abc") < 0.8 * one
