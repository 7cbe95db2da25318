"""A Python that imports each module once, and runs every job in a copy of itself.

Starting Python and importing pandas, SciPy, Matplotlib or CoolProp takes longer than most jobs do.
A request is a line of JSON with a script and the modules to import first, and the answer is the
script's exit status. The server ends when its standard input closes, so it never outlives its run.
"""

import gc
import json
import os
import runpy
import select
import shutil
import socket
import sys
import time
import traceback
from contextlib import suppress
from importlib import import_module
from pathlib import Path

DECLINED = "declined"
# Nearly every job but the first needs these, so they are imported while the first one runs.
_NEEDED_SOON = ["scipy.optimize"]


def _import_all(modules: list[str]) -> None:
    gc.disable()  # imports make many objects, and no garbage
    for name in modules:
        with suppress(Exception):  # the job meets the same fault, and reports it
            getattr(import_module(name), "warm_up", int)()
    gc.freeze()  # or the collector would make each copy rewrite every page
    gc.enable()


def _is_outdated(started: float) -> bool:
    """An artifact records the code that is on the disk, so it must not be made with older code."""
    own = (module for name, module in sys.modules.items() if name.startswith("sf6eos"))
    files = filter(None, (getattr(module, "__file__", None) for module in own))
    return any(not os.path.exists(file) or os.stat(file).st_ctime > started for file in files)


def _run(script: str) -> int:
    sys.argv = [script]
    try:
        runpy.run_path(script, run_name="__main__")
    except SystemExit as stop:
        return int(stop.code) if isinstance(stop.code, int) else int(stop.code is not None)
    except BaseException:
        traceback.print_exc()
        return 1
    return 0


def _answer(connection: socket.socket, started: float) -> None:
    request = json.loads(connection.makefile(encoding="utf-8").readline())
    _import_all(request["modules"])
    if _is_outdated(started):
        connection.sendall(DECLINED.encode())
    elif os.fork() == 0:
        try:
            status = _run(request["script"])
            sys.stdout.flush()
            connection.sendall(str(status).encode())
        finally:
            os._exit(0)


def serve(listener: socket.socket) -> None:
    started = time.time()
    while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
        with listener.accept()[0] as connection:
            _answer(connection, started)
        _import_all(_NEEDED_SOON)
    with suppress(ChildProcessError):  # only a job that is waited for counts in the run's usage
        while True:
            os.wait()


if __name__ == "__main__":
    with socket.socket(fileno=int(sys.argv[1])) as given, suppress(KeyboardInterrupt):
        folder = Path(given.getsockname()).parent
        try:
            serve(given)
        finally:
            shutil.rmtree(folder, ignore_errors=True)
    os._exit(0)  # with so much imported, an orderly end takes a noticeable time
