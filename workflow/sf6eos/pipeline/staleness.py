"""Tell Snakemake to rerun a job whose artifacts fail the audit.

Snakemake's own triggers rest on dates and on its records in `.snakemake/`. A copied project has no
records, and a restored file has an old date. So a stale job gets one more input, a marker
file that is always new.
"""

import atexit
import os
import time
from collections.abc import Iterable
from functools import cache, cached_property
from pathlib import Path

from sf6eos.data.yaml_files import Settings
from sf6eos.pipeline.audit import Auditor
from sf6eos.storage.artifacts import read_metadata

MARKER_PREFIX = ".snakemake/sf6eos/stale."
_RECORDS = (".parquet", ".part")


class Staleness:
    def __init__(self, config: Settings, was_interrupted: bool = False) -> None:
        self._was_interrupted = was_interrupted  # then any job may run again
        self._auditor = Auditor(Path(config["results"]), config)
        self._siblings: dict[Path, list[Path]] = {}
        self.may_change = cache(self._may_change)

    def written_together(self, outputs: Iterable[str]) -> None:
        paths = [Path(output) for output in outputs if output.endswith(_RECORDS)]
        self._siblings |= dict.fromkeys(paths, paths)

    def _may_change(self, path: Path) -> bool:
        """Whether the job that writes this file, or one before it, is due to run."""
        if path.suffix not in _RECORDS or not path.is_relative_to(self._auditor.folder):
            return not path.exists()
        together = self._siblings.get(path, [path])
        if self._was_interrupted or any(self._auditor.check(own) for own in together):
            return True
        return any(map(self.may_change, self._auditor.inputs(read_metadata(path))))

    @cached_property
    def _marker(self) -> Path:
        marker = Path(f"{MARKER_PREFIX}{os.getpid()}")
        marker.parent.mkdir(parents=True, exist_ok=True)
        marker.write_text(f"{time.time_ns()}\n")  # or Snakemake could know it by its checksum
        atexit.register(marker.unlink, missing_ok=True)
        return marker

    def markers(self, outputs: Iterable[str]) -> list[str]:
        """The marker, if any of these outputs of one job is there and stale."""
        paths = [Path(output) for output in outputs]
        present = [path for path in paths if path.is_file()]
        if not any(self._auditor.check(path) for path in present if path.suffix in _RECORDS):
            return []
        created = self._marker.stat().st_mtime
        if all(path.stat().st_mtime >= created for path in present):  # dated by a faster clock
            os.utime(present[0], (created - 60, created - 60))
        return [str(self._marker)]
