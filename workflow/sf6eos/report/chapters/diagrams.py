"""Phase and property diagrams."""

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.properties.equation import ZEROS, Equation
from sf6eos.report.content import Figure, Panel, Series
from sf6eos.report.run import Run

# Iso-lines, in units of pc and Tc and rounded: for SF6 they are 1 to 20 MPa and 240 to 400 K.
_ISOBARS = (0.27, 0.53, 0.8, 1.065, 1.6, 5.3)
_ISOTHERMS = (0.753, 0.847, 0.941, 1.004, 1.098, 1.255)
_QUALITIES, _ISENTROPES = (0.2, 0.4, 0.6, 0.8), 12
_STEPS = np.outer(10.0 ** np.arange(6), (1, 2, 5)).ravel()
_HOTTEST, _HIGHEST = 1.41, 10.6


def _rounded(value: float, digits: int = 2) -> float:
    return float(f"{value:.{digits}g}")


def _isobars_MPa(eos: Equation) -> list[float]:
    pressures = [_rounded(share * eos.critical.p_Pa / 1e6) for share in _ISOBARS]
    return [p for p in pressures if p * 1e6 <= eos.fluid.range.p_max_Pa]


def _hottest(eos: Equation, share: float = _HOTTEST) -> float:
    return min(_rounded(share * eos.critical.T_K), eos.fluid.range.T_max_K)


def _saturation(run: Run) -> pd.DataFrame:
    Tc, coldest = run.eos.critical.T_K, run.eos.fluid.range.coldest_liquid_K
    return run.eos.saturation(T=Tc - (Tc - coldest) * np.linspace(1 - 1e-12, 0, 120) ** 3)


def _dome(table: pd.DataFrame, column: str, other: str) -> tuple[Array, Array]:
    values = np.concatenate([table[f"liquid_{column}"], table[f"vapour_{column}"][::-1]])
    return values, np.concatenate([table[other], table[other][::-1]])


def _solid_boundary(eos: Equation) -> list[Series]:
    limits = eos.fluid.range
    if not limits.melting or limits.T_min_K > limits.triple_T_K:
        return []
    p = np.geomspace(limits.triple_p_Pa, limits.p_max_Pa, 100)
    subliming = np.linspace(0.9, 1, 30 * bool(limits.sublimation)) * limits.triple_T_K
    T = np.append(subliming, limits.lowest_temperature(p))
    p = np.append(limits.solid_pressure(subliming), p)
    return [Series("solid boundary (published)", T, p / 1e6, "dotted", "black")]


def phase_diagram(run: Run) -> Figure:
    eos, point, boiling = run.eos, run.eos.critical, _saturation(run)
    densities = [Series("saturation", *_dome(boiling, "rho_kg_m3", "T_K"), group="black")]
    hottest = _hottest(eos, _ISOTHERMS[-1])
    for p in _isobars_MPa(eos):
        coldest = float(eos.fluid.range.lowest_temperature(np.array(p * 1e6)))
        low, high = eos.state(T=[coldest, hottest], p=p * 1e6).h_J_kg
        states = eos.state(p=p * 1e6, h=np.linspace(low, high, 300))
        line = Series(f"{p:g} MPa", states.rho_kg_m3, states.T_K, "dashed")
        above_dome = {
            "y": point.T_K + (0.35 + 0.3 * (p * 1e6 > 1.3 * point.p_Pa)) * (hottest - point.T_K)
        }
        densities += line.labelled(
            **({"x": point.rho_kg_m3} if p * 1e6 < point.p_Pa else above_dome)
        )
    densities.append(Series("critical point", point.rho_kg_m3, point.T_K, "points", "black"))
    solid = _solid_boundary(eos)
    pressures = [
        Series("saturation", boiling.T_K, boiling.p_Pa / 1e6, group="black"),
        *solid,
        Series("critical point", point.T_K, point.p_Pa / 1e6, "points", "black"),
    ]
    return Figure(
        f"The dome closes at {point.T_K:.4f} K, {point.rho_kg_m3:.2f} kg/m³ and "
        f"{point.p_Pa / 1e6:.4f} MPa."
        + (" The solid lies left of the dotted line." if solid else ""),
        [Panel("ρ / (kg/m³)", "T / K", densities), Panel("T / K", "p / MPa", pressures, "y")],
    )


def _on_ph_plane(label: str, states: pd.DataFrame, style: str, group: str) -> Series:
    return Series(label, states.h_J_kg / 1e3, states.p_Pa / 1e6, style, group)


