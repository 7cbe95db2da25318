"""The score of a fit on values that it has not seen, beside that of the reference equation."""

import numpy as np
import pandas as pd

from sf6eos.analysis.statistics import relative, unit_of
from sf6eos.fitting.vote.trust import FEWEST_VALUES


def held_out_deviations(table: pd.DataFrame) -> pd.DataFrame:
    """By set and quantity, the median absolute deviations where both equations have a value.

    `table` has `dataset`, `quantity`, `observed`, `predicted_without` and `reference`.
    """
    table = table.dropna(subset=["predicted_without", "reference"])
    groups = table.assign(
        ours=np.abs(relative(table, table.observed - table.predicted_without)),
        theirs=np.abs(relative(table, table.observed - table.reference)),
    ).groupby(["dataset", "quantity"], sort=False)
    result = groups.agg(
        values=("ours", "size"),
        deviation=("ours", "median"),
        reference_deviation=("theirs", "median"),
    ).reset_index()
    result.insert(3, "unit", result.quantity.map(unit_of).astype("str"))
    ratio = result.deviation / result.reference_deviation.where(result.reference_deviation > 0)
    return result.assign(ratio=ratio)


def mean_ratio(deviations: pd.DataFrame) -> tuple[float, int]:
    """The geometric mean of the ratios over the groups that are large enough, and their count."""
    ratios = deviations.ratio[(deviations["values"] >= FEWEST_VALUES) & (deviations.ratio > 0)]
    return float(np.exp(np.log(ratios).mean())), len(ratios)
