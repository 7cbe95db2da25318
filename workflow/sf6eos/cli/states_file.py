"""`state --input`: a table of states, whose rows and other columns all reach the output."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.cli.row_inputs import ON_THE_LINE, T_AND_P, Pair, choose_pairs, vapour_pressure
from sf6eos.data.ledger import Dataset
from sf6eos.data.readers.table.reader import Columns, read_columns
from sf6eos.data.temperature_scales import to_its90
from sf6eos.errors import InputError
from sf6eos.properties.equation import PAIRS, Equation
from sf6eos.words import counted, listed

_QUANTITIES = {"T": "temperature", "p": "pressure", "rho": "density", "h": "enthalpy"}
_QUANTITIES |= {"s": "entropy", "u": "energy", "quality": "quality"}
# An error of 1 K in a compartment's temperature moves the vapour pressure by about this share.
_AT_THE_LINE = 0.03
AT_THE_LINE = (
    "This reading lies at the saturation line: a sealed vessel may hold both phases, and T and p "
    "then give no density."
)


@dataclass
class StatesFile:
    """`given` has all inputs, `pairs` the rows of each pair of them, and `texts` the columns that
    not every row uses."""

    given: dict[str, Array]
    pairs: dict[Pair, Array]
    rows: Array
    texts: pd.DataFrame
    phases: Array
    remarks: list[str]


def of_pair(values: dict[str, Array], pair: Pair) -> dict[str, Array]:
    """Its two inputs, with their uncertainties if there are any. A T that came as tau stays tau."""
    found = {name: column for name, column in values.items() if name.removesuffix("_std") in pair}
    if "T" in pair and "tau" in values:
        del found["T"]
        found["tau"] = values["tau"]
    return found


def other_columns(table: Columns, taken: Collection[int | None]) -> pd.DataFrame:
    headings = table.reading.headings
    kept = [i for i in range(len(headings)) if i not in taken and (table.texts[i] != "").any()]
    names = [headings[i].strip() or f"column {i + 1}" for i in kept]
    texts = pd.DataFrame({i: table.texts[i] for i in kept}, range(len(table.rows)))
    return texts.set_axis(names, axis=1)


def read_states(path: Path, sheet: str | None, ambient: str, eos: Equation) -> StatesFile:
    dataset = Dataset("states", path, "states", sheet=sheet, ambient_pressure=ambient)
    table = read_columns(dataset, eos.fluid.molar_mass_kg_mol)
    reading, count = table.reading, len(table.rows)
    values = {name: table.of(quantity) for name, quantity in _QUANTITIES.items()}
    if "volume" in table.values:
        volumes = table.of("volume")
        values["rho"] = np.divide(1, volumes, np.zeros(count), where=volumes != 0)
    values = {name: column for name, column in values.items() if not np.isnan(column).all()}
    if "T" not in values and "tau" in table.values:
        values |= {"tau": table.of("tau"), "T": eos.critical.T_K * (1 + table.of("tau"))}
    if not any(values.keys() >= set(pair) for pair in PAIRS):
        raise InputError(f"{path}: needs values of {', '.join(' and '.join(p) for p in PAIRS)}")
    remarks = [f"row {row}: {note}" for row, note in sorted(reading.notes)]
    if (scale := reading.temperature_scale) and "T" in values:
        try:
            values["T"] = np.array([T if np.isnan(T) else to_its90(T, scale) for T in values["T"]])
        except ValueError as error:
            raise InputError(f"{path}: {error}") from None
        remarks.append(f"temperatures are converted from {scale} to ITS-90")
    for name in "Tp":
        if np.isfinite(table.stds.get(_QUANTITIES[name], np.nan)).any():
            values[f"{name}_std"] = table.stds[_QUANTITIES[name]]
    pairs = choose_pairs(eos, values)
    if len(values.keys() & _QUANTITIES.keys()) > 2:
        said = [
            f"{' and '.join(pair)} ({counted(len(rows), 'row')})" for pair, rows in pairs.items()
        ]
        remarks.append(f"the states are taken from {listed(said)}")
    rho = values.get("rho", np.full(count, np.nan))
    by_density = np.select([rho > eos.critical.rho_kg_m3, rho > 0], ["liquid", "gas"], "")
    phases = np.where(table.phases != "", table.phases, by_density)
    phases[~np.isin(np.arange(count), pairs.get(T_AND_P, []))] = ""
    headed = _QUANTITIES | ({"T": "tau"} if "tau" in values else {})
    used = set(headed).intersection(*pairs)
    texts = other_columns(table, [reading.columns.get(headed[name]) for name in used])
    return StatesFile(values, pairs, table.rows, texts, phases, remarks)


def honour_phases(file: StatesFile, eos: Equation) -> list[str]:
    """Move each (T, p) that its stated phase contradicts onto that side of the saturation line, if
    it is next to it. Returns a note for each row."""
    notes = [""] * len(file.rows)
    if (file.phases == "").all():
        return notes
    T, p = file.given["T"], file.given["p"]
    boiling = vapour_pressure(eos, T)
    is_near = np.abs(p / boiling - 1) < 2 * ON_THE_LINE  # only here does its last digit count
    boiling[is_near] = eos.saturation(T=T[is_near]).p_Pa
    excess = p / boiling - 1
    contradicted = np.where(
        file.phases == "liquid", excess <= 0, (file.phases == "gas") & (excess >= 0)
    )
    for i in np.flatnonzero(contradicted & (eos.critical.T_K > T)):
        said = f"The file says {file.phases[i]}, but the vapour pressure is {boiling[i]:.7g} Pa"
        if abs(excess[i]) < ON_THE_LINE:
            # Just off the line on the stated side, where T and p still fix a state.
            p[i] = boiling[i] * (1 + (1e-10 if file.phases[i] == "liquid" else -1e-10))
            notes[i] = f"{said}: this is the saturated {file.phases[i]}."
        else:
            notes[i] = f"{said}: this is the stable phase, which is the other one."
    return notes


def with_other_columns(
    frame: pd.DataFrame, rows: Array, texts: pd.DataFrame, reserved: set[str]
) -> pd.DataFrame:
    """The file's line numbers and other columns first. A name that is taken gets _input added."""
    names, taken = [], {"row", *frame.columns, *reserved}
    for name in texts.columns:
        while name in taken:
            name += "_input"
        names.append(name)
        taken.add(name)
    return pd.concat([pd.DataFrame({"row": rows}), texts.set_axis(names, axis=1), frame], axis=1)


def with_texts(frame: pd.DataFrame, file: StatesFile, reserved: set[str]) -> pd.DataFrame:
    return with_other_columns(frame, file.rows, file.texts, reserved)


def at_the_line(file: StatesFile, eos: Equation) -> Array:
    """The rows whose T and p alone give the phase, although a gauge could not tell which it is."""
    found = np.zeros(len(file.rows), bool)
    if (rows := file.pairs.get(T_AND_P)) is not None:
        T, p = file.given["T"][rows], file.given["p"][rows]
        is_near = np.abs(p / vapour_pressure(eos, T) - 1) < _AT_THE_LINE
        found[rows] = is_near & (file.phases[rows] == "")
    return found
