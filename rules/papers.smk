# The papers' own models and variants. No table depends on them.


rule convert_meniscus:
    """Turn meniscus heights into liquid and vapour densities."""
    input:
        observations=INGEST["observations"],
        datasets=INGEST["datasets"],
    output:
        **kept(CONVERTED),
    log:
        log_file("convert_meniscus"),
    conda:
        "../envs/environment.yaml"
    params:
        settings=settings("convert_meniscus"),
    script:
        "../workflow/scripts/convert_meniscus.py"


rule fit_binodal:
    """Fit the coexistence curve in every variant of Ustyuzhanin et al."""
    input:
        observations=INGEST["observations"],
        datasets=INGEST["datasets"],
        converted=CONVERTED["meniscus_densities"],
        trust=CHOSEN_TRUST,
    output:
        **kept(BINODAL),
    log:
        log_file("fit_binodal"),
    conda:
        "../envs/environment.yaml"
    params:
        settings=settings("fit_binodal"),
    script:
        "../workflow/scripts/fit_binodal.py"


rule fit_combined:
    """Refit the combined equation of Bezverkhy et al."""
    input:
        residuals=UNIFIED["residuals"],
    output:
        **COMBINED,
    log:
        log_file("fit_combined"),
    conda:
        "../envs/environment.yaml"
    params:
        settings=settings("fit_combined"),
    script:
        "../workflow/scripts/fit_combined.py"


rule fit_zeno:
    """Build the Zeno-line equation of SF6 from the unified one."""
    input:
        equation=EQUATION,
    output:
        **ZENO,
    log:
        log_file("fit_zeno"),
    conda:
        "../envs/environment.yaml"
    params:
        settings=settings("fit_zeno"),
    script:
        "../workflow/scripts/fit_zeno.py"
