"""The ten figures of Ustyuzhanin et al., and their curve against GW."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from sf6eos.arrays import Array
from sf6eos.papers.ustyuzhanin.base_set import densities_of, density_pairs, source_labels
from sf6eos.papers.ustyuzhanin.complexes import basic_complexes, complexes, leading_term_limit
from sf6eos.papers.ustyuzhanin.fit import PRINTED_CURVE
from sf6eos.report.content import Figure, Panel, Series
from sf6eos.report.grids import BINODAL_DISTANCES
from sf6eos.report.run import Run

LEADING_TAU, BETA_SHIFT = 4e-3, 0.008
_TAU = np.geomspace(1.5e-8, 0.3, 300)
_TO_ONE = np.geomspace(1e-8, 1, 100)
_RHO_C, _BETA = PRINTED_CURVE["rho_c"], PRINTED_CURVE["beta"]
_UR_BAS = "ur_bas (dimensionless)"
_BARS = "Bars show the scatter that the paper quotes for Funke's densities."
# A quantity of a saturated state, from tau and the (liquid, vapour) densities.
Quantity = Callable[[Array, Array], Array]


def _complex(name: str) -> Quantity:
    return lambda tau, densities: getattr(complexes(PRINTED_CURVE, tau, densities), name)


def _diameter(tau: Array, densities: Array) -> Array:
    return densities.mean(axis=0) / _RHO_C - 1


def _abscissa(tau: Array, against_ur: bool) -> Array:
    return basic_complexes(PRINTED_CURVE, tau).ur if against_ur else tau


def _data(
    run: Run, quantity: Quantity, against_ur: bool, bars: bool = False, prefix: str = ""
) -> list[Series]:
    series = []
    for source, pairs in density_pairs(run).groupby("source"):
        tau, densities = pairs.tau.to_numpy(), densities_of(pairs)
        value, scatter = quantity(tau, densities), np.where(tau > 0.0125, 2e-4, 5.4e-3)
        slopes = [
            (quantity(tau, densities * (1 + 1e-7 * side[:, None])) - value) / 1e-7
            for side in np.eye(2)
        ]
        error = np.where(tau > 2e-4, scatter * np.hypot(*slopes), np.nan) if bars else np.nan
        series.append(
            Series(prefix + source, _abscissa(tau, against_ur), value, "points", error=error)
        )
    return series


def _curves(run: Run, quantity: Quantity, against_ur: bool) -> list[Series]:
    curves = {"Table 4": PRINTED_CURVE}
    if "paper" in run.fitted_variants("binodal"):
        curves["refit, paper's route"] = run.curve("paper")
    x = _abscissa(_TAU, against_ur)
    # Each curve is taken about its own critical density.
    return [
        Series(name, x, quantity(_TAU, c.densities(_TAU) * _RHO_C / c["rho_c"]))
        for name, c in curves.items()
    ]


def _basic(name: str, against_ur: bool = True) -> Series:
    value = getattr(basic_complexes(PRINTED_CURVE, _TO_ONE), name)
    return Series("basic form", _abscissa(_TO_ONE, against_ur), value, "dashed", "black")


def _gw(run: Run, quantity: Quantity) -> Series:
    gw = (
        run.reference("saturation", "equal T")[["liquid_rho_kg_m3", "vapour_rho_kg_m3"]]
        .to_numpy()
        .T
    )
    return Series(
        "GW at equal T",
        _abscissa(BINODAL_DISTANCES, True),
        quantity(BINODAL_DISTANCES, gw),
        "dotted",
    )


def _mark(label: str, x: float, span: tuple[float, float]) -> Series:
    return Series(label, x, span, "dotted", "black")


def _leading_terms() -> list[Series]:
    return [
        Series("Bs0 τ^β", _TO_ONE, PRINTED_CURVE["Bs0"] * _TO_ONE**_BETA, "dashed"),
        Series("Bd0 τ^(2β)", _TO_ONE, PRINTED_CURVE["Bd0"] * _TO_ONE ** (2 * _BETA), "dashed"),
        Series("Bs0 and Bd0", 1, [PRINTED_CURVE["Bs0"], PRINTED_CURVE["Bd0"]], "points", "black"),
    ]


def binodal_diameter(run: Run) -> Figure:
    span = (2e-5, 3)
    series = [*_data(run, _diameter, False, bars=True), *_leading_terms()]
    if "equation1" in run.fitted_variants("binodal"):
        first = run.curve("equation1")
        series.append(
            Series(
                "Bd0 τ^(2β) of equation (1)",
                _TO_ONE,
                first["Bd0"] * _TO_ONE ** (2 * first["beta"]),
                "dashed",
            )
        )
    series.append(_mark("τ_lm at 5 %", leading_term_limit(PRINTED_CURVE, 0.05), span))
    label = "fd and leading terms (dimensionless)"
    panel = Panel("τ", label, series, "xy", x_range=(1e-6, 1.3), y_range=span)
    return Figure(f"See where the diameter leaves its leading term. {_BARS}", [panel])


def binodal_deviations(run: Run) -> Figure:
    panels, titles = [], {"printed_table4": "Table 4", "paper": "refitted constants"}
    for variant in (v for v in titles if v in run.fitted_variants("binodal")):
        rows, curve = run.residuals("binodal", variant), run.curve(variant)
        series = [
            Series(
                f"{quantity.split('_')[0]}: {source}",
                curve.tau(part.T_K.to_numpy()),
                100 * (1 - part.predicted / part.observed),
                "points",
            )
            for (quantity, source), part in rows.groupby([rows.quantity, source_labels(run, rows)])
        ]
        panels.append(Panel("τ", "data − curve / %", series, "x", titles[variant]))
    return Figure(
        "The base set against the printed and the refitted curve. Look at the cold vapour.", panels
    )


def binodal_ur(run: Run) -> Figure:
    span, quantity = (1e-4, 0.3), _complex("ur")
    series = [
        *_data(run, quantity, False, bars=True),
        *_curves(run, quantity, False),
        _basic("ur", False),
    ]
    series.append(_mark("τ_lm at 5 %", leading_term_limit(PRINTED_CURVE, 0.05), span))
    return Figure(
        f"ur = fd/fs must vanish at Tc; see whether the hottest points follow. {_BARS}",
        [Panel("τ", "ur (dimensionless)", series, "xy", x_range=(1.5e-8, 0.015), y_range=span)],
    )


def binodal_liquid_branch(run: Run) -> Figure:
    basic = basic_complexes(PRINTED_CURVE, _TO_ONE).Z_liquid * _TO_ONE**_BETA
    series = _data(run, lambda tau, densities: densities[0] / _RHO_C - 1, False, prefix="Δρl: ")
    series += [
        *_data(run, _diameter, False, prefix="fd: "),
        Series("Δρl, basic form", _TO_ONE, basic, group="black"),
    ]
    label, series = "Δρl and fd (dimensionless)", series + _leading_terms()[:2]
    return Figure(
        "Δρl = ρl/ρc − 1 is the order parameter plus a diameter that is far smaller near Tc.",
        [Panel("τ", label, series, "xy", x_range=(1e-6, 1), y_range=(2e-5, 3))],
    )


def _z_panel(run: Run, reach: float, span: tuple[float, float], bars: bool) -> Panel:
    series = [Series("Bs0", [0, reach], PRINTED_CURVE["Bs0"], group="black")]
    for name in ("Z_liquid", "Z_vapour"):
        series += [
            *_data(run, _complex(name), True, bars),
            *_curves(run, _complex(name), True),
            _basic(name),
            _gw(run, _complex(name)),
        ]
    return Panel(_UR_BAS, "Z (dimensionless)", series, x_range=(0, reach), y_range=span)


def binodal_z(run: Run) -> Figure:
    caption = (
        "The liquid is above Bs0 and the vapour below. Both leave their straight basic forms far "
        "from Tc."
    )
    return Figure(caption, [_z_panel(run, 0.116, (1.4, 2.4), False)])


def binodal_z_near(run: Run) -> Figure:
    panel = _z_panel(run, 0.04, (1.8, 2.15), True)
    marked = replace(panel, series=[*panel.series, _mark("ur_bas = 0.025", 0.025, (1.8, 2.15))])
    return Figure(f"GW turns away near Tc because its own Tc is higher. {_BARS}", [marked])


def binodal_z_shifted(run: Run) -> Figure:
    def shifted(name: str) -> Quantity:
        return lambda tau, densities: _complex(name)(tau, densities) * tau**BETA_SHIFT

    series = [
        *_curves(run, _complex("Z_liquid"), True)[:1],
        *_data(run, _complex("Z_liquid"), True, prefix="Zl: "),
    ]
    series += _data(run, shifted("Z_liquid"), True, prefix="Zl*: ") + _data(
        run, shifted("Z_vapour"), True, prefix="Zg*: "
    )
    series.append(Series("Bs0", [0, 0.025], PRINTED_CURVE["Bs0"], group="black"))
    return Figure(
        f"Z* = Z τ^{BETA_SHIFT} is Z with β lower by that much. It no longer tends to Bs0.",
        [Panel(_UR_BAS, "Z (dimensionless)", series, x_range=(0, 0.025), y_range=(1.6, 2.15))],
    )


def _w_figure(
    caption: str, series: list[Series], reach: float, span: tuple[float, float]
) -> Figure:
    drawn = [*series, _basic("W")]
    panel = Panel(_UR_BAS, "W (dimensionless)", drawn, x_range=(0, reach), y_range=span)
    return Figure(caption, [panel])


def binodal_w(run: Run) -> Figure:
    series = _data(run, _complex("W"), True) + _curves(run, _complex("W"), True)
    return _w_figure(
        "W = (ρc − ρg)/(ρl − ρc) starts from 1 along its basic form.", series, 0.116, (0.6, 1.02)
    )


def binodal_w_near(run: Run) -> Figure:
    pairs = density_pairs(run)
    tau = pairs.tau.to_numpy()
    path = Series(
        "base set, in order of τ", _abscissa(tau, True), _complex("W")(tau, densities_of(pairs))
    )
    series = [path, *_data(run, _complex("W"), True, bars=True)]
    return _w_figure(
        f"See whether the converted heights reach W = 1. {_BARS}", series, 0.025, (0.88, 1.06)
    )


def binodal_w_gw(run: Run) -> Figure:
    series = [
        *_data(run, _complex("W"), True),
        *_curves(run, _complex("W"), True),
        _gw(run, _complex("W")),
    ]
    reach = float(_abscissa(np.array(0.1), True))
    return _w_figure(
        "For τ < 0.1. GW is taken with Table 4's Tc and ρc, as in the paper.",
        series,
        reach,
        (0.8, 1.02),
    )


def gaps_to_gw(run: Run, purpose: str) -> Array:
    """100 (GW - Table 4)/GW on both branches, at `BINODAL_DISTANCES`."""
    gw = run.reference("saturation", purpose)[["liquid_rho_kg_m3", "vapour_rho_kg_m3"]].to_numpy().T
    return 100 * (1 - PRINTED_CURVE.densities(BINODAL_DISTANCES) / gw)


def binodal_against_gw(run: Run) -> Figure:
    panels, stated = [], []
    for purpose in ("equal T", "equal tau"):
        gaps = gaps_to_gw(run, purpose)
        series = [
            Series(side, BINODAL_DISTANCES, gap)
            for side, gap in zip(("liquid", "vapour"), gaps, strict=True)
        ]
        panels.append(Panel("τ", "GW − Table 4 / %", series, "x", purpose))
        stated.append(f"{np.interp(5e-6, BINODAL_DISTANCES, gaps[0]):+.2f} % at {purpose}")
    return Figure(
        f"At τ = 5e-6 the liquid differs by {' and '.join(stated)}, where each curve has its own "
        "Tc. So the gap between the two Tc decides the sign.",
        panels,
    )
