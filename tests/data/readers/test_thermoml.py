"""The small files here are made up for the tests: their numbers are no measurements."""

import re

import pytest

from sf6eos.data.ledger import Dataset
from sf6eos.data.observations import read_dataset
from sf6eos.errors import InputError
from support import OUTSIDE_DATA, close, needs_outside_data, read
from thermoml_text import tag


def block(name, value, phases=("Gas",), pressure=None, compounds=(1,), stated="", measured=""):
    return tag(
        "PureOrMixtureData",
        "".join(tag("Component/RegNum/nOrgNum", n) for n in compounds)
        + tag(
            "Property",
            tag("nPropNumber", 1)
            + tag("Property-MethodID/PropertyGroup/Group/ePropName", name)
            + tag("PropPhaseID/ePropPhase", phases[0])
            + stated,
        )
        + "".join(tag("PhaseID/ePhase", phase) for phase in phases)
        + (
            tag(
                "Constraint",
                tag("ConstraintID/ConstraintType/ePressure", "Pressure, kPa")
                + tag("nConstraintValue", pressure),
            )
            if pressure
            else ""
        )
        + tag(
            "Variable",
            tag("nVarNumber", 1) + tag("VariableID/VariableType/eTemperature", "Temperature, K"),
        )
        + "\n"
        + tag(
            "NumValues",
            tag("VariableValue", tag("nVarNumber", 1) + tag("nVarValue", 300))
            + tag("PropertyValue", tag("nPropNumber", 1) + tag("nPropValue", value) + measured),
        ),
    )


def report(*blocks):
    compounds = "".join(
        tag(
            "Compound",
            tag("RegNum/nOrgNum", n) + tag("sCommonName", name) + tag("sFormulaMolec", formula),
        )
        for n, name, formula in ((1, "sulfur hexafluoride", "F6S"), (2, "nitrogen", "N2"))
    )
    citation = tag("Citation", tag("sPubName", "Test file") + tag("yrPubYr", 2026))
    namespace = "http://www.iupac.org/namespaces/ThermoML"
    body = citation + compounds + "".join(blocks)
    return f'<?xml version="1.0"?>\n<DataReport xmlns="{namespace}">{body}</DataReport>'


DENSITY = block("Mass density, kg/m3", 65, pressure=1000)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_every_quantity_and_what_is_skipped(tmp_path, encoding):
    content = report(
        DENSITY,
        block("Amount density, mol/m3", 1000, pressure=2000),
        block("Specific volume, m3/kg", 0.02, pressure=800),
        block("Molar heat capacity at constant pressure, J/K/mol", 146.0554192, pressure=2000),
        block("Specific heat capacity at constant volume, J/K/kg", 650, pressure=1000),
        block("Speed of sound, m/s", 120, pressure=1000),
        block("Vapor or sublimation pressure, kPa", 2450, ("Liquid", "Gas")),
        block("Mass density, kg/m3", 1320, ("Liquid", "Gas")),
        block("Mass density, kg/m3", 240, ("Gas", "Liquid")),
        block("Viscosity, Pa*s", 1e-5, pressure=1000),
        block("Vapor or sublimation pressure, kPa", 100, ("Crystal", "Gas")),
        block("Mass density, kg/m3", 30, pressure=1000, compounds=(1, 2)),
        block("Mass density, kg/m3", 11, pressure=1000, compounds=(2,)),
    )
    observations, reading = read(tmp_path, content, "thermoml", encoding, fluid="SF6")
    assert list(observations.quantity) == [
        *["density"] * 3,
        "cp",
        "cv",
        "speed_of_sound",
        "vapour_pressure",
        "liquid_density",
        "vapour_density",
    ]
    assert list(observations.value) == close(
        [65, 146.0554192, 50, 1000, 650, 120, 2.45e6, 1320, 240]
    )
    assert (list(observations.row), observations.p_Pa[0]) == (list(range(3, 12)), 1e6)
    for (_, note), cause in zip(
        reading.notes, ["Viscosity", "Crystal", "mixture", "another compound"], strict=True
    ):
        assert cause in note
    assert reading.citation == "Test file (2026)"


