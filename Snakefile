# From raw data to property tables and a report: `snakemake --cores 4`.

from snakemake.utils import min_version

min_version("9.27")


configfile: "config/config.yaml"


report: "workflow/captions/workflow.rst"


include: "rules/startup.smk"
include: "rules/settings.smk"
include: "rules/files.smk"
include: "rules/terminal.smk"
include: "rules/ingest.smk"
include: "rules/fit.smk"
include: "rules/tables.smk"
include: "rules/export.smk"
include: "rules/papers.smk"
include: "rules/compare.smk"
include: "rules/report.smk"
include: "rules/search.smk"
include: "rules/staleness.smk"
include: "rules/warm_jobs.smk"


localrules:
    all,


onstart:
    or_stop(claim, Path(RESULTS))
    shorten_output()


onsuccess:
    print_summary()
    end_promptly()


onerror:
    end_with_causes()


rule all:
    default_target: True
    input:
        rules.write_manifest.output,
