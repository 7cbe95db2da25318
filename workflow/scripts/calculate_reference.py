"""Describe the fluid, and calculate its reference."""

from pathlib import Path
from typing import TYPE_CHECKING

from sf6eos.pipeline.job import Job
from sf6eos.data.ledger import read_ledger
from sf6eos.reference.estimate import describe_prior
from sf6eos.reference.values import reference_values

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with Job(snakemake) as job:
    config = job.config
    ledger = read_ledger(Path(config.ledger))
    fluid = describe_prior(config.fluid, ledger, dict(config.range), dict(config.constants))
    job.write("calculated", reference_values(fluid), fluid=fluid.to_record(), origin="calculated")
