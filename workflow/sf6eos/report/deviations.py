"""Deviations in percent, and their statistics by region."""

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.models.helmholtz import CriticalPoint

CRITICAL_REGION = "critical region"
OUTSIDE = "all outside the critical region"


def percent(model: Array, reference: Array) -> Array:
    return 100 * (np.asarray(model) / np.asarray(reference) - 1)


def deviation(yardstick: Array, model: Array) -> Array:
    """The report's one sign: data, or a reference, less the model, in percent of the former."""
    return -percent(model, yardstick)


def region(critical: CriticalPoint, T: Array, p: Array, rho: Array) -> Array:
    near = critical.is_near(T, rho)
    hot = critical.T_K <= T
    return np.select(
        [near, hot & (p >= critical.p_Pa), ~hot & (rho > critical.rho_kg_m3)],
        [CRITICAL_REGION, "supercritical", "liquid"],
        "gas",
    )


def statistics(table: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Of the column `deviation`, for each group."""
    table = table.dropna(subset="deviation")
    groups = table.assign(size=table.deviation.abs(), square=table.deviation**2).groupby(keys)
    result = groups.agg(
        points=("deviation", "size"),
        bias_percent=("deviation", "mean"),
        mean_absolute_percent=("size", "mean"),
        rms_percent=("square", "mean"),
        largest_percent=("size", "max"),
    )
    return result.assign(rms_percent=np.sqrt(result.rms_percent)).reset_index()
