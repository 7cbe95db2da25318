"""A compound's constants in `chemicals`, each held against the others, with its uncertainty."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple, cast

import chemicals
import numpy as np
from chemicals import heat_capacity, phase_change, volume
from chemicals.dippr import EQ105
from chemicals.vapor_pressure import Ambrose_Walton
from scipy.optimize import brentq

from sf6eos.data.names.catalogues import tabulated_values
from sf6eos.models.ideal_gas import ZERO_P, ZERO_T
from sf6eos.reference.records import ACENTRIC_T
from sf6eos.reference.vetting import confirms, freezing_points

# Relative standard uncertainties of a temperature, and of pc or rho_c, by source. Reviews of
# measurements come first. The others fill their gaps with predictions and do not say where, so
# theirs approach the errors that predictions from structure show against those reviews.
_REVIEWED, _COMPILED, _MIXED, _UNMARKED = (0.002, 0.02), (0.005, 0.03), (0.015, 0.06), (0.05, 0.12)
_SOURCES = {
    **dict.fromkeys(("HEOS", "IUPAC", "MATTHEWS", "CRC", "CRC_ORG", "CRC_INORG"), _REVIEWED),
    **dict.fromkeys(("PD", "WEBBOOK", "COMMON_CHEMISTRY", "WIKIDATA"), _COMPILED),
    **dict.fromkeys(("PSRK", "PINAMARTINES"), _MIXED),
}
# A value this many times larger or smaller than the median of three or more sources is a misprint.
_MISPRINT = 1.3
# No fluid lies outside these spans of Tb/Tc, of Zc and of the acentric factor.
_BOILING_SPAN, _ZC_SPAN, _ACENTRIC_SPAN = (0.35, 0.95), (0.12, 0.45), (-0.5, 2.0)
# Nor does a liquid's cp/R, for each atom: decalin has 1.0, and bromine 4.6.
_CP_OF_AN_ATOM = (0.9, 6.0)
# Absolute: of a tabulated acentric factor that is consistent with its Tc and pc.
_OF_ACENTRIC = 0.02
# Relative: a source that equals Joback's prediction this closely has passed it on.
_SAME_AS_PREDICTED = 2e-3
_DIGITS = 6


class Constant(NamedTuple):
    """`std` is absolute, and 0 where nothing is known of it."""

    value: float
    source: str
    std: float = 0.0


Constants = dict[str, Constant]


def constant(value: float, source: str, std: float = 0.0) -> Constant:
    return Constant(float(f"{value:.{_DIGITS}g}"), source, float(f"{std:.2g}"))


def _source(cas: str, function: str, method: str, value: float) -> str:
    said = f"chemicals, {function} from {method}"
    if _SOURCES.get(method, _UNMARKED) < _MIXED:
        return said
    is_predictable = "JOBACK" in getattr(chemicals, f"{function}_methods")(cas)
    predicted = getattr(chemicals, function)(cas, method="JOBACK") if is_predictable else math.nan
    if abs(value / predicted - 1) < _SAME_AS_PREDICTED:
        return f"{said}, which is a prediction by Joback's method"
    return f"{said}, which may be a prediction"


def _best(
    cas: str, function: str, is_possible: Callable[[float], bool] = bool, unit: float = 1.0
) -> Constant | None:
    """From the best source whose value can be right. Sources as good that differ widen `std`."""
    found = {method: x for method, x in tabulated_values(cas, function).items() if x and x > 0}
    if len(found) > 2:
        middle = np.median(list(found.values()))
        found = {method: x for method, x in found.items() if 1 / _MISPRINT < x / middle < _MISPRINT}
    column = int(not function.startswith("T"))
    sizes = {m: _SOURCES.get(m, _UNMARKED)[column] for m, x in found.items() if is_possible(x)}
    if not sizes:
        return None
    method = min(sizes, key=sizes.__getitem__)
    value, peers = found[method], [found[m] for m in sizes if sizes[m] == sizes[method]]
    std = np.hypot(sizes[method] * value, np.std(peers))
    return constant(value / unit, _source(cas, function, method, value), std / unit)


def _acentric_at(boiling_T: float, Tc: float, pc: float) -> float:
    """That with which Ambrose and Walton's vapour pressure is one atmosphere at `boiling_T`."""

    def gap(omega: float) -> float:
        return math.log(max(Ambrose_Walton(boiling_T, Tc, pc, omega), 1e-300) / ZERO_P)

    low, high = _ACENTRIC_SPAN
    return (
        float(brentq(gap, low, high)) if boiling_T < Tc and gap(low) > 0 > gap(high) else math.nan
    )


