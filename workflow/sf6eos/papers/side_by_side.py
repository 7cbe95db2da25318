"""All SF6 models on the same states."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.fluid import GAS_CONSTANT
from sf6eos.papers.apfelbaum.fit import sf6_model
from sf6eos.papers.apfelbaum.virial import Function
from sf6eos.papers.bezverkhy import model as combined
from sf6eos.papers.bezverkhy.heat_capacity import full_cv
from sf6eos.report.content import Figure, Panel, Series, Table
from sf6eos.report.deviations import percent
from sf6eos.report.exponents import (
    PRESSURE_NOISE,
    exponent_figure,
    local_power,
    of_equation_and_reference,
)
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
        "above. The combined equation has refitted constants. For the thermal equations, the "
        "pressure error at GW's density is turned into a density error with GW's compressibility.",
        panels,
        "|density − GW| / %",
        (1e-4, 100),
    )


def _from_pressure(isotherm: Function, isochore: Function, rho_c: float) -> dict[str, Array]:
    """gamma and delta of a thermal equation: p(rho) at Tc, and p(rho) at Tc (1 + DISTANCES)."""
    step = 2e-3 * DISTANCES**0.5
    stiffness = (isochore(rho_c * (1 + step)) - isochore(rho_c * (1 - step))) / step
    excess = isotherm(rho_c * (1 + DENSITY_DISTANCES)) - isotherm(np.array([rho_c]))
    gamma = local_power(DISTANCES, np.where(DISTANCES > 1e-6, stiffness, np.nan))
    return {"γ": gamma, "δ": local_power(DENSITY_DISTANCES, excess, PRESSURE_NOISE)}


def _exponents(run: Run) -> Iterator[tuple[str, dict[str, Array]]]:
    yield from of_equation_and_reference(run).items()
    yield (
        "coexistence curve",
        {"β": local_power(DISTANCES, run.curve("direct").order_parameter(DISTANCES))},
    )
    if "relative" in run.fitted_variants("combined"):
        model = combined.CombinedModel(run.parameters("combined", "relative"))
        T = combined.TC * (1 + DISTANCES)
        found = _from_pressure(
            lambda rho: model.pressure(np.array(combined.TC), rho),
            lambda rho: model.pressure(T, rho),
            combined.RHO_C,
        )
        cv = full_cv(model, T, np.array(combined.RHO_C), run.curve("direct")).value
        yield "combined", found | {"α": -local_power(DISTANCES, cv)}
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
    figure = exponent_figure(dict(_exponents(run)))
    return replace(
        figure, caption=f"{figure.caption} The combined equation has refitted constants."
    )
