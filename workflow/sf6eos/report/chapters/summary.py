"""The first screen: which data went in, how good the fit is, and what looks wrong.

The run's last lines in the terminal are the sentences marked here as warnings. Each concern has a
weight, and they are listed by it, the gravest first.
"""

from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple

import pandas as pd

from sf6eos.analysis.agreement import agreement_sentence, agreement_table, miss_sentence
from sf6eos.analysis.held_out import mean_ratio
from sf6eos.analysis.statistics import (
    COVERAGE,
    disagreements,
    relative,
    uncertainty_of_mean,
    unit_of,
)
from sf6eos.data.ledger import FEWEST_SETS
from sf6eos.data.quantities import in_words
from sf6eos.fitting.conditions.stability import shape_sentences
from sf6eos.fitting.decisions import decisions_in
from sf6eos.fitting.results import OUT_OF_RANGE, REPEAT, is_set_aside
from sf6eos.fitting.vote.mixed_model import OUTVOTED
from sf6eos.fluid import MEASURED_CRITICAL_POINT
from sf6eos.report.against_data import equation_std
from sf6eos.report.chapters.data import (
    VALUE_KEY,
    find_impossible,
    find_outliers,
    find_unused,
    fit_votes,
    fitted_observations,
    judged_residuals,
)
from sf6eos.report.chapters.export import export_warning
from sf6eos.report.chapters.laboratories import trust_sentence
from sf6eos.report.chapters.sets import conflict_sentences, measured_share
from sf6eos.report.content import Table
from sf6eos.report.deviations import CRITICAL_REGION, OUTSIDE
from sf6eos.report.notices import range_notice, stand_in_notice
from sf6eos.report.run import Run
from sf6eos.words import counted, listed, roughly, some

# With fewer groups, a mean over them says little.
_FEWEST_PREDICTED = 5
# Data that end short of these shares of the highest T and p leave the tables extrapolated.
_T_REACH, _P_REACH = 0.95, 0.8
# With more than this share of the measured values beyond it, the range is too narrow.
_MUCH_UNUSED = 0.05
# More rows than these would not fit on the first screen. The chapter on the equation has all.
_MOST_QUANTITIES = 4
_AGAINST_THE_PRIOR = {
    "density": (OUTSIDE, "density"),
    "cp": (OUTSIDE, "cp"),
    "p near Tc": (CRITICAL_REGION, "pressure"),
}
_MODELS = {"binodal": "coexistence", "combined": "combined", "zeno": "Zeno-line"}
_AMPLITUDES = {
    "Bd0": "the diameter's leading term",
    "Bd1": "the diameter's second term",
    "alpha": "the exponent α",
    "beta": "the exponent β",
    "Tc": "the critical temperature",
}


class _Weight(IntEnum):
    """What a sentence means for the tables. All but the first are warnings."""

    NONE = 0
    DETAIL = 1  # the fit has dealt with it
    DOUBT = 2  # some values deserve a look
    LIMIT = 3  # some of the results are less good than the rest
    FAILURE = 4  # something was not done as asked
    NOTICE = 5
    MISFIT = 6


class _Sentence(NamedTuple):
    """`logged` holds the jobs' warnings that this one says in other words, one a line."""

    sentence: str
    weight: _Weight = _Weight.NONE
    logged: str = ""


def _agreement(run: Run) -> Iterator[_Sentence]:
    if sentence := agreement_sentence(agreement_table(judged_residuals(run))):
        yield _Sentence(sentence)


def _about_the_critical_region(run: Run) -> Iterator[_Sentence]:
    misses = miss_sentence(judged_residuals(run), run.titles)
    for sentence in filter(None, (misses, *shape_sentences(run.eos.model))):
        yield _Sentence(sentence, _Weight.LIMIT, sentence)


def _notice(run: Run) -> Iterator[_Sentence]:
    if run.eos.warning:
        yield _Sentence(run.eos.warning, _Weight.MISFIT)
    if notice := stand_in_notice(run["ingest/datasets"]):
        yield _Sentence(notice, _Weight.NOTICE)


def _measured(run: Run) -> Iterator[_Sentence]:
    share = 100 * measured_share(run)
    shown = f"{share:.1f}" if 0.05 < share < 9.5 else f"{share:.0f}"
    yield _Sentence(f"Measurements give {shown} % of the fit's information.")
    if sentence := trust_sentence(run):
        yield _Sentence(sentence)


