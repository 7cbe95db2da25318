# What reruns is decided by the record in each artifact, not by dates. This file comes after the
# rules, and changes the inputs of them all. docs/pipeline.md explains the mechanism.

from snakemake.iocontainers import InputFiles

from sf6eos.pipeline.staleness import Staleness

STALENESS = Staleness(config)


def marker_if_stale(outputs):
    """The extra input that makes a job rerun if one of its artifacts fails the audit."""

    def markers(wildcards):
        if not workflow.is_main_process:
            return []
        return STALENESS.markers(path.format(**wildcards) for path in outputs)

    return markers


def without_dates(paths):
    """Snakemake passes a rerun on only through inputs that have dates, so those that may be
    written again in this run keep theirs."""

    def marked(path):
        wishes = workflow.dag_settings
        is_forced = wishes.forcerun or wishes.forcetargets or not workflow.is_main_process
        return path if is_forced or STALENESS.may_change(Path(path)) else ancient(path)

    if isinstance(paths, str):
        return lambda wildcards: marked(str(paths))
    return lambda wildcards: [marked(str(path)) for path in paths]


def rerun_by_records(step):
    outputs = [str(path) for path in step.output]
    inputs = {name: without_dates(paths) for name, paths in step.input.items()}
    STALENESS.written_together(outputs)
    step._input = InputFiles()  # Snakemake can add to these inputs, but not replace them
    step.set_input(**inputs, stale=marker_if_stale(outputs))


# Not those of a workflow that includes this one.
OWN_RULES = {step.name: step for step in workflow.rules if "settings" in step.params.keys()}
for defined in OWN_RULES.values():
    rerun_by_records(defined)
