"""The object that `sf6eos.load` returns."""

import math
from collections import namedtuple
from collections.abc import Callable
from functools import cache, cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sf6eos.arrays import Array, blocks
from sf6eos.data.quantities import SIDES
from sf6eos.errors import InputError
from sf6eos.fluid import Fluid
from sf6eos.models.helmholtz import CriticalPoint
from sf6eos.models.unified import UnifiedModel
from sf6eos.properties.derivatives import derivative_columns
from sf6eos.properties.inputs import flat_inputs, snapped_quality
from sf6eos.properties.molar import molar_column, on_molar_basis
from sf6eos.properties.rows import PHASE_PROPERTIES, SATURATION_COLUMNS, STATE_COLUMNS, Phase, Rows
from sf6eos.properties.single import SingleSolver, Values
from sf6eos.properties.states import StateSolver
from sf6eos.properties.transport import require_correlations, surface_tension, transport_columns
from sf6eos.properties.uncertainty import Propagation
from sf6eos.zeros import CONVENTIONS, Zero

ZEROS = {name: zero.definition for name, zero in CONVENTIONS.items()}
INPUT_COLUMNS = {"T": "T_K", "p": "p_Pa", "rho": "rho_kg_m3", "h": "h_J_kg", "s": "s_J_kgK"}
INPUT_COLUMNS |= {"u": "u_J_kg", "quality": "quality"}
PAIRS = (
    *(("T", "p"), ("T", "rho"), ("p", "h"), ("p", "s"), ("T", "quality"), ("p", "quality")),
    *(("rho", "u"), ("p", "rho"), ("T", "s"), ("h", "s")),
)
_SIDE_NAMES = {None: None, "liquid": Phase.LIQUID, "gas": Phase.GAS, "vapour": Phase.GAS}
_SIDE_NAMES["vapor"] = Phase.GAS
_BLOCK = 8192
_PLACES = {name: STATE_COLUMNS.index(column) for name, column in INPUT_COLUMNS.items()}
_Method = tuple[tuple[str, ...], Callable[..., Values] | None]
_NUMBERS = (float, int, np.float64)


@cache
def _record_type(columns: tuple[str, ...]) -> Any:
    """Made once for each choice of options, so a record pickles as a call of `_record`."""
    base: Any = namedtuple("State", columns)  # type: ignore[misc]
    return type(
        "State", (base,), {"__slots__": (), "__reduce__": lambda s: (_record, (s._asdict(),))}
    )


def _record(values: dict[str, Any]) -> Any:
    return _record_type(tuple(values))._make(values.values())


_STATE = _record_type(STATE_COLUMNS)


def _only_row(table: pd.DataFrame) -> Any:
    if len(table) != 1:
        raise InputError("`at` takes one state; for arrays use `state`")
    return _record(dict(zip(table.columns, table.to_numpy().tolist()[0], strict=True)))


def _checked_pair(
    given: dict[str, Array], gauges: dict[str, Array], phase: str | None
) -> tuple[str, ...]:
    pair = tuple(given)
    if pair not in PAIRS:
        choices = ", ".join(" and ".join(names) for names in PAIRS)
        raise InputError(f"give one of: {choices}; got {', '.join(pair) or 'nothing'}")
    if phase not in _SIDE_NAMES or (phase and pair != ("T", "p")):
        raise InputError("phase is 'liquid' or 'gas', and goes with T and p")
    for name, std in gauges.items():
        if name not in pair or (std < 0).any():
            raise InputError(f"{name}_std must not be negative, and needs {name} as an input")
    return pair


