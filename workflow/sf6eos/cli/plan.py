"""The command `plan`."""

import sys
from argparse import Namespace

import pandas as pd

from sf6eos.analysis.planning.refit import with_plan
from sf6eos.cli.chosen_fit import loaded, results_of_a_run
from sf6eos.cli.output import as_text, print_rows
from sf6eos.cli.properties import state_values
from sf6eos.data.observations import Ingested
from sf6eos.properties.figures import Figure
from sf6eos.properties.rows import INPUT_COLUMNS
from sf6eos.words import counted, roughly

_OF_A_ROW = ["dataset", "row", "quantity", "T_K", "below_Tc_K", "p_Pa", "rho_kg_m3", "value"]
_OF_A_ROW += ["uncertainty", "unit", "height_m", "used", "reason"]


def _expected_rows(planned: Ingested) -> pd.DataFrame:
    rows = planned.observations
    radius = rows.dataset.map(planned.datasets.set_index("dataset").diameter_m) / 2
    return rows.assign(height_m=rows.value * radius)[_OF_A_ROW]


def _print_sets(rows: pd.DataFrame) -> None:
    sets = rows.groupby(["dataset", "quantity", "unit"], sort=False, as_index=False).agg(
        values=("used", "size"),
        fitted=("used", "sum"),
        lowest=("value", "min"),
        highest=("value", "max"),
    )
    print("\nThe calculated values to expect; --rows lists them:")
    print(as_text(sets[[*sets.columns.drop("unit"), "unit"]]))


def plan(options: Namespace) -> int:
    results = results_of_a_run(options.results, "plan")
    eos = loaded(results)
    now = Figure(eos, options.column, **state_values(options, eos))
    outcome = with_plan(eos, results, options.ledger)
    after = Figure(outcome.eos, options.column, **now.state)
    rows, stds = _expected_rows(outcome.planned), {"std_now": now.std(), "std_after": after.std()}
    for note in outcome.planned.notes.itertuples():
        print(f"sf6eos: {note.file}, row {note.row}: {note.note}", file=sys.stderr)
    for (name, reason), count in rows[~rows.used].groupby(["dataset", "reason"]).size().items():
        print(f"sf6eos: not fitted, {counted(count, 'value')} of {name}: {reason}", file=sys.stderr)
    if options.format != "table":
        state = {INPUT_COLUMNS.get(name, name): x for name, x in now.state.items()}
        number = pd.DataFrame([{"column": now.column, **state, "value": now.value}])
        table = rows.assign(column=now.column) if options.rows else number
        print_rows(table.assign(**stds, origin="calculated", fit=eos.source), options.format)
        return 0
    std_now, std_after = map(roughly, stds.values())
    print(f"{now}: {now.value:.7g} ± {std_now} now, and ± {std_after} after these measurements.")
    print(f"Calculated from {eos.source}.")
    if options.rows:
        print(
            "\nThe calculated values to expect:", as_text(rows.dropna(axis=1, how="all")), sep="\n"
        )
    else:
        _print_sets(rows)
    print("\nThis holds if the measurements agree with that fit, within their uncertainties.")
    return 0
