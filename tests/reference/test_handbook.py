"""Names and constants that were looked up are checked before they are believed."""

from pathlib import Path

import numpy as np
import pytest
from chemicals import simple_formula_parser
from chemicals.identifiers import get_pubchem_db

from sf6eos.cli.project_folder import lay_out
from sf6eos.data.compounds import coolprop_compound, coolprop_names, identify
from sf6eos.data.ledger import Dataset
from sf6eos.data.names.refrigerants import halocarbon_of, is_refrigerant_number
from sf6eos.data.observations import read_dataset
from sf6eos.errors import InputError
from sf6eos.reference.estimate import describe_estimate
from sf6eos.reference.estimation.constants import looked_up
from sf6eos.reference.estimation.ideal_cp import looked_up_cp, predicted_cp
from sf6eos.reference.prior import prior_for
from sf6eos.reference.values import prior_alone
from support import close
from thermoml_text import paper


def test_an_acentric_factor_that_contradicts_the_boiling_point_gives_way():
    fluid = describe_estimate("WF6", "auto", {}, {})
    assert prior_for(fluid).saturation(np.array([290.25]))["p_Pa"] == close([101325], 0.005)
    assert "contradicts" in fluid.estimate["constants"]["acentric_factor"][1]


def test_a_prediction_is_called_one_and_its_uncertainty_reaches_the_prior():
    fluid = describe_estimate("1-chlorodecane", "auto", {}, {})
    assert "a prediction by Joback's method" in " ".join(fluid.remarks)
    rows = prior_alone(fluid).observations.set_index("quantity")
    assert rows.uncertainty["critical_temperature"] > 20
    assert looked_up("acetonitrile")["Tc_K"].std < 2


def test_an_impossible_value_is_passed_over_for_the_next_source():
    assert 869 <= looked_up("phenanthrene")["Tc_K"].value <= 873
    cp = looked_up_cp("2-butylnaphthalene")
    assert cp is None or cp.curve(np.array([300.0])) > 20


@pytest.mark.parametrize(
    ("name", "cas"),
    [("R143", "430-66-0"), ("R143a", "420-46-2"), ("R133a", "75-88-7"), ("R13B1", "75-63-8")],
)
def test_a_refrigerants_letter_names_its_isomer(name, cas):
    assert cas.replace("-", "") in identify(name).identifiers


def test_every_known_refrigerant_number_leads_to_its_own_formula_or_to_nothing():
    assert halocarbon_of("R1233zd(E)") == simple_formula_parser("C3H2ClF3")
    assert halocarbon_of("RC318") == simple_formula_parser("C4F8")
    assert looked_up("R143")["Tc_K"].value == close(429.8, 0, 0.1)
    assert coolprop_compound("R1224yd(Z)").name == "R1224YDZ"
    get_pubchem_db().finish_loading()
    names = {name for own in get_pubchem_db().CAS_index.values() for name in own.synonyms}
    numbers = [name for name in {*names, *coolprop_names()} if is_refrigerant_number(name)]
    found = [(halocarbon_of(name), identify(name).formula) for name in numbers]
    pairs = [(atoms, simple_formula_parser(own)) for atoms, own in found if atoms and own]
    assert len(pairs) > 100
    assert [pair for pair in pairs if pair[0] != pair[1]] == []


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("R630", "neither CoolProp nor chemicals"),
        *((name, "is a mixture") for name in ("LPG", "R410A", "Air")),
        ("2-butene", "cis-2-butene; trans-2-butene"),
        ("R1234ze", r"R1234ze\(E\); R1234ze\(Z\)"),
        ("C4H10O", "1-butanol.*ether"),
    ],
)
def test_a_name_that_is_no_one_compound_is_refused(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        lay_out(tmp_path, name)


@pytest.mark.parametrize(
    ("method", "origin"),
    [
        ("Calculation", "calculated"),
        ("Derived by Second law", "calculated"),
        ("Vibrating tube method", "measured"),
    ],
)
def test_a_records_method_says_whether_it_was_calculated(tmp_path, method, origin):
    named = f"</ePropName><sMethodName>{method}</sMethodName>"
    path = Path(tmp_path, "a.xml")
    path.write_text(paper([(300, 100, 5.92)]).replace("</ePropName>", named))
    values = read_dataset(Dataset("a", path, "thermoml"), "SF6")[0]
    assert list(values.get("origin", ["measured"])) == [origin]


def test_the_lower_limit_of_an_equation_is_no_triple_point():
    assert looked_up("421-14-7")["triple_T_K"].value == close(124, 0.01)
    assert looked_up("Benzene")["triple_T_K"].value == close(278.674, 1e-5)


@pytest.mark.parametrize("name", ["cyclohexane", "cyclopentane", "cis-decalin", "1-heptene"])
def test_a_predicted_cp_is_within_two_sigma_for_rings_and_no_wider_for_chains(name):
    compound, T = identify(name), np.array([298.15, 400.0])
    predicted, by_formula = predicted_cp(compound), predicted_cp(identify(compound.formula))
    assert predicted.curve(T) == close(looked_up_cp(name).curve(T), 2 * predicted.uncertainty)
    assert (predicted.uncertainty == 0.1) == (name == "1-heptene")
    assert by_formula.uncertainty == 0.2  # it may be a ring


def test_a_typed_constant_takes_its_uncertainty_from_the_config():
    typed = {"Tc_K": 460.0, "Tc_std_K": 23.0, "pc_std_MPa": 0.5}
    fluid = describe_estimate("WF6", "auto", {}, typed)
    assert fluid.relative_std("Tc_K") == close(0.05, 1e-9)
    assert fluid.estimate["std"]["pc_MPa"] == 0.5
    assert (
        prior_alone(fluid).observations.set_index("quantity").uncertainty["critical_temperature"]
        >= 23
    )


@pytest.mark.parametrize(
    ("name", "source"),
    [("1-iodohexane", "Zabransky"), ("carbon disulfide", "CRC"), ("methyl decanoate", None)],
)
def test_a_liquid_s_cp_is_the_review_s_unless_that_is_impossible(name, source):
    cp = looked_up(name).get("liquid_cp_J_molK")
    assert (cp and cp.source.removeprefix("chemicals, from ")) == source
