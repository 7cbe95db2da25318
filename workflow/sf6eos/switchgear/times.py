"""The times of a log. One column holds them, and nothing about it is guessed."""

import re
import warnings
from typing import NamedTuple

import numpy as np
import pandas as pd
from pandas.tseries.api import guess_datetime_format

from sf6eos.arrays import Array
from sf6eos.data.readers.numbers import SIMPLE, is_missing
from sf6eos.data.readers.table.headings import parse_heading
from sf6eos.data.units import normalise
from sf6eos.errors import InputError
from sf6eos.switchgear.readings import Readings
from sf6eos.words import listed

DAY_S = 86400.0
_DATE = r"\d+[-./]\w+[-./]\d+|\d+ [a-z]{3,9}\.? \d+|[a-z]{3,9}\.? \d+,? \d+"
_DATE += r"|^(?:19|20)\d\d(?:-\d\d$|\d{4}(?:$|[ t]))"
_CLOCK = r"\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]m)?"
_OF_TIME = r"time|date|datum|zeit|epoch|unix|elapsed|врем|дата|^(?:t\b|t_|day|hour)"
_UNITS_S = {"ns": 1e-9, "us|μs": 1e-6, "ms": 1e-3, "s|sec(?:ond)?s?": 1, "min(?:ute)?s?": 60}
_UNITS_S |= {"h|hrs?|hours?": 3600, "d|days?": DAY_S}
_PARTS = ("year", "month", "day", "hour", "minute", "second")
_ORDERS = {
    "day-first": "%d{0}%m{0}{1}",
    "month-first": "%m{0}%d{0}{1}",
    "year-first": "{1}{0}%m{0}%d",
}
_SAMPLED_ROWS = 200


class Times(NamedTuple):
    """`days` are NaN in a row with no time, and count from 1970 if the log `has_dates`."""

    days: Array
    has_dates: bool
    columns: list[int]


def _mostly(cells: pd.Series, pattern: str) -> bool:
    sample = cells[cells != ""].head(_SAMPLED_ROWS)
    return bool(2 * sample.str.contains(pattern, case=False).sum() > len(sample))


def _days(stamps: pd.Series) -> Array:
    return np.asarray(
        (stamps - pd.Timestamp(0, tz="UTC").as_unit("s")) / pd.Timedelta(days=1), float
    )


def _formats(example: str) -> dict[str, str]:
    """By order, those in which pandas may read it. Only a date in numbers has several."""
    numeric = re.match(r"\d\d?([-./])\d\d?\1(\d{4}|\d\d?)(?!\d)(.*)", example)
    with warnings.catch_warnings(action="ignore"):  # of the order that it assumes
        form = guess_datetime_format(f"2001-02-03{numeric[3]}" if numeric else example)
    if not numeric:
        return {
            "year-first": "ISO8601"
            if re.match(r"\d{4}-\d\d-[^APM]*$", example)
            else form or "mixed"
        }
    year, clock = "%Y" if len(numeric[2]) == 4 else "%y", (form or "").removeprefix("%Y-%m-%d")
    if re.search("(?i)[ap]m$", example):
        clock = (" %I:%M:%S" if example.count(":") > 1 else " %I:%M") + re.sub(
            r".*\d( ?)..$", r"\1%p", example
        )
    return {name: order.format(numeric[1], year) + clock for name, order in _ORDERS.items()}


