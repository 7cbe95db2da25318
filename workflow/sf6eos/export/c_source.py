"""A fit as C source. Its order of fields is that of `sf6eos_fluid` in resources/c/sf6eos.h."""

import math
import re
import textwrap
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sf6eos.locations import resource
from sf6eos.models import critical_series, scaling
from sf6eos.properties.equation import Equation
from sf6eos.solvers.interpolation import STRETCH, DistanceTable

_LONGEST_NAME = 40  # Fortran allows 63 signs, with what we add
_PRESSURES = ("ideal", "repulsive", "excess_repulsive", "attractive")
_START_DIGITS = 7
_NOTICE = "Written by sf6eos from one fit. All values are calculated."


def _text(text: str) -> str:
    """A literal that no name can break out of."""
    signs = (
        chr(b) if re.match(rb"[\w .,;()-]", bytes([b])) else f"\\{b:03o}" for b in text.encode()
    )
    return f'"{"".join(signs)}"'


def _numbers(*values: Any) -> str:
    return ", ".join(repr(float(value)) for value in values)


class _Writer:
    def __init__(self) -> None:
        self.arrays: list[str] = []

    def rows(self, values: ArrayLike, digits: int = 17) -> str:
        """An `sf6eos_rows`. C has no empty array, so each ends with a zero."""
        table, name = np.asarray(values, float), f"values_{len(self.arrays)}"
        listed = _numbers(*(f"{value:.{digits}g}" for value in table.flat), 0)
        lines = textwrap.fill(listed, 100, break_on_hyphens=False)
        self.arrays.append(f"static const double {name}[] = {{\n{lines}}};\n")
        return f"{{{len(table)}, {name}}}"

    def table(self, table: DistanceTable, row: int) -> str:
        panels = self.rows(table.coefficients[row, ::-1].T)
        return f"{{{_numbers(table.origin, table.width, STRETCH)}, {panels}}}"


def _initialiser(declaration: str, fields: list[str]) -> str:
    return f"{declaration} = {{\n    " + ",\n    ".join(fields) + "};\n"


def _transport(correlations: dict[str, Any], writer: _Writer) -> list[str]:
    viscosity, conductivity = correlations["viscosity"], correlations["conductivity"]
    limits = ("T_max_K", "p_max_Pa", "reducing_T_K", "reducing_rho_kg_m3")
    crossover = ("Gamma", "gamma", "nu", "R0", "xi0_m", "qD_1_m", "reference_T_K")
    polynomials = ("dilute_numerator", "dilute_denominator", "residual", "residual_by_T")
    friction = [(_PRESSURES.index(name), *powers, *c) for name, *powers, c in viscosity["friction"]]
    return [
        _numbers(*map(viscosity.get, limits)),
        *map(writer.rows, (viscosity["equation_terms"], viscosity["dilute_Pa_s"], friction)),
        _numbers(*map(conductivity.get, limits)),
        *(writer.rows(conductivity[name]) for name in polynomials),
        _numbers(*map(conductivity.get, crossover), correlations["permittivity"]["reducing_T_K"]),
        writer.rows(correlations["permittivity"]["terms"]),
    ]


def _equation(eos: Equation, writer: _Writer) -> list[str]:
    model, gas, form, point = eos.model, eos.model.ideal_gas, eos.model.form, eos.critical
    entropy = gas.logarithmic + math.log(gas.reducing_rho_kg_m3 / point.rho_kg_m3) - gas.constant
    universal = scaling.ALPHA, scaling.BETA, scaling.X1, scaling.X2, scaling.X3
    return [
        _numbers(point.T_K, point.rho_kg_m3, point.p_Pa),
        _numbers(model.gas_constant, eos.fluid.molar_mass_kg_mol),
        _numbers(eos.offsets.get("h_J_kg", 0), eos.offsets.get("s_J_kgK", 0)),
        _numbers(gas.reducing_T_K, entropy, gas.linear, gas.logarithmic),
        writer.rows(list(zip(gas.einstein_weights, gas.einstein_temperatures, strict=True))),
        _numbers(*universal, scaling.AMPLITUDE_A, scaling.CONSTANT_C),
        _numbers(*model.amplitudes, form.density_fade, form.temperature_fade),
        writer.rows(np.column_stack([model.coefficients[2:], form.terms.exponents])),
        _numbers(critical_series.REACH_TAU, critical_series.REACH_D),
        writer.rows(model.series.background),
        writer.rows(model.series.curved[0]),
    ]


