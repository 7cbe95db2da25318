"""The printed results of the coexistence analysis."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from sf6eos.arrays import Array
from sf6eos.models.coexistence_curve import CoexistenceCurve
from sf6eos.models.meniscus import Cell
from sf6eos.papers.claim import (
    Claim,
    Printed,
    as_printed,
    compared,
    needs_funke,
    propagate,
    refitted,
)
from sf6eos.papers.ustyuzhanin.base_set import branch_rms
from sf6eos.papers.ustyuzhanin.complexes import basic_complexes, complexes, leading_term_limit
from sf6eos.papers.ustyuzhanin.figures import BETA_SHIFT, LEADING_TAU, gaps_to_gw
from sf6eos.papers.ustyuzhanin.fit import PRINTED_CURVE as CURVE
from sf6eos.published import USTYUZHANIN as PRINTED
from sf6eos.report.grids import BINODAL_DISTANCES
from sf6eos.report.run import Run

PAPER = "Ustyuzhanin et al. 2023"
# Table 2 was computed at these tau, with Table 3's rho_c; its temperatures are rounded to 1 mK.
_TAU, _RHO_C = (4e-4, 1e-4, 1e-5, 3e-6), as_printed(PRINTED["table3"]["rho_c"])
# With densities good to their two printed decimals, most of Table 5's W values do not follow.
_W_DECIMALS = 1
_W_ASSUMPTION = "W was formed with Table 3's rho_c, from densities rounded to 0.1 kg/m3"
_SIGNS = {"rho_l": 1, "rho_g": -1}


def _of_curve(function: Callable[..., Any], *inputs: Printed, **replaced: float) -> Printed:
    """Of `function(curve, *inputs)`, with the rounding of Table 4's constants too."""
    constants = PRINTED["table4"] | replaced

    def evaluate(*values: float) -> Any:
        return function(
            CoexistenceCurve(dict(zip(constants, values, strict=False))),
            *map(np.array, values[len(constants) :]),
        )

    return propagate(evaluate, *map(as_printed, constants.values()), *inputs)


def _table2_density(column: int, name: str) -> Printed:
    def density(curve: CoexistenceCurve, rho_c: Array, ur: Array) -> Array:
        return rho_c * (1 + curve.order_parameter(np.array(_TAU[column])) * (ur + _SIGNS[name]))

    return _of_curve(density, _RHO_C, as_printed(PRINTED["table2"]["ur_exp"][column]))


def _table2_column(column: int) -> dict[str, tuple[Printed, str]]:
    """Each row's value, with what it is computed from."""
    table, cell, tau = PRINTED["table2"], Cell(**PRINTED["cell"]), Printed(_TAU[column], 0.0)
    y, order, ratio = (as_printed(table[name][column]) for name in ("y", "f_s", "ur_exp"))
    earlier = {name: PRINTED["table3"][name] for name in ("beta", "Bs0")}
    return {
        "f_s": (
            _of_curve(CoexistenceCurve.order_parameter, tau, **earlier),
            "with Table 3's leading term",
        ),
        "f_d": (diameter := _of_curve(CoexistenceCurve.diameter, tau), "from Table 4"),
        "ur": (propagate(np.divide, diameter, order), "from Table 4 and the row f_s"),
        "ur_exp": (
            propagate(lambda y, f: cell.diameter(y, f, linearised=True) / f, y, order),
            "from the rows y and f_s",
        ),
        "f_d_exp": (propagate(np.multiply, ratio, order), "from the rows ur_exp and f_s"),
    } | {
        name: (_table2_density(column, name), "from Table 4 and the row ur_exp") for name in _SIGNS
    }


