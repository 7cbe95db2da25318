"""Describe the fluid, and calculate its reference."""

from typing import TYPE_CHECKING

from sf6eos.pipeline.job import Job
from sf6eos.reference.description import describe
from sf6eos.reference.values import reference_values

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with Job(snakemake) as job:
    fluid = describe(job.config.fluid, job.config.range)
    job.write("calculated", reference_values(fluid), fluid=fluid.to_record(), origin="calculated")
