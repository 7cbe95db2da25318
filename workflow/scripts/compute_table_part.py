"""Compute one job's share of a grid table."""

from typing import TYPE_CHECKING

from sf6eos.pipeline.job import Job
from sf6eos.properties.storage import load_fit
from sf6eos.properties.tables import grid_batches, table_metadata
from sf6eos.storage.artifacts import write_stream

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with Job(snakemake) as job:
    eos = load_fit(job.folder("equation"), job.config.tables.zero)
    batches = grid_batches(
        eos, snakemake.params["table"], job.config.tables, int(snakemake.wildcards.part)
    )
    write_stream(batches, job.output.part, lambda: job.metadata(described=table_metadata(eos)))
