"""The sets as an interlaboratory comparison: offsets, the vote, and the trust in the prior."""

from functools import cache

import numpy as np
import pandas as pd

from sf6eos.analysis.statistics import (
    COVERAGE,
    relative,
    uncertainty_of_mean,
    unit_of,
    weighted_mean,
)
from sf6eos.data.quantities import CRITICAL, SHARED_FRACTION, in_words
from sf6eos.errors import DomainError
from sf6eos.fitting.vote.mixed_model import MOST_VALUES, OUTVOTED
from sf6eos.report.against_data import equation_std
from sf6eos.report.chapters.data import fit_votes, fitted_observations
from sf6eos.report.content import Figure, Panel, Series, Table
from sf6eos.report.run import Run

# So many names fit under a panel that is as wide as the page.
_MOST_IN_A_PANEL = 44
# An axis reaches this many times the upper quartile of the bars' ends, so that one rough set
# does not flatten the rest.
_AXIS_REACH = 2.5
_CRITICAL_PARAMETERS = dict(zip(CRITICAL, ("Tc", "p_c", "rho_c"), strict=True))


@cache
def offsets(run: Run) -> pd.DataFrame:
    """One row for each fitted set and quantity."""
    table = fitted_observations(run).query("origin == 'measured'").dropna(subset="predicted")
    table = table.fillna(
        {"stated_uncertainty": table.uncertainty, "shared_fraction": SHARED_FRACTION["measured"]}
    )
    point = run["unified/parameters"].set_index("name").std_error
    std = table.quantity.map(_CRITICAL_PARAMETERS).map(point).astype(float)
    table["band"] = relative(
        table, std.fillna(pd.Series(equation_std(run.eos, table), table.index))
    )
    found = []
    for (name, quantity), rows in table.groupby(["dataset", "quantity"], sort=False):
        offset = weighted_mean(rows, relative(rows, rows.observed - rows.predicted))
        errors = uncertainty_of_mean(rows), weighted_mean(rows, rows.band.to_numpy())
        found.append((name, quantity, len(rows), unit_of(quantity), offset, *errors))
    if not found:
        raise DomainError("no measured value is fitted")
    numbers = ["offset", "uncertainty", "equation_uncertainty"]
    columns = ["dataset", "quantity", "values", "unit", *numbers]
    votes = fit_votes(run).drop_duplicates(["dataset", "quantity"], keep="last")
    judged = ["dataset", "quantity", "verdict", "systematic_factor", "scatter_factor"]
    return pd.DataFrame(found, columns=columns).merge(votes[judged], how="left")


def laboratory_offsets(run: Run) -> Table:
    table = offsets(run)
    order = (table.offset / table.uncertainty).abs() + 1e6 * (table.verdict == OUTVOTED)
    return Table(
        "The offset is a set's weighted mean deviation from the equation. Its standard uncertainty "
        "follows from what the set states. A set is outvoted if the other sets show that its "
        "systematic error is far larger than that; it then has no say on the level. The two "
        "factors multiplied its stated systematic error and its stated scatter in the fit.",
        table.loc[order.sort_values(ascending=False, kind="stable").index],
        digits=3,
    )


def _offset_panel(run: Run, rows: pd.DataFrame, reach: float) -> Panel:
    quantity, unit = rows.quantity.iloc[0], rows.unit.iloc[0]
    slots = len(rows)
    rows = rows.assign(x=np.arange(len(rows)))
    band = COVERAGE * np.pad(rows.equation_uncertainty.to_numpy(), 1, "edge")
    series = [
        Series("the equation's uncertainty", np.arange(-1, slots + 1), 0, "band", "grey", band)
    ]
    for label, is_outvoted in (("counted", False), (OUTVOTED, True)):
        shown = rows[(rows.verdict == OUTVOTED) == is_outvoted]
        series.append(
            Series(label, shown.x, shown.offset, "points", error=COVERAGE * shown.uncertainty)
        )
    series += [
        Series(f"{r.offset:+.2g}", r.x, np.copysign(0.92 * reach, r.offset), "text", "black")
        for r in rows[rows.offset.abs() > reach].itertuples()
    ]
    return Panel(
        "set",
        f"offset / {unit if unit.isalpha() or unit == '%' else f'({unit})'}",
        series,
        title=in_words(quantity),
        x_range=(-1, slots),
        y_range=(-reach, reach),
        names=[run.titles[name] for name in rows.dataset],
    )


