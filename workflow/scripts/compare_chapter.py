"""Compute the numbers behind one chapter of the report."""

from typing import TYPE_CHECKING

from sf6eos.pipeline.job import Job
from sf6eos.report.run import Run, build_chapter

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with Job(snakemake) as job:
    run = Run(job.sources, job.settings)
    for name, (frame, presentation) in build_chapter(job.settings["chapter"], run):
        job.write(name, frame, presentation=presentation, is_estimate=run.is_estimate)
