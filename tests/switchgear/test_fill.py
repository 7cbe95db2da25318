import io
import json

import numpy as np
import pandas as pd
import pytest
from CoolProp import CoolProp
from hypothesis import given
from hypothesis import strategies as st

from sf6eos.switchgear.fill import Fills, read_densities
from sf6eos.switchgear.gas import Gas
from support import close

RATED = "fill --T 20degC --p 0.65MPa --gauge"
BAYS = (
    "Bay;Temperature (°C);Pressure (barg);Volume (L)\n"
    "=A1;20;6,5;250\nB;5;5,6;1000\nC;-30;4,0;250\nD;20;6,5;\n"
)


def pressure_at(eos, rho, T):
    cooled = Fills(Gas(eos), np.array([rho])).at(T)
    return cooled.p_Pa[0], cooled.remarks[0]


def records(cli, command):
    return json.loads(cli(*command.split(), "--format", "json"))


def test_each_temperature_gets_its_pressure(cli, eos):
    command = f"{RATED} --at -30degC --at 0degC --at 40degC"
    rows = records(cli, command)
    expected = eos.state(T=[243.15, 273.15, 313.15], rho=rows[0]["rho_kg_m3"]).p_Pa
    assert [row["p_at_absolute_Pa"] for row in rows] == close(expected.tolist())
    assert cli(*command.split()).count("pressure at") == 4


def test_the_gas_that_remains_fills_what_the_liquid_leaves(cli, eos):
    (row,) = records(cli, f"{RATED} --at -40degC --volume 2m3")
    line = eos.saturation(T=233.15).iloc[0]
    liquid = row["rho_kg_m3"] - row["gas_at_kg_m3"]
    assert liquid / line.liquid_rho_kg_m3 + row["gas_at_kg_m3"] / line.vapour_rho_kg_m3 == close(1)
    assert row["gas_at_kg"] == 2 * row["gas_at_kg_m3"]
    assert row["gas_rho_at_kg_m3"] == line.vapour_rho_kg_m3
    assert "27.9 of its 49.8 kg/m3 remain gas, which has a density of 28.3" in row["note"]


def test_a_top_up_reaches_the_target_at_20_degC(cli, eos):
    (row,) = records(cli, "fill --T 5degC --p 5.6barg --volume 250L --to 6.5bar")
    rho = (row["mass_kg"] + row["to_add_kg"]) / 0.25
    assert eos.at(T=293.15, rho=rho).p_Pa == close(751325)
    assert eos.at(T=278.15, rho=rho).p_Pa == close(row["p_to_absolute_Pa"])
    assert "above the target already" in cli(*RATED.split(), "--to", "6bara")


@pytest.mark.parametrize(("T", "rho"), [(218.15, 12.0), (210.0, 7.0), (200.0, 3.0)])
def test_the_cold_gas_is_that_of_the_reference_equation(eos, T, rho):
    reference = CoolProp.AbstractState("HEOS", "SF6")
    reference.specify_phase(CoolProp.iphase_gas)
    reference.update(CoolProp.DmassT_INPUTS, rho, T)
    p, remark = pressure_at(eos, rho, T)
    assert p == close(reference.p(), 1e-4)  # both are extrapolated, from data of 0.02 %
    assert "extrapolated" in remark
    assert eos.state(T=T, rho=rho).phase[0] == "out_of_range"


def test_a_thin_fill_turns_solid_at_the_sublimation_line(cli, eos):
    above, below = records(cli, "fill --T 20degC --p 0.25MPa --absolute --at -52degC --at -55degC")
    line, frost = eos.fluid.range.solid_pressure, above["solid_T_K"]
    assert 218.15 < frost < 221.15
    assert pressure_at(eos, above["rho_kg_m3"], frost + 1e-6)[0] == close(line(frost), 1e-7)
    assert (above["extrapolated"], above["gas_at_kg_m3"]) == (True, above["rho_kg_m3"])
    assert below["p_at_absolute_Pa"] == close(line(218.15))
    assert "part of the fill is solid" in below["note"]


@given(T=st.floats(200, 340), share=st.floats(0.01, 0.99))
def test_a_reading_of_gas_is_found_again_from_its_density(eos, T, share):
    p = share * min(Gas(eos).edge(np.array([T]))[0][0], 3e6)
    (rho,), _ = read_densities(Gas(eos), np.array([T]), np.array([p]), 0.005)
    assert pressure_at(eos, rho, T)[0] == close(p)


@given(T=st.floats(200.01, 318.7))
def test_the_densest_gas_at_a_temperature_condenses_there(eos, T):
    gas = Gas(eos)
    rho = gas.edge(np.array([T]))[1]
    assert gas.edge(gas.dew_temperatures(rho))[1] == close(rho, 1e-8)  # 1e-9 K, at 1/K or so


