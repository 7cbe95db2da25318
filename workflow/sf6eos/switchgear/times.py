"""The times of a log, as loggers and spreadsheets write them."""

import re
from itertools import product

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.data.readers.numbers import NumberStyle, is_missing, is_number
from sf6eos.data.units import normalise
from sf6eos.errors import InputError
from sf6eos.switchgear.readings import Readings

DAY_S = 86400.0
_ORDERS = {"day-first": "%d {m} {y}", "month-first": "{m} %d {y}", "year-first": "{y} {m} %d"}
_CLOCKS = [
    f"{hours}:%M{seconds}{half}"
    for hours, half in (("%H", ""), ("%I", "%p"))
    for seconds in ("", ":%S", ":%S.%f")
]
_STAMP = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?(?P<date>.*?)[ t_,]*"
    r"(?:(?P<clock>\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]m)?) ?"
    r"(?:[a-z]{1,4})? ?(?:(?P<hours>[-+]\d\d):?(?P<minutes>\d\d)?)?)?"
)
_DATE = re.compile(r"\d+[-./ ]+\w+[-./ ]+\d+|[a-z]{3,9}\.? \d+,? \d+|(?:19|20)\d{6}")
_OF_TIME = re.compile(r"time|date|datum|zeit|epoch|unix|elapsed|врем|дата|^(?:t\b|t_|day|hour)")
_UNITS_S = {
    "ms": 1e-3,
    "s|sec(?:ond)?s?": 1,
    "min(?:ute)?s?": 60,
    "h|hrs?|hours?": 3600,
    "d|days?": DAY_S,
}
# Counts since 1970 in seconds or milliseconds, or a spreadsheet's days since 1899: each one's
# second and zero. From 1980 to 2100, which `_PLAUSIBLE_S` spans, no number is two of them.
_COUNTS = ((1.0, 0.0), (1e-3, 0.0), (DAY_S, -25569 * DAY_S))
_PLAUSIBLE_S = (10 * 365 * DAY_S, 130 * 365 * DAY_S)
_SAMPLED_ROWS = 200


def _seconds(texts: pd.Series, formats: list[str]) -> Array:
    """Since 1970, by the first format that fits each; NaN if none does."""
    codes, distinct = pd.factorize(texts)
    found = np.full(len(distinct), np.nan)
    for own in formats:
        if (left := np.isnan(found)).any():
            times = pd.to_datetime(distinct[left], format=own, errors="coerce")
            found[left] = (times - pd.Timestamp(0)).total_seconds()
    return np.asarray(found[codes])


def _runs_one_way(seconds: Array) -> bool:
    return bool((np.diff(seconds) >= 0).all() or (np.diff(seconds) <= 0).all())


