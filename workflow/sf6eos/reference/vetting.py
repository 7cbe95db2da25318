"""What CoolProp says of a fluid, checked before it is believed."""

from typing import Any, NamedTuple

import numpy as np
from CoolProp import CoolProp

from sf6eos.data.names.catalogues import tabulated_values
from sf6eos.models.ideal_gas import ZERO_P
from sf6eos.reference.records import coolprop_record

# Relative. A smaller gap in Tc is within the uncertainty that is assumed anyway.
_LEAST_TC_GAP = 2e-4
# Relative: a melting point this close confirms a triple point.
_SAME_FREEZING = 0.02
# In K. CoolProp's two records of one triple point differ by up to this.
_SAME_LIMIT = 0.5
# A melting line must begin below this share of pc. Those of hydrogen and helium do not.
_HIGHEST_START = 0.5
_MELTING_NODES = 200


class ColdEnd(NamedTuple):
    """The triple point's T and p are 0 where they are not known."""

    triple_T: float
    triple_p: float
    lowest_T: float


def critical_gap(name: str) -> float:
    """In K: the equation's own Tc, which CoolProp reports, less the published one; 0 if slight."""
    published = coolprop_record(name)["STATES"]["critical"]["T"]
    gap = float(CoolProp.PropsSI("Tcrit", name) - published)
    return gap if abs(gap) > _LEAST_TC_GAP * published else 0.0


def _melts_from_its_lower_limit(state: Any) -> bool:
    if not state.has_melting_line():
        return False
    lowest_T, lowest_p = (
        state.melting_line(key, 0, 0) for key in (CoolProp.iT_min, CoolProp.iP_min)
    )
    is_near = abs(lowest_T / state.Ttriple() - 1) < _SAME_FREEZING
    return bool(is_near and lowest_p < _HIGHEST_START * state.p_critical())


def freezing_points(cas: str) -> dict[str, float]:
    """Triple and melting points in `chemicals`, by source. What it has from reference equations
    (HEOS) is left out, since that may be only their lower limit."""
    return {
        f"{function} from {method}": T
        for function in ("Tt", "Tm")
        for method, T in tabulated_values(cas, function).items()
        if method != "HEOS"
    }


def confirms(found: dict[str, float], limit: float) -> bool:
    """Whether any of these freezing points shows an equation's lower limit to be one."""
    return any(abs(T / limit - 1) < _SAME_FREEZING for T in found.values())


def cold_end(state: Any) -> ColdEnd:
    """`Ttriple()` is the equation's lower limit, which need not be the triple point."""
    record, lowest = coolprop_record(state.name()), round(state.Ttriple(), 6)
    if (stated := record["EOS"][0]["Ttriple"]) < lowest - _SAME_LIMIT:
        return ColdEnd(float(stated), 0.0, lowest)
    cas = record["INFO"]["CAS"].rstrip("op")  # ortho, para
    is_true = _melts_from_its_lower_limit(state) or confirms(freezing_points(cas), lowest)
    return ColdEnd(lowest, state.p_triple(), lowest) if is_true else ColdEnd(0.0, 0.0, lowest)


def boiling_point(state: Any) -> float:
    """In K, at one atmosphere; infinite for a fluid that does not boil there."""
    if not state.p_triple() < ZERO_P < state.p_critical():
        return np.inf
    return float(CoolProp.PropsSI("T", "P", ZERO_P, "Q", 0, state.name()))


def melting_line(state: Any, highest: float) -> dict[str, list[float]]:
    """Empty where CoolProp has none that begins at the triple point. One that falls with pressure,
    as water's does, leaves no solid in the range."""
    if not _melts_from_its_lower_limit(state):
        return {}
    nodes = [(round(state.Ttriple(), 6), state.p_triple())]
    first = state.melting_line(CoolProp.iP_min, 0, 0)
    for p in np.linspace(state.p_triple(), 1.5 * highest, _MELTING_NODES)[1:]:
        try:
            T = state.melting_line(CoolProp.iT, CoolProp.iP, p) if p > first else 0.0
        except ValueError:
            break
        if nodes[-1][0] < T:
            nodes.append((T, float(p)))
        elif T and p > highest and len(nodes) == 1:
            nodes.append((float(np.nextafter(nodes[0][0], np.inf)), float(p)))
    T_K, p_Pa = map(list, zip(*nodes, strict=True))
    return {"T_K": T_K, "p_Pa": p_Pa} if len(nodes) > 1 else {}
