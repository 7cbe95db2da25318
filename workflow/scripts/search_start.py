"""Run one seeded search for regular terms."""

from typing import TYPE_CHECKING

from sf6eos.pipeline.job import Job
from sf6eos.fitting.terms.selection import TermSearch

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with Job(snakemake) as job:
    search = TermSearch.of(job.read("observations"), job.read("datasets"), job.config, job.fluid)
    job.write("candidate", search.start(int(snakemake.wildcards.seed)))