def _table2() -> Iterator[Claim]:
    table, columns = PRINTED["table2"], [_table2_column(column) for column in range(len(_TAU))]
    ratios = ", ".join(f"{column['ur_exp'][0].value:.5f}" for column in columns)
    misfit = max(
        abs(column["rho_g"][0].value - rho)
        for column, rho in zip(columns, table["rho_g"], strict=True)
    )
    finding = (
        f"In Table 2 the row y does not give the row ur_exp: by (6) it gives {ratios}, against "
        f"the printed {', '.join(map(str, table['ur_exp']))}; and the row rho_g is up to "
        f"{misfit:.2f} kg/m³ from what ur_exp gives."
    )
    for name in columns[0]:
        for T, tau, printed, column in zip(table["T"], _TAU, table[name], columns, strict=True):
            is_density, (value, source) = name in _SIGNS, column[name]
            yield compared(
                f"Table 2, {name} at {T} K",
                as_printed(printed, 2 if is_density else None),
                value,
                unit="kg/m3" if is_density else "1",
                note=f"at tau = {tau:g}, {source}",
                finding=finding,
            )


def _table5() -> Iterator[Claim]:
    table = PRINTED["table5"]
    filled = (1 - PRINTED["cell"]["density_offset"]) * _RHO_C.value
    vapours = {
        "W_exp": [*(_table2_density(column, "rho_g").value for column in (2, 3)), filled],
        "W_cor": table["rho_g"],
    }
    for name, densities in vapours.items():
        for T, printed, *pair in zip(
            table["T"], table[name], table["rho_l"], densities, strict=True
        ):
            rounded = (as_printed(rho, _W_DECIMALS) for rho in pair)
            value = propagate(
                lambda rho_c, liquid, gas: (rho_c - gas) / (liquid - rho_c), _RHO_C, *rounded
            )
            item = f"Table 5, {name} at {T} K"
            yield compared(item, as_printed(printed, 4), value, assumption=_W_ASSUMPTION)
    for T, printed in zip(table["T"], table["rho_g"], strict=True):
        yield Claim(
            f"Table 5, corrected rho_g at {T} K",
            printed,
            unit="kg/m3",
            obstacle="no correction rule is printed",
        )


def _uncheckable_text() -> Iterator[Claim]:
    quoted = "an input, quoted from Garrabos et al."
    yield Claim("Point CX, Tc - T", 20e-6, unit="K", obstacle=quoted)
    for name in _SIGNS:
        yield Claim(f"Point CX, {name}", PRINTED["point_cx"][name], unit="kg/m3", obstacle=quoted)
    limit = leading_term_limit(CURVE, 0.05)
    yield Claim("tau_lm", LEADING_TAU, limit, obstacle="no criterion is printed; computed for 5 %")
    least = min(PRINTED["table2"]["ur_exp"])
    yield Claim(
        "Lower limit of ur",
        4e-3,
        least,
        obstacle="refers to the data, Funke's among them; computed is the least in Table 2",
    )
    for distance, printed in ((LEADING_TAU, 5), (1e-6, 10)):
        fall = 100 * (1 - distance**BETA_SHIFT)
        obstacle = f"'5 to 10 %' names no tau; computed at {distance:g}"
        yield Claim(
            f"Fall of Z with beta shifted, {printed} %", printed, fall, unit="%", obstacle=obstacle
        )


def _text() -> Iterator[Claim]:
    nearest, furthest, coldest = as_printed("1.5e-8"), as_printed("0.3"), as_printed("224")

    def basic_ur(tau: Printed) -> Printed:
        return _of_curve(lambda curve, tau: basic_complexes(curve, tau).ur, tau)

    def at_224(name: str) -> Printed:
        return _of_curve(lambda curve, T: getattr(complexes(curve, curve.tau(T)), name), coldest)

    def branch(side: int) -> Printed:
        return _of_curve(
            lambda curve, T: curve.densities(curve.tau(T))[side] / curve["rho_c"] - 1, coldest
        )

    value = basic_ur(as_printed("4e-3"))
    finding = (
        f"At the printed tau_lm = 4e-3, equation (8) gives ur_bas = {value.value:.3f}; the text "
        "gives 0.025."
    )
    yield compared("ur_bas at tau_lm", as_printed("0.025"), value, finding=finding)
    value = basic_ur(nearest)
    finding = (
        f"At the lowest tau, 1.5e-8, equation (8) gives ur_bas = {value.value:.1e}; the text "
        "gives 2e-3."
    )
    yield compared("Lower limit of ur_bas", as_printed("2e-3"), value, finding=finding)
    ratio = _of_curve(
        lambda curve, *tau: np.divide(*complexes(curve, np.array(tau)).ur), furthest, nearest
    )
    yield compared("Ratio of the limits of ur", as_printed("9.4e2"), ratio)
    limit = _of_curve(lambda curve, ur: curve["Bs0"] * (1 + ur), as_printed("2e-3"))
    yield compared(
        "Limit of Z at Tc", as_printed("1.961"), limit, note="at the text's lower limit of ur_bas"
    )
    results = [
        ("Upper limit of ur_bas", "0.115", basic_ur(Printed(1.0, 0.0))),
        ("drho_g at the triple point", "-1.0", branch(1)),
        ("drho_l at 224 K", "1.485", branch(0)),
        ("ur at 224 K", "0.208", at_224("ur")),
        (
            "ur_bas at 224 K",
            "0.076",
            _of_curve(lambda curve, T: basic_complexes(curve, curve.tau(T)).ur, coldest),
        ),
        ("Z_l at 224 K", "2.26", at_224("Z_liquid")),
        ("Z_g at 224 K", "1.48", at_224("Z_vapour")),
        ("W at 224 K", "0.655", at_224("W")),
    ]
    yield from (compared(item, as_printed(printed), value) for item, printed, value in results)


