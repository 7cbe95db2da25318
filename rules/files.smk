# The files of each stage.

from sf6eos.data.ledger import can_cross_validate
from sf6eos.data.ledger import look_alike_of
from sf6eos.report.catalogue import chapters_by_job
from sf6eos.report.catalogue import chapters_for
from sf6eos.settings.tables import GRID_TABLES


def artifacts(folder, *names):
    return {name: f"{RESULTS}/{folder}/{name}.parquet" for name in names}


def kept(outputs):
    """Outputs that stay as they were if their job fails."""
    return {name: update(path) for name, path in outputs.items()}


def log_file(name):
    return f"{RESULTS}/logs/{name}.log"


def reported(path, kind, category, label):
    """Mark an output for `snakemake --report`."""
    caption = f"../workflow/captions/{kind}.rst"
    return report(path, caption=caption, category=category, labels={kind: label})


def table_outputs(*names):
    """The Parquet files, and their CSV twins if the config asks for them."""
    outputs = {}
    for name in names:
        path = TABLES[name]
        small = name == "saturation" or getattr(CONFIG.tables, name).rows <= 100_000
        outputs[name] = reported(path, "table", "Property tables", name) if small else path
        if CONFIG.tables.csv:
            outputs[f"{name}_csv"] = f"{RESULTS}/tables/{name}.csv"
    return outputs


def with_prefix(prefix, outputs):
    return {f"{prefix}_{name}": path for name, path in outputs.items()}


def needs_of(chapters):
    stages = [stage for chapter in chapters for stage in chapter.needs]
    return list(dict.fromkeys(path for stage in stages for path in STAGES[stage]))


def chapter_files(chapters):
    return artifacts("compare", *(item.name for chapter in chapters for item in chapter.items))


def figure_files(chapters, suffix):
    names = [item.name for chapter in chapters for item in chapter.figures]
    return [f"{RESULTS}/report/figures/{name}.{suffix}" for name in names]


def reported_figures(chapters):
    return [
        reported(path, "figure", chapter.title, item.title)
        for chapter in chapters
        for item, path in zip(chapter.figures, figure_files([chapter], "png"))
    ]


def record_of(rule_name):
    """The artifact that vouches for a rule's pages or pictures."""
    return f"{RESULTS}/report/{rule_name}.parquet"


def drawing_records(chapters):
    names = [f"draw_{name}" for name, chapter in chapters.items() if chapter.figures]
    return {name: record_of(name) for name in names}


def terms_files():
    """The config's; else none for SF6, which has packaged terms, and refined ones for others."""
    if CONFIG.unified.terms:
        return [CONFIG.unified.terms]
    return [] if IS_SF6 or not HAS_REFERENCE else [REFINED_TERMS, REFINED]


def final_files():
    """All that the default run writes. Without a reference it ends with the coexistence fit."""
    if not HAS_EQUATION:
        return [*STAGES["coexistence"], *STAGES["binodal"], *STAGES["ingest"]]
    stages = dict.fromkeys([*needs_of(CHAPTERS.values()), *STAGES["binodal"]])
    tables = map(str, table_outputs(*TABLES).values())
    pdfs = figure_files(CHAPTERS.values(), "pdf")
    records = [*DRAWINGS, record_of("write_report"), record_of("write_tables_page")]
    products = [*PAGES.values(), TABLES_PAGE, COOLPROP_FILE, *PUBLISHED.values()]
    return [*stages, *tables, *COMPARISONS, *PICTURES, *pdfs, *products, *records]


