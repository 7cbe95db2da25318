"""All SF6 models on the same states."""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.fitting.zeno import sf6_model
from sf6eos.fluid import GAS_CONSTANT
from sf6eos.models import combined
from sf6eos.models.combined_cv import full_cv
from sf6eos.models.scaling import ALPHA, BETA, DELTA, GAMMA
from sf6eos.models.virial import Function
from sf6eos.report.content import Figure, Panel, Series, Table
from sf6eos.report.deviations import percent
from sf6eos.report.grids import DENSITY_DISTANCES, DISTANCES
from sf6eos.report.run import Run

_COMBINED = {"relative": "combined", "regular_free": "combined, regular part"}


class _Mapped(NamedTuple):
    name: str
    stated_range: str
    deviation: Array
    valid: Array


@cache
def _mapped(run: Run) -> list[_Mapped]:
    gw = run.reference("states", "map")
    T, p, rho = (gw[name].to_numpy() for name in ("T_K", "p_Pa", "rho_kg_m3"))
    fluid = np.isfinite(rho)

    def as_density(pressure: Array) -> Array:
        return -100 * gw.kappa_T_1_Pa.to_numpy() * (pressure - p)

    unified = percent(run.eos.state(T=T, p=p).rho_kg_m3, rho)
    result = [_Mapped("unified", "all fluid states, 223-625 K, up to 150 MPa", unified, fluid)]
    inside = (
        gw.T_K.between(*combined.T_RANGE)
        & (p <= combined.HIGHEST_P)
        & (rho <= combined.HIGHEST_RHO)
    )
    for variant in (v for v in _COMBINED if v in run.fitted_variants("combined")):
        pressure = combined.CombinedModel(run.parameters("combined", variant)).pressure(T, rho)
        stated = "single phases, 225-340 K, up to 12 MPa and 1840 kg/m³"
        result.append(_Mapped(_COMBINED[variant], stated, as_density(pressure), inside.to_numpy()))
    for variant in run.fitted_variants("zeno"):
        model = sf6_model(run.parameters("zeno", variant))
        defined = rho < model.b
        total = model.evaluate(T, np.where(defined, rho, 0))
        pressure = np.where(defined, total.Z * rho * GAS_CONSTANT * T, np.nan)
        stated = f"from {model.Tc:.1f} K, up to {model.b / 2:.0f} kg/m³"
        result.append(
            _Mapped(
                f"Zeno line, {variant}", stated, as_density(pressure), total.in_domain & defined
            )
        )
    return result


def model_ranges(run: Run) -> Table:
    rows = []
    for model in _mapped(run):
        size = pd.Series(np.abs(model.deviation[model.valid]))
        rows.append((model.name, model.stated_range, size.count(), size.mean(), size.max()))
    columns = ["model", "range", "states", "mean_absolute_percent", "largest_percent"]
    return Table(
        "Density against GW, on the states of the map below that lie in each range.",
        pd.DataFrame(rows, columns=columns),
        2,
    )


def model_maps(run: Run) -> Figure:
    gw, panels = run.reference("states", "map"), []
    for model in _mapped(run):
        series = [
            Series(model.name, gw.T_K, gw.p_Pa / 1e6, "map", value=np.abs(model.deviation)),
            Series("range of validity", gw.T_K, gw.p_Pa / 1e6, "outline", value=model.valid),
        ]
        panels.append(Panel("T / K", "p / MPa", series, "y", model.name))
    return Figure(
        "Darker is closer to GW; blank is solid or undefined; the line bounds the range given "
        "above. For the thermal equations, the pressure error at GW's density is turned into a "
        "density error with GW's compressibility.",
        panels,
        "|density − GW| / %",
        (1e-4, 100),
    )


def _local_power(distance: Array, values: Array, noise: float = 0.0) -> Array:
    """d ln(values)/d ln(distance), where the values stand clear of their rounding `noise`."""
    values = np.asarray(values)
    return np.gradient(np.log(np.where(values > noise, values, np.nan)), np.log(distance))


