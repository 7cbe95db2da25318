"""The exported equation, as CoolProp evaluates it, against the tables."""

import pandas as pd

from sf6eos.data.quantities import COLUMN_OF_SATURATED, in_words
from sf6eos.errors import DomainError
from sf6eos.export.regions import (
    MEAN_LIMITS,
    OUTSIDE,
    SATURATED,
    VAPOUR_PRESSURE_LIMIT,
    failure_sentence,
)
from sf6eos.report.content import Figure, Panel, Series, Table
from sf6eos.report.deviations import statistics
from sf6eos.report.run import Run
from sf6eos.words import listed


def _deviations(run: Run) -> pd.DataFrame:
    if problem := run["export/status"].problem[0]:
        raise DomainError(f"the export failed: {problem}")
    return run["export/deviations"]


def export_warning(run: Run) -> str:
    """Empty if the export is as good as it should be."""
    status = run["export/status"].iloc[0]
    if status.problem:
        return failure_sentence(status.problem)
    sizes = statistics(_deviations(run), ["region", "quantity"]).set_index(["region", "quantity"])
    misses = [
        f"{size:.2g} % in {in_words(name)}"
        for name, limit in MEAN_LIMITS.items()
        if (size := sizes.mean_absolute_percent[OUTSIDE, name]) > limit
    ]
    if (size := sizes.largest_percent[SATURATED, "vapour_pressure"]) > VAPOUR_PRESSURE_LIMIT:
        misses.append(f"up to {size:.2g} % in vapour pressure")
    misses = [f"lies {listed(misses)} from the tables"] if misses else []
    if status.get("left_out"):
        misses.append(f"lacks CoolProp's model of the {status.left_out}")
    if status.states_failed:
        misses.append(f"fails at {status.states_failed} of {status.states_tried} states")
    return f"The file for CoolProp {listed(misses)}." if misses else ""


def export_deviations(run: Run) -> Table:
    table, status, fluid = _deviations(run), run["export/status"].iloc[0], run.eos.fluid
    transport = (
        f"It keeps CoolProp's own models of {status.transport_models.replace(', ', ' and ')}"
    )
    if not status.transport_models:
        transport = "It has no transport models"
    transport += f" (left out is the {status.left_out})" if status.get("left_out") else ""
    return Table(
        "100 (export − tables)/export, at seeded random states. The fluid's name in CoolProp is "
        f"{status['name']}. Its equation is a correction to {fluid.reference.citation}. "
        f"{transport}. Any are compared with CoolProp's own, at equal T and density. "
        f"Its Tc is {status.Tc_K:.3f} K. Of {status.states_tried} states, "
        f"{status.states_failed} failed to come back through (p, h) and (p, s).",
        statistics(table, ["region", "quantity"]),
        digits=2,
    )


def export_plot(run: Run) -> Figure:
    table, axis, panels = _deviations(run), "export − tables / %", []
    for quantity in MEAN_LIMITS:
        groups = table[table.quantity == quantity].groupby("region")
        series = [Series(name, rows.T_K, rows.deviation, "dots") for name, rows in groups]
        panels.append(Panel("T / K", axis, series, title=in_words(quantity)))
    groups = table[table.quantity.isin(COLUMN_OF_SATURATED)].groupby("quantity")
    curves = [Series(in_words(name), rows.T_K, rows.deviation) for name, rows in groups]
    return Figure(
        "The two part near the critical point, where only the tables have the true behaviour.",
        [*panels, Panel("T / K", axis, curves, title="saturation")],
    )
