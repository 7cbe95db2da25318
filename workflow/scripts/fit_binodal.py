"""Fit the coexistence curve."""

from typing import TYPE_CHECKING

from sf6eos.data.artifacts import read_metadata
from sf6eos.data.compounds import is_sf6
from sf6eos.fitting.coexistence import coexistence_observations, fit_direct, fit_variants
from sf6eos.fitting.conversion import with_filled_cell
from sf6eos.fitting.trust import chosen_trust, configured_trust
from sf6eos.models.binodal import Binodal
from sf6eos.pipeline.job import Job, count_origins

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with Job(snakemake) as job:
    table = coexistence_observations(job.read("observations"), job.read("datasets"))
    trust = chosen_trust(job.read_if_any("trust"), configured_trust(job.settings))
    direct = fit_direct(table, job.settings["binodal"], job.settings["outlier_limit"], trust)
    reference = Binodal(read_metadata(job.input.converted)["curve"] or direct.fit.curve.parameters)
    converted = with_filled_cell(job.read("converted"), reference)
    job.observations = count_origins(table[direct.reasons == ""])
    job.write_fit(
        fit_variants(direct, converted, job.settings["binodal"], is_sf6(job.settings["fluid"]))
    )
