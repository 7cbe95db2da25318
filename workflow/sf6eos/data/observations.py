"""From ledger entries to observations: one row a value, traceable to its file and line."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sf6eos.data import compounds
from sf6eos.data.compounds import KnownFluid
from sf6eos.data.laboratories import laboratories
from sf6eos.data.ledger import CELL_UNCERTAINTIES, Dataset, ledger_value
from sf6eos.data.losses import LOSSES, REPEATED
from sf6eos.data.plausibility import Plausibility
from sf6eos.data.quantities import CRITICAL, QUANTITIES, in_words
from sf6eos.data.readers.records import Reading, Record
from sf6eos.data.readers.reference_values import read_reference
from sf6eos.data.readers.table.headings import DIMENSIONS, canonical
from sf6eos.data.readers.table.reader import read_table
from sf6eos.data.readers.thermoml.reader import read_thermoml
from sf6eos.data.repeats import first_holders
from sf6eos.data.temperature_scales import CURRENT, to_its90
from sf6eos.data.units import parse_uncertainty
from sf6eos.errors import InputError, RecordError
from sf6eos.fluid import SF6, Fluid
from sf6eos.words import counted, listed

# A ledger's uncertainty of the first quantity also serves the second, unless that has its own.
_PARTICULAR_FORMS = (
    ("pressure", "vapour_pressure"),
    ("cp", "ideal_cp"),
    *((kind.of, name) for name, kind in QUANTITIES.items() if kind.of),
    *((name.removeprefix("critical_"), name) for name in CRITICAL),
)
_FLOATS = ["T_K", "p_Pa", "value", "uncertainty", "rho_kg_m3", "below_Tc_K", "T_std_K", "p_std_Pa"]
_TYPES = {"row": "int64", "quantity": "str"} | dict.fromkeys(_FLOATS, "float64")
_TYPES |= {"unit": "str", "excluded": "str"}
# One file's observations have these columns only if they say something.
_OPTIONAL = {"phase": "str", "T_original_K": "float64", "origin": "str"}
_LABELS = dict.fromkeys(("dataset", "file", "role"), "str") | {"shared_fraction": "float64"}
_LABELS |= dict.fromkeys(("trusted", "archived", "estimated"), "bool")
_SHOWN_NOTES = 10
# Nobody builds a cell for a meniscus without knowing its volumes to a percent.
_FEWEST_DECIMALS = 2
_HEIGHTS = ("meniscus_height", "height", "relative_height")
Stated = dict[str, tuple[float, bool]]


@dataclass
class Ingested:
    observations: pd.DataFrame
    datasets: pd.DataFrame
    notes: pd.DataFrame


def _height_uncertainty(dataset: Dataset, text: str) -> tuple[float, bool]:
    """In radii, as a plain number is, or as a length."""
    with suppress(InputError):
        return parse_uncertainty(text, "ratio")
    length, radius = parse_uncertainty(text, "length")[0], cell_geometry(dataset)["diameter_m"] / 2
    if math.isnan(radius):
        raise InputError("a length needs the cell's diameter; or give it in radii, with no unit")
    return length / radius, False


def _ledger_uncertainties(dataset: Dataset, mass: float | None) -> Stated:
    """By quantity: the standard uncertainty, and whether it is relative."""
    result = {}
    for key, text in dataset.uncertainty.items():
        quantity, place = canonical(key, ""), f"ledger entry {dataset.name}, uncertainty.{key}"
        try:
            if quantity in _HEIGHTS:
                result[quantity := "meniscus_height"] = _height_uncertainty(dataset, str(text))
            else:
                result[quantity] = parse_uncertainty(
                    str(text), DIMENSIONS.get(quantity, "ratio"), mass
                )
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
        if result[quantity][0] <= 0:
            raise InputError(f"{place}: not positive")
    for general, particular in _PARTICULAR_FORMS:
        # A reference's critical density is far less certain than its other densities.
        if general in result and not (dataset.is_reference and particular in CRITICAL):
            result.setdefault(particular, result[general])
    return result


def _half_the_last_digit(number: float) -> float:
    """One that is written with fewer than `_FEWEST_DECIMALS`, as 0 is, counts as having them."""
    if math.isnan(number):
        return number
    decimals = len(np.format_float_positional(number).partition(".")[2])
    return 0.5 / 10 ** max(decimals, _FEWEST_DECIMALS)


def cell_geometry(dataset: Dataset) -> dict[str, float]:
    given: dict[str, Any] = dict(dataset.cell or {})
    cell = {key: value for key, value in given.items() if value is not None}
    if blank := [key for key in given if key not in cell and key != "diameter"]:
        raise InputError(
            f"ledger entry {dataset.name}: fill in {listed([f'cell.{key}' for key in blank])}"
        )
    result = {key: float(cell.get(key, math.nan)) for key in CELL_UNCERTAINTIES}
    for constant, key in CELL_UNCERTAINTIES.items():
        result[key] = float(cell.get(key, _half_the_last_digit(result[constant])))
    for key, unit, dimension in (("diameter", "m", "length"), ("reference_Tc", "K", "temperature")):
        value = math.nan
        if key in cell:
            value = ledger_value(dataset, f"cell.{key}", cell[key], dimension)
        if value <= 0:
            raise InputError(f"ledger entry {dataset.name}, cell.{key}: not positive")
        result[f"{key}_{unit}"] = value
    return result


def complete_meniscus(reading: Reading, record: Record, cell: dict[str, float]) -> None:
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


def _scale_of(dataset: Dataset, reading: Reading) -> str:
    declared, headed = dataset.temperature_scale, reading.temperature_scale
    if declared and headed and declared != headed:
        raise InputError(
            f"{reading.source}: the heading says {headed}, but the ledger says {declared}"
        )
    scale = declared or headed or CURRENT
    if scale != CURRENT:
        reading.notes.append((1, f"temperatures are converted from {scale} to {CURRENT}"))
    return scale


def _convert_scale(record: Record, scale: str) -> float | None:
    """Put the record's temperature on ITS-90, and return it as it was."""
    name = "critical_temperature" if "critical_temperature" in record.values else "temperature"
    if scale == CURRENT or name not in record.values:
        return None
    original = record.values[name]
    record.values[name] = to_its90(original, scale)
    return original


