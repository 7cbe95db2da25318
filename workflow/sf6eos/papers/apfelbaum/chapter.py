"""The Zeno-line equation for model fluids, methane and SF6."""

import numpy as np
import pandas as pd

from sf6eos.arrays import Array
from sf6eos.papers.apfelbaum.fit import published_fluid, sf6_model
from sf6eos.papers.apfelbaum.model import exact_coefficient
from sf6eos.papers.apfelbaum.virial import POTENTIALS
from sf6eos.published import APFELBAUM
from sf6eos.report import grids
from sf6eos.report.content import Figure, Panel, Series, Table
from sf6eos.report.deviations import deviation
from sf6eos.report.run import Run

_OUTSIDE = "outside the domain"


def boyle_parameters(run: Run) -> Table:
    rows = []
    for name, potential in POTENTIALS.items():
        (TB, nB), printed = potential.boyle_parameters(), APFELBAUM["fluids"][name]
        computed = float(potential.B2(np.array(1.0))), TB, potential.B3(TB), nB
        rows.append((name, *computed, printed["TB"], printed["nB"]))
    columns = ["fluid", "B2(1)", "TB", "B3(TB)", "nB", "printed TB", "printed nB"]
    return Table(
        "Computed from the potentials, in reduced units.", pd.DataFrame(rows, columns=columns), 6
    )


def modified_coefficients(run: Run) -> Figure:
    panels = []
    for name, potential in POTENTIALS.items():
        model = published_fluid(name)[0]
        T = model.TB * np.linspace(0.66, 2.3, 24)
        series = [
            Series(f"D{s}, approximate (7)", T, model.approximate_coefficient(s, T), group=f"D{s}")
            for s in (2, 3, 4, 5)
        ]
        series += [
            Series(f"D{s}, exact (6)", T, exact_coefficient(potential, s, T), "points", f"D{s}")
            for s in (2, 3)
        ]
        panels.append(Panel("T* (reduced)", "Ds (reduced)", series, title=name))
    return Figure(
        "All vanish at the Boyle temperature. See how far the approximate D3 follows the exact "
        "one; the next figure adds D4.",
        panels,
    )


def exact_coefficients(run: Run) -> Figure:
    potential, model = POTENTIALS["Lennard-Jones"], published_fluid("Lennard-Jones")[0]
    T, panels, excess = np.geomspace(2.25, 8, 10), [], []
    for order in (3, 4):
        exact, fine = exact_coefficient(potential, order, T), np.linspace(T[0], T[-1], 80)
        approximate = model.approximate_coefficient(order, fine)
        excess.append(100 * (approximate[-1] / exact[-1] - 1))
        series = [
            Series("approximate (7)", fine, approximate),
            Series("exact (6)", T, exact, "points"),
        ]
        panels.append(Panel("T* (reduced)", f"D{order} (reduced)", series))
    return Figure(
        "For the Lennard-Jones fluid, with B2 to B4 computed from the potential. At T* = 8 the "
        f"approximation is {excess[0]:.0f} % too high for D3 and {excess[1]:.0f} % for D4.",
        panels,
    )


def zeno_critical_points(run: Run) -> Table:
    rows = [
        (name, quantity, computed, printed, reference)
        for name, entry in APFELBAUM["fluids"].items()
        for quantity, computed, printed, reference in zip(
            ("Tc", "nc", "Pc"),
            published_fluid(name)[1],
            entry["model"],
            entry["reference"],
            strict=True,
        )
    ]
    return Table(
        "With twelve terms. Model fluids are in reduced units, methane in K, g/cm³ and atm. The "
        "reference is the fluid's known critical point, as the paper quotes it. Methane is "
        "computed with our density scale b, not the paper's.",
        pd.DataFrame(rows, columns=["fluid", "quantity", "computed", "printed", "reference"]),
    )


def _split(label: str, group: str, x: Array, y: Array, valid: Array) -> list[Series]:
    """Solid inside the domain, dotted outside it."""
    return [
        Series(_OUTSIDE, x, y, "dotted", group),
        Series(label, x, np.where(valid, y, np.nan), group=group),
    ]


def zeno_isotherms(run: Run) -> Figure:
    panels = []
    for name, (temperatures, n) in grids.ZENO_ISOTHERMS.items():
        model, reference, series = published_fluid(name)[0], run.reference("fluids", name), []
        for rank, T in zip(("lowest", "second", "third", "highest"), temperatures, strict=True):
            result, rows = model.evaluate(np.array(T), n), reference[reference["T"] == T][::4]
            label = f"{T:g} K" if name == "methane" else f"T = {T:g}"
            outside, inside = _split(label, rank, n, result.Z, result.in_domain)
            series += [outside, *inside.labelled(x=0.62 * n[-1])]
            series.append(
                Series(
                    "reference equation", rows.n, rows.P / (rows.n * model.R * T), "points", rank
                )
            )
        panels.append(
            Panel(
                "n / (g/cm³)" if name == "methane" else "n (reduced)",
                "Z = P/(nRT)",
                series,
                title=name,
                y_range=(0, 3),
            )
        )
    return Figure(
        "Points are calculated too: Thol's equation (teqp) for Lennard-Jones, and CoolProp for "
        "methane. Look for where the lines leave them.",
        panels,
    )


def zeno_sf6_parameters(run: Run) -> Table:
    run.parameters("zeno", "unfitted")
    table = run["zeno/parameters"]
    table = table[~table.name.str.fullmatch(r"c\d")].drop(columns="status")
    return Table(
        "B2 and the Zeno line come from the unified equation, and TB lies beyond its range. The "
        "fitted variant adjusts Ic and b to that equation's calculated pressures.",
        table,
        digits=5,
    )


def zeno_sf6_deviations(run: Run) -> Figure:
    panels = []
    for variant in ("unfitted", "fitted"):
        parameters, series = run.parameters("zeno", variant), []
        table = run.residuals("zeno", variant)
        for T, rows in table[table.T_K.isin([320, 350, 375, 400, 500, 625])].groupby("T_K"):
            valid = sf6_model(parameters).evaluate(rows.T_K, rows.rho_kg_m3).in_domain
            series += _split(
                f"{T:g} K",
                f"{T:g} K",
                rows.rho_kg_m3,
                deviation(rows.observed, rows.predicted),
                valid,
            )
        title = f"{variant}: rms {parameters['rms_percent']:.2g} %"
        panels.append(Panel("ρ / (kg/m³)", "p: unified − Zeno / %", series, title=title))
    return Figure("Neither variant is meant for the critical region or the liquid.", panels)
