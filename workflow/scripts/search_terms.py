"""Rank the starts of the search, and write the best as a terms file."""

from typing import TYPE_CHECKING

from sf6eos.pipeline.job import Job, log
from sf6eos.fitting.terms.selection import TermSearch
from sf6eos.storage.artifacts import read_artifact, to_arrow
from sf6eos.storage.csv_copies import write_with_twin

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with Job(snakemake) as job:
    search = TermSearch.of(job.read("observations"), job.read("datasets"), job.config, job.fluid)
    ranking, best = search.choose([read_artifact(path) for path in job.input.starts])
    job.write("ranking", ranking)
    write_with_twin([to_arrow(best)], job.output.terms, job.output.csv, job.metadata())
    log.info("ranking of the search:\n%s", ranking.to_string(index=False))
