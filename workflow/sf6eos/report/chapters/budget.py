"""The uncertainty budget: what our own choices do to the results, beside their uncertainty."""

from functools import cache

import numpy as np
import pandas as pd

from sf6eos.analysis import budget as alternatives
from sf6eos.analysis.statistics import COVERAGE
from sf6eos.fitting.vote.trust import chosen_trust
from sf6eos.properties.figures import PARAMETERS
from sf6eos.report.content import Figure, Panel, Series, Table
from sf6eos.report.run import Run
from sf6eos.words import some


@cache
def _shifts(run: Run) -> pd.DataFrame:
    inputs = (
        run[name] for name in ("unified/parameters", "ingest/observations", "ingest/datasets")
    )
    parameters, observations, datasets = inputs
    trust = chosen_trust(run.get("sets/trust"), run.config.prior_variance)
    table = alternatives.budget(run.eos, parameters, observations, datasets, run.config, trust)
    return table.assign(
        alternative=table.alternative.replace(run.titles), in_sigma=table["shift"] / table.std_error
    )


def budget(run: Run) -> Table:
    table = _shifts(run)
    ours = table[table.choice != alternatives.LEFT_OUT]
    verdict = f"No choice of ours moves a figure by more than {ours.in_sigma.abs().max():.2g} σ."
    if len(beyond := ours[ours.in_sigma.abs() > COVERAGE]):
        names = some(list(dict.fromkeys(beyond.choice)))
        verdict = f"The stated uncertainties do not cover these choices: {names}."
    return Table(
        f"The figure with the alternative, less ours, beside our standard uncertainty. {verdict}",
        table,
        digits=3,
        worst="in_sigma",
        hidden=["value"] if table.problem.any() else ["value", "problem"],
    )


def budget_plot(run: Run) -> Figure:
    table, panels = _shifts(run), []
    place, choices = pd.factorize(table.choice)
    table, ends = table.assign(place=place), [-0.5, len(choices) - 0.5]
    is_parameter = table.quantity.isin(PARAMETERS)
    for title, part in (("critical point", table[is_parameter]), ("tables", table[~is_parameter])):
        groups = part.groupby("quantity", sort=False)
        offsets = np.linspace(-0.3, 0.3, len(groups))
        series = [Series("two standard uncertainties", ends, 0, "band", "grey", COVERAGE)]
        for offset, (name, rows) in zip(offsets, groups, strict=True):
            series.append(Series(str(name), rows.place + offset, rows.in_sigma, "points"))
        panels.append(
            Panel("choice", "shift / standard uncertainty", series, title=title, names=[*choices])
        )
    return Figure(
        "Each point is one alternative. Our own choices should stay within the band. Leaving out "
        "a measurement may move a figure further, since the figure rests on it.",
        panels,
    )
