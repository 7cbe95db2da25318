"""From ledger entries to observations: one row a value, traceable to its file and line."""

import math
import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from sf6eos.data import compounds
from sf6eos.data.headers import DIMENSIONS
from sf6eos.data.ledger import Dataset
from sf6eos.data.plausibility import first_problem
from sf6eos.data.records import Reading, Record
from sf6eos.data.table_reader import read_table
from sf6eos.data.thermoml import read_thermoml
from sf6eos.data.units import parse_quantity
from sf6eos.errors import InputError

UNITS = {
    "density": "kg/m3",
    "vapour_pressure": "Pa",
    "liquid_density": "kg/m3",
    "vapour_density": "kg/m3",
    "cv": "J/(kg K)",
    "cp": "J/(kg K)",
    "speed_of_sound": "m/s",
    "meniscus_height": "1",
}
# A ledger's uncertainty of the first quantity also serves the second, unless that has its own.
_SATURATED_FORMS = (
    ("pressure", "vapour_pressure"),
    ("density", "liquid_density"),
    ("density", "vapour_density"),
)
_FLOATS = ["T_K", "p_Pa", "value", "uncertainty", "rho_kg_m3", "below_Tc_K", "T_std_K", "p_std_Pa"]
_TYPES = {"row": "int64", "quantity": "str"} | dict.fromkeys(_FLOATS, "float64")
_TYPES |= {"unit": "str", "excluded": "str"}


@dataclass
class Ingested:
    observations: pd.DataFrame
    datasets: pd.DataFrame
    notes: pd.DataFrame


def _ledger_value(
    dataset: Dataset, key: str, text: object, dimension: str, mass: float | None
) -> float:
    try:
        return parse_quantity(str(text), dimension, mass)
    except InputError as error:
        raise InputError(f"ledger entry {dataset.name}, {key}: {error}") from None


def _ledger_uncertainties(dataset: Dataset, mass: float | None) -> dict[str, tuple[float, bool]]:
    """By quantity: the standard uncertainty, and whether it is relative."""
    result = {}
    for quantity, text in dataset.uncertainty.items():
        relative = str(text).strip().endswith(("%", "ppm"))
        dimension = "ratio" if relative else DIMENSIONS.get(quantity, "ratio")
        dimension = "temperature_difference" if dimension == "temperature" else dimension
        value = _ledger_value(dataset, f"uncertainty.{quantity}", text, dimension, mass)
        if value <= 0:
            raise InputError(f"ledger entry {dataset.name}, uncertainty.{quantity}: not positive")
        result[quantity] = (value, relative)
    for general, particular in _SATURATED_FORMS:
        if general in result:
            result.setdefault(particular, result[general])
    return result


def _cell_geometry(dataset: Dataset) -> dict[str, float]:
    cell = dataset.cell
    result = {
        key: float(cell.get(key, math.nan)) for key in ("dead_volume_fraction", "density_offset")
    }
    for key, unit, dimension in (("diameter", "m", "length"), ("reference_Tc", "K", "temperature")):
        value = math.nan
        if key in cell:
            value = _ledger_value(dataset, f"cell.{key}", cell[key], dimension, None)
        if value <= 0:
            raise InputError(f"ledger entry {dataset.name}, cell.{key}: not positive")
        result[f"{key}_{unit}"] = value
    return result


def _complete_meniscus(reading: Reading, record: Record, cell: dict[str, float]) -> None:
    """Turn h into y = 2h/d, and let the source's own Tc relate T to Tc - T."""
    values = record.values
    if "height" in values and "relative_height" not in values:
        if math.isnan(radius := cell["diameter_m"] / 2):
            advice = (
                "needs the cell's geometry; add yours to the ledger entry, as in:\n"
                "  cell: {diameter: 10 mm, dead_volume_fraction: 0, density_offset: 0}"
            )
            raise reading.refusal(record.row, "height", f"a height {advice}")
        for mapping in (values, record.stds):
            if "height" in mapping:
                mapping["relative_height"] = mapping.pop("height") / radius
    if not math.isnan(Tc := cell["reference_Tc_K"]):
        for known, other in (("temperature", "below_Tc"), ("below_Tc", "temperature")):
            if known in values:
                values.setdefault(other, round(Tc - values[known], 11))


