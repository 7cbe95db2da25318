rule fit_binodal:
    """Fit the coexistence curve, in every variant."""
    input:
        observations=INGEST["observations"],
        datasets=INGEST["datasets"],
        converted=CONVERTED["meniscus_densities"],
        code=code_files("fit_binodal"),
    output:
        **BINODAL,
    log:
        log_file("fit_binodal"),
    conda:
        "../envs/environment.yaml"
    params:
        settings=settings("fluid", "binodal", "outlier_limit"),
        hashes=hashes("fit_binodal"),
    script:
        "../workflow/scripts/fit_binodal.py"


rule fit_unified:
    """Fit the equation behind the tables, and refuse it if it is unstable."""
    input:
        observations=INGEST["observations"],
        binodal=list(BINODAL.values()),
        terms=TERMS_FILES,
        code=code_files("fit_unified"),
    output:
        **UNIFIED,
    log:
        log_file("fit_unified"),
    conda:
        "../envs/environment.yaml"
    params:
        settings=settings("fluid", "unified", "outlier_limit"),
        hashes=hashes("fit_unified", *TERMS_FILES),
    script:
        "../workflow/scripts/fit_unified.py"


rule fit_combined:
    """Refit the combined equation of Bezverkhy et al."""
    input:
        residuals=UNIFIED["residuals"],
        code=code_files("fit_combined"),
    output:
        **COMBINED,
    log:
        log_file("fit_combined"),
    conda:
        "../envs/environment.yaml"
    params:
        hashes=hashes("fit_combined"),
    script:
        "../workflow/scripts/fit_combined.py"


rule fit_zeno:
    """Build the Zeno-line equation of SF6 from the unified one."""
    input:
        equation=EQUATION,
        code=code_files("fit_zeno"),
    output:
        **ZENO,
    log:
        log_file("fit_zeno"),
    conda:
        "../envs/environment.yaml"
    params:
        hashes=hashes("fit_zeno"),
    script:
        "../workflow/scripts/fit_zeno.py"
