"""Meniscus heights to liquid and vapour densities. The results are calculated, not measured."""

import numpy as np
import pandas as pd

from sf6eos.data.compounds import is_sf6
from sf6eos.errors import InputError
from sf6eos.fitting.coexistence.fit import fit_coexistence
from sf6eos.fitting.columns import CELL_COLUMNS
from sf6eos.fitting.results import ledger_reasons
from sf6eos.models.coexistence_curve import CoexistenceCurve
from sf6eos.models.meniscus import Cell, crossing_tau
from sf6eos.papers.ustyuzhanin.fit import PRINTED_CURVE
from sf6eos.settings.config import Config
from sf6eos.storage.artifacts import read_artifact, read_metadata


def order_parameter_curve(table: pd.DataFrame, config: Config) -> CoexistenceCurve:
    """The curve that supplies f_s: the paper's Table 4, or a fit of the densities alone."""
    choice, sf6 = config.meniscus.order_parameter, is_sf6(config.fluid)
    if choice == "printed" and not sf6:
        raise InputError("config, meniscus.order_parameter: the printed curve is that of SF6")
    has_heights = (table.quantity == "meniscus_height").any()
    if (sf6 and choice != "fitted") or not has_heights:  # with no heights, any curve will do
        return PRINTED_CURVE
    densities = table[table.quantity != "meniscus_height"]
    return fit_coexistence(densities, config.coexistence, config.outlier_limit).fit.curve


def _with_densities(
    table: pd.DataFrame, curve: CoexistenceCurve, prefix: str, f_d: pd.Series
) -> pd.DataFrame:
    return table.assign(
        **{
            f"{prefix}f_d": f_d,
            f"{prefix}liquid_rho_kg_m3": curve["rho_c"] * (1 + f_d + table.f_s),
            f"{prefix}vapour_rho_kg_m3": curve["rho_c"] * (1 + f_d - table.f_s),
        }
    )


def convert_heights(heights: pd.DataFrame, curve: CoexistenceCurve) -> pd.DataFrame:
    """One row a height: the exact balance, and in `linearised_` columns the paper's."""
    heights = heights.reset_index(drop=True)
    distance = heights.below_Tc_K.fillna(curve["Tc"] - heights.T_K)
    tau = distance.where(distance > 0) / curve["Tc"]
    result = heights[["dataset", "row", *CELL_COLUMNS]].assign(
        origin="calculated",
        Tc_K=curve["Tc"],
        T_K=curve["Tc"] - distance,
        tau=tau,
        y=heights.value,
        f_s=curve.order_parameter(tau.to_numpy()),
    )
    cell = Cell(result.dead_volume_fraction, result.density_offset)
    result = _with_densities(result, curve, "", cell.diameter(result.y, result.f_s))
    result = _with_densities(
        result, curve, "linearised_", cell.diameter(result.y, result.f_s, True)
    )
    return result.assign(note=np.where(tau.isna(), "above the Tc of the reference curve", ""))


def _with_filled_cell(converted: pd.DataFrame, curve: CoexistenceCurve) -> pd.DataFrame:
    """Add each cell's point "CX", as row 0: one phase fills it, and the other mirrors that one."""
    # A cell filled further from rho_c than this loses its meniscus outside the critical region.
    near_critical = converted.density_offset.abs().between(1e-8, 0.1)
    cells = converted[near_critical].drop_duplicates("dataset")
    tau = np.array(
        [crossing_tau(curve, offset, int(np.sign(offset))) for offset in cells.density_offset]
    )
    result = cells.assign(
        row=0,
        T_K=curve["Tc"] * (1 - tau),
        tau=tau,
        y=np.sign(cells.density_offset),
        f_s=cells.density_offset.abs(),
        note="filled cell",
    )
    for prefix in ("", "linearised_"):
        result = _with_densities(result, curve, prefix, 0 * result.f_s)
    return pd.concat([converted, result], ignore_index=True)


def paper_densities(path: str, observations: pd.DataFrame) -> pd.DataFrame:
    """What the paper would fit, of the artifact at `path`: the densities from those heights that
    the ledger offers to the fits, and each filled cell."""
    curve = PRINTED_CURVE.with_values(**read_metadata(path)["curve"])
    offered = observations.loc[ledger_reasons(observations) == "", ["dataset", "row"]]
    return _with_filled_cell(read_artifact(path).merge(offered.drop_duplicates()), curve)
