"""Write the equation as a fluid file for CoolProp."""

from pathlib import Path
from typing import TYPE_CHECKING

from sf6eos.pipeline.job import Job, log
from sf6eos.data.files import sha256
from sf6eos.export.outcome import export
from sf6eos.export.regions import failure_sentence
from sf6eos.properties.storage import load_fit

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with Job(snakemake) as job:
    eos = load_fit(job.folder("equation"), job.config.tables.zero)
    result = export(eos)
    job.write_text("json", result.text + "\n")
    job.write("status", result.status, twin={Path(job.output.json).name: sha256(job.output.json)})
    job.write("deviations", result.deviations, origin="calculated")
    if problem := result.status.problem[0]:
        log.warning("%s", failure_sentence(problem))
