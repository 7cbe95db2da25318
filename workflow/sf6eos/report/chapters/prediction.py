"""Each measured set against a fit that has not seen it, and against the reference equation."""

from functools import cache

import pandas as pd

from sf6eos.analysis.held_out import held_out_deviations, mean_ratio
from sf6eos.data.quantities import in_words
from sf6eos.data.repeats import SAME_VALUE
from sf6eos.errors import DomainError
from sf6eos.fitting.vote.trust import FEWEST_VALUES
from sf6eos.report.content import Figure, Panel, Series, Table
from sf6eos.report.run import Run
from sf6eos.words import counted

# The diagonal of the plot reaches this far past the points.
_MARGIN = 2.0


@cache
def _deviations(run: Run) -> pd.DataFrame:
    observations = run["ingest/observations"].query("origin == 'measured'")
    if observations.empty:
        raise DomainError("the ledger has no measured set")
    key = ["dataset", "row", "quantity", "observed"]
    prior = run["compare/reference_at_measurements"]
    prior = prior.assign(observed=prior.value, reference=prior.predicted).drop_duplicates(key)
    observations = observations.assign(observed=observations.value).merge(
        prior[[*key, "reference"]]
    )
    without = run["sets/residuals"].dropna(subset="predicted_without").drop_duplicates(key)
    rows = observations.merge(without[[*key, "predicted_without"]])
    # A repeated value stays in the fit through the other set. Viscosities have their own chapter.
    same = rows.groupby(SAME_VALUE, dropna=False).dataset
    rows = rows[(same.transform("nunique") == 1) & rows.excluded.isna()]
    return held_out_deviations(rows[rows.quantity != "viscosity"])


def prediction(run: Run) -> Table:
    table, name = _deviations(run), run.reference_name
    ratio, count = mean_ratio(table)
    overall = (
        f" Over the {counted(count, 'group')} of {FEWEST_VALUES} values or more, the geometric "
        f"mean of the ratios is {ratio:.2f}."
    )
    seen = f"The authors of {name} may have fitted these sets"
    if run.is_estimate:
        seen = "The estimate was stretched onto these sets"
    return Table(
        f"The median absolute deviation from our fit without the set, and from {name}. A ratio "
        f"below 1 is in our favour.{overall * bool(count)} {seen}, and our trust in the prior "
        "was chosen with them all.",
        table,
        digits=3,
        worst="values",
    )


def prediction_plot(run: Run) -> Figure:
    table = _deviations(run).query("unit == '%' and ratio > 0")
    if table.empty:
        raise DomainError("no measured value lies in the range of both equations")
    sizes = table[["deviation", "reference_deviation"]].to_numpy()
    span = sizes.min() / _MARGIN, sizes.max() * _MARGIN
    series = [
        Series(in_words(quantity), rows.reference_deviation, rows.deviation, "points")
        for quantity, rows in table.groupby("quantity")
    ]
    series.append(Series("equally good", span, span, "dotted", "black"))
    axes = f"from {run.reference_name} / %", "from our fit without the set / %"
    return Figure(
        "The median absolute deviation of each set in each quantity. Below the line, our equation "
        "predicts the set better.",
        [Panel(*axes, series, "xy", x_range=span, y_range=span)],
    )
