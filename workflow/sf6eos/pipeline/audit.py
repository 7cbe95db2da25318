"""Check artifacts against the inputs, code and settings that they record.

A run reruns whatever this finds fault with, so `audit` and the pipeline cannot disagree.
"""

import json
import os
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from sf6eos.data.files import sha256
from sf6eos.data.yaml_files import Settings
from sf6eos.errors import ArtifactError, InputError
from sf6eos.pipeline.dependencies import code_path
from sf6eos.pipeline.rule_settings import rule_settings
from sf6eos.settings.config import read_configs
from sf6eos.storage.artifacts import Metadata, is_intact, read_metadata

MANIFEST = "manifest.parquet"
_EDITED = "its content is not what the run wrote"


class Finding(NamedTuple):
    path: Path
    state: str  # stale, edited, missing or unreadable
    cause: str


@cache
def _tidy_in(path: Path, here: str) -> Path:
    return Path(os.path.relpath(path, here))


def _tidy(path: Path) -> Path:
    return _tidy_in(path, os.getcwd())


def results_folder_of(artifact: Path) -> Path:
    """Artifacts lie at a known depth: the manifest at the top, fits two down, others one."""
    artifact = artifact.resolve()
    depth = 0 if artifact.name == MANIFEST else 2 if artifact.parents[1].name == "fits" else 1
    return _tidy(artifact.parents[depth])


def _changed_keys(recorded: Any, wanted: Any, place: str = "") -> Iterator[str]:
    if isinstance(recorded, dict) and isinstance(wanted, dict):
        for key in recorded | wanted:
            yield from _changed_keys(
                recorded.get(key), wanted.get(key), f"{place}.{key}".lstrip(".")
            )
    elif recorded != wanted:
        yield place


class Auditor:
    """The folder may have been renamed or copied since the run, as long as it stays in place.

    Settings are compared with `config`; without one, with the config files that the run read, as
    they are now.
    """

    def __init__(self, folder: Path, config: Settings | None = None) -> None:
        self.folder, self._config = _tidy(folder), config
        self._hash = cache(sha256)
        self._code_hash = cache(lambda name: code_path(name).is_file() and sha256(code_path(name)))
        self._configs = cache(lambda files, given: read_configs(files, json.loads(given)))
        self.check = cache(self._check)

    def _project(self, metadata: Metadata) -> Path:
        """The folder in which the run was started."""
        written_to = Path(metadata["results_folder"])
        if self._config or ".." in written_to.parts:
            return Path()
        return _tidy(self.folder.joinpath(*[".."] * len(written_to.parts)))

    def inputs(self, metadata: Metadata) -> dict[Path, str]:
        """Where each recorded input is now, with its recorded hash."""
        written_to, project = Path(metadata["results_folder"]), self._project(metadata)

        def locate(name: Path) -> Path:
            inside = name.is_relative_to(written_to)
            return _tidy(self.folder / name.relative_to(written_to) if inside else project / name)

        return {locate(Path(name)): digest for name, digest in metadata["inputs"].items()}

    def _settings_causes(self, metadata: Metadata) -> list[str]:
        if "config" not in metadata:
            return ["an earlier version of sf6eos wrote it"]
        project, source = self._project(metadata), metadata["config"]
        files = tuple(project / name for name in source["files"])
        try:
            config = self._config or self._configs(files, json.dumps(source["overrides"]))
            wanted = rule_settings(metadata["rule"], config, project)
        except InputError as error:
            return [f"its settings cannot be checked: {error}"]
        return [
            f"the {key.replace('.', ' of ') if key.startswith('version') else 'setting ' + key}"
            " has changed"
            for key in _changed_keys(metadata["settings"], wanted)
        ]

    def _check(self, path: Path) -> list[Finding]:
        """What is wrong with one artifact, and with the files that only it vouches for."""
        try:
            metadata = read_metadata(path)
        except ArtifactError as error:
            cause = str(error).removeprefix(f"{path}: ")
            return [
                Finding(path, "edited" if "no sf6eos metadata" in cause else "unreadable", cause)
            ]
        if not is_intact(path):
            return [Finding(path, "edited", _EDITED)]
        findings, causes = [], self._settings_causes(metadata)
        twins = {path.parent / name: digest for name, digest in metadata.get("twin", {}).items()}
        for source, digest in (self.inputs(metadata) | twins).items():
            is_artifact = source.suffix == ".parquet"
            is_product = source in twins or (path.name == MANIFEST and not is_artifact)
            if not source.is_file():
                findings.append(Finding(source, "missing", "a recorded file does not exist"))
            elif self._hash(source) != digest and is_product:
                findings.append(Finding(source, "edited", _EDITED))
            elif self._hash(source) != digest:
                causes.append(f"{source} has changed")
            elif is_artifact and any(f.path == source for f in self.check(source)):
                causes.append(f"{source} is stale")
        for name, digest in metadata["code"].items():
            if self._code_hash(name) != digest:
                causes.append(f"the code in {name} has changed")
        if causes:
            more = f" (and {len(causes) - 1} more)" * (len(causes) > 1)
            findings.append(
                Finding(path, "stale", min(causes, key=lambda c: c.endswith("stale")) + more)
            )
        return findings

    def lineage(self, path: Path, seen: set[Path], depth: int = 1) -> Iterator[str]:
        """The inputs as an indented tree, down to the raw files."""
        for source, digest in self.inputs(read_metadata(path)).items():
            state = "missing"
            if source.is_file():
                state = "ok" if self._hash(source) == digest else "changed"
            repeated = source in seen
            seen.add(source)
            yield f"{'  ' * depth}{source}  {digest[:12]}  {state}{' (see above)' * repeated}"
            readable = source.suffix == ".parquet" and state == "ok"
            if readable and not repeated:
                yield from self.lineage(source, seen, depth + 1)


def audit_folder(folder: Path) -> tuple[int, list[Finding]]:
    """The number of artifacts, and each finding once, causes before their consequences."""
    auditor = Auditor(folder)
    paths = sorted(auditor.folder.rglob("*.parquet"))
    if not paths:
        raise ArtifactError(f"{folder}: holds no artifacts; run the pipeline first")
    findings = {finding for path in paths for finding in auditor.check(path)}
    manifest = auditor.folder / MANIFEST
    if (folder / "report" / "index.html").exists() and not manifest.exists():
        findings.add(Finding(manifest, "missing", "the last run did not finish"))
    return len(paths), sorted(
        findings, key=lambda f: (f.state == "stale", "is stale" in f.cause, f.path)
    )
