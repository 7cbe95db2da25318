"""Convert meniscus heights to densities."""

from typing import TYPE_CHECKING

from sf6eos.fitting.coexistence.fit import coexistence_observations
from sf6eos.papers.ustyuzhanin.fit import PRINTED_CURVE
from sf6eos.papers.ustyuzhanin.heights import convert_heights, order_parameter_curve
from sf6eos.pipeline.job import Job, count_origins

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with Job(snakemake) as job:
    table = coexistence_observations(job.read("observations"), job.read("datasets"))
    heights = table[table.quantity == "meniscus_height"]
    job.observations = count_origins(heights)
    # With no heights any curve gives the same empty table, so none is fitted or recorded.
    curve = order_parameter_curve(table, job.config) if len(heights) else PRINTED_CURVE
    recorded = curve.parameters if len(heights) else {}
    job.write("meniscus_densities", convert_heights(table, curve), curve=recorded)
