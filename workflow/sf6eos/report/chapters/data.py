"""The data that went in, and those that a fit did not use."""

import numpy as np
import pandas as pd

from sf6eos.data.quantities import SINGLE_PHASE, in_words
from sf6eos.data.readers.records import SET_ASIDE
from sf6eos.fitting.results import NOT_FOLLOWED, OUTLIER, SET_FAR_OFF, with_critical_point
from sf6eos.models.helmholtz import CRITICAL_D, CRITICAL_TAU
from sf6eos.report.content import Figure, Panel, Series, Table
from sf6eos.report.run import Run
from sf6eos.words import counted

# What identifies an observation, which both fits may list.
VALUE_KEY = ["dataset", "row", "quantity"]
OTHER_SETS, _MOST_IN_A_LEGEND = "other measured sets", 7
_PLACE = ["fit", "dataset", "row", "origin", "quantity", "T_K", "observed", "unit"]


def fit_residuals(run: Run) -> pd.DataFrame:
    """Of the two fits behind the tables."""
    binodal = run["coexistence/residuals"].assign(fit="binodal")
    return pd.concat([binodal, run["unified/residuals"].assign(fit="unified")], ignore_index=True)


def judged_residuals(run: Run) -> pd.DataFrame:
    """Those of the line "Agreement"."""
    return with_critical_point(run["unified/residuals"], run["coexistence/residuals"])


def fit_votes(run: Run) -> pd.DataFrame:
    """Of the measured groups that entered the two fits."""
    table = pd.concat(
        [run["coexistence/votes"].assign(fit="binodal"), run["unified/votes"].assign(fit="unified")]
    )
    return table.query("origin == 'measured' and values > 0")


def set_labels(run: Run, rows: pd.DataFrame) -> pd.Series:
    """For a legend: each row's set, or "other sets" beyond the few that have the most rows."""
    titles, is_measured = rows.dataset.map(run.titles), rows.origin == "measured"
    labels = titles + " (" + rows.origin + ")"
    # Decided for the whole run, so that a set has one label and one mark in all panels.
    if (run["ingest/datasets"].origin == "measured").sum() > _MOST_IN_A_LEGEND:
        labels = labels.mask(is_measured, titles)
    sizes = labels[is_measured].value_counts()
    if len(sizes) <= _MOST_IN_A_LEGEND:
        return labels
    return labels.mask(labels.isin(sizes.index[_MOST_IN_A_LEGEND - 1 :]), OTHER_SETS)


def fitted_observations(run: Run) -> pd.DataFrame:
    used = fit_residuals(run).query("used")
    return used.drop_duplicates(VALUE_KEY, keep="last")


def find_outliers(run: Run) -> pd.DataFrame:
    table = fit_residuals(run)
    # The prior is meant to give way to measurements, so its residuals are no sign of a misprint.
    # Nor are those of a set with a systematic error of its own.
    key = ["fit", "dataset", "quantity"]
    at_word = fit_votes(run).query("systematic_factor.isna()")[key]
    is_at_word = pd.MultiIndex.from_frame(table[key]).isin(pd.MultiIndex.from_frame(at_word))
    beyond = table.used & is_at_word & (table.normalised_residual.abs() > run.config.outlier_limit)
    table = table[beyond | table.reason.isin([OUTLIER, NOT_FOLLOWED])]
    table = table.sort_values("normalised_residual", key=abs, ascending=False, kind="stable")
    return table[[*_PLACE, "predicted", "normalised_residual", "used"]]


def find_unused(run: Run) -> pd.DataFrame:
    table, fitted = fit_residuals(run), run["ingest/datasets"].query("role == 'fit'").dataset
    return table.loc[
        ~table.used
        & ~table.reason.isin([OUTLIER, NOT_FOLLOWED, SET_FAR_OFF])
        & table.dataset.isin(fitted),
        [*_PLACE, "reason"],
    ]


def data_sets(run: Run) -> Table:
    columns = ["dataset", "origin", "role", "values", "file", "citation", "replaced_by", "title"]
    table = run["ingest/datasets"][columns]
    unreplaced = ("replaced_by",) * (not table.replaced_by.fillna("").any())
    caption = "A set with the role compare enters no fit. The report calls each set by its title."
    return Table(caption, table[["title", *columns[:-1]]], hidden=unreplaced)


def _marks(run: Run, states: pd.DataFrame, x: pd.Series, y: pd.Series) -> list[Series]:
    return [
        Series(
            label,
            x[rows.index],
            y[rows.index],
            "points" if origin == "measured" else "dots",
            "black" if label == OTHER_SETS else None,
        )
        for (origin, label), rows in states.groupby([states.origin, set_labels(run, states)])
    ]


