"""Judging data sets by their residuals: against the prior, and against each other."""

import math
from collections.abc import Hashable, Iterator
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from sf6eos.arrays import Array
from sf6eos.data.quantities import QUANTITIES, in_words
from sf6eos.fitting.results import is_set_aside
from sf6eos.fitting.vote.outliers import NEIGHBOURHOOD
from sf6eos.words import roughly, some

# Differences beyond this many standard uncertainties count as disagreement.
COVERAGE = 2.0
_FEWEST_IN_OVERLAP = 2
_MOST_SENTENCES = 2
_ABSOLUTE = {name: kind.deviation_unit for name, kind in QUANTITIES.items() if kind.deviation_unit}


def unit_of(quantity: str) -> str:
    return _ABSOLUTE[quantity][0] if quantity in _ABSOLUTE else "%"


def relative(rows: pd.DataFrame, values: pd.Series | Array) -> Array:
    """In the unit that `unit_of` names: mostly percent of the observed value."""
    sizes = {name: size for name, (_, size) in _ABSOLUTE.items()}
    absolute = rows.quantity.map(sizes).astype(float)
    return np.asarray(values) * absolute.fillna(100 / rows.observed.abs()).to_numpy()


def _mean(uncertainties: Array, values: Array) -> float:
    weights = uncertainties**-2.0
    weights = np.where(np.isfinite(weights).all(), weights, 1.0) * np.isfinite(values)
    return float(weights @ np.nan_to_num(values) / weights.sum()) if weights.any() else np.nan


def _errors(rows: pd.DataFrame) -> Array:
    """Rows: each value's uncertainty, its shared part, and the square of the rest."""
    whole, shared = relative(rows, rows.uncertainty), rows.shared_fraction.to_numpy()
    common = shared * relative(rows, rows.stated_uncertainty)
    return np.array([whole, common, (1 - shared**2) * whole**2])


def _error_of_mean(errors: Array) -> float:
    whole, common, independent = errors
    return math.sqrt(_mean(whole, common) ** 2 + _mean(whole, independent) / len(whole))


def weighted_mean(rows: pd.DataFrame, values: Array) -> float:
    """So that the critical region, where a density says little, does not swamp the rest."""
    return _mean(relative(rows, rows.uncertainty), values)


def uncertainty_of_mean(rows: pd.DataFrame) -> float:
    """The shared part of the stated uncertainty stays; the rest averages out."""
    return _error_of_mean(_errors(rows))


def against_prior(residuals: pd.DataFrame) -> pd.DataFrame:
    """For each fitted measured set and quantity: how far it lies from the prior fitted alone."""
    measured = residuals[
        (residuals.origin == "measured") & residuals.used & residuals.prior_deviation.notna()
    ]
    table = []
    for (dataset, quantity), rows in measured.groupby(["dataset", "quantity"], sort=False):
        gap, of_prior = relative(rows, rows.prior_deviation), relative(rows, rows.prior_uncertainty)
        bias, size = weighted_mean(rows, gap), np.sqrt(weighted_mean(rows, gap**2))
        allowed = np.hypot(uncertainty_of_mean(rows), weighted_mean(rows, of_prior))
        each = np.sqrt(np.mean(gap**2 / (of_prior**2 + relative(rows, rows.uncertainty) ** 2)))
        sigmas = max(abs(bias) / allowed, each)
        table.append((dataset, quantity, len(rows), unit_of(quantity), bias, size, sigmas))
    columns = ["dataset", "quantity", "values", "unit", "bias", "rms", "sigmas"]
    frame = pd.DataFrame(table, columns=columns).astype(dict.fromkeys(columns[4:], float))
    return frame.assign(disagrees=frame.sigmas > COVERAGE).sort_values("sigmas", ascending=False)


def _is_followed(residuals: pd.DataFrame, groups: pd.DataFrame) -> bool:
    """Whether the fit has come at least halfway from the prior to these groups."""
    rows = residuals[residuals.used].merge(groups[["dataset", "quantity"]])
    before = (rows.prior_deviation / rows.uncertainty).abs().median()
    return bool(rows.normalised_residual.abs().median() < max(before / 2, 1.0))


