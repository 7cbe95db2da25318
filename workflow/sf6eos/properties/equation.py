"""The object that `sf6eos.load` returns."""

import math
from copy import copy
from functools import cached_property, partial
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
from sf6eos.properties.derivatives import derivative_columns, equilibrium_columns
from sf6eos.properties.inputs import flat_inputs, snapped_quality
from sf6eos.properties.molar import molar_column, on_molar_basis
from sf6eos.properties.one_state.records import ANOTHER_ROOT, OneState, Request, record
from sf6eos.properties.one_state.solver import SingleSolver
from sf6eos.properties.peaks import with_the_peaks
from sf6eos.properties.rows import (
    INPUT_COLUMNS,
    PHASE_PROPERTIES,
    SATURATION_COLUMNS,
    STATE_COLUMNS,
    Phase,
    Rows,
)
from sf6eos.properties.states import StateSolver
from sf6eos.properties.transport import surface_tension, transport_columns
from sf6eos.properties.uncertainty import Propagation
from sf6eos.solvers.density_maximum import AMBIGUOUS_PAIRS
from sf6eos.zeros import CONVENTIONS, Zero

ZEROS = {name: zero.definition for name, zero in CONVENTIONS.items()}
PAIRS = (
    *(("T", "p"), ("T", "rho"), ("p", "h"), ("p", "s"), ("T", "quality"), ("p", "quality")),
    *(("rho", "u"), ("p", "rho"), ("T", "s"), ("h", "s")),
)
_SIDE_NAMES = {None: None, "liquid": Phase.LIQUID, "gas": Phase.GAS, "vapour": Phase.GAS}
_SIDE_NAMES["vapor"] = Phase.GAS
_BLOCK = 8192
_NUMBERS = (float, int, np.floating, np.integer)
_DEFAULTS = {"uncertainty": False, "T_std": None, "p_std": None, "tau": None}


def _ask_for_nothing(options: dict[str, Any]) -> bool:
    return all(_DEFAULTS.get(name, ...) is value for name, value in options.items())


def _only_row(table: pd.DataFrame) -> Any:
    if len(table) != 1:
        raise InputError("`at` takes one state; for arrays use `state`")
    return record(dict(zip(table.columns, table.to_numpy().tolist()[0], strict=True)))


