"""The data decide how far to trust the prior: by how well it predicts sets that were left out."""

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.data.ledger import FEWEST_SETS
from sf6eos.fitting.votes import Ballot, Trust
from sf6eos.settings.config import Config

# A smaller set is never left out, and a smaller group is not scored.
FEWEST_VALUES = 4
_FOLDS = 5
# From the most trust to the least. No one of them serves every reference.
CANDIDATES = tuple(Trust(factor, lone_at_word=False) for factor in (0.003, 0.05, 1.0, 50.0))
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
    return [own for own in CANDIDATES[::-1] if (own.prior_variance or 0) < most]


def _folds(ballot: Ballot) -> list[Array]:
    """The groups that each fold leaves out; none if there are too few sets.

    Sets are dealt out by size, so that the large ones lie in different folds.
    """
    voters = ballot.voters
    # Without its own heights, nothing tells a cell's constants.
    sizes = voters.count(ballot.weighting.base > 0) * (voters.is_measured & ~voters.has_constants)
    by_set = np.bincount(voters.set_of_group, sizes)
    ranked = np.argsort(-by_set, kind="stable")[: np.count_nonzero(by_set >= FEWEST_VALUES)]
    if len(ranked) < FEWEST_SETS:
        return []
    return [np.isin(voters.set_of_group, ranked[k::_FOLDS]) & (sizes > 0) for k in range(_FOLDS)]


def _log_deviations(ballot: Ballot, left_out: Array, candidates: list[Trust]) -> Array:
    """By group left out and by candidate: ln sqrt(1 + d^2), with d the median miss in sigma."""
    training = ballot.without(left_out[ballot.voters.group_of])
    moves = np.column_stack([training.tally(trust).move for trust in candidates])
    found = [np.empty((0, len(candidates)))]
    for number in np.flatnonzero(left_out):
        rows = ballot.voters.groups[number]
        if len(rows := rows[ballot.weighting.base[rows] > 0]) >= FEWEST_VALUES:
            misses = np.abs(ballot.residuals[rows, None] - ballot.design[rows] @ moves)
            found.append(np.log(np.hypot(np.median(misses, axis=0), 1.0)))
    return np.vstack(found)


def cross_validate(ballot: Ballot, wanted: Trust) -> pd.DataFrame:
    """Each candidate that `wanted` allows, with its `score`; no row if the sets are too few.

    The score is the geometric mean of sqrt(1 + d^2) over the groups left out, where d is a group's
    median deviation in sigma. The 1 keeps a gain within a group's own uncertainty from deciding.
    """
    folds, factor = _folds(ballot) if ballot.has_prior else [], wanted.prior_variance
    if folds and not factor and ballot.voters.is_estimate.any():
        return scores_of_an_estimate()
    candidates = [Trust(factor, lone_at_word=False)] if factor else list(CANDIDATES)
    # Left out, isochores that cross the dome cannot show what the prior lacks next to Tc. Fitted,
    # they must not yield to it.
    if not factor and (ballot.voters.runs > 1).any():
        candidates = [own for own in candidates if (own.prior_variance or 0) >= 1]
    found = [row for fold in folds for row in _log_deviations(ballot, fold, candidates)]
    if not found:
        return no_scores()
    table = pd.DataFrame({"prior_variance": [trust.prior_variance for trust in candidates]})
    table["score"] = np.exp(np.mean(found, axis=0))
    best = (table.score <= _TIE * table.score.min()).idxmax()
    return table.assign(chosen=table.index == best)


def chosen_trust(scores: pd.DataFrame | None, wanted: Trust) -> Trust:
    """The best of `cross_validate`; without any, lone groups are taken at their word."""
    reason = wanted.reason or "the config says so" * bool(wanted.prior_variance)
    if scores is None or not scores.chosen.any():
        reason = reason or "no sets were left out to choose it"
        return Trust(wanted.prior_variance, wanted.lone_at_word is not False, reason)
    best = scores[scores.chosen].iloc[0]
    if np.isnan(best.score):
        reason = "an estimate was stretched onto the sets, so they cannot judge it"
    return Trust(float(best.prior_variance), False, reason or "it predicted sets left out best")


def run_trust(config: Config, scores: pd.DataFrame | None) -> Trust:
    """The one that both fits of a run use."""
    return chosen_trust(scores, Trust(config.prior_variance))
