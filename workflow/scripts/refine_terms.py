"""Refine the common terms on the fluid's prior."""

from typing import TYPE_CHECKING

from sf6eos.pipeline.job import Job
from sf6eos.fitting.terms.file import form_table
from sf6eos.fitting.terms.refinement import own_terms
from sf6eos.storage.artifacts import to_arrow
from sf6eos.storage.csv_copies import write_with_twin

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with Job(snakemake) as job:
    form, fluid = own_terms(job.read("observations"), job.read("datasets"), job.config, job.fluid)
    metadata = job.metadata(fluid=fluid.to_record())
    write_with_twin([to_arrow(form_table(form))], job.output.terms, job.output.csv, metadata)