CHAPTERS = chapters_for(IS_SF6, bool(look_alike_of(LEDGER)))
CALCULATED = f"{RESULTS}/ingest/reference.parquet"
DESCRIPTION = [CALCULATED] if HAS_REFERENCE else []
INGEST = artifacts("ingest", "observations", "datasets", "notes")
CONVERTED = f"{RESULTS}/ingest/meniscus_densities.parquet"
BINODAL = artifacts("fits/binodal", "parameters", "residuals", "status", "covariance")
OF_A_FIT = "parameters", "residuals", "covariance", "votes", "decisions", "influence", "sensitivity"
COEXISTENCE = artifacts("fits/coexistence", *OF_A_FIT)
UNIFIED = artifacts("fits/unified", *OF_A_FIT, "terms", "information", "floors")
TRUST = artifacts("fits/sets", "trust")
# With few sets there is nothing to choose, and the fits do not wait for the empty table.
CHOSEN_TRUST = list(TRUST.values()) if HAS_EQUATION and can_cross_validate(LEDGER) else []
SETS = artifacts("fits/sets", "residuals", "shifts") | ({} if CHOSEN_TRUST else TRUST)
COMBINED = artifacts("fits/combined", "parameters", "residuals", "status")
ZENO = artifacts("fits/zeno", "parameters", "residuals", "status")
VARIANTS = with_prefix("binodal", BINODAL)
PAPERS = with_prefix("combined", COMBINED) | with_prefix("zeno", ZENO)
EXPORT = artifacts("export", "status", "deviations")
COOLPROP_FILE = f"{RESULTS}/export/coolprop.json"
PUBLISHED = {end: f"{RESULTS}/export/equation.{end}" for end in ("json", "tex")}
for name in (f"{stem}.{end}" for stem in ("sf6eos", "fluid") for end in ("h", "c", "f90")):
    PUBLISHED[name.replace(".", "_")] = f"{RESULTS}/export/c/{name}"
PUBLISHED["record"] = f"{RESULTS}/export/equation.parquet"
AT_MEASUREMENTS = f"{RESULTS}/compare/reference_at_measurements.parquet"
PRIOR = artifacts("search", "observations", "datasets")
SEARCH = artifacts("search", "ranking", "terms")
FOUND_TERMS = f"{RESULTS}/search/terms.csv"
REFINED, REFINED_TERMS = (f"{RESULTS}/search/refined_terms.{end}" for end in ("parquet", "csv"))
# The fits take the fluid's description from the terms that were refined for it.
FITTED_FLUID = [REFINED] if REFINED in terms_files() else DESCRIPTION
REFERENCE = {
    name: f"{RESULTS}/compare/reference_{name}.parquet"
    for name in ("states", "saturation", "virial", "extrapolation", "fluids")
    if IS_SF6 or name != "fluids"
}
EQUATION = [UNIFIED[name] for name in ("parameters", "terms", "covariance", "floors")]
TABLES = artifacts("tables", *GRID_TABLES, "saturation")
SPLIT_TABLES = [name for name in GRID_TABLES if CONFIG.tables.parts(name) > 1]
WHOLE_TABLES = [name for name in TABLES if name not in SPLIT_TABLES]
# What a chapter of the report may ask for.
STAGES = {
    "unified": list(UNIFIED.values()),
    "ingest": list(INGEST.values()),
    "coexistence": list(COEXISTENCE.values()),
    "binodal": [*BINODAL.values(), CONVERTED],
    "converted": [CONVERTED],
    "sets": list(SETS.values()),
    "trust": list(TRUST.values()),
    "chosen_trust": CHOSEN_TRUST,
    "combined": list(COMBINED.values()),
    "export": list(EXPORT.values()),
    "at_measurements": [AT_MEASUREMENTS],
    "zeno": list(ZENO.values()),
    "reference": list(REFERENCE.values()),
}
COMPARISONS = list(chapter_files(CHAPTERS.values()).values())
PICTURES = figure_files(CHAPTERS.values(), "png")
DRAWINGS = list(drawing_records(CHAPTERS).values())
PAGES = {chapter.page: f"{RESULTS}/report/{chapter.page}.html" for chapter in CHAPTERS.values()}
TABLES_PAGE = f"{RESULTS}/report/tables.html"
MANIFEST = f"{RESULTS}/manifest.parquet"
