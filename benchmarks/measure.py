"""Timing and memory, for the benchmarks."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def best_times(*calls: Callable[[], object], repeats: int = 3) -> list[float]:
    """The calls take turns, so that a slow spell of the machine hits them alike."""
    best = [float("inf")] * len(calls)
    for _ in range(repeats):
        for index, call in enumerate(calls):
            start = time.perf_counter()
            call()
            best[index] = min(best[index], time.perf_counter() - start)
    return best


def python_cost(
    arguments: Sequence[str], folder: Path | None = None, python: str = sys.executable
) -> Cost:
    """Of a new Python process. The memory is that of the largest process in its tree."""
    start = time.perf_counter()
    process = subprocess.Popen([python, *arguments], cwd=folder, stdout=subprocess.DEVNULL)
    _, process.returncode, usage = os.wait4(process.pid, 0)
    if process.returncode:
        raise RuntimeError(f"{arguments} failed")
    return Cost(time.perf_counter() - start, usage.ru_maxrss / 1024)


def pipeline_cost(folder: Path, *options: str, python: str = sys.executable) -> Cost:
    return python_cost(
        ["-m", "sf6eos", "run", str(folder), *options, "--quiet", "all"], python=python
    )
