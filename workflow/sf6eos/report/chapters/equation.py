"""The equation as a paper prints it, with its data."""

import numpy as np
import pandas as pd

from sf6eos.analysis.statistics import unit_of
from sf6eos.data.quantities import SINGLE_PHASE, in_words
from sf6eos.errors import DomainError
from sf6eos.export import publication
from sf6eos.fitting.results import is_set_aside
from sf6eos.report.against_data import against_data
from sf6eos.report.chapters.data import OTHER_SETS, judged_residuals
from sf6eos.report.content import EVERY_DIGIT, Figure, Panel, Series, Table
from sf6eos.report.run import Run

# The frame reaches so many times as far as this share of the deviations.
_AXIS_REACH, _SHOWN_SHARE = 2.0, 0.95
# With more sets the marks would repeat, so the smallest share one.
_MOST_MARKED = 23


def equation_formulas(run: Run) -> Table:
    limits = run.eos.fluid.range
    return Table(
        f"F is the Helmholtz energy of a kilogram. It holds from {limits.T_min_K:g} to "
        f"{limits.T_max_K:g} K and up to {limits.p_max_Pa / 1e6:g} MPa, except in the solid.",
        pd.DataFrame({"formula": publication.FORMULAS}),
    )


def equation_constants(run: Run) -> Table:
    return Table("With every digit.", publication.constants(run.eos), EVERY_DIGIT)


def equation_ideal_terms(run: Run) -> Table:
    caption = f"The sum in a0. The ideal gas comes from {run.eos.model.ideal_gas.source}."
    return Table(caption, publication.ideal_terms(run.eos), EVERY_DIGIT)


def equation_terms(run: Run) -> Table:
    caption = "They cancel in part, so every digit is needed."
    return Table(caption, publication.regular_terms(run.eos), EVERY_DIGIT)


def equation_check_values(run: Run) -> Table:
    return Table(
        "Calculated at T and density, and for saturation at T alone. h and s are zero for the "
        "ideal gas at 298.15 K and 101325 Pa, whatever the zero of the tables.",
        publication.check_values(run.eos),
        digits=10,
    )


def equation_sets(run: Run) -> Table:
    return Table(
        "The bias is the mean of the values less the equation. Both means leave out the values "
        "that were set aside.",
        publication.set_table(judged_residuals(run), run["ingest/datasets"]),
        hidden=["dataset"],
    )


def deviations_by_state(run: Run) -> Figure:
    table, eos = against_data(run).dropna(subset="deviation"), run.eos
    table = table[table.quantity.isin(SINGLE_PHASE) & ~is_set_aside(table)]
    table = table[table.quantity.map(unit_of) == "%"]
    # Calculated values are drawn only for a quantity that nobody measured.
    is_measured = table.origin == "measured"
    table = table[
        is_measured
        | (~table.quantity.isin(table.quantity[is_measured]) & (table.quantity == "density"))
    ]
    if table.empty:
        raise DomainError("no value lies in a single phase")
    p = table.p_Pa.fillna(eos.state(T=table.T_K, rho=table.rho_kg_m3).p_Pa) / 1e6
    rho = table.rho_kg_m3.fillna(eos.state(T=table.T_K, p=table.p_Pa).rho_kg_m3)
    labels = table.dataset.map(run.titles) + np.where(
        table.origin == "measured", "", " (calculated)"
    )
    labels = labels.where(labels.isin(labels.value_counts().index[:_MOST_MARKED]), OTHER_SETS)
    panels = []
    for quantity, rows in table.groupby("quantity", sort=False):
        reach = _AXIS_REACH * rows.deviation.abs().quantile(_SHOWN_SHARE)
        beyond = int((rows.deviation.abs() > reach).sum())
        title = in_words(quantity) + (f" ({beyond} beyond the frame)" if beyond else "")
        for axis, x, log in (("p / MPa", p, "x"), ("ρ / (kg/m³)", rho, "")):
            series = [
                Series(
                    label,
                    x[of_label.index],
                    of_label.deviation,
                    "points" if of_label.origin.iloc[0] == "measured" else "dots",
                    "grey" if label == OTHER_SETS else None,
                )
                for label, of_label in rows.groupby(labels)
            ]
            span = (-reach, reach) if beyond else None
            panels.append(Panel(axis, "data − equation / %", series, log, title, y_range=span))
    return Figure(
        "Each measured quantity of a single phase, without the values that were set aside. If no "
        "density was measured, the calculated ones are drawn. Where a pressure or a density is not "
        "given, it is the equation's.",
        panels,
    )
