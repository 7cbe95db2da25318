"""The log of each compartment in a file, in order of time."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.data.readers.numbers import SIMPLE
from sf6eos.data.units import normalise
from sf6eos.errors import InputError
from sf6eos.switchgear.readings import DENSITY, MEASURED, Readings
from sf6eos.switchgear.times import DAY_S, Times, read_times
from sf6eos.words import counted, some

# A column of whole numbers holds labels if it has no more different ones than this.
_MOST_NUMBERED = 30
# A longer gap, in days, means a clock that was not set.
_LONGEST_GAP = 5 * 365
# Some loggers give each sensor a row of its own, within these days of the others.
_SAME_MOMENT = 300 / DAY_S
# When summer time ends, the clock goes back by this many days, in the first sixth of the day.
_SUMMER_TIME = 1.001 / 24
# Readings of one moment that differ by this share are of different compartments.
_OTHER_FILL = 0.005


@dataclass(frozen=True)
class Log:
    """`days` rise, and count from 1970 if it `has_dates`. `values` are absolute pressures or
    densities, as `shown` says, and `raw` the instrument's own numbers. `T_K` is None if
    there is no thermometer. `untimed` counts the rows that have no time, and are not in it."""

    days: Array
    T_K: Array | None
    values: Array
    shown: str = MEASURED
    raw: Array | None = None
    has_dates: bool = False
    lacks_a_barometer: bool = False
    untimed: int = 0
    remarks: list[str] = field(default_factory=list)

    @property
    def as_read(self) -> Array:
        return self.values if self.raw is None else self.raw

    def when(self, day: float) -> str:
        if self.has_dates:
            return str(np.datetime64(round(day * DAY_S), "s"))[:16].replace("T", " ")
        return f"day {day:.1f}"


class Choices(NamedTuple):
    """Columns go by their heading or their number."""

    time: str | None = None
    time_unit: str | None = None
    date_order: str | None = None
    by: str | None = None
    ignored: tuple[str, ...] = ()


def _column(file: Readings, name: str) -> int:
    for column in file.spare():
        if normalise(name) in (normalise(file.reading.headings[column]), str(column + 1)):
            return column
    others = some([repr(file.reading.headings[column].strip()) for column in file.spare()], 10)
    raise InputError(f"{file.reading.source}: no column {name!r} is left; there are {others}")


def _refuse_labels(file: Readings, column: int, groups: list[Array]) -> None:
    """A few labels that vary are compartments, or a status."""
    cells, heading = file.table.texts[column], file.reading.headings[column].strip()
    codes, labels = cells.factorize()
    if not 1 < len(labels) <= max(len(cells) / 2, 2) or all(np.ptp(codes[g]) == 0 for g in groups):
        return
    filled = labels[labels != ""]
    is_numbered = len(labels) <= _MOST_NUMBERED and filled.str.fullmatch(r"\d+").all()
    is_measured = filled.str.fullmatch(SIMPLE).mean() > 0.5 and not is_numbered
    if not (is_measured or (is_numbered and re.search(r"[(\[/%]", heading))):
        named = some([repr(label) for label in labels])
        raise InputError(
            f"{file.place(column)}: it varies between {named}, which may be compartments or a "
            f"status. For an answer for each, say --by {column + 1}; if it does not matter, say "
            f"--ignore {column + 1}"
        )


def _in_order(file: Readings, times: Times, rows: Array) -> Array:
    """Those of the rows that have a time. A log may have its newest reading first."""
    rows = rows[np.isfinite(times.days[rows])]
    if (np.diff(times.days[rows]) <= 0).all():
        rows = rows[::-1]
    days = times.days[rows]
    steps = np.diff(days)
    is_autumn = times.has_dates & (steps > -_SUMMER_TIME) & (days[1:] % 1 < 1 / 6)
    for is_wrong, cause in (
        ((steps < 0) & ~is_autumn, "the time runs backward here. Mend it, or split the log"),
        (steps > _LONGEST_GAP, "the time leaps by years here. Was the clock not set?"),
    ):
        if is_wrong.any():
            raise InputError(
                f"{file.place(times.columns[0], rows[1 + is_wrong.argmax()])}: {cause}"
            )
    values, is_again = file.values[rows], steps == 0
    changes = np.abs(np.diff(values))[is_again] > _OTHER_FILL * np.abs(values[1:][is_again])
    if 4 * changes.sum() > len(rows):
        place = file.place(times.columns[0], rows[1 + is_again.argmax()])
        raise InputError(
            f"{place}: times repeat with other readings. "
            "If several compartments are logged, say --by COLUMN"
        )
    return rows[np.argsort(days, kind="stable")]


def _log(file: Readings, times: Times, given: Array) -> Log:
    rows = _in_order(file, times, given)
    days, T, raw = times.days[rows], file.table.of("temperature")[rows], file.values[rows]
    barometer, has_T = file.barometer()[rows], np.isfinite(T)
    is_read = np.ones(len(rows), bool)
    if has_T.any() and not (has_T & np.isfinite(raw)).any():
        near = pd.Series(T[has_T], days[has_T]).groupby(level=0).mean()
        T = near.reindex(days, method="nearest", tolerance=_SAME_MOMENT).to_numpy()
        is_read = np.isfinite(raw)
    known, remarks, ambient = np.isfinite(barometer), [], np.zeros(len(rows))
    if file.is_gauge and known.any():
        ambient = np.interp(days, days[known], barometer[known])
        if gaps := int((is_read & ~known).sum()):
            remarks.append(f"The barometer is interpolated for {counted(gaps, 'reading')}.")
    elif file.is_gauge:
        ambient += file.ambient_Pa
        said = f"With no barometer, the ambient pressure is taken as {file.ambient_Pa:g} Pa"
        remarks.append(f"{said}, and the uncertainty includes the weather.")
    if not has_T.any():
        what = "density" if file.shown == DENSITY else "pressure"
        remarks.append(f"With no temperature, a low {what} in the cold may be condensation.")
    return Log(
        days[is_read],
        T[is_read] if has_T.any() or file.shown == MEASURED else None,
        (raw + ambient)[is_read],
        file.shown,
        raw[is_read],
        times.has_dates,
        file.is_gauge and not known.any(),
        len(given) - len(rows),
        remarks,
    )


def logs_of(file: Readings, choices: Choices) -> tuple[dict[str, Log], set[int]]:
    """By compartment, whose name is empty if there is one; and the further columns used."""
    chosen = _column(file, choices.time) if choices.time else None
    times = read_times(file, chosen, choices.time_unit, choices.date_order)
    used, groups = set(times.columns), {"": np.arange(len(times.days))}
    if choices.by:
        used.add(column := _column(file, choices.by))
        groups = dict(file.table.texts[column].groupby(file.table.texts[column]).indices)
    ignored = {_column(file, name) for name in choices.ignored}
    for column, cells in file.spare().items():
        is_dated = cells.head(1).str.match(r"\d+[-./]\d+[-./]\d").any()
        if column not in used | ignored and not is_dated:
            _refuse_labels(file, column, list(groups.values()))
    return {name: _log(file, times, rows) for name, rows in groups.items()}, used
