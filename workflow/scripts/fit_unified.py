"""Fit the unified equation."""

from typing import TYPE_CHECKING

from sf6eos.fitting.critical_inputs import read_direct_fit
from sf6eos.fitting.set_statistics import disagreement_sentences
from sf6eos.fitting.stability import check_fit
from sf6eos.fitting.terms_file import read_chosen_form
from sf6eos.fitting.trust import chosen_trust, configured_trust
from sf6eos.fitting.unified import fit_unified
from sf6eos.fitting.unified_problem import unified_observations
from sf6eos.fitting.unified_tables import unified_tables
from sf6eos.pipeline.job import Job, count_origins, log

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with Job(snakemake) as job:
    observations = unified_observations(job.read("observations", compact=True))
    inputs, only_in_coexistence = read_direct_fit(job.folder("binodal"))
    form = read_chosen_form(job.input.terms)
    trust = chosen_trust(job.read_if_any("trust"), configured_trust(job.settings))
    settings, limit = job.settings["unified"], job.settings["outlier_limit"]
    fit = fit_unified(observations, inputs, form, settings, limit, job.fluid, trust)
    check_fit(fit, observations)
    job.observations = count_origins(observations[fit.reasons == ""], only_in_coexistence)
    tables = unified_tables(fit, observations)
    job.write_fit(tables, fluid=fit.model.fluid.to_record())
    titles = job.read("datasets").set_index("dataset").title.to_dict()
    for sentence in disagreement_sentences(tables["residuals"], titles):
        log.warning("%s", sentence)
