"""The search ranks terms by the checks of the validation page."""

import pandas as pd
import pytest

from sf6eos.fitting.residuals.usable import unified_observations
from sf6eos.fitting.terms.checks import check_terms
from sf6eos.fitting.terms.file import DEFAULT_TERMS, form_table, read_form
from sf6eos.fitting.terms.selection import TermSearch
from sf6eos.fluid import SF6
from sf6eos.settings.config import Config
from support import ROOT


def failed(shipped, fit, terms):
    table = shipped.observations.query("role == 'fit'")
    sizes = pd.Series(check_terms(fit(table, terms)[0], unified_observations(table)))
    assert sizes.notna().all()
    return set(sizes.index[sizes > 1])


@pytest.mark.slow
def test_the_packaged_terms_pass_and_a_rough_crossover_does_not(shipped, fit):
    assert failed(shipped, fit, DEFAULT_TERMS) == set()
    assert "climb of gamma" in failed(shipped, fit, ROOT / "config" / "terms48.csv")


def test_terms_that_pass_rank_above_more_accurate_ones_that_do_not(shipped):
    search = TermSearch.of(shipped.observations, shipped.datasets, Config(), SF6)
    terms = form_table(read_form(DEFAULT_TERMS)).assign(terms=36, problem="", failed_checks="")
    starts = [
        terms.assign(candidate="close", held_out_rms=1e-3, checks_failed=1),
        terms.assign(candidate="sound", held_out_rms=10.0, checks_failed=0, mu=7.0),
    ]
    ranking, best = search.choose(starts)
    assert (list(ranking.candidate), best.mu[0]) == (["packaged", "sound", "close"], 7.0)
