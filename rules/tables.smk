rule write_tables:
    """Write the saturation table, and each grid that is small enough for one job."""
    input:
        **checked(table_outputs(*WHOLE_TABLES).values(), equation=EQUATION),
    output:
        **table_outputs(*WHOLE_TABLES),
    log:
        log_file("write_tables"),
    priority: TABLES_FIRST
    conda:
        "../envs/environment.yaml"
    params:
        settings=settings("write_tables"),
        tables=WHOLE_TABLES,
    script:
        "../workflow/scripts/write_tables.py"


for table in SPLIT_TABLES:
    part_file = f"{RESULTS}/tables/parts/{table}.{{part}}.part"

    rule:
        name:
            f"compute_{table}_part"
        input:
            **checked([part_file], equation=EQUATION),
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
            **checked([TABLES[table]], equation=EQUATION, parts=table_parts(table)),
        output:
            **table_outputs(table),
        log:
            log_file(f"write_{table}_table"),
        priority: TABLES_FIRST
        conda:
            "../envs/environment.yaml"
        params:
            settings=settings(f"write_{table}_table"),
            table=table,
            scripts=["compute_table_part"],
        script:
            "../workflow/scripts/join_table_parts.py"
