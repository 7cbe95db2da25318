import os
import shutil
import signal
import subprocess
import sys
import time

import pandas as pd
import pytest

import sf6eos
from sf6eos.fitting.terms.file import read_form
from sf6eos.papers.ustyuzhanin.fit import PRINTED_CURVE
from sf6eos.pipeline.lock import claim
from sf6eos.storage.artifacts import is_intact
from support import Checkout, close

TABLE, FIT = "results/tables/single_phase.parquet", "results/fits/unified/parameters.parquet"
CONFIG, LIBRARY = "config/config.yaml", "workflow/sf6eos"


def test_a_second_run_does_nothing(project):
    assert "up to date" in project.snakemake()


def test_a_copy_with_no_records_has_nothing_to_do(project):
    shutil.rmtree(project.path / ".snakemake")
    for path in project.path.glob("raw_data/*.csv"):
        path.touch()
    project.append(CONFIG, "outlier_limit: 5\n")
    assert project.planned() == set()


def test_data_files_with_any_name_are_read(project):
    for number, name in enumerate(("run{1}.csv", "a<b>.csv")):
        project.append(f"raw_data/{name}", f"T_K,p_MPa,rho_kg_m3\n30{number},1,66\n")
        entry = f"file: '{name}', kind: single_phase, origin: measured"
        project.append("raw_data/datasets.yaml", f"\nset{number}: {{{entry}}}\n")
    project.snakemake("ingest_observations")
    assert set(project.table("ingest/observations").dataset) > {"set0", "set1"}


CHANGES = {
    "data": lambda project: project.edit(
        "raw_data/funke2002_critical_point.csv", "742.26", "742.2"
    ),
    "ledger": lambda project: project.edit("raw_data/datasets.yaml", "0.002 K", "0.003 K"),
    "config": lambda project: project.append(CONFIG, "unified: {ridge: 0.06}\n"),
    "code": lambda project: project.edit(f"{LIBRARY}/properties/tables.py", "= 65536", "= 9000"),
    "output": lambda project: project.append("results/tables/saturation.csv", "1"),
}


def keeping_its_dates(project, change):
    """As a file that comes back from an archive does."""
    dates = {path: path.stat().st_mtime for path in project.path.rglob("*") if path.is_file()}
    change(project)
    for path, date in dates.items():
        os.utime(path, (date, date))


def assert_as_fresh(project, tmp_path, names, *targets):
    """After these changes, in place and in a copy that has no records."""
    fresh = Checkout.create(tmp_path / "fresh")
    for name in names:
        keeping_its_dates(project, CHANGES[name])
        if name != "output":
            CHANGES[name](fresh)
    copy = project.copy(tmp_path / "copy")
    shutil.rmtree(copy.path / ".snakemake")
    for checkout in (fresh, project, copy):
        checkout.snakemake(*targets)
        assert checkout.digests().items() >= fresh.digests().items()
    assert "tables/saturation.csv" in fresh.digests()


@pytest.mark.slow
@pytest.mark.parametrize("name", CHANGES)
def test_after_any_one_change_the_tables_have_the_bytes_of_a_fresh_run(project, tmp_path, name):
    assert_as_fresh(project, tmp_path, [name], "write_tables")


@pytest.mark.slow
def test_after_all_changes_a_bare_run_ends_with_the_bytes_of_a_fresh_one(project, tmp_path):
    assert_as_fresh(project, tmp_path, CHANGES)


def test_one_axis_leaves_the_fit_and_the_other_tables_alone(project):
    before = {name: project.table(f"tables/{name}") for name in ("saturation", "critical_region")}
    options = "write_tables", "--config", "tables={single_phase: {T_K: [300, 400]}}"
    assert project.planned(*options) == {"write_tables"}
    project.snakemake(*options)
    assert set(project.table("tables/single_phase").T_K) == {300, 400}
    assert all(project.table(f"tables/{name}").equals(own) for name, own in before.items())


def test_a_missing_file_does_not_hide_a_change_further_down(project):
    (project.results / "fits" / "binodal" / "status.parquet").unlink()
    planned = project.planned("--config", "tables={csv: true, zero: IIR}", "unified={ridge: 0.05}")
    assert {"fit_binodal", "write_tables", "write_tables_page"} <= planned
    assert "ingest_observations" not in planned


def test_a_run_prints_little_and_ends_with_what_it_made(finished):
    assert len(finished.output) < 10_000
    ending = finished.output[finished.output.index("Tables:") :]
    for expected in (
        "results/report/index.html",
        "Tc = 318.72",
        "% of the fit's information",
        "stand-ins",
    ):
        assert expected in ending


@pytest.mark.slow
def test_the_verbose_flags_give_the_rest(project):
    assert "input: " in project.snakemake("--force", "results/ingest/notes.parquet", "--verbose")


