"""The causes of a failed run, for its last lines: Snakemake's own output buries them."""

from pathlib import Path

_MARK = " ERROR "


def causes_since(logs: Path, start: float) -> list[str]:
    """What the jobs that wrote to their log after the time `start` gave as their error."""
    causes = []
    for path in sorted(logs.glob("*.log")):
        if path.stat().st_mtime >= start:
            _, failed, cause = path.read_text(encoding="utf-8", errors="replace").partition(_MARK)
            if failed:
                causes.append(f"sf6eos: {path.stem} failed. {cause.strip()}")
    return causes
