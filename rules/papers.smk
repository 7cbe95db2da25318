# The papers' own models and variants. No table depends on them.


rule fit_binodal:
    """Fit every variant of the coexistence curve that Ustyuzhanin et al. discuss."""
    input:
        observations=INGEST["observations"],
        datasets=INGEST["datasets"],
        converted=CONVERTED,
        coexistence=STAGES["coexistence"],
        audit=audit_of(*VARIANTS.values()),
    output:
        **kept(VARIANTS),
    log:
        log_file("fit_binodal"),
    conda:
        "../envs/environment.yaml"
    params:
        settings=settings("fluid", "coexistence"),
        code=code_hashes("fit_binodal"),
    script:
        "../workflow/scripts/fit_binodal.py"


rule fit_papers:
    """Refit the combined equation of Bezverkhy et al., and build the Zeno-line equation of SF6."""
    input:
        equation=EQUATION,
        residuals=UNIFIED["residuals"],
        audit=audit_of(*PAPERS.values()),
    output:
        **PAPERS,
    log:
        log_file("fit_papers"),
    priority: TABLES_FIRST
    conda:
        "../envs/environment.yaml"
    params:
        code=code_hashes("fit_papers"),
    script:
        "../workflow/scripts/fit_papers.py"
