"""Write the saturation table."""

from typing import TYPE_CHECKING

from sf6eos.pipeline.job import Job
from sf6eos.properties.storage import load_fit
from sf6eos.properties.tables import saturation_batches, table_metadata
from sf6eos.storage.csv_copies import write_with_twin

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with Job(snakemake) as job:
    eos = load_fit(job.folder("equation"), job.settings["zero"])
    metadata = job.metadata(**table_metadata(eos))
    write_with_twin(
        saturation_batches(eos, job.settings), job.output.parquet, job.output.get("csv"), metadata
    )
