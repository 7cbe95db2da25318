from sf6eos.data.ledger import prior_of

START_FILE = f"{RESULTS}/search/start_{{seed}}.parquet"
COMMON = {name: f"{RESULTS}/search/common_{name}.parquet" for name in ("ranking", "terms")}
OF_A_SEARCH = "fluid", "range", "coexistence", "unified", "outlier_limit", "search"


rule ingest_prior:
    """Read the calculated values alone. Terms are found on these."""
    input:
        reference=DESCRIPTION,
        audit=audit_of(*PRIOR.values()),
    output:
        **PRIOR,
    log:
        log_file("ingest_prior"),
    priority: TABLES_FIRST
    conda:
        "../envs/environment.yaml"
    params:
        settings=settings("fluid", "range", "ledger", "entries.prior"),
        code=code_hashes("ingest_prior"),
        data=data_hashes(prior_of(LEDGER)),
    script:
        "../workflow/scripts/ingest_prior.py"


rule refine_terms:
    """Refine the common terms on the prior."""
    input:
        observations=PRIOR["observations"],
        datasets=PRIOR["datasets"],
        reference=DESCRIPTION,
        audit=audit_of(REFINED),
    output:
        terms=REFINED,
        csv=REFINED_TERMS,
    log:
        log_file("refine_terms"),
    priority: TABLES_FIRST
    conda:
        "../envs/environment.yaml"
    params:
        settings=settings(*OF_A_SEARCH, without=["unified.terms"]),
        code=code_hashes("refine_terms"),
    script:
        "../workflow/scripts/refine_terms.py"


rule search_start:
    """One seeded search for regular terms. Its log shows the progress."""
    input:
        observations=PRIOR["observations"],
        datasets=PRIOR["datasets"],
        reference=DESCRIPTION,
        audit=audit_of(START_FILE),
    output:
        candidate=START_FILE,
    log:
        log_file("search_start.{seed}"),
    priority: TABLES_FIRST
    conda:
        "../envs/environment.yaml"
    params:
        settings=settings(*OF_A_SEARCH, without=["unified.terms", "search.seeds"]),
        code=code_hashes("search_start"),
    script:
        "../workflow/scripts/search_start.py"


rule search_terms:
    """Judge the starts and the packaged terms, and write the best start as a terms file."""
    input:
        observations=PRIOR["observations"],
        datasets=PRIOR["datasets"],
        reference=DESCRIPTION,
        starts=expand(START_FILE, seed=CONFIG.search.seeds),
        audit=audit_of(*SEARCH.values()),
    output:
        **SEARCH,
        csv=FOUND_TERMS,
    log:
        log_file("search_terms"),
    priority: TABLES_FIRST
    conda:
        "../envs/environment.yaml"
    params:
        settings=settings(*OF_A_SEARCH, without=["unified.terms"]),
        code=code_hashes("search_terms"),
    script:
        "../workflow/scripts/search_terms.py"


rule search_common_terms:
    """Search for the terms that all other fluids start from. No run needs this."""
    input:
        audit=audit_of(*COMMON.values()),
    output:
        **COMMON,
        csv=f"{RESULTS}/search/common_terms.csv",
    log:
        log_file("search_common_terms"),
    conda:
        "../envs/environment.yaml"
    params:
        settings=settings("search"),
        code=code_hashes("search_common_terms"),
    script:
        "../workflow/scripts/search_common_terms.py"
