"""Join the parts of a grid table."""

from typing import TYPE_CHECKING

from sf6eos.data.twins import batches_of, write_with_twin
from sf6eos.pipeline.job import Job
from sf6eos.properties.tables import zero_metadata

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with Job(snakemake) as job:
    metadata = job.metadata(**zero_metadata(job.settings["zero"]))
    write_with_twin(
        batches_of(job.input.parts), job.output.parquet, job.output.get("csv"), metadata
    )
