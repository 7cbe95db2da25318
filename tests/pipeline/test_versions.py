"""What the workflow needs of Snakemake. `.ci/check-snakemake` repeats it in other versions."""

import pytest

from support import Checkout

TABLES = "write_tables"


@pytest.mark.slow
def test_a_run_its_reruns_and_its_failure(tmp_path):
    project = Checkout.create(tmp_path / "project")
    assert "] fit_unified" in project.snakemake(TABLES)
    fresh = project.digests()
    assert project.planned(TABLES) == set()
    project.append("results/tables/saturation.csv", "edited")
    project.snakemake(TABLES)
    assert project.digests() == fresh
    project.append("config/config.yaml", "unified: {max_iterations: 1}\n")
    last_line = project.snakemake(TABLES, succeeds=False).splitlines()[-1]
    assert last_line.startswith("sf6eos: fit_unified failed.")
    assert project.digests() == fresh
