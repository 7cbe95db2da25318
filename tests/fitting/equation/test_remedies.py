"""Each remedy, with an input that needs it. The measurements are made up."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from sf6eos.errors import Sf6eosError
from sf6eos.fitting.both_fits import fit_both
from sf6eos.fitting.conditions.stability import check_stability, shape_sentences
from sf6eos.fitting.decisions import PRIOR_VARIANCE
from sf6eos.fitting.equation import fit as module
from sf6eos.fitting.equation.remedies import MENDINGS
from sf6eos.fitting.residuals.usable import unified_observations
from sf6eos.fitting.vote.trust import Trust
from sf6eos.settings.config import Config
from support import ROOT, refined

TRIGGERS = {own.decision: own.trigger for own in MENDINGS}


def bent(quantity, span, size, archived=True):
    """The estimate, with a set that leaves it by `size` at the hot end of a span of T/Tc."""
    prior, form, fluid = refined("Ethanol", like="n-Octane")
    table, point = prior.observations, fluid.reference
    x = (table.T_K / point.T_K - span[0]) / np.diff(span)[0]
    is_used = (table.quantity == quantity) & x.between(0, 1)
    rows = table[is_used & ((table.p_Pa > point.p_Pa) | (quantity == "vapour_pressure"))]
    rows = rows.assign(value=rows.value * (1 + size * x**2), uncertainty=1e-3 * rows.value)
    rows = rows.assign(dataset="mine", origin="measured", estimated=False, archived=archived)
    table = pd.concat([table, rows.assign(shared_fraction=np.nan)], ignore_index=True)
    return fit_both(table, prior.datasets, form, Config(prior_variance=50), fluid).unified


def alone(name, share_of_B0=1.0):
    (prior, form, fluid), config = refined(name), Config()
    inputs = fit_both(prior.observations, prior.datasets, form, config, fluid).inputs
    inputs = replace(inputs, values=inputs.values * [1, 1, share_of_B0, 1])
    rows = unified_observations(prior.observations)
    return module.fit_unified(
        rows, inputs, form, config.unified, config.outlier_limit, fluid, Trust()
    )


NEEDING = {
    "stiffening of the liquid": lambda: alone("Propyne"),
    "smoothness of the dome": lambda: bent("vapour_pressure", (0.5, 0.9), 0.2),
    "weight of the corrections": lambda: alone("Benzene", 0.65),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", TRIGGERS)
def test_a_mending_removes_a_fault_that_stays_without_it(name, monkeypatch):
    mended = NEEDING[name]()
    assert name in [own.decision for own in mended.decisions]
    assert not TRIGGERS[name](mended.model)
    monkeypatch.setattr(module, "MENDINGS", tuple(own for own in MENDINGS if own.decision != name))
    unmended = NEEDING[name]().model
    assert TRIGGERS[name](unmended)
    assert name == "weight of the corrections" or shape_sentences(unmended)


def fallen_back(fit):
    check_stability(fit.model)
    return [own.decision for own in fit.decisions if own.is_fallback]


@pytest.mark.slow
def test_vapour_pressures_that_break_the_dome_have_its_top_held():
    assert fallen_back(bent("vapour_pressure", (0.5, 0.9), -0.2))[0] == "top of the dome"


@pytest.mark.slow
def test_only_archived_records_then_yield_to_the_prior():
    wrong = "cv", (1.1, 1.5), 0.4
    assert fallen_back(bent(*wrong))[:2] == ["top of the dome", PRIOR_VARIANCE]
    with pytest.raises(Sf6eosError, match="mine"):
        bent(*wrong, archived=False)


def test_the_manual_has_the_same_table():
    page = (ROOT / "docs" / "models" / "unified.md").read_text(encoding="utf-8")
    for name in (*TRIGGERS, "top of the dome", PRIOR_VARIANCE, "start"):
        assert f"\n| {name} |" in page
