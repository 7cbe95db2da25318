# The checked config and ledger, the params that every rule has, and how a run starts and ends.

import atexit
import gc
import os
import shlex
import sys
import time
from pathlib import Path

# In a checkout, the library beside this workflow wins over any other installed copy.
LIBRARY = Path(workflow.basedir, "workflow")
if (LIBRARY / "sf6eos").is_dir():
    sys.path.insert(0, str(LIBRARY))
    search_path = filter(None, [str(LIBRARY), os.getenv("PYTHONPATH")])
    os.environ.update(PYTHONPATH=os.pathsep.join(search_path))
# Snakemake hands this path to the shell unquoted, which fails if it contains a space.
if os.path.exists(sys.executable):
    sys.executable = shlex.quote(sys.executable)
atexit.register(gc.freeze)  # spares a last, slow collection of garbage

from sf6eos.data.compounds import is_sf6
from sf6eos.data.files import sha256
from sf6eos.data.ledger import read_ledger
from sf6eos.data.yaml_files import read_yaml
from sf6eos.errors import InputError
from sf6eos.locations import CONFIG_FILE
from sf6eos.pipeline.audit import Auditor
from sf6eos.pipeline.dependencies import code_hashes
from sf6eos.pipeline.job import no_reference
from sf6eos.pipeline.last_run import note_the_flags
from sf6eos.pipeline.lock import claim
from sf6eos.pipeline.recorded import all_settings
from sf6eos.pipeline.recorded import chosen
from sf6eos.pipeline.recorded import relative
from sf6eos.pipeline.staleness import audit_marker
from sf6eos.pipeline.terminal import summary
from sf6eos.settings.config import config_of
from sf6eos.words import print_any_text


def or_stop(function, *arguments):
    """Report a user's mistake as one message, without a traceback."""
    try:
        return function(*arguments)
    except InputError as error:
        print(f"sf6eos: {error}", file=sys.stderr)
        sys.exit(2)


print_any_text()
or_stop(read_yaml, CONFIG_FILE)  # Snakemake would let a repeated key pass


configfile: "config/config.yaml"


CONFIG = or_stop(config_of, config)
config.update(CONFIG.model_dump())
LEDGER = or_stop(read_ledger, Path(CONFIG.ledger))
SETTINGS, AUDITOR = all_settings(CONFIG), Auditor(Path(CONFIG.results), CONFIG)
RESULTS = relative(CONFIG.results)
IS_SF6 = is_sf6(CONFIG.fluid)
HAS_REFERENCE = any(entry.is_reference for entry in LEDGER)
HAS_EQUATION = IS_SF6 or HAS_REFERENCE
STARTED, LOCKS = time.time(), []
# The tables are what users wait for, so their rules go first.
TABLES_FIRST = 2


def settings(*keys, without=()):
    return chosen(SETTINGS, keys, without)


def data_hashes(entries):
    """The data files are no inputs, since Snakemake would read braces in their names."""
    return {relative(entry.path): sha256(entry.path) for entry in entries if not entry.is_reference}


def audit_of(*outputs):
    """One more input, which reruns the job if one of these outputs is not what it would write."""
    return lambda wildcards: [audit_marker(AUDITOR, expand(outputs, **wildcards))]


onstart:
    LOCKS.append(or_stop(claim, Path(RESULTS)))
    note_the_flags(CONFIG)


onsuccess:
    early_end = "" if HAS_EQUATION else no_reference(CONFIG.fluid)
    print(summary(Path(RESULTS), STARTED, early_end), file=sys.stderr)
