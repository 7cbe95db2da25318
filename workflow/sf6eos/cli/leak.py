"""The command `leak`."""

import math
import sys
from argparse import Namespace
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from sf6eos.cli.compartment import equation_of, flag_of, print_answer, temperature_lines
from sf6eos.cli.output import print_rows
from sf6eos.cli.properties import option_values
from sf6eos.properties.equation import Equation
from sf6eos.switchgear.fill import Fill
from sf6eos.switchgear.gas import Gas
from sf6eos.switchgear.leak import Leak, Step, find_leak
from sf6eos.switchgear.log import Log, log_of
from sf6eos.switchgear.readings import Readings
from sf6eos.switchgear.screening import DEW_MARGIN_K, Use
from sf6eos.words import counted, roughly

# In % a kelvin. At 6 bar, a gauge pressure that is taken as absolute gives three times this.
_SUSPECT_SLOPE = 0.02
_LEFT_OUT = {
    Use.CONDENSED: f"within {DEW_MARGIN_K:g} K of the dew temperature, colder, or just after",
    Use.UNREADABLE: "missing or out of range",
    Use.SPIKE: "far from their neighbours",
    Use.AT_A_STEP: "next to a step",
}


def _row(eos: Equation, log: Log, leak: Leak, volume: float | None) -> dict[str, Any]:
    rho, counts = leak.mean_kg_m3, np.bincount(leak.use, minlength=len(Use))
    counts[Use.UNREADABLE] += log.untimed
    row = {"leak_percent_per_year": leak.percent_per_year}
    row |= {"leak_std_percent_per_year": leak.std_percent_per_year}
    if volume:
        row |= {
            name.replace("percent", "kg"): percent / 100 * rho * volume
            for name, percent in row.items()
        }
        row |= {"volume_m3": volume, "mass_kg": rho * volume}
        row |= {"top_up_kg": volume * sum(max(step.kg_m3, 0) for step in leak.steps)}
    used, fill = log.days[leak.use == Use.USED], Fill(eos, rho)
    row |= {"too_short": not leak.can_tell, "days": float(np.ptp(used)) if used.size else 0.0}
    row |= {"rho_kg_m3": rho, "condensation_T_K": fill.condensation()[0]}
    row |= {"solid_T_K": fill.solidification()[0]}
    row |= {"top_ups": sum(step.percent > 0 for step in leak.steps)}
    row |= {"sudden_loss_percent": sum(max(-step.percent, 0.0) for step in leak.steps)}
    row |= {"readings": len(log.days) + log.untimed}
    row |= {f"readings_{use.name.lower()}": int(counts[use]) for use in Use}
    is_cold = Gas(eos).is_extrapolated(log.T_K[leak.use == Use.USED])
    return row | {"readings_extrapolated": int(is_cold.sum())}


def _of_step(log: Log, step: Step, volume: float | None) -> str:
    size = f"{abs(step.percent):.2f} %" + (
        f" ({abs(step.kg_m3) * volume:.3g} kg)" if volume else ""
    )
    what = "A top-up" if step.percent > 0 else "Warning: a sudden loss"
    return f"{what} of {size}, first seen on {log.when(step.day)}, is not in the rate."


def _remarks(eos: Equation, log: Log, leak: Leak, row: dict[str, Any]) -> Iterator[str]:
    if math.isnan(leak.percent_per_year):
        yield f"The log is too short to tell, with {counted(row['readings_used'], 'reading')} used."
    elif not leak.can_tell:
        yield (
            f"The log is too short to tell, or too noisy: its {row['days']:.3g} days leave the "
            f"rate open by {roughly(2 * leak.std_percent_per_year)} % a year either way."
        )
    yield from (_of_step(log, step, row.get("volume_m3")) for step in leak.steps)
    if leak.percent_per_year < -3 * leak.std_percent_per_year:
        yield "Warning: the gas seems to grow. A top-up was not found, or a sensor drifts."
    if leak.halves:
        first, second = leak.halves
        yield (
            f"Warning: the rate changed, from {first:.2f} % a year in the first half "
            f"of the log to {second:.2f} in the second."
        )
    if abs(leak.percent_per_kelvin) > _SUSPECT_SLOPE:
        yield (
            f"Warning: the density seems to change by {leak.percent_per_kelvin:+.3f} % a kelvin. "
            "Check gauge against absolute, the thermometer's place, and that the gas is pure."
        )
    if count := row["readings_extrapolated"]:
        limit = eos.fluid.range.T_min_K
        yield f"For {counted(count, 'reading')} the equation is extrapolated below {limit:g} K."
    yield from log.remarks


def _rate(row: dict[str, Any], unit: str, name: str) -> str:
    value, std = row[f"leak_{name}_per_year"], row[f"leak_std_{name}_per_year"]
    if math.isnan(value):
        return "-"
    digits = max(1 - math.floor(math.log10(std)), 0)
    return f"{value:.{digits}f} ± {std:.{digits}f} {unit} a year"


def _lines(row: dict[str, Any]) -> Iterator[tuple[str, str]]:
    yield (
        "loss",
        _rate(row, "%", "percent") + (" (standard uncertainty)" if not row["too_short"] else ""),
    )
    if "mass_kg" in row:
        yield f"loss from {row['volume_m3']:g} m3", _rate(row, "kg", "kg")
    yield "mean density", f"{row['rho_kg_m3']:.2f} kg/m3"
    yield from temperature_lines(row["condensation_T_K"], row["solid_T_K"])
    yield (
        "readings used",
        f"{row['readings_used']} of {row['readings']}, over {row['days']:.1f} days",
    )
    for use, why in _LEFT_OUT.items():
        if count := row[f"readings_{use.name.lower()}"]:
            yield "left out", f"{count} {why}"


def leak(options: Namespace) -> int:
    eos = equation_of(options)
    values = option_values(options, eos)
    file = Readings.read(options.log, "log", options.sheet, flag_of(options), values["ambient"])
    for remark in file.remarks():
        print(f"sf6eos: {options.log}, {remark}", file=sys.stderr)
    log = log_of(file, options.dates)
    found = find_leak(eos, log)
    row = _row(eos, log, found, values.get("volume"))
    remarks = list(_remarks(eos, log, found, row))
    if options.plot:
        from sf6eos.switchgear.picture import draw  # Matplotlib is slow to load

        title = f"Loss: {_rate(row, '%', 'percent')}" + (
            " (too short to tell)" if row["too_short"] else ""
        )
        draw(log, found, title, options.plot)
    if options.format == "table":
        print_answer(eos, _lines(row))
        for remark in remarks:
            print(remark)
    else:
        row |= {"note": " ".join(remarks), "origin": "calculated", "fit": eos.source}
        print_rows(pd.DataFrame([row]), options.format)
    return 0
