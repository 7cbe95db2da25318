"""Where to look when a fit fails: the set that it misses most, and the region."""

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.data.quantities import in_words
from sf6eos.fitting.vote.weighting import groups_of, in_prior
from sf6eos.fluid import Fluid
from sf6eos.models.coexistence_curve import CoexistenceCurve
from sf6eos.words import counted

# The region is that of the residuals above this share of the group's upper quartile.
_WORST_SHARE = 0.8
# Stands in for the residual of a value that the equation cannot even be evaluated at.
_UNDEFINED_SIGMAS = 1e6
# Relative: three times the uncertainty of an estimate's critical density.
_FARTHEST_RHO_C = 0.075


def _span(values: pd.Series, unit: str) -> str:
    low, high = f"{values.min():.5g}", f"{values.max():.5g}"
    return f"{low} {unit}" if low == high else f"{low} to {high} {unit}"


def misplaced_dome(curve: CoexistenceCurve, fluid: Fluid) -> str:
    """A sentence, if the curve's rho_c is so far from the prior's that no equation joins them."""
    fitted, of_prior = curve["rho_c"], fluid.reference.rho_kg_m3
    if abs(fitted / of_prior - 1) < _FARTHEST_RHO_C:
        return ""
    return (
        f"The coexistence fit put rho_c at {fitted:.4g} kg/m3, where the prior has {of_prior:.4g}. "
        "Check the saturated densities and isochores near Tc, or add a measured rho_c."
    )


def worst_misfit(observations: pd.DataFrame, residuals: Array) -> str:
    """A sentence. Measured sets are named first, since the prior alone is known to fit."""
    sizes = np.nan_to_num(np.abs(residuals), nan=_UNDEFINED_SIGMAS, posinf=_UNDEFINED_SIGMAS)
    calculated = in_prior(observations)

    def rank(rows: Array) -> tuple[bool, float]:
        typical = float(np.quantile(sizes[rows], 0.75))
        return bool(typical > 1 and not calculated[rows[0]]), float(np.log1p(sizes[rows]).mean())

    rows = max(groups_of(observations), key=rank)
    worst = rows[sizes[rows] >= _WORST_SHARE * np.quantile(sizes[rows], 0.75)]
    table = observations.iloc[worst]
    region = _span(table.T_K, "K")
    if table.p_Pa.notna().any():
        region += f" and {_span(table.p_Pa / 1e6, 'MPa')}"
    return (
        f"The largest misfit is in the set {table.dataset.iloc[0]}: "
        f"{counted(len(table), 'value')} of {in_words(table.quantity.iloc[0])} at {region} "
        f"{'is' if len(table) == 1 else 'are typically'} "
        f"{np.median(sizes[worst]):.3g} sigma off. Check its units, its fluid and its stated "
        "uncertainty, or give it `role: compare`."
    )
