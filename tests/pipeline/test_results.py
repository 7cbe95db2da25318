"""What the default run must show."""

import numpy as np
import pandas as pd
import pytest

import sf6eos
from sf6eos.data.artifacts import read_metadata
from sf6eos.report.deviations import CRITICAL_REGION, OUTSIDE, SATURATION
from support import ROOT, close


def test_the_bundled_fit_is_the_pipelines_own_output(finished, eos):
    """If this fails after a deliberate change, run `make bundle`."""
    fresh = sf6eos.load(finished.results)
    assert np.array_equal(fresh.model.form.terms.exponents, eos.model.form.terms.exponents)
    assert vars(fresh.critical) == close(vars(eos.critical), 1e-8)
    T, p = np.meshgrid(np.linspace(224, 625, 40), np.geomspace(1e4, 1.5e8, 40))
    bundled, again = (equation.state(T=T, p=p, uncertainty=True) for equation in (eos, fresh))
    columns = ["rho_kg_m3", "cv_J_kgK", "cp_J_kgK", "w_m_s"]
    pd.testing.assert_frame_equal(bundled[columns], again[columns], rtol=1e-7)
    pd.testing.assert_frame_equal(
        bundled.filter(like="_std_"), again.filter(like="_std_"), rtol=1e-3
    )


def test_accuracy_against_gw(finished):
    table = finished.table("compare/deviations_from_gw").set_index(["region", "quantity"])
    for quantity, limit in {
        "density": 0.006,
        "cv": 0.08,
        "cp": 0.08,
        "speed_of_sound": 0.03,
    }.items():
        assert table.mean_absolute_percent[OUTSIDE, quantity] <= limit
        assert table.points[OUTSIDE, quantity] > 5000
    assert table.largest_percent[OUTSIDE, "density"] <= 0.06
    assert table.mean_absolute_percent[CRITICAL_REGION, "pressure"] <= 0.006
    assert table.largest_percent[SATURATION].max() <= 0.025
    assert finished.table("compare/gw_saturation_plot").query("series == 'B2'").y.abs().max() < 1


def test_observations_are_traceable(finished):
    table = finished.table("ingest/observations")
    assert table.groupby("origin").dataset.nunique().to_dict() == {"measured": 2, "calculated": 3}
    for row in table.query("quantity == 'density'").sample(20, random_state=0).itertuples():
        line = (ROOT / row.file).read_text().splitlines()[row.row - 1]
        assert float(line.split(",")[2]) == row.value


def test_single_phase_table(finished):
    table = finished.table("tables/single_phase")
    assert list(table.T_K.unique()) == list(range(223, 626))
    assert (table.p_Pa.nunique(), table.p_Pa.min(), table.p_Pa.max()) == (60, 1e4, 1.5e8)
    values = table.drop(columns=["T_K", "p_Pa", "phase", "quality"])
    assert set(table.phase) == {"gas", "liquid", "supercritical", "solid"}
    assert np.isfinite(values[table.phase != "solid"]).all(axis=None)
    assert values[table.phase == "solid"].isna().all(axis=None)


def test_saturation_and_critical_tables(finished):
    table = finished.table("tables/saturation")
    assert (table.T_K.iloc[0], table.tau.iloc[-2], table.tau.iloc[-1]) == close(
        (223.555, 1.5e-8, 0), 1e-6
    )
    assert np.isfinite(table.drop(columns="phase")[:-1]).all(axis=None)
    assert not table.isna().any(axis=None)
    near = finished.table("tables/critical_region")
    assert np.isfinite(near.query("phase != 'two_phase'").drop(columns=["phase", "quality"])).all(
        axis=None
    )


@pytest.mark.parametrize("name", ["single_phase", "saturation", "critical_region"])
def test_csv_twins_hold_the_same_numbers(finished, name):
    twin = pd.read_csv(finished.results / "tables" / f"{name}.csv")
    pd.testing.assert_frame_equal(
        twin, finished.table(f"tables/{name}"), check_dtype=False, rtol=1e-15, atol=0
    )


def test_every_artifact_says_where_it_came_from(finished):
    for path in finished.results.rglob("*.parquet"):
        metadata = read_metadata(path)
        assert metadata.keys() >= {
            "schema_version",
            "rule",
            "inputs",
            "settings",
            "version",
            "observations",
        }
        assert list(metadata["units"]) == list(pd.read_parquet(path))
        assert not any(
            name.startswith(("/", "..")) for name in [*metadata["inputs"], *metadata["code"]]
        )
    table = read_metadata(finished.results / "tables" / "single_phase.parquet")
    assert (table["zero"], table["observations"]["measured"], table["units"]["cp_J_kgK"]) == (
        "GW",
        5,
        "J/(kg K)",
    )


def test_parameter_tables_mark_bounds(finished):
    table = finished.table("fits/binodal/parameters").set_index(["variant", "name"])
    for variant in ("direct", "paper"):
        assert list(table.status[variant][["Tc", "alpha", "Bd1"]]) == ["free", "fixed", "at_bound"]
        assert table.std_error[variant, "rho_c"] > 0
    for model in ("binodal", "combined", "zeno"):
        assert finished.table(f"fits/{model}/status").fitted.all()


def test_gravity_explains_the_heights(finished):
    table = finished.table("compare/meniscus_heights")
    assert len(table) == 4
    assert (table.y_with_gravity - table.y_observed).abs().max() < 0.008
    assert (table.y_without_gravity - table.y_observed).abs().max() > 0.02


def test_what_reproduces(finished):
    table = finished.table("compare/reproduction").set_index("item")
    assert table.index.is_unique
    assert table.reason.str.len().min() > 10
    assert set(table.verdict.filter(like="Critical point, Lennard-Jones")) == {"reproduced"}
    assert set(table.verdict.filter(regex="Critical point, (Yukawa|methane)")) == {"not_reproduced"}
    assert table.verdict.filter(like="Table 5, W").value_counts()["not_reproduced"] == 5
    assert set(table.verdict.filter(like="sigma refitted")) == {"not_checkable"}


def test_a_runs_fit_on_the_command_line(finished, cli):
    assert f"the fit in {finished.results}" in cli(
        "saturation", "--T", "300K", "--results", finished.results
    )