def _from_pressure(isotherm: Function, isochore: Function, rho_c: float) -> dict[str, Array]:
    """gamma and delta of a thermal equation: p(rho) at Tc, and p(rho) at Tc (1 + DISTANCES)."""
    step = 2e-3 * DISTANCES**0.5
    stiffness = (isochore(rho_c * (1 + step)) - isochore(rho_c * (1 - step))) / step
    excess = isotherm(rho_c * (1 + DENSITY_DISTANCES)) - isotherm(np.array([rho_c]))
    gamma = _local_power(DISTANCES, np.where(DISTANCES > 1e-6, stiffness, np.nan))
    return {"γ": gamma, "δ": _local_power(DENSITY_DISTANCES, excess, 1e-4)}


def _from_states(
    dome: pd.DataFrame, isochore: pd.DataFrame, isotherm: pd.DataFrame
) -> dict[str, Array]:
    pressure = isotherm.p_Pa.to_numpy()
    return {
        "β": _local_power(DISTANCES, dome.liquid_rho_kg_m3 - dome.vapour_rho_kg_m3),
        "γ": -_local_power(DISTANCES, isochore.kappa_T_1_Pa),
        "δ": _local_power(DENSITY_DISTANCES, pressure[1:] - pressure[0], 1e-4),
        "α": -_local_power(DISTANCES, isochore.cv_J_kgK),
    }


def _exponents(run: Run) -> Iterator[tuple[str, dict[str, Array]]]:
    eos, Tc, rho_c = run.eos, run.eos.critical.T_K, run.eos.critical.rho_kg_m3
    isotherm = eos.state(T=Tc, rho=rho_c * (1 + np.append(0, DENSITY_DISTANCES)))
    yield (
        "unified",
        _from_states(
            eos.saturation(T=Tc * (1 - DISTANCES)),
            eos.state(T=Tc * (1 + DISTANCES), rho=rho_c),
            isotherm,
        ),
    )
    gw = (run.reference("states", f"critical {line}") for line in ("isochore", "isotherm"))
    yield "GW", _from_states(run.reference("saturation", "exponents"), *gw)
    yield (
        "coexistence curve",
        {"β": _local_power(DISTANCES, run.curve("direct").order_parameter(DISTANCES))},
    )
    if "relative" in run.fitted_variants("combined"):
        model, T = (
            combined.CombinedModel(run.parameters("combined", "relative")),
            combined.TC * (1 + DISTANCES),
        )
        found = _from_pressure(
            lambda rho: model.pressure(np.array(combined.TC), rho),
            lambda rho: model.pressure(T, rho),
            combined.RHO_C,
        )
        cv = full_cv(model, T, np.array(combined.RHO_C), run.curve("direct")).value
        yield "combined", found | {"α": -_local_power(DISTANCES, cv)}
    if "fitted" in run.fitted_variants("zeno"):
        values = run.parameters("zeno", "fitted")
        pressure, critical_T = sf6_model(values).analytic_pressure, np.array(values["Tc"])
        yield (
            "Zeno line, fitted",
            _from_pressure(
                lambda n: pressure(critical_T, n),
                lambda n: pressure(critical_T * (1 + DISTANCES), n),
                values["rho_c"],
            ),
        )


def local_exponents(run: Run) -> Figure:
    found, panels = dict(_exponents(run)), []
    ising = {
        "β": (BETA, (0.25, 0.55)),
        "γ": (GAMMA, (0.8, 1.5)),
        "δ": (DELTA, (2, 7)),
        "α": (ALPHA, (-0.05, 0.2)),
    }
    for symbol, (value, span) in ising.items():
        x, label = (DENSITY_DISTANCES, "ρ/ρc − 1") if symbol == "δ" else (DISTANCES, "|T/Tc − 1|")
        series = [
            Series(name, x, powers[symbol]) for name, powers in found.items() if symbol in powers
        ]
        series.append(Series("Ising value", x[[0, -1]], value, "dotted", "black"))
        panels.append(Panel(label, f"local {symbol}", series, "x", y_range=span))
    at = {
        name: {s: np.interp(1e-6, DISTANCES, found[name][s]) for s in "βγ"}
        for name in ("unified", "GW")
    }
    stated = "; ".join(f"{name}: β = {v['β']:.4f}, γ = {v['γ']:.4f}" for name, v in at.items())
    return Figure(
        "Logarithmic slopes, each about the model's own critical point. At a distance of 1e-6, "
        f"{stated}. A gap is where a model has no power law, or rounding hides it; α includes the "
        "background of cv.",
        panels,
    )
