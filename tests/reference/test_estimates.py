"""A fluid with no reference equation: its constants, its ideal gas and its look-alike."""

import numpy as np
import pandas as pd
import pytest
import yaml
from chemicals import heat_capacity
from CoolProp.CoolProp import PropsSI

from sf6eos.cli.project_folder import lay_out
from sf6eos.data.ledger import read_ledger
from sf6eos.errors import InputError
from sf6eos.models.ideal_gas import IdealGas
from sf6eos.reference.estimate import describe_estimate, describe_prior
from sf6eos.reference.prior import prior_for
from sf6eos.settings.config import read_config
from support import close

# Those of R1234yf, under a formula that nothing knows.
UNKNOWN, CONSTANTS = "C9H2F15N", {"Tc_K": 367.85, "pc_MPa": 3.382, "acentric_factor": 0.276}
CP0 = "cp0: {file: cp0.csv, kind: ideal_gas, origin: calculated}\n"


def cp0_of(fluid, T):
    return fluid.molar_gas_constant_J_molK * (
        IdealGas(**fluid.ideal_gas)(np.array(T, float)).cv + 1
    )


def true_cp0(T):
    return PropsSI("Cp0molar", "T", np.array(T, float), "D", 1e-6, "R1234yf")


def project(folder, name, entries="", **tables):
    lay_out(folder, name)
    for stem, columns in tables.items():
        pd.DataFrame(columns).to_csv(folder / "raw_data" / f"{stem}.csv", index=False)
    with (folder / "raw_data" / "datasets.yaml").open("a") as ledger:
        ledger.write(entries)
    return read_ledger(folder / "raw_data" / "datasets.yaml")


def described(folder, ledger, **constants):
    config = read_config(folder)
    given = dict(config.constants) | constants
    return describe_prior(config.fluid, ledger, dict(config.range), given)


@pytest.mark.parametrize("name", ["hexafluorobenzene", "392-56-3", "C6F6"])
def test_the_config_shows_each_constant_with_its_source(tmp_path, name):
    ledger = project(tmp_path, name)
    text = (tmp_path / "config" / "config.yaml").read_text()
    assert "Tc_K: 516.7  # chemicals, Tc from IUPAC" in text
    assert "hexafluorobenzene (CAS 392-56-3)" in text
    assert "TRC_gas_data" in text
    assert yaml.safe_load(text)["constants"]["pc_MPa"] == 3.28
    fluid = described(tmp_path, ledger, acentric_factor=0.39)
    sources = {key: source for key, (_, source) in fluid.estimate["constants"].items()}
    assert (sources["Tc_K"], sources["acentric_factor"]) == (
        "chemicals, Tc from IUPAC",
        "the config",
    )
    assert (fluid.formula, fluid.reference.label) == ("C6F6", "estimate")
    assert any("isomer" in remark for remark in fluid.remarks) == (name == "C6F6")


def test_a_fluid_with_no_known_critical_point_is_refused_with_advice(tmp_path):
    ledger = project(tmp_path, "heptafluorobutyronitrile")
    assert "Tc_K: null  # NEEDED" in (tmp_path / "config" / "config.yaml").read_text()
    with pytest.raises(InputError, match=r"(?s)constants: \{Tc_K: .*acentric"):
        described(tmp_path, ledger)


def test_a_misspelt_name_and_an_ambiguous_formula_are_refused(tmp_path):
    with pytest.raises(InputError, match="Check the spelling"):
        lay_out(tmp_path, "hexafluorobenzine")
    with pytest.raises(InputError, match=r"isomers.*1-chloropropane.*2-chloropropane"):
        lay_out(tmp_path, "C3H7Cl")


def test_the_ledger_gives_the_ideal_gas_and_the_constants(tmp_path):
    T, boiling = [250, 300, 350, 400, 450], np.array([240.0, 255.0, 270.0])
    pressures = PropsSI("P", "T", boiling, "Q", 0, "R1234yf")
    ledger = project(
        tmp_path,
        UNKNOWN,
        CP0
        + "point: {file: point.csv, kind: critical_point, origin: measured}\n"
        + "line: {file: line.csv, kind: saturation, origin: measured}\n",
        cp0={"T_K": T, "cp_J_molK": true_cp0(T)},
        point={"T_K": [367.85], "p_MPa": [3.382]},
        line={"T_K": boiling, "p_Pa": pressures},
    )
    fluid = described(tmp_path, ledger, molar_mass_g_mol=114.04)
    assert (fluid.reference.T_K, fluid.reference.p_Pa) == close((367.85, 3.382e6), 0.005)
    assert prior_for(fluid).saturation(boiling)["p_Pa"] == close(pressures, 0.01)
    assert cp0_of(fluid, T) == close(true_cp0(T), 0.004)
    beyond = [228, 552]
    assert cp0_of(fluid, beyond) == close(true_cp0(beyond), 2 * fluid.ideal_cp_uncertainty)
    assert "extrapolated outside 250 to 450 K" in " ".join(fluid.remarks)