def acentric_factor(
    found: dict[str, float], Tc: Constant, pc: Constant, Tb: Constant | None
) -> Constant | None:
    """The one of those `found` that agrees with the boiling point, or else the boiling point's.

    `std` is that of the vapour pressure which it gives with this Tc and pc, as an acentric factor.
    """
    point = Tc.value, 1e6 * pc.value
    if Tb and not math.isnan(implied := _acentric_at(Tb.value, *point)):
        of_Tb = np.nan_to_num(implied - _acentric_at(Tb.value - Tb.std, *point))
        method = min(found, key=lambda name: abs(found[name] - implied), default="")
        gap = abs(found[method] - implied) if method else 0.0
        std = float(np.hypot(of_Tb, gap))
        if method and gap <= max(of_Tb, _OF_ACENTRIC / 2):
            return constant(found[method], f"chemicals, omega from {method}", std)
        instead = f", which the {found[method]:.3g} of {method} contradicts" if method else ""
        return constant(implied, f"calculated from the boiling point{instead}", std)
    for method, value in found.items():
        if _ACENTRIC_SPAN[0] < value < _ACENTRIC_SPAN[1]:
            # Nothing ties it to this Tc, whose error moves it about four times as much.
            spread = float(np.std(list(found.values())))
            std = math.hypot(_OF_ACENTRIC, spread, 4 * Tc.std / Tc.value)
            return constant(value, f"chemicals, omega from {method}, which is unchecked", std)
    return None


def _liquid_density(cas: str, Tc: float, grams: float) -> Constant | None:
    if cas in volume.rho_data_VDI_PPDS_2.index:
        row = volume.rho_data_VDI_PPDS_2.loc[cas, ["Tc", "rhoc", "A", "B", "C", "D"]]
        return constant(volume.volume_VDI_PPDS(ACENTRIC_T * Tc, *row), "chemicals, from VDI_PPDS")
    if cas in volume.rho_data_Perry_8E_105_l.index:
        row = volume.rho_data_Perry_8E_105_l.loc[cas, ["C1", "C2", "C3", "C4"]]
        return constant(EQ105(ACENTRIC_T * Tc, *row) * grams / 1e3, "chemicals, from Perry")
    return None


def _liquid_cp(entry: Any) -> Constant | None:
    """Zabransky's review of the measurements comes first. Each source has gross misprints."""
    curves = (
        table.get(entry.CASs)
        for table in cast(dict[str, Any], heat_capacity.zabransky_dicts).values()
    )
    found = [
        ("Zabransky", curve.calculate(ZERO_T))
        for curve in curves
        if curve and curve.Tmin <= ZERO_T <= curve.Tmax
    ]
    tables = {"CRC": heat_capacity.CRC_standard_data, "Poling": heat_capacity.Cp_data_Poling}
    found += [(name, table.Cpl.get(entry.CASs, np.nan)) for name, table in tables.items()]
    atoms = sum(chemicals.simple_formula_parser(entry.formula).values())
    low, high = chemicals.utils.R * atoms * np.array(_CP_OF_AN_ATOM)
    return next(
        (constant(cp, f"chemicals, from {by}") for by, cp in found if low < cp < high), None
    )


def heats_of_vaporization(cas: str, molar_mass: float) -> list[list[float]]:
    """Those of the CRC Handbook, as pairs of T in K and J/kg."""
    if cas not in phase_change.Hvap_data_CRC.index:
        return []
    row = phase_change.Hvap_data_CRC.loc[cas]
    pairs = (ZERO_T, row.Hvap298), (row.Tb, row.HvapTb)
    return [[float(T), float(heat) / molar_mass] for T, heat in pairs if T > 0 and heat > 0]


def _melting_point(cas: str, Tc: float) -> Constant | None:
    """The triple point, or the melting point that lies next to it."""
    limit, found = tabulated_values(cas, "Tt").get("HEOS", 0.0), freezing_points(cas)
    if 0 < limit < Tc and confirms(found, limit):
        return constant(limit, "chemicals, Tt from HEOS")
    return next((constant(T, f"chemicals, {by}") for by, T in found.items() if 0 < T < Tc), None)


def in_chemicals(entry: Any) -> Constants:
    def within(span: tuple[float, float], value: float) -> bool:
        return span[0] < value < span[1]

    cas, grams, Tb = entry.CASs, entry.MW, _best(entry.CASs, "Tb")
    Tc = _best(cas, "Tc", lambda x: not Tb or within(_BOILING_SPAN, Tb.value / x))
    if not Tc and (Tc := _best(cas, "Tc")):  # no Tc fits that boiling point: the better one stays
        Tc, Tb = (Tc, None) if not Tb or Tc.std / Tc.value <= Tb.std / Tb.value else (None, Tb)
    found = {"Tc_K": Tc, "pc_MPa": (pc := _best(cas, "Pc", unit=1e6)), "boiling_T_K": Tb}
    found["molar_mass_g_mol"] = constant(grams, f"chemicals, from the formula {entry.formula}")
    found["triple_T_K"] = _melting_point(cas, Tc.value if Tc else math.inf)
    found["liquid_cp_J_molK"] = _liquid_cp(entry)
    if Tc and pc:
        ideal = chemicals.utils.R * Tc.value / (1e6 * pc.value)
        if Vc := _best(cas, "Vc", lambda x: within(_ZC_SPAN, x / ideal)):
            rho_c = grams / 1e3 / Vc.value
            found["rho_c_kg_m3"] = constant(rho_c, Vc.source, rho_c * Vc.std / Vc.value)
        tabulated = tabulated_values(cas, "omega")
        tabulated.pop("ACENTRIC_DEFINITION", None)  # from constants that may be predicted
        found["acentric_factor"] = acentric_factor(tabulated, Tc, pc, Tb)
        found["liquid_density_kg_m3"] = _liquid_density(cas, Tc.value, grams)
    return {key: entry for key, entry in found.items() if entry}
