"""The data decide how far to trust the prior: by how well it predicts sets that were left out."""

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.data.ledger import FEWEST_SETS
from sf6eos.fitting.vote.mixed_model import MixedModel, Trust

# A smaller set is never left out, and a smaller group is not scored.
FEWEST_VALUES = 4
_FOLDS = 5
# From the most trust to the least. No one of them serves every reference.
CANDIDATES = tuple(Trust.among_many(factor) for factor in (0.003, 0.05, 1.0, 50.0))
# An estimate was stretched onto the very sets that are left out, so they cannot judge it. Held-out
# papers of ordinary fluids were predicted worse with 1, and alike from 10 to 50.
_OF_AN_ESTIMATE = 30.0
# Scores this close to the best are a tie, and a tie goes to the candidate that trusts more.
_TIE = 1.03
_SCORE_TYPES = {"prior_variance": float, "score": float, "chosen": bool}


def has_enough_sets(observations: pd.DataFrame) -> bool:
    """A quick test, before any fit has left values out."""
    sizes = observations.query("origin == 'measured' and role == 'fit'").dataset.value_counts()
    return bool((sizes >= FEWEST_VALUES).sum() >= FEWEST_SETS)


def no_scores() -> pd.DataFrame:
    return pd.DataFrame(columns=list(_SCORE_TYPES)).astype(_SCORE_TYPES)


def scores_of_an_estimate() -> pd.DataFrame:
    return pd.DataFrame([(_OF_AN_ESTIMATE, np.nan, True)], columns=list(_SCORE_TYPES))


def retreats_from(trust: Trust) -> list[Trust]:
    """The candidates that trust the prior more, the mildest first."""
    most = trust.prior_variance or np.inf
    return [candidate for candidate in CANDIDATES[::-1] if (candidate.prior_variance or 0) < most]


def _folds(mixed_model: MixedModel) -> list[Array]:
    """The groups that each fold leaves out; none if there are too few sets.

    Sets are dealt out by size, so that the large ones lie in different folds.
    """
    grouping = mixed_model.grouping
    # Without its own heights, nothing tells a cell's constants.
    sizes = grouping.count(mixed_model.weighting.base > 0) * (
        grouping.is_measured & ~grouping.has_constants
    )
    by_set = np.bincount(grouping.set_of_group, sizes)
    ranked = np.argsort(-by_set, kind="stable")[: np.count_nonzero(by_set >= FEWEST_VALUES)]
    if len(ranked) < FEWEST_SETS:
        return []
    return [np.isin(grouping.set_of_group, ranked[k::_FOLDS]) & (sizes > 0) for k in range(_FOLDS)]


def _log_deviations(mixed_model: MixedModel, left_out: Array, candidates: list[Trust]) -> Array:
    """By group left out and by candidate: ln sqrt(1 + d^2), with d the median miss in sigma."""
    training = mixed_model.without(left_out[mixed_model.grouping.group_of])
    moves = np.column_stack([training.solve(trust).move for trust in candidates])
    found = [np.empty((0, len(candidates)))]
    for number in np.flatnonzero(left_out):
        rows = mixed_model.grouping.groups[number]
        if len(rows := rows[mixed_model.weighting.base[rows] > 0]) >= FEWEST_VALUES:
            misses = np.abs(mixed_model.residuals[rows, None] - mixed_model.design[rows] @ moves)
            found.append(np.log(np.hypot(np.median(misses, axis=0), 1.0)))
    return np.vstack(found)


def cross_validate(mixed_model: MixedModel, factor: float | None) -> pd.DataFrame:
    """Each candidate, or the config's `factor`, with its `score`; no row if the sets are too few.

    The score is the geometric mean of sqrt(1 + d^2) over the groups left out, where d is a group's
    median deviation in sigma. The 1 keeps a gain within a group's own uncertainty from deciding.
    """
    folds = _folds(mixed_model) if mixed_model.has_prior else []
    if folds and not factor and mixed_model.grouping.is_estimate.any():
        return scores_of_an_estimate()
    candidates = [Trust.among_many(factor)] if factor else list(CANDIDATES)
    # Left out, isochores that cross the dome cannot show what the prior lacks next to Tc. Fitted,
    # they must not yield to it.
    if not factor and (mixed_model.grouping.runs > 1).any():
        candidates = [trust for trust in candidates if (trust.prior_variance or 0) >= 1]
    found = [row for fold in folds for row in _log_deviations(mixed_model, fold, candidates)]
    if not found:
        return no_scores()
    table = pd.DataFrame({"prior_variance": [trust.prior_variance for trust in candidates]})
    table["score"] = np.exp(np.mean(found, axis=0))
    best = (table.score <= _TIE * table.score.min()).idxmax()
    return table.assign(chosen=table.index == best)


def chosen_trust(scores: pd.DataFrame | None, prior_variance: float | None) -> Trust:
    """The best of `cross_validate`; without any, that for a few sets. `prior_variance` is the
    config's. Both fits of a run use the result."""
    reason = "the config says so" if prior_variance else ""
    if scores is None or not scores.chosen.any():
        return Trust(prior_variance, reason=reason or "no sets were left out to choose it")
    best = scores[scores.chosen].iloc[0]
    if np.isnan(best.score):
        reason = "an estimate was stretched onto the sets, so they cannot judge it"
    return Trust.among_many(float(best.prior_variance), reason or "it predicted sets left out best")
