"""Read the ledger's data sets."""

from pathlib import Path
from typing import TYPE_CHECKING

from sf6eos.data.ledger import read_ledger
from sf6eos.data.observations import ingest
from sf6eos.pipeline.job import Job, count_origins

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with Job(snakemake) as job:
    ingested = ingest(read_ledger(Path(job.input.ledger)), job.settings["fluid"])
    job.observations = count_origins(ingested.observations)
    for name, frame in vars(ingested).items():
        job.write(name, frame)
