START_FILE = f"{RESULTS}/search/start_{{seed}}.parquet"
COMMON = {name: f"{RESULTS}/search/common_{name}.parquet" for name in ("ranking", "terms")}


rule ingest_prior:
    """Read the calculated values alone. Terms are found on these."""
    input:
        **checked(PRIOR.values(), files=PRIOR_FILES, reference=DESCRIPTION),
    output:
        **PRIOR,
    log:
        log_file("ingest_prior"),
    priority: TABLES_FIRST
    conda:
        "../envs/environment.yaml"
    params:
        settings=settings("ingest_prior"),
    script:
        "../workflow/scripts/ingest_prior.py"


rule refine_terms:
    """Refine the common terms on the prior. If that fails, search, and then narrow the range."""
    input:
        **checked(
            [REFINED],
            observations=PRIOR["observations"],
            datasets=PRIOR["datasets"],
            reference=DESCRIPTION,
        ),
    output:
        terms=REFINED,
        csv=REFINED_TERMS,
    log:
        log_file("refine_terms"),
    priority: TABLES_FIRST
    conda:
        "../envs/environment.yaml"
    params:
        settings=settings("refine_terms"),
    script:
        "../workflow/scripts/refine_terms.py"


rule search_start:
    """One seeded search for regular terms. Its log shows the progress."""
    input:
        **checked(
            [START_FILE],
            observations=PRIOR["observations"],
            datasets=PRIOR["datasets"],
            reference=DESCRIPTION,
        ),
    output:
        candidate=START_FILE,
    log:
        log_file("search_start.{seed}"),
    priority: TABLES_FIRST
    conda:
        "../envs/environment.yaml"
    params:
        settings=settings("search_start"),
    script:
        "../workflow/scripts/search_start.py"


rule search_terms:
    """Judge the starts and the packaged terms, and write the best start as a terms file."""
    input:
        **checked(
            SEARCH.values(),
            observations=PRIOR["observations"],
            datasets=PRIOR["datasets"],
            reference=DESCRIPTION,
            starts=expand(START_FILE, seed=config["search"]["seeds"]),
        ),
    output:
        **SEARCH,
        csv=FOUND_TERMS,
    log:
        log_file("search_terms"),
    priority: TABLES_FIRST
    conda:
        "../envs/environment.yaml"
    params:
        settings=settings("search_terms"),
    script:
        "../workflow/scripts/search_terms.py"


rule search_common_terms:
    """Search for the terms that all other fluids start from. No run needs this."""
    input:
        **checked(COMMON.values()),
    output:
        **COMMON,
        csv=f"{RESULTS}/search/common_terms.csv",
    log:
        log_file("search_common_terms"),
    conda:
        "../envs/environment.yaml"
    params:
        settings=settings("search_common_terms"),
    script:
        "../workflow/scripts/search_common_terms.py"
