"""Fit the unified equation."""

from pathlib import Path
from typing import TYPE_CHECKING

from sf6eos.pipeline.job import Job, count_origins, log
from sf6eos.analysis.agreement import (
    agreement_sentence,
    agreement_table,
    misfit_sentence,
    miss_sentence,
)
from sf6eos.analysis.influence.on_the_equation import unified_influence
from sf6eos.analysis.statistics import disagreements
from sf6eos.fitting.coexistence.critical_inputs import read_coexistence_fit
from sf6eos.fitting.conditions.stability import shape_sentences
from sf6eos.fitting.decisions import before_the_fits, decisions_in
from sf6eos.fitting.equation.fit import check_fit, fit_unified
from sf6eos.fitting.equation.tables import unified_tables
from sf6eos.fitting.residuals.usable import unified_observations
from sf6eos.fitting.results import with_critical_point
from sf6eos.fitting.terms.file import read_chosen_form
from sf6eos.fitting.vote.trust import chosen_trust
from sf6eos.storage.artifacts import read_artifact

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with Job(snakemake) as job:
    datasets = job.read("datasets")
    observations = job.read("observations", compact=True)
    observations = unified_observations(observations, datasets, job.config.coexistence)
    inputs, only_in_coexistence = read_coexistence_fit(job.folder("coexistence"))
    form = read_chosen_form(job.input.terms)
    trust = chosen_trust(job.read_if_any("trust"), job.config.prior_variance)
    settings, limit = job.config.unified, job.config.outlier_limit
    fit = fit_unified(observations, inputs, form, settings, limit, job.fluid, trust)
    check_fit(fit, observations)
    of_curve = {Path(path).stem: read_artifact(path) for path in job.input.coexistence}
    fit.decisions[:0] = *before_the_fits(job.fluid), *decisions_in(of_curve["decisions"])
    job.observations = count_origins(observations[fit.reasons == ""], only_in_coexistence)
    tables = unified_tables(fit, observations, of_curve["residuals"])
    tables |= unified_influence(fit, observations, inputs, of_curve)
    judged = with_critical_point(tables["residuals"], of_curve["residuals"])
    agreement = agreement_table(judged)
    said, misfit = agreement_sentence(agreement), misfit_sentence(agreement)
    job.write_fit(tables, fluid=fit.model.fluid.to_record(), agreement=said, misfit=misfit)
    for decision in (decision for decision in fit.decisions if decision.is_fallback):
        log.warning("%s", decision.sentence)
    titles = datasets.set_index("dataset").title.to_dict()
    sentences = [miss_sentence(judged, titles), *shape_sentences(fit.model)]
    for sentence in filter(None, [*sentences, *disagreements(tables["residuals"], datasets)]):
        log.warning("%s", sentence)
