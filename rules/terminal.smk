# What a run prints. The log under .snakemake/ keeps all that Snakemake says.

import atexit
import logging
import time

from sf6eos.pipeline.failures import causes_since
from sf6eos.pipeline.job import no_reference
from sf6eos.pipeline.terminal import NOTHING_RECOMPUTED
from sf6eos.pipeline.terminal import Progress
from sf6eos.pipeline.terminal import summary

STARTED = time.time()
LOGS = Path(RESULTS, "logs")


def shorten_output():
    wishes = workflow.output_settings
    if not (wishes.verbose or wishes.printshellcmds or wishes.debug_dag or wishes.show_failed_logs):
        for handler in logger.handlers:
            if not isinstance(handler, logging.FileHandler):
                handler.addFilter(Progress(LOGS, STARTED))


def print_summary():
    if workflow.touch:
        print(NOTHING_RECOMPUTED, file=sys.stderr)
    elif "all" not in [str(kind) for kind in workflow.output_settings.quiet or ()]:
        early_end = "" if IS_SF6 or HAS_REFERENCE else no_reference(config["fluid"])
        print(
            summary(Path(RESULTS), STARTED, Path(workflow.workdir_init), early_end), file=sys.stderr
        )


def end_with_causes():
    """At exit, since Snakemake has more to say after its own hook."""
    atexit.register(print, *causes_since(LOGS, STARTED), sep="\n", file=sys.stderr)
