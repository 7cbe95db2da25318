# The checked config, and the helpers that the rules share.

import os
import shlex
import sys
import time
from pathlib import Path

# Snakemake 9.27 hands this path to the shell unquoted, which fails if it contains a space.
sys.executable = shlex.quote(sys.executable)

# In a checkout, the library beside this workflow wins over any other installed copy.
LIBRARY = Path(workflow.basedir, "workflow")
if (LIBRARY / "sf6eos").is_dir():
    sys.path.insert(0, str(LIBRARY))
    search_path = filter(None, [str(LIBRARY), os.getenv("PYTHONPATH")])
    os.environ.update(PYTHONPATH=os.pathsep.join(search_path))

from sf6eos.data.compounds import is_sf6
from sf6eos.data.ledger import read_ledger
from sf6eos.errors import InputError
from sf6eos.pipeline.config import GRID_TABLES, complete_config, row_count
from sf6eos.pipeline.dependencies import code_files, fingerprint
from sf6eos.pipeline.failures import causes_since
from sf6eos.pipeline.lock import claim
from sf6eos.report.catalogue import CHAPTERS, chapter_modules


def or_stop(function, *arguments):
    """Report a user's mistake as one message, without a traceback."""
    try:
        return function(*arguments)
    except InputError as error:
        print(f"sf6eos: {error}", file=sys.stderr)
        sys.exit(2)


STARTED = time.time()
config.update(or_stop(complete_config, config))
RESULTS = os.path.relpath(config["results"])
RAW_FILES = sorted({str(entry.path) for entry in or_stop(read_ledger, Path(config["ledger"]))})
TERMS_FILES = [config["unified"]["terms"]] if config["unified"]["terms"] else []


def artifacts(folder, *names):
    return {name: f"{RESULTS}/{folder}/{name}.parquet" for name in names}


def log_file(name):
    return f"{RESULTS}/logs/{name}.log"


def hashes(script, *files):
    """A parameter that changes with the script's code and with the content of `files`."""
    return fingerprint([*code_files(script), *filter(os.path.isfile, files)])


def settings(*keys):
    """Only the config keys that a rule uses. The terms file is recorded as an input instead."""
    chosen = {key: config[key] for key in keys}
    if "unified" in chosen:
        chosen["unified"] = {k: v for k, v in chosen["unified"].items() if k != "terms"}
    return chosen


def reported(path, kind, category, label):
    """Mark an output for `snakemake --report`."""
    caption = f"../workflow/captions/{kind}.rst"
    return report(path, caption=caption, category=category, labels={kind: label})


def table_settings(name):
    keys = ["zero", "uncertainty", name, *(["rows_per_job"] if name in GRID_TABLES else [])]
    return {key: config["tables"][key] for key in keys}


def table_outputs(name):
    """The Parquet file, and its CSV twin if the config asks for one."""
    path = f"{RESULTS}/tables/{name}.parquet"
    small = name == "saturation" or row_count(config["tables"], name) <= 100_000
    outputs = {"parquet": reported(path, "table", "Property tables", name) if small else path}
    return outputs | ({"csv": f"{RESULTS}/tables/{name}.csv"} if config["tables"]["csv"] else {})


def table_parts(name):
    count = -(-row_count(config["tables"], name) // config["tables"]["rows_per_job"])
    return [f"{RESULTS}/tables/parts/{name}.{part}.part" for part in range(count)]


def search_settings():
    """Without the seeds, so that adding one leaves the finished starts alone."""
    search = {key: value for key, value in config["search"].items() if key != "seeds"}
    return settings("unified", "outlier_limit") | {"search": search}


def chapter_settings(name):
    zero = {"zero": config["tables"]["zero"]} if name == "diagrams" else {}
    return {"chapter": name} | settings("outlier_limit") | zero


def chapter_code(name):
    return code_files("compare_chapter", *chapter_modules(name))


def figure_files(chapter, suffix):
    return [f"{RESULTS}/report/figures/{item.name}.{suffix}" for item in chapter.figures]


def reported_figures(chapter):
    paths = figure_files(chapter, "png")
    return [
        reported(path, "figure", chapter.title, item.title)
        for item, path in zip(chapter.figures, paths)
    ]


def final_files():
    """All that the default run writes. For another fluid it ends with the coexistence fit."""
    if not is_sf6(config["fluid"]):
        return [*STAGES["binodal"], *STAGES["ingest"]]
    tables = [f"{RESULTS}/tables/{name}.parquet" for name in [*GRID_TABLES, "saturation"]]
    twins = [path.replace(".parquet", ".csv") for path in tables if config["tables"]["csv"]]
    stages = [path for stage in STAGES.values() for path in stage]
    pdfs = [path for chapter in CHAPTERS.values() for path in figure_files(chapter, "pdf")]
    return [*stages, *tables, *twins, *COMPARISONS, *PICTURES, *pdfs, PAGE]


INGEST = artifacts("ingest", "observations", "datasets", "notes")
CONVERTED = artifacts("ingest", "meniscus_densities")
BINODAL = artifacts("fits/binodal", "parameters", "residuals", "status", "covariance")
UNIFIED = artifacts("fits/unified", "parameters", "residuals", "terms", "covariance")
COMBINED = artifacts("fits/combined", "parameters", "residuals", "status")
ZENO = artifacts("fits/zeno", "parameters", "residuals", "status")
REFERENCE = {
    name: f"{RESULTS}/compare/reference_{name}.parquet"
    for name in ("states", "saturation", "virial", "fluids")
}
EQUATION = [UNIFIED[name] for name in ("parameters", "terms", "covariance")]
# What a chapter of the report may ask for.
STAGES = {
    "unified": list(UNIFIED.values()),
    "ingest": [*INGEST.values(), *CONVERTED.values()],
    "binodal": list(BINODAL.values()),
    "combined": list(COMBINED.values()),
    "zeno": list(ZENO.values()),
    "reference": list(REFERENCE.values()),
    "agreement": [f"{RESULTS}/compare/deviations_from_gw.parquet"],
}
COMPARISONS = [
    f"{RESULTS}/compare/{item.name}.parquet"
    for chapter in CHAPTERS.values()
    for item in chapter.items
]
PICTURES = [path for chapter in CHAPTERS.values() for path in figure_files(chapter, "png")]
PAGE = f"{RESULTS}/report/index.html"
