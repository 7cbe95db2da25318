OF_ALL_TABLES = "tables.zero", "tables.uncertainty", "tables.transport", "tables.rows_per_job"


rule write_tables:
    """Write the saturation table, and each grid that is small enough for one job."""
    input:
        equation=EQUATION,
        audit=audit_of(*(TABLES[name] for name in WHOLE_TABLES)),
    output:
        **table_outputs(*WHOLE_TABLES),
    log:
        log_file("write_tables"),
    priority: TABLES_FIRST
    conda:
        "../envs/environment.yaml"
    params:
        settings=settings(*OF_ALL_TABLES, "tables.csv", *expand("tables.{name}", name=WHOLE_TABLES)),
        code=code_hashes("write_tables"),
        tables=WHOLE_TABLES,
    script:
        "../workflow/scripts/write_tables.py"


for table in SPLIT_TABLES:
    part_file = f"{RESULTS}/tables/parts/{table}.{{part}}.part"

    rule:
        name:
            f"compute_{table}_part"
        input:
            equation=EQUATION,
            audit=audit_of(part_file),
        output:
            part=temp(part_file),
        log:
            log_file(f"compute_{table}_part.{{part}}"),
        priority: TABLES_FIRST
        conda:
            "../envs/environment.yaml"
        params:
            settings=settings(*OF_ALL_TABLES, f"tables.{table}"),
            code=code_hashes("compute_table_part"),
            table=table,
        script:
            "../workflow/scripts/compute_table_part.py"

    rule:
        name:
            f"write_{table}_table"
        input:
            equation=EQUATION,
            parts=expand(part_file, part=range(CONFIG.tables.parts(table))),
            audit=audit_of(TABLES[table]),
        output:
            **table_outputs(table),
        log:
            log_file(f"write_{table}_table"),
        priority: TABLES_FIRST
        conda:
            "../envs/environment.yaml"
        params:
            settings=settings(*OF_ALL_TABLES, "tables.csv", f"tables.{table}"),
            code=code_hashes("join_table_parts") | code_hashes("compute_table_part"),
            table=table,
        script:
            "../workflow/scripts/join_table_parts.py"