def laboratory_comparison(run: Run) -> Figure:
    table, panels = offsets(run), []
    sizes = table.groupby("quantity").dataset.transform("size")
    if (shown := table[sizes > 1]).empty:
        raise DomainError("no quantity was measured in more than one set")
    ordered = shown.assign(sets=sizes[sizes > 1]).sort_values(
        ["sets", "offset"], ascending=[False, True]
    )
    for _, rows in ordered.groupby("quantity", sort=False):
        ends = rows.offset.abs() + COVERAGE * rows.uncertainty
        reach = float(min(_AXIS_REACH * ends.quantile(0.75), 1.1 * ends.max()))
        parts = np.array_split(np.arange(len(rows)), -(-len(rows) // _MOST_IN_A_PANEL))
        panels += [_offset_panel(run, rows.iloc[part], reach) for part in parts]
    return Figure(
        f"Each set's offset from the equation, with {COVERAGE:g} times its stated standard "
        "uncertainty. The band is as many times the equation's, at that set's states. A set can "
        "also be outvoted for drifting with T or p. A number at the edge is an offset beyond the "
        "axis."
        + (
            " Quantities that only one set has are in the table below."
            if len(shown) < len(table)
            else ""
        ),
        panels,
    )


def trust_sentence(run: Run) -> str:
    """How far the unified fit trusted the prior; empty if at its stated uncertainty, or if the
    fit has no prior or no measurement."""
    votes, scores = run["unified/votes"].query("values > 0"), run["sets/trust"]
    factors = votes.prior_variance.dropna()
    is_as_stated = scores.empty and np.allclose(factors, 1, atol=0.1)
    if factors.empty or (votes.origin != "measured").all() or is_as_stated:
        return ""
    factor, wanted = factors.max(), run.config.prior_variance
    if wanted and np.isclose(factor, wanted):
        return f"The prior's variance was multiplied by {wanted:g}, as the config says."
    if scores.empty and factor > 1 and not wanted:
        return f"Where sets contradict it, the prior's variance grew up to {factor:.2g}-fold."
    if not np.isclose(scores.query("chosen").prior_variance, factor).any():
        return (
            f"The prior's variance was multiplied by {factor:g}, because less trust in it gave no "
            "stable equation."
        )
    if run.is_estimate:
        return f"An estimate's variance is multiplied by {factor:g}, so the tables follow the sets."
    said = f"Sets left out were predicted best with the prior's variance times {factor:g}"
    if np.isclose(factor, 1):
        return f"{said}."
    return f"{said}, so the tables {'keep close to it' if factor < 1 else 'follow the sets'}."


def prior_trust(run: Run) -> Table:
    table, said = run["sets/trust"], trust_sentence(run)
    if table.empty:
        few = "There are too few measured sets to choose by leaving some out."
        return Table(f"{few} {said or 'The prior has its stated uncertainty.'}", table)
    if table.score.isna().all():
        return Table(f"{said} To overrule that, set prior_variance in the config.", table[:0])
    return Table(
        f"{said} Each row is one factor that was tried. Its score is the typical deviation, in σ, "
        "of sets left out of the fit; a near tie goes to the upper row. No set counts as more than "
        f"{MOST_VALUES} values of a quantity. To overrule the choice, set prior_variance in the "
        "config, or mark a set as trusted in the ledger.",
        table,
        digits=3,
    )
