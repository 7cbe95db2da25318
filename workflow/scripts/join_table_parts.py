"""Join the parts of a grid table."""

from typing import TYPE_CHECKING

from sf6eos.pipeline.job import Job
from sf6eos.storage.artifacts import read_metadata
from sf6eos.storage.csv_copies import batches_of, write_with_twin

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with Job(snakemake) as job:
    metadata = job.metadata(**read_metadata(job.input.parts[0])["described"])
    batches, name = batches_of(job.input.parts), snakemake.params["table"]
    write_with_twin(batches, job.output[name], job.output.get(f"{name}_csv"), metadata)
