"""`why` against reruns, and `diff`'s answer."""

import io
import json
import shutil

import numpy as np
import pandas as pd
import pytest

import sf6eos
from sf6eos import __version__
from sf6eos.pipeline.changes import of_the_settings
from sf6eos.properties.figures import Figure
from sf6eos.properties.rows import std_column
from sf6eos.properties.tracing import Influence, is_nonlinear
from sf6eos.storage.artifacts import write_artifact
from support import close
from tracing import LIMIT, against_reruns


@pytest.mark.parametrize(
    ("pair", "quantity"), [(0, "meniscus_height"), (2, "critical_temperature"), (5, "density")]
)
def test_an_effect_is_that_of_a_rerun(finished, pair, quantity):
    (row,) = against_reruns(finished.results, slice(pair, pair + 1)).itertuples()
    assert row.quantity == quantity
    assert row.ratio == close(1, LIMIT)


@pytest.mark.parametrize("zero", ["GW", "IIR"])
@pytest.mark.parametrize(
    ("column", "state"),
    [
        ("rho_kg_m3", {"T": 300, "p": 4e6}),
        ("h_J_kg", {"T": 500, "p": 1e5}),
        ("cv_J_kgK", {"T": 318.75, "rho": 740}),
        ("cv_J_kgK", {"T": 300, "rho": 740}),
        ("vapour_s_J_kgK", {"T": 250}),
        ("liquid_rho_kg_m3", {"T": 318.72}),
        ("liquid_rho_kg_m3", {"tau": -1e-7}),
        ("cp_J_kgK", {"tau": 1e-6, "rho": 742}),
        ("cv_J_kgK", {"tau": -1e-6, "rho": 742}),
    ],
)
def test_the_parts_add_up_to_the_uncertainty_of_the_tables(finished, zero, column, state):
    eos = sf6eos.load(finished.results, zero=zero)
    figure = Figure(eos, column, **state)
    trace = Influence(finished.results / "fits" / "unified").trace(figure)
    row = (eos.state if len(state) > 1 else eos.saturation)(**state, uncertainty=True)
    assert figure(eos.model) == close(row[column][0], 1e-7)
    assert trace.uncertainty == close(row[std_column(column)][0], 0.01)
    assert trace.shares.sum() == close(1)


def test_a_Tc_among_the_densities_of_its_own_set_is_not_linear():
    rows = [
        ("close", "critical_temperature", 400.0, 400.0, 0.1),
        ("close", "liquid_density", 399.95, 300.0, 1.0),
        ("close", "vapour_density", 399.99, 250.0, 1.0),
        ("far", "critical_temperature", 400.0, 400.0, 0.1),
        ("far", "liquid_density", 399.8, 320.0, 1.0),
        ("close", "critical_density", 400.0, 275.0, 1.0),
        ("far", "critical_density", 400.0, 275.0, 1.0),
    ]
    table = pd.DataFrame(rows, columns=["dataset", "quantity", "T_K", "value", "uncertainty"])
    assert np.flatnonzero(is_nonlinear(table.assign(origin="measured"))).tolist() == [0, 5]
    assert not is_nonlinear(table.assign(origin="calculated")).any()


def test_why_answers_in_one_screen_and_lists_every_value_on_request(finished, cli):
    asked = "why", "liquid_rho_kg_m3", "--T", "318.7K", "--results", finished.results
    printed = cli(*asked)
    assert len(printed.splitlines()) <= 30
    for expected in (
        "funke2002_critical_point.csv:2",
        "% measured",
        "holds the vote's weights fixed",
    ):
        assert expected in printed
    rows = pd.read_csv(io.StringIO(cli(*asked, "--format", "csv")))
    assert list(rows)[:7] == [
        "dataset",
        "file",
        "row",
        "origin",
        "quantity",
        "uncertainty",
        "effect",
    ]
    used = pd.concat(finished.table(f"fits/{fit}/residuals") for fit in ("coexistence", "unified"))
    key = ["dataset", "row", "quantity"]
    assert sorted(map(tuple, rows[key].to_numpy())) == sorted(
        set(map(tuple, used[used.used][key].to_numpy()))
    )
    assert np.array(
        [own["effect"] for own in json.loads(cli(*asked, "--format", "json"))]
    ) == close(rows.effect.to_numpy())


@pytest.mark.parametrize(
    ("asked", "cause"),
    [
        ("density --T 300K --p 1MPa", "Those are rho_kg_m3"),
        ("p_Pa --T 300K --p 1MPa", "no result of the fit"),
        ("rho_kg_m3 --T 300K", "liquid_rho_kg_m3"),
        ("cp_J_kgK --T 300K --rho 700kg/m3", "no value to trace"),
        ("rho_kg_m3 --T 900K --p 1MPa", "625"),
        ("rho_kg_m3 --p 1MPa", "needs a temperature"),
    ],
)
def test_why_refuses_what_has_no_answer(finished, cli, asked, cause):
    assert cause in cli("why", *asked.split(), "--results", finished.results, status=2)


def answer(cli, project, change):
    before = shutil.copytree(project.results, project.path / "before")
    change()
    project.snakemake("write_tables")
    printed = cli("diff", before, project.results)
    assert "no change" not in printed
    opening = printed[: printed.index("\nObservations")]
    assert len(opening.splitlines()) <= 25
    return opening.split("\n\n")


