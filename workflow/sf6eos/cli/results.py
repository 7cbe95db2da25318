"""The command `audit`."""

import json
from argparse import Namespace
from collections import defaultdict
from contextlib import suppress
from pathlib import Path

from sf6eos.cli.output import as_text
from sf6eos.errors import ArtifactError
from sf6eos.fitting.decisions import decisions_in
from sf6eos.pipeline.audit import (
    UNUSED,
    Auditor,
    Finding,
    folder_findings,
    results_folder_in,
    results_folder_of,
)
from sf6eos.storage.artifacts import open_artifact, read_artifact
from sf6eos.words import counted, listed

_MOST_ALIKE = 6


def _describe(path: Path, auditor: Auditor) -> list[Finding]:
    file, metadata = open_artifact(path)
    counts = metadata["observations"]
    print(
        f"{path}: {file.metadata.num_rows} rows, from rule {metadata['rule']} of sf6eos "
        f"{metadata['version']}"
    )
    print(
        f"Behind it: {counts['measured']} measured and {counts['calculated']} calculated "
        "observations."
    )
    print(f"Settings: {json.dumps(metadata['settings'], ensure_ascii=False)}\n\nColumns and units:")
    for name, unit in metadata["units"].items():
        print(f"  {name:<32}{unit}")
    first = next(file.iter_batches(5), None)
    print(f"\nFirst rows:\n{as_text(first.to_pandas()) if first else '  none'}\n\nLineage:\n{path}")
    print(*auditor.lineage(path, set()), sep="\n")
    return [finding._replace(follows=False) for finding in auditor.check(path)]


def _print_findings(findings: list[Finding]) -> None:
    """Those that follow from no other, and only a few with the same cause in the same folder."""
    alike = defaultdict[tuple[str, Path], list[Finding]](list)
    for finding in (finding for finding in findings if not finding.follows):
        alike[finding.cause, finding.path.parent].append(finding)
    for group in alike.values():
        for finding in group[:_MOST_ALIKE]:
            print(f"{finding.state}: {finding.path}: {finding.cause}")
        if rest := len(group[_MOST_ALIKE:]):
            print(f"  and so for {counted(rest, 'more file')} there")


def _print_decisions(results: Path) -> None:
    with suppress(ArtifactError):  # an older run has none, and a damaged file is a finding
        decisions = decisions_in(read_artifact(results / "fits" / "unified" / "decisions.parquet"))
        print("The fit chose for itself:" + ("" if decisions else " nothing"))
        for decision in decisions:
            mark = "FALLBACK, " if decision.is_fallback else ""
            print(f"  {mark}{decision.decision}: {decision.value} ({decision.reason})")


def audit(options: Namespace) -> int:
    path: Path = options.path or options.results
    if not path.exists():
        raise ArtifactError(f"{path}: no such file or folder")
    if path.is_dir():
        count, findings = folder_findings(auditor := Auditor(results_folder_in(path)))
    else:
        path = path.with_suffix(".parquet") if path.suffix == ".csv" else path
        count, findings = 1, _describe(path, auditor := Auditor(results_folder_of(path)))
    _print_findings(findings)
    _print_decisions(auditor.folder)
    if auditor.flags:
        keys = listed(auditor.flags)
        print(f"The last run set {keys} by a flag. This audit holds for a run that does too.")
    problems = sum(finding.state != UNUSED and not finding.follows for finding in findings)
    following = sum(finding.follows for finding in findings)
    rest = f", and {counted(following, 'stale file')} that rest on those" if following else ""
    print(f"Artifacts checked: {count}. Problems: {problems or 'none'}{rest}.")
    return 1 if problems else 0
