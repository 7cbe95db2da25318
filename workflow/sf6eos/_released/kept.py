"""What the library no longer uses, and keeps only because it was released."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.data.files import sha256
from sf6eos.data.plausibility import Plausibility
from sf6eos.data.quantities import COLUMN_OF_SATURATED, CRITICAL, ON_THE_LINE, QUANTITIES, named
from sf6eos.data.readers.numbers import Cell, NumberStyle
from sf6eos.data.readers.table.blocks import statements
from sf6eos.data.readers.table.column_checks import settle_columns
from sf6eos.data.readers.table.header_search import HeaderFinder
from sf6eos.data.readers.table.layout import Layout
from sf6eos.data.readers.workbook.sheets import load_sheets
from sf6eos.data.units import Conversion, conversion
from sf6eos.errors import DomainError
from sf6eos.fitting.equation.branches import Branches
from sf6eos.fitting.equation.kinds import KINDS
from sf6eos.fitting.equation.predictions import predict
from sf6eos.fitting.equation.sources import Fitted
from sf6eos.fitting.equation.stepping import Descent, LinearisedModel
from sf6eos.fitting.least_squares import LinearSolution
from sf6eos.fitting.terms.search import LinearisedSearch
from sf6eos.fitting.votes import Trust
from sf6eos.fitting.weighting import HALF_WEIGHT_SIGMAS, Weighting
from sf6eos.fluid import SF6, Fluid
from sf6eos.models import meniscus
from sf6eos.models.critical_series import FORMAT_1_CONSTRAINTS, RegularSeries, constraint_rows
from sf6eos.models.helmholtz import HelmholtzModel, properties
from sf6eos.models.regular_terms import RegularTerms
from sf6eos.models.unified import FunctionalForm
from sf6eos.properties.equation import Equation
from sf6eos.solvers.density import DensitySolver
from sf6eos.solvers.gravity import StratifiedCell
from sf6eos.solvers.saturation import SaturationCurve

MENTION = re.compile(r"\b[tт]\s*=|isotherm|изотерм|\d\s*°?[kcкс]\b", re.IGNORECASE)
SATURATION = "saturation up to 315 K"
CALORIC = ("cv", "cp", "speed_of_sound")
SATURATED = tuple(COLUMN_OF_SATURATED)
SATURATED_CALORIC = named(lambda q: q.of in CALORIC)
UNITS = {name: quantity.unit for name, quantity in QUANTITIES.items()}
COLUMN_OF_CALORIC = {name: QUANTITIES[name].column for name in CALORIC}
SATURATION_COLUMN = {name: column for name in ON_THE_LINE if (column := QUANTITIES[name].column)}
CRITICAL_FIELD = {name: QUANTITIES[name].column for name in CRITICAL}


def caloric_values(model: HelmholtzModel, T: Array, w: Array, quantities: Array) -> Array:
    point = model.critical
    with np.errstate(all="ignore"):
        derivatives = model.residual((T - point.T_K) / point.T_K, w)
        found = properties(model.gas_constant, T, point.rho_kg_m3 * w, derivatives, model.ideal(T))
    return np.array([found[QUANTITIES[name].column][row] for row, name in enumerate(quantities)])


def branch_densities(solver: DensitySolver, observations: pd.DataFrame) -> Array:
    branches, T = Branches(observations.assign(rho_kg_m3=np.nan)), observations.T_K.to_numpy()
    return branches.densities(Fitted(solver), T) / solver.critical.rho_kg_m3


def state_densities(eos: Equation, observations: pd.DataFrame) -> Array:
    rho, has_value = np.full(len(observations), np.nan), np.isfinite(predict(eos, observations))
    rows = observations[has_value]
    rho[has_value] = Branches(rows).densities(Fitted(eos.solver.density), rows.T_K.to_numpy())
    return rho


def predicted_height(
    curve: SaturationCurve,
    dead_volume: float,
    density_offset: float,
    diameter: float,
    below_Tc: float,
) -> float:
    cell = meniscus.Cell(dead_volume, density_offset)
    try:
        return StratifiedCell(curve, cell, diameter, below_Tc).meniscus()
    except DomainError:
        return np.nan


def fingerprint(paths: Iterable[str]) -> list[str]:
    return [sha256(path) for path in paths]


def read_sheets(content: bytes, path: Path, sheet: str | int | None) -> dict[str, list[list[Cell]]]:
    return {each.name: each.rows for each in load_sheets(content, path, sheet)}


def first_problem(values: dict[str, float], is_sf6: bool) -> tuple[str, str] | None:
    return Plausibility(SF6 if is_sf6 else None).first_problem(values)


def critical_constraints(
    terms: RegularTerms, count: int = FORMAT_1_CONSTRAINTS
) -> tuple[Array, Array]:
    matrix, target = constraint_rows(terms)
    return matrix[:count], target[:count]


class CriticalSeries(RegularSeries):
    def __init__(self, terms: RegularTerms, n: Array, count: int = FORMAT_1_CONSTRAINTS) -> None:
        super().__init__(terms, n, count)


def single_phase_values(fluid: Fluid, inputs: Iterable[tuple[int, float, float]]) -> pd.DataFrame:
    """At CoolProp's input pairs of p or rho with T; null where there is no stable fluid state."""
    from CoolProp import PT_INPUTS  # late: it takes seconds

    from sf6eos.reference.values import prior_for, stable_values

    prior, (pair, rho, T) = prior_for(fluid), np.reshape(list(inputs), (-1, 3)).T
    by_p = pair == PT_INPUTS
    rho[by_p] = prior.density(T[by_p], rho[by_p])
    return stable_values(prior, fluid.range, T, rho)


