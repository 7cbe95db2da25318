rule calculate_reference:
    """Describe the fluid, and calculate its reference's values, with CoolProp."""
    input:
        **checked([CALCULATED], files=SHAPING_FILES),
    output:
        calculated=CALCULATED,
    log:
        log_file("calculate_reference"),
    conda:
        "../envs/environment.yaml"
    params:
        settings=settings("calculate_reference"),
    script:
        "../workflow/scripts/calculate_reference.py"


rule ingest_observations:
    """Read every data set of the ledger."""
    input:
        **checked(INGEST.values(), ledger=config["ledger"], files=RAW_FILES, reference=DESCRIPTION),
    output:
        **kept(INGEST),
    log:
        log_file("ingest_observations"),
    priority: TABLES_FIRST
    conda:
        "../envs/environment.yaml"
    params:
        settings=settings("ingest_observations"),
    script:
        "../workflow/scripts/ingest_observations.py"
