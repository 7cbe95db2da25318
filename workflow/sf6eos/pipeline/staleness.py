"""What Snakemake cannot see by itself: an output that was edited, and any change in a copy of a
project that lacks its records in `.snakemake/`. Each artifact's own record shows both."""

import os
import time
from collections.abc import Iterable
from pathlib import Path

from sf6eos.pipeline.audit import Auditor

_MARKERS = Path(".snakemake", "sf6eos")
_RECORDS = (".parquet", ".part")
# In seconds: more than any file system rounds a date by.
_CLEARLY_OLDER = 60


def audit_marker(auditor: Auditor, outputs: Iterable[str]) -> str:
    """An input for the job of these outputs. It is newer than they are if they fail the audit."""
    records = [path for path in map(Path, outputs) if path.suffix in _RECORDS]
    marker = _MARKERS / f"{records[0].parent.name}.{records[0].stem}"
    marker.parent.mkdir(parents=True, exist_ok=True)
    if stale := next((path for path in records if path.exists() and auditor.check(path)), None):
        marker.write_text(f"{time.time_ns()}\n")  # or Snakemake would know it by its checksum
        if stale.stat().st_mtime >= (now := marker.stat().st_mtime):  # dated by a faster clock
            os.utime(stale, (now - _CLEARLY_OLDER,) * 2)
    else:
        marker.touch()
        os.utime(marker, (0, 0))
    return str(marker)
