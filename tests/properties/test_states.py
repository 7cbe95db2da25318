import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sf6eos
from sf6eos.errors import InputError
from support import close
from sweep import failures, sample

PROPERTIES = ["rho_kg_m3", "u_J_kg", "h_J_kg", "s_J_kgK", "cv_J_kgK", "cp_J_kgK", "w_m_s", "Z"]
OFFSETS = np.array([0, *(sign * 10.0**-power for power in range(3, 10) for sign in (1, -1))])


@pytest.mark.parametrize(
    ("T", "p", "phase"),
    [
        (223, 1e5, "gas"),
        (223.555, 1e5, "gas"),
        (223, 1e6, "solid"),
        (225, 150e6, "solid"),
        (700, 1e6, "out_of_range"),
        (400, 200e6, "out_of_range"),
        (222.9, 1e4, "out_of_range"),
        (300, 4e6, "liquid"),
        (320, 4e6, "supercritical"),
        (320, 3.7e6, "gas"),
        (625, 150e6, "supercritical"),
        (312, 150e6, "liquid"),
    ],
)
def test_phases(eos, T, p, phase):
    state = eos.state(T=T, p=p).iloc[0]
    assert (state.T_K, state.p_Pa, state.phase) == (T, p, phase)
    if phase in ("solid", "out_of_range"):
        assert state[PROPERTIES].isna().all()
        return
    for inputs in (
        {"T": T, "rho": state.rho_kg_m3},
        {"p": p, "h": state.h_J_kg},
        {"p": p, "s": state.s_J_kgK},
    ):
        again = eos.state(**inputs).iloc[0]
        assert again.phase == phase
        assert list(again[["T_K", "p_Pa", *PROPERTIES]]) == close(
            list(state[["T_K", "p_Pa", *PROPERTIES]]), 1e-9
        )


def test_phases_beyond_the_fluid_from_other_inputs(eos):
    assert list(eos.state(T=[230, 223.2, 400, 230], rho=[1950, 500, 2500, 1e9]).phase) == [
        "solid",
        "solid",
        "out_of_range",
        "solid",
    ]
    assert list(eos.state(p=[1e7, 1e7, 1e4], h=[-3e5, 1e6, -1e5]).phase) == [
        "solid",
        "out_of_range",
        "out_of_range",
    ]


def test_two_phase_state(eos):
    state, boiling = eos.state(T=300, rho=742).iloc[0], eos.saturation(T=300).iloc[0]
    assert (state.phase, state.p_Pa) == ("two_phase", boiling.p_Pa)
    assert state[["cp_J_kgK", "w_m_s"]].isna().all()
    assert state.h_J_kg == close(
        boiling.liquid_h_J_kg + state.quality * boiling.h_vaporisation_J_kg
    )
    assert state.cv_J_kgK == close(
        np.diff(eos.state(T=[299.999, 300.001], rho=742).u_J_kg)[0] / 0.002, 1e-6
    )
    assert eos.state(p=state.p_Pa, s=state.s_J_kgK).quality[0] == close(state.quality)


def test_the_saturation_line_and_its_sides(eos):
    boiling = eos.saturation(T=300).iloc[0]
    states = eos.state(T=300, p=boiling.p_Pa * np.array([1 - 1e-5, 1, 1 + 1e-5]))
    assert list(states.phase) == ["gas", "two_phase", "liquid"]
    assert np.isnan(states.rho_kg_m3[1])
    for phase, side in (("liquid", "liquid"), ("gas", "vapour")):
        chosen = eos.state(T=300, p=boiling.p_Pa, phase=phase).iloc[0]
        assert (chosen.phase, chosen.rho_kg_m3) == (phase, boiling[f"{side}_rho_kg_m3"])
        assert eos.state(T=300, rho=chosen.rho_kg_m3).phase[0] == phase
        assert eos.state(p=boiling.p_Pa, h=chosen.h_J_kg).rho_kg_m3[0] == close(chosen.rho_kg_m3)
    assert eos.state(T=300, p=1e6, phase="liquid").phase[0] == "gas"


def test_the_exact_critical_point(eos):
    point = eos.critical
    for state in (
        eos.state(T=point.T_K, p=point.p_Pa),
        eos.state(T=point.T_K, rho=point.rho_kg_m3),
    ):
        row = state.iloc[0]
        assert (row.rho_kg_m3, row.p_Pa, row.w_m_s, row.cv_J_kgK) == (
            point.rho_kg_m3,
            point.p_Pa,
            0,
            np.inf,
        )