class Times:
    """`seconds` are NaN in a row with no time. They count from 1970 if the log `has_dates`."""

    def __init__(self, file: Readings, order: str | None) -> None:
        self._file, self._order, self.has_dates = file, order, True
        table, sample = file.table, file.table.records[:_SAMPLED_ROWS]
        self._cells = {
            column: [
                normalise(text)
                for own in sample
                for text in own.texts[column : column + 1]
                if not is_missing(text)
            ]
            for column in range(len(table.headings))
            if column not in table.columns.values()
        }
        self.seconds = self._read()

    def _refusal(self, column: int, index: int, cause: str) -> InputError:
        table = self._file.table
        row, name = table.records[index].row, table.headings[column].strip()
        place = f"row {row}, column {column + 1} ({name})"
        return InputError(f"{table.source}, {place}: {cause}")

    def _holding(self, part: str) -> list[int]:
        """The columns whose cells mostly have a date, or only a clock."""

        def has(text: str) -> bool:
            stamp = _STAMP.fullmatch(text)
            if part == "date":
                return bool(stamp and _DATE.fullmatch(stamp["date"]))
            return bool(stamp and stamp["clock"] and not stamp["date"])

        return [i for i, cells in self._cells.items() if 2 * sum(map(has, cells)) > len(cells)]

    def _read(self) -> Array:
        headings = [normalise(text) for text in self._file.table.headings]
        # A date that never changes is that of an export or a calibration.
        dated = sorted(self._holding("date"), key=lambda i: len(set(self._file.texts(i))) == 1)
        if dated:
            return self._of_stamps(dated[0], self._holding("clock")[:1])
        for column, cells in self._cells.items():
            if cells and _OF_TIME.search(headings[column]) and all(map(is_number, cells)):
                return self._of_numbers(column, headings[column])
        raise InputError(
            f"{self._file.table.source}: no column holds dates, such as 2025-01-31 14:00, or an "
            "elapsed time with its unit, such as Time (h)"
        )

    def _of_numbers(self, column: int, heading: str) -> Array:
        texts = self._file.texts(column)
        style, numbers = NumberStyle.of(texts), np.full(len(texts), np.nan)
        for index, text in enumerate(texts):
            try:
                numbers[index] = np.nan if is_missing(text) else style.parse(text, ".,")
            except ValueError as error:
                raise self._refusal(column, index, str(error)) from None
        said = [
            own
            for unit, own in _UNITS_S.items()
            if re.search(rf"(?<![a-z])(?:{unit})\W*$", heading)
        ]
        for second, zero in (count for count in _COUNTS if said in ([], [count[0]])):
            seconds = numbers * second + zero
            if _PLAUSIBLE_S[0] < np.nanmin(seconds) and np.nanmax(seconds) < _PLAUSIBLE_S[1]:
                return np.asarray(seconds)
        if not said:
            raise self._refusal(column, 0, "the time needs its unit, as in Time (h)")
        self.has_dates = False
        return np.asarray(numbers * said[0])

    def _of_dates(self, column: int, dates: pd.Series, is_given: Array) -> Array:
        plain = dates.str.replace(r"^(\d{4})(\d\d)(\d\d)$", r"\1 \2 \3", regex=True)
        plain = plain.str.replace(r"[-./, ]+", " ", regex=True).str.strip()
        readings = {}
        for name, order in _ORDERS.items():
            forms = [order.format(m=m, y=y) for y, m in product(("%Y", "%y"), ("%m", "%b", "%B"))]
            readings[name] = _seconds(plain, forms)
        misses = {name: np.isnan(own) & is_given for name, own in readings.items()}
        # The flag settles a doubt. It does not make 2025-01-31 a mistake.
        is_asked = self._order and not misses[self._order][is_given].all()
        whole = [
            name for name in ([str(self._order)] if is_asked else _ORDERS) if not misses[name].any()
        ]
        if not whole:
            best = (
                str(self._order) if is_asked else min(misses, key=lambda name: misses[name].sum())
            )
            index = int(misses[best].argmax())
            raise self._refusal(column, index, f"{dates[index]!r} is no date, if read {best}")
        ordered = [name for name in whole if _runs_one_way(readings[name][is_given])]
        if ordered and "year-first" not in ordered:  # 31.01.25 would leap back by years each month
            whole = [name for name in whole if name != "year-first"]
        for other in whole[1:]:
            if (differs := (readings[other] != readings[whole[0]]) & is_given).any():
                index, flags = int(differs.argmax()), " or ".join(f"--dates {own}" for own in whole)
                raise self._refusal(
                    column, index, f"{dates[index]!r} can be read two ways; say {flags}"
                )
        return readings[whole[0]]

    def _of_stamps(self, column: int, clock_columns: list[int]) -> Array:
        texts = pd.Series(self._file.texts(column), dtype="str")
        is_given = ~texts.map(is_missing).to_numpy(bool)
        texts = texts.where(is_given, "")
        for own in clock_columns:
            # A spreadsheet writes a date alone with the time of midnight.
            texts = (
                texts.str.removesuffix(" 00:00:00")
                + " "
                + pd.Series(self._file.texts(own), dtype="str")
            )
        parts = texts.str.lower().str.strip().str.extract(f"^(?:{_STAMP.pattern})$").fillna("")
        clocks = parts.clock.str.replace(",", ".").str.replace(" ", "").replace("", "0:00")
        is_end = clocks.str.match(r"24:00(?::00)?$").to_numpy()  # the end of that day
        of_day = np.where(is_end, DAY_S, _seconds(clocks, _CLOCKS) % DAY_S)
        if (wrong := np.isnan(of_day) & is_given).any():
            raise self._refusal(
                column, int(wrong.argmax()), f"{clocks[wrong.argmax()]!r} is no time of day"
            )
        hours, minutes = (
            pd.to_numeric(parts[name]).fillna(0).to_numpy() for name in ("hours", "minutes")
        )
        zone = 3600 * hours + 60 * np.copysign(minutes, hours)
        return np.asarray(self._of_dates(column, parts.date, is_given) + of_day - zone)
