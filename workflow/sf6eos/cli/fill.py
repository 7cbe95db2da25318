"""The command `fill`."""

import sys
from argparse import Namespace
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.cli.compartment import (
    Row,
    equation_of,
    flag_of,
    print_answer,
    request_of,
    temperature_lines,
)
from sf6eos.cli.output import ADDED_COLUMNS, as_text, print_results
from sf6eos.cli.properties import option_values
from sf6eos.cli.states_file import other_columns, with_other_columns
from sf6eos.data.qualifiers import GAUGE, STANDARD_AMBIENT_PA, split_gauge_marks
from sf6eos.data.units import parse_quantity, tidy
from sf6eos.errors import InputError
from sf6eos.switchgear.contents import other_contents
from sf6eos.switchgear.fill import REFERENCE_T, Fills, read_densities
from sf6eos.switchgear.gas import Gas
from sf6eos.switchgear.readings import COMPENSATED, Readings, reference_of, refuse_tiny
from sf6eos.switchgear.summary import ICE_POINT_K, Compartments, fill_table
from sf6eos.words import counted, some

_NO_GAS = (
    "at this pressure the vessel would be full of liquid, or as dense. Check the reading; if the "
    "vessel is full, say --full."
)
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
    refuse_tiny(reading := _parsed(flag, text, "pressure", 0.0), f"--{flag} {text}")
    return reading + ambient * (GAUGE in (split_gauge_marks(tidy(text))[1] or {reference}))


class _Gauge(NamedTuple):
    """What a reading is judged by. With `is_full`, a vessel may be full of liquid."""

    gas: Gas
    resolution: float
    is_full: bool

    def densities(self, T: Array, p: Array) -> tuple[Array, Array]:
        """Or NaN, and why there is none."""
        rho, problems = read_densities(self.gas, T, p, self.resolution)
        is_refused = Fills(self.gas, rho).is_liquid & (not self.is_full)
        return np.where(is_refused, np.nan, rho), np.where(is_refused, _NO_GAS, problems)

    def compartments(
        self,
        readings: tuple[Array, Array, Array],
        volumes: Array,
        is_compensated: bool,
        refusals: Array | str = "",
    ) -> Compartments:
        """`readings` are T, the absolute pressure and the ambient one."""
        T, p, ambient = readings
        rho, problems = self.densities(np.where(is_compensated, REFERENCE_T, T), p)
        fills = Fills(self.gas, np.where(refusals != "", np.nan, rho))
        if is_compensated:
            T = np.nan_to_num(T, nan=REFERENCE_T)
            p = fills.at(T).p_Pa
        known = None if np.isnan(volumes).all() else volumes
        problems = np.where(refusals != "", refusals, problems)
        return Compartments(T, p, ambient, known, fills, problems)


def _table(options: Namespace, gauge: _Gauge, given: Compartments, reference: str) -> pd.DataFrame:
    others, target = [_parsed("at", text, "temperature") for text in options.at or []], None
    if options.to:
        p = _absolute("to", options.to, reference, STANDARD_AMBIENT_PA)
        (target,), (problem,) = gauge.densities(*np.c_[[REFERENCE_T, p]])
        if problem:
            raise InputError(f"--to {options.to}, at 20 °C: {problem}")
    return fill_table(given, others, target)


def _notes(table: pd.DataFrame) -> list[str]:
    return [" ".join(dict.fromkeys(remarks)) for remarks in table.pop("remarks")]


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


