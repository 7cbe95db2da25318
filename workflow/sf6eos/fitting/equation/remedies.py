"""What the unified fit does about an equation that is unsound, as triggers and actions.

docs/models/unified.md has the same table. A *mending* makes rows stronger, and the fit goes on from
where it stands. After a *fallback* it starts again.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sf6eos.errors import UnstableEquationError
from sf6eos.fitting.conditions.knowledge import PhysicalKnowledge
from sf6eos.fitting.conditions.stability import (
    LARGEST_DIP,
    check_power_laws,
    dip,
    liquid_states,
    softening,
    solver_of,
    unstable_states,
)
from sf6eos.fitting.decisions import PRIOR_VARIANCE, Decision
from sf6eos.fitting.equation.stepping import Descent
from sf6eos.fitting.vote.mixed_model import Trust
from sf6eos.fitting.vote.trust import retreats_from
from sf6eos.models.unified import UnifiedModel

# The factor on rows that are made stronger. A smaller one takes many rounds.
_STRONGER = 4.0
_AS_STRONG, _HELD = f"{_STRONGER:g} times as strong", "held near the prior"
_BETA_AIM = 0.003  # the limit of docs/validation.md
# The distances below Tc at which the top of the dome is held.
_HELD_TAU = np.geomspace(1e-3, 0.1, 12)


class Mending(NamedTuple):
    """`trigger` says what is wrong with an equation, or nothing. `action` takes the rows, that
    equation and the prior's."""

    decision: str
    value: str
    trigger: Callable[[UnifiedModel], str]
    action: Callable[[PhysicalKnowledge, UnifiedModel, UnifiedModel], PhysicalKnowledge]
    needs_smooth_terms: bool = False  # others were found without the rows that it strengthens


def _masked_power_laws(model: UnifiedModel) -> str:
    try:
        check_power_laws(model, _BETA_AIM)
    except UnstableEquationError as error:
        return str(error)
    return ""


def _false_peak(model: UnifiedModel) -> str:
    size = dip(solver_of(model).curve)
    return f"the two-phase cv had a dip of {100 * size:.1f} %" if size > LARGEST_DIP else ""


MENDINGS = (
    Mending(
        "stiffening of the liquid",
        _HELD,
        softening,
        lambda rows, model, prior: rows.stiffening_at(*liquid_states(model), model, prior),
    ),
    Mending(
        "smoothness of the dome",
        _AS_STRONG,
        _false_peak,
        lambda rows, *_: replace(rows, dome=rows.dome and rows.dome.times(_STRONGER)),
        needs_smooth_terms=True,
    ),
    Mending(
        "weight of the corrections",
        _AS_STRONG,
        _masked_power_laws,
        lambda rows, *_: replace(rows, correction_weight=_STRONGER * rows.correction_weight),
        needs_smooth_terms=True,
    ),
)


def mend(descent: Descent, mendings: tuple[Mending, ...]) -> list[Decision]:
    """Gives the descent stronger rows for each fault of its equation, and says which. An unstable
    one is left to the fallbacks."""
    model, decisions = descent.here.model, []
    for mending in mendings if mendings and not unstable_states(model) else ():
        if (model.form.smooth or not mending.needs_smooth_terms) and (
            fault := mending.trigger(model)
        ):
            descent.knowledge = mending.action(descent.knowledge, model, descent.first.model)
            decisions.append(Decision(mending.decision, mending.value, fault))
    return decisions


class Fallback(NamedTuple):
    decision: str
    value: str
    knowledge: PhysicalKnowledge
    trust: Trust


def fallbacks(descent: Descent, trust: Trust) -> Iterator[Fallback]:
    """For a fit over a prior that ends with no stable equation. Each keeps the one before it.

    Data far from Tc can bend the equation until its dome breaks next to Tc. Only archived records
    then yield to the prior: a user's own sets get the failure, with their name.
    """
    prior = descent.first.model
    w, T = solver_of(prior).dome(-_HELD_TAU).ravel(), prior.Tc * (1 - np.tile(_HELD_TAU, 2))
    held = descent.knowledge.held_at(T, prior.rho_c * w, prior)
    yield Fallback("top of the dome", _HELD, held, trust)
    if descent.problem.observations.archived.to_numpy().any():
        for retreat in retreats_from(trust):
            yield Fallback(PRIOR_VARIANCE, f"{retreat.prior_variance:g}", held, retreat)
