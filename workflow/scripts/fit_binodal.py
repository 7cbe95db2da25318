"""Convert meniscus heights to densities, and fit the paper's variants of the curve."""

from typing import TYPE_CHECKING

from sf6eos.pipeline.job import Job, count_origins
from sf6eos.data.compounds import is_sf6
from sf6eos.fitting.coexistence.fit import coexistence_observations
from sf6eos.fitting.coexistence.tables import stored_fit
from sf6eos.papers.ustyuzhanin.fit import fit_variants
from sf6eos.papers.ustyuzhanin.heights import (
    convert_heights,
    order_parameter_curve,
    with_filled_cell,
)

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with Job(snakemake) as job:
    table = coexistence_observations(job.read("observations"), job.read("datasets"))
    direct = stored_fit(job.folder("coexistence"), table)
    heights = table[table.quantity == "meniscus_height"]
    # With no heights any curve gives the same empty table, so none is fitted or recorded.
    curve = order_parameter_curve(table, job.config) if len(heights) else direct.fit.curve
    converted = convert_heights(table, curve)
    job.observations = count_origins(heights)
    job.write("meniscus_densities", converted, curve=curve.parameters if len(heights) else {})

    job.observations = count_origins(direct.table[direct.reasons == ""])
    converted, sf6 = with_filled_cell(converted, curve), is_sf6(job.config.fluid)
    job.write_model("binodal", fit_variants(direct, converted, job.config.binodal, sf6))
