"""The printed results of the coexistence analysis.

Tolerances: 0.02 % for a density, which is the scatter the paper quotes; 0.0005 for W; 1 % for
other tabulated values; 5 % for values given to two digits or read from a fit.
"""

from collections.abc import Iterator

import numpy as np

from sf6eos.fitting.coexistence import PRINTED_CURVE as CURVE
from sf6eos.models.complexes import basic_complexes, complexes, leading_term_limit
from sf6eos.models.meniscus import Cell, crossing_tau
from sf6eos.published import USTYUZHANIN as PRINTED
from sf6eos.report.base_set import branch_rms
from sf6eos.report.chapters.coexistence_figures import BETA_SHIFT, LEADING_TAU, gaps_to_gw
from sf6eos.report.grids import BINODAL_DISTANCES
from sf6eos.report.papers.claim import Claim, needs_funke, relative
from sf6eos.report.run import Run

PAPER = "Ustyuzhanin et al. 2023"
_DENSITY, _W = 2e-4, 5e-4


def _table2() -> Iterator[Claim]:
    table, cell = PRINTED["table2"], Cell(**PRINTED["cell"])
    tau = CURVE.tau(np.array(table["T"]))
    order, diameter = CURVE.order_parameter(tau), CURVE.diameter(tau)
    observed = cell.diameter(np.array(table["y"]), order, linearised=True)
    computed = {
        "f_s": order,
        "f_d": diameter,
        "ur": diameter / order,
        "f_d_exp": observed,
        "ur_exp": observed / order,
    }
    computed |= {
        "rho_l": CURVE["rho_c"] * (1 + observed + order),
        "rho_g": CURVE["rho_c"] * (1 + observed - order),
    }
    for name, values in computed.items():
        share, unit = (_DENSITY, "kg/m3") if name.startswith("rho") else (0.01, "1")
        for T, printed, value in zip(table["T"], table[name], values, strict=True):
            yield relative(
                f"Table 2, {name} at {T} K",
                printed,
                value,
                share,
                unit,
                "from the table's own T and y",
            )


def _table5() -> Iterator[Claim]:
    table, second, cx = PRINTED["table5"], PRINTED["table2"], PRINTED["point_cx"]
    tau = CURVE.tau(np.array(table["T"]))
    sources = {
        "W_exp": [[*second[name][2:], cx[name]] for name in ("rho_l", "rho_g")],
        "W_cor": [table["rho_l"], table["rho_g"]],
    }
    for name, densities in sources.items():
        values = complexes(CURVE, tau, np.array(densities)).W
        for T, printed, value in zip(table["T"], table[name], values, strict=True):
            yield Claim(
                f"Table 5, {name} at {T} K", printed, value, _W, note="from the printed densities"
            )
    for T, printed in zip(table["T"], table["rho_g"], strict=True):
        yield Claim(
            f"Table 5, corrected rho_g at {T} K",
            printed,
            unit="kg/m3",
            obstacle="no correction rule is printed",
        )


