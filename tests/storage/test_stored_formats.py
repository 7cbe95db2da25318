"""What an earlier release stored gives the values that it gave then."""

import shutil

import pytest

import sf6eos
from sf6eos.errors import ArtifactError
from sf6eos.properties.figures import Figure
from sf6eos.properties.storage import BUNDLED_FIT
from sf6eos.properties.tracing import Sensitivity
from sf6eos.storage.artifacts import is_intact, read_artifact
from support import ROOT, close

FORMAT_1 = ROOT / "tests" / "fixtures" / "format_1"


@pytest.mark.parametrize(
    ("T", "p", "expected"),
    [
        (
            293.15,
            6e5,
            [38.85681275206145, 690.1036494521761, 0.0002480136058480693, 0.02083718153939926],
        ),
        (
            319,
            3.78e6,
            [810.9109095097089, 78827.76776154805, 0.5991297355719011, 998.4763122633067],
        ),
        (
            250,
            1e7,
            [1771.6305580654991, 876.5476827803581, 0.02478025950313243, 0.13402843579677112],
        ),
    ],
)
def test_a_fit_of_format_1_gives_its_old_values(T, p, expected):
    state = sf6eos.load(FORMAT_1).state(T=T, p=p, uncertainty=True).iloc[0]
    assert [state.rho_kg_m3, state.cp_J_kgK] == close(expected[:2], 1e-9)
    assert [state.rho_std_kg_m3, state.cp_std_J_kgK] == close(expected[2:], 1e-5)


def test_a_fit_of_format_1_is_intact_and_has_the_new_methods():
    assert all(map(is_intact, FORMAT_1.rglob("*.parquet")))
    eos = sf6eos.load(FORMAT_1)
    assert eos.at(T=318.7, quality=0, transport=True).rho_kg_m3 == close(782.2822829826756, 1e-9)


def test_a_fit_of_format_2_gives_its_old_values_and_uncertainties():
    state = sf6eos.load(FORMAT_1.with_name("format_2")).state(T=450, p=1e8, uncertainty=True)
    assert state[["rho_kg_m3", "rho_std_kg_m3"]].iloc[0].tolist() == close(
        [1604.331812975822, 2.5934247878227064], 1e-6
    )


def test_a_fit_of_format_2_keeps_the_uncertainty_of_its_ideal_gas():
    state = sf6eos.load(FORMAT_1.with_name("format_2")).at(T=500, p=1e5, uncertainty=True)
    assert (state.cp_std_J_kgK, state.h_std_J_kg, state.s_std_J_kgK) == close(
        (0.8791460201488616, 159.10748858295847, 0.40276528194822475), 1e-6
    )


def test_a_fit_of_format_2_is_traced_as_it_was():
    results = FORMAT_1.with_name("format_2")
    sensitivity = Sensitivity(read_artifact(results / "fits" / "unified" / "sensitivity.parquet"))
    trace = sensitivity.trace(Figure(sf6eos.load(results), "cp_J_kgK", T=300, p=1e6))
    assert (trace.uncertainty, trace.parts["the ideal gas's cp"]) == close(
        (0.766648, 0.667585), 1e-4
    )


def test_a_new_fit_does_not_open_without_its_floors(tmp_path):
    folder = shutil.copytree(BUNDLED_FIT, tmp_path / "fits" / "unified")
    (folder / "floors.parquet").unlink()
    with pytest.raises(ArtifactError, match=r"floors\.parquet: no such artifact"):
        sf6eos.load(tmp_path)
