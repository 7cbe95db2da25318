"""What the default run must show."""

import json

import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI
from scipy.interpolate import CubicSpline

import sf6eos
from sf6eos.data.ledger import read_ledger
from sf6eos.report.chapters.data import VALUE_KEY
from sf6eos.report.deviations import CRITICAL_REGION, OUTSIDE
from sf6eos.storage.artifacts import read_metadata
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
        "density": 0.007,
        "cv": 0.1,
        "cp": 0.1,
        "speed_of_sound": 0.05,
    }.items():
        assert table.mean_absolute_percent[OUTSIDE, quantity] <= limit
        assert table.points[OUTSIDE, quantity] > 5000
    assert table.largest_percent[OUTSIDE, "density"] <= 0.1
    assert table.mean_absolute_percent[CRITICAL_REGION, "pressure"] <= 0.008
    assert table.largest_percent["saturation up to 315 K"].max() <= 0.03
    assert finished.table("compare/gw_saturation_plot").query("series == 'B2'").y.abs().max() < 1


def test_observations_are_traceable(finished):
    table = finished.table("ingest/observations")
    ledger = read_ledger(ROOT / "raw_data" / "datasets.yaml")
    origins = set(zip(table.dataset, table.origin, strict=True))
    assert origins == {(entry.name, entry.origin) for entry in ledger}
    for row in table.query("quantity == 'density'").sample(20, random_state=0).itertuples():
        line = (ROOT / row.file).read_text().splitlines()[row.row - 1]
        assert float(line.split(",")[2]) == row.value


def test_single_phase_table(finished):
    table = finished.table("tables/single_phase")
    assert list(table.T_K.unique()) == list(range(223, 626))
    assert (table.p_Pa.nunique(), table.p_Pa.min(), table.p_Pa.max()) == (60, 1e4, 1.5e8)
    values = table.drop(columns=["T_K", "p_Pa", "phase", "quality", "viscosity_Pa_s", "Prandtl"])
    assert table.query("phase != 'solid' and p_Pa <= 5e7").viscosity_Pa_s.notna().all()
    assert set(table.phase) == {"gas", "liquid", "supercritical", "solid"}
    assert np.isfinite(values[table.phase != "solid"]).all(axis=None)
    assert values[table.phase == "solid"].isna().all(axis=None)


def test_the_saturation_table_obeys_clapeyrons_equation(finished):
    table = finished.table("tables/saturation").query("tau > 1e-4")
    slope = CubicSpline(table.T_K, np.log(table.p_Pa))(table.T_K, 1) * table.p_Pa
    volume = 1 / table.vapour_rho_kg_m3 - 1 / table.liquid_rho_kg_m3
    assert (table.T_K * volume * slope).to_numpy() == close(table.h_vaporisation_J_kg, 1e-5)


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


def test_next_to_tc_the_uncertainties_are_at_fixed_tau(finished):
    line = finished.table("tables/saturation")
    assert ((line.T_std_K > 0) == (line.tau <= 0.01)).all()
    assert line.liquid_rho_std_kg_m3.iloc[-2] == close(line.liquid_rho_std_kg_m3.iloc[-1], 0.2)
    table = finished.table("tables/isochores")
    units = read_metadata(finished.results / "tables" / "isochores.parquet")["units"]
    assert (units["correlation_length_m"], units["diffusivity_m2_s"]) == ("m", "m2/s")
    assert table.rho_kg_m3.is_monotonic_increasing
    critical = table[table.rho_kg_m3 == line.liquid_rho_kg_m3.iloc[-1]]
    assert critical.tau.is_monotonic_increasing
    for side in (-critical.tau, critical.tau):
        assert side[side > 0].agg(["min", "max"]).tolist() == [1e-7, 0.1]
    assert ((critical.phase == "two_phase") == (critical.tau < 0)).all()
    assert (critical.cp_std_J_kgK / critical.cp_J_kgK).max() < 0.07
    assert (table.cv_std_J_kgK / table.cv_J_kgK).between(0, 0.2).all()


