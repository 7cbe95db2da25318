"""Fit the variants of the coexistence curve, beside the one behind the tables."""

from typing import TYPE_CHECKING

from sf6eos.data.compounds import is_sf6
from sf6eos.fitting.coexistence.fit import fit_as_configured
from sf6eos.models.coexistence_curve import CoexistenceCurve
from sf6eos.papers.ustyuzhanin.fit import fit_variants
from sf6eos.papers.ustyuzhanin.heights import with_filled_cell
from sf6eos.pipeline.job import Job, count_origins
from sf6eos.storage.artifacts import read_metadata

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with Job(snakemake) as job:
    data = job.read("observations"), job.read("datasets")
    direct = fit_as_configured(*data, job.config, job.read_if_any("trust"))
    curve = read_metadata(job.input.converted)["curve"] or direct.fit.curve.parameters
    converted = with_filled_cell(job.read("converted"), CoexistenceCurve(curve))
    job.observations = count_origins(direct.table[direct.reasons == ""])
    tables = fit_variants(direct, converted, job.config.binodal, is_sf6(job.config.fluid))
    job.write_fit(tables, name_outliers=False)
