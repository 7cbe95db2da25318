from sf6eos.data.ledger import read_for_prior


rule calculate_reference:
    """Describe the fluid, and calculate its reference's values, with CoolProp."""
    input:
        audit=audit_of(CALCULATED),
    output:
        calculated=CALCULATED,
    log:
        log_file("calculate_reference"),
    conda:
        "../envs/environment.yaml"
    params:
        settings=settings(
            "fluid", "range", "constants", "ledger", "entries.like", "entries.shaping", "version"
        ),
        code=code_hashes("calculate_reference"),
        data=data_hashes(read_for_prior(CONFIG.fluid, LEDGER, dict(CONFIG.range))),
    script:
        "../workflow/scripts/calculate_reference.py"


rule ingest_observations:
    """Read every data set of the ledger."""
    input:
        ledger=CONFIG.ledger,
        reference=DESCRIPTION,
        audit=audit_of(*INGEST.values()),
    output:
        **kept(INGEST),
    log:
        log_file("ingest_observations"),
    priority: TABLES_FIRST
    conda:
        "../envs/environment.yaml"
    params:
        settings=settings("fluid", "range"),
        code=code_hashes("ingest_observations"),
        data=data_hashes(LEDGER),
    script:
        "../workflow/scripts/ingest_observations.py"


rule convert_meniscus:
    """Turn meniscus heights into liquid and vapour densities, as Ustyuzhanin et al. do."""
    input:
        observations=INGEST["observations"],
        datasets=INGEST["datasets"],
        audit=audit_of(CONVERTED),
    output:
        converted=update(CONVERTED),
    log:
        log_file("convert_meniscus"),
    conda:
        "../envs/environment.yaml"
    params:
        settings=settings("fluid", "meniscus", "coexistence", "outlier_limit"),
        code=code_hashes("convert_meniscus"),
    script:
        "../workflow/scripts/convert_meniscus.py"
