"""The first screen: which data went in, how good the fit is, and what looks wrong."""

from collections.abc import Iterator

import pandas as pd

from sf6eos.fitting.least_squares import rms
from sf6eos.fluid import MEASURED_CRITICAL_POINT, RANGE
from sf6eos.report.chapters.data import find_outliers, find_unused, fitted_observations
from sf6eos.report.content import Table, counted
from sf6eos.report.deviations import CRITICAL_REGION, OUTSIDE
from sf6eos.report.run import Run


def _notice(run: Run) -> Iterator[str]:
    sets = run["ingest/datasets"].query("role == 'fit' and origin == 'calculated'")
    if len(sets):
        named = "; ".join(
            row.dataset + (f" for {row.stands_in_for}" if row.stands_in_for else "")
            for row in sets.itertuples()
        )
        yield (
            f"This fit rests on calculated stand-ins, not measurements: {named}. "
            "Agreement with them is not agreement with experiment."
        )


def _data(run: Run) -> Iterator[str]:
    used = fitted_observations(run)
    for origin in ("measured", "calculated"):
        sizes = used[used.origin == origin].groupby("dataset", sort=False).size()
        sets = ", ".join(f"{name} ({size:,})" for name, size in sizes.items())
        yield f"{counted(int(sizes.sum()), f'{origin} value')}{': ' if sets else ''}{sets}."
    others = run["ingest/datasets"].query("role != 'fit'").dataset
    if len(others):
        yield f"For comparison only: {', '.join(others)}."


def _quality(run: Run) -> Iterator[str]:
    used = run["unified/residuals"].query("used")
    sizes = (
        f"{rms(rows.normalised_residual):.2f} σ ({origin})"
        for origin, rows in used.groupby("origin")
    )
    yield f"Rms residuals: {', '.join(sizes)}."
    against_gw = (
        run["compare/deviations_from_gw"].set_index(["region", "quantity"]).mean_absolute_percent
    )
    yield (
        "Mean deviation from the GW reference equation (a calculation): "
        f"{against_gw[OUTSIDE, 'density']:.4f} % in density and {against_gw[OUTSIDE, 'cp']:.3f} % "
        f"in cp; in the critical region {against_gw[CRITICAL_REGION, 'pressure']:.4f} % in "
        "pressure."
    )


def _concerns(run: Run) -> Iterator[str]:
    outliers = find_outliers(run).drop_duplicates(["dataset", "row", "quantity"])
    if len(outliers):
        worst = outliers.iloc[0]
        yield (
            f"{counted(len(outliers), 'outlier')} beyond {run.settings['outlier_limit']:g} σ; the "
            f"worst is {worst.dataset}, row {worst.row} ({abs(worst.normalised_residual):.0f} σ)."
        )
    else:
        yield f"No outlier beyond {run.settings['outlier_limit']:g} σ."
    if len(unused := find_unused(run).drop_duplicates(["dataset", "row", "quantity"])):
        yield f"{counted(len(unused), 'value')} left out of a fit, each with its reason."
    hottest, highest = fitted_observations(run)[["T_K", "p_Pa"]].max()
    if hottest < 0.95 * RANGE.T_max_K or highest < 0.8 * RANGE.p_max_Pa:
        yield (
            f"The fitted data end at {hottest:.0f} K and {highest / 1e6:.3g} MPa; beyond them the "
            "tables are extrapolated."
        )
    Tc = run["unified/parameters"].set_index("name").loc["Tc"]
    gap = Tc.value - MEASURED_CRITICAL_POINT["T_K"]
    sigmas = abs(gap) / (Tc.std_error**2 + MEASURED_CRITICAL_POINT["T_std_K"] ** 2) ** 0.5
    if sigmas > 2:
        side = "above" if gap > 0 else "below"
        yield (
            f"Tc = {Tc.value:.4f} K is {1000 * abs(gap):.1f} mK ({sigmas:.1f} σ) {side} Funke's "
            "measured value."
        )
    stuck = run["binodal/parameters"].query("variant == 'direct' and status == 'at_bound'").name
    if len(stuck):
        yield f"The coexistence fit ends on the bound of {', '.join(stuck)}."
    for model in ("binodal", "combined", "zeno"):
        for reason, rows in run[f"{model}/status"].query("not fitted").groupby("reason"):
            yield f"The {model} model could not be fitted ({', '.join(rows.variant)}): {reason}."


def summary(run: Run) -> Table:
    parts = {"notice": _notice, "data": _data, "quality": _quality, "concerns": _concerns}
    rows = [(topic, sentence) for topic, part in parts.items() for sentence in part(run)]
    return Table(
        "The sentences of the first screen.", pd.DataFrame(rows, columns=["topic", "sentence"])
    )
