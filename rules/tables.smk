rule write_saturation_table:
    """Tabulate both saturated phases, from the triple point to Tc."""
    input:
        equation=EQUATION,
    output:
        **table_outputs("saturation"),
    log:
        log_file("write_saturation_table"),
    priority: TABLES_FIRST
    conda:
        "../envs/environment.yaml"
    params:
        settings=settings("write_saturation_table"),
    script:
        "../workflow/scripts/write_saturation_table.py"


for table in GRID_TABLES:
    part_file = f"{RESULTS}/tables/parts/{table}.{{part}}.part"

    rule:
        name:
            f"compute_{table}_part"
        input:
            equation=EQUATION,
        output:
            part=temp(part_file),
        log:
            log_file(f"compute_{table}_part.{{part}}"),
        priority: TABLES_FIRST
        conda:
            "../envs/environment.yaml"
        params:
            settings=settings(f"compute_{table}_part"),
            table=table,
        script:
            "../workflow/scripts/compute_table_part.py"

    rule:
        name:
            f"write_{table}_table"
        input:
            equation=EQUATION,
            parts=table_parts(table),
        output:
            **table_outputs(table),
        log:
            log_file(f"write_{table}_table"),
        priority: TABLES_FIRST
        conda:
            "../envs/environment.yaml"
        params:
            settings=settings(f"write_{table}_table"),
            scripts=["compute_table_part"],
        script:
            "../workflow/scripts/join_table_parts.py"
