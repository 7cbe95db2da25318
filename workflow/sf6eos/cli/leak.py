"""The command `leak`."""

import math
import sys
from argparse import Namespace
from collections.abc import Iterator

import numpy as np
import pandas as pd

from sf6eos.cli.compartment import Row, equation_of, print_answer, request_of, temperature_lines
from sf6eos.cli.output import print_rows
from sf6eos.cli.properties import option_values
from sf6eos.errors import InputError
from sf6eos.properties.equation import Equation
from sf6eos.switchgear.contents import other_contents
from sf6eos.switchgear.fill import Fills
from sf6eos.switchgear.gas import Gas
from sf6eos.switchgear.leak import Leak, Step, find_leak
from sf6eos.switchgear.log import Choices, Log, logs_of
from sf6eos.switchgear.readings import Readings
from sf6eos.switchgear.screening import DEW_MARGIN_K, Use
from sf6eos.switchgear.trend import YEAR_DAYS
from sf6eos.words import counted, roughly, some

_LEFT_OUT = {
    Use.CONDENSED: f"within {DEW_MARGIN_K:g} K of the dew temperature, colder, or just after",
    Use.UNREADABLE: "missing or out of range",
    Use.SPIKE: "misread",
    Use.FROZEN: "of a frozen sensor",
    Use.AT_A_STEP: "next to a step",
}
_MOST_LISTED = 6


def _row(eos: Equation, log: Log, leak: Leak, volume: float | None) -> Row:
    rho, counts, gas = leak.mean_kg_m3, np.bincount(leak.use, minlength=len(Use)), Gas(eos)
    counts[Use.UNREADABLE] += log.untimed
    is_used = leak.use == Use.USED
    days = float(np.ptp(log.days[is_used])) if is_used.any() else 0.0
    row: Row = {}
    for name, rate in {"leak": leak.total, "steady": leak.steady, "recent": leak.recent}.items():
        row |= {f"{name}_percent_per_year": rate.value, f"{name}_std_percent_per_year": rate.std}
    if volume:
        loss, std = (percent / 100 * rho * volume for percent in leak.total)
        row |= {"leak_kg_per_year": loss, "leak_std_kg_per_year": std}
        row |= {"lost_kg": loss * days / YEAR_DAYS, "lost_std_kg": std * days / YEAR_DAYS}
        row |= {"volume_m3": volume, "mass_kg": rho * volume}
        row |= {"top_up_kg": volume * sum(max(step.kg_m3, 0) for step in leak.steps)}
    fill = Fills(gas, np.array([rho]))
    row |= {"too_short": not (leak.can_tell or leak.misfit), "days": days, "rho_kg_m3": rho}
    row |= {"condensation_T_K": fill.condensation()[0][0], "solid_T_K": fill.solidification()[0][0]}
    row |= {"top_ups": sum(step.percent > 0 for step in leak.steps)}
    row |= {"sudden_loss_percent": sum(max(-step.percent, 0.0) for step in leak.steps)}
    row |= {"readings": len(log.days) + log.untimed}
    row |= {f"readings_{use.name.lower()}": int(counts[use]) for use in Use}
    cold = 0 if log.T_K is None else gas.is_extrapolated(log.T_K[is_used]).sum()
    return row | {"readings_extrapolated": int(cold)}


def _steps(log: Log, steps: list[Step], volume: float | None) -> str:
    def described(step: Step) -> str:
        mass = f" ({abs(step.kg_m3) * volume:.3g} kg)" if volume else ""
        return f"{abs(step.percent):.2f} %{mass} on {log.when(step.day)}"

    return some([described(step) for step in steps], _MOST_LISTED)


def _faults(log: Log, leak: Leak) -> Iterator[str]:
    if (frozen := log.days[leak.use == Use.FROZEN]).size:
        span = f"between {log.when(frozen[0])} and {log.when(frozen[-1])}"
        yield f"Warning: a sensor was frozen for {counted(frozen.size, 'reading')}, {span}."
    off = np.where(leak.use == Use.SPIKE, 100 * (leak.rho_kg_m3 / leak.fitted_kg_m3 - 1), 0)
    if np.nan_to_num(off).any():
        worst = np.nanargmin(off) if np.nanmin(off) < 0 else np.nanargmax(off)
        yield (
            f"Taken as a fault of the sensor: {counted(int((off != 0).sum()), 'reading')}, such "
            f"as {off[worst]:+.1f} % on {log.when(log.days[worst])}."
        )
    if leak.use.size and leak.use[-1] == Use.SPIKE and off[-1] < 0:
        yield f"Warning: the last reading is {-off[-1]:.1f} % low, which may be a new loss."


