rule export_coolprop:
    """Write the file for CoolProp."""
    input:
        **checked(EXPORT.values(), equation=EQUATION),
    output:
        **EXPORT,
        json=COOLPROP_FILE,
    log:
        log_file("export_coolprop"),
    priority: 1
    conda:
        "../envs/environment.yaml"
    params:
        settings=settings("export_coolprop"),
    script:
        "../workflow/scripts/export_coolprop.py"


rule write_equation:
    """Write the equation whole, as JSON and as LaTeX."""
    input:
        **checked(
            [PUBLISHED["record"]],
            equation=EQUATION,
            unified=UNIFIED["residuals"],
            coexistence=COEXISTENCE["residuals"],
            datasets=INGEST["datasets"],
        ),
    output:
        **PUBLISHED,
    log:
        log_file("write_equation"),
    conda:
        "../envs/environment.yaml"
    params:
        settings=settings("write_equation"),
    script:
        "../workflow/scripts/write_equation.py"
