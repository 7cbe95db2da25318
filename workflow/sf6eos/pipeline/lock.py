"""One run at a time in a results folder, and no job after its run.

Snakemake's own lock outlives a killed run and then blocks the next. This one ends with its process.
"""

import logging
import os
import signal
import socket
import sys
import threading
from pathlib import Path

from filelock import FileLock, Timeout

from sf6eos.data.files import PARTIAL_SUFFIX
from sf6eos.errors import InputError
from sf6eos.pipeline.logs import why_unwritable

# Tells the jobs on which machine their run holds the lock.
_HOST_VARIABLE = "SF6EOS_HOST"


def _lock_of(results: Path) -> FileLock:
    return FileLock(results / ".lock")


def claim(results: Path) -> FileLock:
    """Lock the folder while the result is kept, and clear what a killed run left half written."""
    if cause := why_unwritable(results):
        raise InputError(cause)
    try:
        (lock := _lock_of(results)).acquire(blocking=False)
        os.environ[_HOST_VARIABLE] = socket.gethostname()
    except Timeout:
        raise InputError(f"another run is writing to {results}") from None
    except (OSError, NotImplementedError):  # as on some network file systems
        print(f"sf6eos: warning: {results} cannot be locked against other runs", file=sys.stderr)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)  # or Snakemake would wait for its jobs
    for leftover in results.rglob(f".*{PARTIAL_SUFFIX}"):
        leftover.unlink(missing_ok=True)
    return lock


def end_with_the_run(results: Path) -> None:
    """For a job. Locks may not reach from one machine of a cluster to another."""

    def watch() -> None:
        with _lock_of(results):
            logging.getLogger("sf6eos").error("its run has ended")
            os._exit(1)

    if os.environ.get(_HOST_VARIABLE) == socket.gethostname():
        threading.Thread(target=watch, daemon=True).start()