def _remarks(eos: Equation, log: Log, leak: Leak, row: Row) -> Iterator[str]:
    if leak.misfit:
        yield f"There is no rate. {leak.misfit}"
    elif math.isnan(leak.total.value):
        yield f"The log is too short to tell, with {counted(row['readings_used'], 'reading')} used."
    elif not leak.can_tell:
        yield (
            f"The log is too short to tell, or too noisy: its {row['days']:.3g} days leave the "
            f"rate open by {roughly(2 * leak.total.std)} % a year either way."
        )
    if losses := [step for step in leak.steps if step.percent < 0]:
        yield f"Warning: a sudden loss of {_steps(log, losses, row.get('volume_m3'))}."
    if leak.bends:
        yield f"Warning: the rate changed, last around {log.when(leak.bends[-1])}."
    if top_ups := [step for step in leak.steps if step.percent > 0]:
        yield f"Topped up by {_steps(log, top_ups, row.get('volume_m3'))}."
    yield from _faults(log, leak)
    if count := row["readings_extrapolated"]:
        limit = eos.fluid.range.T_min_K
        yield f"For {counted(count, 'reading')} the equation is extrapolated below {limit:g} K."
    yield from log.remarks


def _figure(row: Row, name: str, ending: str, unit: str) -> str:
    value, std = row[f"{name}_{ending}"], row[f"{name}_std_{ending}"]
    if math.isnan(value):
        return "-"
    digits = max(1 - math.floor(math.log10(std)), 0)
    return f"{value:.{digits}f} ± {std:.{digits}f} {unit}"


def _rate(row: Row, name: str) -> str:
    return _figure(row, name, "percent_per_year", "% a year")


def _lines(row: Row) -> Iterator[tuple[str, str]]:
    loss, is_known = _rate(row, "leak"), not math.isnan(row["leak_percent_per_year"])
    if "lost_kg" in row and is_known:
        loss += f", or {_figure(row, 'lost', 'kg', 'kg')} in all"
    yield "loss", loss + (" (standard uncertainty)" if is_known else "")
    yield "steady loss", _rate(row, "steady")
    yield "at present", _rate(row, "recent")
    if is_known:
        mass = f", with {row['top_up_kg']:.3g} kg" if row.get("top_up_kg") else ""
        yield "top-ups", f"{row['top_ups']}{mass}"
    if "mass_kg" in row:
        yield f"loss from {row['volume_m3']:g} m3", _figure(row, "leak", "kg_per_year", "kg a year")
    yield "mean density", f"{row['rho_kg_m3']:.2f} kg/m3"
    yield from temperature_lines(row["condensation_T_K"], row["solid_T_K"])
    used = f"{row['readings_used']} of {row['readings']}"
    yield "readings used", f"{used}, over {row['days']:.1f} days"
    for use, why in _LEFT_OUT.items():
        if count := row[f"readings_{use.name.lower()}"]:
            yield "left out", f"{count} {why}"


def _read(options: Namespace, eos: Equation, ambient: float) -> dict[str, Log]:
    chosen = {
        role: name for role in ("temperature", "pressure") if (name := getattr(options, role))
    }
    file = Readings(
        request_of(options, options.log, ambient, chosen), "log", eos.fluid.molar_mass_kg_mol
    )
    others = other_contents(file, eos.fluid.name)
    for index in np.flatnonzero(others != "")[:1]:
        raise InputError(f"{options.log}, row {file.table.rows[index]}: {others[index]}")
    ignored = tuple(options.ignore or ())
    logs, used = logs_of(
        file, Choices(options.time, options.time_unit, options.dates, options.by, ignored)
    )
    for remark in file.remarks(used):
        print(f"sf6eos: {options.log}, {remark}", file=sys.stderr)
    return logs


def leak(options: Namespace) -> int:
    eos = equation_of(options)
    values, rows, panels = option_values(options, eos), [], []
    for name, log in _read(options, eos, values["ambient"]).items():
        found = find_leak(eos, log)
        row = _row(eos, log, found, values.get("volume"))
        remarks = list(_remarks(eos, log, found, row))
        label = {"compartment": name} if options.by else {}
        rows.append(
            label | row | {"note": " ".join(remarks), "origin": "calculated", "fit": eos.source}
        )
        title = f"{name} Loss: {_rate(row, 'leak')}".strip()
        panels.append((log, found, f"{title} (too short to tell)" if row["too_short"] else title))
        if options.format == "table":
            if options.by:
                print(f"\n{name}")
            print_answer(eos, _lines(row))
            print("".join(f"{remark}\n" for remark in remarks), end="")
    if options.plot:
        from sf6eos.switchgear.picture import draw  # Matplotlib is slow to load

        draw(panels, options.plot)
    if options.format != "table":
        print_rows(pd.DataFrame(rows), options.format)
    return 0
