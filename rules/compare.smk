rule evaluate_reference:
    """Evaluate the reference equations on the states where the report compares with them."""
    input:
        **checked(REFERENCE.values(), reference=FITTED_FLUID),
    output:
        **REFERENCE,
    log:
        log_file("evaluate_reference"),
    priority: 1
    conda:
        "../envs/environment.yaml"
    params:
        settings=settings("evaluate_reference"),
    script:
        "../workflow/scripts/evaluate_reference.py"


rule predict_from_prior:
    """Evaluate the prior at each measured value."""
    input:
        **checked([AT_MEASUREMENTS], observations=INGEST["observations"], reference=FITTED_FLUID),
    output:
        at_measurements=AT_MEASUREMENTS,
    log:
        log_file("predict_from_prior"),
    priority: 1
    conda:
        "../envs/environment.yaml"
    params:
        settings=settings("predict_from_prior"),
    script:
        "../workflow/scripts/predict_from_prior.py"


for job, chapters in CHAPTERS_BY_JOB.items():
    compared, drawn = chapter_files(chapters.values()), drawing_records(chapters)

    rule:
        name:
            f"compare_{job}"
        input:
            **checked([*compared.values(), *drawn.values()], results=needs_of(chapters.values())),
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
            settings=settings(f"compare_{job}"),
            chapters=list(chapters),
            modules=[module for name in chapters for module in chapter_modules(name)],
        script:
            "../workflow/scripts/compare_chapters.py"
