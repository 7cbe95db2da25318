"""The Zeno-line equation for the paper's fluids, and for SF6 from the unified equation."""

from dataclasses import replace
from functools import cache, partial

import numpy as np
import pandas as pd
from scipy.optimize import elementwise, nnls

from sf6eos.arrays import Array
from sf6eos.errors import DomainError, NotConvergedError
from sf6eos.fitting.least_squares import jacobian, minimise, rms, scatter, solve_linear
from sf6eos.fitting.results import Variants, parameter_table, residual_table
from sf6eos.fluid import GAS_CONSTANT, MOLAR_MASS
from sf6eos.papers.apfelbaum.critical_point import critical_point
from sf6eos.papers.apfelbaum.model import ZenoModel
from sf6eos.papers.apfelbaum.virial import (
    METHANE_B2,
    METHANE_MOLAR_MASS,
    POTENTIALS,
    PowerSum,
    boyle_temperature,
)
from sf6eos.properties.equation import Equation
from sf6eos.published import APFELBAUM

# The sum needs B2 from below 100 K to 1000 K, far outside the unified equation's range. So that
# equation's B2 is carried by GW's four leading powers, with signs that keep it falling as T falls.
_B2_EXPONENTS, _B2_SIGNS, _B2_REDUCING_T = (0.125, 1.25, 1.875, 6.0), (1, -1, -1, -1), 318.7232
_ISOTHERMS = (320, 330, 340, 350, 375, 400, 425, 450, 475, 500, 525, 550, 575, 625)
_METHANE_R = 82.057366 / METHANE_MOLAR_MASS  # cm3 atm/(g K)
Critical = tuple[float, float, float]


@cache
def published_fluid(name: str) -> tuple[ZenoModel, Critical]:
    """The model of one of the paper's fluids, with its own critical point."""
    entry = APFELBAUM["fluids"][name]
    B2, R = (METHANE_B2, _METHANE_R) if name == "methane" else (POTENTIALS[name].B2, 1.0)
    model = ZenoModel(B2, entry["TB"], entry["nB"], entry["Ic"], entry["b"], R)
    point = critical_point(model.analytic_pressure, *entry["reference"][:2])
    return replace(model, Tc=point[0]), point


def sf6_model(parameters: dict[str, float]) -> ZenoModel:
    """From the values in a variant's parameter table."""
    B2 = PowerSum(tuple(parameters[f"c{i}"] for i in range(4)), _B2_EXPONENTS, _B2_REDUCING_T)
    TB, nB, Ic, b = (parameters[name] for name in ("TB", "nB", "Ic", "b"))
    return ZenoModel(B2, TB, nB, Ic, b, GAS_CONSTANT, parameters.get("Tc", 0.0))


def _inputs_from(eos: Equation) -> dict[str, float]:
    T = np.linspace(225, 625, 81)
    powers = (_B2_REDUCING_T / T[:, None]) ** _B2_EXPONENTS * _B2_SIGNS
    coefficients = nnls(powers, eos.model.second_virial(T))[0] * _B2_SIGNS
    TB = boyle_temperature(PowerSum(tuple(coefficients), _B2_EXPONENTS, _B2_REDUCING_T), 400, 2000)

    # Equation (3) would need B3 at TB, beyond the range; a line through Z = 1 gives nB instead.
    T = np.linspace(235, 625, 40)
    found = elementwise.find_root(
        lambda p, T: eos.state(T=T, p=p).Z.to_numpy().reshape(np.shape(p)) - 1,
        (4e6, np.minimum(0.999 * eos.solver.limits.solid_pressure(T), 1.5e8)),
        args=(T,),
        tolerances={"xrtol": 1e-10},
    )
    if found.success.sum() < 10:
        raise NotConvergedError("the line Z = 1 was not found")
    share, n = 1 - T[found.success] / TB, (found.x / (GAS_CONSTANT * T))[found.success]
    nB = float(share @ n / (share @ share))
    Ic = eos.critical.T_K / TB + eos.critical.rho_kg_m3 / nB
    # b keeps the proportion that it has to nB in the Lennard-Jones fluid.
    b = nB / APFELBAUM["fluids"]["Lennard-Jones"]["nB"]
    return {f"c{i}": float(c) for i, c in enumerate(coefficients)} | {
        "TB": TB,
        "nB": nB,
        "Ic": Ic,
        "b": b,
    }


def fit_scales(
    values: dict[str, float], T: Array, rho: Array, Z: Array
) -> tuple[dict[str, float], dict[str, float], list[str]]:
    """Ic and b that best give these Z, their standard errors, and which are on a bound."""

    def deviations(x: Array) -> Array:
        return sf6_model(values | {"Ic": x[0], "b": x[1]}).evaluate(T, rho).Z / Z - 1

    low, high = np.array([0.3, 1.02 * rho.max()]), np.array([0.9, 2 * values["nB"]])
    if not low[1] < values["b"] < high[1]:
        raise DomainError("the density scale b lies below the densities to be fitted")
    starts = [np.array([Ic, values["b"]]) for Ic in (0.45, 0.6)]
    x, stuck = minimise(deviations, starts, low, high, "the Zeno-line fit", tolerance=1e-9)
    factor = solve_linear(jacobian(deviations, x, 1e-6 * x), deviations(x)).factor
    errors = np.linalg.norm(factor, axis=1) * scatter(deviations(x), 2)
    at_bound = [name for name, on in zip(("Ic", "b"), stuck, strict=True) if on]
    return {"Ic": x[0], "b": x[1]}, {"Ic": errors[0], "b": errors[1]}, at_bound


def _tables(eos: Equation, variant: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    T, rho = np.meshgrid(_ISOTHERMS, 250 * MOLAR_MASS * np.arange(1, 41), indexing="ij")
    states = eos.state(T=T, rho=rho).dropna(subset="p_Pa")
    T, rho, p, Z = (states[column].to_numpy() for column in ("T_K", "rho_kg_m3", "p_Pa", "Z"))
    values = _inputs_from(eos)
    scales, errors, at_bound = (
        fit_scales(values, T, rho, Z) if variant == "fitted" else ({}, {}, [])
    )
    values |= scales
    point = critical_point(
        sf6_model(values).analytic_pressure, eos.critical.T_K, 0.9 * eos.critical.rho_kg_m3
    )
    values |= dict(zip(("Tc", "rho_c", "p_c"), point, strict=True))
    deviation = sf6_model(values).evaluate(T, rho).Z / Z - 1
    values["rms_percent"] = 100 * rms(deviation)
    parameters = parameter_table(variant, values, errors, values.keys() - errors.keys(), at_bound)
    parameters.loc[parameters.name.str.fullmatch(r"c\d"), "unit"] = "m3/kg"
    parameters.loc[parameters.name == "rms_percent", "unit"] = "%"
    labelled = states.assign(
        dataset="unified equation",
        row=states.index + 1,
        origin="calculated",
        quantity="pressure",
        value=p,
        unit="Pa",
    )
    reasons = np.full(len(p), "" if variant == "fitted" else "this variant is not fitted")
    residuals = residual_table(variant, labelled, p * (1 + deviation), p * rms(deviation), reasons)
    return parameters, residuals


def fit_zeno(eos: Equation) -> dict[str, pd.DataFrame]:
    variants = Variants()
    for variant in ("unfitted", "fitted"):
        variants.attempt(variant, partial(_tables, eos))
    return variants.tables()
