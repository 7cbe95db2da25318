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
