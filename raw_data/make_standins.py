"""Regenerate the calculated stand-ins from the Guder-Wagner equation (GW), without noise.

This file chooses the states. The library calculates and widens them, as for any other prior.

Usage: python raw_data/make_standins.py [FOLDER]
"""

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from CoolProp.CoolProp import PropsSI

from sf6eos.fluid import RANGE, SF6
from sf6eos.reference.values import widened_saturation, widened_single_phase

TC = PropsSI("Tcrit", "SF6")
_SATURATED_PERCENT = 0.01
States = Iterator[tuple[float, float]]


def saturated(output: str, T: float, quality: int) -> float:
    return PropsSI(output, "T", T, "Q", quality, "SF6")


def density(T: float, p: float) -> float:
    return PropsSI("D", "T", T, "P", p, "SF6")


def in_megapascal(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(p_Pa=table.p_Pa / 1e6).rename(columns={"p_Pa": "p_MPa"})


def evaluate(states: States) -> pd.DataFrame:
    return in_megapascal(widened_single_phase(SF6, *np.array(sorted(states)).T))


def saturation() -> pd.DataFrame:
    near_critical = [303, 306, 308, 310, 312, 314, 315, 316, 317, 317.5, 318, 318.3, 318.5, 318.6]
    T = np.array([*range(224, 241, 4), *range(245, 301, 5), *near_critical])
    table = in_megapascal(widened_saturation(SF6, T))
    percent = (_SATURATED_PERCENT * table.pop("widening")).round(4)
    table.columns = ["T_K", "p_MPa", "rho_liq_kg_m3", "rho_vap_kg_m3"]
    return table.assign(u_rho_liq_percent=percent, u_rho_vap_percent=percent)


def pvt_states(highest_p: float = 12e6) -> States:
    """555 states in the range of Funke's, evenly spaced in density on each branch."""
    for T in (225, 230, 240, 250, 260, 270, 280, 290, 300, 305, 310, 313, 315, 317, 318):
        vapour, p = saturated("D", T, 1), saturated("P", T, 1)
        lightest = density(T, p + 0.2e6 if T <= 300 else 1.01 * p)
        densest = 1840.0 if T <= 230 else density(T, highest_p)
        yield from ((T, rho) for rho in np.linspace(max(5, 0.1 * vapour), 0.98 * vapour, 11))
        yield from ((T, rho) for rho in np.linspace(lightest, densest, 2 if T == 225 else 8))
    for hot in (318.75, 319, 320, 322, 325, 330, 333, 340):
        yield from ((hot, rho) for rho in np.linspace(20, density(hot, highest_p), 27))
    for hot in (318.75, 319, 319.5, 320, 321):
        yield from ((hot, rho) for rho in np.linspace(520, 960, 12))


def wide_range_states() -> States:
    pressures = 1e6 * np.array([*np.geomspace(0.05, 150, 26), 3.3, 4.5, 6, 7, 9, 65, 95, 130])
    for T in (224, *range(230, 345, 7), *range(345, 626, 14)):
        melting = RANGE.solid_pressure(np.array(T))
        yield from ((T, density(T, p)) for p in pressures if p < melting)
    for T in range(224, 318, 6):
        boiling, melting = saturated("P", T, 0), 0.98 * float(RANGE.solid_pressure(np.array(T)))
        edges = (0.97 * boiling, 1.03 * boiling, melting)
        yield from ((T, density(T, p)) for p in edges if p <= RANGE.p_max_Pa)
    below = (300, 304, 308, 311, 313.5, 315.5, 317, 318, 318.5)
    above = (318.8, 319, 319.4, 320, 321, 322.5, 324.5, 327, 330, 334, 339, 346, 355, 365)
    for near in below + above:
        dome = [saturated("D", near, quality) for quality in (1, 0)] if near < TC else [0, 0]
        yield from ((near, rho) for rho in range(150, 1501, 45) if not dome[0] <= rho <= dome[1])


def density_uncertainty(T: pd.Series, p_MPa: pd.Series) -> np.ndarray:
    """Standard, in percent: half of what GW claims, as NIST's REFPROP fluid file quotes it."""
    by_T = np.select([T < 340, T < 500], [0.02, 0.03], np.interp(T, [500, 625], [0.1, 0.3]))
    by_p = np.where(p_MPa > 30 * (1 + 1e-9), np.interp(p_MPa, [30, 150], [0.2, 1.0]), 0)
    return np.maximum(by_T, by_p) / 2


def wide_range() -> pd.DataFrame:
    table = evaluate(wide_range_states())
    table["u_rho_percent"] = density_uncertainty(table.T_K, table.p_MPa).round(4)
    # We have not seen GW's figures for the others. Ours are assumed, and grow as the density's.
    remoteness = np.maximum(table.u_rho_percent / 0.05, 1)
    widening = table.pop("widening")
    for name, percent in (("cv", 0.4), ("cp", 0.4), ("w", 0.2)):
        table[f"u_{name}_percent"] = (percent * remoteness * widening).round(3)
    return table


def main(folder: Path) -> None:
    tables = {
        "saturation": saturation(),
        "pvt": evaluate(pvt_states())[["T_K", "p_MPa", "rho_kg_m3"]],
        "wide_range": wide_range(),
    }
    for name, table in tables.items():
        table.to_csv(folder / f"standin_{name}.csv", index=False, float_format="%.10g")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent)