def _one(options: Namespace, gauge: _Gauge, values: dict[str, Any]) -> None:
    in_unit, ambient, eos = split_gauge_marks(tidy(options.p))[1], values["ambient"], gauge.gas.eos
    reference = reference_of(in_unit, flag_of(options), f"--p {options.p}")
    numbers = [values.get("T", np.nan), _absolute("p", options.p, reference, ambient), ambient]
    T, p, outside, volume = np.c_[[*numbers, values.get("volume", np.nan)]]
    given = gauge.compartments((T, p, outside), volume, options.compensated)
    if given.problems[0]:
        raise InputError(given.problems[0])
    table = _table(options, gauge, given, reference).reset_index(drop=True)
    if options.format != "table":
        notes = _notes(table)
        print_results(table, notes, options.format, eos.source, eos.zero)
        return
    print_answer(eos, _lines(table.to_dict("records")))
    for remark in dict.fromkeys(remark for remarks in table.remarks for remark in remarks):
        print(remark)


def _total(frame: pd.DataFrame) -> tuple[Row, str]:
    """Of the compartments that have a mass."""
    if "mass_kg" not in frame:
        return {}, "No volume is known, so there is no mass. Head its column Volume (L)."
    each = frame.drop_duplicates("row")
    lacking, mass = each.row[each.mass_kg.isna()], each.mass_kg.sum(min_count=1)
    totals = {"total_mass_kg": mass, "compartments_without_mass": len(lacking)}
    count = counted(len(each) - len(lacking), "compartment")
    said = f"Total mass: {mass:.5g} kg in {count}." if np.isfinite(mass) else "There is no total."
    if "to_add_kg" in each:
        totals["total_to_add_kg"] = each.to_add_kg.clip(lower=0).sum()
        said += f" To add, in those below the target: {totals['total_to_add_kg']:.4g} kg."
    if len(lacking):
        said += f" No mass is known for {some([f'row {row}' for row in lacking])}."
    return totals, said


def _many(options: Namespace, gauge: _Gauge, values: dict[str, Any]) -> None:
    eos, request = gauge.gas.eos, request_of(options, options.input, values["ambient"], {})
    file = Readings(request, "compartments", eos.fluid.molar_mass_kg_mol)
    table, ambient = file.table, np.nan_to_num(file.barometer(), nan=values["ambient"])
    volumes = np.nan_to_num(table.of("capacity"), nan=values.get("volume", np.nan))
    if (volumes <= 0).any():
        row = int(table.rows[volumes <= 0][0])
        raise file.reading.refusal(row, "capacity", "a volume must be positive")
    readings = table.of("temperature"), file.values + ambient * file.is_gauge, ambient
    others = other_contents(file, eos.fluid.name)
    given = gauge.compartments(readings, volumes, file.shown == COMPENSATED, others)
    frame = _table(options, gauge, given, GAUGE if file.is_gauge else "")
    notes, owners = _notes(frame), frame.index
    texts = other_columns(table, set(file.reading.columns.values())).iloc[owners]
    frame, texts = frame.reset_index(drop=True), texts.reset_index(drop=True)
    frame = with_other_columns(frame, table.rows[owners], texts, ADDED_COLUMNS)
    totals, said = _total(frame)
    for remark in file.remarks(set()):
        print(f"sf6eos: {options.input}, {remark}", file=sys.stderr)
    if options.format == "table":
        print_answer(eos)
        shown = [*frame.columns[: 1 + texts.shape[1]], *frame.columns.intersection(_SHOWN)]
        print(as_text(frame[shown], 6))
        for row, note in dict.fromkeys(zip(frame.row, notes, strict=True)):
            print(f"row {row}: {note}\n" if note else "", end="")
    else:
        print_results(frame.assign(**totals), notes, options.format, eos.source, eos.zero)
    print(said, file=sys.stdout if options.format == "table" else sys.stderr)


def fill(options: Namespace) -> int:
    eos = equation_of(options)
    values = option_values(options, eos)
    given = values.keys() & {"T", "p"}
    is_whole = len(given) == 2 or (given == {"p"} and options.compensated)
    if given if options.input else not is_whole:
        raise InputError("give either --T and --p, or --input")
    gauge = _Gauge(Gas(eos), values["resolution"], options.full)
    (_many if options.input else _one)(options, gauge, values)
    return 0
