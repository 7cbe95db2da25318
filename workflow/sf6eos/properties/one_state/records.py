"""The records that `at` returns, and what it does around the solver for each choice of options."""

import math
from collections import namedtuple
from collections.abc import Mapping
from functools import cache
from typing import Any, NamedTuple

from sf6eos.arrays import FLOATS
from sf6eos.fluid import TRANSPORT_COLUMNS
from sf6eos.models.unified import UnifiedModel
from sf6eos.properties.derivatives import (
    DERIVATIVE_COLUMNS,
    EQUILIBRIUM_COLUMNS,
    derivative_values,
    equilibrium_values,
)
from sf6eos.properties.molar import molar_column
from sf6eos.properties.one_state.solver import Edge, SingleSolver
from sf6eos.properties.rows import INPUT_COLUMNS, STATE_COLUMNS
from sf6eos.properties.states import StateSolver
from sf6eos.properties.transport import Transport
from sf6eos.solvers.density_maximum import AMBIGUOUS_PAIRS
from sf6eos.solvers.equilibrium import two_phases

ANOTHER_ROOT = "another_root"


@cache
def _record_type(columns: tuple[str, ...]) -> Any:
    """Made once for each choice of options, so a record pickles as a call of `record`."""
    base: Any = namedtuple("State", columns)  # type: ignore[misc]
    return type(
        "State", (base,), {"__slots__": (), "__reduce__": lambda s: (record, (s._asdict(),))}
    )


def record(values: dict[str, Any]) -> Any:
    return _record_type(tuple(values))._make(values.values())


class Request(NamedTuple):
    pair: tuple[str, ...]
    transport: bool
    derivatives: bool
    is_molar: bool


class OneState:
    """A call takes the two inputs, and raises ValueError or ArithmeticError for an edge state."""

    def __init__(
        self,
        model: UnifiedModel,
        solver: StateSolver,
        single: SingleSolver,
        offsets: Mapping[str, float],
        request: Request,
    ) -> None:
        self._model, self._single, self._solve = model, single, single.method(request.pair)
        self._transport = Transport(model) if request.transport else None
        self._derivatives, self._ambiguous_below = request.derivatives, 0.0
        if request.pair in AMBIGUOUS_PAIRS:
            self._ambiguous_below = model.Tc * (1 + solver.density_maximum.clear_tau)
        columns = STATE_COLUMNS + (ANOTHER_ROOT,) * bool(self._ambiguous_below)
        columns += TRANSPORT_COLUMNS * request.transport
        columns += (DERIVATIVE_COLUMNS + EQUILIBRIUM_COLUMNS) * request.derivatives
        asked = [molar_column(name) if request.is_molar else (name, 0) for name in columns]
        factors = [model.fluid.molar_mass_kg_mol**power for _, power in asked]
        changes = [(i, offsets.get(name, 0.0), factors[i]) for i, name in enumerate(columns)]
        self._changes = [change for change in changes if change[1:] != (0, 1)]
        self._inputs = [changes[columns.index(INPUT_COLUMNS[name])] for name in request.pair]
        self._type = _record_type(tuple(name for name, _ in asked))

    def _derived(self, state: dict[str, Any]) -> tuple[float, ...]:
        model, T = self._model, state["T_K"]
        found = derivative_values(
            model.gas_constant, state, model.ideal_gas.parts(T, FLOATS), FLOATS
        )
        if state["phase"] != "two_phase":
            return (*found, state["w_m_s"], math.nan)
        tau, (w, liquid, vapour) = self._single.last_saturated(T)
        mixed = two_phases(tau, w, state["quality"], liquid, vapour)
        return found + equilibrium_values(model, T, state["rho_kg_m3"], mixed)

    def __call__(self, first: float, second: float) -> Any:
        (i, x_offset, x_factor), (j, y_offset, y_factor) = self._inputs
        values: list[Any] = list(
            self._solve(first / x_factor - x_offset, second / y_factor - y_offset)
        )
        if self._ambiguous_below:
            if values[0] < self._ambiguous_below:
                raise Edge
            values.append(False)
        if self._transport or self._derivatives:
            state = dict(zip(STATE_COLUMNS, values, strict=False))
            if self._transport:
                values += self._transport.at(state)
            if self._derivatives:
                values += self._derived(state)
        for place, offset, factor in self._changes:
            values[place] = (values[place] + offset) * factor
        values[i], values[j] = first, second
        return tuple.__new__(self._type, values)
