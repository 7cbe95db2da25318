"""The unified fit before its first step: which values enter, and how much the prior counts."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.errors import InsufficientDataError
from sf6eos.fitting.coexistence.critical_inputs import CriticalInputs, diameter_ratio
from sf6eos.fitting.conditions.knowledge import PhysicalKnowledge, free_parameters
from sf6eos.fitting.estimate_modes import rescaled, temperature_scale
from sf6eos.fitting.placing import placed
from sf6eos.fitting.residuals.problem import Problem
from sf6eos.fitting.residuals.usable import sides_of, unusable_reasons
from sf6eos.fitting.vote.weighting import base_weights, in_prior, prior_widening
from sf6eos.fluid import Fluid
from sf6eos.models.unified import FunctionalForm, UnifiedModel
from sf6eos.settings.config import EquationSettings

_DENSITIES_A_COEFFICIENT = 2


class PreparedFit(NamedTuple):
    """`reasons` covers all observations, and `problem` those numbered in `rows`. `blank` has no
    coefficients yet. `base` holds the weights that make calculated values a prior."""

    reasons: Array
    rows: Array
    problem: Problem
    blank: UnifiedModel
    base: Array
    knowledge: PhysicalKnowledge


def lack_of_densities(observations: pd.DataFrame, form: FunctionalForm) -> str:
    """Empty if they are enough to fit these terms."""
    count, found = len(form.terms) + 2, (observations.quantity == "density").sum()
    return (
        f"the unified fit has {count} coefficients and needs at least {needed} single-phase "
        f"densities; {found} can be used"
        if found < (needed := _DENSITIES_A_COEFFICIENT * count)
        else ""
    )


def prepare(
    observations: pd.DataFrame,
    inputs: CriticalInputs,
    form: FunctionalForm,
    settings: EquationSettings,
    fluid: Fluid,
) -> PreparedFit:
    sides = sides_of(observations, inputs.curve)
    observations = placed(observations, inputs.curve["Tc"]).assign(phase=sides)
    reasons = unusable_reasons(observations, inputs.curve, fluid)
    scale = temperature_scale(inputs.curve["Tc"], fluid.reference.T_K)
    if (estimated := observations.estimated.to_numpy()).any():
        own_curve = inputs.curve.with_values(Tc=inputs.curve["Tc"] / scale)
        reasons[estimated] = unusable_reasons(observations[estimated], own_curve, fluid)
    rows, count = np.flatnonzero(reasons == ""), len(form.terms) + 2
    table = rescaled(observations.iloc[rows], scale, fluid)
    if estimated.any():
        follows = table.T_K / inputs.curve["Tc"]
        table = table.assign(follows_Tc=follows.where(estimated[rows], table.follows_Tc))
    if lack := lack_of_densities(table, form):
        raise InsufficientDataError(lack)
    Tc, rho_c, B0, asymmetry = inputs.values.tolist()
    of_ideal_cp = fluid.ideal_cp_uncertainty if fluid.estimate else 0.0
    fluid = replace(fluid, ideal_cp_uncertainty=max(of_ideal_cp, settings.ideal_cp_uncertainty))
    blank = UnifiedModel(form, Tc, rho_c, B0, np.zeros(count), diameter_ratio(asymmetry), fluid)
    widening = prior_widening(in_prior(table).sum(), free_parameters(len(form.terms)))
    return PreparedFit(
        reasons,
        rows,
        Problem(table, inputs.curve, settings, fluid),
        blank,
        base_weights(table, widening),
        PhysicalKnowledge.of(blank, inputs, settings, widening),
    )
