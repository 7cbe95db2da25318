"""What the jobs of a run logged as errors and warnings, for its last lines."""

import re
import signal
import time
from pathlib import Path

_ENTRY = re.compile(r"^\d{4}-\d\d-\d\d \S+ (\w+) ", re.MULTILINE)
# File systems may date a file this many seconds before the clock says it was written.
_DATE_SLACK = 0.02
# A shell gives this plus the number of a signal as its exit status.
_SHELL_OFFSET = 128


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
