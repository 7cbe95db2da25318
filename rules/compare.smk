rule evaluate_reference:
    """Evaluate GW and the other references. The only rule that loads CoolProp."""
    input:
        code=code_files("evaluate_reference"),
    output:
        **REFERENCE,
    log:
        log_file("evaluate_reference"),
    priority: 1
    conda:
        "../envs/environment.yaml"
    params:
        hashes=hashes("evaluate_reference"),
    script:
        "../workflow/scripts/evaluate_reference.py"


for chapter_name, chapter in CHAPTERS.items():

    rule:
        name:
            f"compare_{chapter_name}"
        input:
            results=[path for stage in chapter.needs for path in STAGES[stage]],
            code=chapter_code(chapter_name),
        output:
            **artifacts("compare", *(item.name for item in chapter.items)),
        log:
            log_file(f"compare_{chapter_name}"),
        conda:
            "../envs/environment.yaml"
        params:
            settings=chapter_settings(chapter_name),
            hashes=fingerprint(chapter_code(chapter_name)),
        script:
            "../workflow/scripts/compare_chapter.py"
