"""A fluid's own terms: the common ones, refined on its prior."""

from typing import NamedTuple

import pandas as pd

from sf6eos.errors import NotConvergedError, Sf6eosError
from sf6eos.fitting.terms.selection import TermSearch
from sf6eos.fluid import Fluid
from sf6eos.models.unified import FunctionalForm
from sf6eos.settings.config import Config


class OwnTerms(NamedTuple):
    form: FunctionalForm
    fluid: Fluid


def own_terms(
    observations: pd.DataFrame, datasets: pd.DataFrame, config: Config, fluid: Fluid
) -> OwnTerms:
    """`observations` are those of the prior."""
    search = TermSearch.of(observations, datasets, config, fluid)
    try:
        return OwnTerms(search.refined(), fluid)
    except Sf6eosError as error:
        raise NotConvergedError(
            f"the common terms give no sound equation for the prior: {str(error).rstrip('.')}. "
            "Narrow the range in the config; or run the rule search_terms, and name a copy of its "
            "terms.csv under unified.terms"
        ) from None
