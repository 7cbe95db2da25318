"""What a fit chose for itself, and why."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from sf6eos.fitting.vote.mixed_model import AT_ITS_WORD, OUTVOTED
from sf6eos.fluid import Fluid
from sf6eos.models.unified import UnifiedModel
from sf6eos.words import counted, roughly

NO_PRIOR, PRIOR_VARIANCE = "all values, with no prior", "factor on the prior's variance"
# A smaller correction of the ideal gas is not worth a line.
_LEAST_PERCENT = 0.005
_VERDICTS = {
    OUTVOTED: "their offsets from the other sets are far larger than they state",
    AT_ITS_WORD: "too few other sets overlap them to judge them",
}


class Decision(NamedTuple):
    """A *fallback* is a choice that was made because the usual way failed."""

    decision: str
    value: str
    reason: str
    is_fallback: bool = False

    @property
    def sentence(self) -> str:
        return f"The fit fell back ({self.decision}: {self.value}): {self.reason.rstrip('.')}."


def decision_table(decisions: Iterable[Decision]) -> pd.DataFrame:
    types = dict.fromkeys(Decision._fields, "str") | {"is_fallback": "bool"}
    return pd.DataFrame(decisions, columns=list(types)).astype(types)


def decisions_in(table: pd.DataFrame) -> list[Decision]:
    return [Decision(*row) for row in table.itertuples(index=False)]


def before_the_fits(fluid: Fluid) -> Iterator[Decision]:
    if like := fluid.estimate.get("like"):
        yield Decision("look-alike", like, "it fitted best, of those that the ledger allows")


def of_the_ideal_gas(model: UnifiedModel) -> Iterator[Decision]:
    T = np.linspace(model.fluid.range.T_min_K, model.fluid.range.T_max_K)
    percent = 100 * ((model.ideal(T).cv + 1) / (model.prior_ideal_gas(T).cv + 1) - 1)
    if np.abs(percent).max() >= _LEAST_PERCENT:
        span = f"{roughly(percent.min(), '+')} to {roughly(percent.max(), '+')} %"
        prior = f"{roughly(100 * model.fluid.ideal_cp_uncertainty)} %"
        reason = f"the data moved it from the prior's, which is uncertain by {prior}"
        yield Decision("correction of the ideal gas's cp", span, reason)


def of_the_vote(votes: pd.DataFrame, factor: float | None) -> Iterator[Decision]:
    """`factor` is that on the prior's variance, or None if it was left to grow."""
    if factor is None and (grown := votes.prior_variance.max()) > 1:
        reason = "measurements pull the fit off the prior by more than its sigma"
        yield Decision(PRIOR_VARIANCE, f"up to {grown:.3g}", reason)
    for verdict, reason in _VERDICTS.items():
        if count := int((votes.verdict == verdict).sum()):
            yield Decision(f"verdict “{verdict}”", counted(count, "group"), reason)
