"""The gate between a fit and the tables."""

import pandas as pd

from sf6eos.errors import Sf6eosError
from sf6eos.fitting.diagnosis import worst_misfit
from sf6eos.fitting.soundness import check_power_laws, check_stability
from sf6eos.fitting.unified import UnifiedFit

__all__ = ["check_fit", "check_power_laws", "check_stability"]


def check_fit(fit: UnifiedFit, observations: pd.DataFrame) -> None:
    """`check_stability`, whose failure also names the set that the fit misses most."""
    try:
        check_stability(fit.model)
    except Sf6eosError as error:
        where = worst_misfit(observations.iloc[fit.rows], fit.linearisation.residuals)
        raise type(error)(f"{error} {where}") from None