@pytest.mark.parametrize(
    ("file", "old", "new", "reruns", "spared"),
    [
        ("raw_data/standin_pvt.csv", "225,", "225.001,", "fit_coexistence", "evaluate_reference"),
        (CONFIG, "# outlier", "unified: {gamma_plus: 0.046} #", "fit_unified", "fit_binodal"),
        (CONFIG, "# outlier", "tables: {zero: IIR} #", "write_tables", "fit_unified"),
        (CONFIG, "# outlier", "tables: {saturation: {step_K: 2}} #", "write_tables", "compare_fit"),
        (f"{LIBRARY}/solvers/flash.py", "import", "import ", "write_tables", "fit_coexistence"),
        (
            f"{LIBRARY}/papers/bezverkhy/heat_capacity.py",
            "import",
            "import ",
            "compare_sf6",
            "fit_papers",
        ),
        (f"{LIBRARY}/resources/terms.csv", "d,t", "d, t", "fit_unified", "fit_coexistence"),
        (f"{LIBRARY}/resources/report.html", "Contents", "Chapters", "write_report", "compare_fit"),
    ],
)
def test_a_change_reruns_what_depends_on_it_even_with_an_old_date_and_no_records(
    project, file, old, new, reruns, spared
):
    shutil.rmtree(project.path / ".snakemake")
    project.edit(file, old, new)
    os.utime(project.path / file, (1e9, 1e9))
    planned = project.planned()
    assert {reruns, "write_manifest"} <= planned
    assert spared not in planned


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        (
            "raw_data/standin_pvt.csv",
            "\n225,",
            "\n22S,",
            "raw_data/standin_pvt.csv, row 2, column 1 (T_K): '22S' is not a number",
        ),
        (CONFIG, "# outlier", "unified: {max_iterations: 1} #", "NotConvergedError"),
        (CONFIG, "# outlier", "unified: {rigde: 1} #", "did you mean 'ridge'"),
    ],
)
def test_a_failed_run_says_why_and_leaves_the_tables_and_the_fit(project, file, old, new, message):
    before = project.contents("tables/*.*") | project.contents("fits/unified/*")
    project.edit(file, old, new)
    assert message in "".join(project.snakemake(succeeds=False).splitlines()[-10:])
    assert project.contents("tables/*.*") | project.contents("fits/unified/*") == before


@pytest.mark.slow
def test_a_killed_run_is_finished_by_the_next_with_identical_bytes(finished, tmp_path):
    project = Checkout.create(tmp_path / "other")
    process = subprocess.Popen(
        project.command(), cwd=project.path, start_new_session=True, stderr=subprocess.DEVNULL
    )
    while process.poll() is None and not list(project.results.glob("tables/**/.*.partial")):
        time.sleep(0.002)
    os.killpg(process.pid, signal.SIGKILL)
    assert process.wait() == -signal.SIGKILL
    assert all(map(is_intact, project.results.rglob("*.parquet")))
    project.snakemake("--cores", "2")
    assert not list(project.results.rglob("*.partial"))
    assert project.contents("**/*.parquet") == finished.contents("**/*.parquet")


def test_two_runs_cannot_write_at_once(project):
    with claim(project.results):
        assert "another run is writing" in project.snakemake("--force", FIT, succeeds=False)


@pytest.mark.slow
def test_a_split_grid_through_the_cluster_executor(project):
    whole, submit = project.table("tables/single_phase"), project.path / "submit"
    submit.write_text('#!/bin/sh\necho "$1" >> submitted\nsh "$1" >/dev/null 2>&1 &\necho $!\n')
    submit.chmod(0o755)
    project.append(CONFIG, "tables: {rows_per_job: 10000}\n")
    cluster = [
        "--executor",
        "cluster-generic",
        "--cluster-generic-submit-cmd",
        "./submit",
        "--jobs",
        "3",
    ]
    project.snakemake(TABLE, *cluster, "--seconds-between-status-checks", "1")
    assert len((project.path / "submitted").read_text().splitlines()) == 4
    pd.testing.assert_frame_equal(project.table("tables/single_phase"), whole, rtol=1e-9)


def test_the_slurm_profile_plans_a_run(project):
    assert "search_start" in project.planned("search_terms", "--profile", "profiles/slurm")


def test_the_iir_zero_reaches_the_tables_and_load(project):
    project.append(CONFIG, "tables: {zero: IIR}\n")
    project.snakemake("results/tables/saturation.parquet")
    eos = sf6eos.load(project.results)
    assert eos.saturation(T=273.15).liquid_h_J_kg[0] == close(200e3)
    assert project.table("tables/saturation").liquid_h_J_kg[0] == close(
        eos.saturation(T=223.555).liquid_h_J_kg[0]
    )


