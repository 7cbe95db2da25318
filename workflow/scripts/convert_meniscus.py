"""Convert meniscus heights to densities."""

from typing import TYPE_CHECKING

from sf6eos.pipeline.job import Job, count_origins
from sf6eos.fitting.coexistence.fit import coexistence_observations
from sf6eos.papers.ustyuzhanin.heights import convert_heights, order_parameter_curve

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with Job(snakemake) as job:
    table = coexistence_observations(job.read("observations"), job.read("datasets"))
    curve, heights = (
        order_parameter_curve(table, job.config),
        table.query("quantity == 'meniscus_height'"),
    )
    job.observations = count_origins(heights)
    job.write(
        "converted",
        convert_heights(heights, curve),
        curve=curve.parameters if len(heights) else {},
        origin="calculated",
    )
