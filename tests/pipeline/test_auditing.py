import json
import re
import shutil
import struct
from types import SimpleNamespace

import pyarrow.parquet as pq
import pytest

import sf6eos
from sf6eos.cli.main import main
from sf6eos.cli.project_folder import lay_out
from sf6eos.errors import ArtifactError
from sf6eos.pipeline import recorded
from support import close

STATE = "--T", "300K", "--p", "4MPa"


def rewrite(path, change=lambda table: table, **metadata):
    table = pq.read_table(path)
    record = json.loads(table.schema.metadata[b"sf6eos"]) | metadata
    pq.write_table(change(table).replace_schema_metadata({"sf6eos": json.dumps(record)}), path)


def test_a_finished_run_is_clean_also_under_another_name(project, cli):
    assert "Problems: none" in cli("audit", project.results)
    assert "Problems: none" in cli("audit", project.results.rename(project.path / "before"))


def test_changed_raw_data_are_named_and_what_rests_on_them_is_counted(project, cli, monkeypatch):
    monkeypatch.chdir(project.path)
    project.append("raw_data/standin_pvt.csv", "300,1,65\n")
    printed = cli("audit", status=1)
    assert (
        "stale: results/ingest/observations.parquet: raw_data/standin_pvt.csv has changed"
        in printed
    )
    assert printed.count("stale: ") == 3
    assert (
        int(re.search(r"Problems: 3, and (\d+) stale files that rest on those", printed)[1]) > 100
    )
    assert "reference_states.parquet:" not in printed


@pytest.mark.parametrize(
    ("state", "name", "damage"),
    [
        (
            "edited",
            "tables/saturation.parquet",
            lambda path: rewrite(path, lambda table: table.slice(1)),
        ),
        ("edited", "tables/saturation.csv", lambda path: path.write_text("T_K\n")),
        ("edited", "report/index.html", lambda path: path.write_text("<p>")),
        ("missing", "tables/critical_region.parquet", lambda path: path.unlink()),
        ("missing", "fits/coexistence/parameters.parquet", lambda path: path.unlink()),
        ("missing", "manifest.parquet", lambda path: path.unlink()),
        ("unreadable", "compare/outliers.parquet", lambda path: path.write_bytes(b"PAR1")),
    ],
)
def test_damage_is_named(project, cli, monkeypatch, state, name, damage):
    monkeypatch.chdir(project.path)
    damage(project.results / name)
    assert cli("audit", status=1).startswith(f"{state}: results/{name}")


def test_one_file_is_described_down_to_the_raw_data(finished, cli):
    printed = cli("audit", finished.results / "tables" / "saturation.parquet")
    for expected in (
        "liquid_rho_kg_m3",
        "kg/m3",
        "223.555",
        "fits/coexistence/parameters.parquet",
        "garrabos2018_meniscus.csv",
    ):
        assert expected in printed


def test_a_newer_schema_version_is_refused_by_name(project, cli):
    rewrite(project.results / "fits" / "unified" / "terms.parquet", schema_version=99)
    with pytest.raises(ArtifactError, match="schema_version 99 is newer"):
        sf6eos.load(project.results)
    assert "schema_version 99" in cli("audit", project.results, status=1)


def test_the_audit_compares_settings_with_the_config(project, cli, monkeypatch):
    monkeypatch.chdir(project.path)
    project.append("config/config.yaml", "tables: {zero: IIR}\n")
    printed = cli("audit", status=1)
    assert "tables/saturation.parquet: the setting tables.zero has changed" in printed
    assert "fits/" not in printed


@pytest.mark.slow
def test_diff(project, cli):
    before = shutil.copytree(project.results, project.path / "before")
    sections = cli("diff", before, project.results).strip().split("\n\n")
    assert all(section.endswith("no change") for section in sections)
    project.edit("raw_data/standin_saturation.csv", "T_K", "# every row moves down one line\nT_K")
    project.edit("raw_data/standin_saturation.csv", "\n318.6,", "\n318.62,")
    project.append("raw_data/standin_pvt.csv", "293.15,0.6,38.86\n")
    project.snakemake("results/tables/saturation.parquet")
    printed = cli("diff", before, project.results)
    assert "standin_pvt: 1 added" in printed
    assert "standin_saturation: 3 changed" in printed
    assert "T_K 318.6 -> 318.62" in printed
    Tc = next(line.split() for line in printed.splitlines() if line.split()[:2] == ["direct", "Tc"])
    assert float(Tc[-1]) == close((float(Tc[3]) - float(Tc[2])) / float(Tc[4]), 0.02)
    assert f"saturation: {len(project.table('tables/saturation'))} rows compared" in printed
    assert "liquid_rho_kg_m3" in printed


def test_a_new_version_of_coolprop_makes_what_rests_on_it_stale(project, cli, monkeypatch):
    installed = recorded._installed
    monkeypatch.setattr(recorded, "_installed", lambda n: "9" if n == "CoolProp" else installed(n))
    printed = cli("audit", project.results, status=1)
    for name in ("export/status", "compare/reference_states"):
        assert f"{name}.parquet: the version of CoolProp has changed" in printed
    assert "tables/" not in printed


