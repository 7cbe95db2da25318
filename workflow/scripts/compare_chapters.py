"""Compute the numbers behind some chapters of the report, and draw their figures."""

from pathlib import Path
from typing import TYPE_CHECKING

from sf6eos.pipeline.job import Job
from sf6eos.report.pages.drawing import draw
from sf6eos.report.run import Run, build_chapter

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with Job(snakemake) as job:
    run = Run(job.sources, job.config)
    files = {Path(pair[0]).stem: pair for pair in zip(job.output.png, job.output.pdf, strict=True)}
    for chapter in snakemake.params["chapters"]:
        pictures: list[str] = []
        for name, (frame, presentation) in build_chapter(chapter, run):
            job.write(name, frame, presentation=presentation, is_estimate=run.is_estimate)
            if name in files:
                draw(job.output[name], *files[name])
                pictures += files[name]
        if pictures:
            job.vouch_for(pictures, job.output[f"draw_{chapter}"])