@pytest.mark.parametrize("name", ["single_phase", "saturation", "critical_region", "isochores"])
def test_csv_twins_hold_the_same_numbers(finished, name):
    twin = pd.read_csv(finished.results / "tables" / f"{name}.csv")
    pd.testing.assert_frame_equal(twin, finished.table(f"tables/{name}"), rtol=1e-15, atol=0)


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
    assert (table["zero"], table["units"]["cp_J_kgK"]) == ("GW", "J/(kg K)")
    fitted = pd.concat(
        finished.table(f"fits/{fit}/residuals") for fit in ("coexistence", "unified")
    )
    fitted = fitted.query("used and origin == 'measured'")
    assert table["observations"]["measured"] == fitted.groupby(VALUE_KEY).ngroups


def test_parameter_tables_mark_bounds(finished):
    table = finished.table("fits/binodal/parameters").set_index(["variant", "name"])
    assert table.status["paper", "Bd1"] == "at_bound"
    for variant in ("direct", "paper"):
        assert list(table.status[variant][["Tc", "alpha"]]) == ["free", "fixed"]
        assert table.std_error[variant, "rho_c"] > 0
    for model in ("binodal", "combined", "zeno"):
        assert finished.table(f"fits/{model}/status").fitted.all()


def test_gravity_explains_the_heights(finished):
    """Stratification holds the meniscus down, the more so the closer the cell is to Tc."""
    table = finished.table("compare/meniscus_heights").sort_values("below_Tc_K", ascending=False)
    lowered = (table.y_without_gravity - table.y_with_gravity) / table.y_uncertainty
    assert lowered.is_monotonic_increasing
    assert 0 < lowered.iloc[0] < 1 < 10 < lowered.iloc[-1]
    with_gravity, without = (
        (table[name] - table.y_observed).abs() / table.y_uncertainty
        for name in ("y_with_gravity", "y_without_gravity")
    )
    is_fitted = table.below_Tc_K > 0.01
    assert (with_gravity[is_fitted] < 3).all()
    assert (with_gravity < without / 4)[~is_fitted].all()
    assert table.in_band.all()


def test_the_band_of_a_height_is_mostly_that_of_the_filling(finished):
    """Without gravity y is proportional to delta - fd, and an error of rho_c is one of delta."""
    furthest = finished.table("compare/meniscus_heights").iloc[0]
    fitted = finished.table("fits/unified/parameters").set_index("name")
    order = fitted.value.B0 * (furthest.below_Tc_K / fitted.value.Tc) ** 0.3255
    expected = 0.7854 * 1.06 * fitted.std_error.rho_c / fitted.value.rho_c / order
    assert (furthest.y_high - furthest.y_low) / 2 == close(expected, 0.1)
    assert (furthest.y_uncertainty, furthest.in_band) == (0.001, True)


def test_what_reproduces(finished):
    table = finished.table("compare/reproduction").set_index("item")
    assert table.index.is_unique
    assert table.reason.str.len().min() > 10
    assert set(table.verdict.filter(like="Critical point, Lennard-Jones")) == {"reproduced"}
    assert set(table.verdict.filter(like="Critical point, Yukawa")) == {"not_reproduced"}
    assert set(table.verdict.filter(like="Critical point, methane")) == {"not_checkable"}
    assumed = table[table.verdict == "reproduced_under_an_assumption"]
    assert set(table.index[table.index.str.contains("Table 5, W|Table 1, T_3")]) <= {*assumed.index}
    assert all(row.assumption and row.assumption in row.reason for row in assumed.itertuples())
    assert (table.assumption[table.verdict == "reproduced"] == "").all()
    # Within the rounding of the printed nB, so it is not counted against the authors.
    assert table.verdict["D4(TB), Lennard-Jones"] == "reproduced"
    assert table.finding.notna().equals(table.verdict == "not_reproduced")
    assert table.finding.filter(like="Table 2").nunique() == 1
    assert table.finding.nunique() == len(finished.table("compare/findings"))
    assert table.computed["Enthalpy of vaporisation, Lennard-Jones"] == close(6.882, 0, 5e-4)
    assert set(table.verdict.filter(like="sigma refitted")) == {"not_checkable"}


