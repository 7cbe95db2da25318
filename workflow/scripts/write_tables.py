"""Write the tables that need only one job."""

from typing import TYPE_CHECKING

from sf6eos.pipeline.job import Job
from sf6eos.properties.storage import load_fit
from sf6eos.properties.tables import grid_batches, saturation_batches, table_metadata
from sf6eos.storage.csv_copies import write_with_twin

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with Job(snakemake) as job:
    eos = load_fit(job.folder("equation"), job.config.tables.zero)
    metadata = job.metadata(**table_metadata(eos))
    for name in snakemake.params["tables"]:
        if name == "saturation":
            batches = saturation_batches(eos, job.config.tables)
        else:
            batches = grid_batches(eos, name, job.config.tables, 0)
        write_with_twin(batches, job.output[name], job.output.get(f"{name}_csv"), metadata)
