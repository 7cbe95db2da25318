"""Fit the coexistence curve that gives Tc and rho_c."""

from typing import TYPE_CHECKING

from sf6eos.pipeline.job import Job, count_origins
from sf6eos.analysis.influence.on_the_curve import coexistence_influence
from sf6eos.fitting.coexistence.fit import fit_as_configured
from sf6eos.fitting.coexistence.tables import coexistence_tables

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with Job(snakemake) as job:
    data = job.read("observations"), job.read("datasets")
    result = fit_as_configured(*data, job.config, job.read_if_any("trust"))
    job.observations = count_origins(result.table[result.reasons == ""])
    job.write_fit(coexistence_tables(result) | coexistence_influence(result))
