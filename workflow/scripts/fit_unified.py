"""Fit the unified equation."""

from pathlib import Path
from typing import TYPE_CHECKING

from sf6eos.data.compounds import is_sf6
from sf6eos.errors import InputError
from sf6eos.fitting.critical_inputs import read_direct_fit
from sf6eos.fitting.stability import check_stability
from sf6eos.fitting.terms_file import DEFAULT_TERMS, read_form
from sf6eos.fitting.unified import fit_unified
from sf6eos.fitting.unified_tables import unified_tables
from sf6eos.pipeline.job import Job, count_origins

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with Job(snakemake) as job:
    if not is_sf6(job.settings["fluid"]):
        raise InputError(f"the unified equation is for SF6, not for {job.settings['fluid']}")
    observations = job.read("observations").query("quantity != 'meniscus_height'")
    inputs, fitted_heights = read_direct_fit(job.folder("binodal"))
    form = read_form(Path(job.input.terms[0]) if job.input.terms else DEFAULT_TERMS)
    fit = fit_unified(
        observations, inputs, form, job.settings["unified"], job.settings["outlier_limit"]
    )
    check_stability(fit.model)
    job.observations = count_origins(observations[fit.reasons == ""], fitted_heights)
    job.write_fit(unified_tables(fit, observations))
