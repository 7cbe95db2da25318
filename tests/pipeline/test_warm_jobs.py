"""Jobs that are forked from one warm Python behave as if each had its own."""

import os
import resource
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from sf6eos.pipeline.warm_jobs import WarmJobs

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="elsewhere no job is forked")


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    jobs = WarmJobs(sys.executable)

    def script(text, *modules):
        (path := tmp_path / f"{abs(hash(text))}.py").write_text(text)
        return jobs.run(str(path), modules)

    yield script
    jobs.close()


def test_each_way_to_end_gives_its_status(run):
    endings = ["pass", "raise SystemExit(3)", "1 / 0", "import os; os.kill(os.getpid(), 9)", "0"]
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(run, endings)) == [0, 3, 1, 1, 0]


def test_a_job_finds_its_modules_loaded_and_leaves_nothing_to_the_next(run):
    assert run("import sys; sys.modules['colorsys'].touched = True", "colorsys") == 0
    assert run("import colorsys, sys; sys.exit(hasattr(colorsys, 'touched'))") == 0


def test_code_that_changes_during_a_run_is_not_served_from_memory(run, tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(tmp_path), *sys.path]))
    (tmp_path / "sf6eos_extra.py").write_text("x = 1")
    assert run("pass", "sf6eos_extra") == 0
    (tmp_path / "sf6eos_extra.py").write_text("x = 2")
    assert run("pass") is None


def test_a_jobs_use_of_memory_counts_as_the_runs(tmp_path):
    jobs, pages = WarmJobs(sys.executable), 100_000
    (script := tmp_path / "large.py").write_text(
        f"import mmap\nblock = mmap.mmap(-1, {pages} * mmap.PAGESIZE)\n"
        f"block[:: mmap.PAGESIZE] = bytes({pages})"
    )
    before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_minflt
    assert jobs.run(str(script)) == 0
    jobs.close()
    assert resource.getrusage(resource.RUSAGE_CHILDREN).ru_minflt > before + pages