def _data(run: Run) -> Iterator[_Sentence]:
    used = fitted_observations(run)
    sizes = used[used.origin == "measured"].groupby("dataset", sort=False).size()
    sizes = sizes.sort_values(ascending=False, kind="stable")
    sets = some([f"{run.titles[str(name)]} ({size:,})" for name, size in sizes.items()])
    source = (f" in {len(sizes)} sets" if len(sizes) > 2 else "") + (f": {sets}" if sets else "")
    yield _Sentence(f"{counted(int(sizes.sum()), 'measured value')}{source}.")
    if repeats := int(run["ingest/observations"].repeat_of.count()):
        yield _Sentence(f"{counted(repeats, 'value')} that papers repeat counted once.")
    if calculated := int((used.origin == "calculated").sum()):
        yield _Sentence(f"{counted(calculated, 'calculated value')}, as a prior.")
    if len(others := run["ingest/datasets"].query("role != 'fit'").title):
        yield _Sentence(f"Only compared: {some(list(others), 2)}.")


def fit_quality(run: Run) -> Table:
    """The measured quantities with the most values, and then the calculated prior."""
    measured = agreement_table(judged_residuals(run)).head(_MOST_QUANTITIES)
    rows = [
        (
            f"measured {in_words(row.quantity)} ({row.values:,})",
            f"{roughly(row.median_deviation)} {row.unit}",
        )
        for row in measured.itertuples()
    ]
    table = run[f"compare/deviations_from_{'gw' if run.is_sf6 else 'reference'}"]
    mean = table.set_index(["region", "quantity"]).mean_absolute_percent
    prior = "GW" if run.is_sf6 else "estimate" if run.is_estimate else "reference"
    for name, key in _AGAINST_THE_PRIOR.items():
        rows.append((f"calculated {name} ({prior})", f"{roughly(mean[key])} %"))
    if "ratio" in (predicted := run["compare/prediction"]):
        ratio, count = mean_ratio(predicted)
        if count >= _FEWEST_PREDICTED:
            rows.append(("sets left out", f"{ratio:.2f} × {prior}'s"))
    return Table(
        "The median deviation from measured values, and the mean from calculated ones.",
        pd.DataFrame(rows, columns=["against", "deviation"]),
    )


def _about_sets(run: Run) -> Iterator[_Sentence]:
    votes = fit_votes(run).sort_values("systematic_factor", ascending=False, kind="stable")
    heard = set(votes.dataset[votes.verdict != OUTVOTED])
    for sentence, sets in disagreements(run["unified/residuals"], run["ingest/datasets"]).items():
        # An estimate is there to be corrected, and an outvoted set gets its warning below.
        is_plain = run.is_estimate or heard.isdisjoint(sets)
        yield _Sentence(sentence, _Weight.NONE if is_plain else _Weight.DOUBT, sentence)
    outvoted = votes[votes.verdict == OUTVOTED].groupby("dataset", sort=False).quantity.first()
    if names := [f"{run.titles[str(name)]} ({in_words(q)})" for name, q in outvoted.items()]:
        yield _Sentence(f"Outvoted by the other sets: {some(names)}.", _Weight.DOUBT)
    # In a literature some pairs always differ, and the vote says more.
    if votes.dataset.nunique() <= FEWEST_SETS + 1 and (conflicts := conflict_sentences(run)):
        yield _Sentence(f"Where sets overlap, {some(conflicts)}.", _Weight.DOUBT)
    if len(impossible := find_impossible(run)):
        names = [run.titles[name] for name in impossible.dataset.unique()]
        yield _Sentence(f"Set aside as impossible: data of {some(names)}.", _Weight.DOUBT)


def _about_values(run: Run) -> Iterator[_Sentence]:
    limit = run.config.outlier_limit
    outliers = find_outliers(run).drop_duplicates(VALUE_KEY)
    if len(outliers):
        worst, aside = outliers.iloc[0], int((~outliers.used).sum())
        yield _Sentence(
            f"{counted(len(outliers), 'outlier')} beyond {limit:g} σ, {aside} set aside; the "
            f"worst is in “{run.titles[worst.dataset]}”, row {worst.row} "
            f"({abs(worst.normalised_residual):.0f} σ).",
            _Weight.DETAIL,
        )
    else:
        yield _Sentence(f"No outlier beyond {limit:g} σ.")
    unused = find_unused(run)
    is_beyond = unused.reason == OUT_OF_RANGE
    if is_beyond.any():
        beyond = run["unified/residuals"].merge(
            unused.loc[is_beyond, [*VALUE_KEY, "reason"]].drop_duplicates()
        )
        is_much = len(beyond) > _MUCH_UNUSED * (run["unified/residuals"].origin == "measured").sum()
        weight = _Weight.LIMIT if is_much else _Weight.DETAIL
        yield _Sentence(range_notice(beyond, run.eos.fluid.range), weight)
    unused = unused[
        ~unused.set_index(VALUE_KEY).index.isin(unused[is_beyond].set_index(VALUE_KEY).index)
    ]
    is_repeat = unused.reason.str.startswith(REPEAT)
    if len(others := unused[~is_repeat].drop_duplicates(VALUE_KEY, keep="last")):
        text = f"{counted(len(others), 'value')} left out of a fit; the list says why."
        yield _Sentence(text, _Weight.DETAIL if (others.fit == "unified").any() else _Weight.NONE)


