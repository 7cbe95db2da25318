"""`sf6eos plan`: the values to expect, and the uncertainty that real fits would then give."""

import io
import json

import pandas as pd
import pytest

import sf6eos
from planning import CASES, compare, write_ledger
from sf6eos.analysis.planning.expected import expected_reading
from sf6eos.data.ledger import Dataset
from support import close

ENTRY = "mine: {file: mine.csv, origin: measured, %s}\n"
DENSITIES = "kind: single_phase, uncertainty: {density: 0.02 %}"


@pytest.fixture
def plan(finished, cli, tmp_path):
    def run(states, entry, *arguments, more="", status=0):
        (tmp_path / "mine.csv").write_text(states)
        (tmp_path / "mine.yaml").write_text(ENTRY % entry + more)
        return cli("plan", "mine.yaml", *arguments, "--results", finished.results, status=status)

    return run


@pytest.mark.slow
@pytest.mark.parametrize("name", list(CASES)[1:])
def test_it_gives_the_uncertainty_of_fits_to_noisy_values(finished, tmp_path, name):
    table = compare(CASES[name], finished.path, tmp_path, draws=3)
    assert list(table.ratio) == close([1] * len(table), 0.3)
    assert table.planned.iloc[0] < table.now.iloc[0] / 2


def test_it_changes_nothing_and_starts_from_the_tables(finished, cli, tmp_path):
    before, ledger = finished.digests(), write_ledger(CASES["densities"], tmp_path)
    asked = "rho_kg_m3", "--T", "450K", "--p", "50MPa", "--results", finished.results
    (answer,) = json.loads(cli("plan", ledger, *asked, "--format", "json"))
    state = sf6eos.load(finished.results).at(T=450, p=5e7, uncertainty=True)
    assert (answer["value"], answer["std_now"]) == close(
        (state.rho_kg_m3, state.rho_std_kg_m3), 1e-3
    )
    # The error that the values share is left, however many they are.
    assert 0.7 * 2e-4 * answer["value"] < answer["std_after"] < answer["std_now"] / 3
    assert answer["origin"] == "calculated" and finished.digests() == before


def test_its_rows_say_what_to_expect_and_what_is_not_fitted(plan, eos):
    entry = "kind: single_phase, uncertainty: {pressure: 0.01 %, cv: 1 %}, replaces: [standin_pvt]"
    more = "tc: {kind: critical_point, origin: measured, uncertainty: {temperature: 0.5 mK}}"
    states = "T_K,rho_kg_m3\n330,600\n300,742\n700,100\n"
    rows = pd.read_csv(
        io.StringIO(plan(states, entry, "Tc", "--rows", "--format", "csv", more=more))
    )
    assert set(rows.origin) == {"calculated"} and list(rows.row) == [2, 2, 3, 3, 1]
    expected = eos.state(T=[330, 300], rho=[600, 742])
    of_cv = rows.query("quantity == 'cv'")
    assert list(of_cv.value) == close(list(expected.cv_J_kgK), 1e-5)
    assert list(of_cv.p_Pa) == close(list(expected.p_Pa), 1e-5)
    assert list(rows.reason.dropna()) == ["inside the two-phase region"]
    assert rows.std_after[0] == close((0.002**-2 + 0.0005**-2) ** -0.5, 0.02)


@pytest.mark.parametrize(
    ("phase", "names"),
    [({}, {"liquid_density", "vapour_density"}), ({"phase": "gas"}, {"vapour_density"})],
)
def test_a_saturated_density_is_of_the_stated_side_or_of_both(eos, tmp_path, phase, names):
    (path := tmp_path / "mine.csv").write_text('"T (K)"\n"280"\n')
    planned = {"density": "0.1 %", "pressure": "0.1 %", "temperature": "1 mK"}
    entry = Dataset("mine", path, "saturation", uncertainty=planned, constants=phase)
    (record,) = expected_reading(entry, eos).records
    assert record.values.keys() == {"temperature", "vapour_pressure", *names}
    assert record.values["vapour_density"] == close(eos.saturation(T=280).vapour_rho_kg_m3[0])


@pytest.mark.parametrize(
    ("states", "entry", "cause"),
    [
        ("T_K,p_MPa,rho_kg_m3\n300,1,67\n", DENSITIES, "row 2, column 3 (rho_kg_m3): a plan's"),
        ("T_K,p_MPa\n300,1\n", "kind: single_phase", "nothing is planned"),
        ("T_K,p_MPa\n900,1\n", DENSITIES, "row 2: the equation has no density"),
        ("T_K\n300\n", "kind: virial, uncertainty: {cv: 1 %}", "the kind virial has no cv"),
        ("T_K\n300\n", "kind: thermoml", "cannot have the kind thermoml"),
        ("T_K,p_MPa\n300,1\n", DENSITIES + ", replaces: [nobody]", "'nobody' is not one of"),
    ],
)
def test_a_mistake_is_named(plan, states, entry, cause):
    assert cause in plan(states, entry, "B0", status=2)
