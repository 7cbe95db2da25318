rule write_report:
    """Assemble the one-file report."""
    input:
        **checked(
            [record_of("write_report")],
            comparisons=COMPARISONS,
            pictures=PICTURES,
            drawings=DRAWINGS,
        ),
    output:
        page=reported(PAGE, "page", "Report", "index"),
        record=record_of("write_report"),
    log:
        log_file("write_report"),
    conda:
        "../envs/environment.yaml"
    params:
        settings=settings("write_report"),
    script:
        "../workflow/scripts/write_report.py"


rule write_tables_page:
    """Set the property tables for reading and printing."""
    input:
        **checked(
            [record_of("write_tables_page")],
            tables=TABLES.values(),
            datasets=INGEST["datasets"],
        ),
    output:
        page=reported(TABLES_PAGE, "page", "Report", "tables"),
        record=record_of("write_tables_page"),
    log:
        log_file("write_tables_page"),
    conda:
        "../envs/environment.yaml"
    params:
        settings=settings("write_tables_page"),
    script:
        "../workflow/scripts/write_tables_page.py"


rule write_manifest:
    """List every file of the finished run with its hash, for `sf6eos audit`."""
    input:
        **checked([MANIFEST], files=final_files()),
    output:
        manifest=MANIFEST,
    log:
        log_file("write_manifest"),
    conda:
        "../envs/environment.yaml"
    params:
        settings=settings("write_manifest"),
    script:
        "../workflow/scripts/write_manifest.py"
