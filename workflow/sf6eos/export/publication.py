"""The equation itself, whole: its formulas, every constant, and values to check a program by."""

import json
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from sf6eos.analysis.statistics import relative, unit_of
from sf6eos.data.quantities import SIDES, in_words
from sf6eos.fitting.results import is_set_aside
from sf6eos.models import scaling
from sf6eos.models.regular_terms import EXPONENT_NAMES
from sf6eos.properties.equation import Equation
from sf6eos.version import __version__

FORMULAS = (
    "w = rho/rho_c,  D = w - 1,  theta = Tc/T,  tau = T/Tc - 1,  y = T_r/T,  R = R_molar/M",
    "F/(R T) = a0 + Zc w theta (u0 + u1 D) exp(-mu D^2 - lambda tau^2) q S(D/q, tau) "
    "+ sum of n w^d theta^t exp(-[l > 0] w^l - eta (w - epsilon)^2 - b (theta - g)^2)",
    "a0 = ln(rho/rho_r) + c0 + c1 y + c2 ln(y) + sum of m_i ln(1 - exp(-e_i y))",
    "q = 1 + a_d D",
    "S(D, tau) = B0^2 (A (X1^(2 - alpha) - (x1/x2) X2^(2 - alpha)) + C m^(2 - alpha))/2 "
    "+ D^2 X3^gamma/2,  with m = (|D|/B0)^(1/beta) and Xi = tau + xi m",
    "A power of an Xi that is not positive counts as 0. Outside the dome, that happens only in the "
    "cold, thin vapour.",
    "p = rho^2 dF/drho,  s = -dF/dT,  h = F + T s + p/rho,  cv = T ds/dT",
)
CHECKED = ["T_K", "rho_kg_m3", "p_Pa", "h_J_kg", "s_J_kgK", "cv_J_kgK", "cp_J_kgK", "w_m_s"]
# As tau and D. Closer still, a plain sum of the terms loses digits.
_NEXT_TO_TC = {"next to the critical point": (2e-3, 0.05), "just below Tc": (-2e-3, 0.35)}
_INPUT_DIGITS = 6


def constants(eos: Equation) -> pd.DataFrame:
    """All but those of the two sums."""
    model, fluid, gas = eos.model, eos.fluid, eos.model.ideal_gas
    rows = [
        ("R_molar", fluid.molar_gas_constant_J_molK, "J/(mol K)"),
        ("M", fluid.molar_mass_kg_mol, "kg/mol"),
        ("Tc", model.Tc, "K"),
        ("rho_c", model.rho_c, "kg/m3"),
        ("T_r", gas.reducing_T_K, "K"),
        ("rho_r", gas.reducing_rho_kg_m3, "kg/m3"),
    ]
    numbers = {"c0": gas.constant, "c1": gas.linear, "c2": gas.logarithmic, "Zc": fluid.nominal_Zc}
    numbers |= {"B0": model.B0, "u0": model.coefficients[0], "u1": model.coefficients[1]}
    numbers |= {"a_d": model.diameter_ratio or 0.0, "mu": model.form.density_fade}
    numbers |= {"lambda": model.form.temperature_fade, "alpha": scaling.ALPHA, "beta": scaling.BETA}
    numbers |= {"gamma": scaling.GAMMA, "x1": scaling.X1, "x2": scaling.X2, "x3": scaling.X3}
    numbers |= {"A": scaling.AMPLITUDE_A, "C": scaling.CONSTANT_C}
    rows += [(symbol, value, "1") for symbol, value in numbers.items()]
    return pd.DataFrame(rows, columns=["symbol", "value", "unit"]).astype({"value": float})


def regular_terms(eos: Equation) -> pd.DataFrame:
    table = pd.DataFrame(eos.model.form.terms.exponents, columns=list(EXPONENT_NAMES))
    table.insert(0, "n", eos.model.coefficients[2:])
    return table.astype({"d": int, "l": int})


def ideal_terms(eos: Equation) -> pd.DataFrame:
    gas = eos.model.ideal_gas
    return pd.DataFrame(
        {"m_i": gas.einstein_weights, "e_i": gas.einstein_temperatures}, dtype=float
    )


