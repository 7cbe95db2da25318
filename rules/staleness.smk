# What reruns is decided by the record in each artifact. Each rule therefore passes its inputs
# through `checked`. docs/pipeline.md explains the mechanism.

from sf6eos.pipeline.staleness import Staleness

STALENESS = Staleness(config, WAS_INTERRUPTED)


def without_dates(paths):
    """Snakemake passes a rerun on only through inputs that have dates, so those that may be
    written again in this run keep theirs."""

    def marked(path):
        is_dated = is_forced() or not is_planning() or STALENESS.may_change(Path(path))
        return path if is_dated else ancient(path)

    if isinstance(paths, str):
        return lambda wildcards: marked(paths)
    return lambda wildcards: [marked(path) for path in paths]


def checked(outputs, **inputs):
    """These inputs, and one more that reruns the job if one of its `outputs` fails the audit."""
    outputs = [str(path) for path in outputs]
    STALENESS.written_together(outputs)

    def markers(wildcards):
        paths = [path.format(**wildcards) for path in outputs]
        return STALENESS.markers(paths) if is_planning() else []

    return {name: without_dates(paths) for name, paths in inputs.items()} | {"stale": markers}
