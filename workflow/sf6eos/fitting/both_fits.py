"""From observations to an equation: the choice of trust, and the two fits that share it."""

from typing import Any, NamedTuple

import pandas as pd

from sf6eos.errors import Sf6eosError
from sf6eos.fitting.coexistence import DirectFit, coexistence_observations, fit_direct
from sf6eos.fitting.critical_inputs import CriticalInputs
from sf6eos.fitting.trust import chosen_trust, configured_trust, has_enough_sets, no_scores
from sf6eos.fitting.unified import UnifiedFit, fit_unified, trust_scores
from sf6eos.fitting.unified_problem import unified_observations
from sf6eos.fitting.weighting import is_calculated
from sf6eos.fluid import Fluid
from sf6eos.models.unified import FunctionalForm


class BothFits(NamedTuple):
    direct: DirectFit
    inputs: CriticalInputs
    unified: UnifiedFit


def critical_inputs(direct: DirectFit) -> CriticalInputs:
    return CriticalInputs.from_curve(direct.fit.curve, direct.fit.free, direct.fit.factor)


def score_trust(
    observations: pd.DataFrame,
    datasets: pd.DataFrame,
    form: FunctionalForm,
    config: dict[str, Any],
    fluid: Fluid,
) -> pd.DataFrame:
    """How well each way to trust the prior predicts sets that it has not seen.

    All quantities have a say, since the few saturated densities of a literature could not tell.
    There is no row if the sets are too few, or the calculated values give no equation alone.
    """
    if not has_enough_sets(observations):
        return no_scores()
    limit, table = config["outlier_limit"], coexistence_observations(observations, datasets)
    try:
        inputs = critical_inputs(fit_direct(table[is_calculated(table)], config["binodal"], limit))
        rows, wanted = unified_observations(observations), configured_trust(config)
        return trust_scores(rows, inputs, form, config["unified"], limit, fluid, wanted)
    except Sf6eosError:  # if that matters, the fits themselves will say why
        return no_scores()


def fit_both(
    observations: pd.DataFrame,
    datasets: pd.DataFrame,
    form: FunctionalForm,
    config: dict[str, Any],
    fluid: Fluid,
    scores: pd.DataFrame | None = None,
) -> BothFits:
    """As a run fits them. `scores` are those of `score_trust`, if they are known already."""
    if scores is None:
        scores = score_trust(observations, datasets, form, config, fluid)
    limit, trust = config["outlier_limit"], chosen_trust(scores, configured_trust(config))
    table = coexistence_observations(observations, datasets)
    direct = fit_direct(table, config["binodal"], limit, trust)
    inputs, rows = critical_inputs(direct), unified_observations(observations)
    return BothFits(
        direct, inputs, fit_unified(rows, inputs, form, config["unified"], limit, fluid, trust)
    )