@pytest.mark.parametrize(
    ("stated", "measured"),
    [
        ("", tag("PropUncertainty/nStdUncertValue", 0.1)),
        (tag("nUncertLevOfConfid", 95), tag("nExpandUncertValue", 0.2)),
        (tag("nCoverageFactor", 3), tag("nExpandUncertValue", 0.3)),
        (tag("nCombUncertLevOfConfid", 99), tag("nCombExpandUncertValue", 0.25758293)),
    ],
)
def test_uncertainties_are_made_standard(tmp_path, stated, measured):
    if stated:
        combined = "Comb" in stated
        holder, number = (
            ("CombinedUncertainty", "nCombUncertAssessNum")
            if combined
            else ("PropUncertainty", "nUncertAssessNum")
        )
        stated, measured = (tag(holder, tag(number, 1) + part) for part in (stated, measured))
    content = report(
        block("Mass density, kg/m3", 65, pressure=1000, stated=stated, measured=measured)
    )
    assert read(tmp_path, content, "thermoml", compound="SF6")[0].uncertainty[0] == close(0.1)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (report(DENSITY), {}, r"which compound\?.*nitrogen \(N2\)"),
        (report(DENSITY), {"compound": "argon"}, "argon"),
        (report(DENSITY), {"compound": "N2", "fluid": "SF6"}, "not for SF6"),
        (report(DENSITY).replace(">65<", ">6S<"), {"compound": "SF6"}, "row 3, column nPropValue"),
        (report(DENSITY)[:-20], {}, "not well-formed"),
        ("<html/>", {}, "not ThermoML"),
        ('<!DOCTYPE a [<!ENTITY x "y">]><DataReport>&x;</DataReport>', {}, "entities"),
    ],
)
def test_refusals(tmp_path, content, options, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content, "thermoml", **options)


@needs_outside_data
@pytest.mark.parametrize(
    ("name", "compound", "counts"),
    [
        ("s10765-006-0092-8", None, {"liquid_density": 18, "vapour_density": 15}),
        ("s10765-006-0088-4", None, {"density": 63, "vapour_pressure": 8}),
        ("s10765-011-1120-x", "nitrogen", {"density": 77}),
        ("s10765-011-1120-x", "H2", {"density": 13}),
    ],
)
def test_real_files(name, compound, counts):
    dataset = Dataset(
        name, OUTSIDE_DATA / "thermoml" / f"{name}.xml", "thermoml", compound=compound
    )
    assert read_dataset(dataset, None)[0].quantity.value_counts().to_dict() == counts


def with_variable(content, kind, name, value, phase="", stated=""):
    """Add a second variable to a block."""
    phase = phase and tag("VarPhaseID/eVarPhase", phase)
    defined = tag(
        "Variable", tag("nVarNumber", 2) + tag(f"VariableID/VariableType/{kind}", name) + phase
    )
    given = tag("VariableValue", tag("nVarNumber", 2) + tag("nVarValue", value) + stated)
    return content.replace("\n<NumValues>", f"{defined}\n<NumValues>{given}")


def values_of(folder, *blocks, **options):
    table = read(folder, report(*blocks), "thermoml", compound="F6S", **options)[0]
    return list(zip(table.quantity, table.value, strict=True))


BOILING = block("Vapor or sublimation pressure, kPa", 2464, ("Liquid", "Gas"))


@pytest.mark.parametrize(
    ("phase", "more"),
    [("Gas", [("vapour_density", 230)]), ("Fluid (supercritical or subcritical phases)", [])],
)
def test_a_variable_has_its_own_phase(tmp_path, phase, more):
    content = with_variable(BOILING, "eMiscellaneous", "Mass density, kg/m3", 230, phase)
    assert values_of(tmp_path, content) == [("vapour_pressure", 2464e3), *more]


def test_a_vapour_pressure_counts_once(tmp_path):
    sides = [
        with_variable(block("Mass density, kg/m3", rho, phases), "ePressure", "Pressure, kPa", 2464)
        for rho, phases in ((1320, ("Liquid", "Gas")), (230, ("Gas", "Liquid")))
    ]
    assert [name for name, _ in values_of(tmp_path, *sides, BOILING)].count("vapour_pressure") == 1


def test_further_properties(tmp_path):
    found = values_of(
        tmp_path,
        block("Compressibility factor", 0.8818, pressure=1000),
        block("2nd virial coefficient, m3/mol", -2.7e-4),
        block("Speed of sound, m/s", 190, ("Liquid", "Gas")),
        block("Critical temperature, K", 318.7, ("Liquid", "Gas")),
    )
    expected = {
        "density": 66.40,
        "second_virial": -2.7e-4,
        "liquid_speed_of_sound": 190,
        "critical_temperature": 318.7,
    }
    assert dict(found) == close(expected, 1e-4)