def _by_density(run: Run) -> list[Panel]:
    """The fitted measurements, over the whole dome and next to its top."""
    eos, rows = run.eos, fitted_observations(run).query("origin == 'measured'")
    point, line = eos.critical, eos.saturation(T=rows.T_K)
    is_given = rows.quantity.isin(SINGLE_PHASE).to_numpy()
    rho = np.select(
        [
            rows.quantity.str.endswith("density"),
            rows.quantity == "meniscus_height",
            rows.quantity == "critical_temperature",
            is_given & rows.rho_kg_m3.notna(),
            is_given,
            rows.quantity.str.startswith(("liquid", "saturation")),
            rows.quantity.str.startswith("vapour") & (rows.quantity != "vapour_pressure"),
        ],
        [
            *(rows.observed, point.rho_kg_m3 * (1 + rows.density_offset), point.rho_kg_m3),
            *(rows.rho_kg_m3, eos.state(T=rows.T_K, p=rows.p_Pa).rho_kg_m3),
            *(line.liquid_rho_kg_m3, line.vapour_rho_kg_m3),
        ],
        np.nan,
    )
    rows = rows.assign(rho=rho, T_K=rows.T_K.fillna(point.T_K)).dropna(subset="rho")
    rows = rows.drop_duplicates(["dataset", "T_K", "rho"])
    reach = 1 - eos.fluid.range.coldest_liquid_K / point.T_K
    dome = eos.saturation(T=point.T_K * (1 - reach * np.linspace(1, 0, 100) ** 3))
    edge = [*dome.vapour_rho_kg_m3, *dome.liquid_rho_kg_m3[::-1]], [*dome.T_K, *dome.T_K[::-1]]
    series = [
        Series("the dome, calculated", *edge, "thin", "grey"),
        *_marks(run, rows, rows.rho, rows.T_K),
    ]
    near_rho = (1 - CRITICAL_D) * point.rho_kg_m3, (1 + CRITICAL_D) * point.rho_kg_m3
    near_T = (1 - CRITICAL_TAU) * point.T_K, (1 + CRITICAL_TAU) * point.T_K
    axes = "ρ / (kg/m³)", "T / K"
    return [
        Panel(*axes, series, title="fitted measurements"),
        Panel(*axes, series, "", "the same in the critical region", near_rho, near_T),
    ]


def data_coverage(run: Run) -> Figure:
    states = (
        run["ingest/observations"].dropna(subset="p_Pa").drop_duplicates(["dataset", "T_K", "p_Pa"])
    )
    series = _marks(run, states, states.T_K, states.p_Pa / 1e6)
    limits = run.eos.fluid.range
    T = [limits.T_min_K] * 2 + [limits.T_max_K] * 2
    p = np.array([states.p_Pa.min(), limits.p_max_Pa, limits.p_max_Pa, states.p_Pa.min()]) / 1e6
    series.append(Series("edge of the range", T, p, "dashed", "grey"))
    return Figure(
        "Away from these states, the equation interpolates. Values beyond the edge of the range "
        "are not fitted. Where a density was not measured, it is the equation's.",
        [
            Panel("T / K", "p / MPa", series, "y", "each state that has a pressure"),
            *_by_density(run),
        ],
    )


def find_impossible(run: Run) -> pd.DataFrame:
    """What was set aside on reading, and the groups that were set aside whole."""
    notes, table = run["ingest/notes"], fit_residuals(run)
    notes = notes[notes.note.str.startswith(SET_ASIDE)]
    found = [(r.dataset, r.row, 1, r.note.removeprefix(SET_ASIDE)) for r in notes.itertuples()]
    far = table[table.reason == SET_FAR_OFF].drop_duplicates(VALUE_KEY)
    for (name, quantity), rows in far.groupby(["dataset", "quantity"], sort=False):
        gap = 100 * (1 - rows.predicted / rows.observed).median()
        size = f", typically by {gap:+.0f} %" if np.isfinite(gap) else ""
        cause = f"every {in_words(quantity)}: too far from the prior to be right{size}"
        found.append((name, rows.row.min(), len(rows), cause))
    types = {"dataset": "str", "row": "int64", "values": "int64", "cause": "str"}
    return pd.DataFrame(found, columns=list(types)).astype(types)


def impossible_values(run: Run) -> Table:
    table = find_impossible(run)
    caption = "These are set aside, and stop nothing. Row 0 stands for a whole record."
    return Table(caption if len(table) else "Nothing.", table)


def outliers(run: Run) -> Table:
    table, limit = find_outliers(run), run.config.outlier_limit
    return Table(
        f"{counted(len(table), 'residual')} beyond {limit:g} σ; {int((~table.used).sum())} set "
        "aside. A value is set aside if it also stands apart from its neighbours in its own set. "
        "Mend a typo, or exclude the row in the ledger.",
        table,
        digits=7,
    )


def unused_observations(run: Run) -> Table:
    table = find_unused(run)
    causes = table.reason.str.partition(":")[0].value_counts() if len(table) else {}
    counts = "".join(f" {cause[0].upper()}{cause[1:]}: {n:,}." for cause, n in causes.items())
    return Table(
        f"{counted(len(table), 'value')}, not counting outliers and comparison sets.{counts}",
        table,
        digits=7,
    )


def reader_notes(run: Run) -> Table:
    table = run["ingest/notes"]
    return Table(
        f"{counted(len(table), 'note')} on what the reader inferred or passed over.", table
    )