def _about_compared(run: Run) -> Iterator[_Sentence]:
    """Measurements that no fit has seen, where they lie outside our uncertainty."""
    names = run["ingest/datasets"].query("role != 'fit' and origin == 'measured'").dataset
    table = run["unified/residuals"]
    table = table[table.dataset.isin(names) & table.predicted.notna() & ~is_set_aside(table)]
    table = table.assign(
        gap=relative(table, table.observed - table.predicted),
        band=relative(table, equation_std(run.eos, table)),
    )
    found = []
    for (name, quantity), rows in table.dropna(subset="band").groupby(["dataset", "quantity"]):
        times = (rows.gap / rows.band).abs().median()
        if times > COVERAGE and abs(rows.gap.median()) > COVERAGE * uncertainty_of_mean(rows):
            found.append(
                f"{run.titles[name]}, {in_words(quantity)}: {roughly(rows.gap.min(), '+')} to "
                f"{roughly(rows.gap.max(), '+')} {unit_of(quantity)}, some {times:.0f} times our "
                "uncertainty"
            )
    if found:
        yield _Sentence(f"{some(found, 2)}.")


def _about_fits(run: Run) -> Iterator[_Sentence]:
    fluid = run.eos.fluid
    hottest, highest = fitted_observations(run)[["T_K", "p_Pa"]].max()
    if hottest < _T_REACH * fluid.range.T_max_K or highest < _P_REACH * fluid.range.p_max_Pa:
        yield _Sentence(
            f"The fitted data end at {hottest:.0f} K and {highest / 1e6:.3g} MPa; beyond them the "
            "tables are extrapolated.",
            _Weight.LIMIT,
        )
    for fallback in decisions_in(run["unified/decisions"].query("is_fallback")):
        yield _Sentence(fallback.sentence, _Weight.FAILURE, fallback.sentence)
    yield from (_Sentence(remark, _Weight.LIMIT, remark) for remark in fluid.remarks)
    Tc = run["unified/parameters"].set_index("name").loc["Tc"]
    gap = Tc.value - MEASURED_CRITICAL_POINT["T_K"]
    if (
        run.is_sf6
        and abs(gap) > COVERAGE * (Tc.std_error**2 + MEASURED_CRITICAL_POINT["T_std_K"] ** 2) ** 0.5
    ):
        yield _Sentence(
            f"The critical temperature, {Tc.value:.3f} K, is {1000 * abs(gap):.0f} mK "
            f"{'above' if gap > 0 else 'below'} Funke's measurement."
        )
    stuck = run["coexistence/parameters"].query("status == 'at_bound'").name
    if len(stuck):
        names = listed([_AMPLITUDES.get(name, name) for name in stuck])
        yield _Sentence(f"The coexistence fit ends on a bound for {names}.")
    for model in _MODELS if run.is_sf6 else ():
        for reason, rows in run[f"{model}/status"].query("not fitted").groupby("reason"):
            logged = "\n".join(
                f"variant {variant} could not be fitted: {reason}" for variant in rows.variant
            )
            variants = ", ".join(rows.variant).replace("_", " ")
            yield _Sentence(
                f"The {_MODELS[model]} model could not be fitted ({variants}): {reason}.",
                _Weight.DOUBT,
                logged,
            )


def _about_the_export(run: Run) -> Iterator[_Sentence]:
    if sentence := export_warning(run):
        has_failed = bool(run["export/status"].problem[0])
        yield _Sentence(sentence, _Weight.FAILURE if has_failed else _Weight.LIMIT, sentence)


def summary(run: Run) -> Table:
    parts = [("notice", _notice), ("measured", _measured), ("data", _data)]
    parts.append(("agreement", _agreement))
    concerns = [
        _about_the_critical_region,
        _about_sets,
        _about_values,
        _about_compared,
        _about_fits,
    ]
    parts += [("concerns", part) for part in (*concerns, _about_the_export)]
    said = [(topic, sentence) for topic, part in parts for sentence in part(run)]
    said.sort(key=lambda pair: -pair[1].weight)
    rows = [(topic, text, weight > _Weight.NONE, logged) for topic, (text, weight, logged) in said]
    return Table(
        "The sentences of the first screen.",
        pd.DataFrame(rows, columns=["topic", "sentence", "is_warning", "logged"]),
    )
