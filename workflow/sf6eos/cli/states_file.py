"""`state --input`: a table of states, whose rows and other columns all reach the output."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.data.ledger import Dataset
from sf6eos.data.readers.table.reader import read_table
from sf6eos.data.temperature_scales import to_its90
from sf6eos.errors import InputError
from sf6eos.properties.equation import PAIRS, Equation

_QUANTITIES = {"T": "temperature", "p": "pressure", "rho": "density", "h": "enthalpy"}
_QUANTITIES |= {"s": "entropy", "u": "energy", "quality": "quality"}
# Within this share of the vapour pressure, a file's state is on the saturation line of whatever
# equation it came from, and its stated phase decides.
_ON_THE_LINE = 1e-3


@dataclass
class StatesFile:
    """`values` are the arguments of `Equation.state`. `texts` are the columns that they leave."""

    values: dict[str, Array]
    rows: list[int]
    texts: pd.DataFrame
    phases: Array
    remarks: list[str]


def read_states(path: Path, sheet: str | None, ambient: str, eos: Equation) -> StatesFile:
    dataset = Dataset("states", path, "states", sheet=sheet, ambient_pressure=ambient)
    reading = read_table(dataset, eos.fluid.molar_mass_kg_mol)
    records = reading.records
    columns = {
        name: np.array([record.values.get(quantity, np.nan) for record in records])
        for name, quantity in _QUANTITIES.items()
    }
    present = {name for name, values in columns.items() if not np.isnan(values).all()}
    # A quality, where every row has one, is what T and p on the saturation line leave open.
    has_quality = not np.isnan(columns["quality"]).any()
    pairs = sorted(PAIRS, key=lambda pair: not (has_quality and "quality" in pair))
    if (pair := next((pair for pair in pairs if present >= set(pair)), None)) is None:
        raise InputError(f"{path}: needs values of {', '.join(' and '.join(p) for p in PAIRS)}")
    remarks = [f"row {row}: {note}" for row, note in sorted(reading.notes)]
    remarks += [f"the states are taken from {' and '.join(pair)}"] * (len(present) > 2)
    values = {name: columns[name] for name in pair}
    if (scale := reading.temperature_scale) and "T" in pair:
        try:
            values["T"] = np.array([T if np.isnan(T) else to_its90(T, scale) for T in values["T"]])
        except ValueError as error:
            raise InputError(f"{path}: {error}") from None
        remarks.append(f"temperatures are converted from {scale} to ITS-90")
    for name in {"T", "p"} & set(pair):
        if any(_QUANTITIES[name] in record.stds for record in records):
            values[f"{name}_std"] = np.array(
                [r.stds.get(_QUANTITIES[name], np.nan) for r in records]
            )
    taken = {reading.columns.get(_QUANTITIES[name]) for name in pair}
    texts = {
        (i, heading.strip() or f"column {i + 1}"): ["".join(r.texts[i : i + 1]) for r in records]
        for i, heading in enumerate(reading.headings)
        if i not in taken
    }
    texts = {key: cells for key, cells in texts.items() if any(cells)}
    frame = pd.DataFrame(dict(enumerate(texts.values())), range(len(records)), dtype="str")
    by_density = np.select(
        [columns["rho"] > eos.critical.rho_kg_m3, columns["rho"] > 0], ["liquid", "gas"], ""
    )
    phases = np.array(
        [record.phase or side for record, side in zip(records, by_density, strict=True)]
    )
    rows = [record.row for record in records]
    return StatesFile(
        values, rows, frame.set_axis([name for _, name in texts], axis=1), phases, remarks
    )


def honour_phases(file: StatesFile, eos: Equation) -> list[str]:
    """Move each (T, p) that its stated phase contradicts onto that side of the saturation line, if
    it is next to it. Returns a note for each row."""
    notes = [""] * len(file.rows)
    if not {"T", "p"} <= file.values.keys():
        return notes
    T, p = file.values["T"], file.values["p"]
    boiling = eos.saturation(T=T).p_Pa.to_numpy()
    excess = p / boiling - 1
    contradicted = np.where(
        file.phases == "liquid", excess <= 0, (file.phases == "gas") & (excess >= 0)
    )
    for i in np.flatnonzero(contradicted):
        said = f"The file says {file.phases[i]}, but the vapour pressure is {boiling[i]:.7g} Pa"
        if abs(excess[i]) < _ON_THE_LINE:
            # Just off the line on the stated side, where T and p still fix a state.
            p[i] = boiling[i] * (1 + (1e-10 if file.phases[i] == "liquid" else -1e-10))
            notes[i] = f"{said}: this is the saturated {file.phases[i]}."
        else:
            notes[i] = f"{said}: this is the stable phase, which is the other one."
    return notes


def with_texts(frame: pd.DataFrame, file: StatesFile, reserved: set[str]) -> pd.DataFrame:
    """The file's line numbers and other columns first. A name that is taken gets _input added."""
    names, taken = [], {"row", *frame.columns, *reserved}
    for name in file.texts.columns:
        while name in taken:
            name += "_input"
        names.append(name)
        taken.add(name)
    return pd.concat(
        [pd.DataFrame({"row": file.rows}), file.texts.set_axis(names, axis=1), frame], axis=1
    )