def _rows(
    record: Record, stated: Stated, reason: str | None, original_T: float | None
) -> Iterator[tuple]:
    values, stds = dict(record.values), dict(record.stds)
    for mapping in (values, stds):
        if "relative_height" in mapping:
            mapping["meniscus_height"] = mapping.pop("relative_height")
    for quantity, (size, relative) in stated.items():
        if quantity in values:
            stds.setdefault(quantity, size * abs(values[quantity]) if relative else size)
    measured = [quantity for quantity in QUANTITIES if quantity in values]
    if "density" in values and "pressure" not in values and len(measured) > 1:
        measured.remove("density")  # it only says where the other values were taken
    T = values.get("temperature", values.get("critical_temperature"))
    p = values.get("pressure", values.get("vapour_pressure", values.get("critical_pressure")))
    for quantity in measured:
        # A combined uncertainty holds those of the state, which must not count twice.
        whole = record.is_combined and quantity in record.stds
        of_state = (None if whole else stds.get(name) for name in ("temperature", "pressure"))
        yield (
            *(record.row, quantity, T, p, values[quantity], stds.get(quantity)),
            *(values.get("density"), values.get("below_Tc"), *of_state, QUANTITIES[quantity].unit),
            reason,
            *(record.phase, original_T, "calculated" if record.is_calculated else None),
        )


def _missing_temperature(dataset: Dataset, reading: Reading, record: Record) -> str | None:
    if record.values.keys() & {"temperature", "below_Tc", *CRITICAL}:
        return None
    if dataset.kind == "single_phase" and not any(
        "temperature" in r.values for r in reading.records
    ):
        return (
            "the temperature is missing. If the file is one isotherm, add its temperature to the "
            "ledger entry, as in:\n  constants: {temperature: 300 K}"
        )
    return "the temperature is missing"


