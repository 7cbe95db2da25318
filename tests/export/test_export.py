"""The fluid file, as CoolProp reads it."""

import json
from types import SimpleNamespace

import numpy as np
import pytest
import teqp
from CoolProp import CoolProp
from CoolProp.CoolProp import PropsSI

import sf6eos
from sf6eos.errors import NotConvergedError
from sf6eos.export import outcome
from sf6eos.export.comparison import failed_round_trips, random_states
from sf6eos.export.fluid_file import exported_name, fluid_record, portable_reference
from sf6eos.reference.description import describe
from sf6eos.reference.records import load_record
from support import close, run_command


@pytest.fixture(scope="module")
def record(eos):
    return json.loads(outcome.export(eos).text)[0]


def test_it_follows_the_tables(eos, record):
    name, states = load_record(record), random_states(eos, 3000, seed=7)
    assert failed_round_trips(name, states).empty
    rows = states[states.quality.isna() & ~eos.critical.is_near(states.T_K, states.rho_kg_m3)]
    for key, column, limit in (
        ("D", "rho_kg_m3", 3e-4),
        ("C", "cp_J_kgK", 3e-3),
        ("A", "w_m_s", 3e-3),
    ):
        theirs = PropsSI(key, "T", rows.T_K.to_numpy(), "P", rows.p_Pa.to_numpy(), name)
        assert (theirs / rows[column] - 1).abs().mean() < limit
    T = np.linspace(224, 0.99 * eos.critical.T_K, 40)
    assert PropsSI("P", "T", T, "Q", 0, name) == close(eos.saturation(T=T).p_Pa.to_numpy(), 1.5e-3)
    assert PropsSI("Tcrit", name) == close(eos.critical.T_K, 0, 1e-4)
    with pytest.raises(ValueError, match="melt"):
        PropsSI("D", "T", 230, "P", 100e6, name)


def test_the_short_ancillaries_are_ours_too(eos, record):
    state, own = CoolProp.AbstractState("HEOS", load_record(record)), eos.saturation(T=260).iloc[0]
    assert state.saturation_ancillary(CoolProp.iP, 0, CoolProp.iT, 260) == close(own.p_Pa, 1e-3)
    for quality, rho in enumerate((own.liquid_rho_kg_m3, own.vapour_rho_kg_m3)):
        molar = state.saturation_ancillary(CoolProp.iDmolar, quality, CoolProp.iT, 260)
        assert molar * state.molar_mass() == close(rho, 0.01)


@pytest.mark.parametrize("zero", ["ideal_gas", "IIR"])
def test_h_and_s_have_the_zero_of_the_tables(zero):
    eos = sf6eos.load(zero=zero)
    name, own = load_record(json.loads(outcome.export(eos).text)[0]), eos.at(T=400, p=1e3)
    assert PropsSI("H", "T", 400, "P", 1e3, name) == close(own.h_J_kg, 0, 0.05)
    assert PropsSI("S", "T", 400, "P", 1e3, name) == close(own.s_J_kgK, 0, 1e-4)


def test_it_keeps_the_references_transport_and_names_its_source(record):
    for key in "VL":
        theirs = PropsSI(key, "T", 350, "P", 1e6, "SF6")
        assert PropsSI(key, "T", 350, "P", 1e6, load_record(record)) == close(theirs, 1e-3)
    about = record["INFO"]["SF6EOS"]
    assert "Guder" in about["builds_on"]
    assert "classical at the critical point" in about["what"]


def test_teqp_loads_it_as_the_manual_says(eos, record):
    model = teqp.make_model({"kind": "multifluid", "model": {"components": [record]}})
    own = eos.at(T=400, rho=300)
    residual = model.get_Ar01(400, 300 / eos.fluid.molar_mass_kg_mol, np.ones(1))
    assert 1 + residual == close(own.Z, 1e-4)


@pytest.mark.slow
def test_a_narrow_range_keeps_the_true_triple_point_and_with_it_the_viscosity(tmp_path):
    narrow = "--config", "range={T_min_K: 250}"
    run_command("run", tmp_path, "results/export/coolprop.json", "--fluid", "CO2", *narrow)
    name = load_record(json.loads((tmp_path / "results/export/coolprop.json").read_text())[0])
    for key in ("Ttriple", "V", "L"):
        exported, theirs = (PropsSI(key, "T", 300, "P", 1e7, own) for own in (name, "CO2"))
        assert exported == close(theirs, 1e-3)
    CoolProp.set_reference_state(name, "IIR")
    assert PropsSI("H", "T", 273.15, "Q", 0, name) == close(2e5, 1e-6)


def test_a_transport_model_that_comes_out_wrong_is_left_out_and_named(eos, monkeypatch):
    def spoiled(*arguments):
        own = fluid_record(*arguments)
        own["TRANSPORT"]["conductivity"]["dilute"]["A"][1] *= 2
        return own

    monkeypatch.setattr(outcome, "fluid_record", spoiled)
    result = outcome.export(eos)
    assert result.status.transport_models[0] == "viscosity"
    assert result.status.left_out[0].startswith("conductivity: it came out")
    assert "conductivity" not in json.loads(result.text)[0]["TRANSPORT"]


@pytest.mark.parametrize("name", ["Nitrogen", "Methane", "R32", "Ammonia"])
def test_an_older_viscosity_stands_in_for_one_that_only_the_newest_coolprop_reads(name):
    record = portable_reference(SimpleNamespace(fluid=describe(name)))
    assert "expression" not in json.dumps(record["TRANSPORT"])
    older, newest = (PropsSI("V", "T", 400, "P", 1e6, own) for own in (load_record(record), name))
    assert older == close(newest, 0.05)  # two correlations of the same measurements


def test_a_name_has_no_sign_that_coolprop_would_parse():
    assert exported_name("1,1-x [y]&z::R1233zd(E)") == "1_1_x_y_z_R1233zd(E)_sf6eos"


def test_a_dome_that_breaks_is_held_more_tightly(eos, monkeypatch):
    fit = outcome.CompanionFit

    def fail_if_loose(eos, coldest, in_the_dome):
        if in_the_dome == max(outcome.IN_THE_DOME):
            raise NotConvergedError("no two stable phases")
        return fit(eos, coldest, in_the_dome)

    monkeypatch.setattr(outcome, "CompanionFit", fail_if_loose)
    result = outcome.export(eos)
    assert result.status.exported[0] and result.status.states_failed[0] == 0


def test_a_failure_is_recorded_and_leaves_no_fluid(eos, monkeypatch):
    def fail(*_):
        raise NotConvergedError("no critical point")

    monkeypatch.setattr(outcome, "CompanionFit", fail)
    result = outcome.export(eos)
    assert result.status[["exported", "problem"]].to_numpy().tolist() == [
        [False, "no critical point"]
    ]
    with pytest.raises((ValueError, RuntimeError)):
        CoolProp.add_fluids_as_JSON("HEOS", result.text)
