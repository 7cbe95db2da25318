"""Draw one chapter's figures."""

from typing import TYPE_CHECKING

from sf6eos.pipeline.job import Job
from sf6eos.report.pages.drawing import draw

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with Job(snakemake) as job:
    for source, png, pdf in zip(job.input.data, job.output.png, job.output.pdf, strict=True):
        draw(source, png, pdf)
    job.write_record()