def test_a_table_of_compartments_has_a_total(cli, eos, tmp_path):
    (path := tmp_path / "bays.csv").write_text(BAYS, encoding="utf-8")
    table = pd.read_csv(io.StringIO(cli("fill", "--input", path, "--format", "csv")))
    masses = eos.state(T=[293.15, 278.15], p=[751325, 661325]).rho_kg_m3 * [0.25, 1]
    assert table.mass_kg[:2].tolist() == close(masses.tolist())
    assert (table.total_mass_kg[0], table.compartments_without_mass[0]) == (close(masses.sum()), 2)
    assert (table.Bay[0], "condensed" in table.note[2]) == ("'=A1", True)
    printed = cli("fill", "--input", path, "--at", "0degC", "--at", "40degC", "--to", "6.5bar")
    assert f"Total mass: {masses.sum():.5g} kg in 2 compartments" in printed
    assert "No mass is known for row 4 and row 5" in printed


@pytest.mark.parametrize(("unit", "litres"), [("USgal", 3.785411784), ("imp gal", 4.54609)])
def test_a_gallon_that_says_which_it_is(cli, unit, litres):
    printed = cli(*RATED.split(), "--volume", f"1000 {unit}", "--format", "json")
    assert json.loads(printed)[0]["volume_m3"] == close(litres)


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        (f"{RATED} --volume 66gal", "which gallon"),
        (f"{RATED} --fluid SF6/N2", "is a mixture"),
        (f"{RATED} --fluid CO2", "this fit is of SF6"),
        (f"{RATED} --to 2MPa", "--to 2MPa, at 20 °C"),
        (f"{RATED} --input bays.csv", "either --T and --p, or --input"),
        ("fill --T -40degC --p 0.3MPa --gauge --volume 250L", "say --full"),
        ("fill --T 20degC --p 0.6mPa --gauge", "check the unit"),
        ("fill --T 20degC", "either --T and --p, or --input"),
        ("fill --T -60degC --p 2bara", "sublimation line"),
        ("fill --T 190K --p 0.1bara", "limit of 200 K"),
        ("run unused --fluid SF6/N2", "is a mixture"),
        ("run unused --fluid 20%SF6+80%nitrogen", "is a mixture"),
        ("run unused --fluid CO2/O2", "is a mixture"),
    ],
)
def test_a_mistake_is_named(cli, command, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert cause in cli(*command.split(), status=2)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("T (K),p (bar)\n293,6\n", "--gauge or --absolute"),
        ("T (K),p (barg),V (gal)\n293,6,66\n", "which gallon"),
        ("T (K),p (barg),V (L)\n293,6,0\n", "row 2, column 3"),
        ("Feld;T (K);p (kPa g);V (L)\nQ1;293;650;1.200\n", "ambiguous"),
        ("Pressures corrected to 20 °C\nT (K),p (barg)\n263,6\n", "--compensated"),
        ("Gas,T (K),p (barg)\nSF6/N2,293,6\n", "mixture"),
    ],
)
def test_a_mistake_in_a_table_is_named(cli, tmp_path, text, cause):
    (tmp_path / "bays.csv").write_text(text)
    assert cause in cli("fill", "--input", tmp_path / "bays.csv", status=2)


HEADER, ONE = "Bay,T (°C),p (barg),Tank volume (L)", "10,6,250"


@pytest.mark.parametrize(
    ("text", "count"),
    [
        (f"{HEADER}\n#1,{ONE}\n#2,{ONE}\nBus bar (A),{ONE}\n", 3),
        (f"{HEADER}\nQ1,{ONE}\nQ2,{ONE}\nTotal,10,6,500\n", 2),
        (f"{HEADER}\nQ1,{ONE}\nQ2,10,60,250\n", 1),
        (f"{HEADER},Gas type\nQ1,{ONE},SF6\nQ2,{ONE},N2\n", 1),
        (f"{HEADER},SF6 content (%)\nQ1,{ONE},99.2\nQ2,{ONE},20\n", 1),
        (f"{HEADER},Gas\nN2,{ONE},SF6\nQ2,{ONE},SF6\n", 2),
    ],
)
def test_the_total_counts_only_compartments_of_the_pure_gas(cli, eos, tmp_path, text, count):
    (tmp_path / "bays.csv").write_text(text, encoding="utf-8")
    mass = 0.25 * eos.at(T=283.15, p=701325).rho_kg_m3
    assert records(cli, "fill --input bays.csv")[0]["total_mass_kg"] == close(count * mass)


def test_a_vessel_is_full_only_if_the_user_says_so(cli, eos):
    (row,) = records(cli, "fill --T 20degC --p 65bara --full")
    assert row["rho_kg_m3"] == close(eos.at(T=293.15, p=65e5).rho_kg_m3)


def test_a_compensated_pressure_is_not_compensated_again(cli, eos, tmp_path):
    (tmp_path / "bays.csv").write_text("T (°C),Pressure at 20 °C (barg)\n-10,6\n", encoding="utf-8")
    for flags in (
        "--p 6barg --compensated",
        "--T -10degC --p 6barg --compensated",
        "--input bays.csv",
    ):
        assert records(cli, f"fill {flags}")[0]["rho_kg_m3"] == close(
            eos.at(T=293.15, p=701325).rho_kg_m3
        )


def test_a_rated_pressure_holds_at_the_standard_atmosphere(cli, eos):
    (row,) = records(cli, "fill --T 20degC --p 0.5MPa --gauge --to 0.6MPa --ambient 80kPa")
    assert row["to_rho_kg_m3"] == close(eos.at(T=293.15, p=701325).rho_kg_m3)
    assert row["p_to_gauge_Pa"] == close(701325 - 80000)