class Equation:
    """A fitted equation of state. All values are in SI units, and all are calculated."""

    def __init__(
        self,
        model: UnifiedModel,
        covariance_factor: Array | None = None,
        zero: str = "GW",
        source: str = "an unsaved fit",
    ) -> None:
        if zero not in ZEROS:
            raise InputError(f"the zero of h and s is {' or '.join(ZEROS)}, not {zero!r}")
        if zero == "GW" and not model.fluid.is_sf6:
            zero = "ideal_gas"
        self.model, self.zero, self.source = model, zero, source
        self.covariance_factor = covariance_factor
        self.solver = StateSolver(model, model.fluid.range)
        self.offsets: dict[str, float] = {}  # by column: the chosen zero less the model's own
        self._fast: dict[tuple[bool, ...], _Method] = {}
        if (convention := CONVENTIONS[zero]).given:
            self.offsets = self._offsets_to(convention)

    def _offsets_to(self, zero: Zero) -> dict[str, float]:
        anchor: dict[str, Any] = {zero.given: zero.value}
        liquid = self.saturation(**anchor).iloc[0]
        if liquid.phase != "two_phase":
            raise InputError(
                f"the zero {self.zero} means {zero.definition}, which {self.fluid.name} does not "
                "have in this range; use the zero ideal_gas"
            )
        energy = float(zero.h - liquid.liquid_h_J_kg)
        return {
            "u_J_kg": energy,
            "h_J_kg": energy,
            "s_J_kgK": float(zero.s - liquid.liquid_s_J_kgK),
        }

    def __repr__(self) -> str:
        return f"<{self.fluid.name} equation of state from {self.source}>"

    @property
    def fluid(self) -> Fluid:
        return self.model.fluid

    @property
    def critical(self) -> CriticalPoint:
        return self.model.critical

    @cached_property
    def _propagation(self) -> Propagation:
        if self.covariance_factor is None:
            raise InputError("this equation was built without a covariance: it has no uncertainty")
        zero = CONVENTIONS[self.zero]
        anchor: dict[str, Any] = {zero.given: zero.value}
        T = float(self.saturation(**anchor).T_K[0]) if zero.given else None
        return Propagation(self.model, self.covariance_factor, self.solver.curve, T, zero.given)

    def _on_own_basis(self, name: str, values: Any, basis: str) -> Any:
        """An input for a kilogram, on the model's own zero."""
        column = INPUT_COLUMNS[name]
        if basis == "molar":
            values = values / self.fluid.molar_mass_kg_mol ** molar_column(column)[1]
        return values - self.offsets[column] if column in self.offsets else values

    def _options(
        self, state: dict[str, Array], transport: bool, derivatives: bool
    ) -> dict[str, Array]:
        """`state` is on the model's own zero."""
        if transport:
            require_correlations(self.fluid)
        columns = derivative_columns(self.model, state) if derivatives else {}
        return (transport_columns(self.model, state) if transport else {}) | columns

    def _as_asked(
        self, columns: dict[str, Any], given: dict[str, Any], basis: str
    ) -> dict[str, Any]:
        """On the user's zero and basis, with the inputs exactly as they came."""
        for name in columns.keys() if self.offsets else ():
            if (plain := name.removeprefix("liquid_").removeprefix("vapour_")) in self.offsets:
                columns[name] = columns[name] + self.offsets[plain]
        if basis == "molar":
            columns = on_molar_basis(columns, self.fluid.molar_mass_kg_mol)
        for name, values in given.items():
            column = INPUT_COLUMNS[name]
            columns[molar_column(column)[0] if basis == "molar" else column] = values
        return columns

    def _solve(self, pair: tuple[str, ...], first: Array, second: Array, phase: str | None) -> Rows:
        rows, solver = Rows.empty(STATE_COLUMNS, len(first)), self.solver
        first = solver.snapped(first) if pair[0] == "T" else first
        for block in blocks(len(first), _BLOCK):
            arguments = rows.view(block), first[block], second[block]
            if pair == ("T", "p"):
                solver.by_pressure(*arguments, _SIDE_NAMES[phase])
            elif pair == ("T", "rho"):
                solver.by_density(*arguments)
            elif pair in (("p", "h"), ("p", "s")):
                solver.by_flash(*arguments, entropy=pair[1] == "s")
            elif pair[1] == "quality":
                solver.by_quality(*arguments, by_pressure=pair[0] == "p")
            else:
                solver.by_pair(arguments[0], pair, *arguments[1:])
        for name, values in zip(pair, (first, second), strict=True):
            rows.columns[INPUT_COLUMNS[name]] = values
        return rows

    def state(
        self,
        T: ArrayLike | None = None,
        p: ArrayLike | None = None,
        *,
        rho: ArrayLike | None = None,
        h: ArrayLike | None = None,
        s: ArrayLike | None = None,
        u: ArrayLike | None = None,
        quality: ArrayLike | None = None,
        phase: str | None = None,
        uncertainty: bool = False,
        T_std: ArrayLike | None = None,
        p_std: ArrayLike | None = None,
        transport: bool = False,
        derivatives: bool = False,
        basis: str = "mass",
    ) -> pd.DataFrame:
        """One row for each state given by one of `PAIRS`, with the index of any Series given.

        What does not exist at a state is null, and the column `phase` says why. The argument
        `phase`, "liquid" or "gas", chooses a side for (T, p) on the saturation line; off the
        line the stable phase is returned. `uncertainty` adds the fit's standard uncertainties.
        `T_std` and `p_std` add those of the inputs to them. `transport` and `derivatives` add
        columns, and `basis="molar"` makes inputs and columns molar.
        """
        given, index = flat_inputs(
            basis, T=T, p=p, rho=rho, h=h, s=s, u=u, quality=quality, T_std=T_std, p_std=p_std
        )
        gauges = {name: given.pop(f"{name}_std") for name in "Tp" if f"{name}_std" in given}
        pair = _checked_pair(given, gauges, phase)
        if "quality" in given:
            given["quality"] = snapped_quality(given["quality"])
        with np.errstate(over="ignore"):
            first, second = (self._on_own_basis(name, x, basis) for name, x in given.items())
        columns = self._solve(pair, first, second, phase).columns
        if uncertainty or gauges:
            columns |= self._propagation.of_states(columns, pair, gauges)
        columns |= self._options(columns, transport, derivatives)
        copies = {name: values.copy() for name, values in given.items()}
        return Rows(self._as_asked(columns, copies, basis)).frame(index)

    @cached_property
    def _single(self) -> SingleSolver:
        return SingleSolver(self.model, self.solver)

    def _fast_method(self, absent: tuple[bool, ...]) -> _Method:
        """The pair of inputs that are given, and its solver for one state if it has one."""
        if absent not in self._fast:
            pair = tuple(name for name, gone in zip(INPUT_COLUMNS, absent, strict=True) if not gone)
            self._fast[absent] = pair, self._single.method(pair) if pair in PAIRS else None
        return self._fast[absent]

    def _at_with_options(
        self, method: Any, given: dict[str, float], transport: bool, derivatives: bool, basis: str
    ) -> Any:
        own = (self._on_own_basis(name, value, basis) for name, value in given.items())
        row: dict[str, Any] = dict(zip(STATE_COLUMNS, method(*own), strict=True))
        if transport or derivatives:
            state = {name: np.array([x]) for name, x in row.items()}
            row |= {n: x.item() for n, x in self._options(state, transport, derivatives).items()}
        return _record(self._as_asked(row, given, basis))

    def at(
        self,
        T: Any = None,
        p: Any = None,
        *,
        rho: Any = None,
        h: Any = None,
        s: Any = None,
        u: Any = None,
        quality: Any = None,
        transport: bool = False,
        derivatives: bool = False,
        basis: str = "mass",
        **options: Any,
    ) -> Any:
        """One state, fast: a named tuple of floats, with the columns and arguments of `state`."""
        inputs = (T, p, rho, h, s, u, quality)
        pair, method = self._fast_method(tuple([x is None for x in inputs]))
        numbers = [float(x) for x in inputs if type(x) in _NUMBERS]
        if method and len(numbers) == 2 and not options and basis in ("mass", "molar"):
            try:
                if transport or derivatives or self.offsets or basis == "molar":
                    return self._at_with_options(
                        method, dict(zip(pair, numbers, strict=True)), transport, derivatives, basis
                    )
                values = list(method(*numbers))
                values[_PLACES[pair[0]]], values[_PLACES[pair[1]]] = numbers
                return tuple.__new__(_STATE, values)
            except (ValueError, ArithmeticError, IndexError):
                pass  # an edge state, or a mistake, which `state` will name
        options |= dict(zip(INPUT_COLUMNS, inputs, strict=True))
        return _only_row(
            self.state(transport=transport, derivatives=derivatives, basis=basis, **options)
        )

    def saturation(
        self,
        T: ArrayLike | None = None,
        p: ArrayLike | None = None,
        *,
        uncertainty: bool = False,
        transport: bool = False,
        derivatives: bool = False,
        basis: str = "mass",
    ) -> pd.DataFrame:
        """Both saturated phases at each T or each p, from the triple to the critical point."""
        inputs, index = flat_inputs(basis, T=T, p=p)
        if len(inputs) != 1:
            raise InputError("give either T or p")
        ((name, given),) = inputs.items()
        own = self.solver.snapped(given) if name == "T" else given
        rows = Rows.empty(SATURATION_COLUMNS, len(given))
        for block in blocks(len(given), _BLOCK // 2):
            self.solver.saturated(rows.view(block), own[block], by_pressure=name == "p")
        columns = rows.columns | {INPUT_COLUMNS[name]: own}
        if uncertainty:
            columns |= self._propagation.of_saturation(columns, name)
        sides = [
            self._options(
                columns | {n: columns[f"{side}_{n}"] for n in PHASE_PROPERTIES},
                transport,
                derivatives,
            )
            for side in SIDES
        ]
        columns |= {
            f"{side}_{n}": more[n]
            for n in sides[0]
            for side, more in zip(SIDES, sides, strict=True)
        }
        if transport:
            boiling = columns["phase"] == Phase.TWO_PHASE
            columns["surface_tension_N_m"] = surface_tension(self.model, columns["T_K"], boiling)
        return Rows(self._as_asked(columns, {name: given.copy()}, basis)).frame(index)

    def virial(self, T: ArrayLike) -> pd.DataFrame:
        """The second and third virial coefficients of Z = 1 + B rho + C rho^2, with rho molar."""
        inputs, index = flat_inputs(T=T)
        limits, own = self.fluid.range, self.solver.snapped(inputs["T"])
        inside = (own >= limits.T_min_K) & (own <= limits.T_max_K)
        B, C = np.full((2, len(own)), math.nan)
        B[inside], C[inside] = self.model.virial_coefficients(own[inside])
        mass = self.fluid.molar_mass_kg_mol
        return pd.DataFrame(
            {"T_K": inputs["T"], "B_m3_mol": B * mass, "C_m6_mol2": C * mass**2}, index
        )
