"""Read the ledger's data sets."""

from pathlib import Path
from typing import TYPE_CHECKING

from sf6eos.pipeline.job import Job, count_origins
from sf6eos.data.compounds import is_sf6
from sf6eos.data.ledger import read_ledger
from sf6eos.data.observations import ingest

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with Job(snakemake) as job:
    name = job.config.fluid
    fluid = job.fluid if job.input.reference or is_sf6(name) else name
    entries = read_ledger(Path(job.input.ledger))
    ingested = ingest(entries, fluid, job.read_if_any("reference"))
    job.observations = count_origins(ingested.observations)
    for name, frame in vars(ingested).items():
        job.write(name, frame)
