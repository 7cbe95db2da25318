"""A fluid with no reference equation: its constants, its ideal gas and its look-alike."""

import numpy as np
import pandas as pd
import pytest
import yaml
from CoolProp.CoolProp import PropsSI

from sf6eos.cli.run import lay_out
from sf6eos.data.ledger import read_for_estimate, read_ledger
from sf6eos.errors import InputError
from sf6eos.models.ideal_gas import IdealGas
from sf6eos.reference.estimate import describe_estimate, describe_prior
from sf6eos.reference.prior import prior_for
from sf6eos.settings.config import read_configs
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
    config = read_configs([folder / "config" / "config.yaml"], {"constants": constants})
    return describe_prior(config["fluid"], ledger, config["range"], config["constants"])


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


def test_what_is_missing_is_named_and_no_prediction_stands_in(tmp_path):
    ledger = project(tmp_path, "heptafluorobutyronitrile")
    assert "Tc_K: null  # NEEDED" in (tmp_path / "config" / "config.yaml").read_text()
    with pytest.raises(InputError, match=r"(?s)constants: \{Tc_K: .*acentric.*kind: ideal_gas"):
        described(tmp_path, ledger)


def test_a_misspelt_name_and_an_ambiguous_formula_are_refused(tmp_path):
    with pytest.raises(InputError, match="Check the spelling"):
        lay_out(tmp_path, "hexafluorobenzine")
    with pytest.raises(InputError, match=r"isomers.*1-chloropropane.*2-chloropropane"):
        lay_out(tmp_path, "C3H7Cl")


def test_the_ledger_gives_the_ideal_gas_and_the_constants(tmp_path):
    T, boiling = [250, 300, 350, 400, 450], np.array([240.0, 255.0, 270.0])
    ledger = project(
        tmp_path,
        UNKNOWN,
        CP0
        + "point: {file: point.csv, kind: critical_point, origin: measured}\n"
        + "line: {file: line.csv, kind: saturation, origin: measured}\n",
        cp0={"T_K": T, "cp_J_molK": true_cp0(T)},
        point={"T_K": [367.85], "p_MPa": [3.382]},
        line={"T_K": boiling, "p_Pa": PropsSI("P", "T", boiling, "Q", 0, "R1234yf")},
    )
    fluid = described(tmp_path, ledger, molar_mass_g_mol=114.04)
    found = {key: fluid.estimate["constants"][key][0] for key in CONSTANTS}
    assert found == close(CONSTANTS, 0.005)
    assert cp0_of(fluid, T) == close(true_cp0(T), 0.004)
    beyond = [228, 552]
    assert cp0_of(fluid, beyond) == close(true_cp0(beyond), 2 * fluid.ideal_cp_uncertainty)
    assert "extrapolated outside 250 to 450 K" in " ".join(fluid.remarks)
    # With the constants in the config, new measurements leave the estimate and its terms alone.
    assert [entry.name for entry in read_for_estimate(ledger, CONSTANTS)] == ["cp0"]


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


def test_an_estimate_is_its_look_alike_at_equal_reduced_states():
    fluid = describe_estimate("R1234yf", "Propane", {}, {})
    t, p, point = np.array([0.7, 0.7, 1.02, 1.4]), np.array([0.01, 5, 1.2, 8]), fluid.reference
    prior, Tc, pc = prior_for(fluid), PropsSI("Tcrit", "Propane"), PropsSI("pcrit", "Propane")
    own = prior.at_density(t * point.T_K, prior.density(t * point.T_K, p * point.p_Pa))
    assert own["Z"] == close(PropsSI("Z", "T", t * Tc, "P", p * pc, "Propane"), 1e-7)


def test_a_fluid_is_never_its_own_look_alike_and_a_poor_one_is_named():
    assert describe_estimate("R1234yf", "auto", {}, {}).estimate["like"] != "R1234yf"
    assert "poor look-alike" in describe_estimate("R1234yf", "Propane", {}, {}).remarks[0]
    with pytest.raises(InputError, match=r"CarbonDioxide ends at 0\.712 Tc"):
        describe_estimate("R1234yf", "CO2", {}, {})
