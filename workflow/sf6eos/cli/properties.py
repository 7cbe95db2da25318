"""The commands `state`, `saturation` and `fill`."""

import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sf6eos.cli.output import ADDED_COLUMNS, print_results
from sf6eos.data.qualifiers import ABSOLUTE, GAUGE, split_gauge_marks
from sf6eos.data.units import parse_quantity, parse_uncertainty, tidy
from sf6eos.errors import InputError
from sf6eos.properties.equation import INPUT_COLUMNS, Equation
from sf6eos.properties.explanations import explain_saturation, explain_state
from sf6eos.properties.molar import on_molar_basis
from sf6eos.properties.storage import load_equation
from sf6eos.properties.transport import NOTICE

_DIMENSIONS = {
    "ambient": "pressure",
    "T": "temperature",
    "p": "pressure",
    "rho": "density",
    "h": "energy",
    "s": "heat_capacity",
    "u": "energy",
    "quality": "ratio",
    "volume": "volume",
    "at": "temperature",
    "resolution": "ratio",
}
_FULL_OF_LIQUID = (
    "Warning: this pressure is above the vapour pressure, so these figures assume a vessel that is "
    "full of liquid."
)


def loaded(results: Path | None, zero: str | None) -> Equation:
    eos = load_equation(results, zero)
    if eos.warning:
        print(f"sf6eos: warning: {eos.warning}", file=sys.stderr)
    if results is not None:
        from sf6eos.pipeline.audit import staleness_note  # the bundled fit does without

        if note := staleness_note(results / "fits" / "unified" / "parameters.parquet"):
            print(f"sf6eos: note: {note}", file=sys.stderr)
    return eos


def _values(options: Namespace, eos: Equation) -> dict[str, Any]:
    """The options that carry a unit, in SI and for a kilogram. A gauge unit adds the ambient."""
    values: dict[str, Any] = {}
    mass = eos.fluid.molar_mass_kg_mol
    for name in [*_DIMENSIONS, "T_std", "p_std"]:
        if (text := getattr(options, name, None)) is None:
            continue
        try:
            if name in _DIMENSIONS:
                values[name] = parse_quantity(text, _DIMENSIONS[name], mass, values.get("ambient"))
                continue
            size, relative = parse_uncertainty(text, _DIMENSIONS[name[0]])
            values[name] = (size, relative)
        except InputError as error:
            raise InputError(f"--{name.replace('_', '-')} {error}") from None
    for name in ("ambient", "volume", "resolution"):
        if values.get(name, 1) <= 0:
            raise InputError(f"--{name} must be positive")
    return values


def state_values(options: Namespace, eos: Equation) -> dict[str, Any]:
    values = _values(options, eos)
    ambient = values.pop("ambient")
    if options.p and GAUGE in split_gauge_marks(tidy(options.p))[1]:
        print(
            f"sf6eos: --p is a gauge pressure: an ambient {ambient:g} Pa is added", file=sys.stderr
        )
    return values


def _print(frame: pd.DataFrame, notes: list[str], options: Namespace, eos: Equation) -> None:
    print_results(frame, notes, options.format, eos.source, eos.zero)
    if options.transport:
        print(NOTICE, file=sys.stdout if options.format == "table" else sys.stderr)


def _on_basis(frame: pd.DataFrame, options: Namespace, eos: Equation) -> pd.DataFrame:
    if options.basis == "mass":
        return frame
    return pd.DataFrame(on_molar_basis(dict(frame.items()), eos.fluid.molar_mass_kg_mol))


def _asked(options: Namespace) -> dict[str, Any]:
    return {name: getattr(options, name) for name in ("uncertainty", "transport", "derivatives")}


def _solved(
    options: Namespace, eos: Equation, values: dict[str, Any], **more: Any
) -> tuple[pd.DataFrame, list[str]]:
    frame = eos.state(**values, **_asked(options) | more)
    inputs = [INPUT_COLUMNS[name] for name in values if name in INPUT_COLUMNS]
    rows = frame.to_dict("records")
    return frame, [explain_state(row, row["phase"], inputs, eos.fluid) for row in rows]


def _with_gauges(values: dict[str, Any], gauges: dict[str, tuple[float, bool]]) -> dict[str, Any]:
    sizes = {
        name: x * values.get(name[0], 0) if relative else x
        for name, (x, relative) in gauges.items()
    }
    return sizes | values


