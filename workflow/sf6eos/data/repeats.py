"""Values that stand in more than one paper, and must count once."""

import pandas as pd

# Values that agree in all these columns are one measurement.
SAME_VALUE = ["quantity", "T_K", "p_Pa", "below_Tc_K", "value"]


def first_holders(observations: pd.DataFrame) -> pd.Series:
    """For a fitted measurement that another set also has: the set in which it counts. Else null.

    That is a trusted set if there is one, and else the first in the ledger. Equal values within
    one set are repeated measurements, and all count.
    """
    is_fitted = (observations.role == "fit") & observations.excluded.isna()
    rows = observations[is_fitted & (observations.origin == "measured")]
    rows = rows.sort_values("trusted", ascending=False, kind="stable")
    first = rows.groupby(SAME_VALUE, dropna=False, sort=False).dataset.transform("first")
    return first.where(first != rows.dataset).reindex(observations.index).astype("str")
