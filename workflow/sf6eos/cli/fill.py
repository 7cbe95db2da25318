"""The command `fill`."""

import sys
from argparse import Namespace
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from sf6eos.cli.compartment import equation_of, flag_of, print_answer, temperature_lines
from sf6eos.cli.output import ADDED_COLUMNS, as_text, print_results
from sf6eos.cli.properties import option_values
from sf6eos.cli.states_file import other_columns, with_other_columns
from sf6eos.data.qualifiers import GAUGE, split_gauge_marks
from sf6eos.data.units import parse_quantity, tidy
from sf6eos.errors import InputError
from sf6eos.properties.equation import Equation
from sf6eos.switchgear.fill import REFERENCE_T, Fill
from sf6eos.switchgear.readings import Readings, reference_of
from sf6eos.switchgear.summary import FULL_OF_LIQUID, ICE_POINT_K, Compartment, Row, fill_rows
from sf6eos.words import counted, some

_WHICH = "say whether the pressure is --gauge or --absolute"
# Of a table of compartments, on the terminal. CSV and JSON have all columns.
_SHOWN = (
    *("T_K", "p_gauge_Pa", "rho_kg_m3", "p_20C_gauge_Pa", "at_T_K", "p_at_gauge_Pa", "mass_kg"),
    *("condensation_t_degC", "to_add_kg_m3", "to_add_kg"),
)


def _parsed(flag: str, text: str, dimension: str, ambient: float | None = None) -> float:
    try:
        return parse_quantity(text, dimension, None, ambient)
    except InputError as error:
        raise InputError(f"--{flag} {error}") from None


def _absolute(flag: str, text: str, reference: str, ambient: float) -> float:
    """`reference` holds unless the unit has its own."""
    is_open = not split_gauge_marks(tidy(text))[1]
    return _parsed(flag, text, "pressure", ambient) + ambient * (is_open and reference == GAUGE)


def _target(
    options: Namespace, eos: Equation, reference: str, values: dict[str, Any]
) -> float | None:
    if not (text := getattr(options, "to", None)):
        return None
    p = _absolute("to", text, reference, values["ambient"])
    try:
        Fill.from_reading(eos, REFERENCE_T, p, values["resolution"])
    except InputError as error:
        raise InputError(f"--to {text}, at 20 °C: {error}") from None
    return p


def _notes(rows: list[Row]) -> list[str]:
    return [" ".join(dict.fromkeys(filter(None, row.pop("remarks")))) for row in rows]


def _lines(rows: list[Row]) -> Iterator[tuple[str, str]]:
    def pressure(row: Row, prefix: str) -> str:
        gauge, absolute = (row[f"{prefix}_{kind}_Pa"] / 1e6 for kind in ("gauge", "absolute"))
        return f"{gauge:.4f} MPa gauge, {absolute:.4f} MPa absolute"

    first = rows[0]
    now = f"{first['T_K'] - ICE_POINT_K:g} °C"
    yield f"reading at {now}", pressure(first, "p")
    yield "density", f"{first['rho_kg_m3']:.2f} kg/m3"
    yield "pressure at 20 °C", pressure(first, "p_20C")
    yield from temperature_lines(first["condensation_T_K"], first["solid_T_K"])
    for row in (row for row in rows if "at_T_K" in row):
        text = pressure(row, "p_at") + (" (extrapolated)" if row["extrapolated"] else "")
        yield f"pressure at {row['at_T_K'] - ICE_POINT_K:g} °C", text
    if "mass_kg" in first:
        yield f"mass in {first['volume_m3']:g} m3", f"{first['mass_kg']:.5g} kg"
    if "to_add_kg_m3" in first:
        yield "target at 20 °C", pressure(first, "p_to_20C")
        yield f"fill at {now} up to", pressure(first, "p_to")
        mass = f"{first['to_add_kg']:.4g} kg, or " if "to_add_kg" in first else ""
        yield "to add", f"{mass}{first['to_add_kg_m3']:.3f} kg/m3"


def _one(options: Namespace, eos: Equation, values: dict[str, Any], others: list[float]) -> None:
    in_unit, ambient = split_gauge_marks(tidy(options.p))[1], values["ambient"]
    if not (reference := reference_of(in_unit, flag_of(options), f"--p {options.p}")):
        raise InputError(_WHICH)
    p, target = (
        _absolute("p", options.p, reference, ambient),
        _target(options, eos, reference, values),
    )
    compartment = Compartment(values["T"], p, ambient, values.get("volume"), target)
    rows = fill_rows(eos, compartment, others, values["resolution"])
    remarks = dict.fromkeys(remark for row in rows for remark in row["remarks"] if remark)
    if FULL_OF_LIQUID in remarks:
        print(FULL_OF_LIQUID, file=sys.stdout if options.format == "table" else sys.stderr)
    if options.format != "table":
        notes = _notes(rows)
        print_results(pd.DataFrame(rows), notes, options.format, eos.source, eos.zero)
        return
    print_answer(eos, _lines(rows))
    for remark in (remark for remark in remarks if remark != FULL_OF_LIQUID):
        print(remark)