def test_the_audit_and_the_report_show_what_the_fit_chose(finished, cli):
    printed = cli("audit", finished.results)
    page = (finished.results / "report" / "index.html").read_text(encoding="utf-8")
    table = finished.table("fits/unified/decisions")
    assert "factor on the prior's variance" in set(table.decision)
    for row in table.itertuples():
        assert f"{row.decision}: {row.value} ({row.reason})" in printed
        assert row.reason in page


def test_a_fit_with_one_bit_flipped_is_refused(project, cli):
    path = project.results / "fits" / "unified" / "parameters.parquet"
    content = bytearray(path.read_bytes())
    rho_c = project.table("fits/unified/parameters").set_index("name").value["rho_c"]
    content[content.index(struct.pack("<d", rho_c)) + 4] ^= 1
    path.write_bytes(content)
    assert "run the pipeline again" in cli("state", *STATE, "--results", project.results, status=2)


def test_a_stale_fit_answers_with_a_note(project, capsys):
    for has_changed in (False, True):
        assert main(["state", *STATE, "--results", str(project.results)]) == 0
        assert ("this fit is stale" in capsys.readouterr().err) == has_changed
        project.append("raw_data/standin_pvt.csv", "300,1,65\n")


def test_an_artifact_knows_its_own_name(project, cli):
    tables = project.results / "tables"
    shutil.copy(tables / "critical_region.parquet", tables / "single_phase.parquet")
    assert "it was written as tables/critical_region" in cli("audit", project.results, status=1)
    assert "write_tables" in project.planned()


def test_after_a_run_for_the_tables_alone_a_lost_table_and_its_copy_are_named(project, cli):
    for name in ("report", "compare", "export"):
        shutil.rmtree(project.results / name)
    for name in ("manifest.parquet", "tables/saturation.parquet"):
        (project.results / name).unlink()
    project.append("results/tables/saturation.csv", "1")
    printed = cli("audit", project.results, status=1)
    assert "saturation.parquet: a recorded file does not exist" in printed
    assert "saturation.csv: it cannot be checked" in printed


@pytest.mark.slow
def test_the_audit_and_a_run_agree_as_settings_move_between_flags_and_the_config(project, cli):
    target, config = "results/tables/saturation.parquet", project.path / "config" / "config.yaml"
    plain, line = config.read_text(encoding="utf-8"), "tables: {{zero: {}}}\n".format

    def agree(is_stale, *flags):
        assert ("write_tables" in project.planned(target, *flags)) == is_stale
        return cli("audit", project.path / target, status=int(is_stale))

    project.append("extra.yaml", line("IIR"))
    project.snakemake(target, "--configfile", "extra.yaml")
    assert "The last run set tables.zero by a flag" in agree(False, "--configfile", "extra.yaml")
    (project.path / "extra.yaml").unlink()
    config.write_text(plain + line("IIR"), encoding="utf-8")
    agree(False)
    flags = "--config", "tables={zero: IIR}"
    project.snakemake(target, *flags)
    config.write_text(plain + line("ASHRAE"), encoding="utf-8")
    agree(True)
    assert project.planned(target, *flags) == set()


@pytest.mark.slow
def test_what_no_result_rests_on_is_no_problem(project, cli):
    project.snakemake("results/search/observations.parquet")
    rewrite(project.results / "search" / "datasets.parquet", settings={})
    assert "unused: " in cli("audit", project.results)
    assert project.planned() == set()


def test_a_project_a_subfolder_and_a_link_are_audited_as_the_results_folder(project, cli, tmp_path):
    project.results.symlink_to(project.results.rename(tmp_path / "elsewhere"))
    for path in ("", "results", "results/tables", "results/fits", "results/tables/saturation.csv"):
        assert "Problems: none" in cli("audit", project.path / path)


@pytest.mark.slow
def test_a_set_that_is_added_while_a_run_is_planned_is_not_lost(project):
    (project.path / "raw_data/late.csv").write_text("T_K,p_MPa,rho_kg_m3\n293.15,0.6,38.86\n")
    entry = "\nlate: {file: late.csv, kind: single_phase, origin: calculated}\n"
    hook = f"open('raw_data/datasets.yaml', 'a').write({entry!r})\n"
    project.append("late.smk", f'include: "Snakefile"\n{hook}')
    target = "results/ingest/observations.parquet"
    project.snakemake(target, "--force", "--snakefile", "late.smk")
    assert "late" in set(project.table("ingest/datasets").dataset)
    assert project.planned(target) == {"ingest_observations"}


def test_a_shipped_file_is_not_restored_in_silence(tmp_path, capsys):
    lay_out(tmp_path)
    assert not capsys.readouterr().err
    (tmp_path / "raw_data" / "standin_pvt.csv").unlink()
    lay_out(tmp_path)
    assert "restored the shipped" in (said := capsys.readouterr().err) and "standin_pvt" in said


@pytest.mark.parametrize(
    ("name", "stand_in", "cause"),
    [
        ("shutil.disk_usage", lambda path: SimpleNamespace(free=4096), "is full"),
        ("os.access", lambda *_: False, "cannot be written to"),
    ],
)
def test_a_folder_that_takes_no_files_gives_one_message(
    tmp_path, cli, monkeypatch, name, stand_in, cause
):
    monkeypatch.setattr(name, stand_in)
    (line,) = cli("run", tmp_path, status=2).splitlines()
    assert cause in line
