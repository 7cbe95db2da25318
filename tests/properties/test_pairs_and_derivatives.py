import math
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sf6eos
from sf6eos.errors import InputError
from sf6eos.properties.equation import INPUT_COLUMNS, PAIRS
from support import close
from sweep import sample

# Gas, liquid, supercritical and two phases.
T, RHO = np.array([300.0, 260, 330, 280]), np.array([60.0, 1700, 700, 500])


def inputs(states, pair):
    return {name: states[INPUT_COLUMNS[name]] for name in pair}


def test_a_quality_gives_the_lever_rule_up_to_the_critical_point(eos):
    T = np.array([223.555, 280, eos.critical.T_K - 1e-6, eos.critical.T_K])
    ends, mixture = eos.saturation(T=T), eos.state(T=T, quality=0.25)
    assert mixture.h_J_kg.to_numpy() == close(0.75 * ends.liquid_h_J_kg + 0.25 * ends.vapour_h_J_kg)
    assert eos.state(p=ends.p_Pa, quality=0.25).T_K.to_numpy() == close(T, 1e-10)
    assert eos.state(T=[280, 280, 330], quality=[-0.1, 1.1, 0.5]).rho_kg_m3.isna().all()


@pytest.mark.parametrize(
    ("column", "moved", "held", "of"),
    [
        ("dp_drho_T", "rho", "T", "p_Pa"),
        ("dp_dT_rho", "T", "rho", "p_Pa"),
        ("drho_dh_p", "h", "p", "rho_kg_m3"),
        ("drho_dp_h", "p", "h", "rho_kg_m3"),
    ],
)
def test_derivatives_against_differences(eos, column, moved, held, of):
    states = eos.state(T=T, rho=RHO, derivatives=True)
    given = inputs(states, (moved, held))
    step = 1e-5 * given[moved].abs()
    up, down = (eos.state(**given | {moved: given[moved] + s})[of] for s in (step, -step))
    assert states[column].to_numpy() == close((up - down) / (2 * step), 1e-5, 1e-9)


def test_fugacity_against_differences_and_at_saturation(eos):
    p = 1e6 * np.array([1 - 1e-5, 1, 1 + 1e-5])
    states = eos.state(T=300, p=p, derivatives=True)
    slope = np.gradient(np.log(states.fugacity_coefficient), np.log(p))[1]
    assert slope == close(states.Z[1] - 1, 1e-6)
    ends = eos.saturation(T=280, derivatives=True).iloc[0]
    assert ends.liquid_fugacity_coefficient == close(ends.vapour_fugacity_coefficient)
    assert eos.state(T=300, p=1e-3, derivatives=True).fugacity_coefficient[0] == close(1)


def test_virial_coefficients_against_differences(eos):
    rho = np.array([0.02, 0.04])
    slopes = (eos.state(T=350, rho=rho, basis="molar").Z - 1) / rho
    C, B = np.polyfit(rho, slopes, 1)
    assert eos.virial(350).iloc[0].tolist() == close([350, B, C], 1e-3)
    assert eos.virial(700).B_m3_mol.isna().all()


def test_the_molar_basis_changes_inputs_and_columns(eos):
    M, mass = eos.fluid.molar_mass_kg_mol, eos.state(T=T, rho=RHO, uncertainty=True)
    molar = eos.state(rho=RHO / M, u=mass.u_J_kg * M, basis="molar", uncertainty=True)
    assert molar.T_K.to_numpy() == close(T)
    assert molar.s_J_molK.to_numpy() == close(mass.s_J_kgK * M)
    assert not [column for column in molar if "kg" in column]


@pytest.mark.parametrize("pair", PAIRS, ids="-".join)
def test_one_state_equals_the_row_of_the_array_call(eos, pair):
    states = sample(eos, 120, seed=2)
    # Rounding alone moves a state next to the critical point by more than this test allows.
    states = states[(states.T_K / eos.critical.T_K - 1).abs() > 1e-5]
    given = pd.DataFrame(inputs(states, pair)).dropna()
    rows = eos.state(**given)
    single = pd.DataFrame([eos.at(**row) for row in given.to_dict("records")], rows.index)
    pd.testing.assert_frame_equal(single, rows, check_dtype=False, rtol=1e-9, atol=1e-10)


