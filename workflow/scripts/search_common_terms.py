"""Search for the terms that every fluid but SF6 starts from."""

from typing import TYPE_CHECKING

from sf6eos.pipeline.job import Job, log
from sf6eos.fitting.terms.common import COLDEST, FLUIDS, HIGHEST, HOTTEST, search_common_terms
from sf6eos.fitting.terms.selection import TermSearch
from sf6eos.reference.description import describe_over
from sf6eos.reference.values import prior_alone
from sf6eos.settings.config import Config
from sf6eos.storage.artifacts import to_arrow
from sf6eos.storage.csv_copies import write_with_twin

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with Job(snakemake) as job:
    searches, wishes = [], job.config.search
    for fluid in (describe_over(name, COLDEST, HOTTEST, HIGHEST) for name in FLUIDS):
        prior = prior_alone(fluid)
        searches.append(TermSearch.of(prior.observations, prior.datasets, Config(), fluid))
    ranking, best = search_common_terms(searches, wishes.seeds[0], wishes.cycles)
    job.write("ranking", ranking)
    write_with_twin([to_arrow(best)], job.output.terms, job.output.csv, job.metadata())
    log.info("ranking of the search:\n%s", ranking.to_string(index=False))
