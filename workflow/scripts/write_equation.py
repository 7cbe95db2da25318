"""Write the equation whole, for programs and for papers."""

from typing import TYPE_CHECKING

from sf6eos.pipeline.job import Job
from sf6eos.export.c_source import c_files
from sf6eos.export.latex import equation_tex
from sf6eos.export.publication import equation_json, set_table
from sf6eos.fitting.results import with_critical_point
from sf6eos.properties.storage import load_fit

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with Job(snakemake) as job:
    eos, datasets = load_fit(job.folder("equation"), job.config.tables.zero), job.read("datasets")
    sets = set_table(with_critical_point(job.read("unified"), job.read("coexistence")), datasets)
    job.write_text("json", equation_json(eos))
    job.write_text("tex", equation_tex(eos, sets, datasets))
    for name, text in c_files(eos).items():
        job.write_text(name.replace(".", "_"), text)
    job.write_record()
