"""The command `why`."""

import sys
from argparse import Namespace
from collections.abc import Iterator

import pandas as pd

from sf6eos.cli.chosen_fit import loaded, results_of_a_run
from sf6eos.cli.output import as_text, print_rows
from sf6eos.cli.properties import state_values
from sf6eos.properties.figures import Figure
from sf6eos.properties.tracing import Influence, Trace
from sf6eos.words import counted, roughly

# So many sets and values fit on one screen. A smaller share is not worth a line.
_MOST_SETS, _MOST_VALUES, _LEAST_SHARE = 5, 5, 5e-4
_FIRST_COLUMNS = ["dataset", "file", "row", "origin", "quantity", "uncertainty", "effect"]


def _print_shares(trace: Trace) -> None:
    by_origin = 100 * trace.shares.groupby("origin").sum()
    said = ", ".join(
        f"{by_origin.get(origin, 0):.1f} % {origin}" for origin in ("measured", "calculated")
    )
    print(f"\nWhich sets decide it, by their share of the information: {said}")
    shown = trace.shares[trace.shares >= _LEAST_SHARE].head(_MOST_SETS)
    for (name, origin), share in shown.items():
        print(f"  {100 * share:5.1f} %  {name}{f' ({origin})' if origin else ''}")
    if (rest := trace.shares.iloc[len(shown) :]).sum() >= _LEAST_SHARE:
        print(f"  {100 * rest.sum():5.1f} %  {counted(len(rest), 'other')}")


def _deciding_values(rows: pd.DataFrame, trace: Trace) -> pd.DataFrame:
    """Each set gets lines in proportion to its share, and fills them with its largest effects."""
    rows = rows.dropna(subset="effect").sort_values("effect", key=abs, ascending=False)
    share = rows.dataset.map(trace.shares.groupby("name").sum())
    claim = share / (1 + rows.groupby("dataset").cumcount())
    chosen = rows.assign(share=share).loc[claim.nlargest(_MOST_VALUES).index]
    return chosen.sort_values("share", ascending=False, kind="stable")


def _print_values(rows: pd.DataFrame) -> None:
    print("\nThe values that move it most in those sets, if each were higher by its uncertainty:")
    source = rows.file.where(rows.file.fillna("") != "", rows.dataset)
    table = {
        "effect": rows.effect.map(lambda effect: roughly(effect, "+")),
        "file:line": source + ":" + rows.row.astype(str),
        "origin": rows.origin,
        "quantity": rows.quantity,
        "T_K": rows.T_K,
        "value": rows.value,
        "uncertainty": rows.uncertainty.map(roughly),
    }
    print(*(f"  {line}" for line in as_text(pd.DataFrame(table)).splitlines()), sep="\n")


def _cautions(values: pd.DataFrame) -> Iterator[str]:
    for name in values.dataset[values.effect.isna()].unique():
        yield (
            f"No effect is given for the critical point of {name}. That set has densities within "
            "the uncertainty of its Tc, so only a rerun tells it."
        )


def why(options: Namespace) -> int:
    results = results_of_a_run(options.results, "why")
    eos, influence = loaded(results), Influence(results / "fits" / "unified")
    figure = Figure(eos, options.column, **state_values(options, eos))
    trace = influence.trace(figure)
    rows = influence.values(trace.gradient)
    if options.format != "table":
        print_rows(rows[list(dict.fromkeys([*_FIRST_COLUMNS, *rows]))], options.format)
        for caution in _cautions(rows):
            print(f"sf6eos: {caution}", file=sys.stderr)
        return 0
    print(f"{figure}: {figure.value:.7g} ± {roughly(trace.uncertainty)}")
    print(f"Calculated from {eos.source}.")
    _print_shares(trace)
    _print_values(_deciding_values(rows, trace))
    print("\nThe parts of its standard uncertainty, which add in squares:")
    for name, size in trace.parts[trace.parts**2 >= _LEAST_SHARE * trace.uncertainty**2].items():
        print(f"  {roughly(size):>9}  {name}")
    held = "the terms and the estimate's stretch" if eos.fluid.estimate else "the terms"
    print(f"\nThis is to first order. It holds the vote's weights fixed, and also {held}.")
    for caution in _cautions(rows):
        print(caution)
    return 0
