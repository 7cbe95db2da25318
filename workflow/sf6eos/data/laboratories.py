"""Which sets come from one laboratory. They share its apparatus, and so its errors."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

import pandas as pd


def _marks(authors: Sequence[str]) -> Iterator[tuple[str, ...]]:
    """What two papers of a laboratory have in common: their last author, or any two authors."""
    names = [re.sub(r"\[.*|\W", "", name).casefold() for name in authors]
    if names := [name for name in names if name]:
        yield (names[-1],)
        yield from combinations(sorted(names), 2)


def laboratories(
    authors: Mapping[str, Sequence[str]], declared: Mapping[str, str]
) -> dict[str, str]:
    """By set, for those that share a laboratory: the first of its sets in the alphabet.

    `authors` has every set. What the ledger has `declared` of one overrules its authors.
    """
    members, first_with = {name: [name] for name in authors}, dict[object, str]()
    for name, names in authors.items():
        for mark in [declared[name]] if name in declared else _marks(names):
            if (other := first_with.setdefault(mark, name)) not in members[name]:
                joined = members[other] + members[name]
                members |= dict.fromkeys(joined, joined)
    return {name: min(papers) for name, papers in members.items() if len(papers) > 1}


def laboratory_of(observations: pd.DataFrame) -> pd.Series:
    """By row. A set that shares its laboratory with no other goes by its own name."""
    shared = observations.laboratory.astype(object)
    return shared.where(shared.notna(), observations.dataset.astype(object).to_numpy())
