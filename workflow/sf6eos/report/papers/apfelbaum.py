"""The printed results of the Zeno-line equation.

Tolerances: 0.1 % for TB, 0.5 % for Tc, and 3 % for densities and pressures, which are printed
to two or three digits.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.constants import Avogadro
from scipy.optimize import minimize_scalar

from sf6eos.fitting.zeno import published_fluid
from sf6eos.models.virial import METHANE_B2, METHANE_MOLAR_MASS, POTENTIALS, boyle_temperature
from sf6eos.models.zeno import exact_coefficient
from sf6eos.published import APFELBAUM as PRINTED
from sf6eos.report.papers.claim import Claim, relative
from sf6eos.report.run import Run

PAPER = "Apfelbaum and Vorob'ev 2021"
_NEEDS = "needs B{0}, and only B2 and B3 are computed"
_NOTES = {
    "square well": "Ic is not printed; taken from (9)",
    "Yukawa": "Ic is not printed; taken from (9)",
    "methane": "with b = 0.48 g/cm3, since the printed b comes from helium's mass",
}


def _shifts() -> Iterator[Claim]:
    potential, model = POTENTIALS["Lennard-Jones"], published_fluid("Lennard-Jones")[0]
    T = np.linspace(2.25, 5, 23)
    exact = exact_coefficient(potential, 3, T)

    def misfit(shift: float) -> float:
        return float(
            np.square(
                potential.B2(T - shift) - potential.B2(np.array(model.TB - shift)) - exact
            ).sum()
        )

    best = minimize_scalar(misfit, bounds=(0, 1.5), method="bounded").x
    yield relative(
        "Table 1, T_3", PRINTED["shifts"]["3"], best, 0.03, note="least squares of (7) against (6)"
    )
    for order, printed in PRINTED["shifts"].items():
        formula = model.Ic * model.TB * (1 - 2 / float(order))
        yield relative(f"Table 1, T_{order} by A (1 - 2/s)", printed, formula, 0.03)
    yield Claim(
        "D3(TB), Lennard-Jones", 0, exact_coefficient(potential, 3, np.array([model.TB]))[0], 1e-3
    )
    yield Claim("D4(TB), Lennard-Jones", -6.7e-4, obstacle=_NEEDS.format(4))
    yield Claim("D5(TB), Lennard-Jones", -0.016, obstacle=_NEEDS.format(5))


def claims(run: Run) -> Iterator[Claim]:
    for name, potential in POTENTIALS.items():
        TB, nB = potential.boyle_parameters()
        yield relative(f"TB, {name}", PRINTED["fluids"][name]["TB"], TB, 1e-3)
        yield relative(f"nB, {name}", PRINTED["fluids"][name]["nB"], nB, 0.03)
    methane = PRINTED["fluids"]["methane"]
    yield relative("TB, methane", methane["TB"], boyle_temperature(METHANE_B2, 300, 800), 1e-3, "K")
    yield from _shifts()
    for name, entry in PRINTED["fluids"].items():
        units = ("K", "g/cm3", "atm") if name == "methane" else ("1", "1", "1")
        for quantity, printed, computed, share, unit in zip(
            ("Tc", "nc", "Pc"),
            entry["model"],
            published_fluid(name)[1],
            (0.005, 0.03, 0.03),
            units,
            strict=True,
        ):
            yield relative(
                f"Critical point, {name}: {quantity}",
                printed,
                computed,
                share,
                unit,
                _NOTES.get(name, ""),
            )
    T, n, P = methane["model"]
    as_printed = replace(published_fluid("methane")[0], b=0.87).analytic_pressure(
        np.array(T), np.array(n)
    )
    yield relative(
        "Pressure at the printed critical point of methane, b = 0.87 g/cm3",
        P,
        float(as_printed),
        0.03,
        "atm",
    )
    yield relative("Mass of a methane molecule", 6.64e-24, METHANE_MOLAR_MASS / Avogadro, 0.03, "g")
