# From raw data to property tables and a report: `snakemake --cores 4`.

from snakemake.utils import min_version

min_version("9.27")


configfile: "config/config.yaml"


report: "workflow/captions/workflow.rst"


include: "rules/startup.smk"
include: "rules/internals.smk"
include: "rules/settings.smk"
include: "rules/files.smk"
include: "rules/staleness.smk"
include: "rules/terminal.smk"
include: "rules/ingest.smk"
include: "rules/fit.smk"
include: "rules/tables.smk"
include: "rules/export.smk"
include: "rules/papers.smk"
include: "rules/compare.smk"
include: "rules/report.smk"
include: "rules/search.smk"
include: "rules/targets.smk"


localrules:
    all,


onstart:
    claim_the_results()
    shorten_output()


onsuccess:
    print_summary()


onerror:
    end_with_causes()


rule all:
    default_target: True
    input:
        rules.write_manifest.output,