def _rounded(values: Any) -> Any:
    return np.array([float(f"{x:.{_INPUT_DIGITS}g}") for x in values])


def check_values(eos: Equation) -> pd.DataFrame:
    """Calculated, at T and density; if saturated, at T alone. h and s have the formulas' zero."""
    eos = Equation(eos.model)
    point, limits = eos.critical, eos.fluid.range
    cold, warm = _rounded(np.interp([0.2, 0.8], [0, 1], [limits.coldest_liquid_K, point.T_K]))
    line = eos.saturation(T=[cold, warm])
    middle = min(2 * point.p_Pa, limits.p_max_Pa)
    by_pressure = {
        "gas": (warm, line.p_Pa[1] / 2),
        "liquid": (
            cold,
            min(middle, (line.p_Pa[0] + limits.highest_pressure(np.array([cold]))[0]) / 2),
        ),
        "hot fluid": ((point.T_K + limits.T_max_K) / 2, middle),
    }
    T, p = np.array(list(by_pressure.values())).T
    tau, D = np.array(list(_NEXT_TO_TC.values())).T
    T, rho = (
        [*T, *point.T_K * (1 + tau)],
        [*eos.state(T=T, p=p).rho_kg_m3, *point.rho_kg_m3 * (1 + D)],
    )
    single = eos.state(T=_rounded(T), rho=_rounded(rho)).assign(state=[*by_pressure, *_NEXT_TO_TC])
    sides = [
        line.rename(columns=lambda name, side=side: name.removeprefix(f"{side}_")).assign(
            state=f"saturated {side}"
        )
        for side in SIDES
    ]
    saturated = pd.concat(sides).sort_values("T_K", kind="stable")
    return pd.concat([single, saturated], ignore_index=True)[["state", *CHECKED]].dropna()


def set_table(residuals: pd.DataFrame, datasets: pd.DataFrame) -> pd.DataFrame:
    """By set and quantity. The deviations are of the values in range that were not set aside."""
    gaps = pd.Series(relative(residuals, residuals.observed - residuals.predicted), residuals.index)
    gaps = gaps.mask(is_set_aside(residuals))
    rows = residuals.assign(gap=gaps, size=gaps.abs(), p_MPa=residuals.p_Pa / 1e6)
    table = rows.groupby(["dataset", "origin", "quantity"], sort=False, as_index=False).agg(
        values=("used", "size"),
        fitted=("used", "sum"),
        lowest_T_K=("T_K", "min"),
        highest_T_K=("T_K", "max"),
        lowest_p_MPa=("p_MPa", "min"),
        highest_p_MPa=("p_MPa", "max"),
        bias=("gap", "mean"),
        mean_absolute_deviation=("size", "mean"),
    )
    table = table.assign(unit=table.quantity.map(unit_of), quantity=table.quantity.map(in_words))
    table.insert(1, "title", table.dataset.map(datasets.set_index("dataset").title))
    order = table.dataset.map({name: place for place, name in enumerate(datasets.dataset)})
    return table.iloc[np.lexsort((order, table.origin != "measured"))].reset_index(drop=True)


def equation_json(eos: Equation) -> str:
    """Each number is written so that it reads back as the same double."""
    fluid, table = eos.fluid, constants(eos).set_index("symbol")
    record = {
        "fluid": fluid.name,
        "what": f"A Helmholtz energy F for a kilogram, fitted by sf6eos {__version__}.",
        "prior": fluid.reference.citation,
        "ideal_gas_source": eos.model.ideal_gas.source,
        "formulas": FORMULAS,
        "constants": table.value.to_dict(),
        "units": table.unit[table.unit != "1"].to_dict(),
        "ideal_terms": ideal_terms(eos).to_dict("records"),
        "regular_terms": regular_terms(eos).to_dict("records"),
        "critical_pressure_Pa": eos.critical.p_Pa,
        "range": asdict(fluid.range),
        "check_values": check_values(eos).assign(origin="calculated").to_dict("records"),
    }
    return json.dumps(record, indent=1, allow_nan=False) + "\n"
