"""Hand a job's script to the fork server, which is started for the first job of a run."""

import json
import os
import re
import socket
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterable
from pathlib import Path

from sf6eos.pipeline.fork_server import DECLINED

_IMPORT = re.compile(r"^from (sf6eos[\w.]*) import", re.MULTILINE)
# Snakemake's own lines at the top of each script import the first two, and Arrow the others.
_ALWAYS = ("snakemake.io", "snakemake.logging", "pandas", "pyarrow.pandas_compat")
# As Snakemake sets them for a job of one thread.
_THREADS = [f"{name}_NUM_THREADS" for name in ("OMP", "GOTO", "OPENBLAS", "MKL", "NUMEXPR")]


class WarmJobs:
    def __init__(self, python: str) -> None:
        self._python, self._lock = python, threading.Lock()
        self._server: subprocess.Popen[bytes] | None = None
        self._address = ""

    def _start(self) -> None:
        folder = tempfile.mkdtemp(prefix="sf6eos.")  # only this user can enter it
        with socket.socket(socket.AF_UNIX) as listener:
            try:
                listener.bind(address := os.path.join(folder, "jobs"))
            except OSError:
                os.rmdir(folder)
                raise
            listener.listen()
            self._server = subprocess.Popen(
                [self._python, "-P", "-m", "sf6eos.pipeline.fork_server", str(listener.fileno())],
                stdin=subprocess.PIPE,
                pass_fds=[listener.fileno()],
                env=os.environ | dict.fromkeys(_THREADS, "1") | {"TMPDIR": folder},
            )
        self._address = address

    def close(self) -> None:
        """Wait for the server, so that the system counts its jobs' time and memory as ours."""
        if self._server:
            self._server.communicate()

    def run(self, script: str, modules: Iterable[str] = ()) -> int | None:
        """The exit status; or None if the script was not run, and needs a Python of its own.

        `modules` are those that it imports late.
        """
        if sys.platform != "linux":  # elsewhere, system libraries do not survive a fork
            return None
        imported = _IMPORT.findall(Path(script).read_text(encoding="utf-8"))
        request = {"script": os.path.abspath(script), "modules": [*_ALWAYS, *imported, *modules]}
        with socket.socket(socket.AF_UNIX) as connection:
            try:
                with self._lock:
                    if self._server is None:
                        self._start()
                connection.connect(self._address)
                connection.sendall(json.dumps(request).encode() + b"\n")
                answer = connection.makefile(encoding="utf-8").read()
            except OSError:
                return None
        return None if answer == DECLINED else int(answer or 1)  # a killed job gives no answer
