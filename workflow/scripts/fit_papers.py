"""Fit the combined and the Zeno-line equations of SF6."""

from typing import TYPE_CHECKING

from sf6eos.pipeline.job import Job, count_origins
from sf6eos.papers.apfelbaum.fit import fit_zeno
from sf6eos.papers.bezverkhy.fit import fit_combined
from sf6eos.properties.storage import load_fit

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with Job(snakemake) as job:
    job.write_model("zeno", fit_zeno(load_fit(job.folder("equation"))))
    combined = fit_combined(job.read("residuals"))
    fitted = combined["residuals"].query("used and variant == 'printed_relative'")
    job.observations = count_origins(fitted)
    job.write_model("combined", combined)
