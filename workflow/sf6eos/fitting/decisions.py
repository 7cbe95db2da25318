"""What a fit chose for itself, and why."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import pandas as pd

from sf6eos.fitting.vote.mixed_model import AT_ITS_WORD, OUTVOTED
from sf6eos.fluid import Fluid
from sf6eos.words import counted

NO_PRIOR, PRIOR_VARIANCE = "all values, with no prior", "factor on the prior's variance"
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


def of_the_vote(votes: pd.DataFrame, factor: float | None) -> Iterator[Decision]:
    """`factor` is that on the prior's variance, or None if it was left to grow."""
    if factor is None and (grown := votes.prior_variance.max()) > 1:
        reason = "measurements pull the fit off the prior by more than its sigma"
        yield Decision(PRIOR_VARIANCE, f"up to {grown:.3g}", reason)
    for verdict, reason in _VERDICTS.items():
        if count := int((votes.verdict == verdict).sum()):
            yield Decision(f"verdict “{verdict}”", counted(count, "group"), reason)
