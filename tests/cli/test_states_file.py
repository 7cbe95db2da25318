"""Each row of `state --input` gets its state from its own inputs."""

import io

import numpy as np
import pandas as pd
import pytest

from support import close, run_command

GAS = 38.857  # kg/m3, at 293.15 K and 6 bar


@pytest.fixture
def solved(cli, tmp_path):
    def run(text, *options):
        (tmp_path / "states.csv").write_text(text, encoding="utf-8")
        run.printed = cli("state", "--input", tmp_path / "states.csv", "--format", "csv", *options)
        return pd.read_csv(io.StringIO(run.printed), dtype={"note": "str"}).fillna({"note": ""})

    return run


def test_a_quality_that_only_marks_a_single_phase_is_no_input(solved):
    table = solved(
        "T (K),p (bar),quality\n293.15,6,1\n280,50,0\n340,10,1\n293.15,6,-1\n293.15,6,998\n"
    )
    assert list(table.phase) == ["gas", "liquid", "gas", "gas", "gas"]
    assert table.rho_kg_m3[[0, 3, 4]].tolist() == close([GAS] * 3, 1e-4)
    assert (table.note == "").all()


def test_the_pair_is_chosen_row_by_row(solved):
    table = solved("T (K),p (bar),quality\n293.15,6,\n280,15.056,0.4\n290,19.42,0.4\n,15.056,0.4\n")
    assert table.rho_kg_m3.tolist() == close([GAS, 285.2, 367.3, 285.2], 3e-4)
    assert not table.note.str.contains("contradicts").any()


@pytest.mark.parametrize(
    ("heading", "cell"), [("quality", 0), ("quality", 0.5), ("rho (kg/m3)", 45), ("h (kJ/kg)", 330)]
)
def test_a_contradiction_is_reported_in_its_row(solved, heading, cell):
    table = solved(f"T (K),p (bar),{heading}\n293.15,6,\n293.15,6,{cell}\n")
    assert table.rho_kg_m3.tolist() == close([GAS] * 2, 1e-4)
    assert table.note.str.contains("contradicts its T and p").tolist() == [False, True]


@pytest.mark.parametrize(
    "options", [(), ("--basis", "molar"), ("--uncertainty", "--transport", "--derivatives")]
)
def test_our_own_output_reads_back(solved, eos, options):
    point = eos.critical
    rows = ["300,,60,", "260,,1700,", "280,,500,", "280,,,0", "280,,,1", "318.7,,,0.3", ",1e6,,0.5"]
    rows += ["225,1e8,,", "700,1e5,,", f"{point.T_K!r},,{point.rho_kg_m3!r},"]
    first = solved("\n".join(["T (K),p (Pa),rho_kg_m3,quality", *rows]), *options)
    again = solved(solved.printed, *options)
    for name in ("T_K", "p_Pa", "quality", "Z"):
        np.testing.assert_allclose(again[name], first[name], 1e-7)
    assert again.phase.equals(first.phase)
    assert not again.note.str.contains("contradicts").any()


def test_a_mixture_is_known_by_its_density_or_enthalpy_too(solved, eos):
    own = eos.at(T=280, quality=0.4)
    table = solved(
        f"T_K,p_bar,rho_kg_m3,h_J_kg\n280,15.056,{own.rho_kg_m3},\n280,15.056,,{own.h_J_kg}\n"
    )
    assert table.quality.tolist() == close([0.4, 0.4], 1e-3)


def test_a_temperature_is_carried_down_only_from_a_line_that_says_so(solved):
    assert solved("bay;t, °C;p, bar\nQ1;20;6\nQ2;;6\n").T_K.isna().tolist() == [False, True]
    assert solved("T_K,p_bar\nT = 300 K\n,6\n,7\n").T_K.tolist() == [300, 300]


@pytest.mark.parametrize("heading", ["U (kV)", "u (m/s)", "h (m)", "s (m)", "t (s)", "P (kW)"])
def test_a_letter_with_another_unit_is_another_column(solved, heading):
    table = solved(f"T (K),p (bar),{heading}\n293.15,6,145\n")
    assert (table[heading][0], table.rho_kg_m3[0]) == (145, close(GAS, 1e-4))
    assert "p_std_Pa" not in table


def test_a_missing_viscosity_gets_its_reason(cli):
    assert "holds only up to 1000 K and 50 MPa" in cli(
        "state", "--T", "300K", "--p", "60MPa", "--transport"
    )


def test_a_word_above_the_pressure_says_gauge(solved):
    table = solved("Bay;Gas;Relative\n;Temperature;Pressure\n;°C;bar\nA;20,0;6,00\n")
    assert table.p_Pa[0] == 701325


def test_a_title_that_says_gauge_is_not_passed_over(solved):
    with pytest.raises(AssertionError, match="gauge or absolute"):
        solved("# all pressures in barg\nTemperature (°C),Pressure (bar)\n20.0,6.00\n")


def test_a_log_of_one_row_is_split_at_its_commas(solved):
    table = solved("Timestamp,Gas temperature (°C),Gas pressure (barg)\n2025-01-01 00:00,20,6\n")
    assert (table.Timestamp[0], table.T_K[0], table.p_Pa[0]) == ("2025-01-01 00:00", 293.15, 701325)


def test_accents_are_printed_under_an_ascii_locale(tmp_path, monkeypatch):
    (tmp_path / "s.csv").write_text("Feld,T (K),p (bar)\nZürich 東,293,6\n", encoding="utf-8")
    for name, value in {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}.items():
        monkeypatch.setenv(name, value)
    assert "Zürich 東" in run_command("state", "--input", tmp_path / "s.csv").stdout


def test_a_reading_at_the_saturation_line_gets_a_note(solved, eos):
    p = eos.saturation(T=245).p_Pa[0] * np.array([0.9, 0.99, 1.01, 1.5])
    table = solved("T (K),p (Pa)\n" + "".join(f"245,{own}\n" for own in p))
    assert table.note.str.contains("saturation line").tolist() == [False, True, True, False]


def test_tau_stands_for_a_temperature_that_the_file_lacks(solved, cli, eos):
    table = solved("tau,rho (kg/m3)\n1e-6,742\n-1e-6,742\n", "--uncertainty")
    expected = eos.state(tau=[1e-6, -1e-6], rho=742, uncertainty=True)
    pd.testing.assert_frame_equal(table[list(expected)], expected, check_dtype=False)
    one = cli("state", "--tau", "-1e-6", "--rho", "742kg/m3", "--uncertainty", "--format", "csv")
    assert pd.read_csv(io.StringIO(one)).cv_std_J_kgK[0] == close(expected.cv_std_J_kgK[1])
    assert "tau = T/Tc - 1 is negative" in cli("saturation", "--tau", "1e-4")
    again = solved(solved.printed)  # it has T too, and its tau is only passed on
    assert list(again.tau) == [1e-6, -1e-6] and list(again.T_K) == close(list(table.T_K))
