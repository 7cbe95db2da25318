"""What the jobs of a run logged as errors and warnings, for its last lines."""

import errno
import os
import re
import shutil
import signal
import time
from pathlib import Path

_ENTRY = re.compile(r"^\d{4}-\d\d-\d\d \S+ (\w+) ", re.MULTILINE)
# File systems may date a file this many seconds before the clock says it was written.
_DATE_SLACK = 0.02
# A shell gives this plus the number of a signal as its exit status.
_SHELL_OFFSET = 128
CANNOT_WRITE = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EROFS, errno.EACCES)
# With fewer free bytes a disk is full: a job that fails frees what it had half written.
_LEAST_ROOM = 10e6


def why_unwritable(folder: Path) -> str:
    """Empty if a run can write in this folder, or can make it."""
    there = next(path for path in (folder.absolute(), *folder.absolute().parents) if path.exists())
    if not os.access(there, os.W_OK):
        return f"{there} cannot be written to; a run needs a folder that can"
    free = shutil.disk_usage(there).free
    return f"the disk of {there} is full: {free / 1e6:.1f} MB are free" * (free < _LEAST_ROOM)


def _entries(logs: Path, start: float, level: str) -> list[tuple[str, str]]:
    found = []
    for path in sorted(logs.glob("*.log"), key=lambda path: path.stat().st_mtime):
        if path.stat().st_mtime >= start - _DATE_SLACK:
            parts = _ENTRY.split(path.read_text(encoding="utf-8", errors="replace"))
            entries = zip(parts[1::2], parts[2::2], strict=True)
            found += [(path.stem, text.strip()) for own, text in entries if own == level]
    return found


def causes_since(logs: Path, start: float) -> list[str]:
    """What the jobs that wrote to their log after the time `start` gave as their error."""
    if cause := why_unwritable(logs):  # then no job could log its own
        return [f"sf6eos: {cause}"]
    return [f"sf6eos: {job} failed. {cause}" for job, cause in _entries(logs, start, "ERROR")]


def warnings_since(logs: Path, start: float) -> list[str]:
    return list(dict.fromkeys(text for _, text in _entries(logs, start, "WARNING")))


def killing_signal(message: str) -> str:
    """Its name, from Python's message on a failed command; empty if there was none."""
    if found := re.search(r"died with <Signals\.(\w+)", message):
        return found[1]
    found = re.search(r"non-zero exit status (\d+)", message)
    names = {_SHELL_OFFSET + own.value: own.name for own in signal.Signals}
    return names.get(int(found[1]), "") if found else ""


def note_the_kill(log: Path, name: str) -> None:
    """A job that is killed cannot log that itself."""
    hint = ", as happens when the memory runs out" * (name == "SIGKILL")
    with log.open("a", encoding="utf-8") as stream:
        print(f"{time.strftime('%F %T')} ERROR It was killed by {name}{hint}.", file=stream)
