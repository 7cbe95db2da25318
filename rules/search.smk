rule search_start:
    """One seeded search for regular terms. Its log shows the progress."""
    input:
        observations=INGEST["observations"],
        binodal=list(BINODAL.values()),
        code=code_files("search_start"),
    output:
        candidate=f"{RESULTS}/search/start_{{seed}}.parquet",
    log:
        log_file("search_start.{seed}"),
    conda:
        "../envs/environment.yaml"
    params:
        settings=search_settings(),
        hashes=hashes("search_start"),
    script:
        "../workflow/scripts/search_start.py"


rule search_terms:
    """Judge the starts and the packaged terms, and write the best start as a terms file."""
    input:
        observations=INGEST["observations"],
        binodal=list(BINODAL.values()),
        starts=expand(rules.search_start.output.candidate, seed=config["search"]["seeds"]),
        code=code_files("search_terms"),
    output:
        **artifacts("search", "ranking", "terms"),
        csv=f"{RESULTS}/search/terms.csv",
    log:
        log_file("search_terms"),
    conda:
        "../envs/environment.yaml"
    params:
        settings=search_settings(),
        hashes=hashes("search_terms"),
    script:
        "../workflow/scripts/search_terms.py"