@pytest.mark.slow
def test_the_search_writes_terms_that_the_config_can_select(project):
    project.append("config/small.yaml", "search: {seeds: [1, 2], terms: 30, cycles: 3}\n")
    project.snakemake("search_terms", "--configfile", "config/small.yaml")
    assert "cycle 3 of 3" in (project.results / "logs" / "search_start.2.log").read_text()
    assert set(project.table("search/ranking").candidate) == {"seed 1", "seed 2", "packaged"}
    project.append("raw_data/mine.csv", "T_K,p_MPa\n300,2.464\n")
    entry = "{file: mine.csv, kind: saturation, origin: measured, replaces: [standin_saturation]}"
    ledger = (project.path / "raw_data" / "datasets.yaml").read_text()
    project.append("raw_data/datasets.yaml", f"mine: {entry}\n")
    again = "search_terms", "--configfile", "config/small.yaml"
    assert project.planned(*again) == set()
    project.edit("raw_data/datasets.yaml", "{density: 0.01 %}", "{density: 0.02 %}")
    assert "search_start" in project.planned(*again)
    (project.path / "raw_data" / "datasets.yaml").write_text(ledger)
    (project.results / "search" / "terms.csv").rename(project.path / "config" / "mine.csv")
    project.append(CONFIG, "unified: {terms: config/mine.csv}\n")
    project.snakemake(FIT)
    fitted, chosen = (
        sf6eos.load(project.results).model.form,
        read_form(project.path / "config" / "mine.csv"),
    )
    assert (len(fitted.terms), fitted.density_fade) == (30, chosen.density_fade)


@pytest.mark.slow
def test_another_fluid_from_a_config_of_its_own(tmp_path):
    """A made-up cold fluid, whose temperatures would be refused for SF6."""
    project, truth = (
        Checkout.create(tmp_path / "other"),
        PRINTED_CURVE.with_values(Tc=44.4, rho_c=480.0),
    )
    T = pd.Series(range(1, 16)).map(lambda i: 44.4 - 0.05 * i * i).to_numpy()
    liquid, vapour = truth.densities(truth.tau(T))
    pd.DataFrame({"T_K": T, "rho_liq_kg_m3": liquid, "rho_vap_kg_m3": vapour}).to_csv(
        project.path / "cold.csv"
    )
    project.append(
        "cold_ledger.yaml", "cold: {file: cold.csv, kind: saturation, origin: calculated}\n"
    )
    project.append("cold.yaml", "fluid: Ne\nledger: cold_ledger.yaml\n")
    assert "no reference for Ne" in project.snakemake("--configfile", "cold.yaml")
    values = (
        project.table("fits/binodal/parameters")
        .query("variant == 'direct'")
        .set_index("name")
        .value
    )
    assert (values["Tc"], values["rho_c"]) == close((44.4, 480), 1e-6)
    assert not (project.results / "tables").exists()


def test_run_lays_out_a_folder_and_overwrites_nothing(tmp_path):
    folder = tmp_path / "новая папка"
    (folder / "config").mkdir(parents=True)
    (folder / "config" / "config.yaml").write_text("outlier_limit: 6\n")
    command = [
        sys.executable,
        "-m",
        "sf6eos",
        "run",
        folder,
        "results/ingest/observations.parquet",
        "-j1",
    ]
    done = subprocess.run(command, check=True, capture_output=True, cwd=tmp_path, text=True)
    assert "Provided cores: 1 " in done.stdout + done.stderr
    assert (folder / "config" / "config.yaml").read_text() == "outlier_limit: 6\n"
    assert [
        path.name for path in (folder / "results").iterdir() if path.name in ("ingest", "fits")
    ] == ["ingest"]


def test_run_finds_the_folders_profile_and_refuses_a_repeated_key(tmp_path):
    command = [sys.executable, "-m", "sf6eos", "run", "p", "--dry-run"]
    options = {"capture_output": True, "cwd": tmp_path, "text": True}
    assert subprocess.run([*command, "--profile", "profiles/slurm"], **options).returncode == 0
    (tmp_path / "p" / "config" / "config.yaml").write_text("outlier_limit: 6\noutlier_limit: 7\n")
    done = subprocess.run(command, **options)
    assert (done.returncode, "outlier_limit" in done.stderr) == (2, True)


@pytest.mark.slow
def test_touch_hides_no_change(project):
    project.append("raw_data/standin_pvt.csv", "300,1,65\n")
    printed = project.snakemake("--touch")
    assert "the results are stale" in printed
    assert "Critical point" not in printed
    assert "fit_unified" in project.planned()


def test_as_a_module_it_takes_a_config_and_new_rule_names(project):
    module = "module eos:\n    snakefile: 'Snakefile'\n    config: {'tables': {'csv': False}}\n"
    project.append("outer.smk", module + "use rule * from eos as sf6_*\n")
    planned = project.planned("--snakefile", "outer.smk", "sf6_all")
    assert "sf6_write_tables" in planned
    assert "sf6_fit_unified" not in planned
