"""A fluid's own terms: the common ones, refined on its prior. If they fail, there are fallbacks."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from sf6eos.errors import NotConvergedError, Sf6eosError
from sf6eos.fitting.terms.file import form_of
from sf6eos.fitting.terms.selection import TermSearch
from sf6eos.fluid import Fluid
from sf6eos.models.unified import FunctionalForm
from sf6eos.settings.records import Config

# In units of Tc and pc, the ranges to fall back on. A search has served every fluid in the last.
_NARROWER = ((0.45, 1.5, 30.0), (0.62, 1.5, 10.0))


class OwnTerms(NamedTuple):
    """`fluid` has the range that the terms serve, and says if it fell back."""

    form: FunctionalForm
    fluid: Fluid


def _ranges(fluid: Fluid, stated: dict[str, float | None]) -> Iterator[Fluid]:
    """The fluid as it is, and then with those bounds drawn in that the config leaves open."""
    yield fluid
    limits, point = fluid.range, fluid.reference
    for coldest, hottest, highest in _NARROWER:
        bounds = {
            "T_min_K": max(limits.T_min_K, round(coldest * point.T_K, 1)),
            "T_max_K": min(limits.T_max_K, round(hottest * point.T_K, 1)),
            "p_max_MPa": min(limits.p_max_Pa, float(f"{highest * point.p_Pa:.2g}")) / 1e6,
        }
        narrow = fluid.within({key: stated.get(key) or x for key, x in bounds.items()})
        if narrow.range != limits:
            limits = narrow.range
            remark = (
                "No terms gave a sound equation over the whole range, so it was narrowed to "
                f"{limits.T_min_K:g} to {limits.T_max_K:g} K and {limits.p_max_Pa / 1e6:g} MPa."
            )
            yield replace(narrow, fallbacks=[remark])


def own_terms(
    observations: pd.DataFrame, datasets: pd.DataFrame, config: Config, fluid: Fluid
) -> OwnTerms:
    """`observations` are those of the prior."""
    problems = []
    for own in _ranges(fluid, config.range):
        search = TermSearch.of(observations, datasets, config, own)
        try:
            return OwnTerms(search.refined(), own)
        except Sf6eosError as error:
            problems.append(str(error))
        try:
            found = search.choose([search.start(seed) for seed in config.search.seeds[:1]])[1]
        except Sf6eosError:
            continue
        remark = f"The common terms did not serve, so others were searched for: {problems[-1]}"
        return OwnTerms(form_of(found), replace(own, fallbacks=[*own.fallbacks, remark]))
    raise NotConvergedError(
        f"no terms give a sound equation for the prior, even after a search: {problems[0]} "
        "Try a narrower range in the config"
    )
