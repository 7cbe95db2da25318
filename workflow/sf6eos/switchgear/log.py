"""A compartment's log, read from its file and put in order of time."""

import re
from dataclasses import dataclass, field

import numpy as np

from sf6eos.arrays import Array
from sf6eos.data.qualifiers import GAUGE
from sf6eos.data.readers.numbers import is_missing
from sf6eos.data.units import normalise
from sf6eos.errors import InputError
from sf6eos.switchgear.readings import Readings
from sf6eos.switchgear.times import DAY_S, Times
from sf6eos.words import counted, some

_OF_A_PLACE = re.compile(
    r"(?:compartment|bay|zone|sensor|device|breaker|pole|phase|tag|channel|asset|feld|gasraum)"
    r"(?:[ _]?(?:id|no\.?|name|number))?"
)


@dataclass(frozen=True)
class Log:
    """`days` rise, and count from 1970 if it `has_dates`. Pressures are absolute.

    `untimed` counts the rows that have no time, and are not in it.
    """

    days: Array
    T_K: Array
    p_Pa: Array
    has_dates: bool = False
    untimed: int = 0
    remarks: list[str] = field(default_factory=list)

    def when(self, day: float) -> str:
        if self.has_dates:
            return str(np.datetime64(round(day * DAY_S), "s"))[:16].replace("T", " ")
        return f"day {day:.1f}"


def _refuse_several_compartments(file: Readings) -> None:
    for column, heading in enumerate(file.table.headings):
        if _OF_A_PLACE.fullmatch(normalise(heading)):
            names = sorted(name for name in set(file.texts(column)) if not is_missing(name))
            if len(names) > 1:
                raise InputError(
                    f"{file.table.source}, column {column + 1} ({heading.strip()}): the log is of "
                    f"{some(names)}. Give each compartment a file, or delete this column"
                )


def _ambient(file: Readings, days: Array, order: Array) -> tuple[Array, str]:
    """For every row of the file, and a remark. A gap of the barometer is bridged in time."""
    barometer = file.barometer()
    known = order[np.isfinite(barometer[order])]
    if not file.reference and known.size:
        raise InputError(
            f"{file.table.source}: there is a barometer, but nothing says whether the pressure is "
            "--gauge or --absolute"
        )
    if file.reference != GAUGE:
        return barometer, (
            "The pressures are taken as absolute; if not, say --gauge."
            if not file.reference
            else ""
        )
    if not known.size:
        said = f"With no barometer, the ambient pressure is taken as {file.ambient_Pa:g} Pa."
        return np.full(
            len(days), file.ambient_Pa
        ), f"{said} The weather's seasons may bias the rate."
    gaps = len(order) - len(known)
    said = f"The barometer is interpolated for {counted(gaps, 'reading')}." if gaps else ""
    return np.interp(days, days[known], barometer[known]), said


def log_of(file: Readings, date_order: str | None) -> Log:
    _refuse_several_compartments(file)
    times = Times(file, date_order)
    days = times.seconds / DAY_S
    order = np.argsort(days, kind="stable")[: np.isfinite(days).sum()]
    ambient, remark = _ambient(file, days, order)
    T, p = file.of("temperature"), file.absolute_pressures(ambient)
    untimed, remarks = len(days) - len(order), [remark] if remark else []
    return Log(days[order], T[order], p[order], times.has_dates, untimed, remarks)
