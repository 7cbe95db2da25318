rule choose_trust:
    """Find how far to trust the prior, by how well it predicts sets that are left out."""
    input:
        observations=undated(INGEST["observations"]),
        datasets=undated(INGEST["datasets"]),
        terms=undated(terms_files()),
        reference=undated(DESCRIPTION),
        stale=stale(*TRUST.values()),
    output:
        **kept(TRUST),
    log:
        log_file("choose_trust"),
    priority: TABLES_FIRST * bool(CHOSEN_TRUST)
    conda:
        "../envs/environment.yaml"
    params:
        settings=settings("choose_trust"),
    script:
        "../workflow/scripts/choose_trust.py"


rule fit_binodal:
    """Fit the coexistence curve, in every variant."""
    input:
        observations=undated(INGEST["observations"]),
        datasets=undated(INGEST["datasets"]),
        converted=undated(CONVERTED["meniscus_densities"]),
        trust=undated(CHOSEN_TRUST),
        stale=stale(*BINODAL.values()),
    output:
        **kept(BINODAL),
    log:
        log_file("fit_binodal"),
    priority: TABLES_FIRST
    conda:
        "../envs/environment.yaml"
    params:
        settings=settings("fit_binodal"),
    script:
        "../workflow/scripts/fit_binodal.py"


rule fit_unified:
    """Fit the equation behind the tables, and refuse it if it is unstable."""
    input:
        observations=undated(INGEST["observations"]),
        datasets=undated(INGEST["datasets"]),
        binodal=undated(STAGES["binodal"]),
        trust=undated(CHOSEN_TRUST),
        terms=undated(terms_files()),
        reference=undated(DESCRIPTION),
        stale=stale(*UNIFIED.values()),
    output:
        **kept(UNIFIED),
    log:
        log_file("fit_unified"),
    priority: TABLES_FIRST
    conda:
        "../envs/environment.yaml"
    params:
        settings=settings("fit_unified"),
    script:
        "../workflow/scripts/fit_unified.py"


rule fit_without_sets:
    """Repeat both fits without each measured set in turn."""
    input:
        equation=undated(EQUATION),
        observations=undated(INGEST["observations"]),
        datasets=undated(INGEST["datasets"]),
        trust=undated(CHOSEN_TRUST),
        stale=stale(*SETS.values()),
    output:
        **SETS,
    log:
        log_file("fit_without_sets"),
    conda:
        "../envs/environment.yaml"
    params:
        settings=settings("fit_without_sets"),
    script:
        "../workflow/scripts/fit_without_sets.py"


rule fit_combined:
    """Refit the combined equation of Bezverkhy et al."""
    input:
        residuals=undated(UNIFIED["residuals"]),
        stale=stale(*COMBINED.values()),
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
        equation=undated(EQUATION),
        stale=stale(*ZENO.values()),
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