def _compartments(
    options: Namespace, eos: Equation, file: Readings, values: dict[str, Any]
) -> Iterator[Compartment]:
    if not file.reference:
        raise InputError(f"{options.input}: {_WHICH}, or write its unit as barg or bar(a)")
    ambient = np.nan_to_num(file.barometer(), nan=values["ambient"])
    volumes = np.nan_to_num(file.of("capacity"), nan=values.get("volume", np.nan))
    if (volumes <= 0).any():
        row = int(file.rows[volumes <= 0][0])
        raise file.table.refusal(row, "capacity", "a volume must be positive")
    has_volumes, target = not np.isnan(volumes).all(), _target(options, eos, file.reference, values)
    states = zip(
        file.of("temperature"), file.absolute_pressures(ambient), ambient, volumes, strict=True
    )
    for T, p, outside, volume in states:
        # A gauge's target is above its own ambient pressure.
        of_row = target and _absolute("to", options.to, file.reference, float(outside))
        yield Compartment(T, p, outside, volume if has_volumes else None, of_row)


def _total(frame: pd.DataFrame) -> tuple[Row, str]:
    """Of the compartments that have a mass."""
    each = frame.drop_duplicates("row").reindex(columns=["row", "mass_kg", "to_add_kg"])
    lacking, mass = each.row[each.mass_kg.isna()], each.mass_kg.sum(min_count=1)
    if len(lacking) == len(each):
        return {}, ""
    totals = {"total_mass_kg": mass, "compartments_without_mass": len(lacking)}
    said = f"Total mass: {mass:.5g} kg in {counted(len(each) - len(lacking), 'compartment')}."
    if each.to_add_kg.notna().any():
        totals["total_to_add_kg"] = each.to_add_kg.clip(lower=0).sum()
        said += f" To add, in those below the target: {totals['total_to_add_kg']:.4g} kg."
    if len(lacking):
        said += f" No mass is known for {some([f'row {row}' for row in lacking])}."
    return totals, said


def _many(options: Namespace, eos: Equation, values: dict[str, Any], others: list[float]) -> None:
    file = Readings.read(
        options.input, "compartments", options.sheet, flag_of(options), values["ambient"]
    )
    rows, owners = list[Row](), list[int]()
    for index, compartment in enumerate(_compartments(options, eos, file, values)):
        try:
            found = fill_rows(eos, compartment, others, values["resolution"])
        except InputError as error:  # one bad row spoils no other
            found = [compartment.reading() | {"remarks": [f"No density: {error}"]}]
        rows += found
        owners += [index] * len(found)
    notes, texts = _notes(rows), other_columns(file.table, set(file.table.columns.values()))
    names = dict.fromkeys(name for row in sorted(rows, key=len, reverse=True) for name in row)
    frame = pd.DataFrame(rows, columns=list({**names, "rho_kg_m3": None}))
    texts = texts.iloc[owners].reset_index(drop=True)
    frame = with_other_columns(frame, file.rows[owners].tolist(), texts, ADDED_COLUMNS)
    totals, said = _total(frame)
    for remark in file.remarks():
        print(f"sf6eos: {options.input}, {remark}", file=sys.stderr)
    if options.format == "table":
        print_answer(eos)
        print(
            as_text(
                frame[[*frame.columns[: 1 + texts.shape[1]], *frame.columns.intersection(_SHOWN)]],
                6,
            )
        )
        for row, note in dict.fromkeys(zip(frame.row, notes, strict=True)):
            print(f"row {row}: {note}\n" if note else "", end="")
    else:
        print_results(frame.assign(**totals), notes, options.format, eos.source, eos.zero)
    if said:
        print(said, file=sys.stdout if options.format == "table" else sys.stderr)


def fill(options: Namespace) -> int:
    eos, has_file = equation_of(options), bool(getattr(options, "input", None))
    values = option_values(options, eos)
    if len(values.keys() & {"T", "p"}) != (0 if has_file else 2):
        raise InputError("give either --T and --p, or --input")
    texts = [options.at] if isinstance(options.at, str) else options.at or []
    others = [_parsed("at", text, "temperature") for text in texts]
    (_many if has_file else _one)(options, eos, values, others)
    return 0
