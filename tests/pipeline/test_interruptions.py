"""A run that is killed, loses a job, or has its code saved under it."""

import signal
import subprocess
import sys
import time

import psutil
import pytest

from sf6eos.errors import InputError
from sf6eos.pipeline.lock import claim

# A job that takes far longer than any of these tests.
LONG_JOB, ITS_LOG = "results/search/start_1.parquet", "results/logs/search_start.1.log"
SEARCH = LONG_JOB, "--config", "search={cycles: 1000}"
OUTER = """
module eos:
    snakefile: "Snakefile"
use rule * from eos
use rule fit_unified from eos with:
    benchmark: "bench.tsv"
    threads: 2
"""


@pytest.fixture
def started(project):
    """Starts a command, and returns it with its last descendant once a job has begun its log."""
    processes = []

    def start(command, log=ITS_LOG):
        (path := project.path / log).unlink(missing_ok=True)
        run = psutil.Popen(command, cwd=project.path, stderr=subprocess.PIPE, text=True)
        processes.append(run)
        while not (path.exists() and "started" in path.read_text()):
            assert run.poll() is None, run.stderr.read()
            time.sleep(0.02)
        processes.extend(run.children(recursive=True))
        return run, processes[-1]

    yield start
    for process in filter(is_alive, processes):
        process.kill()


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE or process.num_threads() > 1
    except psutil.NoSuchProcess:
        return False


def until_ended(*processes):
    """One that never ends fails the test."""
    for _ in range(1500):
        if not any(map(is_alive, processes)):
            return
        time.sleep(0.02)
    pytest.fail("a process has outlived its run")


@pytest.mark.slow
@pytest.mark.parametrize("sent", [signal.SIGTERM, signal.SIGHUP, signal.SIGKILL])
def test_killing_the_command_ends_snakemake_and_its_jobs(project, started, sent):
    run, _ = started([sys.executable, "-m", "sf6eos", "run", ".", *SEARCH])
    family = run.children(recursive=True)
    run.send_signal(sent)
    until_ended(run, *family)
    assert "up to date" in project.snakemake()


@pytest.mark.slow
def test_a_job_does_not_outlive_its_run(project, started):
    run, job = started(project.command(*SEARCH))
    with pytest.raises(InputError, match="another run is writing"):
        claim(project.results)
    run.kill()
    until_ended(job)
    assert not (project.path / LONG_JOB).exists()


@pytest.mark.slow
def test_the_signal_that_killed_a_job_is_named(project, started):
    run, job = started(project.command(*SEARCH))
    job.kill()
    last_lines = run.communicate()[1].splitlines()[-3:]
    assert "search_start.1 failed. It was killed by SIGKILL" in " ".join(last_lines)
    assert "SIGKILL" in (project.path / ITS_LOG).read_text()


@pytest.mark.slow
def test_code_that_is_saved_while_its_job_runs_did_not_make_the_result(project, started):
    fit = "results/fits/unified/parameters.parquet"
    run, job = started(project.command("--force", fit), "results/logs/fit_unified.log")
    job.suspend()
    project.append("workflow/sf6eos/fitting/equation/stepping.py", "# saved\n")
    job.resume()
    run.communicate()
    assert run.returncode == 0
    assert project.planned(fit) == {"fit_unified"}


@pytest.mark.slow
def test_another_workflow_can_benchmark_and_size_one_rule(project):
    project.append("outer.smk", OUTER)
    options = "results/fits/unified/terms.parquet", "--force", "--snakefile", "outer.smk"
    project.snakemake(*options)
    assert (project.path / "bench.tsv").is_file()
    assert "fit_coexistence" not in project.planned()
