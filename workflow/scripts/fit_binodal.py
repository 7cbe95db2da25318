"""Fit the paper's variants of the coexistence curve."""

from typing import TYPE_CHECKING

from sf6eos.pipeline.job import Job, count_origins
from sf6eos.data.compounds import is_sf6
from sf6eos.fitting.coexistence.fit import coexistence_observations
from sf6eos.fitting.coexistence.tables import stored_fit
from sf6eos.papers.ustyuzhanin.fit import fit_variants
from sf6eos.papers.ustyuzhanin.heights import paper_densities

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with Job(snakemake) as job:
    table = coexistence_observations(job.read("observations"), job.read("datasets"))
    direct, config = stored_fit(job.folder("coexistence"), table), job.config
    job.observations = count_origins(direct.table[direct.reasons == ""])
    converted = paper_densities(job.input.converted, table)
    job.write_model(
        "binodal", fit_variants(direct, converted, config.coexistence, is_sf6(config.fluid))
    )
