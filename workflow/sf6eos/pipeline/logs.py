"""What a job wrote to its log, or why it could not write."""

import os
import re
import shutil
from pathlib import Path

LOG_FORMAT = "%(asctime)s %(levelname)s %(message)s"
_ENTRY = re.compile(r"^\d{4}-\d\d-\d\d \S+ (\w+) ", re.MULTILINE)
# With fewer free bytes a disk is full: a job that fails frees what it had half written.
_LEAST_ROOM = 10e6


def why_unwritable(folder: Path) -> str:
    """Empty if a run can write in this folder, or can make it."""
    there = next(path for path in (folder.absolute(), *folder.absolute().parents) if path.exists())
    if not os.access(there, os.W_OK):
        return f"{there} cannot be written to; a run needs a folder that can"
    if (free := shutil.disk_usage(there).free) < _LEAST_ROOM:
        return f"the disk of {there} is full: {free / 1e6:.1f} MB are free"
    return ""


def entries_in(log: Path, level: str) -> list[str]:
    parts = _ENTRY.split(log.read_text(encoding="utf-8", errors="replace") if log.exists() else "")
    entries = zip(parts[1::2], parts[2::2], strict=True)
    return [text.strip() for its_level, text in entries if its_level == level]
