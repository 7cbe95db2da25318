"""Synthetic measurements, made from the stand-ins, against the calculated prior."""

import numpy as np
import pandas as pd
import pytest

from sf6eos.analysis.statistics import between_sets, disagreements
from sf6eos.properties.equation import Equation
from support import MINE, close, measured, shift


def set_aside(tables):
    return tables["residuals"].query("not used")[["dataset", "row"]].to_numpy().tolist()


@pytest.mark.slow
@pytest.mark.parametrize("offset", [5e-4, 2e-3])
def test_tables_like_funkes_are_followed(shipped, fit, eos, offset):
    table = shipped.observations
    replaced = table.dataset.isin(["standin_pvt", "standin_saturation"])
    rows = table[replaced]
    factor = 1 + offset * np.minimum(1, rows.value / 600) * (rows.quantity != "vapour_pressure")
    result, tables = fit(pd.concat([table[~replaced], measured(rows, factor, 1.5e-4)]))
    assert shift(result, eos, rows.query("quantity == 'density' and value > 1200")) > 0.85 * offset
    assert set_aside(tables) == []
    assert tables["information"].measured_share.mean() > 0.5


def test_a_small_set_that_disagrees_is_followed_and_reported(shipped, fit, eos, liquid):
    result, tables = fit(pd.concat([shipped.observations, measured(liquid, 1.0015)]))
    assert shift(result, eos, liquid) == close(1.5e-3, 0.15)
    assert set_aside(tables) == []
    (sentence,) = disagreements(tables["residuals"], MINE)
    assert sentence.startswith("The set “mine” disagrees with the calculated prior, in density by")
    assert sentence.endswith("Its file is headed “Excess densities”.")
    assert float(sentence.split(" by ")[1].split()[0]) == close(0.15, 0.05)


@pytest.mark.slow
def test_a_misprint_in_such_a_set_is_alone_set_aside(shipped, fit, eos, liquid):
    factor = 1.0015 * np.where(liquid.row == 9, 1.005, 1)
    result, tables = fit(pd.concat([shipped.observations, measured(liquid, factor)]))
    assert set_aside(tables) == [["mine", 9]]
    assert shift(result, eos, liquid) == close(1.5e-3, 0.15)


@pytest.mark.slow
def test_rough_values_that_say_so_move_little(shipped, fit, eos, liquid):
    rough = measured(liquid, 1.01, 0).assign(uncertainty=0.01 * liquid.value)
    result, tables = fit(pd.concat([shipped.observations, rough]))
    assert abs(shift(result, eos, liquid)) < 3e-4
    assert not disagreements(tables["residuals"], MINE)


@pytest.mark.slow
@pytest.mark.parametrize(("fraction", "low", "high"), [(np.nan, 6e-5, 8e-5), (0.0, 0, 2e-5)])
def test_many_points_do_not_average_a_calibration_away(
    shipped, fit, densities, fraction, low, high
):
    random = np.random.default_rng(0)
    rows = densities(random.uniform(240, 310, 1500), random.uniform(4e6, 12e6, 1500))
    mine = measured(rows, relative=1e-4).assign(shared_fraction=fraction)
    result, _ = fit(pd.concat([shipped.observations, mine]))
    states = Equation(result.model, result.factor).state(T=rows.T_K, p=rows.p_Pa, uncertainty=True)
    assert low < (states.rho_std_kg_m3 / states.rho_kg_m3).median() < high


@pytest.mark.slow
def test_two_sets_that_conflict_are_named(shipped, fit, eos, liquid):
    sets = [
        measured(liquid, factor, name=name, seed=seed)
        for seed, (name, factor) in enumerate({"a": 1, "b": 1.0012, "c": 1}.items())
    ]
    residuals = fit(pd.concat([shipped.observations, *sets]))[1]["residuals"]
    places = {
        "reduced_T": residuals.T_K / eos.critical.T_K,
        "reduced_rho": residuals.rho_kg_m3 / eos.critical.rho_kg_m3,
    }
    pairs = between_sets(residuals.assign(**places)).set_index(["first", "second"])
    assert pairs.disagree.to_dict() == {("a", "b"): True, ("b", "c"): True, ("a", "c"): False}
    assert pairs.difference["a", "b"] == close(-0.12, 0.1)


def test_one_edit_pins_the_critical_point(shipped, fit):
    table = shipped.observations
    result, _ = fit(
        table.assign(role=table.role.mask(table.dataset == "funke2002_critical_point", "fit"))
    )
    point = result.model.critical
    assert close(318.723, 0, 0.003) == point.T_K
    assert point.p_Pa == close(3.755e6, 0, 500)
    assert np.linalg.norm(result.factor[0]) < 0.003


@pytest.mark.slow
@pytest.mark.parametrize(
    ("quantity", "column", "offset", "relative"),
    [
        ("liquid_cp", "liquid_cp_J_kgK", 0.01, 5e-4),
        ("vapour_speed_of_sound", "vapour_w_m_s", 1e-3, 5e-5),
        ("second_virial", "B_m3_mol", 0.01, 3e-4),
    ],
)
def test_other_kinds_of_data_move_the_equation(
    shipped, fit, eos, liquid, quantity, column, offset, relative
):
    T = np.linspace(240, 300, len(liquid))

    def values(equation):
        return (equation.virial(T) if quantity == "second_virial" else equation.saturation(T=T))[
            column
        ]

    rows = liquid.assign(quantity=quantity, T_K=T, p_Pa=np.nan, value=values(eos))
    mine = measured(rows, 1 + offset, relative)
    result, tables = fit(
        pd.concat([shipped.observations, mine.assign(uncertainty=mine.uncertainty.abs())])
    )
    assert (values(Equation(result.model)) / rows.value - 1).mean() == close(offset, 0.15)
    assert set_aside(tables) == []
