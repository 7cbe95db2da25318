"""Refit the combined equation."""

from typing import TYPE_CHECKING

from sf6eos.papers.bezverkhy.fit import fit_combined
from sf6eos.pipeline.job import Job, count_origins

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with Job(snakemake) as job:
    tables = fit_combined(job.read("residuals"))
    job.observations = count_origins(
        tables["residuals"].query("used and variant == 'printed_relative'")
    )
    job.write_fit(tables, name_outliers=False)
