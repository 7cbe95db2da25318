"""Write the HTML page."""

from pathlib import Path
from typing import TYPE_CHECKING

from sf6eos.pipeline.job import Job
from sf6eos.report.pages.index import render_page

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with Job(snakemake) as job:
    page = render_page(Path(job.output.page).parents[1], job.input.comparisons, job.config.fluid)
    job.write_text("page", page)
    job.write_record()
