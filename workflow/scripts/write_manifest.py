"""List the files of the finished run."""

from typing import TYPE_CHECKING

import pandas as pd

from sf6eos.pipeline.job import Job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with Job(snakemake) as job:
    files = job.metadata()["inputs"]
    job.write("manifest", pd.DataFrame({"file": list(files), "sha256": list(files.values())}))
