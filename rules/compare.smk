rule evaluate_reference:
    """Evaluate the reference equations on the states where the report compares with them."""
    input:
        reference=FITTED_FLUID,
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


for chapter_name, chapter in CHAPTERS.items():

    rule:
        name:
            f"compare_{chapter_name}"
        input:
            results=[path for stage in chapter.needs for path in STAGES[stage]],
        output:
            **chapter_files(chapter.items),
        log:
            log_file(f"compare_{chapter_name}"),
        conda:
            "../envs/environment.yaml"
        params:
            settings=settings(f"compare_{chapter_name}"),
            modules=chapter_modules(chapter_name),
        script:
            "../workflow/scripts/compare_chapter.py"
