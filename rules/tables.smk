# The tables are what users wait for, so they go ahead of the comparisons.
TABLES_FIRST = 2


rule write_saturation_table:
    """Tabulate both saturated phases, from the triple point to Tc."""
    input:
        equation=EQUATION,
        code=code_files("write_saturation_table"),
    output:
        **table_outputs("saturation"),
    log:
        log_file("write_saturation_table"),
    priority: TABLES_FIRST
    conda:
        "../envs/environment.yaml"
    params:
        settings=table_settings("saturation"),
        hashes=hashes("write_saturation_table"),
    script:
        "../workflow/scripts/write_saturation_table.py"


for table in GRID_TABLES:

    rule:
        name:
            f"compute_{table}_part"
        input:
            equation=EQUATION,
            code=code_files("compute_table_part"),
        output:
            part=temp(f"{RESULTS}/tables/parts/{table}.{{part}}.part"),
        log:
            log_file(f"compute_{table}_part.{{part}}"),
        priority: TABLES_FIRST
        conda:
            "../envs/environment.yaml"
        params:
            settings=table_settings(table),
            table=table,
            hashes=hashes("compute_table_part"),
        script:
            "../workflow/scripts/compute_table_part.py"

    rule:
        name:
            f"write_{table}_table"
        input:
            equation=EQUATION,
            parts=table_parts(table),
            code=sorted({*code_files("join_table_parts"), *code_files("compute_table_part")}),
        output:
            **table_outputs(table),
        log:
            log_file(f"write_{table}_table"),
        priority: TABLES_FIRST
        conda:
            "../envs/environment.yaml"
        params:
            settings=table_settings(table),
            hashes=hashes("join_table_parts", *code_files("compute_table_part")),
        script:
            "../workflow/scripts/join_table_parts.py"
