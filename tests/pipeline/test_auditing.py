import json
import shutil

import pyarrow.parquet as pq
import pytest

import sf6eos
from sf6eos.errors import ArtifactError
from sf6eos.pipeline import rule_settings
from support import close


def rewrite(path, change=lambda table: table, **metadata):
    table = pq.read_table(path)
    record = json.loads(table.schema.metadata[b"sf6eos"]) | metadata
    pq.write_table(change(table).replace_schema_metadata({"sf6eos": json.dumps(record)}), path)


def test_a_finished_run_is_clean_also_under_another_name(project, cli):
    assert "Problems: none" in cli("audit", project.results)
    assert "Problems: none" in cli("audit", project.results.rename(project.path / "before"))


def test_changed_raw_data_make_everything_after_them_stale(project, cli, monkeypatch):
    monkeypatch.chdir(project.path)
    project.append("raw_data/standin_pvt.csv", "300,1,65\n")
    printed = cli("audit", status=1)
    assert (
        "stale: results/ingest/observations.parquet: raw_data/standin_pvt.csv has changed"
        in printed
    )
    assert "stale: results/tables/single_phase.parquet" in printed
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
    rewrite(project.results / "fits" / "unified" / "terms.parquet", schema_version=3)
    with pytest.raises(ArtifactError, match="schema_version 3 is newer"):
        sf6eos.load(project.results)
    assert "schema_version 3" in cli("audit", project.results, status=1)


def test_the_audit_compares_settings_with_the_config(project, cli, monkeypatch):
    monkeypatch.chdir(project.path)
    project.append("config/config.yaml", "tables: {zero: IIR}\n")
    printed = cli("audit", status=1)
    assert "tables/saturation.parquet: the setting zero has changed" in printed
    assert "fits/" not in printed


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
    installed = rule_settings._installed
    monkeypatch.setattr(
        rule_settings, "_installed", lambda n: "9" if n == "CoolProp" else installed(n)
    )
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
