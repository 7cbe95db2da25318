"""The printed results of the Zeno-line equation."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np
from scipy.constants import Avogadro
from scipy.optimize import minimize_scalar

from sf6eos.papers.apfelbaum.critical_point import critical_point
from sf6eos.papers.apfelbaum.fit import Critical, published_fluid
from sf6eos.papers.apfelbaum.model import ZenoModel, exact_coefficient
from sf6eos.papers.apfelbaum.virial import (
    METHANE_B2,
    METHANE_MOLAR_MASS,
    POTENTIALS,
    boyle_temperature,
)
from sf6eos.papers.claim import Claim, Printed, as_printed, compared, propagate
from sf6eos.published import APFELBAUM as PRINTED
from sf6eos.report.run import Run

PAPER = "Apfelbaum and Vorob'ev 2021"
_LJ = POTENTIALS["Lennard-Jones"]
# Table 1's shifts are least squares over T* in about this range. The paper does not print its ends,
# so they count as known to a twentieth of it.
_FITTED_T = Printed(2.25, 0.14), Printed(5.0, 0.14)
_SHIFT_ASSUMPTION = "the shift is a least-squares fit from T* = 2.25 ± 0.14 to 5.0 ± 0.14"
_IC_ASSUMPTION = "Ic, which is not printed, follows from (9)"
_SAMPLES = np.linspace(2.1, 5.15, 12)


def _boyle() -> Iterator[Claim]:
    for name, potential in POTENTIALS.items():
        for quantity, value in zip(("TB", "nB"), potential.boyle_parameters(), strict=True):
            printed = PRINTED["fluids"][name][quantity]
            finding = (
                f"For the {name} fluid, the potential gives {quantity} = {value:.4g}; the paper "
                f"prints {printed}."
            )
            yield compared(f"{quantity}, {name}", as_printed(printed), value, finding=finding)
    TB = as_printed(PRINTED["fluids"]["methane"]["TB"])
    yield compared("TB, methane", TB, boyle_temperature(METHANE_B2, 300, 800), unit="K")


def _best_shift(order: int, TB: float, nB: float, coldest: float, hottest: float) -> float:
    T = np.linspace(coldest, hottest, 23)
    curve = np.polynomial.Chebyshev.fit(
        1 / _SAMPLES, exact_coefficient(_LJ, order, _SAMPLES, TB / nB), 8
    )

    def misfit(shift: float) -> float:
        return float(
            np.square(_LJ.B2(T - shift) - _LJ.B2(np.array(TB - shift)) - curve(1 / T)).sum()
        )

    return float(minimize_scalar(misfit, bounds=(0, 1.5), method="bounded").x)


def _coefficients() -> Iterator[Claim]:
    boyle = [as_printed(PRINTED["fluids"]["Lennard-Jones"][name]) for name in ("TB", "nB")]
    for order in (3, 4):
        shift = propagate(lambda *x, order=order: _best_shift(order, *x), *boyle, *_FITTED_T)
        printed = as_printed(PRINTED["shifts"][str(order)])
        yield compared(
            f"Table 1, T_{order}",
            printed,
            shift,
            note="(7) against (6)",
            assumption=_SHIFT_ASSUMPTION,
        )
    yield Claim(
        "Table 1, T_5 to T_8",
        PRINTED["shifts"]["5"],
        obstacle="needs B5 to B8, which are not computed",
    )
    TB, nB = _LJ.boyle_parameters()

    def D4(printed_TB: float, printed_nB: float) -> float:
        return float(exact_coefficient(_LJ, 4, np.array([TB]), printed_TB / printed_nB)[0])

    yield compared(
        "D4(TB), Lennard-Jones",
        as_printed("-6.7e-4"),
        propagate(D4, *boyle),
        note=f"a weak check, since the rounding of nB matters more than the value; the unrounded "
        f"TB and nB give {D4(TB, nB):+.2g}",
    )
    yield Claim("D5(TB), Lennard-Jones", -0.016, obstacle="needs B5, which is not computed")


def _model(name: str, TB: float, nB: float, Ic: float) -> ZenoModel:
    return replace(published_fluid(name)[0], TB=TB, nB=nB, Ic=Ic)


@cache
def _critical(name: str, *inputs: float) -> Critical:
    return critical_point(_model(name, *inputs).analytic_pressure, *published_fluid(name)[1][:2])


def _yukawa_finding() -> str:
    entry, Ic = PRINTED["fluids"]["Yukawa"], PRINTED["fluids"]["Lennard-Jones"]["Ic"]
    other = critical_point(
        _model("Yukawa", entry["TB"], 1.0, Ic).analytic_pressure, *entry["model"][:2]
    )
    ours, other_text = (
        " / ".join(f"{value:.3f}" for value in point)
        for point in (published_fluid("Yukawa")[1], other)
    )
    return (
        f"The Yukawa fluid's printed critical point, {' / '.join(map(str, entry['model']))}, does "
        f"not follow from the printed nB = {entry['nB']}, which gives {ours}; it nearly follows "
        f"from nB = 1.0 and Ic = {Ic}, which give {other_text}."
    )


def _critical_points() -> Iterator[Claim]:
    for name in POTENTIALS:
        entry = PRINTED["fluids"][name]
        inputs = [as_printed(entry[key]) for key in ("TB", "nB", "Ic")]
        point = [as_printed(value) for value in entry["model"]]
        details = {"assumption": "" if name == "Lennard-Jones" else _IC_ASSUMPTION}
        if name == "Yukawa":
            details["finding"] = _yukawa_finding()
        for place, quantity in enumerate(("Tc", "nc", "Pc")):
            if (name, quantity) == ("square well", "nc"):
                pressure = propagate(
                    lambda T, n, *x: _model("square well", *x).analytic_pressure(
                        np.array(T), np.array(n)
                    ),
                    *point[:2],
                    *inputs,
                )
                yield compared(
                    f"Critical point, {name}: nc, judged by pressure",
                    point[2],
                    pressure,
                    assumption=f"{_IC_ASSUMPTION}, and that on so flat an isotherm any nc will do "
                    "that gives the printed pressure",
                )
            else:
                value = propagate(
                    lambda *x, name=name, place=place: _critical(name, *x)[place], *inputs
                )
                yield compared(
                    f"Critical point, {name}: {quantity}", point[place], value, **details
                )
    printed, computed = PRINTED["fluids"]["methane"]["model"], published_fluid("methane")[1]
    for place, (quantity, unit) in enumerate({"Tc": "K", "nc": "g/cm3", "Pc": "atm"}.items()):
        obstacle = (
            "(17) gives B2 no unit; the computed value uses our density scale, b = 0.48 g/cm3"
        )
        yield Claim(
            f"Critical point, methane: {quantity}",
            printed[place],
            computed[place],
            unit=unit,
            obstacle=obstacle,
        )


def claims(run: Run) -> Iterator[Claim]:
    yield from (*_boyle(), *_coefficients(), *_critical_points())
    mass = METHANE_MOLAR_MASS / Avogadro
    yield compared(
        "Mass of a methane molecule",
        as_printed("6.64e-24"),
        mass,
        unit="g",
        finding="The mass of a methane molecule is printed as 6.64e-24 g; its molar mass gives "
        f"{mass:.3g} g.",
    )
    enthalpy, entry = (
        run.reference("fluids", "Lennard-Jones boiling").h_vaporisation,
        PRINTED["enthalpy"],
    )
    yield compared(
        "Enthalpy of vaporisation, Lennard-Jones",
        as_printed(entry["printed"]),
        Printed(enthalpy[1], (enthalpy - enthalpy[1]).abs().max()),
        note=f"Thol's equation at its triple point, T = {entry['T']}",
        finding=f"The Lennard-Jones enthalpy is printed as {entry['printed']}; Thol's equation "
        f"gives {enthalpy[1]:.3f} for vaporisation at its triple point.",
    )
