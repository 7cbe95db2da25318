if CHOSEN_TRUST:

    rule choose_trust:
        """Find how far to trust the prior, by how well it predicts sets that are left out."""
        input:
            observations=INGEST["observations"],
            datasets=INGEST["datasets"],
            terms=terms_files(),
            reference=FITTED_FLUID,
            audit=audit_of(*CHOSEN_TRUST),
        output:
            **kept(TRUST),
        log:
            log_file("choose_trust"),
        priority: TABLES_FIRST
        conda:
            "../envs/environment.yaml"
        params:
            settings=settings(
                "fluid", "range", "coexistence", "unified", "outlier_limit", "prior_variance"
            ),
            code=code_hashes("choose_trust"),
        script:
            "../workflow/scripts/choose_trust.py"


rule fit_coexistence:
    """Fit the coexistence curve, which gives Tc and rho_c."""
    input:
        observations=INGEST["observations"],
        datasets=INGEST["datasets"],
        trust=CHOSEN_TRUST,
        audit=audit_of(*COEXISTENCE.values()),
    output:
        **kept(COEXISTENCE),
    log:
        log_file("fit_coexistence"),
    priority: TABLES_FIRST
    conda:
        "../envs/environment.yaml"
    params:
        settings=settings("coexistence", "outlier_limit", "prior_variance"),
        code=code_hashes("fit_coexistence"),
    script:
        "../workflow/scripts/fit_coexistence.py"


rule fit_unified:
    """Fit the equation behind the tables, and refuse it if it is unstable."""
    input:
        observations=INGEST["observations"],
        datasets=INGEST["datasets"],
        coexistence=STAGES["coexistence"],
        trust=CHOSEN_TRUST,
        terms=terms_files(),
        reference=FITTED_FLUID,
        audit=audit_of(*UNIFIED.values()),
    output:
        **kept(UNIFIED),
    log:
        log_file("fit_unified"),
    priority: TABLES_FIRST
    conda:
        "../envs/environment.yaml"
    params:
        settings=settings(
            "fluid", "range", "coexistence", "unified", "outlier_limit", "prior_variance"
        ),
        code=code_hashes("fit_unified"),
    script:
        "../workflow/scripts/fit_unified.py"


rule fit_without_sets:
    """Repeat both fits without each measured set in turn."""
    input:
        equation=EQUATION,
        observations=INGEST["observations"],
        datasets=INGEST["datasets"],
        trust=CHOSEN_TRUST,
        audit=audit_of(*SETS.values()),
    output:
        **SETS,
    log:
        log_file("fit_without_sets"),
    priority: 1
    conda:
        "../envs/environment.yaml"
    params:
        settings=settings("coexistence", "unified", "outlier_limit", "prior_variance"),
        code=code_hashes("fit_without_sets"),
    script:
        "../workflow/scripts/fit_without_sets.py"
