"""Write the property tables as a page to read and print."""

from typing import TYPE_CHECKING

from sf6eos.pipeline.job import Job
from sf6eos.report.pages.tables import render_tables

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with Job(snakemake) as job:
    job.write_text("page", render_tables(job.folder("tables"), job.read("datasets")))
    job.write_record()
