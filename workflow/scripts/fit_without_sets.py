"""Repeat the fits without each measured set."""

from typing import TYPE_CHECKING

from sf6eos.pipeline.job import Job
from sf6eos.analysis.leave_one_out import leave_one_out
from sf6eos.fitting.vote.trust import no_scores
from sf6eos.properties.storage import load_fit

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with Job(snakemake) as job:
    eos = load_fit(job.folder("equation"))
    data = job.read("observations"), job.read("datasets")
    tables = leave_one_out(eos, *data, job.config, job.read_if_any("trust"))
    if not job.input.trust:  # the sets are too few to choose it
        tables["trust"] = no_scores()
    for name, frame in tables.items():
        job.write(name, frame)
