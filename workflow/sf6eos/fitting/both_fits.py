"""From observations to an equation: the choice of trust, and the two fits that share it."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from sf6eos.errors import Sf6eosError
from sf6eos.fitting.coexistence.critical_inputs import CriticalInputs
from sf6eos.fitting.coexistence.fit import CoexistenceFit, fit_as_configured
from sf6eos.fitting.coexistence.tables import curve_tables
from sf6eos.fitting.equation.fit import UnifiedFit, fit_unified
from sf6eos.fitting.equation.preparation import prepare
from sf6eos.fitting.equation.start import first_fit
from sf6eos.fitting.equation.tables import unified_tables
from sf6eos.fitting.isochores import with_steps
from sf6eos.fitting.residuals.usable import unified_observations
from sf6eos.fitting.vote.trust import (
    chosen_trust,
    has_enough_sets,
    no_scores,
    scores_of_an_estimate,
)
from sf6eos.fitting.vote.weighting import in_prior
from sf6eos.fluid import Fluid
from sf6eos.models.unified import FunctionalForm
from sf6eos.properties.equation import Equation
from sf6eos.settings.config import Config


class BothFits(NamedTuple):
    coexistence: CoexistenceFit
    inputs: CriticalInputs
    unified: UnifiedFit
    observations: pd.DataFrame  # those of the unified fit

    def curve_residuals(self) -> pd.DataFrame:
        direct = self.coexistence
        return curve_tables("direct", direct.fit, direct.table, direct.reasons)[1]

    def tables(self) -> dict[str, pd.DataFrame]:
        """The artifacts of the unified fit."""
        return unified_tables(self.unified, self.observations, self.curve_residuals())

    def equation(self) -> Equation:
        """With the uncertainties that a run's tables have."""
        return Equation(self.unified.model, self.unified.factor, floors=self.tables()["floors"])


def score_trust(
    observations: pd.DataFrame,
    datasets: pd.DataFrame,
    form: FunctionalForm,
    config: Config,
    fluid: Fluid,
) -> pd.DataFrame:
    """How well each way to trust the prior predicts sets that it has not seen.

    All quantities have a say, since the few saturated densities of a literature could not tell.
    There is no row if the sets are too few, or the calculated values give no equation alone.
    """
    if not has_enough_sets(observations):
        return no_scores()
    if fluid.estimate and config.prior_variance is None:
        return scores_of_an_estimate()
    prior = observations[in_prior(observations)]
    rows = unified_observations(observations, datasets, config.coexistence)
    try:
        curve = fit_as_configured(
            prior, datasets, config.model_copy(update={"prior_variance": None})
        )
        prepared = prepare(rows, curve.critical_inputs, form, config.unified, fluid)
        with np.errstate(all="ignore"):
            start = first_fit(prepared, config.outlier_limit, [])
            return start.scores(config.prior_variance)
    except Sf6eosError:  # the unified fit records that it had no scores
        return no_scores()


def fit_both(
    observations: pd.DataFrame,
    datasets: pd.DataFrame,
    form: FunctionalForm,
    config: Config,
    fluid: Fluid,
    scores: pd.DataFrame | None = None,
) -> BothFits:
    """As a run fits them. `scores` are those of `score_trust`, if they are known already."""
    observations = with_steps(observations)
    if scores is None:
        scores = score_trust(observations, datasets, form, config, fluid)
    coexistence = fit_as_configured(observations, datasets, config, scores)
    inputs = coexistence.critical_inputs
    rows = unified_observations(observations, datasets, config.coexistence)
    limit, trust = config.outlier_limit, chosen_trust(scores, config.prior_variance)
    unified = fit_unified(rows, inputs, form, config.unified, limit, fluid, trust)
    return BothFits(coexistence, inputs, unified, rows)
