"""The commands `state` and `saturation`."""

import sys
from argparse import Namespace
from typing import Any

import numpy as np
import pandas as pd

from sf6eos.cli.chosen_fit import loaded, results_folder
from sf6eos.cli.output import ADDED_COLUMNS, print_results
from sf6eos.data.qualifiers import GAUGE, split_gauge_marks
from sf6eos.data.units import parse_quantity, parse_uncertainty, tidy
from sf6eos.errors import InputError
from sf6eos.properties.equation import Equation
from sf6eos.properties.explanations import explain_saturation, explain_states
from sf6eos.properties.molar import on_molar_basis
from sf6eos.properties.rows import input_columns
from sf6eos.properties.transport import NOTICE
from sf6eos.words import counted

_DIMENSIONS = {
    "ambient": "pressure",
    "T": "temperature",
    "tau": "ratio",
    "p": "pressure",
    "rho": "density",
    "h": "energy",
    "s": "heat_capacity",
    "u": "energy",
    "quality": "ratio",
    "volume": "volume",
    "resolution": "ratio",
}


def option_values(options: Namespace, eos: Equation) -> dict[str, Any]:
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
    values = option_values(options, eos)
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
    return frame, explain_states(frame, input_columns(values), eos.fluid)


def _with_gauges(
    values: dict[str, Any], gauges: dict[str, tuple[float, bool]], eos: Equation
) -> dict[str, Any]:
    read = {"T": eos.critical.T_K * (1 + values.get("tau", 0)), "p": 0} | values
    sizes = {name: x * read[name[0]] if relative else x for name, (x, relative) in gauges.items()}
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
            _with_gauges(states_file.of_pair(given, pair), fitting, eos),
            phase=options.phase if takes_phase else None,
            uncertainty=options.uncertainty or bool(stds),
        )
        notes[rows] += " " + np.array(row_inputs.contradictions(eos, given, pair, frame), object)
        frames.append(frame.set_axis(rows))
    for index in np.flatnonzero(notes != " "):
        file.remarks.append(f"row {file.rows[index]}: {notes[index].strip()}")
    if (doubtful := states_file.at_the_line(file, eos)).any():
        explained[doubtful] += f" {states_file.AT_THE_LINE}"
        file.remarks.append(
            f"{counted(int(doubtful.sum()), 'reading')} at the saturation line, from row "
            f"{file.rows[doubtful.argmax()]} on: see the notes, and `sf6eos leak` for a log"
        )
    for remark in file.remarks:
        print(f"sf6eos: {options.input}, {remark}", file=sys.stderr)
    frame = _on_basis(pd.concat(frames).sort_index(), options, eos)
    frame = states_file.with_texts(frame, file, ADDED_COLUMNS)
    _print(frame, [" ".join(text.split()) for text in notes + " " + explained], options, eos)


def state(options: Namespace) -> int:
    eos = loaded(results_folder(options.results), options.zero)
    values = state_values(options, eos)
    gauges = {name: values.pop(name) for name in list(values) if name.endswith("_std")}
    if options.input and values:
        raise InputError("give either --input or the values of one state")
    if options.input:
        _states_of_file(options, eos, gauges)
    else:
        frame, notes = _solved(options, eos, _with_gauges(values, gauges, eos), phase=options.phase)
        _print(_on_basis(frame, options, eos), notes, options, eos)
    return 0


def saturation(options: Namespace) -> int:
    eos = loaded(results_folder(options.results), options.zero)
    values = state_values(options, eos)
    frame = eos.saturation(**values, **_asked(options))
    note = explain_saturation(eos, frame.iloc[0], frame.phase.iloc[0], *input_columns(values))
    _print(_on_basis(frame, options, eos), [note], options, eos)
    return 0