def pressure_enthalpy_diagram(run: Run) -> Figure:
    eos, point, boiling = run.eos, run.eos.critical, _saturation(run)
    h, p = _dome(boiling, "h_J_kg", "p_Pa")
    low, high = p.min() / 1e6, min(_HIGHEST * point.p_Pa, eos.fluid.range.p_max_Pa) / 1e6
    series = [Series("saturation", h / 1e3, p / 1e6, group="black")]

    def height(share: float) -> float:
        return float(low * (high / low) ** share)

    pressures = 1e6 * np.geomspace(low, high, 150)
    rho = np.geomspace(
        boiling.vapour_rho_kg_m3.min() / 3, 1.2 * boiling.liquid_rho_kg_m3.max(), 1500
    )
    temperatures = [_rounded(share * point.T_K, 2 + (point.T_K < 200)) for share in _ISOTHERMS]
    for T in (
        T for T in temperatures if eos.fluid.range.coldest_liquid_K < T <= eos.fluid.range.T_max_K
    ):
        states = eos.state(T=T, rho=rho).dropna(subset="h_J_kg")
        series += _on_ph_plane(f"{T:g} K", states, "dashed", "isotherms").labelled(y=height(0.93))
    entropies = (
        boiling.liquid_s_J_kgK.min(),
        eos.state(T=_hottest(eos, _ISOTHERMS[-1]), p=1e6 * height(0.3)).s_J_kgK[0],
    )
    step = float(_STEPS[(entropies[1] - entropies[0]) / _ISENTROPES <= _STEPS][0])
    for s in step * np.arange(np.ceil(entropies[0] / step + 0.3), entropies[1] / step):
        states = eos.state(p=pressures, s=s)
        series += _on_ph_plane(f"s = {s / 1e3 + 0:.4g}", states, "thin", "isentropes").labelled(
            y=height(0.75)
        )
    for quality in _QUALITIES:
        states = eos.state(T=boiling.T_K, quality=quality)
        series += _on_ph_plane(f"x = {quality}", states, "dotted", "qualities").labelled(
            y=height(0.04)
        )
    reach = eos.state(T=_hottest(eos, _ISOTHERMS[-1]), p=1e6 * low).h_J_kg[0] / 1e3
    margin = 0.02 * (reach - h.min() / 1e3)
    across = h.min() / 1e3 - margin, reach + margin
    return Figure(
        "Dashed lines are isotherms, thin ones isentropes with s in kJ/(kg K), and dotted ones "
        f"have a constant quality x. Zero: {ZEROS[eos.zero]}.",
        [Panel("h / (kJ/kg)", "p / MPa", series, "y", x_range=across, y_range=(low, high))],
    )


def property_isobars(run: Run) -> Figure:
    eos = run.eos
    T = np.linspace(eos.fluid.range.coldest_liquid_K, _hottest(eos), 905)
    isobars = {p: eos.state(T=T, p=p * 1e6) for p in _isobars_MPa(eos)}
    axes = {
        "rho_kg_m3": ("ρ / (kg/m³)", ""),
        "cv_J_kgK": ("cv / (J/(kg K))", ""),
        "cp_J_kgK": ("cp / (J/(kg K))", "y"),
        "w_m_s": ("speed of sound / (m/s)", ""),
    }
    panels = []
    for column, (label, log) in axes.items():
        series = []
        for rank, (p, states) in enumerate(isobars.items()):
            series.append(Series(f"{p:g} MPa", T, states[column]))
            series.append(Series(f"{p:g} MPa", *_label_place(eos, states, column, rank), "text"))
        panels.append(Panel("T / K", label, series, log))
    return Figure(
        "A step is the boiling point, and a peak is where an isobar passes close to the critical "
        "point.",
        panels,
    )


def _label_place(
    eos: Equation, states: pd.DataFrame, column: str, rank: int
) -> tuple[float, float]:
    """Where isobars lie furthest apart: about where each boils or passes the critical density."""
    T, values, w = states.T_K, states[column], states.rho_kg_m3 / eos.critical.rho_kg_m3
    turn, reduced_p = int(w.lt(1).idxmax()), states.p_Pa[0] / eos.critical.p_Pa
    if reduced_p > 2 or turn == 0:
        turn = len(states) * 7 // 8
    elif column in ("cv_J_kgK", "cp_J_kgK"):
        return T[turn], max(values[turn - 1], values[turn])
    elif reduced_p < 1:  # on the step, each at its own height
        return T[turn], values[turn] + (0.75 - 0.2 * rank) * (values[turn - 1] - values[turn])
    else:
        turn = int(w.lt(0.5 if reduced_p < 1.3 else 1.6).idxmax())
    return T[turn], values[turn]
