# The papers' own models and variants. No table depends on them.


rule fit_binodal:
    """Turn meniscus heights into densities, and fit every variant of Ustyuzhanin et al."""
    input:
        **checked(
            VARIANTS.values(),
            observations=INGEST["observations"],
            datasets=INGEST["datasets"],
            coexistence=STAGES["coexistence"],
        ),
    output:
        **kept(VARIANTS),
    log:
        log_file("fit_binodal"),
    conda:
        "../envs/environment.yaml"
    params:
        settings=settings("fit_binodal"),
    script:
        "../workflow/scripts/fit_binodal.py"


rule fit_papers:
    """Refit the combined equation of Bezverkhy et al., and build the Zeno-line equation of SF6."""
    input:
        **checked(PAPERS.values(), equation=EQUATION, residuals=UNIFIED["residuals"]),
    output:
        **PAPERS,
    log:
        log_file("fit_papers"),
    priority: TABLES_FIRST
    conda:
        "../envs/environment.yaml"
    params:
        settings=settings("fit_papers"),
    script:
        "../workflow/scripts/fit_papers.py"
