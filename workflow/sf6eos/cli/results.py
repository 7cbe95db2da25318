"""The commands `audit` and `diff`."""

import json
from argparse import Namespace
from contextlib import suppress
from pathlib import Path

import pandas as pd

from sf6eos.cli.output import as_text
from sf6eos.errors import ArtifactError
from sf6eos.pipeline.audit import Auditor, Finding, audit_folder, results_folder_of
from sf6eos.pipeline.diff import observation_changes, parameter_changes, table_changes
from sf6eos.storage.artifacts import open_artifact, read_artifact


def _describe(path: Path) -> list[Finding]:
    file, metadata = open_artifact(path)
    counts, auditor = metadata["observations"], Auditor(results_folder_of(path))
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
    return auditor.check(path)


def _print_decisions(results: Path) -> None:
    with suppress(ArtifactError):  # an older run has none, and a damaged file is a finding
        table = read_artifact(results / "fits" / "unified" / "decisions.parquet")
        print("The fit chose for itself:" + " nothing" * table.empty)
        for row in table.itertuples():
            print(f"  {'FALLBACK, ' * row.is_fallback}{row.decision}: {row.value} ({row.reason})")


def audit(options: Namespace) -> int:
    path: Path = options.path or options.results
    if not path.exists():
        raise ArtifactError(f"{path}: no such file or folder")
    if path.is_dir():
        count, findings = audit_folder(path)
    else:
        path = path.with_suffix(".parquet") if path.suffix == ".csv" else path
        count, findings = 1, _describe(path)
    for finding in findings:
        print(f"{finding.state}: {finding.path}: {finding.cause}")
    _print_decisions(path if path.is_dir() else results_folder_of(path))
    print(f"Artifacts checked: {count}. Problems: {len(findings) or 'none'}.")
    return 1 if findings else 0


def _section(title: str, table: pd.DataFrame, most: int | None) -> None:
    print(f"\n{title}")
    if table.empty:
        print("  no change")
        return
    print(as_text(table.iloc[:most], digits=8))
    if most and len(table) > most:
        print(f"  and {len(table) - most} more; --all lists them")


def diff(options: Namespace) -> int:
    old, new, most = options.old, options.new, None if options.all else 20
    observations = observation_changes(old, new)
    sizes = observations.groupby(["dataset", "change"]).size().items()
    _section(
        "Observations" + "".join(f"\n  {name}: {n} {change}" for (name, change), n in sizes),
        observations,
        most,
    )
    moved = parameter_changes(old, new)
    if moved.empty:
        _section("Parameters", moved, most)
    for model, rows in moved.groupby("model"):
        # The critical constants come first, whatever their shift.
        rows = rows.sort_values(
            "name", key=lambda names: ~names.isin(["Tc", "rho_c"]), kind="stable"
        )
        rows = rows.sort_values("variant", key=lambda names: names != "direct", kind="stable")
        _section(f"Parameters of {model}", rows.drop(columns="model"), most)
    for name in sorted(
        {path.name for folder in (old, new) for path in folder.glob("tables/*.parquet")}
    ):
        paths = [folder / "tables" / name for folder in (old, new)]
        if all(path.exists() for path in paths):
            sentence, table = table_changes(*paths)
            _section(f"Table {paths[0].stem}: {sentence}", table, most)
        else:
            print(f"\nTable {paths[0].stem}: only in {old if paths[0].exists() else new}")
    return 0
