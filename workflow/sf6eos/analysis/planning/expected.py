"""The values that planned measurements would give, if the present equation were right."""

import numpy as np
import pandas as pd

from sf6eos.data.ledger import Dataset
from sf6eos.data.observations import cell_geometry, complete_meniscus
from sf6eos.data.quantities import QUANTITIES, SIDED, SIDES, in_words
from sf6eos.data.readers.records import Reading, Record
from sf6eos.data.readers.table.headings import COLUMNS_BY_KIND, canonical
from sf6eos.data.readers.table.reader import read_table
from sf6eos.errors import InputError
from sf6eos.fitting.residuals.predictions import predict
from sf6eos.properties.equation import Equation

# What may fix a state, and its column among the observations.
_STATE = {
    "temperature": "T_K",
    "below_Tc": "below_Tc_K",
    "pressure": "p_Pa",
    "density": "rho_kg_m3",
}
# A file holds a height under this name.
_IN_A_RECORD = {"meniscus_height": "relative_height"}


def _states(entry: Dataset, eos: Equation) -> Reading:
    """The critical point is a state that needs no file."""
    if entry.kind == "critical_point":
        reading = Reading(f"ledger entry {entry.name}", records=[Record(1)])
    else:
        reading = read_table(entry, eos.fluid.molar_mass_kg_mol)
    reading.formula, reading.molar_mass = eos.fluid.formula, eos.fluid.molar_mass_kg_mol
    for record in reading.records:
        state = _STATE.keys() - ({"density"} if "pressure" in record.values else set())
        if values := sorted(record.values.keys() - state):
            cause = "a plan's file holds states only. Name what you will measure under uncertainty"
            raise reading.refusal(record.row, values[0], cause)
        if entry.kind == "meniscus":
            complete_meniscus(reading, record, cell_geometry(entry))
    return reading


def _planned(entry: Dataset, record: Record) -> list[str]:
    """What `uncertainty` names, and the row does not have. On the saturation line, a quantity that
    names no side is of the row's phase, or else of both."""
    names = [canonical(key, entry.kind) for key in entry.uncertainty]
    if entry.kind == "saturation":
        sides = {"liquid": SIDES[:1], "gas": SIDES[1:]}.get(record.phase or "", SIDES)
        names += [f"{side}_{name}" for name in names if name in SIDED for side in sides]
        names = [name for name in names if name not in SIDED]
    if foreign := [n for n in names if _IN_A_RECORD.get(n, n) not in COLUMNS_BY_KIND[entry.kind]]:
        raise InputError(
            f"ledger entry {entry.name}, uncertainty: a set of the kind {entry.kind} has no "
            f"{in_words(foreign[0])}"
        )
    return [name for name in dict.fromkeys(names) if name not in {*record.values, "temperature"}]


def _calculated(eos: Equation, table: pd.DataFrame) -> pd.Series:
    """A pressure is no observation of its own: it makes the row's density one."""
    values = eos.state(T=table.T_K, rho=table.rho_kg_m3).p_Pa
    if (is_observed := table.quantity.isin(QUANTITIES)).any():
        values[is_observed] = predict(eos, table[is_observed].assign(value=np.nan))
    return values


def expected_reading(entry: Dataset, eos: Equation) -> Reading:
    """As if the entry's file held the equation's value of all that will be measured."""
    reading = _states(entry, eos)
    wanted = [(record, name) for record in reading.records for name in _planned(entry, record)]
    if not wanted:
        raise InputError(
            f"ledger entry {entry.name}: nothing is planned. Its file needs states, and its "
            "uncertainty must name what will be measured at them, as in {density: 0.02 %}"
        )
    table = pd.DataFrame([record.values for record, _ in wanted], columns=list(_STATE), dtype=float)
    table = table.rename(columns=_STATE).assign(
        quantity=[name for _, name in wanted],
        phase=[record.phase for record, _ in wanted],
        **cell_geometry(entry),
    )
    found = {}
    for (record, name), value in zip(wanted, _calculated(eos, table), strict=True):
        if np.isfinite(value):
            record.values[_IN_A_RECORD.get(name, name)], found[record.row] = value, record
        else:
            reading.drop(record.row, f"the equation has no {in_words(name)} at this state")
    reading.records = list(found.values())
    return reading
