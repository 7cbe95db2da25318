# All that this workflow takes from Snakemake beyond its documented interface. Because of this
# file, pyproject.toml allows only the version of Snakemake that is tested.

import logging
import shlex

# Snakemake hands this path to the shell unquoted, which fails if it contains a space.
if os.path.exists(sys.executable):
    sys.executable = shlex.quote(sys.executable)

CONFIG_FILES = [Path("config/config.yaml"), *map(Path, workflow.config_settings.configfiles)]
OVERRIDES = dict(workflow.config_settings.config)
STARTED_IN = Path(workflow.workdir_init)
# Snakemake notes there the jobs that were cut off, and runs them again.
WAS_INTERRUPTED = any(Path(".snakemake/incomplete").glob("*"))


def is_a_changed_module():
    modifier = workflow.modifier
    is_renamed = modifier.modify_rulename("all") != "all"
    return modifier.skip_configfile or is_renamed or modifier.modify_path("x") != "x"


def on_the_start_of_an_outer_workflow(action):
    """Snakemake calls no `onstart` of a module."""
    if not workflow.modifier.is_main_snakefile():
        earlier = workflow._onstart
        workflow._onstart = lambda log: (action(), earlier(log))


def is_planning():
    """A job on a cluster reads the workflow again, but decides nothing."""
    return workflow.is_main_process


def is_forced():
    return workflow.dag_settings.forcerun or workflow.dag_settings.forcetargets


def only_touches():
    return workflow.touch


def has_really_run():
    """Asked at exit. Snakemake calls no hook of a run that has nothing to do."""
    return is_planning() and workflow.execution_settings is not None and not workflow.dryrun


def is_silent():
    return "all" in map(str, workflow.output_settings.quiet or ())


def filter_the_terminal(log_filter):
    """Unless a flag asks for more than the usual output."""
    wishes = workflow.output_settings
    if not (wishes.verbose or wishes.printshellcmds or wishes.debug_dag or wishes.show_failed_logs):
        for handler in logger.handlers:
            if not isinstance(handler, logging.FileHandler):
                handler.addFilter(log_filter)