def test_a_normal_boiling_point_is_a_vapour_pressure(tmp_path):
    content = report(
        block("Normal boiling temperature, K", 77.3, ("Liquid", "Gas"), compounds=(2,))
    )
    content = re.sub("<(Variable|VariableValue)>.*?</\\1>", "", content)
    row = read(tmp_path, content, "thermoml", fluid="N2")[0].iloc[0]
    assert (row.quantity, row.T_K, row.value) == ("vapour_pressure", 77.3, 101325)


def test_a_combined_uncertainty_already_holds_those_of_the_variables(tmp_path):
    combined = tag("CombinedUncertainty/nCombStdUncertValue", 0.15)
    content = block("Mass density, kg/m3", 65, measured=combined)
    stated = tag("VarUncertainty/nStdUncertValue", 2)
    content = with_variable(content, "ePressure", "Pressure, kPa", 1000, stated=stated)
    table = read(tmp_path, report(content), "thermoml", compound="F6S")[0]
    assert (table.uncertainty[0], table.p_std_Pa.isna()[0]) == (0.15, True)


def test_an_asymmetric_uncertainty_and_a_prediction_are_noted(tmp_path):
    sides = tag(
        "PropUncertainty/AsymStdUncert", tag("nPositiveValue", 0.5) + tag("nNegativeValue", 0.2)
    )
    content = block("Mass density, kg/m3", 65, pressure=1000, measured=sides)
    content = content.replace(
        "</ePropName>", "</ePropName>" + tag("Prediction/ePredictionType", "Ab initio")
    )
    table, reading = read(tmp_path, report(content), "thermoml", compound="F6S")
    assert (table.uncertainty[0], table.origin[0]) == (0.5, "calculated")
    assert len(reading.notes) == 2


def test_the_compound_is_checked_for_every_fluid_and_by_any_identifier(tmp_path):
    with pytest.raises(InputError, match="not for C6F6"):
        read(tmp_path, report(DENSITY), "thermoml", fluid="C6F6", compound="F6S")
    nameless = report(DENSITY).replace(tag("sFormulaMolec", "F6S"), "")
    both = nameless.replace(
        "<Compound><RegNum>", "<Compound><RegNum>" + tag("nCASRNum", 2551624), 1
    )
    for content in (nameless, both):
        assert list(read(tmp_path, content, "thermoml", fluid="SF6")[0].value) == [65]


def test_of_an_ideal_gas_only_cp_is_read(tmp_path):
    blocks = (
        block("Molar heat capacity at constant pressure, J/K/mol", 97.0, ("Ideal gas",), 100),
        block("Speed of sound, m/s", 135.0, ("Ideal gas",), 100),
    )
    values, reading = read(tmp_path, report(*blocks), "thermoml", fluid="SF6")
    assert values.quantity.tolist() == ["ideal_cp"]
    assert values.value[0] == close(97.0 / 0.146055, 1e-5)
    assert values.p_Pa.isna().all()
    assert "only cp is used" in reading.notes[-1][1]


def test_a_value_of_both_phases_is_skipped_but_their_pressure_is_not(tmp_path):
    both = {"phases": ("Liquid", "Gas"), "stated": tag("PropPhaseID/ePropPhase", "Gas")}
    cv = block("Specific heat capacity at constant volume, J/K/kg", 1500, **both)
    pressure = block("Vapor or sublimation pressure, kPa", 2450, **both)
    values, reading = read(tmp_path, report(cv, pressure), "thermoml", fluid="SF6")
    assert values.quantity.tolist() == ["vapour_pressure"]
    assert "two phases together" in reading.notes[0][1]


@pytest.mark.parametrize("side", ["nPositiveValue", "nNegativeValue"])
def test_an_uncertainty_of_one_side(tmp_path, side):
    stated = tag(f"PropUncertainty/AsymStdUncert/{side}", 0.1)
    content = report(block("Mass density, kg/m3", 65, pressure=1000, measured=stated))
    assert read(tmp_path, content, "thermoml", fluid="SF6")[0].uncertainty.tolist() == [0.1]
