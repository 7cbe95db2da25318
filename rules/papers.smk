rule fit_papers:
    """Fit the papers' own models and variants. No table depends on them."""
    input:
        **checked(
            PAPERS.values(),
            observations=INGEST["observations"],
            datasets=INGEST["datasets"],
            coexistence=STAGES["coexistence"],
            unified=STAGES["unified"] * IS_SF6,
        ),
    output:
        **kept(PAPERS),
    log:
        log_file("fit_papers"),
    conda:
        "../envs/environment.yaml"
    params:
        settings=settings("fit_papers"),
    script:
        "../workflow/scripts/fit_papers.py"
