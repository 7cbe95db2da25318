"""Check artifacts against the inputs, code and settings that they record.

A run reruns whatever this finds fault with, so `audit` and the pipeline cannot disagree.
"""

import os
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

from sf6eos.data.files import sha256
from sf6eos.errors import ArtifactError, InputError
from sf6eos.locations import CONFIG_FILE
from sf6eos.pipeline.dependencies import code_path
from sf6eos.pipeline.last_run import run_config
from sf6eos.pipeline.recorded import all_settings, changed_keys
from sf6eos.settings.config import Config, read_config
from sf6eos.storage.artifacts import (
    SCHEMA_VERSION,
    Metadata,
    artifact_name,
    is_intact,
    read_metadata,
)

MANIFEST, UNUSED = "manifest.parquet", "unused"
_EDITED, _MISSING = "its content is not what the run wrote", "a recorded file does not exist"


class Finding(NamedTuple):
    path: Path
    state: str  # stale, edited, missing or unreadable; or unused, which is no problem
    cause: str
    follows: bool = False  # from another finding, since the file rests on that one


@cache
def _tidy_in(path: Path, here: str) -> Path:
    return Path(os.path.relpath(path, here))


def _tidy(path: Path) -> Path:
    return _tidy_in(path, os.getcwd())


def results_folder_of(artifact: Path) -> Path:
    """Artifacts lie at a known depth: the manifest at the top, fits two down, others one."""
    artifact = Path(os.path.abspath(artifact))  # a link to the folder is not followed
    depth = 0 if artifact.name == MANIFEST else 2 if artifact.parents[1].name == "fits" else 1
    return _tidy(artifact.parents[depth])


def results_folder_in(folder: Path) -> Path:
    """For a project, a results folder, or a folder within that."""
    if (folder / CONFIG_FILE).is_file():
        folder /= read_config(folder).results
    levels = ("*.parquet", "*/*.parquet", "fits/*/*.parquet")
    found = (path for level in levels for path in sorted(folder.glob(level)) if _is_ours(path))
    if (artifact := next(found, None)) is None:
        raise ArtifactError(f"{folder}: holds no artifacts; run the pipeline first")
    return results_folder_of(artifact)


def _is_ours(path: Path) -> bool:
    """Whether it is an artifact that lies where it was written."""
    try:
        return not _former_name(path, read_metadata(path))
    except ArtifactError:
        return False


def _former_name(path: Path, metadata: Metadata) -> str:
    """Empty if it has kept its own. The manifest's folder may have been renamed."""
    name = str(metadata.get("name", ""))
    is_same = (
        path.name == MANIFEST == Path(name).name or artifact_name(os.path.abspath(path)) == name
    )
    return "" if is_same else name


