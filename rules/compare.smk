from sf6eos.report.catalogue import chapter_modules


rule evaluate_reference:
    """Evaluate the reference equations on the states where the report compares with them."""
    input:
        reference=FITTED_FLUID,
        audit=audit_of(*REFERENCE.values()),
    output:
        **REFERENCE,
    log:
        log_file("evaluate_reference"),
    priority: 1
    conda:
        "../envs/environment.yaml"
    params:
        settings=settings("fluid", "range", "version.CoolProp", "version.teqp"),
        code=code_hashes("evaluate_reference"),
    script:
        "../workflow/scripts/evaluate_reference.py"


rule predict_from_prior:
    """Evaluate the prior at each measured value."""
    input:
        observations=INGEST["observations"],
        reference=FITTED_FLUID,
        audit=audit_of(AT_MEASUREMENTS),
    output:
        at_measurements=AT_MEASUREMENTS,
    log:
        log_file("predict_from_prior"),
    priority: 1
    conda:
        "../envs/environment.yaml"
    params:
        settings=settings("fluid", "range", "version.CoolProp", "version.teqp"),
        code=code_hashes("predict_from_prior"),
    script:
        "../workflow/scripts/predict_from_prior.py"


for job, chapters in chapters_by_job(CHAPTERS).items():
    compared, drawn = chapter_files(chapters.values()), drawing_records(chapters)
    modules = [module for name in chapters for module in chapter_modules(name)]

    rule:
        name:
            f"compare_{job}"
        input:
            results=needs_of(chapters.values()),
            audit=audit_of(*compared.values(), *drawn.values()),
        output:
            **compared,
            **drawn,
            png=reported_figures(chapters.values()),
            pdf=figure_files(chapters.values(), "pdf"),
        log:
            log_file(f"compare_{job}"),
        priority: 1
        conda:
            "../envs/environment.yaml"
        params:
            settings=settings(
                "fluid", "coexistence", "unified", "outlier_limit", "prior_variance", "tables.zero"
            ),
            code=code_hashes("compare_chapters", *modules),
            chapters=list(chapters),
        script:
            "../workflow/scripts/compare_chapters.py"
