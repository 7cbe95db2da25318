"""List the files of the finished run."""

from typing import TYPE_CHECKING

from sf6eos.pipeline.job import Job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with Job(snakemake) as job:
    job.write_hashes(job.output.manifest, job.metadata()["inputs"])