class Auditor:
    """The folder may have been renamed or copied since the run, as long as it stays in place.

    Settings are compared with `config`, which a run gives; without one, with that of the last run.
    """

    def __init__(self, folder: Path, config: Config | None = None) -> None:
        self.folder, self._config = _tidy(folder), config
        self._hash = cache(sha256)
        self._code_hash = cache(lambda name: code_path(name).is_file() and sha256(code_path(name)))
        self._settings = cache(self._settings_of)
        self._is_file = cache(Path.is_file)
        self.flags: list[
            str
        ] = []  # the keys that the last run's flags set, once an artifact is checked
        self.check = cache(self._check)

    def _project(self, metadata: Metadata) -> Path:
        """The folder in which the run was started."""
        written_to = Path(metadata["results_folder"])
        if self._config or ".." in written_to.parts:
            return Path()
        project = _tidy(self.folder.joinpath(*[".."] * len(written_to.parts)))
        is_linked_here = (
            not (project / CONFIG_FILE).exists() and written_to.resolve() == self.folder.resolve()
        )
        return Path() if is_linked_here else project

    def inputs(self, metadata: Metadata) -> dict[Path, str]:
        """Where each recorded input is now, with its recorded hash."""
        written_to, project = Path(metadata["results_folder"]), self._project(metadata)

        def locate(name: Path) -> Path:
            inside = name.is_relative_to(written_to)
            return _tidy(self.folder / name.relative_to(written_to) if inside else project / name)

        return {locate(Path(name)): digest for name, digest in metadata["inputs"].items()}

    def _settings_of(self, project: Path) -> dict[str, object]:
        config, self.flags = (
            (self._config, []) if self._config else run_config(self.folder, project)
        )
        return all_settings(config, project)

    def _settings_causes(self, metadata: Metadata) -> list[str]:
        if metadata["schema_version"] < SCHEMA_VERSION:
            return ["an earlier version of sf6eos wrote it"]
        try:
            wanted = self._settings(self._project(metadata))
        except InputError as error:
            return [f"its settings cannot be checked: {error}"]
        return [
            f"the {key.replace('.', ' of ') if key.startswith('version') else 'setting ' + key}"
            " has changed"
            for key, *_ in changed_keys(metadata["settings"], wanted)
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
        if name := _former_name(path, metadata):
            return [Finding(path, "edited", f"it was written as {name}")]
        causes, written = self._settings_causes(metadata), metadata.get("outputs", [])
        lost = (listed for name in written if not self._is_file(listed := self.folder / name))
        findings, follows = [Finding(name, "missing", _MISSING) for name in lost], False
        twins = {path.parent / name: digest for name, digest in metadata.get("twin", {}).items()}
        for source, digest in (self.inputs(metadata) | twins).items():
            is_artifact = source.suffix == ".parquet"
            is_product = source in twins or (path.name == MANIFEST and not is_artifact)
            if not source.is_file():
                findings.append(Finding(source, "missing", _MISSING))
            elif self._hash(source) != digest and is_product:
                findings.append(Finding(source, "edited", _EDITED))
            elif self._hash(source) != digest:
                causes.append(f"{source} has changed")
            if (
                is_artifact
                and source.is_file()
                and any(f.path == source for f in self.check(source))
            ):
                causes.append(f"{source} is stale")
                follows = True
        for name, digest in metadata["code"].items():
            if self._code_hash(name) != digest:
                causes.append(f"the code in {name} has changed")
        if causes:
            more = f" (and {len(causes) - 1} more)" if len(causes) > 1 else ""
            cause = min(causes, key=lambda text: text.endswith("stale"))
            findings.append(Finding(path, "stale", cause + more, follows))
        return findings

    def lineage(self, path: Path, seen: set[Path], depth: int = 1) -> Iterator[str]:
        """The inputs as an indented tree, down to the raw files."""
        for source, digest in self.inputs(read_metadata(path)).items():
            state = "missing"
            if source.is_file():
                state = "ok" if self._hash(source) == digest else "changed"
            repeated = source in seen
            seen.add(source)
            remark = " (see above)" if repeated else ""
            yield f"{'  ' * depth}{source}  {digest[:12]}  {state}{remark}"
            readable = source.suffix == ".parquet" and state == "ok"
            if readable and not repeated:
                yield from self.lineage(source, seen, depth + 1)


def staleness_note(artifact: Path) -> str:
    """Empty if it is up to date."""
    findings = Auditor(results_folder_of(artifact)).check(_tidy(artifact))
    causes = [
        finding.cause if finding.state == "stale" else f"{finding.path} is {finding.state}"
        for finding in findings
    ]
    what = "the results are" if artifact.name == MANIFEST else "this fit is"
    return f"{what} stale, since {causes[-1]}. A run would mend that." if causes else ""


def _in_use(auditor: Auditor, paths: list[Path]) -> set[Path]:
    """What a plain run keeps up to date: all that the manifest rests on. Without one, all but the
    searches that nothing rests on."""
    manifest, found = auditor.folder / MANIFEST, set[Path]()
    pending = [manifest] if _is_ours(manifest) else [p for p in paths if p.parent.name != "search"]
    while pending:
        if (path := pending.pop()) not in found and path.suffix == ".parquet":
            found.add(path)
            with suppress(ArtifactError):  # then it is a finding
                metadata = read_metadata(path)
                pending += {
                    *auditor.inputs(metadata),
                    *(auditor.folder / name for name in metadata.get("outputs", [])),
                } - found
    return found


def folder_findings(auditor: Auditor) -> tuple[int, list[Finding]]:
    """The number of artifacts, and each finding once, causes before their consequences."""
    folder = auditor.folder
    if not (paths := sorted(folder.rglob("*.parquet"))):
        raise ArtifactError(f"{folder}: holds no artifacts; run the pipeline first")
    in_use = _in_use(auditor, paths)
    findings = {finding for path in paths if path in in_use for finding in auditor.check(path)}
    for path in (path for path in paths if path not in in_use and auditor.check(path)):
        findings.add(Finding(path, UNUSED, "it is out of date, but no result rests on it"))
    for copy in folder.glob("tables/*.csv"):
        if not (table := copy.with_suffix(".parquet")).exists():
            findings.add(Finding(table, "missing", _MISSING))
            findings.add(Finding(copy, "stale", f"it cannot be checked without {table.name}"))
    if (folder / "report" / "index.html").exists() and not (folder / MANIFEST).exists():
        findings.add(Finding(folder / MANIFEST, "missing", "the last run did not finish"))
    return len(paths), sorted(
        findings,
        key=lambda f: (f.state == UNUSED, f.state == "stale", f.follows, f.path),
    )
