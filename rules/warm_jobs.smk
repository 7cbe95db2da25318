# Snakemake starts a new Python for each script. Here ours are forked from one that is already
# warm, unless they are to run in a conda environment, a container or the like.

import atexit
import gc
import subprocess
import threading

from snakemake.script import PythonScript

from sf6eos.pipeline.warm_jobs import WarmJobs

WARM_JOBS = WarmJobs(PYTHON)
in_a_new_python = PythonScript.execute_script


def execute_script(script, fname, edit=False):
    status, own_settings = None, script.params.get("settings")
    elsewhere = script.conda_env or script.container_img or script.env_modules or script.shadow_dir
    if own_settings is not None and script.rulename in OWN_RULES and not elsewhere:
        late = [*script.params.get("modules", []), *own_settings.get("version", [])]
        status = WARM_JOBS.run(fname, late)
    if status is None:
        in_a_new_python(script, fname, edit)
    elif status:
        raise subprocess.CalledProcessError(status, fname)


def end_promptly():
    """Python would wait up to a second for the scheduler's timers."""
    for thread in threading.enumerate():
        if isinstance(thread, threading.Timer) and thread.function.__module__.startswith(
            "snakemake"
        ):
            thread.cancel()


atexit.register(WARM_JOBS.close)
atexit.register(gc.freeze)  # spares a last, slow collection of garbage
PythonScript.execute_script = execute_script