def _rows(
    record: Record, stated: dict[str, tuple[float, bool]], reason: str | None
) -> Iterator[tuple]:
    values, stds = dict(record.values), dict(record.stds)
    for mapping in (values, stds):
        if "relative_height" in mapping:
            mapping["meniscus_height"] = mapping.pop("relative_height")
    for quantity, (size, relative) in stated.items():
        if quantity in values:
            stds.setdefault(quantity, size * abs(values[quantity]) if relative else size)
    measured = [quantity for quantity in UNITS if quantity in values]
    if "density" in values and "pressure" not in values and len(measured) > 1:
        measured.remove("density")  # it only says where the other values were taken
    p = values.get("pressure", values.get("vapour_pressure"))
    state = (
        values.get("density"),
        values.get("below_Tc"),
        stds.get("temperature"),
        stds.get("pressure"),
    )
    for quantity in measured:
        value = values[quantity], stds.get(quantity)
        yield (
            record.row,
            quantity,
            values.get("temperature"),
            p,
            *value,
            *state,
            UNITS[quantity],
            reason,
        )


def read_dataset(dataset: Dataset, fluid: str | None) -> tuple[pd.DataFrame, Reading]:
    """The observations of one file. Without `fluid`, ThermoML names its own and others are SF6."""
    if dataset.kind == "thermoml":
        reading = read_thermoml(dataset.path, dataset.compound, fluid)
        if compounds.is_sf6(fluid) and not compounds.is_sf6(reading.formula):
            raise InputError(f"{dataset.path}: the data are for {reading.formula}, not for SF6")
    else:
        reading = read_table(dataset, compounds.molar_mass(fluid or "SF6"))
        reading.formula = fluid or "SF6"
    stated = _ledger_uncertainties(dataset, compounds.molar_mass(reading.formula))
    excluded, cell = dataset.excluded_rows, _cell_geometry(dataset)
    is_sf6, rows = compounds.is_sf6(reading.formula), []
    for record in reading.records:
        if dataset.kind == "meniscus":
            _complete_meniscus(reading, record, cell)
        problem = first_problem(record.values, is_sf6)
        if not record.values.keys() & {"temperature", "below_Tc"}:
            problem = "temperature", "the temperature is missing"
        if problem and record.row not in excluded:
            raise reading.refusal(record.row, *problem)
        found = list(_rows(record, stated, excluded.get(record.row)))
        if problem:
            note = f"excluded ({excluded[record.row]}), and impossible: {problem[1]}"
            reading.notes.append((record.row, note))
        elif found:
            rows += found
        elif len(record.values) > 1 or dataset.kind != "single_phase":
            reading.notes.append((record.row, "the row holds no measured value"))
    known = {record.row for record in reading.records} | {row for row, _ in reading.notes}
    if strays := sorted(excluded.keys() - known):
        raise InputError(
            f"{reading.source}: the ledger excludes row {strays[0]}, which has no data"
        )
    if not rows:
        skipped = "".join(f"\n  row {row}: {note}" for row, note in reading.notes[:10])
        raise InputError(f"{reading.source}: no {dataset.kind} values were found{skipped}")
    return pd.DataFrame(rows, columns=list(_TYPES)).astype(_TYPES), reading


def ingest(datasets: list[Dataset], fluid: str) -> Ingested:
    frames, summaries, notes = [], [], []
    for dataset in datasets:
        frame, reading = read_dataset(dataset, fluid)
        file = Path(os.path.relpath(dataset.path)).as_posix()
        labels = {"dataset": dataset.name, "file": file}
        standing = {"origin": dataset.origin, "role": dataset.role}
        frames.append(
            frame.assign(**labels, **standing)[[*labels, "row", *standing, *list(_TYPES)[1:]]]
        )
        notes += [(dataset.name, file, row, note) for row, note in sorted(reading.notes)]
        described = {
            "kind": dataset.kind,
            "values": len(frame),
            "citation": dataset.citation or reading.citation,
            "stands_in_for": dataset.stands_in_for,
            "replaced_by": ", ".join(dataset.replaced_by),
        }
        summaries.append(labels | standing | described | _cell_geometry(dataset))
    note_types = {"dataset": "str", "file": "str", "row": "int64", "note": "str"}
    return Ingested(
        pd.concat(frames, ignore_index=True),
        pd.DataFrame(summaries),
        pd.DataFrame(notes, columns=list(note_types)).astype(note_types),
    )
