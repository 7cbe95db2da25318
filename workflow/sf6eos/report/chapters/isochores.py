"""Each measured isochore of cv, with our equation and the classical one."""

from functools import cache

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.fitting.results import ONLY_COMPARED, REPEAT
from sf6eos.models.helmholtz import CRITICAL_TAU
from sf6eos.report.chapters.data import VALUE_KEY
from sf6eos.report.content import Figure, Panel, Series
from sf6eos.report.run import Run

# Fewer values make no isochore. More panels make too tall a picture, so those near rho_c are kept.
_FEWEST_VALUES, _MOST_PANELS = 3, 40
# Our curve has this many points on each side of Tc, crowded toward it, and as many evenly in T.
# It comes twice as near as the measurements do, within these bounds.
_CURVE_POINTS, _NEAREST_TAU = 150, (1e-6, 1e-5)
# The frame reaches this share past the measured values. The equations may leave it.
_MARGIN = 0.2
_CV_AXIS = "cv / (kJ/(kg K))"
_X_AXES = {False: ("T / K", ""), True: ("|τ| = |T/Tc − 1|", "x")}


@cache
def _isochores(run: Run) -> list[pd.DataFrame]:
    """By rising density. `T` is as the fit placed it."""
    table, point = run["unified/residuals"].dropna(subset="isochore"), run.eos.critical
    other = run["compare/reference_at_measurements"].drop_duplicates(VALUE_KEY)
    table = table.merge(other[VALUE_KEY].assign(reference=other.predicted), "left", VALUE_KEY)
    table = table.assign(T=table.T_K + table.T_shift_K)
    table = table[~table.reason.fillna("").str.startswith(REPEAT)]
    table = table.sort_values(["T", "observed"], ascending=[True, False])
    found = [rows for _, rows in table.groupby("isochore") if len(rows) >= _FEWEST_VALUES]
    found.sort(key=lambda rows: abs(rows.rho_kg_m3.median() - point.rho_kg_m3))
    return sorted(found[:_MOST_PANELS], key=lambda rows: rows.rho_kg_m3.median())


def _curve(run: Run, rows: pd.DataFrame) -> tuple[Array, Array]:
    """T and cv, at the densities of the measurements."""
    Tc, low, high = run.eos.critical.T_K, rows["T"].min(), rows["T"].max()
    nearest = np.clip((rows["T"] / Tc - 1).abs().min() / 2, *_NEAREST_TAU)
    near = Tc * np.geomspace(nearest, 1, _CURVE_POINTS)
    T = np.sort([*np.linspace(low, high, _CURVE_POINTS), *(Tc - near), *(Tc + near)])
    T = T[(low <= T) & (high >= T)]
    states = run.eos.state(T=T, rho=np.interp(T, rows["T"], rows.rho_kg_m3))
    return T, states.cv_J_kgK.to_numpy()


def _lines(label: str, T: Array, cv: Array, Tc: float, by_tau: bool, *look: str) -> list[Series]:
    """Against |tau|, each side of Tc is a line of its own."""
    style, group = look or ("line", "ours")
    if not by_tau:
        return [Series(label, T, cv / 1e3, style, group)]
    sides = (side for side in (Tc > T, Tc < T) if side.any())
    return [Series(label, abs(T[side] / Tc - 1), cv[side] / 1e3, style, group) for side in sides]


def _panel(run: Run, rows: pd.DataFrame, by_tau: bool) -> Panel:
    Tc, (T, observed, classical) = (
        run.eos.critical.T_K,
        rows[["T", "observed", "reference"]].to_numpy().T,
    )
    series = _lines("our equation", *_curve(run, rows), Tc, by_tau)
    other = f"{run.reference_name}, which is classical"
    series += _lines(other, T, classical, Tc, by_tau, "dashed", "classical")
    is_unused = (~rows.used & (rows.reason != ONLY_COMPARED)).to_numpy()
    for label, is_shown, group in (
        ("measured", ~is_unused, "black"),
        ("not fitted", is_unused, "out"),
    ):
        if is_shown.any():
            series += _lines(label, T[is_shown], observed[is_shown], Tc, by_tau, "points", group)
    low, high = rows.observed.min() / 1e3, rows.observed.max() / 1e3
    title = f"{rows.rho_kg_m3.median():.4g} kg/m³, {run.titles[rows.dataset.iloc[0]]}"
    frame = (1 - _MARGIN) * low, (1 + _MARGIN) * high
    axis, log = _X_AXES[by_tau]
    return Panel(axis, _CV_AXIS, series, log, title, y_range=frame)


def _remarks(run: Run) -> str:
    """On how the values were placed, and on what is not shown."""
    found = _isochores(run)
    shift = max(rows.T_shift_K.abs().max() for rows in found)
    placed = f" A set is placed by its own Tc, which moves T by up to {shift:.2g} K."
    cut = f" Only the {_MOST_PANELS} isochores nearest to ρc are drawn."
    return placed * bool(shift) + cut * (len(found) == _MOST_PANELS)


def _without_measurements(run: Run, by_tau: bool) -> Figure:
    point = run.eos.critical
    span = point.T_K * (1 + CRITICAL_TAU * np.array([-1, 1]))
    T, cv = _curve(run, pd.DataFrame({"T": span, "rho_kg_m3": point.rho_kg_m3}))
    axis, log = _X_AXES[by_tau]
    return Figure(
        "The ledger has no measured isochore. This is our equation's critical one, calculated.",
        [Panel(axis, _CV_AXIS, _lines("our equation", T, cv, point.T_K, by_tau), log)],
    )


def isochores_by_temperature(run: Run) -> Figure:
    if not _isochores(run):
        return _without_measurements(run, by_tau=False)
    return Figure(
        "cv drops where an isochore leaves the dome. Both lines are calculated; the dashed one "
        f"only at the measured states, and in their phase.{_remarks(run)}",
        [_panel(run, rows, by_tau=False) for rows in _isochores(run)],
    )


def isochores_by_distance(run: Run) -> Figure:
    if not _isochores(run):
        return _without_measurements(run, by_tau=True)
    return Figure(
        "The same against the distance from Tc, with one branch below Tc and one above. Next to ρc "
        "our cv goes on rising toward Tc, where a classical one levels off.",
        [_panel(run, rows, by_tau=True) for rows in _isochores(run)],
    )
