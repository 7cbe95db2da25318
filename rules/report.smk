for chapter_name, chapter in CHAPTERS.items():
    if chapter.figures:

        rule:
            name:
                f"draw_{chapter_name}"
            input:
                data=[f"{RESULTS}/compare/{item.name}.parquet" for item in chapter.figures],
                code=code_files("draw_figures"),
            output:
                png=reported_figures(chapter),
                pdf=figure_files(chapter, "pdf"),
            log:
                log_file(f"draw_{chapter_name}"),
            conda:
                "../envs/environment.yaml"
            params:
                introduction=chapter.introduction,
                hashes=hashes("draw_figures"),
            script:
                "../workflow/scripts/draw_figures.py"


rule write_report:
    """Assemble the one-file report."""
    input:
        comparisons=COMPARISONS,
        pictures=PICTURES,
        code=code_files("write_report"),
    output:
        page=reported(PAGE, "page", "Report", "index"),
    log:
        log_file("write_report"),
    conda:
        "../envs/environment.yaml"
    params:
        hashes=hashes("write_report"),
    script:
        "../workflow/scripts/write_report.py"


rule write_manifest:
    """List every file of the finished run with its hash, for `sf6eos audit`."""
    input:
        files=final_files(),
        code=code_files("write_manifest"),
    output:
        manifest=f"{RESULTS}/manifest.parquet",
    log:
        log_file("write_manifest"),
    conda:
        "../envs/environment.yaml"
    params:
        hashes=hashes("write_manifest"),
    script:
        "../workflow/scripts/write_manifest.py"
