"""The command `diff`: the answer in a few lines, and then the details."""

from argparse import Namespace
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from sf6eos.analysis.attribution import Attribution
from sf6eos.cli.output import as_text
from sf6eos.errors import Sf6eosError
from sf6eos.pipeline.changes import of_the_choices, of_the_ledger, of_the_settings
from sf6eos.pipeline.diff import TablePair, observation_changes, parameter_changes
from sf6eos.properties.rows import INPUT_COLUMNS, std_column
from sf6eos.words import counted, roughly, some

# The lines of each part of the answer. With the headings and the gaps they are 25.
_OF_THE_USER, _OF_THE_FIT, _OF_SHIFTS, _OF_UNCERTAINTIES = 6, 5, 4, 3
_MOST_DETAILS, _LONGEST_LINE = 20, 160
_INPUT_OF = {column: name for name, column in INPUT_COLUMNS.items()} | {"tau": "tau"}


class _Extreme(NamedTuple):
    """The row of a table in which a column changed most, by some measure of `size`."""

    size: float
    table: TablePair
    column: str
    row: int
    old: float
    new: float

    @property
    def where(self) -> str:
        return f"{self.table.name}, {self.column} at {self.table.place(self.row)}"


def _extremes(tables: list[TablePair]) -> tuple[list[_Extreme], list[_Extreme]]:
    """By column, the largest first: its shift in old sigmas, and the ln of its sigmas' ratio."""
    shifts, widenings = list[_Extreme](), list[_Extreme]()
    for table in tables:
        for column in (
            label for label in table.columns if label != std_column(label) in table.columns
        ):
            (old, new), stds = table.values(column), table.values(std_column(column))
            with np.errstate(all="ignore"):
                measures = (new - old) / stds[0], np.log(stds[1] / stds[0])
            for found, sizes, pair in zip(
                (shifts, widenings), measures, ((old, new), stds), strict=True
            ):
                if (sizes := np.nan_to_num(sizes, posinf=0, neginf=0)).any():
                    row = int(np.abs(sizes).argmax())
                    found.append(
                        _Extreme(sizes[row], table, column, row, pair[0][row], pair[1][row])
                    )
    for found in (shifts, widenings):
        found.sort(key=lambda shift: -abs(shift.size))
    return shifts, widenings


def _shift_lines(
    shifts: list[_Extreme], folders: tuple[Path, Path], changed: list[str]
) -> Iterator[str]:
    attribution = None
    for shift in shifts:
        sets = changed
        with suppress(Sf6eosError):  # a run that lacks a fit; then all are named
            if len(changed) > 1:
                attribution = attribution or Attribution(folders, changed)
                state = {_INPUT_OF[key]: x for key, x in shift.table.state(shift.row).items()}
                sets = attribution.sets_behind(shift.column, state, shift.size) or changed
        yield f"{roughly(shift.size, '+')} σ in {shift.where}" + (
            f", from {some(sets)}" if sets else ""
        )


def _data_lines(observations: pd.DataFrame, ledger: dict[str, str]) -> dict[str, str]:
    """By set."""
    parts: dict[str, list[str]] = {name: [] for name in [*observations.dataset.unique(), *ledger]}
    for (name, change), count in observations.groupby(["dataset", "change"]).size().items():
        parts[name].append(f"{count} {change}")
    for name, text in ledger.items():
        parts[name].append(text)
    return {name: f"{name}: {', '.join(phrases)}" for name, phrases in parts.items()}


def _answer(
    folders: tuple[Path, Path],
    observations: pd.DataFrame,
    tables: list[TablePair],
    details: dict[str, pd.DataFrame],
    missing: list[str],
) -> dict[str, tuple[list[str], int]]:
    """By heading, the lines and how many of them are shown."""
    data, (shifts, widenings) = _data_lines(observations, of_the_ledger(folders)), _extremes(tables)
    moved = [f"{pair.name}: {pair.sentence}" for pair in tables if pair.has_other_shape] + missing
    lines = list(_shift_lines(shifts[: max(_OF_SHIFTS - len(moved), 0)], folders, list(data)))
    for name, table in details.items() if not lines else ():  # there are no sigmas to go by
        for row in table[~table.column.astype(str).str.contains("_std_")].head(1).itertuples():
            lines.append(
                f"{roughly(row.change_percent, '+')} % in {name}, {row.column} at {row.where}"
            )
    widened = [
        f"{widening.new / widening.old:.3g} times as large, "
        f"{roughly(widening.old)} -> {roughly(widening.new)}, "
        f"in {widening.where}"
        for widening in widenings[:_OF_UNCERTAINTIES]
    ]
    return {
        "What you changed": ([*of_the_settings(folders), *data.values()], _OF_THE_USER),
        "What the fit then chose differently": (of_the_choices(folders), _OF_THE_FIT),
        "The largest shifts in the tables": ([*lines, *moved], _OF_SHIFTS),
        "Where the uncertainties changed most": (widened, _OF_UNCERTAINTIES),
    }


def _print_part(heading: str, lines: list[str], most: int) -> None:
    if len(lines) > most:  # the rest share the last line
        rest = lines[most - 1 :]
        lines = [*lines[: most - 1], f"{len(rest)} more: {'; '.join(rest)}"]
    print(heading)
    for line in (" ".join(line.split()) for line in lines or ["none"]):
        print(f"  {line if len(line) <= _LONGEST_LINE else line[: _LONGEST_LINE - 3] + '...'}")
    print()


def _print_details(title: str, table: pd.DataFrame, most: int | None) -> None:
    print(title, "  the same" if table.empty else as_text(table.iloc[:most], digits=8), sep="\n")
    if most and len(table) > most:
        print(f"  and {len(table) - most} more; --all lists them")
    print()


def diff(options: Namespace) -> int:
    folders, most = (options.old, options.new), None if options.all else _MOST_DETAILS
    observations, moved = observation_changes(*folders), parameter_changes(*folders)
    old, new = ({path.name for path in folder.glob("tables/*.parquet")} for folder in folders)
    tables = [
        TablePair(*(folder / "tables" / name for folder in folders)) for name in sorted(old & new)
    ]
    details = {pair.name: pair.changes() for pair in tables}
    missing = [f"{name} is missing in {folders[name in old]}" for name in sorted(old ^ new)]
    answer = _answer(folders, observations, tables, details, missing)
    differs = any(lines for lines, _ in answer.values())
    if not (differs or any(len(listed) for listed in (moved, *details.values()))):
        print(f"In the data, the settings, the fits and {counted(len(tables), 'table')}: no change")
        return 0
    for heading, (lines, count) in answer.items():
        _print_part(heading, lines, count)
    sizes = observations.groupby(["dataset", "change"]).size().items()
    title = "Observations" + "".join(f"\n  {name}: {n} {change}" for (name, change), n in sizes)
    _print_details(title, observations, most)
    for model, rows in moved.groupby("model"):
        # The critical constants come first, whatever their shift.
        rows = rows.sort_values(
            "name", key=lambda names: ~names.isin(["Tc", "rho_c"]), kind="stable"
        )
        rows = rows.sort_values("variant", key=lambda names: names != "direct", kind="stable")
        _print_details(f"Parameters of {model}", rows.drop(columns="model"), most)
    for pair in tables:
        _print_details(f"Table {pair.name}: {pair.sentence}", details[pair.name], most)
    return 0
