"""The property tables as a page to read and print: a choice of their rows, in everyday units."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.constants import zero_Celsius

from sf6eos.arrays import Array
from sf6eos.locations import resource
from sf6eos.properties.rows import LIQUIDS, std_column
from sf6eos.report.notices import stand_in_notice
from sf6eos.report.pages.rounding import significant, with_uncertainty
from sf6eos.report.pages.templates import render
from sf6eos.storage.artifacts import open_artifact, read_artifact, read_metadata


class _Column(NamedTuple):
    """`size` is the unit in SI units, and `digits` serve where there is no uncertainty."""

    symbol: str
    unit: str
    size: float = 1.0
    digits: int = 5


_COLUMNS = {
    "p_Pa": _Column("p", "MPa", 1e6),
    "rho_kg_m3": _Column("ρ", "kg/m³"),
    "h_J_kg": _Column("h", "kJ/kg", 1e3),
    "s_J_kgK": _Column("s", "kJ/(kg K)", 1e3),
    "cv_J_kgK": _Column("cv", "kJ/(kg K)", 1e3, 3),
    "cp_J_kgK": _Column("cp", "kJ/(kg K)", 1e3),
    "w_m_s": _Column("w", "m/s"),
    "viscosity_Pa_s": _Column("η", "µPa s", 1e-6, 3),
    "conductivity_W_mK": _Column("λ", "mW/(m K)", 1e-3, 3),
}
# How many values of each axis are shown, at most.
_SATURATED_ROWS, _ISOBARS, _ISOBAR_ROWS, _ISOTHERMS, _ISOTHERM_ROWS = 24, 16, 44, 9, 16
_ROUND_STEPS = np.outer(10.0 ** np.arange(-3, 4), (1, 2, 5)).ravel()
_ATMOSPHERE_PA, _NEAR_CRITICAL_TAU = 101325, (1e-2, 3e-3, 1e-3, 1e-4, 0)
_NO_STATE = ["solid", "out_of_range"]


def _roundest(values: Array, most: int) -> Array:
    """Those that are multiples of the smallest round step that leaves few enough."""
    if len(values) <= most:
        return values
    for step in _ROUND_STEPS:
        chosen = values[np.abs(values / step - np.round(values / step)) < 1e-6]
        if most / 3 <= len(chosen) <= most:
            return chosen
    return values[np.linspace(0, len(values) - 1, most).round().astype(int)]


def _pressures(values: Array, critical: float) -> Array:
    """The nearest to round pressures, to the atmosphere, and to either side of pc."""
    if len(values) <= _ISOBARS:
        return values
    wanted = [
        *(1e6 * _ROUND_STEPS[_ROUND_STEPS > 0.2]),
        _ATMOSPHERE_PA,
        0.8 * critical,
        1.07 * critical,
    ]
    nearest = np.abs(np.log(values[:, None] / wanted)).argmin(axis=0)
    return np.asarray(values[np.unique(nearest)][-_ISOBARS:])


def _batches(path: Path, columns: list[str] | None = None) -> Iterator[pd.DataFrame]:
    """A table may be larger than the memory."""
    for batch in open_artifact(path)[0].iter_batches(columns=columns, use_threads=False):
        yield batch.to_pandas(use_threads=False)


def _axes(path: Path, other: str) -> tuple[Array, Array]:
    T, values = np.empty((2, 0))
    for batch in _batches(path, ["T_K", other]):
        T, values = np.union1d(T, batch.T_K), np.union1d(values, batch[other])
    return T, values


def _chosen(path: Path, T: Array, other: str, values: Array) -> pd.DataFrame:
    table = pd.concat([b[b.T_K.isin(T) & b[other].isin(values)] for b in _batches(path)])
    table = table[~table.phase.isin(_NO_STATE)].drop_duplicates(["T_K", other])
    return table.sort_values(["T_K", other])


def _cells(row: dict[str, Any], names: list[str], prefix: str = "") -> list[str]:
    columns = [(prefix + name, _COLUMNS[name]) for name in names]
    return [
        with_uncertainty(
            row[name] / shown.size, row.get(std_column(name), np.nan) / shown.size, shown.digits
        )
        for name, shown in columns
    ]


def _temperatures(T: float) -> list[str]:
    decimals = 2 if abs(T - round(T, 2)) < 1e-9 else 4
    return [f"{value:.{decimals}f}".replace("-", "−") for value in (T, T - zero_Celsius)]


def _headings(names: list[str], first: list[tuple[str, str]]) -> list[tuple[str, str]]:
    return [*first, *(_COLUMNS[name][:2] for name in names)]


def _saturation(table: pd.DataFrame) -> dict[str, Any]:
    even = table.T_K[table.tau > _NEAR_CRITICAL_TAU[0]].to_numpy()
    near = [(table.tau - tau).abs().idxmin() for tau in _NEAR_CRITICAL_TAU]
    table = table[table.T_K.isin(_roundest(even, _SATURATED_ROWS)) | table.index.isin([0, *near])]
    names, rows = [name for name in _COLUMNS if f"liquid_{name}" in table], []
    for row in table.to_dict("records"):
        first = [*_temperatures(row["T_K"]), *_cells(row, ["p_Pa"])]
        if row["tau"] == 0:
            rows.append(
                {"cells": [*first, "critical", *_cells(row, names, "liquid_")], "ruled": True}
            )
        else:
            rows.append(
                {"cells": [*first, "liquid", *_cells(row, names, "liquid_")], "ruled": True}
            )
            rows.append({"cells": ["", "", "", "vapour", *_cells(row, names, "vapour_")]})
    leading = [("T", "K"), ("t", "°C"), ("p", "MPa"), ("phase", "")]
    return {
        "title": "Both phases, from the coldest liquid to the critical point",
        "headings": _headings(names, leading),
        "rows": rows,
    }


def _phase_and_cells(row: dict[str, Any], names: list[str]) -> list[str]:
    return [row["phase"].replace("_", " "), *_cells(row, names)]


def _isobar(p: float, table: pd.DataFrame, boiling: pd.DataFrame) -> dict[str, Any]:
    names = [name for name in _COLUMNS if name in table and name != "p_Pa"]
    rows: list[dict[str, Any]] = []
    T_boiling = 1 / np.interp(np.log(p), np.log(boiling.p_Pa), 1 / boiling.T_K, np.nan, np.nan)
    previous = ""
    for row in table.to_dict("records"):
        if previous in LIQUIDS and row["phase"] not in LIQUIDS and np.isfinite(T_boiling):
            celsius = f"{T_boiling - zero_Celsius:.1f}".replace("-", "−")
            where = f"{T_boiling:.1f} K ({celsius} °C)"
            rows.append({"change": f"boils at {where}: liquid above this line, gas below"})
        rows.append({"cells": [*_temperatures(row["T_K"]), *_phase_and_cells(row, names)]})
        previous = row["phase"]
    first = [("T", "K"), ("t", "°C"), ("phase", "")]
    return {"title": f"{p / 1e6:g} MPa", "headings": _headings(names, first), "rows": rows}


def _isotherm(T: float, table: pd.DataFrame) -> dict[str, Any]:
    names = [name for name in _COLUMNS if name in table and name != "rho_kg_m3"]
    rows: list[dict[str, Any]] = []
    previous = None
    for row in table.to_dict("records"):
        if previous is not None and (previous == "two_phase") != (row["phase"] == "two_phase"):
            side = "below" if row["phase"] == "two_phase" else "above"
            rows.append({"change": f"two phases {side} this line"})
        rows.append({"cells": [significant(row["rho_kg_m3"], 4), *_phase_and_cells(row, names)]})
        previous = row["phase"]
    kelvin, celsius = _temperatures(T)
    return {
        "title": f"{kelvin} K ({celsius} °C)",
        "headings": _headings(names, [("ρ", "kg/m³"), ("phase", "")]),
        "rows": rows,
    }


def render_tables(folder: Path, datasets: pd.DataFrame) -> str:
    """From the Parquet tables in `folder`."""
    boiling = read_artifact(folder / "saturation.parquet")
    metadata = read_metadata(folder / "saturation.parquet")
    path = folder / "single_phase.parquet"
    T, p = _axes(path, "p_Pa")
    isobars = _chosen(path, _roundest(T, _ISOBAR_ROWS), "p_Pa", _pressures(p, boiling.p_Pa.max()))
    path = folder / "critical_region.parquet"
    T, rho = _axes(path, "rho_kg_m3")
    isotherms = _chosen(path, _roundest(T, _ISOTHERMS), "rho_kg_m3", _roundest(rho, _ISOTHERM_ROWS))
    return render(
        resource("tables.html"),
        fluid=metadata["fluid_name"],
        notice=stand_in_notice(datasets),
        zero=metadata["zero_definition"],
        has_uncertainty="p_std_Pa" in boiling,
        has_transport="liquid_viscosity_Pa_s" in boiling,
        parts={
            "Saturation": [_saturation(boiling)],
            "Isobars": [_isobar(p, rows, boiling) for p, rows in isobars.groupby("p_Pa")],
            "Critical region": [_isotherm(T, rows) for T, rows in isotherms.groupby("T_K")],
        },
    )
