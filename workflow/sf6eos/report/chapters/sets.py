"""The measured sets, judged: against the fit, a fit without them, the prior and each other."""

from functools import cache

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from sf6eos.analysis.statistics import COVERAGE, against_prior, between_sets, relative, unit_of
from sf6eos.arrays import Array
from sf6eos.data.quantities import ON_THE_LINE, SIDES, Place, in_words, named
from sf6eos.errors import DomainError
from sf6eos.fitting.results import ONLY_COMPARED, is_set_aside
from sf6eos.fitting.vote.grouping import REACH
from sf6eos.properties.equation import Equation
from sf6eos.properties.uncertainty import Propagation
from sf6eos.report import grids
from sf6eos.report.chapters.data import VALUE_KEY, fit_residuals
from sf6eos.report.content import Figure, Panel, Series, Table
from sf6eos.report.run import Run
from sf6eos.words import counted, roughly, some

_MAPPED = {"density": "rho", "cv": "cv", "cp": "cp", "speed_of_sound": "w"}


def _require_measurements(run: Run) -> None:
    if not (run["ingest/datasets"].origin == "measured").any():
        raise DomainError("the ledger has no measured set")


def _statistics(rows: pd.DataFrame) -> dict[str, float]:
    kept = rows[~rows.set_aside]
    with_it, without = (
        pd.Series(relative(kept, kept.observed - kept[name]))
        for name in ("predicted", "predicted_without")
    )
    return {
        "values": len(rows),
        "set_aside": len(rows) - len(kept),
        "stated": pd.Series(relative(kept, kept.uncertainty)).median(),
        "bias": with_it.mean(),
        "scatter": with_it.std(),
        "bias_when_left_out": without.mean(),
        "scatter_when_left_out": without.std(),
    }


def set_statistics(run: Run) -> Table:
    _require_measurements(run)
    reasons = fit_residuals(run)
    is_used = (reasons.used | (reasons.reason == ONLY_COMPARED)).groupby(
        [reasons[key] for key in VALUE_KEY]
    )
    out = reasons.loc[is_set_aside(reasons) | ~is_used.transform("any"), VALUE_KEY]
    table = run["sets/residuals"].merge(out.drop_duplicates(), how="left", indicator="found")
    table = table[table.groupby(["dataset", "quantity"]).predicted.transform("count") > 0]
    groups = table.assign(set_aside=table.found == "both").groupby(
        ["dataset", "quantity"], sort=False
    )
    rows = [
        {"dataset": name, "quantity": q, "unit": unit_of(q)} | _statistics(of_set)
        for (name, q), of_set in groups
    ]
    return Table(
        "Bias is the mean deviation and scatter its standard deviation, without the values that "
        "the fits set aside or could not use. Stated is the median standard uncertainty that the "
        "file or the ledger gives. A fit "
        "bends toward its data, so the honest test is in the last two columns: the same against "
        "both fits repeated without the set. Sets that lie outside the range are not listed.",
        pd.DataFrame(rows),
        digits=3,
    )


def set_influence(run: Run) -> Table:
    _require_measurements(run)
    table = run["sets/shifts"]
    return Table(
        "The change in Tc, and the largest change of each property outside the critical region, "
        "from the fit without the set to the fit with it. A set that is only compared moves "
        "nothing.",
        table,
        digits=2,
        worst="density_percent",
        hidden=() if table.problem.any() else ("problem",),
    )


def sets_against_prior(run: Run) -> Table:
    _require_measurements(run)
    if (table := against_prior(run["unified/residuals"])).empty:
        raise DomainError("the unified fit does not have both calculated and measured values")
    return Table(
        "Weighted deviations from the equation fitted to the calculated values alone. A set "
        f"disagrees if it lies more than {COVERAGE:g} combined standard uncertainties away.",
        table,
        digits=3,
    )


@cache
def overlapping_pairs(run: Run) -> pd.DataFrame:
    table, point = run["unified/residuals"].query("origin == 'measured'"), run.eos.critical
    rho = table.rho_kg_m3.fillna(run.eos.state(T=table.T_K, p=table.p_Pa).rho_kg_m3)
    on_line = table.quantity.isin(ON_THE_LINE)
    return between_sets(
        table.assign(
            reduced_T=table.T_K / point.T_K, reduced_rho=rho.mask(on_line) / point.rho_kg_m3
        )
    )


def conflict_sentences(run: Run) -> list[str]:
    return [
        f"{run.titles[pair.first]} and {run.titles[pair.second]} differ by "
        f"{roughly(abs(pair.difference))} {pair.unit} in {in_words(pair.quantity)}"
        for pair in overlapping_pairs(run).query("disagree").itertuples()
    ]


