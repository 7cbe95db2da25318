"""Build the Zeno-line equation of SF6."""

from typing import TYPE_CHECKING

from sf6eos.papers.apfelbaum.fit import fit_zeno
from sf6eos.pipeline.job import Job
from sf6eos.properties.storage import load_fit

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with Job(snakemake) as job:
    job.write_fit(fit_zeno(load_fit(job.folder("equation"))))
