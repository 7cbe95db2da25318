"""Convert meniscus heights to densities."""

from typing import TYPE_CHECKING

from sf6eos.fitting.coexistence import coexistence_observations
from sf6eos.fitting.conversion import convert_heights, reference_curve
from sf6eos.pipeline.job import Job, count_origins

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with Job(snakemake) as job:
    table = coexistence_observations(job.read("observations"), job.read("datasets"))
    curve = reference_curve(table, job.settings)
    job.observations = count_origins(table[table.quantity == "meniscus_height"])
    converted = convert_heights(table, curve)
    job.write("meniscus_densities", converted, curve=curve.parameters)