def test_each_measured_set_is_judged(finished):
    table = finished.table("compare/set_statistics").set_index(["dataset", "quantity"])
    fitted = table.loc["funke2002_triple_point", "liquid_density"]
    assert abs(fitted.bias) < abs(fitted.bias_when_left_out) < 2 * fitted.stated
    Tc = table.loc["funke2002_critical_point", "critical_temperature"]
    assert abs(Tc.bias) < 1 < 5 < Tc.bias_when_left_out  # in mK
    moved = finished.table("compare/set_influence").set_index("dataset").density_percent
    assert moved["funke2002_triple_point"] > moved["estrada2008_sound"] == 0
    share = (
        finished.table("compare/measured_share_map")
        .query("panel == 0 and style == 'map'")
        .dropna(subset="value")
    )
    assert share.value[share.x < 230].max() > share.value[share.x > 400].max()
    assert share.query("x > 400").value.max() < 10


def test_measurements_that_no_fit_has_seen_are_compared_with_one_sign(finished):
    sound = finished.table("fits/unified/residuals").query("dataset == 'estrada2008_sound'")
    above = 100 * (1 - sound.predicted / sound.observed)
    assert not sound.used.any()
    # The gas is nearly ideal, so they lie as far from GW as from us.
    gw = PropsSI("A", "T", sound.T_K.to_numpy(), "P", sound.p_Pa.to_numpy(), "SF6")
    assert above.to_numpy() == close(100 * (1 - gw / sound.observed.to_numpy()), 0, 0.02)
    for name, column in (("deviations_from_data", "bias_percent"), ("set_statistics", "bias")):
        table = finished.table(f"compare/{name}").query("dataset == 'estrada2008_sound'")
        assert list(table[column]) == close([above.mean()])
    assert "times our uncertainty" not in "".join(finished.table("compare/summary").sentence)
    viscosity = finished.table("compare/transport_deviations").query("against == 'Wilhelm 2005'")
    listed = finished.table("ingest/observations").dataset == "wilhelm2005_viscosity"
    assert viscosity.points.sum() == listed.sum()
    assert viscosity.query("region == 'gas'").mean_absolute_percent.max() < 0.4


def test_the_ideal_curves_follow_gws_inside_the_range(finished):
    table = finished.table("compare/ideal_curves").query("1.1 < x < 1.8 and style != 'text'")
    for name in ("Zeno", "Boyle", "Joule-Thomson"):
        own, other = (
            table.query(f"group == '{name}' and style == '{style}'").y
            for style in ("line", "dashed")
        )
        assert own.to_numpy() == close(other.to_numpy(), 0.02), name


def test_a_runs_fit_on_the_command_line(finished, cli):
    assert f"the fit of SF6 in {finished.results}" in cli(
        "saturation", "--T", "300K", "--results", finished.results
    )


def test_every_released_file_is_written_with_its_columns(finished):
    released = json.loads((ROOT / "tests" / "fixtures" / "artifact_columns.json").read_text())
    for name, columns in released.items():
        assert set(columns) <= set(pd.read_parquet(finished.results / name)), name


def test_the_tables_depend_on_no_paper(finished):
    pending, rules, code = (
        [f"results/tables/{n}.parquet" for n in ("single_phase", "saturation")],
        set(),
        set(),
    )
    while pending:
        metadata = read_metadata(finished.path / pending.pop())
        rules, code = rules | {metadata["rule"]}, code | metadata["code"].keys()
        pending += [name for name in metadata["inputs"] if name.endswith(".parquet")]
    assert {rule for rule in rules if not rule.startswith("write")} == {
        "ingest_observations",
        "fit_coexistence",
        "fit_unified",
    }
    assert [name for name in code if "paper" in name or "published" in name] == []


def test_no_choice_of_ours_moves_a_figure_beyond_two_standard_uncertainties(finished):
    table = finished.table("compare/budget")
    sizes = (table["shift"] / table.std_error).abs().set_axis(table.choice)
    assert sizes.notna().all()
    assert sizes.drop("leaving out a measured set").max() <= 2
    by = table.set_index(["alternative", "quantity"])
    # Without the measurement Tc falls, and the two readings of B0 span the published values.
    assert by["shift"]["Funke's critical point", "Tc"] < -0.005
    other = by.loc["beta held at the Ising value", "B0"]
    assert other.value < 1.60 < 1.66 < other.value + other["shift"] < 1.72
    assert other.std_error >= other["shift"]
