"""One writer at a time in a results folder, even if a run is killed before its jobs.

Snakemake's own lock outlives a killed run and then blocks the next. These locks are held by the
operating system, and end with their process. The run holds one, and its jobs share the other.
"""

import fcntl
import logging
import os
import signal
import socket
import sys
import threading
import time
from contextlib import ExitStack
from functools import cache
from pathlib import Path

from sf6eos.data.files import PARTIAL_SUFFIX
from sf6eos.errors import InputError
from sf6eos.pipeline.failures import why_unwritable

_OF_THE_RUN, _OF_ITS_JOBS = ".lock", ".jobs.lock"
# Tells the jobs the machine, the lock file and the time at which their run claimed it.
_RUN_VARIABLE = "SF6EOS_RUN"
# Tells Snakemake the pipe whose other end `sf6eos run` holds.
COMMAND_VARIABLE = "SF6EOS_COMMAND"
# Snakemake has this long to cancel the jobs that it has sent to a cluster.
GRACE_SECONDS = 2


def _locked(path: Path, how: int) -> int:
    descriptor = os.open(path, os.O_CREAT | os.O_RDWR, 0o666)
    try:
        fcntl.flock(descriptor, how)
    except OSError:
        os.close(descriptor)
        raise
    return descriptor


def _last_claim(results: Path) -> list[str]:
    found = (results / _OF_THE_RUN).stat()
    return [socket.gethostname(), str(found.st_ino), str(found.st_mtime_ns)]


def claim(results: Path) -> None:
    """Lock the folder until this process ends, and clear what a killed run left half written."""
    if cause := why_unwritable(results):
        raise InputError(cause)
    results.mkdir(parents=True, exist_ok=True)
    alone = fcntl.LOCK_EX | fcntl.LOCK_NB
    try:
        with ExitStack() as unless_claimed:
            unless_claimed.callback(os.close, lock := _locked(results / _OF_THE_RUN, alone))
            # In this order, either we see a job of an earlier run, or that job sees our time.
            os.utime(lock)
            os.close(_locked(results / _OF_ITS_JOBS, alone))
            unless_claimed.pop_all()
        os.environ[_RUN_VARIABLE] = " ".join(_last_claim(results))
    except BlockingIOError:
        raise InputError(f"another run is writing to {results}") from None
    except OSError as error:  # as on some network file systems
        print(
            f"sf6eos: warning: {results} cannot be locked ({error.strerror}), so make sure that no "
            "other run writes to it",
            file=sys.stderr,
        )
    for leftover in results.rglob(f".*{PARTIAL_SUFFIX}"):
        leftover.unlink(missing_ok=True)


# A workflow that is used as a module is read several times.
claim_once = cache(claim)


def end_with_the_command() -> None:
    """For Snakemake: stop when `sf6eos run` has ended, by whatever signal."""

    def watch(descriptor: int) -> None:
        os.read(descriptor, 1)  # nothing is ever written: it returns when the pipe closes
        os.kill(os.getpid(), signal.SIGINT)
        time.sleep(GRACE_SECONDS)
        os._exit(1)

    if descriptor := os.environ.pop(COMMAND_VARIABLE, ""):
        threading.Thread(target=watch, args=[int(descriptor)], daemon=True).start()


def _end_with_the_run(results: Path) -> None:
    _locked(results / _OF_THE_RUN, fcntl.LOCK_SH)
    logging.getLogger("sf6eos").error("its run has ended")
    os._exit(1)


def join_run(results: Path) -> None:
    """For a job: keep other runs out, and end as soon as its own run does.

    Locks may not reach from one machine of a cluster to another, so there it does neither.
    """
    own = os.environ.get(_RUN_VARIABLE, "").split()
    if (results / _OF_THE_RUN).exists() and own[:2] == _last_claim(results)[:2]:
        _locked(results / _OF_ITS_JOBS, fcntl.LOCK_SH)
        if own != _last_claim(results):
            sys.exit(f"sf6eos: another run has taken over {results}")
        threading.Thread(target=_end_with_the_run, args=[results], daemon=True).start()