def disagreements(residuals: pd.DataFrame, datasets: pd.DataFrame) -> dict[str, set[Hashable]]:
    """A sentence for each set that disagrees with the prior, with the sets that it is about.

    If those sets are many, one sentence names the first few.
    """
    table, described = against_prior(residuals), datasets.set_index("dataset")
    titles, file_titles = described.title.to_dict(), described.file_title.to_dict()
    sets = dict(list(table.query("disagrees").groupby("dataset", sort=False)))
    if len(sets) > _MOST_SENTENCES:
        worst = (rows.iloc[0] for rows in sets.values())
        named = [
            f"{titles.get(r.dataset, r.dataset)} ({in_words(r.quantity)}, "
            f"{roughly(r.bias, '+')} {r.unit})"
            for r in worst
        ]
        count = f"{len(sets)} of {table.dataset.nunique()} sets"
        said = f"{count} disagree with the calculated prior: {some(named, _MOST_SENTENCES)}."
        return {said: set(sets)}
    sentences = {}
    for dataset, rows in sets.items():
        parts = [
            f"{in_words(r.quantity)} by {r.bias:+.3g} {r.unit} on average ({r.rms:.3g} {r.unit} "
            "rms)"
            for r in rows.itertuples()
        ]
        outcome = "follow the measurements" if _is_followed(residuals, rows) else "do not follow it"
        said = (
            f"The set “{titles.get(dataset, dataset)}” disagrees with the calculated prior, in "
            f"{', '.join(parts)}. The tables {outcome}."
        )
        if title := file_titles.get(dataset):  # it may say what the reader cannot understand
            said += f" Its file is headed “{title}”."
        sentences[said] = {dataset}
    return sentences


def _overlaps(rows: pd.DataFrame) -> Iterator[tuple[Array, Array]]:
    """For each pair of sets, the positions of their values that have a neighbour in the other."""
    places = rows[["reduced_T", "reduced_rho"]].fillna(0).to_numpy() / NEIGHBOURHOOD
    sets = rows.groupby("dataset", sort=False).indices.values()
    for (a, tree_a), (b, tree_b) in combinations(
        [(members, KDTree(places[members])) for members in sets], 2
    ):
        first = a[tree_b.query(places[a], p=np.inf)[0] <= 1]
        second = b[tree_a.query(places[b], p=np.inf)[0] <= 1]
        if len(first) + len(second) >= _FEWEST_IN_OVERLAP:
            yield first, second


def between_sets(residuals: pd.DataFrame) -> pd.DataFrame:
    """Each pair of measured sets where they overlap, with the equation to carry one to the other.

    `residuals` also has each row's `reduced_T` and `reduced_rho`.
    """
    # Two cells never hold the same meniscus, and only a fitted one has its constants adjusted.
    is_out = is_set_aside(residuals) | (residuals.quantity == "meniscus_height")
    measured = residuals[(residuals.origin == "measured") & ~is_out & residuals.predicted.notna()]
    table = []
    for quantity, rows in measured.groupby("quantity", sort=False):
        errors, gaps = _errors(rows), relative(rows, rows.observed - rows.predicted)
        T, names = rows.T_K.to_numpy(), rows.dataset.to_numpy()
        for pair in _overlaps(rows):
            first, second = (_mean(errors[0, members], gaps[members]) for members in pair)
            allowed = math.hypot(*(_error_of_mean(errors[:, members]) for members in pair))
            span, sets = T[np.concatenate(pair)], [names[members[0]] for members in pair]
            where = quantity, span.min(), span.max()
            table.append((*sets, *where, unit_of(quantity), first - second, allowed))
    numbers = {"difference": float, "uncertainty": float}
    columns = ["first", "second", "quantity", "from_T_K", "to_T_K", "unit", *numbers]
    frame = pd.DataFrame(table, columns=columns).astype(numbers)
    sigmas = frame.difference.abs() / frame.uncertainty
    return frame.assign(disagree=sigmas > COVERAGE).loc[sigmas.sort_values(ascending=False).index]
