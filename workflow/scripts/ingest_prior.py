"""Read the entries that terms are searched on."""

from pathlib import Path
from typing import TYPE_CHECKING

from sf6eos.pipeline.job import Job, count_origins
from sf6eos.data.ledger import prior_of, read_ledger
from sf6eos.data.observations import ingest

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with Job(snakemake) as job:
    entries = prior_of(read_ledger(Path(job.config.ledger)))
    ingested = ingest(entries, job.fluid, job.read_if_any("reference"))
    job.observations = count_origins(ingested.observations)
    job.write("observations", ingested.observations)
    job.write("datasets", ingested.datasets)
