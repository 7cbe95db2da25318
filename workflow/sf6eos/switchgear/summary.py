"""All that `fill` says of one compartment, as rows of a table."""

import math
from dataclasses import dataclass
from typing import Any

from sf6eos.properties.equation import Equation
from sf6eos.switchgear.fill import REFERENCE_T, Fill

FULL_OF_LIQUID = (
    "Warning: this pressure is above the vapour pressure, so these figures assume a vessel that is "
    "full of liquid."
)
ICE_POINT_K = 273.15
Row = dict[str, Any]


@dataclass(frozen=True)
class Compartment:
    """Pressures are absolute. `target_Pa` holds at 20 °C, as a rated pressure does."""

    T_K: float
    p_Pa: float
    ambient_Pa: float
    volume_m3: float | None
    target_Pa: float | None

    def pressures(self, name: str, p: float) -> Row:
        return {f"{name}_absolute_Pa": p, f"{name}_gauge_Pa": p - self.ambient_Pa}

    def reading(self) -> Row:
        return {"T_K": self.T_K} | self.pressures("p", self.p_Pa)

    def mass(self, name: str, kg_m3: float) -> Row:
        return {} if self.volume_m3 is None else {name: self.volume_m3 * kg_m3}


def _top_up(own: Compartment, fill: Fill, target: Fill) -> tuple[Row, str]:
    more, now = target.rho_kg_m3 - fill.rho_kg_m3, target.at(own.T_K)
    row = {"to_rho_kg_m3": target.rho_kg_m3, "to_add_kg_m3": more} | own.mass("to_add_kg", more)
    row |= own.pressures("p_to_20C", own.target_Pa or math.nan) | own.pressures("p_to", now.p_Pa)
    remarks = ["The compartment is above the target already."] if more < 0 else []
    remarks += [f"At the target: {now.remark}"] if now.remark not in ("", fill.remark) else []
    return row, " ".join(remarks)


def fill_rows(
    eos: Equation, own: Compartment, others_K: list[float], resolution: float
) -> list[Row]:
    """One for each other temperature, or just one. Each has a list of `remarks`."""
    fill = Fill.from_reading(eos, own.T_K, own.p_Pa, resolution)
    warm, (dew, of_dew), (solid, of_solid) = (
        fill.at(REFERENCE_T),
        fill.condensation(),
        fill.solidification(),
    )
    row = own.reading() | {"rho_kg_m3": fill.rho_kg_m3} | own.pressures("p_20C", warm.p_Pa)
    last: Row = {} if own.volume_m3 is None else {"volume_m3": own.volume_m3}
    last |= own.mass("mass_kg", fill.rho_kg_m3)
    last |= {"condensation_T_K": dew, "condensation_t_degC": dew - ICE_POINT_K, "solid_T_K": solid}
    remarks = [FULL_OF_LIQUID * fill.is_liquid, fill.remark, warm.remark, of_dew, of_solid]
    if own.target_Pa is not None:
        target = Fill.from_reading(eos, REFERENCE_T, own.target_Pa, resolution)
        more, remark = _top_up(own, fill, target)
        last, remarks = last | more, [*remarks, FULL_OF_LIQUID * target.is_liquid, remark]
    last["extrapolated"] = bool(fill.gas.is_extrapolated(own.T_K))
    rows = []
    for T in others_K:
        p, left, density, said = fill.at(T)
        at = {"at_T_K": T} | own.pressures("p_at", p)
        at |= {"gas_rho_at_kg_m3": density, "gas_at_kg_m3": left} | own.mass("gas_at_kg", left)
        is_cold = last["extrapolated"] or bool(fill.gas.is_extrapolated(T))
        rows.append(row | at | last | {"extrapolated": is_cold, "remarks": [*remarks, said]})
    return rows or [row | last | {"remarks": remarks}]