def _read(
    dataset: Dataset, fluid: KnownFluid | None, reference: pd.DataFrame | None, lenient: bool
) -> Reading:
    if dataset.is_reference:
        if reference is None or not isinstance(fluid, Fluid):
            raise InputError(f"ledger entry {dataset.name}: only a run calculates the reference")
        stated = _ledger_uncertainties(dataset, fluid.molar_mass_kg_mol)
        return read_reference(reference, fluid, stated)
    compound = compounds.compound_of(fluid) if fluid else None
    if dataset.is_archived:
        return read_thermoml(dataset.path, dataset.compound, compound, lenient)
    compound = compound or compounds.identify(SF6.name)
    reading = read_table(dataset, compound.molar_mass)
    reading.formula = compound.formula or compound.name
    return reading


def _sound_records(
    dataset: Dataset, reading: Reading, fluid: Fluid | None, lenient: bool
) -> Iterator[tuple[Record, float | None]]:
    """Each record that can be right, on ITS-90, with its temperature as it was.

    Any other is refused, unless the ledger excludes it or `lenient` sets it aside.
    """
    checks, excluded = Plausibility(fluid), dataset.excluded_rows
    cell, scale = cell_geometry(dataset), _scale_of(dataset, reading)
    for record in reading.records:
        if dataset.kind == "meniscus":
            complete_meniscus(reading, record, cell)
        problem, original_T = checks.first_problem(record.values), None
        if missing := _missing_temperature(dataset, reading, record):
            problem = "temperature", missing
        try:
            original_T = None if problem else _convert_scale(record, scale)
        except ValueError as error:
            problem = "temperature", str(error)
        if not problem:
            yield record, original_T
        elif record.row in excluded:
            note = f"excluded ({excluded[record.row]}), and impossible: {problem[1]}"
            reading.notes.append((record.row, note))
        elif lenient:
            reading.set_aside(record.row, f"{in_words(problem[0])}: {problem[1]}")
        else:
            raise reading.refusal(record.row, *problem)


def _note_repeats(reading: Reading, rows: list[tuple]) -> None:
    """Each counts as one more measurement, which a row that was pasted twice is not."""
    by_line: dict[int, list[tuple]] = {}
    for line, *values in rows:
        by_line.setdefault(line, []).append(tuple(values[:4]))
    first: dict[tuple, int] = {}
    if again := [
        line for line, cells in by_line.items() if first.setdefault(tuple(cells), line) != line
    ]:
        reading.losses[REPEATED] = len(again)
        said = f"{counted(len(again), 'row')} with the same values as an earlier one, from here on"
        reading.notes.append((again[0], f"{said}; each counts as another measurement"))


def checked_rows(
    dataset: Dataset, reading: Reading, fluid: KnownFluid | None, lenient: bool
) -> list[tuple]:
    """The checked values of a reading, with the entry's uncertainties and exclusions."""
    stated = {} if dataset.is_reference else _ledger_uncertainties(dataset, reading.molar_mass)
    known = SF6 if compounds.is_sf6(reading.formula) else None
    known = None if dataset.is_reference else fluid if isinstance(fluid, Fluid) else known
    excluded, rows = dataset.excluded_rows, []
    for record, original_T in _sound_records(dataset, reading, known, lenient):
        if found := list(_rows(record, stated, excluded.get(record.row), original_T)):
            rows += found
        elif len(record.values) > 1 or dataset.kind != "single_phase":
            reading.drop(record.row, "the row holds no measured value")
    _note_repeats(reading, rows if dataset.kind not in ("thermoml", "reference") else [])
    numbered = {record.row for record in reading.records} | {row for row, _ in reading.notes}
    if strays := sorted(excluded.keys() - numbered):
        raise InputError(
            f"{reading.source}: the ledger excludes row {strays[0]}, which has no data"
        )
    if not rows:
        skipped = "".join(f"\n  row {row}: {note}" for row, note in reading.notes[:_SHOWN_NOTES])
        failure = RecordError if dataset.is_archived else InputError
        raise failure(f"{reading.source}: no {dataset.kind} values were found{skipped}")
    return rows


def _frame(rows: list[tuple], types: dict[str, str]) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=list(types)).astype(types)


