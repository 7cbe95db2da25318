"""The commands `state`, `saturation` and `fill`."""

import sys
from argparse import Namespace
from typing import Any

import numpy as np
import pandas as pd

from sf6eos import load
from sf6eos.cli.output import print_results
from sf6eos.data.ledger import Dataset
from sf6eos.data.table_reader import read_table
from sf6eos.data.units import parse_quantity
from sf6eos.errors import InputError
from sf6eos.fluid import MOLAR_MASS
from sf6eos.properties.equation import INPUT_COLUMNS, PAIRS
from sf6eos.properties.explanations import explain_saturation, explain_state

_DIMENSIONS = {
    "T": "temperature",
    "p": "pressure",
    "rho": "density",
    "h": "energy",
    "s": "heat_capacity",
    "T_std": "temperature_difference",
    "p_std": "pressure",
    "ambient": "pressure",
    "volume": "volume",
    "at": "temperature",
    "resolution": "ratio",
}
_FILE_QUANTITIES = {
    "T": "temperature",
    "p": "pressure",
    "rho": "density",
    "h": "enthalpy",
    "s": "entropy",
}


def _values(options: Namespace) -> dict[str, Any]:
    """The options that carry a unit, in SI."""
    values = {}
    for name, dimension in _DIMENSIONS.items():
        if (text := getattr(options, name, None)) is not None:
            try:
                values[name] = parse_quantity(text, dimension, MOLAR_MASS)
            except InputError as error:
                raise InputError(f"--{name.replace('_', '-')} {error}") from None
    return values


def _states_from_file(options: Namespace) -> tuple[dict[str, Any], list[int]]:
    reading = read_table(
        Dataset("states", options.input, "states", sheet=options.sheet), MOLAR_MASS
    )
    records = reading.records
    present = {name for name, q in _FILE_QUANTITIES.items() if any(q in r.values for r in records)}
    pair = next((pair for pair in PAIRS if present >= set(pair)), None)
    if pair is None:
        raise InputError(
            f"{options.input}: needs values of T and p, T and rho, p and h, or p and s"
        )
    remarks = [f"row {row}: {note}" for row, note in reading.notes]
    remarks += [f"the states are taken from {' and '.join(pair)}"] * (len(present) > 2)
    for remark in remarks:
        print(f"sf6eos: {options.input}, {remark}", file=sys.stderr)
    values = {
        name: [r.values.get(_FILE_QUANTITIES[name], np.nan) for r in records] for name in pair
    }
    for name in {"T", "p"} & set(pair):
        if any(_FILE_QUANTITIES[name] in r.stds for r in records):
            values[f"{name}_std"] = [r.stds.get(_FILE_QUANTITIES[name], np.nan) for r in records]
    return values, [record.row for record in records]


def state(options: Namespace) -> int:
    values, rows = _values(options), None
    if options.input:
        if values.keys() & INPUT_COLUMNS.keys():
            raise InputError("give either --input or the values of one state")
        from_file, rows = _states_from_file(options)
        values |= from_file
    eos = load(options.results, options.zero)
    frame = eos.state(**values, phase=options.phase, uncertainty=options.uncertainty)
    inputs = [INPUT_COLUMNS[name] for name in values if name in INPUT_COLUMNS]
    notes = [explain_state(row, row["phase"], inputs) for row in frame.to_dict("records")]
    if rows:
        frame.insert(0, "row", rows)
    print_results(frame, notes, options.format, eos.source, eos.zero)
    return 0


def saturation(options: Namespace) -> int:
    values, eos = _values(options), load(options.results, options.zero)
    frame = eos.saturation(**values, uncertainty=options.uncertainty)
    note = explain_saturation(
        eos, frame.iloc[0], frame.phase.iloc[0], INPUT_COLUMNS[next(iter(values))]
    )
    print_results(frame, [note], options.format, eos.source, eos.zero)
    return 0


def fill(options: Namespace) -> int:
    from sf6eos.properties.fill import REFERENCE_T, Fill  # loads SciPy, which the others do without

    if not (options.gauge or options.absolute):
        raise InputError("say whether the pressure is --gauge or --absolute")
    values, eos = _values(options), load(options.results)
    for name in ("ambient", "volume", "resolution"):
        if values.get(name, 1) <= 0:
            raise InputError(f"--{name} must be positive")
    T, ambient = values["T"], values["ambient"]
    p = values["p"] + (ambient if options.gauge else 0)
    compartment = Fill.from_reading(eos, T, p, values["resolution"])
    row = {
        "T_K": T,
        "p_absolute_Pa": p,
        "p_gauge_Pa": p - ambient,
        "rho_kg_m3": compartment.rho_kg_m3,
    }
    notes = []
    for label, other in (("20C", REFERENCE_T), ("at", values.get("at"))):
        if other is not None:
            pressure, note = compartment.pressure_at(other)
            row |= {"at_T_K": other} if label == "at" else {}
            row |= {f"p_{label}_absolute_Pa": pressure, f"p_{label}_gauge_Pa": pressure - ambient}
            notes.append(note)
    if "volume" in values:
        row |= {"volume_m3": values["volume"], "mass_kg": values["volume"] * compartment.rho_kg_m3}
    condensation, note = compartment.condensation()
    row |= {"condensation_T_K": condensation, "condensation_t_degC": condensation - 273.15}
    remark = " ".join(filter(None, [*notes, note]))
    if options.format == "table":
        _print_fill(row, remark, eos.source)
    else:
        print_results(pd.DataFrame([row]), [remark], options.format, eos.source, eos.zero)
    return 0


def _print_fill(row: dict[str, float], remark: str, fit: str) -> None:
    def pressure(prefix: str) -> str:
        gauge, absolute = (row[f"{prefix}_{kind}_Pa"] / 1e6 for kind in ("gauge", "absolute"))
        return f"{gauge:.4f} MPa gauge, {absolute:.4f} MPa absolute"

    lines = {
        f"reading at {row['T_K'] - 273.15:g} °C": pressure("p"),
        "density": f"{row['rho_kg_m3']:.2f} kg/m3",
        "pressure at 20 °C": pressure("p_20C"),
        "condenses at": f"{row['condensation_T_K']:.1f} K ({row['condensation_t_degC']:.1f} °C)",
    }
    if "at_T_K" in row:
        lines[f"pressure at {row['at_T_K'] - 273.15:g} °C"] = pressure("p_at")
    if "mass_kg" in row:
        lines[f"mass in {row['volume_m3']:g} m3"] = f"{row['mass_kg']:.5g} kg"
    print(f"Calculated for pure SF6 from {fit}.")
    for label, text in lines.items():
        print(f"{label:<24}{'-' if 'nan' in text else text}")
    if remark:
        print(remark)