def _of_stamps(file: Readings, columns: list[int], order: str | None) -> Array:
    texts = file.table.texts[columns[0]]
    for clock in columns[1:]:  # a spreadsheet writes a date alone with the time of midnight
        texts = (texts.str.removesuffix(" 00:00:00") + " " + file.table.texts[clock]).str.strip()
    is_given = texts.str.contains(r"\d").to_numpy(bool)
    is_end = texts.str.contains(r"[ T]24:00(?::00)?$").to_numpy(bool)  # of that day
    texts = texts.where(is_given).mask(is_end, texts[is_end].str.replace("24:00", "00:00"))
    # A spreadsheet leaves out the clock at midnight, so the longest cell shows the form.
    formats = _formats(longest := texts[texts.str.len().idxmax()])
    if clock_part := re.search(rf" {_CLOCK}$", longest):
        texts = texts.where(texts.str.contains(":"), texts + re.sub(r"\d", "0", clock_part[0]))
    formats = {order: formats[order]} if order in formats else formats
    readings = {
        name: _days(pd.to_datetime(texts, format=form, errors="coerce", utc=True)) + is_end
        for name, form in formats.items()
    }
    misses = {name: np.isnan(days) & is_given for name, days in readings.items()}
    if not (whole := [name for name in readings if not misses[name].any()]):
        index = int(min(misses.values(), key=np.count_nonzero).argmax())
        raise InputError(f"{file.place(columns[0], index)}: {texts[index]!r} is no date")
    # Read with its year first, 31.01.25 would leap back by years each month.
    if whole[1:] and (np.diff(readings.get("year-first", np.zeros(2))[is_given]) < -365).any():
        whole = [name for name in whole if name != "year-first"]
    for other in whole[1:]:
        if (differs := (readings[other] != readings[whole[0]]) & is_given).any():
            index, flags = int(differs.argmax()), " or ".join(f"--dates {name}" for name in whole)
            place = file.place(columns[0], index)
            raise InputError(f"{place}: {texts[index]!r} can be read two ways; say {flags}")
    return readings[whole[0]]


def _numbers(file: Readings, column: int) -> Array:
    cells = file.table.texts[column]
    is_number = cells.str.fullmatch(SIMPLE)
    for index, cell in cells[~is_number].items():
        if not is_missing(cell):
            raise InputError(f"{file.place(column, index)}: {cell!r} is no time")
    return np.asarray(cells.where(is_number).str.replace(",", ".").astype(float))


def _of_numbers(file: Readings, column: int, unit: str | None) -> Times:
    heading, numbers = normalise(file.reading.headings[column]), _numbers(file, column)
    # Unix time is in seconds by definition, but many programs write milliseconds under that name.
    is_unix = bool(re.search("unix|epoch", heading))
    said = unit or ("s" if is_unix and np.nanmax(numbers) < 2**32 else heading)
    for spelling, seconds in _UNITS_S.items():
        if re.search(rf"(?<![^\W_])(?:{spelling})\W*$", said):
            days = numbers * seconds / DAY_S
            return Times(days - np.nanmin(days) * (not is_unix), is_unix, [column])
    raise InputError(
        f"{file.place(column)}: the time needs its unit. Head it as in Time (h), or say "
        "--time-unit; a spreadsheet's day numbers are d"
    )


def _is_a_reading(heading: str) -> bool:
    return bool((found := parse_heading(heading, "log")) and found.has_unit)


def read_times(file: Readings, chosen: int | None, unit: str | None, order: str | None) -> Times:
    spare = file.spare()
    headings = {column: normalise(file.reading.headings[column]) for column in spare}
    parts = {name: column for column, name in headings.items() if name in _PARTS}
    if chosen is None and parts.keys() >= set(_PARTS[:3]):
        table = pd.DataFrame({name: _numbers(file, column) for name, column in parts.items()})
        days = _days(pd.to_datetime(table, errors="coerce", utc=True))
        return Times(days, True, list(parts.values()))
    spare = {i: cells for i, cells in spare.items() if not _is_a_reading(file.reading.headings[i])}
    clocks = [i for i, cells in spare.items() if _mostly(cells, f"^{_CLOCK}$")]
    dated = [i for i, cells in spare.items() if _mostly(cells, _DATE)]
    dated = [i for i in dated if not _mostly(spare[i], r"^\d+$") or re.search("dat", headings[i])]
    counted = [
        i for i in spare if re.search(_OF_TIME, headings[i]) and _mostly(spare[i], f"^{SIMPLE}$")
    ]
    # A date that never changes is that of an export or a calibration.
    varying = [i for i in dated if (spare[i] != spare[i][0]).any()]
    candidates = [chosen] if chosen is not None else varying or counted or dated
    if len(candidates) != 1:
        found = listed([repr(file.reading.headings[i].strip()) for i in candidates])
        cause = f"{found} could each be the time" if candidates else "no column holds dates"
        raise InputError(f"{file.reading.source}: {cause}; choose one with --time COLUMN")
    if (column := candidates[0]) not in dated:
        return _of_numbers(file, column, unit)
    has_clock = _mostly(spare[column], r":(?:\d[1-9]|[1-9]0)|(?:[1-9]|[12]0):")
    columns = [column, *sorted(clocks, key=lambda i: abs(i - column))[: not has_clock]]
    return Times(_of_stamps(file, columns, order), True, columns)
