"""Write the HTML pages."""

from pathlib import Path
from typing import TYPE_CHECKING

from sf6eos.pipeline.job import Job
from sf6eos.report.pages.index import render_pages

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with Job(snakemake) as job:
    results = Path(job.output.index_page).parents[1]
    for name, page in render_pages(results, job.input.comparisons, job.config.fluid).items():
        job.write_text(f"{name}_page", page)
    job.write_record()