@dataclass
class Solved:
    """The minimum of the linearised problem, and the weights with which it was found."""

    solution: LinearSolution
    design: Array
    weights: Array
    scales: Array


def _descend(
    self: Descent, weighting: Weighting, max_iterations: int
) -> tuple[LinearisedModel, Solved]:
    outcome = self.descend(weighting, max_iterations, Trust())
    assert self.position is not None
    model, design = self.position.model, self.position.linear.design(self.position.model)
    solution, tally = LinearSolution(model.unknowns, outcome.factor), outcome.tally
    return self.position, Solved(solution, design, tally.weights, tally.scales)


def _best_terms(
    self: LinearisedSearch, count: int, cycles: int, random: np.random.Generator
) -> FunctionalForm:
    return self.candidates(count, cycles, random)[0]


def _cost(self: Weighting, residuals: Array, scales: Array) -> float:
    knee = np.square(HALF_WEIGHT_SIGMAS * scales)
    each = np.where(self.robust, knee * np.log1p(residuals**2 / knee), residuals**2)
    return float(self.base[self.base > 0] @ each[self.base > 0])


def _settle(self: HeaderFinder, layout: Layout) -> None:
    settle_columns(layout, self.dataset)


for _owner, _name, _method in (
    *((kind, "place", QUANTITIES[name].place) for name, kind in KINDS.items()),
    (Weighting, "cost", _cost),
    (Descent, "run", _descend),
    (LinearisedSearch, "run", _best_terms),
    (HeaderFinder, "settle", _settle),
):
    setattr(_owner, _name, _method)


def isotherm_line(text: str) -> tuple[str, str] | None:
    found, rest = statements(text.replace('"', ""))
    is_one = [own.quantity for own in found] == ["temperature"] and not rest.strip(" :")
    return (found[0].number, found[0].unit) if is_one else None


def line_temperature(number: str, unit: str, of_column: Conversion | None) -> float:
    if (convert := conversion(unit, "temperature") if unit else of_column) is None:
        raise ValueError("the isotherm needs its unit, as in T = 300 K")
    return convert(NumberStyle.of([]).parse(number, ".,"))
