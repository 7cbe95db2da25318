rule export_coolprop:
    """Write the file for CoolProp; and while that is loaded, evaluate the prior at the data."""
    input:
        **checked(
            [*EXPORT.values(), AT_MEASUREMENTS],
            equation=EQUATION,
            observations=INGEST["observations"],
        ),
    output:
        **EXPORT,
        json=COOLPROP_FILE,
        at_measurements=AT_MEASUREMENTS,
    log:
        log_file("export_coolprop"),
    priority: 1
    conda:
        "../envs/environment.yaml"
    params:
        settings=settings("export_coolprop"),
    script:
        "../workflow/scripts/export_coolprop.py"
