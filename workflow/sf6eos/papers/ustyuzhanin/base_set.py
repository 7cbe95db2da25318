"""The paper's base set, as pairs of saturated densities, and the statistics taken on it."""

from functools import cache

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.fitting.least_squares import rms
from sf6eos.papers.ustyuzhanin.fit import PRINTED_CURVE
from sf6eos.report.run import Run

CONVERTED = "converted heights (calculated)"


def source_labels(run: Run, rows: pd.DataFrame) -> Array:
    converted = rows.dataset.isin(run["ingest/meniscus_densities"].dataset)
    return np.where(converted, CONVERTED, "saturation data (" + rows.origin + ")")


@cache
def density_pairs(run: Run) -> pd.DataFrame:
    """Temperatures below Table 4's Tc at which both densities are known, in the order of tau."""
    rows = run.residuals("binodal", "printed_table4")
    rows = rows.assign(source=source_labels(run, rows))
    pairs = rows.pivot_table(
        index=["source", "T_K"], columns="quantity", values="observed"
    ).reset_index()
    pairs = pairs.assign(tau=PRINTED_CURVE.tau(pairs.T_K.to_numpy())).dropna()
    return pairs[pairs.tau > 0].sort_values("tau")


def densities_of(pairs: pd.DataFrame) -> Array:
    return pairs[["liquid_density", "vapour_density"]].to_numpy().T


def branch_rms(residuals: pd.DataFrame) -> dict[str, float]:
    """S_l and S_g: the rms of 100 (data - model)/data on each branch."""
    deviation = 100 * (1 - residuals.predicted / residuals.observed)
    return {
        name: rms(deviation[residuals.quantity == f"{side}_density"].dropna())
        for name, side in (("S_l", "liquid"), ("S_g", "vapour"))
    }
