"""Score the ways to trust the prior."""

from typing import TYPE_CHECKING

from sf6eos.pipeline.job import Job
from sf6eos.fitting.both_fits import score_trust
from sf6eos.fitting.terms.file import read_chosen_form

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with Job(snakemake) as job:
    data, form = (job.read("observations"), job.read("datasets")), read_chosen_form(job.input.terms)
    job.write("trust", score_trust(*data, form, job.config, job.fluid))