def set_pairs(run: Run) -> Table:
    _require_measurements(run)
    table, conflicts = overlapping_pairs(run), conflict_sentences(run)
    if table.empty:
        return Table("No two measured sets give the same quantity at neighbouring states.", table)
    return Table(
        f"{counted(len(table), 'overlap')}: the first set less the second, with the equation to "
        f"carry one to the other's states. Beyond {COVERAGE:g} standard uncertainties they "
        f"disagree: {some(conflicts) or 'none does'}.",
        table,
        digits=4,
    )


def measured_share(run: Run) -> float:
    """The mean, over the independent directions of the fit's unknowns, of the part that
    measurements contribute to the information on each."""
    return float(run["unified/information"].measured_share.mean())


def _has_a_measurement_near(eos: Equation, used: pd.DataFrame, states: pd.DataFrame) -> Array:
    """A vapour pressure counts as a measurement of both saturated phases."""
    on_line = used.quantity.isin(ON_THE_LINE)
    single, boiling = used[~on_line], eos.saturation(T=used.T_K[on_line])
    rho = single.rho_kg_m3.fillna(eos.state(T=single.T_K, p=single.p_Pa).rho_kg_m3)
    is_dilute = single.quantity.isin(named(lambda quantity: quantity.place is Place.DILUTE))
    places = [np.column_stack([single.T_K, rho.mask(is_dilute, 0.0)])]
    for side in SIDES:
        of_both = ("vapour_pressure", "enthalpy_of_vaporization")
        of_liquid = ("saturation_heat_capacity",) * (side == "liquid")
        is_shown = used.quantity[on_line].str.startswith((side, *of_both, *of_liquid))
        places.append(boiling.loc[is_shown, ["T_K", f"{side}_rho_kg_m3"]].to_numpy())
    scale = REACH * [eos.critical.T_K, eos.critical.rho_kg_m3]
    known = np.vstack(places)
    tree = KDTree(known[np.isfinite(known).all(axis=1)] / scale)
    return np.asarray(tree.query(states[["T_K", "rho_kg_m3"]].to_numpy() / scale, p=np.inf)[0] <= 1)


def measured_share_map(run: Run) -> Figure:
    eos, information = run.eos, run["unified/information"]
    T, p = np.meshgrid(*grids.map_axes(eos.fluid), indexing="ij")
    states = eos.state(T=T, p=p)
    fluid = states.cv_J_kgK.notna().to_numpy()
    # Tc and rho_c, the first two rows of a covariance factor, are not among the fit's unknowns.
    modes = np.pad(information.drop(columns="measured_share").to_numpy().T, ((2, 0), (0, 0)))
    propagation = Propagation(eos.model, modes, eos.solver.curve)
    used = run["unified/residuals"].query("used and origin == 'measured'")
    pressure = used.p_Pa.fillna(eos.state(T=used.T_K, rho=used.rho_kg_m3).p_Pa).fillna(
        eos.saturation(T=used.T_K).p_Pa
    )
    is_near, panels = _has_a_measurement_near(eos, used, states[fluid]), []
    for quantity, name in _MAPPED.items():
        variances = (
            propagation.modes(T.ravel()[fluid], states.rho_kg_m3[fluid].to_numpy(), name) ** 2
        )
        share = np.full(len(states), np.nan)
        share[fluid] = (
            100
            * is_near
            * (variances @ information.measured_share.to_numpy())
            / variances.sum(axis=1)
        )
        is_shown = used.quantity.str.endswith((quantity, "pressure") if name == "rho" else quantity)
        series = [Series(in_words(quantity), states.T_K, states.p_Pa / 1e6, "map", value=share)]
        if is_shown.any():
            where = used.T_K[is_shown], pressure[is_shown] / 1e6
            series.append(Series("measured values of this property", *where, "marks"))
        span = p.min() / 1e6, p.max() / 1e6
        panels.append(Panel("T / K", "p / MPa", series, "y", in_words(quantity), y_range=span))
    return Figure(
        "The share of the information on each value that comes from measurements; the rest comes "
        f"from the calculated prior. Over the whole fit it is "
        f"{roughly(100 * measured_share(run))} %. "
        f"It is shown as 0 further than {REACH[0]:g} Tc or {REACH[1]:g} ρc from any fitted "
        "measurement, where only the form of the equation carries it.",
        panels,
        "measured / %",
        (0, 100),
    )