def test_one_value_scales_a_curve_that_was_looked_up(tmp_path):
    plain = described(tmp_path, project(tmp_path, "C6F6"))
    table = {"T_K": [400], "cp_J_molK": 1.03 * cp0_of(plain, [400])}
    fluid = described(tmp_path, project(tmp_path, "C6F6", CP0, cp0=table))
    assert cp0_of(fluid, [300, 400, 700]) == close(1.03 * cp0_of(plain, [300, 400, 700]), 0.004)


def test_a_mistyped_heat_capacity_is_refused(tmp_path):
    T = np.linspace(250, 500, 8)
    table = {"T_K": T, "cp_J_molK": true_cp0(T) * np.where(np.arange(8) == 3, 1.3, 1)}
    ledger = project(tmp_path, UNKNOWN, CP0, cp0=table)
    with pytest.raises(InputError, match=r"cp0.csv, row 5: no rising curve"):
        described(tmp_path, ledger, **CONSTANTS)


def test_a_predicted_ideal_gas_says_so_and_the_liquids_cp_corrects_it(tmp_path, monkeypatch):
    monkeypatch.setattr("sf6eos.reference.estimation.ideal_cp.looked_up_cp", lambda name: None)
    formula = heat_capacity.Lastovka_Shaw  # made as poor as it is for one such fluid in three
    monkeypatch.setattr(heat_capacity, "Lastovka_Shaw", lambda *a, **k: 0.8 * formula(*a, **k))
    T = np.linspace(240, 300, 6)
    predicted = described(tmp_path, project(tmp_path, "R1234yf", "  like: auto\n"))
    assert "cp is predicted" in " ".join(predicted.remarks)
    error = np.abs(cp0_of(predicted, T) / true_cp0(T) - 1).max()
    assert 0.2 < error < 2 * predicted.ideal_cp_uncertainty
    liquid = {key: PropsSI(key, "T", T, "P", 2e6, "R1234yf") for key in "CD"}
    table = {"T_K": T, "p_MPa": 2, "cp_J_kgK": liquid["C"], "rho_kg_m3": liquid["D"]}
    entry = "liquid: {file: liquid.csv, kind: single_phase, origin: measured}\n"
    corrected = described(tmp_path, project(tmp_path, "R1234yf", entry, liquid=table))
    assert "corrected by" in corrected.ideal_gas["source"]
    assert corrected.ideal_cp_uncertainty < 0.6 * predicted.ideal_cp_uncertainty
    left = np.abs(cp0_of(corrected, T) / true_cp0(T) - 1).max()
    assert left < min(error / 2, 2 * corrected.ideal_cp_uncertainty)


def test_a_poor_look_alike_is_stretched_onto_the_measurements(tmp_path):
    """Acetone's liquid is a fifth denser than that of propane in corresponding states."""
    T = np.linspace(280, 340, 7)
    outputs = {"p_Pa": "P", "rho_liq_kg_m3": "D"}
    line = {name: PropsSI(key, "T", T, "Q", 0, "Acetone") for name, key in outputs.items()}
    entries = "  like: Propane\nline: {file: line.csv, kind: saturation, origin: measured}\n"
    fluid = described(tmp_path, project(tmp_path, "Acetone", entries, line={"T_K": T} | line))
    own = prior_for(fluid).saturation(T)
    assert own["liquid_rho_kg_m3"] == close(line["rho_liq_kg_m3"], 0.002)
    assert own["p_Pa"] == close(line["p_Pa"], 0.02)
    assert fluid.estimate["stretched_onto"] == 14


def test_a_fluid_is_never_its_own_look_alike_and_a_poor_one_is_named():
    assert describe_estimate("R1234yf", "auto", {}, {}).estimate["like"] != "R1234yf"
    assert "poor look-alike" in describe_estimate("R1234yf", "Propane", {}, {}).remarks[0]
    with pytest.raises(InputError, match=r"CarbonDioxide ends at 0\.712 Tc"):
        describe_estimate("R1234yf", "CO2", {}, {})
