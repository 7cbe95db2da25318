"""Write the property tables as a page to read and print."""

from typing import TYPE_CHECKING

from sf6eos.pipeline.job import Job
from sf6eos.data.files import replacing
from sf6eos.report.pages.tables import render_tables

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with Job(snakemake) as job:
    page = render_tables(job.folder("tables"), job.read("datasets"))
    with replacing(job.output.page) as scratch:
        scratch.write_text(page, encoding="utf-8")
    job.write_record()
