rule ingest_observations:
    """Read every data set of the ledger."""
    input:
        ledger=config["ledger"],
        files=RAW_FILES,
        code=code_files("ingest_observations"),
    output:
        **INGEST,
    log:
        log_file("ingest_observations"),
    conda:
        "../envs/environment.yaml"
    params:
        settings=settings("fluid"),
        hashes=hashes("ingest_observations", config["ledger"], *RAW_FILES),
    script:
        "../workflow/scripts/ingest_observations.py"


rule convert_meniscus:
    """Turn meniscus heights into liquid and vapour densities."""
    input:
        observations=INGEST["observations"],
        datasets=INGEST["datasets"],
        code=code_files("convert_meniscus"),
    output:
        **CONVERTED,
    log:
        log_file("convert_meniscus"),
    conda:
        "../envs/environment.yaml"
    params:
        settings=settings("fluid", "meniscus", "binodal", "outlier_limit"),
        hashes=hashes("convert_meniscus"),
    script:
        "../workflow/scripts/convert_meniscus.py"