def _checked_pair(
    given: dict[str, Array], gauges: dict[str, Array], phase: str | None
) -> tuple[str, ...]:
    pair = tuple(given)
    if pair not in PAIRS:
        choices = ", ".join(" and ".join(names) for names in PAIRS)
        got = ", ".join(pair) or "nothing"
        raise InputError(f"give one of: {choices}; tau may stand for T. Got {got}")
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
        floors: pd.DataFrame | None = None,
    ) -> None:
        if zero not in ZEROS:
            raise InputError(f"the zero of h and s is {' or '.join(ZEROS)}, not {zero!r}")
        if zero == "GW" and not model.fluid.is_sf6:
            zero = "ideal_gas"
        self.model, self.zero, self.source = model, zero, source
        self.covariance_factor, self.floors = covariance_factor, floors
        self.warning = ""  # that a stored fit misses its own measurements, if it does
        self.solver = StateSolver(model, model.fluid.range)
        self.offsets: dict[str, float] = {}  # by column: the chosen zero less the model's own
        self._fast: dict[tuple[Any, ...], OneState | None] = {}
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
        return f"<equation of state from {self.source}>"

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
        curve = self.solver.curve
        return Propagation(self.model, self.covariance_factor, curve, T, zero.given, self.floors)

    def with_floors(self, floors: pd.DataFrame | None) -> "Equation":
        """It shares this one's solvers, whose tables take long to make."""
        other = copy(self)
        other.floors = floors
        vars(other).pop("_propagation", None)
        return other

    def _with_T(self, given: dict[str, Array]) -> tuple[dict[str, Array], dict[str, Array]]:
        """The inputs with T in place of tau, and the column `tau` if that was given."""
        if "tau" not in given:
            return given, {}
        if "T" in given:
            raise InputError("give either T or tau")
        others = {name: values for name, values in given.items() if name != "tau"}
        with np.errstate(over="ignore"):
            T = self.model.Tc + self.model.Tc * given["tau"]
        return {"T": T} | others, {"tau": given["tau"].copy()}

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
        columns = transport_columns(self.model, state) if transport else {}
        if derivatives:
            columns |= derivative_columns(self.model, state)
            columns |= equilibrium_columns(self.solver.curve, state)
        return columns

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
        if pair == ("T", "p"):
            solve: Any = partial(solver.by_pressure, side=_SIDE_NAMES[phase])
        elif pair == ("T", "rho"):
            solve = solver.by_density
        elif pair in (("p", "h"), ("p", "s")):
            solve = partial(solver.by_flash, entropy=pair[1] == "s")
        elif pair[1] == "quality":
            solve = partial(solver.by_quality, by_pressure=pair[0] == "p")
        else:
            solve = lambda out, *inputs: solver.by_pair(out, pair, *inputs)  # noqa: E731
        for block in blocks(len(first), _BLOCK):
            rows.view(block).fill(solve, first[block], second[block])
        if pair in AMBIGUOUS_PAIRS and solver.density_maximum.exists:
            tau = solver.density.reduce(rows.columns["T_K"])
            w = rows.columns["rho_kg_m3"] / self.model.rho_c
            rows.columns[ANOTHER_ROOT] = solver.density_maximum.has_another_root(pair, tau, w)
        for name, values in zip(pair, (first, second), strict=True):
            rows.columns[INPUT_COLUMNS[name]] = values
        return rows

    def _uncertainties(
        self, columns: dict[str, Array], held: tuple[str, ...], gauges: dict[str, Array]
    ) -> dict[str, Array]:
        if "tau" in held and "T" in gauges:
            gauges = gauges | {"tau": gauges["T"] / self.model.Tc}
        stds = self._propagation.of_states(columns, held, gauges)
        if held == ("tau", "rho") and self.floors is not None:  # else it is the covariance alone
            of_rho_c = self._propagation.critical_point()["rho"]
            stds |= with_the_peaks(self.model, self.solver, columns | stds, of_rho_c)
        return stds

    def state(
        self,
        T: ArrayLike | None = None,
        p: ArrayLike | None = None,
        *,
        tau: ArrayLike | None = None,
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

        `tau` is T/Tc - 1. Given in place of T, it is what the uncertainties hold fixed.
        """
        inputs = dict(zip(INPUT_COLUMNS, (T, p, rho, h, s, u, quality), strict=True))
        given, index = flat_inputs(basis, **inputs, tau=tau, T_std=T_std, p_std=p_std)
        given, of_tau = self._with_T(given)
        gauges = {name: given.pop(f"{name}_std") for name in "Tp" if f"{name}_std" in given}
        pair = _checked_pair(given, gauges, phase)
        if "quality" in given:
            given["quality"] = snapped_quality(given["quality"])
        with np.errstate(over="ignore"):
            first, second = (self._on_own_basis(name, x, basis) for name, x in given.items())
        columns = self._solve(pair, first, second, phase).columns
        if uncertainty or gauges:
            held = ("tau", pair[1]) if of_tau else pair
            columns |= self._uncertainties(columns, held, gauges)
        columns |= self._options(columns, transport, derivatives)
        copies = {name: values.copy() for name, values in given.items()}
        return Rows(self._as_asked(columns, copies, basis) | of_tau).frame(index)

    @cached_property
    def _single(self) -> SingleSolver:
        return SingleSolver(self.model, self.solver)

    def _fast_method(self, key: tuple[Any, ...]) -> OneState | None:
        """`key` says which inputs are absent, and ends with transport, derivatives and basis."""
        pair = tuple(name for name, absent in zip(INPUT_COLUMNS, key, strict=False) if not absent)
        if pair not in PAIRS or key[-1] not in ("mass", "molar"):
            return None
        request = Request(pair, bool(key[-3]), bool(key[-2]), key[-1] == "molar")
        self._fast[key] = OneState(self.model, self.solver, self._single, self.offsets, request)
        return self._fast[key]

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
        phase: str | None = None,
        **options: Any,
    ) -> Any:
        """One state, fast: a named tuple of floats, with the columns and arguments of `state`."""
        inputs = (T, p, rho, h, s, u, quality)
        key: tuple[Any, ...] = (
            T is None,
            p is None,
            rho is None,
            h is None,
            s is None,
            u is None,
            quality is None,
        )
        key += (transport, derivatives, basis)
        method = self._fast.get(key) or self._fast_method(key)
        # A side matters only on the saturation line, which is an edge.
        is_plain = phase is None or (phase in _SIDE_NAMES and T is not None and p is not None)
        if method and is_plain and (not options or _ask_for_nothing(options)):
            first, second = (x for x in inputs if x is not None)
            if isinstance(first, _NUMBERS) and isinstance(second, _NUMBERS):
                try:
                    return method(float(first), float(second))
                except (ValueError, ArithmeticError, IndexError):
                    pass  # an edge state, or a mistake, which `state` will name
        options["phase"] = phase
        options |= dict(zip(INPUT_COLUMNS, inputs, strict=True))
        return _only_row(
            self.state(transport=transport, derivatives=derivatives, basis=basis, **options)
        )

    def saturation(
        self,
        T: ArrayLike | None = None,
        p: ArrayLike | None = None,
        *,
        tau: ArrayLike | None = None,
        uncertainty: bool = False,
        transport: bool = False,
        derivatives: bool = False,
        basis: str = "mass",
    ) -> pd.DataFrame:
        """Both saturated phases at each T, p or tau, from the triple to the critical point."""
        inputs, index = flat_inputs(basis, T=T, p=p, tau=tau)
        if len(inputs) != 1:
            raise InputError("give either T or p, or tau")
        inputs, of_tau = self._with_T(inputs)
        ((name, given),) = inputs.items()
        snapped = self.solver.snapped(given) if name == "T" else given
        rows = Rows.empty(SATURATION_COLUMNS, len(given))
        for block in blocks(len(given), _BLOCK // 2):
            rows.view(block).fill(
                partial(self.solver.saturated, by_pressure=name == "p"), snapped[block]
            )
        columns = rows.columns | {INPUT_COLUMNS[name]: snapped}
        if uncertainty:
            columns |= self._propagation.of_saturation(columns, "tau" if of_tau else name)
        sides = [
            self._options(
                columns
                | {n: columns[f"{side}_{n}"] for n in PHASE_PROPERTIES}
                | {"quality": np.full(len(snapped), quality)},
                transport,
                derivatives,
            )
            for quality, side in enumerate(SIDES)
        ]
        slopes = [side.pop("dp_dT_saturation") for side in sides if derivatives]
        columns |= {
            f"{side}_{n}": more[n]
            for n in sides[0]
            for side, more in zip(SIDES, sides, strict=True)
        }
        if slopes:
            columns["dp_dT_saturation"] = slopes[0]
        if transport:
            boiling = columns["phase"] == Phase.TWO_PHASE
            columns["surface_tension_N_m"] = surface_tension(self.model, columns["T_K"], boiling)
        return Rows(self._as_asked(columns, {name: given.copy()}, basis) | of_tau).frame(index)

    def virial(self, T: ArrayLike) -> pd.DataFrame:
        """The second and third virial coefficients of Z = 1 + B rho + C rho^2, with rho molar."""
        inputs, index = flat_inputs(T=T)
        limits, snapped = self.fluid.range, self.solver.snapped(inputs["T"])
        inside = (snapped >= limits.T_min_K) & (snapped <= limits.T_max_K)
        B, C = np.full((2, len(snapped)), math.nan)
        B[inside], C[inside] = self.model.virial_coefficients(snapped[inside])
        mass = self.fluid.molar_mass_kg_mol
        return pd.DataFrame(
            {"T_K": inputs["T"], "B_m3_mol": B * mass, "C_m6_mol2": C * mass**2}, index
        )
