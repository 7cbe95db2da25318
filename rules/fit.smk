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


rule fit_coexistence:
    """Fit the coexistence curve, which gives Tc and rho_c."""
    input:
        observations=undated(INGEST["observations"]),
        datasets=undated(INGEST["datasets"]),
        trust=undated(CHOSEN_TRUST),
        stale=stale(*COEXISTENCE.values()),
    output:
        **kept(COEXISTENCE),
    log:
        log_file("fit_coexistence"),
    priority: TABLES_FIRST
    conda:
        "../envs/environment.yaml"
    params:
        settings=settings("fit_coexistence"),
    script:
        "../workflow/scripts/fit_coexistence.py"


rule fit_unified:
    """Fit the equation behind the tables, and refuse it if it is unstable."""
    input:
        observations=undated(INGEST["observations"]),
        datasets=undated(INGEST["datasets"]),
        coexistence=undated(STAGES["coexistence"]),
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
