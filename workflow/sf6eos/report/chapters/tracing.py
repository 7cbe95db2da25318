"""Which sets decide the numbers, as `sf6eos why` tells it for one."""

import numpy as np
import pandas as pd

from sf6eos.analysis.budget import budget_figures
from sf6eos.properties.tracing import Sensitivity, effects
from sf6eos.properties.uncertainty import Propagation
from sf6eos.report import grids
from sf6eos.report.content import Figure, Panel, Series, Table
from sf6eos.report.run import Run

_MOST_COLOURS = 6


def deciding_sets(run: Run) -> Figure:
    eos, sensitivity = run.eos, Sensitivity(run["unified/sensitivity"])
    T, p = np.meshgrid(*grids.map_axes(eos.fluid))
    states = eos.state(T=T, p=p).dropna(subset="cp_J_kgK")
    propagation = Propagation(eos.model, sensitivity.directions[:-1], eos.solver.curve)
    shares = sensitivity.shares(
        propagation.modes(states.T_K.to_numpy(), states.rho_kg_m3.to_numpy(), "rho")
    )
    names = pd.Series(
        [
            run.titles.get(name, name) + (f" ({origin})" if origin else "")
            for name, origin in shares.index
        ]
    )
    first = names.iloc[shares.to_numpy().argmax(axis=0)].set_axis(states.index)
    first = first.where(first.isin(first.value_counts().index[:_MOST_COLOURS]), "other sets")
    series = [
        Series(
            name,
            states.T_K[first == name],
            states.p_Pa[first == name] / 1e6,
            "tiles",
            "grey" if name == "other sets" else None,
        )
        for name in first.value_counts().index
    ]
    spans = (T.min(), T.max()), (p.min() / 1e6, p.max() / 1e6)
    return Figure(
        "At each state, the set with the largest share of the information on the density. That "
        f"share is {100 * shares.max().median():.0f} % at the median state. The equation's form "
        "carries a set's say far from where it was measured. sf6eos why gives all the shares.",
        [Panel("T / K", "p / MPa", series, "y", "", *spans)],
    )


def budget_sources(run: Run) -> Table:
    sensitivity, values, rows = (
        Sensitivity(run["unified/sensitivity"]),
        run["unified/influence"],
        [],
    )
    for name, figure in budget_figures(run.eos).items():
        trace = sensitivity.trace(figure)
        effect = effects(values, trace.gradient)
        strongest = values.iloc[index := int(np.abs(effect).argmax())]
        rows.append(
            {
                "figure": name,
                "measured_percent": 100 * trace.shares.groupby("origin").sum().get("measured", 0.0),
                "dataset": trace.shares.index[0][0],
                "its_share_percent": 100 * trace.shares.iloc[0],
                "strongest_value": f"{strongest.file}:{strongest.row}, {strongest.quantity}",
                "its_effect_in_sigma": effect[index] / trace.uncertainty,
                "largest_part_of_the_uncertainty": trace.parts.index[0],
            }
        )
    return Table(
        "The share of each figure's information that is measured; the set that has most of it; "
        "and the value that moves it most if it is higher by its own uncertainty. The vote's "
        "weights are held fixed.",
        pd.DataFrame(rows),
        digits=2,
    )
