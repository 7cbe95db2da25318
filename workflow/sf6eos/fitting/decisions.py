"""What a fit chose for itself, and why."""

from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd


class Decision(NamedTuple):
    """A *fallback* is a choice that was made because the usual way failed."""

    decision: str
    value: str
    reason: str
    is_fallback: bool = False

    @property
    def sentence(self) -> str:
        return f"The fit fell back ({self.decision}: {self.value}), since {self.reason}"


def decision_table(decisions: Iterable[Decision]) -> pd.DataFrame:
    types = dict.fromkeys(Decision._fields, "str") | {"is_fallback": "bool"}
    return pd.DataFrame(decisions, columns=list(types)).astype(types)
