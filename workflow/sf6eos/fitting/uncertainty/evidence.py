"""A fit's values as evidence on its uncertainty: where each lies, and how far it is off.

Each row speaks for one of the maps of `properties/floors.py`, and its sizes are relative.
"""

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.data.quantities import QUANTITIES, SIDED, Place
from sf6eos.fitting.residuals.branches import Branches
from sf6eos.fitting.residuals.sources import Fitted
from sf6eos.fitting.results import EXCLUDED, REPEAT
from sf6eos.models.classical_errors import caloric_widening, dome_widening
from sf6eos.properties.equation import Equation
from sf6eos.properties.floors import BY_T_ALONE, compression

_CALORIC = [name for name in SIDED if name != "density"]
_MAP_OF = {name: kind.of or kind.like or name for name, kind in QUANTITIES.items()}
_MAP_OF |= dict.fromkeys(("liquid_density", "vapour_density"), "saturated_density")
_MAP_OF |= {"critical_pressure": "vapour_pressure"}
_MAPS = ["saturated_density", *SIDED, *BY_T_ALONE]
_OTHER_DENSITY = {"density": "saturated_density", "saturated_density": "density"}
# Where p times the compressibility is below this, a density hardly depends on its pressure.
_STIFF = 0.1
# Relative: a handbook's enthalpies of vaporization lie this close to those of sound fits. Beyond
# the second number, no error of the vapour pressure explains the miss: the vapour is of dimers.
_OF_A_HANDBOOK, _DIMERS = 0.02, 0.1
_POINTS_ON_THE_LINE = 60


def _states(eos: Equation, rows: pd.DataFrame) -> tuple[Array, Array, Array]:
    """T, rho and p on the equation; NaN where that has none."""
    T, (rho, p) = rows.T_K.to_numpy(copy=True), np.full((2, len(rows)), np.nan)
    places = rows.quantity.map({name: kind.place for name, kind in QUANTITIES.items()}).to_numpy()
    T[places == Place.CRITICAL] = eos.critical.T_K
    line = eos.saturation(T=T[boils := places != Place.GIVEN])
    is_vapour = rows.quantity[boils].str.startswith("vapour").to_numpy(bool)
    rho[boils] = np.where(is_vapour, line.vapour_rho_kg_m3, line.liquid_rho_kg_m3)
    p[boils] = line.p_Pa
    single = rows[~boils].assign(value=lambda frame: frame.observed)
    solved = Branches(single).densities(Fitted(eos.solver.density), T[~boils])
    rho[~boils] = np.where(np.isnan(solved), single.rho_kg_m3, solved)
    p[~boils] = eos.state(T=T[~boils], rho=rho[~boils]).p_Pa
    return T, rho, np.where(np.isnan(p), rows.p_Pa, p)


def _classical_widening(eos: Equation, maps: pd.Series, T: Array, rho: Array) -> Array:
    """Next to the critical point our equation follows the power laws, and not its calculated
    source. So that is doubted there for the fit's sake, but sets no higher floor."""
    point = eos.fluid.reference
    tau, D = T / point.T_K - 1, rho / point.rho_kg_m3 - 1
    with np.errstate(divide="ignore"):
        widenings = [caloric_widening(tau, D), dome_widening(tau)]
    return np.select([maps.isin(_CALORIC), maps == "saturated_density"], widenings, 1.0)


def _of_the_values(eos: Equation, residuals: pd.DataFrame) -> pd.DataFrame:
    is_disowned = residuals.reason.fillna("").str.startswith((EXCLUDED, REPEAT))
    speaks = (residuals.origin == "measured") | residuals.source_uncertainty.notna()
    speaks &= residuals.quantity.map(_MAP_OF).isin(_MAPS) & (residuals.predicted > 0)
    rows = residuals[speaks & ~is_disowned]
    rows = rows.assign(T_K=rows.T_K + rows.T_shift_K.fillna(0))
    (T, rho, p), maps = _states(eos, rows), rows.quantity.map(_MAP_OF)
    with np.errstate(all="ignore"):
        softness = p * Fitted(eos.solver.density).at_density(T, rho)["kappa_T_1_Pa"]
    size = rows.predicted * np.hypot(1, np.where(maps == "density", softness, 0))
    assumed = maps.map({name: kind.assumed_uncertainty for name, kind in QUANTITIES.items()})
    stated = rows.stated_uncertainty.fillna(rows.uncertainty)
    table = pd.DataFrame(
        {
            "quantity": maps,
            "laboratory": rows.laboratory.where(rows.origin == "measured"),
            "reduced_T": T / eos.critical.T_K,
            "compression": np.where(maps.isin(BY_T_ALONE), 0, compression(eos.critical, rho, p)),
            "deviation": ((rows.observed - rows.predicted).abs() / size).clip(upper=1),
            "stated": (stated / size).fillna(assumed.astype(float)).fillna(0),
            "shared_fraction": rows.shared_fraction.fillna(1),
            "is_fitted": rows.used,
            "source": rows.source_uncertainty / size / _classical_widening(eos, maps, T, rho),
        }
    )
    # A saturated liquid is measured as any other is.
    either = table[maps.isin(_OTHER_DENSITY) & (softness < _STIFF) & table.laboratory.notna()]
    table = pd.concat([table, either.assign(quantity=either.quantity.map(_OTHER_DENSITY))])
    return table.dropna(subset=["reduced_T", "compression", "deviation"])


def _of_the_handbook(eos: Equation) -> pd.DataFrame:
    """An estimate's enthalpies of vaporization. If they show dimers, which no look-alike has, then
    their miss holds along the whole saturation line, and for all properties of the vapour."""
    T, heat = np.reshape(eos.fluid.estimate.get("heats_of_vaporization", []), (-1, 2)).T
    deviation = np.abs(heat / eos.saturation(T=T).h_vaporisation_J_kg.to_numpy() - 1)
    table = pd.DataFrame({"T_K": T, "deviation": deviation, "compression": 0.0}).dropna()
    of_heat = {"quantity": "enthalpy_of_vaporization", "stated": _OF_A_HANDBOOK}
    parts = [table.assign(**of_heat)]
    if table.deviation.min() > _DIMERS:
        T = np.linspace(eos.fluid.range.coldest_liquid_K, eos.critical.T_K, _POINTS_ON_THE_LINE)
        line = eos.saturation(T=T).assign(deviation=table.deviation.max())
        place = compression(eos.critical, line.vapour_rho_kg_m3, line.p_Pa)
        vapour = line[["T_K", "deviation"]].assign(compression=place, stated=_DIMERS)
        parts = [vapour.assign(quantity=name) for name in ("saturated_density", *SIDED)]
        parts.append(vapour.assign(compression=0.0, **of_heat))
    table = pd.concat(parts).assign(laboratory="", shared_fraction=1.0, is_fitted=False)
    return table.assign(reduced_T=table.pop("T_K") / eos.critical.T_K)


def evidence(eos: Equation, residuals: pd.DataFrame) -> pd.DataFrame:
    """From the residuals of both fits. A calculated row has its `source` uncertainty, and any other
    its `laboratory`, its `deviation` from the equation, and the uncertainty that it `stated`."""
    return pd.concat([_of_the_values(eos, residuals), _of_the_handbook(eos)], ignore_index=True)
