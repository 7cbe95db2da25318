rule write_report:
    """Assemble the report."""
    input:
        comparisons=COMPARISONS,
        pictures=PICTURES,
        drawings=DRAWINGS,
        audit=audit_of(record_of("write_report")),
    output:
        **{f"{name}_page": reported(path, "page", "Report", name) for name, path in PAGES.items()},
        record=record_of("write_report"),
    log:
        log_file("write_report"),
    conda:
        "../envs/environment.yaml"
    params:
        settings=settings("fluid"),
        code=code_hashes("write_report"),
    script:
        "../workflow/scripts/write_report.py"


rule write_tables_page:
    """Set the property tables for reading and printing."""
    input:
        tables=list(TABLES.values()),
        datasets=INGEST["datasets"],
        audit=audit_of(record_of("write_tables_page")),
    output:
        page=reported(TABLES_PAGE, "page", "Report", "tables"),
        record=record_of("write_tables_page"),
    log:
        log_file("write_tables_page"),
    conda:
        "../envs/environment.yaml"
    params:
        code=code_hashes("write_tables_page"),
    script:
        "../workflow/scripts/write_tables_page.py"


rule write_manifest:
    """List every file of the finished run with its hash, for `sf6eos audit`."""
    input:
        files=final_files(),
        audit=audit_of(MANIFEST),
    output:
        manifest=MANIFEST,
    log:
        log_file("write_manifest"),
    conda:
        "../envs/environment.yaml"
    params:
        settings=settings("tables.csv"),
        code=code_hashes("write_manifest"),
    script:
        "../workflow/scripts/write_manifest.py"