def observations_of(
    dataset: Dataset, reading: Reading, fluid: KnownFluid | None, lenient: bool
) -> pd.DataFrame:
    frame = _frame(checked_rows(dataset, reading, fluid, lenient), _TYPES | _OPTIONAL)
    if frame.origin.notna().any():
        frame["origin"] = frame.origin.fillna(dataset.origin)
    return frame.drop(columns=[name for name in _OPTIONAL if frame[name].isna().all()])


def read_dataset(
    dataset: Dataset,
    fluid: KnownFluid | None,
    reference: pd.DataFrame | None = None,
    lenient: bool = False,
) -> tuple[pd.DataFrame, Reading]:
    """The observations of one entry. Without `fluid`, ThermoML names its own and others are SF6.

    `reference` holds CoolProp's values, for an entry of that kind. If `lenient`, a value that
    cannot be right is set aside with a note, and not refused.
    """
    reading = _read(dataset, fluid, reference, lenient)
    return observations_of(dataset, reading, fluid, lenient), reading


def _read_or_set_aside(
    dataset: Dataset, fluid: KnownFluid, reference: pd.DataFrame | None, reading: Reading | None
) -> tuple[list[tuple], Reading]:
    """An archived record never stops a run."""
    try:
        reading = reading or _read(dataset, fluid, reference, dataset.is_archived)
        return checked_rows(dataset, reading, fluid, dataset.is_archived), reading
    except RecordError as error:
        reading, cause = Reading(str(dataset.path)), str(error).removeprefix(f"{dataset.path}: ")
        reading.set_aside(0, f"the whole record: {' '.join(cause.split())}")
        return [], reading


def ingest(
    datasets: list[Dataset],
    fluid: KnownFluid,
    reference: pd.DataFrame | None = None,
    readings: dict[str, Reading] | None = None,
) -> Ingested:
    """`readings`, by set, take the place of the files."""
    labelled, summaries, notes, authors = [], [], [], {}
    for dataset in datasets:
        given = readings[dataset.name] if readings else None
        rows, reading = _read_or_set_aside(dataset, fluid, reference, given)
        authors[dataset.name] = reading.authors
        file = "" if dataset.is_reference else Path(os.path.relpath(dataset.path)).as_posix()
        flags = dataset.shared_fraction, dataset.trusted, dataset.is_archived, bool(dataset.like)
        labels, origins = (dataset.name, file, dataset.role, *flags), {row[-1] for row in rows}
        labelled += [(*row[:-1], row[-1] or dataset.origin, *labels) for row in rows]
        notes += [(dataset.name, file, row, note) for row, note in sorted(reading.notes)]
        described = {
            "dataset": dataset.name,
            "file": file,
            "origin": "calculated" if origins == {"calculated"} else dataset.origin,
            "role": dataset.role,
            "kind": dataset.kind,
            "values": len(rows),
            "citation": dataset.citation or reading.citation,
            "stands_in_for": dataset.stands_in_for,
            "replaced_by": ", ".join(dataset.replaced_by),
        }
        scale = dataset.temperature_scale or reading.temperature_scale or CURRENT
        like = fluid.estimate["like"] if dataset.like and isinstance(fluid, Fluid) else ""
        title = dataset.title or (
            f"estimate from {like}" if like else dataset.name.replace("_", " ")
        )
        more: dict[str, object] = {"temperature_scale": scale, "title": title, "like": like}
        more |= {"melting_T_K": reading.melting_T, "file_title": reading.title}
        more |= {key: reading.losses[key] for key in LOSSES}
        summaries.append(described | cell_geometry(dataset) | more)
    note_types = {"dataset": "str", "file": "str", "row": "int64", "note": "str"}
    observations = _frame(labelled, _TYPES | _OPTIONAL | _LABELS)
    first = ["dataset", "file", "row", "origin", "role"]
    observations = observations[[*first, *observations.columns.drop(first)]]
    declared = {entry.name: entry.laboratory for entry in datasets if entry.laboratory}
    shared, described_sets = laboratories(authors, declared), pd.DataFrame(summaries)
    described_sets["declared_laboratory"] = described_sets.dataset.map(declared).astype("str")
    for table in (observations, described_sets):
        table["laboratory"] = table.dataset.map(shared).astype("str")
    return Ingested(
        observations.assign(repeat_of=first_holders(observations)),
        described_sets,
        _frame(notes, note_types),
    )
