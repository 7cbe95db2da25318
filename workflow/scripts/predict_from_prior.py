"""Evaluate the prior at each measured value."""

from typing import TYPE_CHECKING

from sf6eos.pipeline.job import Job
from sf6eos.fitting.isochores import with_steps
from sf6eos.reference.predictions import reference_predictions

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with Job(snakemake) as job:
    observations = job.read("observations")
    measured = with_steps(observations).loc[observations.index].query("origin == 'measured'")
    values = measured[["dataset", "row", "quantity", "unit", "value"]]
    prior = values.assign(predicted=reference_predictions(job.fluid, measured))
    job.write("at_measurements", prior, origin="calculated")