@given(st.floats(), st.floats(), st.sampled_from(PAIRS))
def test_one_state_answers_any_numbers_as_the_array_call_does(first, second, pair):
    eos, given = BUNDLED, dict(zip(pair, (first, second), strict=True))
    assert eos.at(**given).phase == eos.state(**given).phase[0]


BUNDLED = sf6eos.load()


def test_one_state_takes_every_option_and_holds_plain_floats():
    eos, options = (
        sf6eos.load(zero="IIR"),
        {"transport": True, "derivatives": True, "basis": "molar"},
    )
    record, row = eos.at(p=1e6, h=45e3, **options), eos.state(p=1e6, h=45e3, **options).iloc[0]
    pd.testing.assert_series_equal(pd.Series(record._asdict(), name=0), row, rtol=1e-9)
    assert {type(value) for value in record} == {float, str}
    assert pickle.loads(pickle.dumps(record)).T_K == record.T_K
    assert math.isnan(eos.at(T=225, p=1e8).rho_kg_m3)
    with pytest.raises(InputError, match="one state"):
        eos.at(T=[300, 310], p=1e6)


@pytest.mark.parametrize("pair", PAIRS, ids="-".join)
def test_every_option_of_one_state_is_answered_without_the_arrays(pair, monkeypatch):
    eos, options = sf6eos.load(zero="ASHRAE"), {"transport": True, "derivatives": True}
    states = pd.concat(
        [eos.state(T=T, rho=RHO), eos.state(T=280, quality=[0, 1])], ignore_index=True
    )
    is_single, is_end = states.quality.isna(), states.quality.isin([0, 1])
    states = states[
        ~is_single if "quality" in pair else is_single if pair == ("T", "p") else ~is_end
    ]
    given = pd.DataFrame(inputs(states, pair)).astype(np.float32)
    rows = eos.state(**given, **options)
    monkeypatch.setattr(eos, "state", None)
    each = [
        eos.at(**dict(zip(pair, x, strict=True)), **options, uncertainty=False)
        for x in given.to_numpy()
    ]
    pd.testing.assert_frame_equal(
        pd.DataFrame(each, rows.index), rows, check_dtype=False, rtol=1e-8
    )


def test_numpy_integers_and_a_side_take_the_fast_way_too(monkeypatch):
    eos = sf6eos.load()
    expected = eos.at(T=300.0, p=1e6)
    monkeypatch.setattr(eos, "state", None)
    assert eos.at(T=np.int64(300), p=np.int32(1_000_000), phase="gas").h_J_kg == expected.h_J_kg


@pytest.mark.parametrize("quality", [0, 0.3, 1])
def test_the_equilibrium_speed_of_sound_and_the_slope_of_the_vapour_pressure(eos, quality):
    own = eos.at(T=280, quality=quality, derivatives=True)
    # Along the isentrope, toward the side on which it stays in the dome.
    sides = eos.state(p=own.p_Pa * np.array([1 - 1e-6, 1 + 1e-6]), s=own.s_J_kgK)
    inside = sides[sides.phase == "two_phase"].iloc[0]
    slope = (inside.p_Pa - own.p_Pa) / (inside.rho_kg_m3 - own.rho_kg_m3)
    assert own.w_equilibrium_m_s**2 == close(slope, 1e-4)
    ends = eos.saturation(T=[279.999, 280, 280.001], derivatives=True)
    assert own.dp_dT_saturation == close((ends.p_Pa[2] - ends.p_Pa[0]) / 0.002, 1e-7)
    assert ends.dp_dT_saturation[1] == close(own.dp_dT_saturation)
    limits = ends.liquid_w_equilibrium_m_s[1], ends.vapour_w_equilibrium_m_s[1]
    assert limits[0] * (1 - 1e-9) <= own.w_equilibrium_m_s <= limits[1] * (1 + 1e-9)
    gas = eos.at(T=300, p=1e5, derivatives=True)
    assert (gas.w_equilibrium_m_s, math.isnan(gas.dp_dT_saturation)) == (gas.w_m_s, True)