def _states_of_file(
    options: Namespace, eos: Equation, gauges: dict[str, tuple[float, bool]]
) -> None:
    from sf6eos.cli import row_inputs, states_file  # loads the readers; one state does without

    file = states_file.read_states(options.input, options.sheet, options.ambient, eos)
    notes, frames = np.array(states_file.honour_phases(file, eos), object), []
    explained, inputs = notes.copy(), {name for pair in file.pairs for name in pair}
    stds = {f"{name}_std" for name in inputs} & {*gauges, *file.given}
    for pair, rows in file.pairs.items():
        given = {name: values[rows] for name, values in file.given.items()}
        # An option that fits no row's pair is passed on, to be refused.
        fitting = {name: x for name, x in gauges.items() if name[0] in pair or name not in stds}
        takes_phase = pair == row_inputs.T_AND_P or row_inputs.T_AND_P not in file.pairs
        frame, explained[rows] = _solved(
            options,
            eos,
            _with_gauges(states_file.of_pair(given, pair), fitting),
            phase=options.phase if takes_phase else None,
            uncertainty=options.uncertainty or bool(stds),
        )
        notes[rows] += " " + np.array(row_inputs.contradictions(eos, given, pair, frame), object)
        frames.append(frame.set_axis(rows))
    said = ((row, note.strip()) for row, note in zip(file.rows, notes, strict=True))
    file.remarks += [f"row {row}: {note}" for row, note in said if note]
    for remark in file.remarks:
        print(f"sf6eos: {options.input}, {remark}", file=sys.stderr)
    frame = _on_basis(pd.concat(frames).sort_index(), options, eos)
    frame = states_file.with_texts(frame, file, ADDED_COLUMNS)
    _print(frame, [" ".join(text.split()) for text in notes + " " + explained], options, eos)


def state(options: Namespace) -> int:
    eos = loaded(options.results, options.zero)
    values = state_values(options, eos)
    gauges = {name: values.pop(name) for name in list(values) if name.endswith("_std")}
    if options.input and values:
        raise InputError("give either --input or the values of one state")
    if options.input:
        _states_of_file(options, eos, gauges)
    else:
        frame, notes = _solved(options, eos, _with_gauges(values, gauges), phase=options.phase)
        _print(_on_basis(frame, options, eos), notes, options, eos)
    return 0


def saturation(options: Namespace) -> int:
    eos = loaded(options.results, options.zero)
    values = state_values(options, eos)
    frame = eos.saturation(**values, **_asked(options))
    note = explain_saturation(
        eos, frame.iloc[0], frame.phase.iloc[0], INPUT_COLUMNS[next(iter(values))]
    )
    _print(_on_basis(frame, options, eos), [note], options, eos)
    return 0


def _absolute_pressure(options: Namespace, values: dict[str, Any]) -> float:
    """The unit may say gauge or absolute, or a flag may; if both do, they must agree."""
    in_unit = split_gauge_marks(tidy(options.p))[1]
    said = in_unit | {name for name in (GAUGE, ABSOLUTE) if getattr(options, name)}
    if not said:
        raise InputError("say whether the pressure is --gauge or --absolute")
    if len(said) > 1:
        (own,), (flag,) = in_unit, said - in_unit
        raise InputError(
            f"the unit of --p {options.p} says {own}, but the flag says --{flag}; drop one"
        )
    return float(values["p"] + (values["ambient"] if options.gauge and not in_unit else 0))


def fill(options: Namespace) -> int:
    from sf6eos.properties.fill import REFERENCE_T, Fill  # loads SciPy, which the others do without

    eos = loaded(options.results, None)
    values = _values(options, eos)
    T, ambient, p = values["T"], values["ambient"], _absolute_pressure(options, values)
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
    if compartment.is_liquid:
        print(_FULL_OF_LIQUID, file=sys.stdout if options.format == "table" else sys.stderr)
    if options.format == "table":
        _print_fill(row, remark, f"{eos.fluid.name} from {eos.source}")
    else:
        remark = f"{_FULL_OF_LIQUID * compartment.is_liquid} {remark}".strip()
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
    print(f"Calculated for pure {fit}.")
    for label, text in lines.items():
        print(f"{label:<24}{'-' if 'nan' in text else text}")
    if remark:
        print(remark)