def _against_gw(run: Run) -> Iterator[Claim]:
    gaps, tau = gaps_to_gw(run, "equal T"), BINODAL_DISTANCES
    largest = np.abs(gaps[:, (tau >= 1e-4) & (tau <= 0.01)]).max(axis=1)
    W = complexes(CURVE, tau, CURVE.densities(tau) / (1 - gaps / 100)).W
    finding = (
        "CoolProp's version of Guder and Wagner's equation lies further from Table 4 than the "
        f"printed 0.1 % for 1e-4 < tau < 0.01: up to {largest[0]:.2f} % for the liquid and "
        f"{largest[1]:.2f} % for the gas. Its W peaks at {np.nanmax(W):.3f}; the text gives 0.983."
    )
    for side, gap, most, printed in zip(
        ("liquid", "gas"), gaps, largest, ("2.1", "-2.3"), strict=True
    ):
        item = f"Largest deviation from GW, {side}, 1e-4 < tau < 0.01"
        yield compared(item, as_printed("0.1"), most, unit="%", is_bound=True, finding=finding)
        value = propagate(lambda at, gap=gap: np.interp(at, tau, gap), as_printed("5e-6"))
        yield compared(
            f"Deviation from GW, {side}, tau = 5e-6", as_printed(printed), value, unit="%"
        )
    for ur, printed in (("0.019", "0.966"), ("0.007", "0.983"), ("0.002", "0.971")):
        value = propagate(
            lambda at: np.interp(at, basic_complexes(CURVE, tau).ur, W), as_printed(ur)
        )
        yield compared(f"W of GW at ur_bas = {ur}", as_printed(printed), value, finding=finding)


def _fits(run: Run) -> Iterator[Claim]:
    base = run.residuals("binodal", "printed_table4")
    obstacle = needs_funke(run["ingest/datasets"], base.dataset)
    finding = (
        "Table 4 deviates from Funke's densities by other rms values than the printed S_l and S_g."
    )
    for (name, value), printed in zip(branch_rms(base).items(), (0.036, 0.21), strict=True):
        yield compared(
            f"{name} of Table 4",
            as_printed(printed),
            value,
            unit="%",
            obstacle=obstacle,
            finding=finding,
        )
    for table, variant in (("table3", "paper_positive_Bd1"), ("table4", "paper_free_alpha")):
        for name, printed in PRINTED[table].items():
            yield compared(
                f"Table {table[-1]}, {name}",
                as_printed(printed),
                refitted(run["binodal/parameters"], variant, name),
                unit={"Tc": "K", "rho_c": "kg/m3"}.get(name, "1"),
                note="the paper's weights are not printed",
                obstacle=obstacle
                or ("" if variant in run.fitted_variants("binodal") else "the refit failed"),
                finding="With equal relative weights, Funke's densities give other constants "
                "than Tables 3 and 4.",
            )


def claims(run: Run) -> Iterator[Claim]:
    for part in (_table2(), _fits(run), _table5(), _uncheckable_text(), _text(), _against_gw(run)):
        yield from part