@pytest.mark.parametrize("second", ["p", "rho"])
def test_round_trips_around_the_critical_point(eos, second):
    point = eos.critical
    T, other = np.meshgrid(
        point.T_K * (1 + OFFSETS), {"p": point.p_Pa, "rho": point.rho_kg_m3}[second] * (1 + OFFSETS)
    )
    states = eos.state(T=T, **{second: other})
    assert states.h_J_kg.notna().all()
    assert eos.state(T=T.ravel(), rho=states.rho_kg_m3).p_Pa.to_numpy() == close(
        states.p_Pa.to_numpy(), 1e-12
    )
    assert not any(failures(eos, states).values())


def test_a_seeded_sweep_has_no_failure_and_no_wrong_root(eos):
    states = sample(eos, 60_000, seed=1)
    assert states.h_J_kg.notna().mean() > 0.999
    assert not any(failures(eos, states).values())


@given(
    first=st.floats(),
    second=st.floats(),
    pair=st.sampled_from([("T", "p"), ("T", "rho"), ("p", "h"), ("p", "s")]),
)
@pytest.mark.filterwarnings("error")
def test_one_bad_row_never_spoils_an_array(eos, first, second, pair):
    good = {"T": 300, "p": 1e6, "rho": 60, "h": 0, "s": -100}
    a, b = (good[name] for name in pair)
    states = eos.state(
        **dict(zip(pair, ([a, first, a, first], [b, second, second, b]), strict=True))
    )
    assert states.phase[0] == "gas"
    assert (states.cv_J_kgK.isna() == states.phase.isin(["solid", "out_of_range"])).all()


def test_empty_and_impossible_inputs(eos):
    for name in ("p", "rho"):
        assert list(eos.state(T=[], **{name: []})) == list(eos.state(T=300, **{name: 1}))
        assert set(
            eos.state(T=[np.nan, 0, -1, 300, 300, 300], **{name: [1, 1, 1, np.nan, 0, -1]}).phase
        ) == {"out_of_range"}
    assert eos.state(p=[], h=[], uncertainty=True).empty
    assert eos.saturation(p=[], uncertainty=True).empty


@pytest.mark.parametrize(
    "inputs",
    [
        {},
        {"T": 300},
        {"T": 300, "h": 0},
        {"T": [1, 2], "p": [1, 2, 3]},
        {"T": "warm", "p": 1},
        {"T": 300, "p": 1, "phase": "solid"},
        {"T": 300, "rho": 1, "p_std": 1},
        {"T": 300, "p": 1, "T_std": -1},
    ],
)
def test_wrong_calls_are_refused(eos, inputs):
    with pytest.raises(InputError):
        eos.state(**inputs)


@pytest.mark.parametrize(("T", "p"), [(250, 2e5), (260, 2e7), (322, 4e6), (600, 1e8)])
def test_properties_agree_with_differences_of_states(eos, T, p):
    state, dT, dp = eos.state(T=T, p=p).iloc[0], 1e-4, 1e-6 * p

    def slope(column, step, **inputs):
        return np.diff(eos.state(**inputs)[column])[0] / (2 * step)

    temperatures, pressures = [T - dT, T + dT], [p - dp, p + dp]
    assert state.cp_J_kgK == close(slope("h_J_kg", dT, T=temperatures, p=p), 1e-5)
    assert state.cv_J_kgK == close(
        T * slope("s_J_kgK", dT, T=temperatures, rho=state.rho_kg_m3), 1e-5
    )
    assert state.alpha_p_1_K * state.rho_kg_m3 == close(
        -slope("rho_kg_m3", dT, T=temperatures, p=p), 1e-5
    )
    assert state.kappa_T_1_Pa * state.rho_kg_m3 == close(
        slope("rho_kg_m3", dp, T=T, p=pressures), 1e-5
    )
    assert state.w_m_s**-2 == close(slope("rho_kg_m3", dp, p=pressures, s=state.s_J_kgK), 1e-5)
    assert state.mu_JT_K_Pa == close(slope("T_K", dp, p=pressures, h=state.h_J_kg), 1e-5)


def test_the_dilute_gas_and_the_zero_of_enthalpy_and_entropy(eos):
    states = eos.state(T=298.15, p=[1e-12, 1.0])
    assert states.mu_JT_K_Pa[0] == close(states.mu_JT_K_Pa[1], 1e-5)
    assert states.h_J_kg[0] == close(0, 0, 0.01)
    assert states.s_J_kgK[0] == close(eos.model.gas_constant * np.log(101325 / 1e-12), 0, 1e-4)
    iir = sf6eos.load(zero="IIR")
    liquid = iir.state(p=iir.saturation(T=273.15).p_Pa, h=200e3).iloc[0]
    assert (liquid.T_K, liquid.s_J_kgK, liquid.u_J_kg) == close(
        (273.15, 1e3, 200e3 - liquid.p_Pa / liquid.rho_kg_m3)
    )
