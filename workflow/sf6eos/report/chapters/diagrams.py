"""Phase and property diagrams."""

import numpy as np
import pandas as pd

from sf6eos.fluid import RANGE
from sf6eos.properties.equation import ZEROS
from sf6eos.report.content import Figure, Panel, Series
from sf6eos.report.run import Run

_ISOBARS_MPA = (1, 2, 3, 4, 6, 20)


def _saturation(run: Run) -> pd.DataFrame:
    Tc = run.eos.critical.T_K
    return run.eos.saturation(T=Tc - (Tc - RANGE.triple_T_K) * np.linspace(1 - 1e-12, 0, 120) ** 3)


def _dome(table: pd.DataFrame, column: str, other: str) -> tuple[np.ndarray, np.ndarray]:
    values = np.concatenate([table[f"liquid_{column}"], table[f"vapour_{column}"][::-1]])
    return values, np.concatenate([table[other], table[other][::-1]])


def phase_diagram(run: Run) -> Figure:
    eos, point, boiling = run.eos, run.eos.critical, _saturation(run)
    densities = [Series("saturation", *_dome(boiling, "rho_kg_m3", "T_K"), group="black")]
    for p in _ISOBARS_MPA:
        coldest = float(RANGE.lowest_temperature(np.array(p * 1e6)))
        low, high = eos.state(T=[coldest, 400], p=p * 1e6).h_J_kg
        states = eos.state(p=p * 1e6, h=np.linspace(low, high, 300))
        densities.append(Series(f"{p} MPa", states.rho_kg_m3, states.T_K, "dashed"))
    densities.append(Series("critical point", point.rho_kg_m3, point.T_K, "points", "black"))
    melting = np.geomspace(RANGE.triple_p_Pa, RANGE.p_max_Pa, 100)
    subliming = np.linspace(200, RANGE.triple_T_K, 30)
    T = np.concatenate([subliming, RANGE.lowest_temperature(melting)])
    pressures = [
        Series("saturation", boiling.T_K, boiling.p_Pa / 1e6, group="black"),
        Series("solid boundary (published)", T, RANGE.solid_pressure(T) / 1e6, "dotted", "black"),
        Series("critical point", point.T_K, point.p_Pa / 1e6, "points", "black"),
    ]
    return Figure(
        f"The dome closes at {point.T_K:.4f} K, {point.rho_kg_m3:.2f} kg/m³ and "
        f"{point.p_Pa / 1e6:.4f} MPa. The solid lies left of the dotted line, so there is no "
        "liquid at atmospheric pressure.",
        [
            Panel("ρ / (kg/m³)", "T / K", densities),
            Panel("T / K", "p / MPa", pressures, "y", x_range=(200, 340)),
        ],
    )


def pressure_enthalpy_diagram(run: Run) -> Figure:
    eos = run.eos
    h, p = _dome(_saturation(run), "h_J_kg", "p_Pa")
    series = [Series("saturation", h / 1e3, p / 1e6, group="black")]
    for T in (240, 270, 300, 320, 350, 400):
        states = eos.state(T=T, rho=np.geomspace(3, 2000, 1500)).dropna(subset="h_J_kg")
        series.append(Series(f"{T} K", states.h_J_kg / 1e3, states.p_Pa / 1e6, "dashed"))
    return Figure(
        f"Isotherms cross the dome at constant pressure. Zero: {ZEROS[eos.zero]}.",
        [Panel("h / (kJ/kg)", "p / MPa", series, "y", y_range=(0.15, 40))],
    )


def property_isobars(run: Run) -> Figure:
    T = np.linspace(224, 450, 905)
    isobars = {p: run.eos.state(T=T, p=p * 1e6) for p in _ISOBARS_MPA}
    axes = {
        "rho_kg_m3": ("ρ / (kg/m³)", ""),
        "cv_J_kgK": ("cv / (J/(kg K))", ""),
        "cp_J_kgK": ("cp / (J/(kg K))", "y"),
        "w_m_s": ("speed of sound / (m/s)", ""),
    }
    panels = [
        Panel("T / K", label, [Series(f"{p} MPa", T, s[column]) for p, s in isobars.items()], log)
        for column, (label, log) in axes.items()
    ]
    return Figure(
        "A step is the boiling point; 4 MPa passes just above the critical point.", panels
    )
