# How a run starts, and what it prints. The log under .snakemake/ keeps all that Snakemake says.

import atexit
import contextlib
import time

from sf6eos.pipeline.failures import causes_since
from sf6eos.pipeline.job import no_reference
from sf6eos.pipeline.last_run import note_the_run
from sf6eos.pipeline.lock import end_with_the_command
from sf6eos.pipeline.terminal import NOTHING_RECOMPUTED
from sf6eos.pipeline.terminal import Progress
from sf6eos.pipeline.terminal import summary
from sf6eos.words import print_any_text

STARTED = time.time()
LOGS = Path(RESULTS, "logs")


def claim_the_results():
    atexit.unregister(note_an_idle_run)
    or_stop(claim_once, Path(RESULTS))
    note_the_run(Path(RESULTS), config[SOURCES_KEY])


def note_an_idle_run(project):
    if has_really_run():
        with contextlib.chdir(project):
            note_the_run(Path(RESULTS), config[SOURCES_KEY])


def shorten_output():
    filter_the_terminal(Progress(LOGS, STARTED))


def print_summary():
    if only_touches():
        print(NOTHING_RECOMPUTED, file=sys.stderr)
    elif not is_silent():
        early_end = "" if HAS_EQUATION else no_reference(config["fluid"])
        print(summary(Path(RESULTS), STARTED, STARTED_IN, early_end), file=sys.stderr)


def end_with_causes():
    """At exit, since Snakemake has more to say after its own hook."""
    atexit.register(print, *causes_since(LOGS, STARTED), sep="\n", file=sys.stderr)


print_any_text()
end_with_the_command()
atexit.register(note_an_idle_run, Path.cwd())
on_the_start_of_an_outer_workflow(claim_the_results)
