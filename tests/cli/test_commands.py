import io
import json
import shutil
import subprocess
import sys
from dataclasses import replace

import pandas as pd
import pytest

import sf6eos
from sf6eos.properties.equation import Equation
from sf6eos.properties.rows import LIQUIDS
from sf6eos.properties.storage import load_fit
from sf6eos.words import plus_minus
from support import ROOT, close


def record(cli, command):
    return json.loads(cli(*command.split(), "--format", "json"))[0]


def test_state_in_each_format(cli, eos):
    density = eos.state(T=293.15, p=6e5).rho_kg_m3[0]
    command = "state --T 20degC --p 6bar"
    assert record(cli, command)["rho_kg_m3"] == density
    table = pd.read_csv(io.StringIO(cli(*command.split(), "--format", "csv")))
    assert (table.rho_kg_m3[0], table.fit[0]) == (close(density, 1e-14), eos.source)
    assert f"{density:.7g}" in cli(*command.split())
    assert "bundled" in cli(*command.split())


def test_negative_values_and_other_pairs(cli):
    assert record(cli, "state --T -30degC --p 1bar")["T_K"] == 243.15
    assert record(cli, "state --p 2MPa --h -50kJ/kg")["phase"] == "two_phase"
    assert record(cli, "state --T 300K --rho 0.1mol/L")["rho_kg_m3"] == close(14.60554192)


@pytest.mark.parametrize(
    ("command", "limit"),
    [
        ("state --T 700K --p 1bar", "625 K"),
        ("state --T 200K --p 1bar", "223 K"),
        ("state --T 400K --p 200MPa", "150 MPa"),
        ("state --T 225K --p 150MPa", "melting pressure"),
        ("state --T 223K --p 1MPa", "sublimation pressure"),
        ("saturation --p 1atm", "triple point"),
        ("saturation --T 330K", "critical point"),
    ],
)
def test_a_state_without_properties_gets_its_limit(cli, command, limit):
    assert limit in cli(*command.split())


def test_a_file_of_states(cli, eos, tmp_path):
    (tmp_path / "states.csv").write_text(
        "t, °C;p (bar)\n20;6\n-60;1\n46,85;40\n30;\n", encoding="cp1252"
    )
    table = pd.read_csv(
        io.StringIO(cli("state", "--input", tmp_path / "states.csv", "--format", "csv"))
    )
    assert list(table.phase) == ["gas", "out_of_range", "supercritical", "out_of_range"]
    assert table.rho_kg_m3[2] == close(eos.state(T=320, p=4e6).rho_kg_m3[0])
    assert (table.row[3], table.note[3]) == (5, "An input is missing.")


def test_fill(cli):
    fill = record(cli, "fill --T 20degC --p 0.65MPa --gauge --volume 500L --at 5degC")
    assert fill["rho_kg_m3"] == close(49.76, 0, 0.005)
    assert fill["p_at_gauge_Pa"] == close(0.602e6, 0, 500)
    assert fill["condensation_T_K"] == close(249.3, 0, 0.05)
    assert fill["mass_kg"] == fill["rho_kg_m3"] / 2
    back = record(cli, f"fill --T 5degC --p {fill['p_at_absolute_Pa']}Pa --absolute")
    assert back["p_20C_gauge_Pa"] == close(0.65e6)
    assert "No liquid forms" in cli(*["fill", "--T", "20degC", "--p", "1bar", "--absolute"])


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("fill --T 20degC --p 6bar", "--gauge or --absolute"),
        ("fill --T 20degC --p 2.1MPa --absolute", "cannot give a density"),
        ("fill --T 20degC --p -2bar --gauge", "must be positive"),
        ("state --T 300 --p 1bar", "unit is missing"),
        ("state --T 300K --p 1kg", "not a known unit of pressure"),
        ("state --T 300K --p 1,000kPa", "decimals or thousands"),
        ("state --T 300K", "give one of"),
        ("state --T 300K --p 1bar --results nowhere", "nowhere"),
        ("state --input nothing.csv", "nothing.csv"),
        ("audit nowhere", "nowhere"),
        ("diff nowhere elsewhere", "nowhere"),
    ],
)
def test_a_mistake_gives_one_message_and_status_2(cli, command, cause):
    message = cli(*command.split(), status=2)
    assert cause in message
    assert len(message.splitlines()) == 1


@pytest.mark.parametrize(
    "command", ["state", "saturation", "fill", "leak", "read", "audit", "diff", "run", "plan"]
)
def test_help_has_examples(cli, command):
    assert f"examples:\n  sf6eos {command}" in cli(command, "--help")


def test_version(cli):
    assert cli("--version") == f"sf6eos {sf6eos.__version__}\n"


def test_the_property_path_loads_nothing_slow():
    code = "import sf6eos, sys; sf6eos.load().state(T=300, p=1e6); print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout
    assert not {"CoolProp", "scipy", "matplotlib", "snakemake", "pint"} & set(loaded.split())


def test_in_a_project_a_command_answers_from_its_fit(cli, tmp_path):
    asked = "state", "--T", "300K", "--p", "1MPa"
    (tmp_path / "config").mkdir()
    (tmp_path / "config" / "config.yaml").write_text("fluid: pentane\nresults: out\n")
    assert "has no fit in out yet" in cli(*asked, status=2)
    shutil.copytree(ROOT / "tests/fixtures/cold_fits/pentane", tmp_path / "out/fits/unified")
    assert "pentane in out" in cli(*asked).lower()
    assert "the fit of SF6 bundled" in cli(*asked, "--results", "packaged")


def test_a_state_that_may_be_solid_is_not_called_liquid():
    eos = load_fit(ROOT / "tests/fixtures/cold_fits/pentane")
    T, p = eos.fluid.range.T_min_K + 1, [1e5, eos.fluid.range.p_max_Pa / 1.01]
    cold = replace(eos.fluid, range=replace(eos.fluid.range, melting={}, triple_T_K=T - 1))
    eos = Equation(replace(eos.model, fluid=cold), eos.covariance_factor)
    states = eos.state(T=T, p=p, uncertainty=True)
    assert list(states.phase) == [eos.at(T=T, p=own).phase for own in p] == list(LIQUIDS)
    assert states[["rho_kg_m3", "rho_std_kg_m3"]].notna().all(axis=None)


@pytest.mark.parametrize(
    ("value", "std", "text"),
    [
        (590.5537, 10.7191, "591 ± 11"),
        (318.72268, 0.00198, "318.7227 ± 0.0020"),
        (1234, 99.7, "1230 ± 100"),
    ],
)
def test_a_value_is_rounded_to_its_uncertainty(value, std, text):
    assert plus_minus(value, std) == text