@pytest.mark.slow
def test_diff_names_a_setting_that_moves_only_uncertainties(project, cli):
    line = "unified: {ideal_cp_uncertainty: 0.15}\n"
    changed, _, shifts, stds = answer(
        cli, project, lambda: project.append("config/config.yaml", line)
    )
    assert "unified.ideal_cp_uncertainty: 0.003 -> 0.15" in changed
    assert "none" in shifts
    assert "50 times as large" in stds


@pytest.mark.slow
def test_diff_names_the_set_behind_a_shift_and_what_the_fit_chose(project, cli, eos):
    def add_two_sets():
        for name, T, p, factor in (("high", (240, 300), 5e6, 1.002), ("true", (400, 500), 1e6, 1)):
            rows = eos.state(T=np.linspace(*T, 12), p=p)[["T_K", "p_Pa", "rho_kg_m3"]]
            rows["rho_kg_m3"] *= factor * np.where((rows.index == 5) & (factor == 1), 1.05, 1)
            rows.to_csv(project.path / f"raw_data/{name}.csv", index=False)
            entry = f"file: {name}.csv, kind: single_phase, origin: measured"
            entry += ", uncertainty: {density: 0.01 %}"
            project.append("raw_data/datasets.yaml", f"\n{name}_set: {{{entry}}}\n")

    changed, chosen, shifts, _ = answer(cli, project, add_two_sets)
    assert "high_set: 12 added" in changed
    assert "1 outlier now set aside: true_set row 7" in chosen
    assert "the prior was loosened" in chosen
    assert shifts.splitlines()[1].endswith("from high_set")


def test_a_release_s_new_sections_and_defaults_are_no_changes_of_the_user_s(tmp_path):
    records = {
        "old": {"version": "0.3.0", "settings": {"outlier_limit": 5, "prior_variance": "auto"}},
        "new": {
            "settings": {"outlier_limit": 4, "prior_variance": None, "binodal": {"alpha": 0.11}}
        },
    }
    for name, record in records.items():
        path = tmp_path / name / "fits" / "unified" / "parameters.parquet"
        path.parent.mkdir(parents=True)
        write_artifact(pd.DataFrame({"value": [1.0]}), path, record | {"inputs": {}, "code": {}})
    changes = of_the_settings((tmp_path / "old", tmp_path / "new"))
    assert changes == [
        "setting outlier_limit: 5 -> 4",
        f"the release: 0.3.0 -> {__version__}, and its defaults for prior_variance",
    ]


@pytest.mark.parametrize(
    ("asked", "first_set", "largest_part"),
    [
        ("cp_J_kgK --T 273.16K --p 1kPa", "the ideal gas's cp", "the ideal gas's cp"),
        ("rho_kg_m3 --T 450K --p 100MPa", "standin_wide_range", "the floor of its calculated"),
        ("w_m_s --T 273.16K --p 0.5MPa", "", "the floor of the measurements that are missed"),
    ],
)
def test_why_names_what_decides(finished, cli, asked, first_set, largest_part):
    _, shares, _, parts, _ = cli("why", *asked.split(), "--results", finished.results).split("\n\n")
    assert first_set in shares.splitlines()[1]
    assert largest_part in parts.splitlines()[1]


def test_why_lists_the_rows_of_the_deciding_set_first(finished, cli):
    asked = "why", "rho_kg_m3", "--T", "300K", "--p", "0.1MPa", "--results", finished.results
    _, shares, rows, *_ = cli(*asked).split("\n\n")
    assert shares.splitlines()[1].split()[2] in rows.splitlines()[2]


@pytest.mark.slow
def test_diff_counts_a_row_that_crossed_the_dome_apart_and_names_a_lost_table(project, cli):
    heights = "raw_data/garrabos2018_meniscus.csv"
    _, _, shifts, _ = answer(cli, project, lambda: project.edit(heights, "0.0185", "0.0158"))
    assert abs(float(shifts.splitlines()[1].split()[0])) < 1
    (project.results / "tables" / "saturation.parquet").unlink()
    printed = cli("diff", project.path / "before", project.results)
    assert "saturation.parquet is missing in" in printed.partition("\nObservations")[0]


@pytest.mark.slow
def test_diff_credits_no_set_that_only_changed_its_unit(project, cli):
    def convert_and_add():
        table = pd.read_csv(project.path / "raw_data/garrabos2018_meniscus.csv")
        table["h_mm"] = (table.pop(table.columns[-1]) * 10.606 / 2).round(4)
        table.to_csv(project.path / "raw_data/mm.csv", index=False)
        ledger = (project.path / "raw_data/datasets.yaml").read_text()
        entry = ledger.split("\n\n")[1].replace("garrabos2018_meniscus", "mm")
        (project.path / "raw_data/Tc.csv").write_text("T_K\n318.726\n")
        other = "file: Tc.csv, kind: critical_point, origin: measured"
        project.append(
            "raw_data/datasets.yaml",
            f"\n{entry}\n  replaces: [garrabos2018_meniscus]\n"
            f"other: {{{other}, uncertainty: {{temperature: 0.002 K}}}}\n",
        )

    _, _, shifts, _ = answer(cli, project, convert_and_add)
    assert shifts.splitlines()[1].endswith("from other")
