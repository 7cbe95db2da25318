# From raw data to property tables and a report: `snakemake --cores 4`.

from snakemake.utils import min_version

min_version("9.16")


report: "workflow/captions/workflow.rst"


include: "rules/common.smk"
include: "rules/files.smk"
include: "rules/ingest.smk"
include: "rules/fit.smk"
include: "rules/tables.smk"
include: "rules/export.smk"
include: "rules/papers.smk"
include: "rules/compare.smk"
include: "rules/report.smk"
include: "rules/search.smk"


rule all:
    default_target: True
    input:
        rules.write_manifest.output,
    localrule: True
