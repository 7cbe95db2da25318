"""All that `fill` says of some compartments, as rows of a table."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.data.qualifiers import STANDARD_AMBIENT_PA
from sf6eos.switchgear.fill import REFERENCE_T, Fills, extrapolation, said_of

ICE_POINT_K = 273.15


@dataclass(frozen=True)
class Compartments:
    """Their readings, with absolute pressures. `problems` say why a fill has no density."""

    T_K: Array
    p_Pa: Array
    ambient_Pa: Array
    volume_m3: Array | None
    fills: Fills
    problems: Array

    def pressures(self, name: str, p: Array) -> dict[str, Array]:
        return {f"{name}_absolute_Pa": p, f"{name}_gauge_Pa": p - self.ambient_Pa}

    def mass(self, name: str, kg_m3: Array) -> dict[str, Array]:
        return {} if self.volume_m3 is None else {name: self.volume_m3 * kg_m3}


def _top_up(given: Compartments, rho: float) -> tuple[dict[str, Array], list[Array]]:
    """To this density. A rated gauge pressure holds at 20 °C and the standard atmosphere."""
    fills = given.fills
    target = Fills(fills.gas, rho + 0 * fills.rho_kg_m3)
    more, now = rho - fills.rho_kg_m3, target.at(given.T_K)
    rated = np.where(np.isnan(more), np.nan, Fills(fills.gas, np.array([rho])).at(REFERENCE_T).p_Pa)
    columns = {"to_rho_kg_m3": target.rho_kg_m3, "to_add_kg_m3": more}
    columns |= given.mass("to_add_kg", more)
    columns |= {"p_to_20C_absolute_Pa": rated, "p_to_20C_gauge_Pa": rated - STANDARD_AMBIENT_PA}
    is_new = now.remarks != extrapolation(fills.gas, given.T_K)
    remarks = [
        said_of(more < 0, "The compartment is above the target already."),
        said_of(is_new & (now.remarks != ""), lambda i: f"At the target: {now.remarks[i]}"),
    ]
    return columns | given.pressures("p_to", now.p_Pa), remarks


def fill_table(
    given: Compartments, others_K: list[float], target_rho: float | None
) -> pd.DataFrame:
    """A row for each compartment and other temperature, with its `remarks`. The index counts the
    compartments."""
    fills, gas, rho = given.fills, given.fills.gas, given.fills.rho_kg_m3
    warm, (dew, of_dew) = fills.at(REFERENCE_T), fills.condensation()
    solid, of_solid = fills.solidification()
    first = {"T_K": given.T_K} | given.pressures("p", given.p_Pa) | {"rho_kg_m3": rho}
    first |= given.pressures("p_20C", warm.p_Pa)
    last = given.mass("volume_m3", np.ones(len(rho))) | given.mass("mass_kg", rho)
    last |= {"condensation_T_K": dew, "condensation_t_degC": dew - ICE_POINT_K, "solid_T_K": solid}
    remarks = [said_of(given.problems != "", lambda i: f"No density: {given.problems[i]}")]
    remarks += [extrapolation(gas, given.T_K), warm.remarks, of_dew, of_solid]
    if target_rho is not None:
        columns, of_top_up = _top_up(given, target_rho)
        last, remarks = last | columns, remarks + of_top_up
    is_cold = gas.is_extrapolated(given.T_K)

    def table(middle: dict[str, Array], is_extrapolated: Array, more: list[Array]) -> pd.DataFrame:
        said = [tuple(filter(None, texts)) for texts in zip(*remarks, *more, strict=True)]
        flags = {"extrapolated": is_extrapolated, "remarks": pd.Series(said, dtype=object)}
        return pd.DataFrame(first | middle | last | flags)

    tables = []
    for T in others_K:
        p, left, density, notes = fills.at(T)
        at = {"at_T_K": np.full(len(rho), T)} | given.pressures("p_at", p)
        at |= {"gas_rho_at_kg_m3": density, "gas_at_kg_m3": left} | given.mass("gas_at_kg", left)
        tables.append(table(at, is_cold | gas.is_extrapolated(T), [notes]))
    return pd.concat(tables).sort_index(kind="stable") if tables else table({}, is_cold, [])