def _range(eos: Equation, writer: _Writer) -> list[str]:
    limits = eos.fluid.range
    melting, sublimation = limits.melting, limits.sublimation
    return [
        _numbers(limits.T_min_K, limits.T_max_K, limits.p_max_Pa),
        _numbers(limits.triple_T_K, limits.triple_p_Pa, eos.solver.lowest_boiling_pressure),
        _numbers(*limits.steepest_melting_line),
        _numbers(melting.get("amplitude_Pa", 0), melting.get("exponent", 0)),
        _numbers(sublimation.get("amplitude", 0), sublimation.get("exponent", 0)),
        writer.rows(list(zip(melting.get("T_K", ()), melting.get("p_Pa", ()), strict=True))),
    ]


def _starts(eos: Equation, writer: _Writer) -> list[str]:
    density, (boiling, scale) = eos.solver.density, eos.solver.curve.inverse
    densest, (coldest, hottest) = density.densest_nodes, density.tau_range
    root = np.linspace(-1, 1, len(density.starts[0]))
    highest = density.highest_pressure(root**2 * np.where(root < 0, coldest, hottest))
    peak = np.linspace(coldest, hottest, len(densest))[densest.argmax()]
    return [
        *(writer.table(eos.solver.curve.table, row) for row in range(3)),
        writer.table(boiling, 0),
        _numbers(scale, density.tangent, peak),
        writer.rows(densest),
        *(writer.rows(values, _START_DIGITS) for values in (highest, *density.starts)),
    ]


def c_files(eos: Equation) -> dict[str, str]:
    """By their names."""
    name = "sf6eos_" + re.sub(r"[^A-Za-z0-9]+", "_", eos.fluid.name).strip("_")[:_LONGEST_NAME]
    writer, transport = _Writer(), ""
    fields = [*map(_text, (eos.fluid.name, eos.source, eos.zero))]
    fields += [*_equation(eos, writer), *_range(eos, writer), *_starts(eos, writer)]
    if correlations := eos.fluid.correlations:
        declaration = "static const sf6eos_transport transport"
        transport = _initialiser(declaration, _transport(correlations, writer))
    fluid = _initialiser(
        f"const sf6eos_fluid {name}", [*fields, "&transport" if transport else "0"]
    )
    address = f"const sf6eos_fluid *{name}_address(void)"
    source = [f'/* {_NOTICE} */\n#include "fluid.h"\n', *writer.arrays, transport, fluid]
    header = f"""\
        /* {_NOTICE} */
        #ifndef {name}_H
        #define {name}_H
        #include "sf6eos.h"
        #ifdef __cplusplus
        extern "C" {{
        #endif
        extern const sf6eos_fluid {name};
        {address}; /* for Fortran */
        #ifdef __cplusplus
        }}
        #endif
        #endif
        """
    module = f"""\
        ! {_NOTICE}
        module {name}_fit
          implicit none
          interface
            function {name}() result(fluid) &
                bind(c, name="{name}_address")
              use, intrinsic :: iso_c_binding, only: c_ptr
              type(c_ptr) :: fluid
            end function
          end interface
        end module
        """
    common = resource("c/sf6eos.h"), resource("c/sf6eos.c"), resource("c/sf6eos.f90")
    return {path.name: path.read_text(encoding="utf-8") for path in common} | {
        "fluid.h": textwrap.dedent(header),
        "fluid.c": "\n".join([*source, f"{address} {{ return &{name}; }}\n"]),
        "fluid.f90": textwrap.dedent(module),
    }
