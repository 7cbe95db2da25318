"""Which observations the unified fit can take, and on which side of the dome each cv lies."""

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.data.quantities import ON_THE_LINE, SINGLE_PHASE
from sf6eos.fitting.cells import with_cells
from sf6eos.fitting.columns import CELL_COLUMNS
from sf6eos.fitting.isochores import ONE_PHASE, TWO_PHASES, with_steps
from sf6eos.fitting.placing import placed
from sf6eos.fitting.residuals.kinds import KINDS, is_mixed
from sf6eos.fitting.results import ABOVE_TC, OUT_OF_RANGE, give_reason, ledger_reasons
from sf6eos.fluid import Fluid
from sf6eos.models.coexistence_curve import FARTHEST_TAU, CoexistenceCurve
from sf6eos.settings.config import CoexistenceSettings

WRONG_SIDE = "the equation has it on the other side of the dome's edge than its step or its label"
# A triple point that was measured may lie this far, in K, below the tabulated one.
_TRIPLE_POINT_SLACK = 0.01
# Closer below Tc, the slightest change of Tc loses the two phases.
_NEAREST_TAU = 1e-6
# Closer below Tc, gravity moves a meniscus by more than it can be read to.
_STRATIFIED_TAU = 3e-5
_NO_DIAMETER = "gravity stratifies its cell, whose diameter is not known"
# How deep in the dome a state may lie and still count as metastable: a share of the dome's width,
# but no more than these shares of the vapour's and the liquid's density. Two phases may lie as far
# outside it.
_METASTABLE, _METASTABLE_VAPOUR, _METASTABLE_LIQUID = 0.075, 0.1, 0.04


def unified_observations(
    observations: pd.DataFrame,
    datasets: pd.DataFrame | None = None,
    settings: CoexistenceSettings | None = None,
) -> pd.DataFrame:
    """All but those that only the coexistence fit takes, and with the steps of isochores.

    Meniscus heights can only be fitted with their cells, which `datasets` has. `settings` has the
    uncertainty of a height that states none.
    """
    table = with_steps(observations)
    table = table[table.quantity.isin(KINDS)]
    if datasets is None or not (is_height := table.quantity == "meniscus_height").any():
        return table
    assumed = (settings or CoexistenceSettings()).assumed_height_uncertainty
    uncertainty = table.uncertainty.mask(is_height & ~(table.uncertainty > 0), assumed)
    return with_cells(table, datasets).assign(uncertainty=uncertainty)


def _is_inside(table: pd.DataFrame, curve: CoexistenceCurve, margins: int) -> Array:
    """Whether each state lies in the dome, by so many metastable margins."""
    tau, rho = curve.tau(table.T_K.to_numpy()), table.rho_kg_m3.to_numpy()
    liquid, vapour = curve.densities(np.minimum(tau, FARTHEST_TAU))
    margin = _METASTABLE * (liquid - vapour)
    # Far from Tc the curve's vapour density is only good to some thousandths of rho_c.
    above_vapour = np.maximum(_METASTABLE_VAPOUR * vapour, 0.005 * curve["rho_c"])
    lightest = np.maximum(vapour, 0) + margins * np.minimum(margin, above_vapour)
    densest = liquid - margins * np.minimum(margin, _METASTABLE_LIQUID * liquid)
    # Beyond the curve's reach, the liquid is denser than it tells.
    return (rho > lightest) & ((rho < densest) | ((tau > FARTHEST_TAU) & (margins < 0)))


def sides_of(observations: pd.DataFrame, curve: CoexistenceCurve) -> Array:
    """The phases. Where neither a label nor a step has put a measured cv in one or two, the dome
    does. Just inside its edge, a value goes with those of its isochore whose side is clear."""
    known = observations[["phase", "isochore"]].reset_index(drop=True)
    is_open = known.isochore.notna() & ~known.phase.isin([ONE_PHASE, TWO_PHASES, "solid"])
    if not is_open.any():
        return known.phase.to_numpy(object)
    table = placed(observations, curve["Tc"])
    is_deep, is_inside = (pd.Series(_is_inside(table, curve, margins)) for margins in (1, 0))
    has_deep, is_all_inside = (
        rows.groupby(known.isochore).transform(how).eq(True)
        for rows, how in ((is_deep, "any"), (is_inside, "all"))
    )
    is_two = is_inside & (has_deep | (is_all_inside & known.phase.isna()))
    return np.where(is_open, np.where(is_two, TWO_PHASES, ONE_PHASE), known.phase.astype(object))


def unusable_reasons(observations: pd.DataFrame, curve: CoexistenceCurve, fluid: Fluid) -> Array:
    """Why each observation cannot enter the fit; "" if it can."""
    T, p, rho = (observations[name].to_numpy() for name in ("T_K", "p_Pa", "rho_kg_m3"))
    quantity, limits, mixed = observations.quantity, fluid.range, is_mixed(observations)
    saturated = quantity.isin([*ON_THE_LINE, "meniscus_height"]).to_numpy() | mixed
    single = quantity.isin(SINGLE_PHASE).to_numpy() & ~mixed
    reasons = ledger_reasons(observations)
    give_reason(reasons, ~quantity.isin(KINDS), "it enters the coexistence fit only")
    phase = observations.phase
    give_reason(reasons, single & (phase == "solid"), "its source says it is no fluid phase")
    give_reason(
        reasons, single & (phase == TWO_PHASES), "of two phases, only a cv with a density is fitted"
    )
    give_reason(reasons, mixed & ~_is_inside(observations, curve, -1), WRONG_SIDE)
    give_reason(reasons, saturated & (curve["Tc"] <= T), ABOVE_TC)
    is_unresolved = (1 - _NEAREST_TAU) * curve["Tc"] <= T
    give_reason(reasons, saturated & is_unresolved, "too close to the fitted Tc")
    cells, is_height = observations[CELL_COLUMNS], quantity == "meniscus_height"
    give_reason(reasons, is_height & cells.density_offset.isna(), "its cell is not known")
    is_stratified = (1 - _STRATIFIED_TAU) * curve["Tc"] < T
    give_reason(reasons, is_height & is_stratified & cells.diameter_m.isna(), _NO_DIAMETER)
    frozen = limits.triple_T_K - _TRIPLE_POINT_SLACK > T
    give_reason(reasons, saturated & frozen, "solid: below the triple point")
    beyond = (limits.T_min_K > T) | (limits.T_max_K < T) | (p > limits.p_max_Pa * (1 + 1e-9))
    give_reason(reasons, beyond, OUT_OF_RANGE)
    gaseous = (limits.triple_T_K <= T) & (rho < curve["rho_c"])
    give_reason(reasons, single & (p > limits.solid_pressure(T)) & ~gaseous, "solid")
    needs_p = (quantity == "density").to_numpy() | (single & np.isnan(rho))
    give_reason(reasons, needs_p & np.isnan(p), "no pressure is given")
    # A point just inside the dome is a slightly metastable state of the branch its density shows.
    inside = single & _is_inside(observations, curve, 1)
    give_reason(reasons, inside & (phase == ONE_PHASE), WRONG_SIDE)
    give_reason(reasons, inside, "inside the two-phase region")
    return reasons
