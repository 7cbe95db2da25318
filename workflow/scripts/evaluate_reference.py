"""Evaluate the reference equations."""

from typing import TYPE_CHECKING

from sf6eos.pipeline.job import Job
from sf6eos.papers.reference import reference_tables

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with Job(snakemake) as job:
    for name, frame in reference_tables(job.fluid).items():
        job.write(name, frame)
