rule export_coolprop:
    """Write the file for CoolProp."""
    input:
        equation=EQUATION,
        audit=audit_of(*EXPORT.values()),
    output:
        **EXPORT,
        json=COOLPROP_FILE,
    log:
        log_file("export_coolprop"),
    priority: 1
    conda:
        "../envs/environment.yaml"
    params:
        settings=settings("tables.zero", "version.CoolProp", "version.teqp"),
        code=code_hashes("export_coolprop"),
    script:
        "../workflow/scripts/export_coolprop.py"


rule write_equation:
    """Write the equation whole, as JSON, LaTeX and C."""
    input:
        equation=EQUATION,
        unified=UNIFIED["residuals"],
        coexistence=COEXISTENCE["residuals"],
        datasets=INGEST["datasets"],
        audit=audit_of(PUBLISHED["record"]),
    output:
        **PUBLISHED,
    log:
        log_file("write_equation"),
    conda:
        "../envs/environment.yaml"
    params:
        settings=settings("tables.zero"),
        code=code_hashes("write_equation"),
    script:
        "../workflow/scripts/write_equation.py"