def _text() -> Iterator[Claim]:
    offset = PRINTED["cell"]["density_offset"]
    filled = crossing_tau(CURVE, offset, 1)
    yield relative(
        "Point CX, Tc - T",
        20e-6,
        filled * CURVE["Tc"],
        0.05,
        "K",
        "where the cell fills with liquid",
    )
    for name, sign in (("rho_l", 1), ("rho_g", -1)):
        yield relative(
            f"Point CX, {name}",
            PRINTED["point_cx"][name],
            CURVE["rho_c"] * (1 + sign * offset),
            _DENSITY,
            "kg/m3",
        )
    yield relative(
        "tau_lm",
        LEADING_TAU,
        leading_term_limit(CURVE, 0.05),
        0.05,
        obstacle="no criterion is printed; computed for 5 %",
    )
    basic = basic_complexes(CURVE, np.array([LEADING_TAU, 1.5e-8, 1.0])).ur
    yield relative("ur_bas at tau_lm", 0.025, basic[0], 0.05)
    yield relative("Lower limit of ur_bas", 2e-3, basic[1], 0.05)
    yield relative("Upper limit of ur_bas", 0.115, basic[2], 0.01)
    ends = complexes(CURVE, np.array([1.5e-8, 0.3]))
    yield relative("Lower limit of ur", 4e-3, ends.ur[0], 0.05)
    yield relative("Ratio of the limits of ur", 940, ends.ur[1] / ends.ur[0], 0.05)
    yield Claim("Limit of Z at Tc", 1.961, CURVE["Bs0"], 5e-4)
    yield relative(
        "drho_g at the triple point", -1.0, -ends.Z_vapour[1] * 0.3 ** CURVE["beta"], 0.01
    )
    tau = CURVE.tau(np.array(224.0))
    cold = complexes(CURVE, tau)
    at_224 = [
        ("ur", 0.208, cold.ur),
        ("ur_bas", 0.076, basic_complexes(CURVE, tau).ur),
        ("Z_l", 2.26, cold.Z_liquid),
    ]
    at_224 += [
        ("Z_g", 1.48, cold.Z_vapour),
        ("W", 0.655, cold.W),
        ("drho_l", 1.485, cold.Z_liquid * tau ** CURVE["beta"]),
    ]
    for name, printed, value in at_224:
        yield relative(f"{name} at 224 K", printed, float(value), 0.01)
    for distance, printed in ((LEADING_TAU, 5), (1e-6, 10)):
        yield relative(
            f"Fall of Z with beta shifted, tau = {distance:g}",
            printed,
            100 * (1 - distance**BETA_SHIFT),
            0.05,
            "%",
        )


def _against_gw(run: Run) -> Iterator[Claim]:
    gaps, tau = gaps_to_gw(run, "equal T"), BINODAL_DISTANCES
    for side, gap, printed in zip(("liquid", "gas"), gaps, (2.1, -2.3), strict=True):
        largest = np.abs(gap[(tau >= 1e-4) & (tau <= 0.01)]).max()
        yield Claim(
            f"Largest deviation from GW, {side}, 1e-4 < tau < 0.01",
            0.1,
            largest,
            0.005,
            "%",
            is_bound=True,
        )
        yield relative(
            f"Deviation from GW, {side}, tau = 5e-6", printed, np.interp(5e-6, tau, gap), 0.05, "%"
        )
    W = complexes(CURVE, tau, CURVE.densities(tau) / (1 - gaps / 100)).W
    for ur, printed in ((0.019, 0.966), (0.007, 0.983), (0.002, 0.971)):
        value = np.interp(ur, basic_complexes(CURVE, tau).ur, W)
        yield Claim(
            f"W of GW at ur_bas = {ur}",
            printed,
            value,
            0.002,
            note="the abscissa is printed to 0.001",
        )


def _fits(run: Run) -> Iterator[Claim]:
    base = run.residuals("binodal", "printed_table4")
    obstacle = needs_funke(run["ingest/datasets"], base.dataset)
    for (name, value), printed in zip(branch_rms(base).items(), (0.036, 0.21), strict=True):
        yield relative(f"{name} of Table 4", printed, value, 0.05, "%", obstacle=obstacle)
    for table, variant in (("table3", "paper_positive_Bd1"), ("table4", "paper_free_alpha")):
        fitted = (
            run.parameters("binodal", variant) if variant in run.fitted_variants("binodal") else {}
        )
        for name, printed in PRINTED[table].items():
            share, unit = {"Tc": (1e-5, "K"), "rho_c": (_DENSITY, "kg/m3")}.get(name, (0.05, "1"))
            why = obstacle or ("" if fitted else "the refit failed")
            yield relative(
                f"Table {table[-1]}, {name}",
                printed,
                fitted.get(name, np.nan),
                share,
                unit,
                "the paper's weights are not printed",
                why,
            )


def claims(run: Run) -> Iterator[Claim]:
    for part in (_table2(), _fits(run), _table5(), _text(), _against_gw(run)):
        yield from part
